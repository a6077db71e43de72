"""The generating series of mirror symmetry."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from sage.misc.misc_c import prod
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational_field import QQ

from ..arithmetic.interpolation import Point
from ..arithmetic.scalars import embed, normalized, rational_functions
from ..classes.graded import GradedClass
from ..geometry.bundles import ConcavexBundle, moduli_dimension
from ..mirror.class_family import ClassFamily
from ..mirror.projective import costs, exact
from ..mirror.twist import new_multiples
from ..runtime import limits


def _cohomology(n: int, graded: GradedClass) -> tuple[Any, Any]:
    """Return the classes `H` and `z` in the cohomology of `P^n` over `QQ(z, ...)`."""
    for name in {"H", "z", "q"} & set(graded.variables):
        raise ValueError(f"the class's variable {name} clashes with H, z or q; choose another name")
    field = rational_functions(("z", *graded.variables))
    h = PolynomialRing(field, "H").gen()
    ring = h.parent().quotient(h ** (n + 1), "H")
    return ring.gen(), ring(field.gen(0))


def _series(ring: Any, terms: list[list[Any]]) -> Any:
    """Return the series in `q` with these coefficients of the powers of `H`."""
    values = [ring(list(map(normalized, term))) for term in terms]
    return PowerSeriesRing(ring, "q")(values, len(terms))


def _new_roots(bundle: ConcavexBundle, d: int) -> Iterator[tuple[int, int, int]]:
    """Yield `(l, m, multiplicity)` for the roots `lH + mz` of `I_d / I_{d-1}`."""
    for line, count in bundle._k_class().items():
        for m in new_multiples(line, d):
            yield line, m, count if line > 0 else -count


def i_function(
    bundle: ConcavexBundle, graded: GradedClass, degree: int, max_degree: int | None
) -> Any:
    r"""Return `\sum_d q^d I_d`."""
    n = bundle._n
    family = ClassFamily(bundle, graded, moduli_dimension(n, degree))
    seconds, memory = costs.mirror_table(n, -n - 1, family.growth()[1] + n, degree)
    limits.require(f"the I-function to degree {degree}", 50 * seconds, memory)
    h, z = _cohomology(n, graded)

    def lift(value: Any) -> Any:
        return h.parent()(embed(value, h.parent().base_ring()))

    terms, roots, scalar = [h**0], [], h**0
    for d in range(1, degree + 1):
        new = list(_new_roots(bundle, d))
        # Only the roots with m = 0 are not invertible, and their multiplicities sum to 0 or more.
        euler = prod(((a * h + m * z) ** c if m else QQ(a) ** c for a, m, c in new), h**0)
        euler *= h ** sum(count for _, m, count in new if not m)
        step = [(line * h + m * z, count) for line, m, count in new]
        roots += step
        order = graded.order(sum(count for _, count in roots), max_degree)
        if order is None:
            ratio = graded.of_roots(step, lift, euler=euler)
            terms.append(terms[-1] * ratio / (h + d * z) ** (n + 1))
        else:
            scalar *= euler**graded.euler_power / (h + d * z) ** (n + 1)
            terms.append(scalar * graded.of_roots(roots, lift, order, euler=h**0))
    return _series(h.parent(), [term.list() for term in terms])


def j_function(bundle: ConcavexBundle, graded: GradedClass, degree: int) -> Any:
    r"""Return `\sum_d q^d J_d`."""
    n, task = bundle._n, f"the J-function to degree {degree}"
    family = ClassFamily(bundle, graded, moduli_dimension(n, degree, marks=1))
    seconds, memory = costs.mirror_table(n, *family.growth(), degree)
    limits.require(task, seconds * family.rough_point_count(), memory)
    limits.require(task, seconds * family.support(family.count - 1).size(), memory)
    h, z = _cohomology(n, graded)
    field = h.parent().base_ring()

    @cache
    def table(point: Point) -> list[exact.Term]:
        return list(exact.j_terms(family.twist(point), degree))

    def at(d: int, h_power: int, z_power: int, point: Point) -> Any:
        return table(point)[d - 1].coefficient(h_power, z_power)

    def coefficient(d: int, h_power: int) -> Any:
        rank, total = bundle._induced_rank(d) - bundle._induced_rank(0), field.zero()
        for z_power in range(-(n + 1) * d - h_power, -1):
            class_degree = h_power + z_power + (n + 1) * d
            value = family.value(rank, class_degree, partial(at, d, h_power, z_power))
            total += embed(value, field) * field.gen(0) ** z_power
        return total

    terms = [[coefficient(d, j) for j in range(n + 1)] for d in range(1, degree + 1)]
    return _series(h.parent(), [[field.one()], *terms])


def mirror_map(bundle: ConcavexBundle, degree: int) -> Any:
    r"""Return `q \exp(I_1 / I_0)`, where `I = I_0 + I_1 H/z + \cdots` for the Euler class."""
    factors = limits.size(sum(map(abs, bundle._k_class())) + bundle._n)
    seconds = factors * (1e-5 * limits.size(degree) + 1e-8 * limits.size(degree) ** 2.5)
    limits.require(
        f"the mirror map to degree {degree}", seconds, factors * limits.size(degree) ** 2
    )
    value, slope, vanishing = QQ.one(), QQ.zero(), 0
    constant, linear = [value], [slope]
    for d in range(1, degree):
        for line, m, count in [*_new_roots(bundle, d), (1, d, -bundle._n - 1)]:
            value *= QQ(m or line) ** count
            slope += QQ((count * line, m)) if m else 0
            vanishing += 0 if m else count
        constant.append(0 if vanishing else value)
        linear.append(value * {0: slope, 1: 1}.get(vanishing, 0))
    ring = PolynomialRing(QQ, "q")
    exponent = ring(linear)._mul_trunc_(ring(constant).inverse_series_trunc(degree), degree)
    return PowerSeriesRing(QQ, "q")(exponent._exp_series(degree) << 1, degree + 1)


def triple_intersection(bundle: ConcavexBundle) -> Any:
    r"""Return `\int H^3 e(V^+) / e(V^-)` for a critical bundle."""
    n, t, total = bundle._n, PolynomialRing(QQ, "t").gen(), QQ.one()
    for summand, copies in bundle._summands:
        part, side = ConcavexBundle(n, summand.text()), summand.side(n)
        chern = prod((1 + line * t) ** (side * count) for line, count in part._k_class().items())
        top = PowerSeriesRing(QQ, "t", default_prec=n + 2)(chern)[part.rank()]
        total *= top ** (side * copies)
    return total
