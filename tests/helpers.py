"""Known values, seeded random input, and spies on the engines."""

import ast
import json
import operator
from contextlib import contextmanager
from functools import wraps

import numpy as np
import pytest
from sage.rings.rational_field import QQ
from samples import DATA, mostly_nonzero

from sage_eulerdata import ConcavexBundle, MultiplicativeClass, Target
from sage_eulerdata.engines.anomaly.problem import AnomalyProblem
from sage_eulerdata.engines.fano_period.engine import FanoPeriod
from sage_eulerdata.engines.graph_sum import engine as graph_sum
from sage_eulerdata.engines.localization.problem import LocalizationProblem
from sage_eulerdata.engines.mirror.transformation import Transformation
from sage_eulerdata.engines.projective.birkhoff import BirkhoffProblem
from sage_eulerdata.engines.projective.lines import Lines
from sage_eulerdata.engines.slope_zero.problem import Problem
from sage_eulerdata.engines.vertex.problem import VertexProblem
from sage_eulerdata.euler_data.equivariant_mirror import EulerTerms
from sage_eulerdata.euler_data.solver import LinearSolver
from sage_eulerdata.invariants import table
from sage_eulerdata.invariants.prime_supply import PrimeSupply
from sage_eulerdata.theory.reconstruction import Reconstruction

KNOWN = json.loads((DATA / "known_values.json").read_text())
KNOWN_TARGETS = json.loads((DATA / "known_targets.json").read_text())
KNOWN_GENUS = json.loads((DATA / "known_genus.json").read_text())


def bundle_of(entry):
    return ConcavexBundle(entry["n"], entry["bundle"])


def rationals(entry):
    return {d: QQ(value) for d, value in enumerate(entry["values"], 1)}


def entry_id(entry):
    return f"P{entry['n']}-{entry.get('bundle') or entry['integrand']}"


def random_bundle(rng, n, split=False, size=3):
    options = [f"O({k})" for k in range(-size, size + 1) if k]
    if not split:
        options += ["T", "Omega", "T(-1)", "T(1)", "T(-3)", "Omega(-1)", "Omega(3)"]
        options += ["Omega(2)"] if n > 1 else []
    return ConcavexBundle(n, rng.choices(options, k=rng.randint(1, size)))


def random_class(rng):
    b = MultiplicativeClass
    coefficients = [rng.randint(1, 3), *(QQ((rng.randint(-3, 3), 2)) for _ in range(3))]
    return rng.choice(
        [
            b.chern(),
            b.chern(-2),
            b.todd(),
            b.segre("y"),
            b.a_hat(1),
            b.l_class(),
            b.chi_y(),
            b.from_series(coefficients),
            b.from_series("1 + a*t - t^2", 1),
            b.from_series("(a + t)/(2 - t)", "x"),
            b.from_series("t + 2*t^2"),
            b.chern("x") * b.todd("y"),
            b.chern("x") * b.segre("2*x"),
            b.euler() * b.chern(),
        ]
    )


def target_of(entry):
    target = entry["target"]
    return Target(target) if isinstance(target, str) else Target.toric(**target)


def target_id(entry):
    target = entry["target"] if isinstance(entry["target"], str) else "toric"
    return entry.get("name") or f"{target}-{entry.get('bundle') or entry.get('integrand')}"


def integrand_of(text, target, space):
    names = {"H": target.H, "D": target.divisor, "sigma": target.schubert_class}
    names |= {"ev": space.ev, "psi": space.psi, "incidence": space.incidence}
    names |= {"euler": space.euler_class, "chern": space.chern_class, "hodge": space.hodge_class}
    operators = {ast.Mult: operator.mul, ast.Pow: operator.pow}

    def value(node):
        if isinstance(node, ast.BinOp):
            return operators[type(node.op)](value(node.left), value(node.right))
        if isinstance(node, ast.Call):
            return names[node.func.id](*map(value, node.args))
        return target.point_class() if isinstance(node, ast.Name) else ast.literal_eval(node)

    return value(ast.parse(text.replace("^", "**"), mode="eval").body)


def on_points(manifold, values):
    """Return the values that are not 0, with each class as its degrees against the points."""
    charges = np.array(manifold.charges().rows(), int)
    return {tuple((np.array(b, ndmin=1) @ charges).tolist()): n for b, n in values.items() if n}


def key_of(beta):
    return tuple(beta) if beta[1:] else beta[0]


SMOOTH_TARGETS = ["P1 x P1", "P1 x P2", "F1", "F2", "F3", "Gr(2,4)", "Fl(1,2;3)", "P1 x P1 x P1"]


def random_target_bundle(rng, target, size=2):
    """Return a concavex bundle on a target whose Picard generators are nef."""

    def twist(sign, lowest):
        degrees = [sign * rng.randint(lowest, 2) for _ in range(target.picard_rank())]
        return f"({','.join(map(str, degrees))})"

    options = ["O" + twist(sign, lowest) for sign in (1, -1) for lowest in (0, 1)]
    if str(target).startswith("Gr"):
        options += ["dual(S)", "Q", "S", "Q(1)", "S(-1)", "sym(2, dual(S))", "T", "Omega"]
    elif str(target).startswith("Fl"):
        options += ["dual(S2)", "Q1", "S2" + twist(-1, 0), "T"]
    elif str(target).startswith("P"):
        options += ["T", "Omega", "T" + twist(1, 0)]
    return ConcavexBundle(target, rng.choices(options, k=rng.randint(1, size)))


