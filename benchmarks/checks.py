"""The untimed checks of each case. None of them runs the engine that the case times."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import cycle, islice
from operator import mul

from . import measurement, published
from .cases import SCANNED, TABLE_5_1, parsed
from .comparison import Check
from .formulas import (
    bicubic,
    classical,
    cycles,
    monk,
    one_parameter,
    severi,
    tetraquadric,
    tree_sum,
    vertex,
)
from .values import Key, Values

_SPACES = {"P4": ((1, 5),), "P1xP1": ((1, 2),) * 2, "P1xP2": ((1, 2), (1, 3)), "Gr(2,4)": ((2, 4),)}
_CLASSES = {"chern": tree_sum.chern, "todd": tree_sum.todd}


def _published(known: published.Known) -> Check:
    return Check(f"tests/data ({known.source})", lambda: known.values, is_partial=True)


def _first_degrees(degree: int, file: str, **fields: object) -> Check:
    source, values = published.find(file, "instanton_numbers", **fields)
    return _published(published.Known(source, {d: n for d, n in values.items() if d[0] <= degree}))


def _engine(name: str, case: str) -> Check:
    return Check(name, lambda: measurement.run_once(case).values)


def _number(source: str, value: Callable[[], Fraction | int], is_modular: bool = False) -> Check:
    return Check(source, lambda: {(): value()}, is_modular=is_modular)


@cache
def _instanton_numbers(weights: Key, summands: Key, degree: int, squares: int) -> Values:
    periods = one_parameter.complete_intersection(weights, summands, degree)
    return one_parameter.instanton_numbers(periods, squares)


def _periods(weights: Sequence[int], summands: Key, degree: int, squares: int = 0) -> Check:
    expected = partial(_instanton_numbers, tuple(weights), summands, degree, squares)
    return Check("the periods", expected, is_modular=True)


def _of_periods(periods: Callable[[], one_parameter.Periods]) -> Check:
    return Check("the periods", lambda: one_parameter.instanton_numbers(periods()), is_modular=True)


def _grassmannian(k: int, n: int, bundle: one_parameter.Lines, degree: int) -> Check:
    return _of_periods(partial(one_parameter.grassmannian_threefold, k, n, bundle, degree))


def _bicubic(degree: int) -> Check:
    return Check("the periods", partial(bicubic.instanton_numbers, degree), is_modular=True)


def _bicubic_class(d: int) -> Fraction:
    counts = bicubic.instanton_numbers(2 * d)
    return sum(Fraction(counts[d // k, d // k], k**3) for k in range(1, d + 1) if d % k == 0)


def _trees(space: str, line: Key, b: str, degree: int) -> Check:
    expected = partial(tree_sum.class_integrals, _SPACES[space], line, _CLASSES[b], degree)
    return Check("the tree sum", expected, is_modular=True)


def _cycles(k: int, n: int, degree: int) -> Check:
    return _number("the tree sum", partial(tree_sum.curves_meeting_cycles, k, n, degree), True)


def _points(form: Sequence[Key], anticanonical: Key, beta: Key) -> Check:
    count = partial(classical.curves_through_points, form, anticanonical, beta)
    return _number("Kontsevich's recursion", count)


def _quintic_number(d: int) -> Check:
    source, counts = published.find("values", "instanton_numbers", n=4, bundle=[5])
    value = sum(counts[(d // k,)] / k**3 for k in range(1, d + 1) if d % k == 0)
    return _published(published.Known(source, {(d,): value}))


def _deep(name: str, degree: int) -> list[Check]:
    deep = published.read_geometry(name).get("deep")
    if not deep or deep["degree"] != degree:
        return []
    expected = {(0,): deep["count"], (1,): deep["checksum"]}
    return [
        Check(f"the checksum of {deep['source']}", lambda: expected, summary=published.checksum)
    ]


def _scan(count: int) -> Values:
    values = {}
    for k, (name, degree) in enumerate(islice(cycle(SCANNED), count)):
        grading = published.read_geometry(name)["grading_vector"]
        known = published.of_geometry(name).values.items()
        values |= {(k, *beta): n for beta, n in known if sum(map(mul, grading, beta)) <= degree}
    return values


def _elliptic_on_quintic(degree: int) -> Values:
    found = measurement.run_once(f"genus_one:P4:O(5):{degree}:localization").values
    return {(1, *d): n for d, n in found.items()}


def _elliptic_on_tetraquadric(degree: int) -> Values:
    rational = measurement.run_once(f"instantons:P1xP1xP1xP1:O(2,2,2,2):{degree}").values
    return tetraquadric.elliptic_curves(degree, rational)


def _table() -> Check:
    rows = {k: published.find("values", "chern", n=4, bundle=[k]) for k in TABLE_5_1}
    values = {(k, d, (k - 5) * d): v for k, row in rows.items() for (d,), v in row.values.items()}
    return Check(f"tests/data ({rows[6].source})", lambda: values)


def checks_of(case: str) -> list[Check]:
    """Return the checks of a case. They compute nothing until they are applied."""
    name, arguments = parsed(case)
    match name, *arguments:
        case ("threefold" | "cygv", degree, *summands):
            return [_periods([1] * sum(map(abs, summands)), tuple(summands), degree)]
        case ("without", _, *rest):
            return checks_of(":".join(map(str, rest)))
        case ("configuration", "EulerData" | "sage_eulerdata", degree):
            return [_engine("cygv", f"configuration:cygv:{degree}")]
        case ("text", manifold, degree):
            return [_engine("cygv", f"cygv_text:{manifold}:{degree}")]
        case ("bicubic_class", _, d):
            return [_number("the periods", partial(_bicubic_class, d), is_modular=True)]
        case ("period", degree):
            return [Check("the closed formula", partial(classical.period_of_gr_2_5, degree))]
        case ("parallel", degree, _):
            return checks_of(f"threefold:{degree}:5")
        case ("quintic_number" | "singular", d):
            return [_quintic_number(d)]
        case ("fourfold", degree):
            known = _first_degrees(degree, "values", n=5, bundle=[6])
            return [_periods([1] * 6, (6,), degree, squares=1), known]
        case ("septic", degree):
            return [_periods([1] * 7, (7,), degree, squares=2)]
        case ("instantons", "P(1,1,1,2,5)", "O(10)", degree):
            return [_periods([1, 1, 1, 2, 5], (10,), degree)]
        case ("instantons", "Gr(2,7)", "O(1)^7", degree):
            known = _first_degrees(degree, "targets", bundle=" + ".join(["O(1)"] * 7))
            return [_grassmannian(2, 7, {(1, 1): 7}, degree), known]
        case ("instantons", "Gr(3,6)", "O(1)^6", degree):
            return [_grassmannian(3, 6, {(1, 1, 1): 6}, degree)]
        case ("instantons", "Gr(2,5)", "wedge(2,Q)(1)", degree):
            # On the dual Grassmannian, Q is dual(S).
            known = _first_degrees(degree, "targets", bundle="wedge(2, Q)(1)")
            return [_grassmannian(3, 5, {(2, 2, 1): 1, (2, 1, 2): 1, (1, 2, 2): 1}, degree), known]
        case (
            ("instantons", "P2xP2", "O(3,3)", degree)
            | ("parallel_bicubic", degree, _)
            | ("file" | "cygv_file" | "unchecked_file", "bicubic", degree)
        ):
            return [_bicubic(degree)]
        case ("file" | "cygv_file" | "unchecked_file" | "threads", geometry, degree, *_):
            return [_published(published.of_geometry(geometry)), *_deep(geometry, degree)]
        case ("rank214", _):
            return [_published(published.rank_214()[1])]
        case ("scan", _, count):
            return [Check("tests/data", partial(_scan, count))]
        case ("import",):
            return checks_of("threefold:2:5")
        case ("chern", k, degree):
            return [_trees("P4", (k,), "chern", degree)]
        case ("todd", degree):
            return [_trees("P4", (5,), "todd", degree)]
        case ("numbers", space, bundle, b, degree) if space in _SPACES and b in _CLASSES:
            return [_trees(space, tuple(map(int, bundle[2:-1].split(","))), b, degree)]
        case ("table" | "table_linear",):
            return [_table()]
        case ("generic_terms",):
            return [_engine("the linear system, at numerical weights", "special_terms")]
        case ("generic_linear",):
            return [_engine("the equivariant mirror transformation", "generic_mirror")]
        case ("chern_numbers",):
            return [_engine("the graph sum", "chern_numbers:graph_sum")]
        case ("curves", 2, d):
            return [_points([(1,)], (3,), (d,))]
        case ("bidegree", d):
            return [_points([(0, 1), (1, 0)], (2, 2), (d, d))]
        case ("curves", n, d):
            return [_cycles(1, n + 1, d)]
        case ("grassmannian_curves", d):
            return [_cycles(2, 4, d)]
        case ("severi", g, d):
            return [_number("the Caporaso-Harris recursion", partial(severi.plane_curves, d, g))]
        case ("elliptic", d):
            count = partial(cycles.elliptic_curves_through_points, 2, 4, d)
            return [_number("the sum over cycles", count, is_modular=True)]
        case ("local_plane", g, degree):
            known = _published(published.local_plane(g, degree))
            return (
                [known] if degree <= 10 else [known, _engine("the vertex", f"vertex:{g}:{degree}")]
            )
        case ("all_genera", surface, degree):
            expected = partial(vertex.free_energy, surface, degree)
            summary = partial(vertex.from_invariants, degree)
            return [Check("the free energy", expected, is_modular=True, summary=summary)]
        case ("genus_one", "P1xP1xP1xP1", "O(2,2,2,2)", degree):
            sums = partial(_elliptic_on_tetraquadric, degree)
            return [Check("the sums by degree", sums, summary=tetraquadric.by_degree)]
        case ("genus_one", *_):
            return [_engine("wall-crossing", f"{case}:localization")]
        case ("quintic_genera", g, degree):
            lowest = Check("wall-crossing", partial(_elliptic_on_quintic, degree), is_partial=True)
            return [_published(published.quintic(g, degree)), lowest]
        case ("instantons", "OG(5,10)", "O(1)^6+O(2)", degree):
            periods = partial(one_parameter.spinor_threefold, degree)
            return [_of_periods(periods)]
        case ("flag_cubics",):
            return [_published(published.find("targets", "integrals", target="Fl(1,3;4)"))]
        case ("lines", n):
            return [_number("the closed formula", partial(classical.lines_on_hypersurface, n))]
        case ("local_curve", d):
            return [_number("the closed formula", partial(classical.local_curve, 2, d))]
        case ("flag_products", n):
            return [Check("the quantum Monk rule", partial(monk.quantum_products, n))]
        case ("products", target) if target.startswith("Gr("):
            k, n = map(int, target[3:-1].split(","))
            return [Check("Schur polynomials", partial(classical.quantum_products, k, n))]
    return []
