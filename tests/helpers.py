"""Known values, and seeded random input."""

import json
from pathlib import Path

from sage.rings.rational_field import QQ

from sage_eulerdata import ConcavexBundle, MultiplicativeClass

DATA = Path(__file__).parent / "data"
KNOWN = json.loads((DATA / "known_values.json").read_text())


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
