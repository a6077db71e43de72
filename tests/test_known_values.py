import re

import pytest
from helpers import KNOWN, bundle_of, entry_id, rationals
from sage.rings.rational_field import QQ

from sage_eulerdata import ConcavexBundle, EulerData, StableMaps

CLASS_ENTRIES = [
    pytest.param(name, entry, id=f"{name}-{entry_id(entry)}")
    for name in ("euler", "chern", "todd", "segre")
    for entry in KNOWN[name]
]


def with_powers_of_x(data, values):
    bundle = data.bundle()
    if data.multiplicative_class().series(1).base_ring() is QQ:
        return values
    x, n = data.multiplicative_class().series(1).base_ring().gen(), bundle.base_dimension()
    return {d: k * x ** (bundle.induced_rank(d) - (n + 1) * d - n + 3) for d, k in values.items()}


@pytest.mark.parametrize(("name", "entry"), CLASS_ENTRIES)
def test_mirror_transformation(name, entry):
    data, expected = EulerData(bundle_of(entry), name), rationals(entry)
    assert data.intersection_numbers(len(expected)) == with_powers_of_x(data, expected)


@pytest.mark.parametrize("algorithm", ["graph_sum", "linear_system"])
@pytest.mark.parametrize(("name", "entry"), CLASS_ENTRIES)
def test_other_algorithms(name, entry, algorithm):
    data = EulerData(bundle_of(entry), name)
    expected = {d: k for d, k in rationals(entry).items() if d <= 3}
    assert data.intersection_numbers(len(expected), algorithm) == with_powers_of_x(data, expected)


def test_table_5_1_prints_its_powers_of_x():
    numbers = EulerData(ConcavexBundle(4, [7]), "chern").intersection_numbers(2)
    assert str(numbers) == "{1: 451570*x^2, 2: 403985396325/32*x^4}"
    numbers = EulerData(ConcavexBundle.tangent(2), "chern").intersection_numbers(3)
    assert str(numbers) == "{1: 6*x^3, 2: 3/4*x^3, 3: 2/9*x^3}"


@pytest.mark.parametrize("entry", KNOWN["instanton_numbers"], ids=entry_id)
def test_instanton_numbers(entry):
    expected, data = rationals(entry), EulerData(bundle_of(entry))
    assert data.instanton_numbers(len(expected), entry.get("insertions", [])) == expected


def test_lines_on_hypersurfaces():
    for index, count in rationals(KNOWN["lines_on_hypersurfaces"]).items():
        n = index + 1
        assert EulerData(ConcavexBundle(n, [2 * n - 3])).intersection_number(1) == count


def test_lines_on_a_hypersurface_in_p25_match_the_schubert_formula():
    # The coefficient of t^(n-1) in (1 - t) prod_j (2n - 3 - j + jt), as in OEIS A027363.
    n, t = 25, QQ["t"].gen()
    product = 1 - t
    for j in range(2 * n - 2):
        product *= 2 * n - 3 - j + j * t
    assert EulerData(ConcavexBundle(n, [2 * n - 3])).intersection_number(1) == product[n - 1]


def test_plane_curves():
    for d, count in rationals(KNOWN["plane_curves"]).items():
        space = StableMaps(2, d)
        assert space.integrate(space.incidence(2) ** (3 * d - 1)) == count


@pytest.mark.parametrize("algorithm", ["mirror", "linear_system"])
@pytest.mark.parametrize("entry", KNOWN["euler_data"], ids=entry_id)
def test_euler_data(entry, algorithm):
    data = EulerData(bundle_of(entry))
    for d, text in enumerate(entry["values"], 1):
        polynomial = data.term(d, algorithm).lift()
        assert polynomial == polynomial.parent()(text)


def read_integrand(space, text):
    if text == "incidence(2)^4*H(1)*(H(1)+psi(1))":
        return space.incidence(2) ** 4 * space.jet_class(1, 1)
    methods = {"euler": "euler_class", "chern": "chern_class"}
    total = space.one()
    for factor in text.split("*"):
        name, arguments, power = re.fullmatch(r"(\w+)\((.*)\)(?:\^(\d+))?", factor).groups()
        values = [[int(a[1:-1])] if "[" in a else int(a) for a in arguments.split(",")]
        total *= getattr(space, methods.get(name, name))(*values) ** int(power or 1)
    return total


@pytest.mark.parametrize("algorithm", ["mirror", "graph_sum"])
@pytest.mark.parametrize("entry", KNOWN["integrals"], ids=entry_id)
def test_integrals(entry, algorithm):
    space = StableMaps(entry["n"], entry["d"], marks=entry["marks"])
    integrand = read_integrand(space, entry["integrand"])
    assert space.integrate(integrand, algorithm) == QQ(entry["value"])
