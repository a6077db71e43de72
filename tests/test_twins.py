"""
The compiled kernel against its plain twin, and the twin against the definitions.

This needs no Sage. ``.ci/sanitizers`` runs it with the address and undefined-behaviour sanitizers.
"""

import gc
import shutil
import sysconfig
from collections import Counter
from itertools import islice, product
from math import factorial
from unittest.mock import patch

import numpy as np
import pytest
from samples import GEOMETRIES, geometry, in_algebra, seeded, without_compiler

from benchmarks.published import checksum, rank_214
from sage_eulerdata import compute_gv, compute_gw
from sage_eulerdata.arithmetic.residues import prime_bound, primes_below
from sage_eulerdata.engines.slope_zero.listed import ClassList
from sage_eulerdata.geometry.curves import Curves
from sage_eulerdata.geometry.listing import Signs
from sage_eulerdata.geometry.parts import below, below_any
from sage_eulerdata.kernels import backend, plain
from sage_eulerdata.kernels.contract import PRIME_BOUND, STRIP, Splittings, Support
from sage_eulerdata.kernels.workshop import Workshop
from sage_eulerdata.runtime import threads
from sage_eulerdata.runtime.threads import Team

compiled = backend.kernel()
needs_compiled = pytest.mark.skipif(compiled is plain, reason="the kernel is not built")
KERNELS = [plain] if compiled is plain else [compiled, plain]
each_kernel = pytest.mark.parametrize("kernel", KERNELS, ids=lambda own: own.__name__[-5:])


def test_the_kernel_is_built_where_there_is_a_compiler():
    if not shutil.which(sysconfig.get_config_var("CC").split()[0]):
        pytest.skip("there is no compiler")
    assert backend.is_compiled()


@pytest.fixture(params=["none"] if compiled is plain else compiled.instruction_sets())
def any_instructions(request):
    if compiled is plain:
        pytest.skip("the kernel is not built")
    compiled.use_instructions(request.param)
    yield
    compiled.use_instructions(compiled.instruction_sets()[-1])


by_each_instruction_set = pytest.mark.usefixtures("any_instructions")


def random_curves(rng):
    """Return a semigroup with relations, whose entries may need several words or all 31 bits."""
    rank, size = rng.choice([1, 2, 3, 5, 12, 70]), rng.choice([1, 3, 2**10, 2**26])
    rows = [
        (rng.randint(1, 3), *(rng.randint(-size, size) for _ in range(rank - 1)))
        for _ in range(rng.randint(1, 4))
    ]
    rows.append(tuple(map(sum, zip(rows[0], rows[-1], [-1] + [0] * rank))))
    return Curves(tuple(set(rows)), (1,) + (0,) * (rank - 1))


class Case:
    """Random series on a random support, which can be made in either kernel."""

    def __init__(self, rng, degree=9, most_primes=40):
        self.rng, self.draws = rng, np.random.default_rng(rng.getrandbits(32))
        curves, bound = random_curves(rng), rng.choice([PRIME_BOUND, PRIME_BOUND, 600])
        self.classes, region = curves.up_to(degree), None
        if rng.random() < 0.3:
            self.classes = region = below_any(curves, self.classes[-3:])
        self.primes = np.array(list(islice(primes_below(bound), rng.randint(1, most_primes))))
        self.support = Support(
            np.array(curves.grading), degree, curves.largest_entry(degree), region
        )
        self.is_extreme, self.threads = rng.random() < 0.3, rng.choice([1, 2, 2, 5])

    def residues(self, count):
        spread = 3 if self.is_extreme else 2 * self.primes
        return (self.primes - self.draws.integers(0, spread, (count, len(self.primes)))) * 1.0

    def terms(self, constant=0, share=None):
        share = share or self.rng.random()
        classes = self.classes[1:][self.draws.random(len(self.classes) - 1) < share]
        residues = self.residues(len(classes) + 1)
        residues[0] = constant
        return np.vstack([self.classes[:1], classes]), residues

    def as_dict(self, terms):
        classes, residues = terms
        primes = np.resize(self.primes, residues.shape[1])
        found = dict(zip(map(tuple, classes.tolist()), (residues % primes).astype(int).tolist()))
        assert len(found) == len(classes)
        return {beta: row for beta, row in found.items() if any(row)}

    def run(self, kernel, work):
        """Return the terms that ``work`` finds with a workshop."""
        with patch.object(threads, "thread_count", lambda: self.threads), Team("a test") as team:
            ring = kernel.Ring(self.primes, self.support, team)
            degrees = list(range(1, self.support.degree + 1))
            return self.as_dict(work(Workshop(ring, self.support, degrees, team)))

    def compare(self, work):
        found = self.run(compiled, work)
        assert found == self.run(plain, work)
        return [value for row in found.values() for value in row] or [0]


