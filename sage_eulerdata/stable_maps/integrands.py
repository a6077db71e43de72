r"""
Integrals of Chern classes and characters of `U_d`, as coefficients of twisted invariants.

The twist by `\prod c(y U_d) \cdot \exp(\sum s\, \mathrm{ch}_k(U_d))` is a polynomial in the
variables `y` and `s`, and each integral is one of its coefficients.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cache
from math import factorial, prod
from typing import Any, NamedTuple

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..arithmetic.exponential import exponential_parts
from ..arithmetic.interpolation import Point, Support
from ..geometry.bundles import ConcavexBundle
from ..mirror.projective import costs
from ..mirror.projective.invariants import Invariants, extend
from ..mirror.reconstruction import INCIDENCE, Insertions, Reconstruction
from ..mirror.twist import SERIES, Twist
from ..runtime import limits
from ..runtime.parallel import Task, run_all

CHERN, CHARACTER = "c", "ch"
BundleClass = tuple[str, ConcavexBundle, int]
_Character = tuple[ConcavexBundle, int]


class Integrand(NamedTuple):
    """A monomial: (psi, H) powers at the marks, incidence classes, and classes of bundles."""

    marks: Insertions
    incidences: tuple[int, ...]
    bundle_classes: tuple[tuple[BundleClass, int], ...]


@dataclass(frozen=True)
class _Family:
    """The twists with one variable for each Chern polynomial and each Chern character."""

    n: int
    d: int
    degree: int
    chern: tuple[ConcavexBundle, ...]
    characters: tuple[_Character, ...]

    def weights(self) -> tuple[int, ...]:
        return (1,) * len(self.chern) + tuple(k for _, k in self.characters)

    def support(self) -> Support:
        # An integral is homogeneous, so the first variable is set to 1.
        return Support((self.weights()[1:],), self.degree)

    def twist(self, point: Point) -> Twist:
        values, count = (1, *point), self.degree + 1
        parts = [(v._k_class(), SERIES([1, y])) for v, y in zip(self.chern, values)]
        logarithms: dict[ConcavexBundle, Any] = defaultdict(SERIES.zero)
        for (bundle, k), s in zip(self.characters, values[len(self.chern) :]):
            logarithms[bundle] += SERIES({k: QQ(s) / factorial(k)})
        parts += [(v._k_class(), log._exp_series(count)) for v, log in logarithms.items()]
        return Twist.build(self.n, parts, count)

    def seconds(self, insertions: Insertions) -> float:
        """Estimate the time for one invariant at every point."""
        bundles = [*self.chern, *(bundle for bundle, _ in self.characters)]
        lines = {line for bundle in bundles for line in bundle._k_class()}
        factors = sum(map(abs, lines))
        growth = factors * self.degree - self.n - 1
        if not self.characters and all(bundle._is_split() for bundle in bundles):
            growth = sum(bundle._excess(1) - bundle._excess(0) + self.n + 1 for bundle in bundles)
            growth -= self.n + 1
        if _single_primary(self.d, insertions):
            seconds = costs.mirror(self.n, growth, factors, self.d)[0]
        else:
            kinds = Counter(i for i in insertions if i[0] > 0 or i[1] > 1)
            shares = prod(limits.size(count + 1) for count in kinds.values())
            spread = (limits.size(self.d) * (self.n + 1)) ** 2 if bundles else limits.size(self.d)
            seconds = costs.mirror_table(self.n, growth, factors, self.d)[0]
            seconds += 1e-6 * limits.size(shares) ** 1.5 * spread
        return seconds * self.support().size()


def _single_primary(d: int, insertions: Insertions) -> bool:
    """Return whether the divisor equation leaves at most one mark, without a psi class."""
    if not d or any(k > 0 or not a for k, a in insertions):
        return False
    return sum(a > 1 for _, a in insertions) <= 1


def _invariants(family: _Family, point: Point, wanted: list[Insertions]) -> dict[Insertions, Any]:
    twist, d, values = family.twist(point), family.d, {}
    reconstruction = None
    for insertions in wanted:
        if any(a > family.n for _, a in insertions):
            values[insertions] = QQ.zero()
        elif _single_primary(d, insertions):
            power = max((a for _, a in insertions), default=1)
            value = extend(Invariants(), twist, power, d).known[d - 1]
            values[insertions] = value * QQ(d) ** (len(insertions) - 1)
        else:
            reconstruction = reconstruction or Reconstruction(twist, d)
            values[insertions] = reconstruction.invariant(d, insertions)
    return values


@cache
def _chern_in_characters(top: int) -> list[Any]:
    r"""Return `c_0, \ldots, c_{top}` as polynomials in `\mathrm{ch}_1, \ldots`, by Newton."""
    ring = PolynomialRing(QQ, top, [f"ch{k + 1}" for k in range(top)])
    powers = [(-1) ** k * factorial(k + 1) * ch for k, ch in enumerate(ring.gens())]
    return exponential_parts(powers, ring.one())


def _ordered(characters: Iterable[_Character]) -> tuple[_Character, ...]:
    """Fix the order of a family's variables, so that plans with equal characters share it."""
    return tuple(sorted(characters, key=lambda item: (item[1], str(item[0]))))


