"""Maps of cohomology rings as Sage morphisms."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from sage.categories.commutative_additive_groups import CommutativeAdditiveGroups
from sage.categories.homset import Hom
from sage.categories.morphism import Morphism
from sage.categories.rings import Rings
from sage.misc.latex import latex
from sage.rings.morphism import RingHomomorphism
from sage.structure.element import parent
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE

from ..arithmetic.scalars import embed, rational_functions, scalar, variables_of
from ..runtime.arguments import integer, shown
from ..storage import saving
from .weights import KAPPA, Weights

# The ring, the name of its method that returns the map, and that method's plain arguments.
Origin = tuple[Any, str, list[Any]]


class _DefinedMap(Morphism):
    _function: Callable[[Any], Any]
    _origin: Origin
    _definition: str

    def _call_(self, value: Any) -> Any:
        return self._function(value)

    def _repr_defn(self) -> str:
        return self._definition

    def _latex_(self) -> str:
        return rf"{latex(self.domain())} \longrightarrow {latex(self.codomain())}"

    def _richcmp_(self, other: Any, op: int) -> Any:
        if (
            isinstance(other, _DefinedMap)
            and self._origin == other._origin
            and op in (op_EQ, op_NE)
        ):
            return op == op_EQ
        return Morphism._richcmp_(self, other, op)

    def __hash__(self) -> int:
        return hash(self._origin[:2])

    def __copy__(self) -> Any:
        ring, method, arguments = self._origin
        return getattr(ring, method)(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        ring, method, arguments = self._origin
        return saving.reduction("map", [ring._data(), method, arguments])


class _RingMap(_DefinedMap, RingHomomorphism):
    pass


class _AdditiveMap(_DefinedMap):
    def __call__(self, value: Any) -> Any:
        # Sage cannot convert every scalar of the ring to the domain.
        value = value.lift() if parent(value) is self.codomain() else value
        return self._call_(embed(scalar(value, "the argument"), self.domain()))

    def _repr_type(self) -> str:
        return "Additive"


def _morphism(
    origin: Origin,
    domain: Any,
    codomain: Any,
    function: Callable[[Any], Any],
    definition: str,
    multiplicative: bool = True,
) -> Any:
    """Return ``function`` as a morphism of rings, or only of additive groups."""
    category = Rings() if multiplicative else CommutativeAdditiveGroups()
    result = (_RingMap if multiplicative else _AdditiveMap)(Hom(domain, codomain, category))
    result._function, result._origin, result._definition = function, origin, definition
    return result


class _WithMaps(Parent):
    """The methods of a cohomology ring that return its maps."""

    def restriction_map(self, i: Any, r: Any = 0) -> Any:
        r"""
        Return the ring morphism `i^*_{p_{i,r}}` to the field `\mathbb{Q}(\alpha, \lambda)`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: R = EquivariantCohomologyRing(2, 1)
            sage: R.restriction_map(0, 1)(R.kappa())
            alpha + lambda0
        """
        i, r = self._fixed_point(i, r)
        origin, text = (self, "restriction_map", [i, r]), f"restriction to p_({i},{r})"
        field = self._scalar_field
        return _morphism(origin, self, field, lambda a: field(a.restrict(i, r)), text)

    def gysin_map(self, i: Any, r: Any = 0) -> Any:
        r"""
        Return the push-forward from `p_{i,r}`, the product with
        `\prod_{(j,s) \neq (i,r)} (\kappa - \lambda_j - s\alpha)`.

        A scalar with `\alpha` in its denominator needs the localized ring.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: R = EquivariantCohomologyRing(1)
            sage: R.gysin_map(0)(3)
            3*kappa - 3*lambda1
        """
        point = self._fixed_point(i, r)
        dual = self._from_fraction(self._other_points(point, self._generator(KAPPA)))
        origin, text = (
            (self, "gysin_map", list(point)),
            "push-forward from p_({},{})".format(*point),
        )
        return _morphism(origin, self._scalar_field, self, lambda a: self(a) * dual, text, False)

    def bar_map(self) -> Any:
        r"""
        Return the bar involution, as a ring morphism.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EquivariantCohomologyRing(2, 1).bar_map()
            Ring endomorphism of Equivariant cohomology ring of N_1 for P^2
              Defn: kappa |--> kappa - alpha, alpha |--> -alpha
        """
        text = f"kappa |--> {self.kappa().bar()}, alpha |--> -alpha"
        return _morphism((self, "bar_map", []), self, self, lambda a: a.bar(), text)

    def pullback_map(self, d: Any = None) -> Any:
        r"""
        Return the ring morphism to the cohomology of `N_d`: by default `I^*`, and `I_d^*` for 0.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EquivariantCohomologyRing(2, 3).pullback_map().codomain()
            Equivariant cohomology ring of N_2 for P^2
        """
        target = self._lower_ring(d)
        origin = (self, "pullback_map", [target._d])
        return _morphism(origin, self, target, lambda a: a.pullback(d), "kappa |--> kappa")

    def specialization_map(self, weights: Any = None) -> Any:
        r"""
        Return the ring morphism to other weights, by default the non-equivariant limit.

        It is defined on the classes that have no pole there. ``weights`` is a list that replaces
        generic weights, or a dictionary of values for the variables in the weights.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: R = EquivariantCohomologyRing(1)
            sage: R.specialization_map([2, 3])(R.kappa()^2), R.specialization_map()(R.kappa()^2)
            (5*kappa - 6, 0)
        """
        target, images = self._specialized(
            self._vanishing_weights() if weights is None else weights
        )
        values = dict(zip(self._weights.names, map(str, images)))
        text = ", ".join(f"{name} |--> {value}" for name, value in values.items())
        origin = (self, "specialization_map", [values])
        return _morphism(origin, self, target, lambda a: a.specialize(values), text)

    def _lower_ring(self, d: Any) -> Any:
        if d is None and not self._d:
            raise ValueError(f"P^{self._n} is N_0, so there is no lower degree to pull back to")
        d = self._d - 1 if d is None else integer(d, "the degree", 0)
        if d > self._d:
            raise ValueError(f"a class on N_{self._d} cannot be pulled back to the larger N_{d}")
        return self._changed(d=d)

    def _vanishing_weights(self) -> dict[str, int]:
        zeros = dict.fromkeys(self._weights.names, 0)
        if not self._weights.is_polynomial() or any(self._specialized(zeros)[0].weights()):
            raise ValueError(
                "the non-equivariant limit needs weights that tend to 0: generic ones, "
                "or multiples of a variable"
            )
        return zeros

    def _specialized(self, weights: Any) -> tuple[Any, list[Any]]:
        """Return the ring at other weights, and the values there of the weights' variables."""
        names = self._weights.names
        if isinstance(weights, Mapping):
            given = {str(name): value for name, value in weights.items()}
            for name in set(given) - set(names):
                raise ValueError(f"{shown(name)} is not a variable of the weights")
            images = [scalar(given.get(name, name), "a weight") for name in names]
        elif self._weights.is_generic:
            images = list(Weights(self._n, weights).values)
        else:
            raise ValueError("a list replaces generic weights only; give a dictionary of values")
        field = rational_functions(sorted({name for w in images for name in variables_of(w)}))
        images = [embed(image, field) for image in images]
        target = self._changed(weights=[w(*images) if names else w for w in self._weights.values])
        return target, [embed(image, target._cover_field) for image in images]