def flat(columns, logarithms, forms):
    def work(shop):
        series = [[shop.ring.series(*own) for own in part] for part in (columns, logarithms)]
        return tuple(map(np.vstack, zip(*(own for _, own in shop.flat_layers(*series, forms)))))

    return work


def random_forms(case, count):
    return case.draws.integers(-3, 4, (count, len(case.support.grading)))


@by_each_instruction_set
@seeded(12)
def test_products(rng):
    case = Case(rng, rng.choice([1, 9, 14]))
    count, share = rng.randint(1, 3), rng.choice([None, 0.9])
    sides = [[case.terms(k, share) for _ in range(count)] for k in (0, 1)]

    def one_of_them(k):
        return lambda shop: shop.ring.products(
            *([shop.ring.series(*own) for own in side] for side in sides)
        )[k].terms()

    return [value for k in range(count) for value in case.compare(one_of_them(k))]


@by_each_instruction_set
@seeded(4)
def test_combinations_and_inverses(rng):
    case = Case(rng)
    parts, scalars = [case.terms(1) for _ in range(3)], case.residues(3)

    def work(shop):
        inverses = [shop.ring.inverse(shop.ring.series(*own)) for own in parts]
        return shop.ring.combination(scalars, inverses).terms()

    return case.compare(work)


@by_each_instruction_set
@seeded(12)
def test_flat_coordinates(rng):
    case = Case(rng, rng.choice([1, 2, 7, 10]), most_primes=20)
    columns = [case.terms() for _ in range(rng.choice([1, 1, 3]))]
    logarithms = [case.terms() for _ in range(rng.randint(0, 5))]
    return case.compare(flat(columns, logarithms, random_forms(case, len(logarithms))))


@seeded(6)
def test_the_images_of_the_flat_terms_add_up_to_the_series(rng):
    case = Case(rng, 4, most_primes=1)
    series, logarithms = case.terms(), [case.terms() for _ in range(3)]
    forms, (p,) = random_forms(case, 3), case.primes.tolist()
    support = set(map(tuple, case.classes.tolist()))

    def times(a, b):
        total = Counter()
        for (alpha, x), (beta, y) in product(a.items(), b.items()):
            total[tuple(map(sum, zip(alpha, beta)))] += x * y
        return {beta: value % p for beta, value in total.items() if beta in support}

    total = Counter()
    for beta, (c,) in case.run(plain, flat([series], logarithms, forms)).items():
        g = Counter()
        for exponent, own in zip((forms @ beta).tolist(), logarithms):
            g.update({alpha: exponent * x for alpha, (x,) in case.as_dict(own).items()})
        power = {beta: c}
        for m in range(5):
            total.update({alpha: x * pow(factorial(m), -1, p) for alpha, x in power.items()})
            power = times(power, g)
    assert {beta: [x % p] for beta, x in total.items() if x % p} == case.as_dict(series)
    return [x % p for x in total.values() if x % p] or [0]


