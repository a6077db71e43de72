"""The warning about two versions of FLINT in one process."""

import re
import subprocess
import sys
import warnings
from types import SimpleNamespace

import pytest

from sage_eulerdata.runtime import startup

AFTER_SAGE = ["sage.libs.singular.singular", "flint"]


@pytest.mark.parametrize(
    ("order", "sages", "own", "warns"),
    [
        (AFTER_SAGE, "2.9.0", "3.6.0", True),
        (AFTER_SAGE, "3.3.1", "3.6.0", True),
        (AFTER_SAGE, "3.1.0", "3.10.0", True),
        (AFTER_SAGE, "3.6.0", "3.6.0", False),
        (AFTER_SAGE, "3.6.1-dev", "3.6.0", False),
        (AFTER_SAGE, None, "3.6.0", False),
        (AFTER_SAGE[::-1], "2.9.0", "3.6.0", False),
    ],
)
def test_only_another_release_of_flint_warns(order, sages, own, warns, monkeypatch):
    modules = dict.fromkeys(order, SimpleNamespace(__FLINT_VERSION__=own))
    monkeypatch.setattr(startup, "sys", SimpleNamespace(modules=modules))
    monkeypatch.setattr(startup, "_global_flint_version", lambda: sages)
    with warnings.catch_warnings(record=True, action="always") as caught:
        startup._load_flint()
    assert [sages in str(w.message) and own in str(w.message) for w in caught] == [True] * warns


def test_the_whole_version_of_sages_flint_is_read():
    assert re.match(r"\d+\.\d+\.\d+", startup._global_flint_version())


def test_the_import_gives_no_warning():
    command = [sys.executable, "-W", "default", "-c", "import sage_eulerdata"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "sage_eulerdata" not in done.stderr