def forbid_work(monkeypatch):
    for owner, name in [
        (BirkhoffProblem, "residues"),
        (Lines, "steps"),
        (Problem, "residues"),
        (Transformation, "solve"),
        (graph_sum, "fixed_loci"),
        (LocalizationProblem, "residues"),
        (LinearSolver, "term"),
    ]:
        monkeypatch.setattr(owner, name, None)


# No cached answer reaches one of these, and no request that is 0 by its dimension alone.
_ENGINE_STEPS = [
    ("projective", BirkhoffProblem, "residues"),
    ("lines", Lines, "steps"),
    ("period", FanoPeriod, "steps"),
    ("slope 0", Problem, "residues"),
    ("general", Transformation, "solve"),
    ("graph sum", graph_sum, "fixed_loci"),
    ("graph sum", graph_sum, "graph_loci"),
    ("localization", LocalizationProblem, "residues"),
    ("anomaly", AnomalyProblem, "residues"),
    ("vertex", VertexProblem, "residues"),
    ("linear system", LinearSolver, "_append_term"),
    ("equivariant mirror", EulerTerms, "_extend"),
    ("reconstruction", Reconstruction, "_evaluate"),
]


@contextmanager
def engines_run():
    """
    Yield a set that gains the name of each engine that computes in this process.

    "equivariant mirror" finds Q_d. "reconstruction" adds marks to another engine's invariants.
    """
    names = set()

    def spy(name, step):
        @wraps(step)
        def recorded(*arguments, **options):
            names.add(name)
            return step(*arguments, **options)

        return recorded

    with pytest.MonkeyPatch.context() as patch:
        for name, owner, step in _ENGINE_STEPS:
            patch.setattr(owner, step, spy(name, getattr(owner, step)))
        yield names


@contextmanager
def without(*folders):
    """Take the engines of some folders out of the table."""
    kept = [kind for kind in table.ENGINES if kind.__module__.split(".")[2] not in folders]
    assert len(kept) < len(table.ENGINES)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "ENGINES", kept)
        yield


@contextmanager
def primes_used():
    """Yield a list that gains each prime that a modular run hands out."""
    primes, honest = [], PrimeSupply.take

    def take(*arguments):
        primes.extend(batch := honest(*arguments))
        return batch

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PrimeSupply, "take", take)
        yield primes


def values_in(result):
    """Return the values of a result. A listing without any stands for a 0."""
    if isinstance(result, dict):
        return list(result.values()) or [0]
    return (list(result) or [0]) if isinstance(result, list) else [result]


def agree(first, second):
    """Assert that two calls give one result by different engines, and return its values."""
    with engines_run() as own:
        result = first()
    with engines_run() as other:
        expected = second()
    assert result == expected, f"the values differ: {result} and {expected}"
    assert own & other <= {"reconstruction"}, "both sides ran one engine"
    # Only a 0 can be known without computing.
    assert (own and other) or not any(values_in(result)), "one side computed nothing"
    return values_in(result)


def fills_dimension(bundle, b, beta, insertions=()):
    """Return whether the degrees alone let b(U) and the insertions have an integral."""
    plain, beta = bundle._as_bundle, beta if isinstance(beta, tuple) else (beta,)
    b = getattr(MultiplicativeClass, b)() if isinstance(b, str) else b
    rank, top = plain.induced_rank(beta), plain.space.moduli_dimension(beta)
    lowest, *higher = b.series(max(top, 0) + 3).exponents()
    degrees = {lowest * rank}
    for _ in range(rank if plain.induces_bundle(beta) else top):
        degrees |= {d + k - lowest for d in degrees for k in higher if d <= top}
    for insertion in insertions:
        degrees = {d + part.degree() - 1 for d in degrees for part in insertion}
    return top in degrees


def drawn(draw, is_suitable):
    """Return the first suitable draw. Some classes have none, and then any will do."""
    for _ in range(50):
        if is_suitable(case := draw()):
            break
    return case


def filling_bundle(draw, b, classes):
    """Draw a bundle for which most of the curve classes can have an integral."""
    return drawn(draw, lambda v: mostly_nonzero([fills_dimension(v, b, d) for d in classes]))


def runs_of(data):
    """Return the modular runs that Euler data keeps."""
    return [run for record in data._numbers.cache.records.values() for run in record.runs.values()]


def uncached(space):
    """Return a space of stable maps without the integrals that earlier tests left in it."""
    space._integrator._known.clear()
    return space


def equals_graph_sum(method, *arguments, **options):
    """Apply :func:`agree` to a method's default algorithm and its graph sum."""
    return agree(
        lambda: method(*arguments, **options),
        lambda: method(*arguments, algorithm="graph_sum", **options),
    )