@by_each_instruction_set
def test_a_long_sum_of_the_largest_residues_is_exact():
    primes, length = np.array(list(islice(primes_below(PRIME_BOUND), 16))), 3000
    ring = compiled.Ring(primes, Support(np.ones(1, int), length, length), Team("a test"))
    classes = np.arange(length + 1)[:, None]
    half = ring.series(classes, np.tile(primes // 2 * 1.0, (length + 1, 1)))
    found, residues = ring.products([half], [half])[0].terms()
    assert found.tolist() == classes.tolist()
    assert (residues % primes == (classes + 1) * ((primes // 2) ** 2 % primes) % primes).all()


@by_each_instruction_set
@seeded(3)
def test_table_products(rng):
    case, middles = Case(rng), np.array([4, 4, 13])
    table = case.residues(18)
    table[middles] = 1
    offsets = case.draws.integers(-4, 5, (rng.choice([1, 64, 200]), 3))
    found, expected = (k.table_products(case.primes, table, middles, offsets) for k in KERNELS)
    assert (found % case.primes == expected % case.primes).all()
    return found.ravel().tolist()


@by_each_instruction_set
@seeded(6)
def test_dense_products(rng):
    length, columns, count = rng.choice([1, 7, 8, 9, 130]), rng.randint(1, 3), rng.randint(1, 20)
    primes = np.array(list(islice(primes_below(prime_bound(length + 1)), count)), float)
    draws = np.random.default_rng(rng.getrandbits(32))
    a, b = primes // 2 - draws.integers(0, rng.choice([3, 10**7]), (2, length + 2, columns, count))
    a, b = a[:, : rng.choice([1, columns])], np.array(b[:length], order=rng.choice("CF"))
    found, expected = (kernel.dense_products(a, b, primes) for kernel in KERNELS)
    assert (found % primes == expected % primes).all() and (abs(found) <= primes / 2 + 2).all()
    return found.ravel().tolist()


def tables_of(listing, kernel):
    with patch("sage_eulerdata.engines.slope_zero.listed.kernel", lambda: kernel):
        return list(map(listing.splittings, listing.levels))


@seeded(8)
def test_splittings(rng):
    case = Case(rng, rng.choice([3, 9]))
    rows = {beta: k for k, beta in enumerate(map(tuple, case.classes.tolist()))}
    pairs = product(rows.items(), list(rows.items())[1:])
    sums = ((tuple(map(sum, zip(a, b))), i, j) for (a, i), (b, j) in pairs)
    expected = sorted((rows[beta], i, j) for beta, i, j in sums if beta in rows)
    for kernel in KERNELS:
        assert expected == [
            (table.first + k, i, j)
            for table in tables_of(ClassList(case.classes, case.support.grading), kernel)
            for k, own in enumerate(np.split(table.pairs, table.ends[1:-1]))
            for i, j in own.tolist()
        ]
    return [i for _, i, _ in expected] or [0]


@by_each_instruction_set
@seeded(18)
def test_split_products(rng):
    draws, columns = np.random.default_rng(rng.getrandbits(32)), rng.randint(1, 18)
    primes = np.array(list(islice(primes_below(rng.choice([PRIME_BOUND, 600])), STRIP)))
    spread, width = rng.choice([3, primes.min()]), rng.choice([1, 1, 4])

    def residues(*shape):
        return (primes // 2 - draws.integers(0, spread, (*shape, STRIP))).astype(np.float32)

    ends = np.cumsum([0, *rng.choices([0, 1, 63, 64, 65, 500], k=6)])
    table = Splittings(10, ends, draws.integers(0, 10, (ends[-1], 2), np.int32))
    lefts, rights = residues(17, columns + rng.randint(0, 2)), residues(10, width)
    has_choices = width > 1 or rng.random() < 0.5
    choices = draws.integers(-1, width, 17, np.int32) if has_choices else None
    scales, expected = residues(columns).astype(float), lefts.astype(int)
    for row, own in enumerate(np.split(table.pairs, ends[1:-1]), 10):
        for i, j in own:
            if (choice := choices[i] if has_choices else 0) >= 0:
                term = lefts[i, :columns].astype(int) * rights[j, choice].astype(int) % primes
                expected[row, :columns] += term * scales.astype(int) % primes
    for kernel in KERNELS:
        sums = lefts.copy()
        kernel.add_split_products(sums, table, sums, rights, choices, scales, primes * 1.0)
        assert not ((sums.astype(int) - expected) % primes).any()
        assert (abs(sums) <= primes / 2 + 2).all()
    return ((expected - lefts.astype(int))[10:16, :columns] % primes).ravel().tolist()


@needs_compiled
@pytest.mark.parametrize(
    "change",
    [
        {"first": 3},
        {"first": -1},
        {"ends": [0, 2]},
        {"ends": [-1, 1]},
        {"pair": [3, 0]},
        {"pair": [0, -1]},
        {"choices": [1, 0, 0]},
        {"choices": [0]},
        {"columns": 2},
    ],
    ids=str,
)
def test_a_split_product_stays_inside_its_arrays(change):
    def add(first=2, ends=(0, 1), pair=(0, 1), choices=(0, 0, 0), columns=1):
        table = Splittings(first, np.array(ends), np.array([pair], np.int32))
        series, scales = np.ones((3, 1, STRIP), np.float32), np.ones((columns, STRIP))
        rest = np.array(choices, np.int32), scales, np.full(STRIP, 101.0)
        compiled.add_split_products(series, table, series, series, *rest)
        return series[:, 0, 0].tolist()

    assert add() == [1, 1, 2]
    with pytest.raises((IndexError, ValueError)):
        add(**change)


def all_sums(curves, degree):
    found = {(0,) * len(curves.grading)}
    for _ in range(degree):
        sums = (tuple(map(sum, zip(a, b))) for a, b in product(found, curves.generators))
        found |= {beta for beta in sums if curves.degree(beta) <= degree}
    return found


@seeded(12)
def test_a_listing_misses_no_wanted_class(rng):
    rank, count, degree = rng.randint(2, 5), rng.randint(0, 9), rng.randint(3, 8)
    draws = np.random.default_rng(rng.getrandbits(32))
    rows = np.column_stack([draws.integers(1, 4, 7), draws.integers(-2, 3, (7, rank - 1))])
    curves = Curves(tuple(set(map(tuple, rows.tolist()))), (1,) + (0,) * (rank - 1))
    tolerated = draws.random((count, count)) < 0.4
    np.fill_diagonal(tolerated, tolerated.any(axis=0) | tolerated.any(axis=1))
    signs = Signs(draws.integers(-1, 3, (rank, count)), draws.integers(0, 3, count), tolerated)

    def is_wanted(beta):
        negative = np.flatnonzero(beta @ signs.forms + signs.offsets < 0)
        return not len(negative) or (len(negative) < 3 and tolerated[negative[0], negative[-1]])

    expected = sorted(filter(is_wanted, all_sums(curves, degree)))
    assert sorted(map(tuple, curves.up_to(degree, signs).tolist())) == expected
    with without_compiler():
        assert sorted(map(tuple, curves.up_to(degree, signs).tolist())) == expected
    return [any(beta) for beta in expected]


@seeded(8)
def test_the_parts_of_several_classes(rng):
    curves = random_curves(rng)
    classes = all_sums(curves, 9)
    tops = rng.choices(sorted(classes), k=4) + [(5,) + (7,) * (len(curves.grading) - 1)]
    differences = ((b, tuple(np.subtract(top, b).tolist())) for b, top in product(classes, tops))
    expected = sorted({beta for beta, rest in differences if rest in classes})
    assert sorted(map(tuple, below_any(curves, np.array(tops)).tolist())) == expected
    assert sorted({tuple(b) for top in tops for b in below(curves, top).tolist()}) == expected
    return [any(beta) for beta in expected]


@each_kernel
def test_tuples_and_rows(kernel):
    vectors = [(0, -1, 2**62), (300, -(2**63), 7)]
    assert kernel.tuples_of(kernel.rows_of(vectors, 3)) == vectors
    assert kernel.rows_of([], 3).shape == (0, 3)
    with pytest.raises(ValueError):
        kernel.rows_of([(1, 2), (3, 4, 5)], 3)
    with pytest.raises(OverflowError):
        kernel.rows_of([(2**63,)], 1)


@each_kernel
def test_pairs(kernel):
    inner = []
    assert kernel.pairs_of([(1, 2), 3], [4, inner]) == [((1, 2), 4), (3, inner)]
    assert gc.is_tracked(kernel.pairs_of([1], [inner])[0])
    with pytest.raises(ValueError):
        kernel.pairs_of([1, 2], [3])


SUPPORT, PRIMES, ONE = Support(np.array([1, 1]), 4, 4), np.array([101]), np.ones((1, 1))


@each_kernel
@pytest.mark.parametrize("beta", [(5, 0), (-1, 0), (1, -1), (3, -2), (2**40, 1 - 2**40)])
def test_a_class_that_could_overflow_is_refused(kernel, beta):
    with pytest.raises(ValueError, match="outside the support"):
        kernel.Ring(PRIMES, SUPPORT, Team("a test")).series(np.array([beta]), ONE)


@each_kernel
@pytest.mark.parametrize(
    ("primes", "support", "error"),
    [
        ([3], SUPPORT, ValueError),
        ([2**24 + 43], SUPPORT, ValueError),
        ([], SUPPORT, ValueError),
        ([101], SUPPORT._replace(degree=-1), ValueError),
        ([101], SUPPORT._replace(largest=2**31), OverflowError),
        ([101], SUPPORT._replace(grading=np.array([2**61, 1])), OverflowError),
    ],
)
def test_a_ring_that_could_overflow_is_refused(kernel, primes, support, error):
    with pytest.raises(error):
        kernel.Ring(np.array(primes, int), support, Team("a test"))


@needs_compiled
def test_misuse_of_the_compiled_kernel_is_an_error():
    ring, other = (compiled.Ring(PRIMES, SUPPORT, Team("a test")) for _ in range(2))
    x, form = ring.series(np.array([[1, 0]]), ONE), np.ones((1, 2), int)
    for error, call in [
        (ValueError, lambda: ring.series(np.array([[1, 0]]), 102 * ONE)),
        (ValueError, lambda: ring.series(np.array([[1, 0]]), np.nan * ONE)),
        (ValueError, lambda: ring.series(np.array([[1, 0, 0]]), ONE)),
        (ValueError, lambda: ring.series(np.array([[1, 0], [0, 1]]), ONE)),
        (ValueError, lambda: other.inverse(x)),
        (ValueError, lambda: ring.inverse(None)),
        (ValueError, lambda: ring.peeling([x], [x, x], form)),
        (OverflowError, lambda: ring.peeling([x], [x], 2**31 * form)),
        (ValueError, lambda: ring.peeling([x], [x], form).layer(5)),
        (ValueError, lambda: ring.peeling([x], [x], form).subtract(1, 3)),
        (IndexError, lambda: compiled.splittings(form, 0, 1, np.array([[0, 1, 0, 2]]))),
        (IndexError, lambda: compiled.table_products(PRIMES, ONE, np.zeros(1, int), -form[:, :1])),
    ]:
        with pytest.raises(error):
            call()


@needs_compiled
@pytest.mark.parametrize(
    ("name", "algebra"),
    [*product(GEOMETRIES, ["sparse"]), *product(["P11222", "ks_h5_113", "cicy4_h6"], ["listed"])],
)
def test_the_twin_gives_the_same_invariants_with_one_warning(name, algebra):
    entry, arguments = geometry(name)
    degree = min(entry["degree"], 7)
    with in_algebra("sparse"):
        expected = compute_gv(**arguments, max_deg=degree), compute_gw(**arguments, max_deg=2)
    with in_algebra(algebra), without_compiler() as caught:
        found = compute_gv(**arguments, max_deg=degree), compute_gw(**arguments, max_deg=2)
        assert not backend.is_compiled()
    assert found == expected and all(found)
    assert ["install a C compiler" in str(own.message) for own in caught] == [True]


@pytest.mark.parametrize("count", [1, 3])
def test_the_curves_at_picard_rank_214(count):
    arguments, known = rank_214()
    assert dict(compute_gv(**arguments, threads=count)) == known.values


@needs_compiled
@pytest.mark.parametrize(("name", "count"), [("ks_h9", 2), ("ks_h9", 5), ("ks_h8_134", 1)])
def test_degree_20_has_the_recorded_checksum(name, count, monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: count)  # however few the cores are
    entry, arguments = geometry(name)
    found = compute_gv(**arguments, max_deg=entry["deep"]["degree"])
    assert list(checksum(dict(found)).values()) == [entry["deep"][k] for k in ("count", "checksum")]
