"""The weights of the torus on projective space."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

from ..arithmetic.scalars import embed, rational_functions, scalar, variable_names, variables_of
from ..runtime import limits
from ..runtime.arguments import sequence
from ..storage.saving import read_scalar, scalar_data

KAPPA, ALPHA = "kappa", "alpha"
_GENERIC_NAME = re.compile(r"lambda\d+\Z")
_MAX_VARIABLES = 30000  # Singular's rings end at 32767


class Weights:
    """Generic weights, or ``n + 1`` rational functions. Equal weights compare and hash equal."""

    def __init__(self, n: int, values: Any = None) -> None:
        self.n = n
        self._given: list[Any] | None = None
        if isinstance(values, Weights):
            self._given = values._given
        elif values is not None:
            given = [scalar(value, "a weight") for value in sequence(values, "the weights")]
            if len(given) != n + 1:
                raise ValueError(f"P^{n} needs {n + 1} weights, not {len(given)}")
            for name in {KAPPA, ALPHA} & {name for w in given for name in variables_of(w)}:
                raise ValueError(f"a weight cannot contain {name}, which is a class of the ring")
            if any(str(weight) != f"lambda{i}" for i, weight in enumerate(given)):
                self._given = given
        self.is_generic = self._given is None
        self._key = (n, json.dumps(self.data()))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The variables in the weights."""
        if self._given is not None:
            return tuple(sorted({name for weight in self._given for name in variables_of(weight)}))
        if self.n > _MAX_VARIABLES:
            raise limits.ResourceLimitError(
                f"generic weights on P^{self.n} need more variables than Sage's rings can have"
            )
        return tuple(f"lambda{i}" for i in range(self.n + 1))

    @cached_property
    def values(self) -> tuple[Any, ...]:
        """The weights, in the smallest field that holds them."""
        field = rational_functions(self.names)
        return field.gens() if self._given is None else tuple(embed(w, field) for w in self._given)

    def are_distinct(self) -> bool:
        """Return whether no two weights are equal."""
        return self.is_generic or not any(a == b for a, b in combinations(self.values, 2))

    def is_polynomial(self) -> bool:
        """Return whether no weight has a variable in its denominator."""
        if self.is_generic or not self.names:
            return True
        return all(weight.denominator().is_constant() for weight in self.values)

    def require_graded(self) -> None:
        """Raise unless the weights are linear forms, which makes the relation homogeneous."""
        if self.is_generic or all(not w for w in self.values):
            return
        if self.names and self.is_polynomial():
            terms = [e for weight in self.values for e in weight.numerator().exponents()]
            if all(sum(exponents) == 1 for exponents in terms):
                return
        raise ValueError(
            "cohomological degrees need generic weights, or weights that are linear in their "
            "variables such as u, 3*u, 9*u"
        )

    def checked_variables(self, variables: Any) -> tuple[str, ...]:
        """Return the sorted names of further variables, refusing those that are taken."""
        names = variable_names(variables)
        for name in names:
            if self.reserves(name):
                raise ValueError(
                    f"the variable {name} clashes with kappa, alpha or a weight; choose another"
                )
        return names

    def reserves(self, name: str) -> bool:
        """Return whether a further variable must not have this name."""
        if name in (KAPPA, ALPHA) or _GENERIC_NAME.match(name):
            return True
        return not self.is_generic and name in self.names

    def text(self) -> str:
        """Return the end of a description: nothing for generic weights."""
        return "" if self.is_generic else f" with weights ({', '.join(map(str, self.values))})"

    def data(self) -> list[Any] | None:
        """Return the weights as plain data."""
        return None if self._given is None else list(map(scalar_data, self._given))

    @staticmethod
    def from_data(n: int, data: list[Any] | None) -> Weights:
        """Invert :meth:`data`."""
        return Weights(n, None if data is None else list(map(read_scalar, data)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Weights) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


def elementary_symmetric(values: Iterable[Any]) -> list[Any]:
    r"""Return `e_1, e_2, \ldots` of the values."""
    functions: list[Any] = [1]
    for value in values:
        functions = [a + value * b for a, b in zip([*functions, 0], [0, *functions])]
    return functions[1:]


def interpolate(nodes: Sequence[Any], values: Sequence[Any], variable: Any) -> Any:
    """Return the polynomial in ``variable`` that has these values at the distinct nodes."""
    differences = list(values)
    for gap in range(1, len(nodes)):
        for k in range(len(nodes) - 1, gap - 1, -1):
            differences[k] = (differences[k] - differences[k - 1]) / (nodes[k] - nodes[k - gap])
    total = differences[-1]
    for node, difference in zip(nodes[-2::-1], differences[-2::-1]):
        total = total * (variable - node) + difference
    return total
