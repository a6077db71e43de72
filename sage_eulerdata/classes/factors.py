"""One factor of a multiplicative class: a series `a(t)` and the value that homogenizes it."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sage.arith.misc import bernoulli, factorial
from sage.rings.infinity import infinity
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.power_series_ring_element import PowerSeries
from sage.rings.rational_field import QQ
from sage.structure.element import Expression, parent

from ..arithmetic.scalars import (
    embed,
    generator,
    normal_parts,
    rational_functions,
    scalar,
    unused_name,
    variables_of,
)
from ..runtime.arguments import shown
from ..storage.saving import read_scalar, scalar_data

DEFAULT_PRECISION = 40


def _todd(k: int) -> Any:
    return QQ(bernoulli(k)) * (-1) ** k / factorial(k)


# The coefficient of t^k in the series that no rational function gives. Only chi_y reads y.
_TRANSCENDENTAL: dict[str, Callable[[int, Any], Any]] = {
    "todd": lambda k, y: _todd(k),
    "a_hat": lambda k, y: _todd(k) * (QQ(2) ** (1 - k) - 1),
    "l_class": lambda k, y: 0 if k % 2 else _todd(k) * 2**k,
    "chi_y": lambda k, y: (1 - y) / 2 if k == 1 else _todd(k) * (1 + y) ** k,
}


@dataclass(frozen=True, eq=False)
class Factor:
    """
    The class `x a(t/x)`, where `x` is ``scale``.

    `a` is the transcendental series called ``name``, or else ``numerator/denominator``,
    known up to ``O(t^precision)``. All coefficients are polynomials in the parameters.
    """

    name: str
    scale: Any
    numerator: tuple[Any, ...] = (QQ.one(),)
    denominator: tuple[Any, ...] = (QQ.one(),)
    precision: int | None = None
    parameter: Any = QQ.zero()

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The names in the coefficients of `a`."""
        values = (*self.numerator, *self.denominator, self.parameter)
        return tuple(sorted({name for value in values for name in variables_of(value)}))

    @cached_property
    def valuation(self) -> int:
        """The power of the Euler class in this factor."""
        return next(k for k, coefficient in enumerate(self.numerator) if coefficient)

    @property
    def degree(self) -> int | None:
        """The degree of `a`, if it is a polynomial."""
        if self.name in _TRANSCENDENTAL or self.precision is not None or self.denominator[1:]:
            return None
        return len(self.numerator) - 1

    def coefficients(self, count: int) -> list[Any]:
        """Return the first coefficients of `a`, in the field of the parameters."""
        field = rational_functions(self.parameters)
        if self.name in _TRANSCENDENTAL:
            rule, y = _TRANSCENDENTAL[self.name], embed(self.parameter, field)
            return [field(rule(k, y)) for k in range(count)]
        if self.precision is not None and count > self.precision:
            raise ValueError(
                f"the series is given to O(t^{self.precision}), but this needs it to "
                f"O(t^{count}); give more terms, or pass precision={count} to from_series"
            )
        top = [embed(c, field) for c in self.numerator[:count]]
        bottom = [embed(c, field) for c in self.denominator[:count]]
        result = top + [field.zero()] * (count - len(top))
        for k in range(count if len(bottom) > 1 else len(top)):
            known = sum(bottom[j] * result[k - j] for j in range(1, min(k + 1, len(bottom))))
            result[k] = (result[k] - known) / bottom[0]
        return result

    def text(self, render: Callable[[Any], str] = str) -> str:
        """Return the series `a`, with only the first terms of a truncated one."""
        field = rational_functions(self.parameters)
        ring = PowerSeriesRing(field, unused_name("t", self.parameters))
        top, bottom = (
            ring([embed(c, field) for c in part]) for part in (self.numerator, self.denominator)
        )
        if self.denominator[1:]:
            return f"({render(top)})/({render(bottom)})"
        top *= ~bottom[0]
        return render(top if self.precision is None else top.add_bigoh(min(self.precision, 6)))

    def data(self) -> dict[str, Any]:
        """Return the factor as plain data."""
        return {
            "name": self.name,
            "scale": scalar_data(self.scale),
            "numerator": list(map(scalar_data, self.numerator)),
            "denominator": list(map(scalar_data, self.denominator)),
            "precision": self.precision,
            "parameter": scalar_data(self.parameter),
        }

    @cached_property
    def key(self) -> str:
        """A text that is equal for equal factors."""
        name = self.name if self.name in _TRANSCENDENTAL else ""
        return json.dumps({"scale": None, **self.data(), "name": name})

    @staticmethod
    def from_data(data: dict[str, Any]) -> Factor:
        """Invert :meth:`data`."""
        return Factor(
            data["name"],
            read_scalar(data["scale"]),
            tuple(map(read_scalar, data["numerator"])),
            tuple(map(read_scalar, data["denominator"])),
            data["precision"],
            read_scalar(data["parameter"]),
        )


