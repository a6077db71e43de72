"""
The timed computations. ``python -m benchmarks.cases NAME`` runs one, in a process of its own.

It prints two lines of JSON: the seconds without imports and the peak memory, and the values.
"""

from __future__ import annotations

import json
import os
import re
import resource
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import suppress
from importlib import import_module
from itertools import cycle, islice, permutations
from multiprocessing import get_context
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from .formulas import configuration
from .published import rank_214, read_geometry
from .values import Key, Label, encoded, terms

#: Numbers or polynomials with their labels. A generator is read only after the clock has stopped.
Results = Iterable[tuple[Label, object]]
Work = Callable[[], Results]
#: At these torus weights the generic terms are compared with the linear system's.
WEIGHTS = [2, 13, 97, 701, 5003]
TABLE_5_1 = range(6, 11)
#: The geometries of a scan take turns, each with its degree.
SCANNED = [("P11222", 6), ("P112812", 5), ("tetraquadric", 3), ("ks_h5_113", 4), ("ks_h7", 3)]
#: Manifolds as text, by Picard rank and kind.
TEXTS = {
    "weights_2": "X_{18}(1,1,1,6,9)",
    "weights_3": r"\mathbb{P}^4_{(1,1,2,8,12)}[24]",
    "weights_4": "22 2 2 2 5 11",
    "weights_5": "P(1,2,3,4,6)",
    "configuration_5": "{{1,1,1},{1,1,1},{1,1,1},{1,1,1},{1,1,1}}",
}


def cygv(summands: list[int], degree: int) -> Work:
    """Instanton numbers of a complete intersection threefold."""
    from math import prod

    from cygv import compute_gv

    n = len(summands) + 3
    ends = [sum(summands[:k]) for k in range(len(summands) + 1)]
    partition = [list(range(a, b)) for a, b in zip(ends, ends[1:])] if summands[1:] else None
    arguments = ([[1]], [1], [[1] * (n + 1)], {(0, 0, 0): prod(summands)})
    return lambda: sorted(compute_gv(*arguments, max_deg=degree, nefpart=partition))


def file_arguments(name: str) -> dict[str, object]:
    entry = read_geometry(name)
    arguments = {key: entry[key] for key in ("generators", "grading_vector", "q", "nefpart")}
    return {**arguments, "intnums": {tuple(row[:3]): row[3] for row in entry["intnums"]}}


def from_file(package: str, name: str, degree: int, **options: int) -> Work:
    """``compute_gv`` of either package."""
    compute_gv, arguments = import_module(package).compute_gv, file_arguments(name)
    return lambda: compute_gv(**arguments, max_deg=degree, **options)


def at_rank_214(package: str) -> Work:
    """Some chosen curves, by either package."""
    compute_gv, (arguments, _) = import_module(package).compute_gv, rank_214()
    return lambda: compute_gv(**arguments)


def scan(package: str, count: int) -> Work:
    """Many calls on small geometries, by either package."""
    compute_gv = import_module(package).compute_gv
    calls = [{**file_arguments(name), "max_deg": degree} for name, degree in SCANNED]
    return lambda: [
        ((k, beta), n)
        for k, arguments in enumerate(islice(cycle(calls), count))
        for beta, n in compute_gv(**arguments)
    ]


def from_text(name: str, degree: int) -> Work:
    """From the text of a manifold to its invariants."""
    from sage_eulerdata import CalabiYau

    return lambda: CalabiYau(TEXTS[name]).gopakumar_vafa(degree).items()


def cygv_from_text(name: str, degree: int) -> Work:
    """The same by cygv, from our charges and intersection numbers and Sage's Hilbert basis."""
    from sage_eulerdata import CalabiYau

    # isort: split
    from cygv import compute_gv

    manifold = CalabiYau(TEXTS[name])
    generators = [list(map(int, beta)) for beta in manifold.mori_cone().Hilbert_basis()]
    charges = [list(map(int, row)) for row in manifold.charges()]
    numbers = {
        (a - 1, b - 1, c - 1): int(n) for (a, b, c), n in manifold.intersection_form().items()
    }
    count = len(charges[0]) - len(charges) - 3  # the configuration's equations take turns
    parts = [list(range(k, len(charges[0]), count)) for k in range(count)] if count > 1 else None
    grading = list(map(int, manifold.grading()))
    return lambda: compute_gv(generators, grading, charges, numbers, degree, nefpart=parts)