class _Plan:
    """The family for one monomial, in which Chern classes up to ``threshold`` are expanded."""

    def __init__(self, n: int, d: int, term: Integrand, threshold: int) -> None:
        self.term, self.threshold = term, threshold
        tops, separate, characters = [], [], set()
        for (kind, bundle, k), exponent in term.bundle_classes:
            if kind == CHARACTER:
                characters.add((bundle, k))
            elif k <= threshold:
                characters |= {(bundle, i) for i in range(1, k + 1)}
            elif d and k == bundle._induced_rank(d):
                tops.append((bundle * exponent, k * exponent))
            else:
                separate += [(bundle, k)] * exponent
        if tops:  # a product of Euler classes is the Euler class of the sum
            total = ConcavexBundle(n, [bundle for bundle, _ in tops])
            separate.insert(0, (total, sum(k for _, k in tops)))
        self.chern_degrees = tuple(k for _, k in separate)
        self.family = _Family(
            n,
            d,
            sum(k * exponent for (_, _, k), exponent in term.bundle_classes),
            tuple(bundle for bundle, _ in separate),
            _ordered(characters),
        )

    def value(self, coefficients: Mapping[tuple[int, ...], Any]) -> Any:
        """Return the integral, from the coefficients of the family's invariant."""
        characters = self.family.characters
        ring = PolynomialRing(QQ, len(characters) + 1, "s")
        variables, expanded = dict(zip(characters, ring.gens())), ring.one()
        for (kind, bundle, k), exponent in self.term.bundle_classes:
            if kind == CHARACTER:
                expanded *= variables[bundle, k] ** exponent
            elif k <= self.threshold:
                images = [variables[bundle, i] for i in range(1, k + 1)]
                expanded *= _chern_in_characters(k)[k](*images) ** exponent
        total = QQ.zero()
        for exponents, coefficient in expanded.dict().items():
            powers = tuple(exponents)[:-1]
            integral = coefficients.get((*self.chern_degrees, *powers)[1:], 0)
            total += coefficient * integral * prod(map(factorial, powers))
        return total


def _cheapest_plans(n: int, d: int, terms: list[Integrand]) -> list[_Plan]:
    """Plan each monomial alone, or all on one family of characters if that has fewer points."""
    plans = []
    for term in terms:
        thresholds = {0, *(k for (kind, _, k), _ in term.bundle_classes if kind == CHERN)}
        options = [_Plan(n, d, term, threshold) for threshold in sorted(thresholds)]
        plans.append(min(options, key=lambda plan: plan.family.support().size()))
    for degree in {plan.family.degree for plan in plans} if len(plans) > 1 else ():
        alike = [i for i, plan in enumerate(plans) if plan.family.degree == degree]
        expanded = [_Plan(n, d, terms[i], threshold=degree) for i in alike]
        characters = {character for plan in expanded for character in plan.family.characters}
        shared = _Family(n, d, degree, (), _ordered(characters))
        if shared.support().size() < sum(
            f.support().size() for f in {plans[i].family for i in alike}
        ):
            for i, plan in zip(alike, expanded):
                plan.family, plans[i] = shared, plan
    return plans


def _insertions(term: Integrand) -> Insertions:
    return tuple(sorted([*term.marks, *((INCIDENCE, a) for a in term.incidences)]))


def integrals(
    n: int, d: int, terms: list[Integrand], executor: Executor | None
) -> dict[Integrand, Any]:
    """Return the integral of each monomial. All have the dimension of their space as degree."""
    task = f"this integral in degree {d} on P^{n}"
    limits.require(task, *costs.mirror_table(n, -n - 1, 0, d))
    plans = _cheapest_plans(n, d, terms)
    wanted: dict[_Family, set[Insertions]] = defaultdict(set)
    for plan in plans:
        wanted[plan.family].add(_insertions(plan.term))
    limits.require(task, sum(max(map(family.seconds, wanted[family])) for family in wanted))

    values: dict[tuple[_Family, Point], dict[Insertions, Any]] = {}
    tasks: list[Task] = [
        (_invariants, family, point, list(wanted[family]))
        for family in wanted
        for point in family.support().points()
    ]
    run_all("integral", tasks, lambda done, result: values.update({done[1:3]: result}), executor)

    @cache
    def coefficients(family: _Family, insertions: Insertions) -> dict[tuple[int, ...], Any]:
        return family.support().interpolate(lambda point: values[family, point][insertions])

    return {p.term: p.value(coefficients(p.family, _insertions(p.term))) for p in plans}
