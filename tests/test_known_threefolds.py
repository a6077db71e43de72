"""Published and independently computed Gopakumar-Vafa invariants in positive genus."""

import json

import pytest
from samples import DATA

from sage_eulerdata import CalabiYau, ConcavexBundle

KNOWN = json.loads((DATA / "known_threefolds.json").read_text())


def manifold_of(row):
    geometry = row["geometry"]
    return CalabiYau(ConcavexBundle(geometry["target"], geometry["bundle"]))


@pytest.mark.parametrize("row", KNOWN["invariants"][:10], ids=lambda row: row["name"])
def test_invariants(row):
    expected = {(beta[0], genus): int(n) for beta, genus, n in row["values"]}
    degree, genus = map(max, zip(*expected))
    found = manifold_of(row).gopakumar_vafa(degree, genus=range(genus + 1))
    assert {(d, g): found[g][d] for d, g in expected} == expected
