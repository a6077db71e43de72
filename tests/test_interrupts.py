"""Ctrl-C at random moments. ``python tests/interrupt_trials.py 300`` runs more of them."""

import subprocess
import sys
from pathlib import Path

import pytest
from test_layout import PUBLIC

from sage_eulerdata.runtime.interrupts import is_entry_point


def test_ctrl_c_neither_freezes_nor_is_swallowed():
    script = Path(__file__).with_name("interrupt_trials.py")
    done = subprocess.run(
        [sys.executable, script, "36"], capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    "item", [p for p in PUBLIC if isinstance(p, type)], ids=lambda c: c.__name__
)
def test_every_method_that_computes_is_guarded(item):
    ours = [c for c in item.__mro__ if c.__module__.startswith("sage_eulerdata")]
    methods = [m for c in ours for name, m in vars(c).items() if is_entry_point(name)]
    plain = [m for m in methods if type(m).__name__ == "function" and not hasattr(m, "__wrapped__")]
    assert plain == [] or item.__name__ == "CheckResult"