def read_series(series: Any, scale: Any, precision: int | None) -> Factor:
    """Return the factor for any of the forms of a series that ``from_series`` accepts."""
    if isinstance(series, LaurentSeries):
        if series.valuation() < 0:
            raise ValueError("the series has a pole at 0")
        series = series.power_series()
    if isinstance(series, PowerSeries):
        if series.parent().ngens() > 1:
            raise TypeError("give a series in one variable, with parameters in its coefficients")
        known = None if series.prec() is infinity else int(series.prec())
        if known is not None and precision is not None and precision > known:
            raise ValueError(f"the series is only known to O(t^{known}), not to O(t^{precision})")
        return _from_list(series.list(), scale, known if precision is None else precision)
    if type(series).__name__.startswith("Lazy"):
        count = precision or DEFAULT_PRECISION
        if series.valuation() < 0:
            raise ValueError("the series has a pole at 0")
        return _from_list([series[k] for k in range(count)], scale, count)
    if isinstance(series, Expression):
        return _from_expression(series, scale, precision)
    if isinstance(series, str) or hasattr(series, "parent"):
        value = scalar(series, "the series")
        is_univariate = variables_of(value) and getattr(parent(series), "ngens", int)() == 1
        name = series.parent().variable_name() if is_univariate else None
        return _from_fraction(value, name or _series_variable(variables_of(value)), scale)
    if isinstance(series, (dict, set, bytes)) or not hasattr(series, "__iter__"):
        return _from_list([series], scale, precision)
    return _from_list(list(series), scale, precision)


def _series_variable(names: tuple[str, ...]) -> str:
    if len(names) > 1 and "t" not in names:
        raise ValueError(f"which of {', '.join(names)} is the variable of the series? Call it t")
    return names[0] if len(names) == 1 else "t"


def _from_expression(series: Any, scale: Any, precision: int | None) -> Factor:
    variables = {str(variable): variable for variable in series.variables()}
    name = _series_variable(tuple(sorted(variables)))
    t = variables.get(name)
    is_expansion = type(series).__name__ == "SymbolicSeries"
    if is_expansion and not series.is_terminating_series():
        precision = min(int(series.degree(t)), precision or int(series.degree(t)))
        series = series.truncate()
    else:
        series = series.truncate() if is_expansion else series
        try:
            value = scalar(series, "the series")
        except ValueError:
            if t is None:
                raise
        else:
            return _from_fraction(value, name, scale)
        precision = precision or DEFAULT_PRECISION
        try:
            series = series.taylor(t, 0, precision - 1)
        except ImportError as error:
            raise ValueError(
                "this Sage has no Maxima to expand the expression; pass a power series instead"
            ) from error
    terms = {power: coefficient for coefficient, power in series.coefficients(t)}
    if any(power not in QQ or QQ(power).denominator() != 1 or power < 0 for power in terms):
        raise ValueError(f"{shown(series)} is not a power series in {name}")
    by_power = {int(power): coefficient for power, coefficient in terms.items()}
    return _from_list([by_power.get(k, 0) for k in range(precision)], scale, precision)


def _from_list(items: list[Any], scale: Any, precision: int | None) -> Factor:
    values = [scalar(item, "a coefficient of the series") for item in items[:precision]]
    names = sorted({name for value in values for name in variables_of(value)})
    fresh = unused_name("t", names)
    field = rational_functions([fresh, *names])
    total = sum((embed(c, field) * field.gen(0) ** k for k, c in enumerate(values)), field.zero())
    return _from_fraction(total, fresh, scale, precision)


def _from_fraction(value: Any, name: str, scale: Any, precision: int | None = None) -> Factor:
    if not value:
        raise ValueError("the series of a multiplicative class cannot be 0")
    parameters = [other for other in variables_of(value) if other != name]
    for clash in set(parameters) & set(variables_of(scale)):
        raise ValueError(f"{clash} is both a parameter of the series and its homogenizing variable")
    field = rational_functions([name, *parameters])
    t = generator(field.ring(), name)
    top, bottom = (
        tuple(
            embed(part.coefficient({t: k}), rational_functions(parameters))
            for k in range(part.degree(t) + 1)
        )
        for part in normal_parts(embed(value, field))
    )
    if not bottom[0]:
        raise ValueError("the series has a pole at 0")
    return Factor("series", scale, top, bottom, precision)