def first_call() -> Work:
    """The import without Sage, and the quintic to degree 2."""
    sys.modules.update(dict.fromkeys(["sage", "cysignals"]))
    arguments = [[1]], [1], [[1] * 5], {(0, 0, 0): 5}
    return lambda: import_module("sage_eulerdata").compute_gv(*arguments, max_deg=2)


def of_configuration(route: str, degree: int) -> Work:
    """The threefold of twelve factors, by ``compute_gv`` of either package or by Euler data."""
    if route != "EulerData":
        compute_gv, arguments = import_module(route).compute_gv, configuration.arguments()
        return lambda: compute_gv(**arguments, max_deg=degree)
    from sage_eulerdata import ConcavexBundle, EulerData

    target = " x ".join(f"P{n}" for n in configuration.DIMENSIONS)
    equations = configuration.degrees()
    return lambda: EulerData(ConcavexBundle(target, equations)).instanton_numbers(degree).items()


def bicubic_class(route: str, d: int) -> Work:
    """The Gromov-Witten invariant of the class `(d, d)`."""
    from sage_eulerdata import StableMaps, compute_gw

    if route == "StableMaps":
        return lambda: [((), StableMaps("P2 x P2", (d, d)).euler_class("O(3,3)").integral())]
    arguments = file_arguments("bicubic")
    return lambda: [((), dict(compute_gw(**arguments, target_points=[[d, d]]))[d, d])]


def switch_off(special_cases: str) -> None:
    """Leave the work of some engines or shortcuts to the general code."""
    from sage_eulerdata.engines.slope_zero import layouts, problem, problems
    from sage_eulerdata.geometry.space import Space
    from sage_eulerdata.invariants import table

    shortcuts = {
        "dense": patch.object(problem, "cheapest_layout", lambda *arguments: None),
        "listed": patch.object(layouts, "class_list", lambda *arguments: None),
        "toric": patch.object(Space, "is_abelian", False),
        "configuration": patch.object(problems, "is_configuration", lambda bundle: False),
    }
    for name in special_cases.split("+"):
        if name in shortcuts:
            shortcuts[name].start()
        else:
            table.ENGINES.remove(getattr(table, name))


def without_checks(name: str, degree: int) -> Work:
    """Our ``compute_gv``, with its checks on the data switched off."""
    from sage_eulerdata.calabi_yau import functions
    from sage_eulerdata.engines.slope_zero import witness

    def nothing(*arguments: object, **options: object) -> None:
        return None

    no_audit = SimpleNamespace(check_classes=nothing, warn=nothing, has_seen_classes=True)
    patch.object(functions, "Audit", lambda *arguments: no_audit).start()
    patch.object(witness, "has_witness", nothing).start()
    return from_file("sage_eulerdata", name, degree)


def singular(degree: int) -> Work:
    """``rationalCurve`` of schubert.lib, timed by Singular itself, after it has loaded."""

    def work() -> Results:
        script = (
            'LIB "schubert.lib"; ring r = 0, x, dp; system("--ticks-per-sec", 1000); '
            f"int start = rtimer; rationalCurve({degree}); rtimer - start; quit;"
        )
        output = subprocess.run(["Singular", "-q"], input=script, capture_output=True, text=True)
        value, ticks = re.findall(r"^[\d/]+$", output.stdout, re.MULTILINE)
        OWN_CLOCK.append(int(ticks) / 1000)
        return [(degree, value)]

    return work


OWN_CLOCK: list[float] = []


