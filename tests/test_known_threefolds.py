"""Published and independently computed values of Calabi-Yau threefolds in every genus."""

import json

import pytest
from helpers import on_points
from samples import DATA

from sage_eulerdata import CalabiYau, ConcavexBundle

KNOWN = json.loads((DATA / "known_threefolds.json").read_text())

pytestmark = pytest.mark.filterwarnings("ignore:.*(not favourable|one side of the diagram)")


def manifold_of(row):
    geometry = row["geometry"]
    if "target" in geometry:
        return CalabiYau(ConcavexBundle(geometry["target"], geometry["bundle"]))
    if "polytope" in geometry:
        return CalabiYau.from_polytope(geometry["polytope"], geometry["simplices"])
    return CalabiYau.from_toric_diagram(geometry["toric_diagram"], geometry["triangles"])


def rows(is_listing):
    chosen = [row for row in KNOWN["invariants"] if ("degree" in row) == is_listing]
    return pytest.mark.parametrize("row", chosen, ids=lambda row: row["name"])


def values_of(row):
    return {(tuple(b), genus): int(n) for b, genus, n in row["values"] + row.get("side_values", [])}


@rows(is_listing=True)
def test_listings(row):
    Y, genus = manifold_of(row), [0, 1] if "polytope" in row["geometry"] else "all"
    found = Y.gopakumar_vafa(row["degree"], genus=genus, grading=row["grading"])
    listed = {(beta, g): n for g, own in found.items() for beta, n in on_points(Y, own).items()}
    assert listed == {key: n for key, n in values_of(row).items() if n} != {}


@rows(is_listing=True)
def test_single_classes(row):
    expected = {beta: n for (beta, genus), n in values_of(row).items() if genus == 1}
    for beta in sorted(expected, key=lambda beta: (not expected[beta], beta))[:3]:
        (found,) = manifold_of(row).gopakumar_vafa(classes=[beta], genus=1).values()
        assert found == expected[beta]


@rows(is_listing=False)
def test_chosen_classes(row):
    Y, expected = manifold_of(row), values_of(row)
    classes, genera = (sorted(set(own)) for own in zip(*expected))
    found = Y.gopakumar_vafa(classes=classes, genus=genera)
    keys = {beta: Y._counts.key(Y._counts._curve_class(beta)) for beta in classes}
    assert {(beta, g): found[g][keys[beta]] for beta, g in expected} == expected


@pytest.mark.parametrize("row", KNOWN["operators"], ids=lambda row: row["name"])
def test_picard_fuchs_operators(row):
    operator = manifold_of(row).picard_fuchs_operator()
    expected = [list(map(int, own)) for own in zip(*row["operator"])]
    assert operator == operator.parent()(list(map(operator.base_ring(), expected)))
