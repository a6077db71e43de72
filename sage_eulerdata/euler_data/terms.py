"""The terms of the Euler data of a bundle, as elements of cohomology rings."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import Any

from sage.misc.misc_c import prod
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..arithmetic.interpolation import Support
from ..arithmetic.scalars import embed, normal_parts, over_common_denominator
from ..classes.graded import GradedClass
from ..cohomology.ring import EquivariantCohomologyRing, _read_class
from ..cohomology.weights import Weights, elementary_symmetric
from ..geometry.bundles import ConcavexBundle, moduli_dimension
from ..geometry.summands import LINE
from ..runtime import limits
from ..runtime.interrupts import safe_interrupts
from .equivariant_mirror import EulerTerms, Terms
from .solver import LinearSolver


@safe_interrupts()
def hypergeometric_term(
    bundle: ConcavexBundle, graded: GradedClass, weights: Weights, d: int, max_degree: int | None
) -> Any:
    r"""Return `P_d`, the class of the weights `l\kappa - m\alpha`. `P_0` is `\Omega`."""
    order = graded.order(bundle._induced_rank(d), max_degree)
    require_size(f"P_{d}", bundle, graded, weights, d, order, symmetric=False)
    ring = EquivariantCohomologyRing(weights.n, d, weights, graded.variables)
    symbols = PolynomialRing(QQ, weights.n + 3, "w").gens()
    images = [ring._cover_field(g) for g in ring._cover.gens()[:2]]
    images += [embed(weight, ring._cover_field) for weight in weights.values]

    def roots(part: ConcavexBundle) -> list[tuple[Any, int]]:
        found = part._cover_weights(d, symbols[0], symbols[1], symbols[2:]).items()
        return [(ring._from_fraction(ring._cover_field(r(*images))), count) for r, count in found]

    if d and any(root and count < 0 for root, count in roots(bundle)):
        ring = ring.localization()
    euler = ring.one()
    for summand, copies in bundle._summands if graded.euler_power else ():
        own = roots(ConcavexBundle(weights.n, Counter([summand])))
        if summand.kind != LINE and not summand.twist and (not d or summand.side(weights.n) > 0):
            # The roots multiply to 0/0, whose limit is the derivative of the relation.
            points = [ring._other_points(p, ring._cover_field(images[0])) for p in ring._points()]
            side = summand.side(weights.n)
            euler *= (side**weights.n * ring._from_fraction(sum(points))) ** (side * copies)
        else:
            top = prod((root**count for root, count in own if count > 0), ring.one())
            bottom = prod((root**-count for root, count in own if count < 0), ring.one())
            euler *= (top / bottom) ** copies
    return graded.of_roots(roots(bundle), ring, order, euler=euler)


def require_size(
    name: str,
    bundle: ConcavexBundle,
    graded: GradedClass,
    weights: Weights,
    d: int,
    order: int | None,
    symmetric: bool,
) -> None:
    """Refuse a term with too many monomials."""
    rank = abs(bundle._induced_rank(d)) + bundle.rank()
    degree = int(
        graded.euler_power * rank + ((graded.degree or 0) * rank if order is None else order)
    )
    degree = max(degree, 1)
    if weights.is_generic:
        count = min(weights.n + 1, degree if symmetric else weights.n + 1, 1000)
        sizes = tuple(range(1, count + 1)) if symmetric else (1,) * count
    else:
        sizes = (1,) * max(len(weights.names), 1)
    groups = len(graded.scales) + bool(graded.euler_power and not bundle._is_split())
    monomials = Support(((1, *sizes, *(1,) * groups), (1,) * len(graded.parameters)), degree).size()
    # Beyond the dimension, a higher degree adds only powers of the weights.
    words = 1 + limits.size(degree) / 16
    seconds = (
        2e-8 * monomials**1.25 * (limits.size(d) + 1) ** 2 * words + limits.size(weights.n) * 1e-4
    )
    limits.require(f"{name} on P^{weights.n}", seconds, monomials * (400 + 8 * words))


class TermStore:
    """Computes and keeps the `Q_d` of one bundle and class at fixed weights."""

    def __init__(self, bundle: ConcavexBundle, graded: GradedClass, weights: Weights) -> None:
        self.bundle, self.graded, self.weights = bundle, graded, weights
        self.terms: dict[tuple[int, int | None, str], Any] = {}
        self._engines: dict[int | None, EulerTerms] = {}
        self._solvers: dict[tuple[int | None, Weights], LinearSolver] = {}

    @safe_interrupts()
    def term(self, d: int, max_degree: int | None, algorithm: str) -> Any:
        """Return `Q_d`, up to ``max_degree`` unless that is None."""
        key = (d, max_degree, algorithm)
        if key not in self.terms:
            order = self.graded.order(self.bundle._induced_rank(d), max_degree)
            if not d:
                value = hypergeometric_term(self.bundle, self.graded, self.weights, 0, max_degree)
            elif order is not None and order < 0:
                value = self._ring(d, self.weights).zero()
            elif algorithm == "linear_system":
                solver = self.solver(d, order, self.weights)
                value = self._ring(d, self.weights)(solver.unmarked(solver.term(d)))
            else:
                value = self._mirror_term(d, order)
            self.terms[key] = value
        return self.terms[key]

    def solver(self, d: int, order: int | None, weights: Weights) -> LinearSolver:
        """Return the solver of the paper's systems, if it can reach degree ``d``."""
        variables = weights.n + 1 if weights.is_generic else len(weights.names)
        LinearSolver.require(self.bundle, self.graded, variables, d)
        if (order, weights) not in self._solvers:
            self._solvers[order, weights] = LinearSolver(self.bundle, self.graded, weights, order)
        return self._solvers[order, weights]

    @safe_interrupts()
    def limit(self, d: int, algorithm: str) -> Any:
        """Return the non-equivariant limit of `Q_d`, at least up to the dimension."""
        n, dimension = self.weights.n, moduli_dimension(self.weights.n, d)
        max_degree = None if self.graded.degree is not None else dimension
        order = self.graded.order(self.bundle._induced_rank(d), max_degree)
        LinearSolver.require(self.bundle, self.graded, 0, 1)
        if algorithm != "linear_system":
            store = TermStore(self.bundle, self.graded, Weights(n, [0] * (n + 1)))
            return store.term(d, max_degree, algorithm)._fraction()
        weights = self.weights
        if weights.is_generic:
            # The ratios of such weights avoid every relation that the systems have to tell apart.
            base = max(2 * d + 3, 11, *(abs(s.twist) + 2 for s, _ in self.bundle._summands))
            weights = Weights(n, [base**i for i in range(n + 1)])
        return self.solver(d, order, weights).limit(d)

    def _ring(self, d: int, weights: Weights) -> Any:
        return EquivariantCohomologyRing(weights.n, d, weights, self.graded.variables)

    def _mirror_term(self, d: int, order: int | None) -> Any:
        graded, rank = self.graded, self.bundle._induced_rank(d)
        # The engine needs polynomial weights. Others are put into the generic result.
        weights = self.weights if self.weights.is_polynomial() else Weights(self.weights.n)
        require_size(f"Q_{d}", self.bundle, graded, weights, d, order, symmetric=True)
        total_order = None
        if order is not None or not self.bundle._is_split():
            unit_order = (graded.degree or 0) * rank if order is None else order
            total_order = unit_order + graded.euler_power * rank
        if total_order not in self._engines:
            self._engines[total_order] = self._engine(weights, total_order)
        parts = self._engines[total_order].term(d)

        # The engine's variables are kappa, alpha, the weights, the y_g, y_e and the parameters.
        ring, start = self._ring(d, weights), 2 + len(weights.names)
        middle = start + len(graded.scales)
        places = [
            graded.parameters.index(v) if v in graded.parameters else -1 for v in graded.variables
        ]
        by_degrees: dict[tuple[int, ...], Terms] = defaultdict(dict)
        for exponents, coefficient in (item for part in parts for item in part.items()):
            if total_order is None or exponents[middle] == graded.euler_power * rank:
                parameters = (*exponents[middle + 1 :], 0)
                key = (*exponents[:start], *(parameters[place] for place in places))
                by_degrees[exponents[start:middle]][key] = coefficient
        multipliers = [embed(graded.multiplier(rank, i), ring._cover_field) for i in by_degrees]
        tops, denominator = over_common_denominator(multipliers, ring._cover)
        numerator = ring._cover.sum(
            ring._cover(terms) * top for terms, top in zip(by_degrees.values(), tops)
        )
        term = ring._element(numerator, denominator, symmetric=weights.is_generic)
        return term if weights is self.weights else term.specialize(self.weights.values)

    def _engine(self, weights: Weights, order: int | None) -> EulerTerms:
        graded, names = self.graded, len(weights.names)
        count = names + len(graded.scales) + 1 + len(graded.parameters)
        ring = PolynomialRing(QQ, count, "v")
        gens, middle = ring.gens(), names + len(graded.scales)

        def polynomial(value: Any, images: tuple[Any, ...]) -> Any:
            return ring(normal_parts(value)[0](*images) if images else value)

        if weights.is_generic:
            elementary = list(gens[:names])
        else:
            elementary = elementary_symmetric(polynomial(w, gens[:names]) for w in weights.values)
        length = (graded.degree or 0) + 1 if order is None else order + 1
        t = PolynomialRing(ring, "t").gen()
        # A truncated class has b(0) = 1, so its Euler factor is the top part of 1 + y_e t.
        series = (t if order is None else 1 + gens[middle] * t) ** graded.euler_power
        for y, group in zip(gens[names:], graded.series(length)):
            series *= t.parent()(
                [polynomial(c, gens[middle + 1 :]) * y**k for k, c in enumerate(group)]
            )
        coefficients = [c.dict() for c in series.list()[: None if order is None else length]]
        return EulerTerms(self.bundle, count, [e.dict() for e in elementary], coefficients, order)

    def data(self) -> list[dict[str, Any]]:
        """Return the terms as plain data."""
        return [
            {"curve_class": [d], "max_degree": max_degree, "algorithm": name, "class": term._data()}
            for (d, max_degree, name), term in self.terms.items()
        ]

    def restore(self, data: list[dict[str, Any]]) -> None:
        """Invert :meth:`data`."""
        for entry in data:
            key = (entry["curve_class"][0], entry["max_degree"], entry["algorithm"])
            self.terms[key] = _read_class(entry["class"])