def ours(name: str, *numbers: int | str) -> Work:
    """A computation of this package."""
    from sage_eulerdata import (
        CalabiYau,
        ConcavexBundle,
        EulerData,
        MultiplicativeClass,
        StableMaps,
        Target,
    )

    # isort: split
    from sage.combinat.permutation import Permutation
    from sage.matrix.constructor import matrix
    from sage.rings.rational_field import QQ

    def data(n: int, *summands: int, b: str = "euler") -> EulerData:
        return EulerData(ConcavexBundle(n, summands), b)

    def threefold(degree: int, *summands: int) -> Results:
        n = sum(map(abs, summands)) - 1
        return data(n, *summands).instanton_numbers(degree).items()

    def parallel(degree: int, jobs: int) -> Results:
        with ProcessPoolExecutor(jobs, get_context("fork")) as pool:
            return data(4, 5).instanton_numbers(degree, executor=pool).items()

    def table(algorithm: str) -> Results:
        rows = ((k, data(4, k, b="chern").intersection_numbers(3, algorithm)) for k in TABLE_5_1)
        return [((k, d), value) for k, row in rows for d, value in row.items()]

    def curves(n: int, degree: int) -> Results:
        space = StableMaps(n, degree)
        return [((), space.integrate(space.incidence(2) ** space.dimension()))]

    def generic_terms() -> Results:
        quintic = data(4, 5)
        found = [(d, term) for d in range(1, 6) if (term := quintic[d])]
        return ((d, term.specialize(WEIGHTS).lift()) for d, term in found)

    def special_terms() -> Results:
        quintic = EulerData(ConcavexBundle(4, [5]), weights=WEIGHTS)
        return [(d, quintic.term(d, "linear_system").lift()) for d in range(1, 6)]

    def instantons(
        target: str, bundle: str, degree: int, executor: Executor | None = None
    ) -> Results:
        return (
            EulerData(ConcavexBundle(target, bundle))
            .instanton_numbers(degree, executor=executor)
            .items()
        )

    def in_genera(manifold: str, degree: int, genus: range | str) -> Results:
        found = CalabiYau(manifold).gopakumar_vafa(degree, genus=genus)
        return (((g, beta), n) for g, own in found.items() for beta, n in own.items())

    def genus_one(target: str, bundle: str, degree: int, algorithm: str | None = None) -> Results:
        own = EulerData(ConcavexBundle(target, bundle))
        return own.instanton_numbers(degree, genus=1, algorithm=algorithm).items()

    def parallel_bicubic(degree: int, jobs: int) -> Results:
        with ProcessPoolExecutor(jobs, get_context("fork")) as pool:
            return instantons("P2 x P2", "O(3,3)", degree, pool)

    def listing(target: str, bundle: str, b: str, degree: int) -> Results:
        return EulerData(ConcavexBundle(target, bundle), b).intersection_numbers(degree).items()

    def local_curve(degree: int) -> Results:
        space, b = StableMaps(1, degree), MultiplicativeClass
        normal = space.multiplicative_class([1], b.segre(1))
        return [((), space.integrate(normal * space.multiplicative_class([-3], b.chern(-1))))]

    def meeting(target: str, beta: int | Key, *classes: tuple[str, int], genus: int = 0) -> Results:
        space = StableMaps(target, beta, genus=genus)
        return [((), space.integrate(space.prod(space.incidence(a) ** k for a, k in classes)))]

    def products(target: str) -> Results:
        basis = Target(target).quantum_cohomology().basis()
        found = [(a, b, a * b) for a in basis for b in basis]
        rows = int(re.findall(r"\d+", target)[0])

        def shape(element: object) -> Key:
            parts = re.findall(r"\d+", str(element).partition("sigma")[2])
            return (*map(int, parts), *[0] * (rows - len(parts)))

        return (
            ((shape(a), shape(b), shape(c)), coefficient)
            for a, b, product in found
            for c, coefficient in zip(basis, product.coefficients())
            if coefficient
        )

    def flag_products(n: int) -> Results:
        target, labels = Target(f"Fl({n})"), list(permutations(range(1, n + 1)))
        ring = target.quantum_cohomology()
        classes = {w: ring(target.schubert_class(Permutation(list(w)))) for w in labels}
        found = {(u, v): classes[u] * classes[v] for u in labels for v in labels}

        def in_schubert_classes() -> Results:
            rows = matrix(QQ, [own.coefficients() for own in classes.values()]).inverse().rows()
            expansions = [row.dict() for row in rows]
            for pair, product in found.items():
                total = Counter()
                for i, coefficient in product._terms.items():  # coefficients() would take minutes
                    for k, factor in expansions[i].items():
                        total[k] += coefficient.numerator() * factor
                yield from (((pair, labels[k]), own) for k, own in total.items())

        return in_schubert_classes()

    computations: dict[str, Callable[..., Results]] = {
        "threefold": threefold,
        "parallel": parallel,
        "quintic_number": lambda d: [(d, data(4, 5).intersection_number(d))],
        "chern": lambda k, degree: data(4, k, b="chern").intersection_numbers(degree).items(),
        "table": lambda: table("mirror"),
        "table_linear": lambda: table("linear_system"),
        "generic_terms": generic_terms,
        "special_terms": special_terms,
        "generic_linear": lambda: [(3, data(2, -3).term(3, "linear_system").lift())],
        "generic_mirror": lambda: [(3, data(2, -3)[3].lift())],
        "curves": curves,
        "todd": lambda degree: data(4, 5, b="todd").intersection_numbers(degree).items(),
        "chern_numbers": lambda *how: StableMaps(4, 3).chern_numbers([5], *how).items(),
        "fourfold": lambda degree: data(5, 6).instanton_numbers(degree, [2]).items(),
        "lines": lambda n: [((), data(n, 2 * n - 3).intersection_number(1))],
        "local_curve": local_curve,
        "numbers": listing,
        "instantons": instantons,
        "parallel_bicubic": parallel_bicubic,
        "flag_cubics": lambda: meeting("Fl(1,3;4)", (3, 0), ("H1^2", 9), ("H1^3", 1)),
        "bidegree": lambda d: meeting("P1 x P1", (d, d), ("pt", 4 * d - 1)),
        "grassmannian_curves": lambda d: meeting("Gr(2,4)", d, ("sigma[2]", 4 * d + 1)),
        "severi": lambda g, d: meeting("P2", d, ("pt", 3 * d + g - 1), genus=g),
        "elliptic": lambda d: meeting("Gr(2,4)", d, ("pt", 4 * d // 3), genus=1),
        "quintic_genera": lambda g, degree: in_genera("quintic", degree, range(g + 1)),
        "all_genera": lambda surface, degree: in_genera(f"local {surface}", degree, "all"),
        "genus_one": genus_one,
        "vertex": lambda g, degree: data(2, -3).instanton_numbers(degree, genus="all")[g].items(),
        "local_plane": lambda g, degree: data(2, -3).instanton_numbers(degree, genus=g).items(),
        "products": products,
        "flag_products": flag_products,
        "period": lambda degree: enumerate(Target("Gr(2,5)").quantum_period(degree).list()),
        "septic": lambda degree: data(6, 7).instanton_numbers(degree, [2, 2]).items(),
    }
    return lambda: computations[name](*numbers)


def parsed(case: str) -> tuple[str, list[int | str]]:
    """Return the name and the arguments of a case written as ``name:argument:argument...``."""
    name, *rest = case.split(":")
    return name, [int(word) if word.lstrip("-").isdigit() else word for word in rest]


def own_peak() -> int:
    """Return the most kilobytes held. On Linux, ``getrusage`` would count the parent's too."""
    with suppress(OSError):
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main(case: str) -> None:
    """Run a case and print its measurement."""
    name, numbers = parsed(case)
    if name == "without":
        switch_off(str(numbers[0]))
        name, numbers = str(numbers[1]), numbers[2:]
    if name in ("configuration", "bicubic_class"):
        work = (of_configuration if name == "configuration" else bicubic_class)(*numbers)
    elif name in ("rank214", "scan", "import"):
        work = {"rank214": at_rank_214, "scan": scan, "import": first_call}[name](*numbers)
    elif name in ("text", "cygv_text"):
        work = (from_text if name == "text" else cygv_from_text)(*numbers)
    elif name == "threads":
        work = from_file("sage_eulerdata", *numbers[:2], threads=numbers[2])
    elif name == "cygv":
        work = cygv(numbers[1:], numbers[0])
    elif name == "unchecked_file":
        work = without_checks(*numbers)
    elif name.endswith("file"):
        work = from_file("cygv" if name == "cygv_file" else "sage_eulerdata", *numbers)
    else:
        work = singular(*numbers) if name == "singular" else ours(name, *numbers)
    if hasattr(os, "sched_setaffinity"):
        cores, is_parallel = (
            sorted(os.sched_getaffinity(0)),
            name.startswith(("parallel", "threads")),
        )
        os.sched_setaffinity(0, cores[-numbers[-1] :] if is_parallel else cores[-1:])
    start = time.perf_counter()
    results = work()
    seconds = time.perf_counter() - start
    peak = max(own_peak(), resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
    sys.set_int_max_str_digits(0)
    values = encoded(dict(term for result in results for term in terms(*result)))
    seconds = (OWN_CLOCK or [seconds])[0]
    print(json.dumps([seconds, peak / 1024]), json.dumps(values), sep="\n")


if __name__ == "__main__":
    main(sys.argv[1])
