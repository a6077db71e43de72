"""One factor of a multiplicative class: a series `a(t)` and the value that homogenizes it."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from ..arithmetic.scalars import embed, rational_functions, unused_name, variables_of
from ..arithmetic.types import Json, Loaded, Scalar
from ..runtime import limits
from ..runtime.features import ONE, QQ, ZERO, PowerSeriesRing, bernoulli, factorial
from ..runtime.progress import steps
from ..storage.saving import read_scalar, scalar_data

_TASK = "the series of this class"


def require_room(count: int, has_parameter: bool = False) -> None:
    r"""Refuse a series with factorials: each number in it has about `count \log count` bits."""
    numbers = count**2 // 8 if has_parameter else count
    limits.require_memory(_TASK, numbers * count * count.bit_length() // 4)


def _todd(k: int) -> Scalar:
    return QQ(bernoulli(k)) * (-1) ** k / factorial(k)


# The coefficient of t^k in the series that no rational function gives. Only chi_y reads y.
_TRANSCENDENTAL: dict[str, Callable[[int, Scalar], Scalar]] = {
    "todd": lambda k, y: _todd(k),
    "a_hat": lambda k, y: _todd(k) * (QQ(2) ** (1 - k) - 1),
    "l_class": lambda k, y: QQ.zero() if k % 2 else _todd(k) * 2**k,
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
    scale: Scalar
    numerator: tuple[Scalar, ...] = (ONE,)
    denominator: tuple[Scalar, ...] = (ONE,)
    precision: int | None = None
    parameter: Scalar = ZERO
    #: Whether ``from_series`` would find more terms if it were given a higher precision.
    is_extensible: bool = False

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

    def coefficients(self, count: int) -> list[Scalar]:
        """Return the first coefficients of `a`, in the field of the parameters."""
        field = rational_functions(self.parameters)
        limits.require_items(_TASK, count / 6)
        if self.name in _TRANSCENDENTAL:
            require_room(count, bool(self.parameters))
            rule, y = _TRANSCENDENTAL[self.name], embed(self.parameter, field)
            return [field(rule(k, y)) for k in steps(_TASK, range(count))]
        if self.precision is not None and count > self.precision:
            advice = f"give it with at least {count} terms"
            if self.is_extensible:
                advice = f"pass precision={count} to from_series"
            raise ValueError(
                f"the series is given to O(t^{self.precision}), but this needs it to "
                f"O(t^{count}); {advice}"
            )
        top = [embed(c, field) for c in self.numerator[:count]]
        bottom = [embed(c, field) for c in self.denominator[:count]]
        result = top + [field.zero()] * (count - len(top))
        for k in steps(_TASK, range(count if bottom[1:] else len(top))):
            known = sum(bottom[j] * result[k - j] for j in range(1, min(k + 1, len(bottom))))
            result[k] = (result[k] - known) / bottom[0]
        return result

    def without_euler_class(self) -> Factor:
        """Return the factor of the series `a(t) / t^v`."""
        shift, precision = self.valuation, self.precision and self.precision - self.valuation
        if not shift:
            return self
        return replace(self, name="series", numerator=self.numerator[shift:], precision=precision)

    def text(self, render: Callable[[Scalar], str] = str) -> str:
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

    def data(self) -> dict[str, Json]:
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
    def from_data(data: Loaded) -> Factor:
        return Factor(
            str(data["name"]),
            read_scalar(data["scale"]),
            tuple(map(read_scalar, data["numerator"])),
            tuple(map(read_scalar, data["denominator"])),
            None if data["precision"] is None else int(data["precision"]),
            read_scalar(data["parameter"]),
        )
