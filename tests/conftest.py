import sys
from pathlib import Path

import pytest

import sage_eulerdata  # starts Sage, before any test imports from it

# The benchmarks are not installed. Last on the path, the checkout hides no installed package.
sys.path.append(str(Path(__file__).parents[1]))


@pytest.fixture(autouse=True)
def restore_limits():
    limits = sage_eulerdata.set_limits()
    yield
    sage_eulerdata.set_limits(**limits)


@pytest.fixture
def symbolic():
    """Sage's symbolic ring, which a minimal passagemath lacks."""
    try:
        from sage.symbolic.ring import SR
    except ImportError:
        pytest.skip("needs sage.symbolic")
    return SR
