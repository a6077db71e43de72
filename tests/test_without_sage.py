"""``compute_gv`` where Sage is not installed. This file needs none, and hides it if it is."""

import subprocess
import sys
from pathlib import Path

import pytest

HIDE_SAGE = 'sys.modules.update(dict.fromkeys(["sage", "cysignals"]))'


def run(program, folder, prelude=HIDE_SAGE):
    lines = [f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r})", prelude, program]
    command = [sys.executable, "-c", "\n".join(lines), str(folder)]
    return subprocess.run(command, capture_output=True, text=True)


def succeeds(program, folder):
    done = run(program, folder)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_every_way_to_choose_the_classes(tmp_path):
    program = """
from concurrent.futures import ProcessPoolExecutor
from samples import geometry
from sage_eulerdata import *
for name in ["P11169", "cy4_P1111812", "ks_h7_51"]:
    entry, arguments = geometry(name)
    tops = [label if entry["dimension"] == 3 else label[0] for label, _ in entry["values"][-3:]]
    for choice in [
        {"max_deg": 6, "threads": 2},
        {"min_points": 50},
        {"target_points": tops},
        {"target_points": tops[0]},
        *[{"max_deg": 5, "checkpoint": f"{sys.argv[1]}/{name}"}] * 2,
    ]:
        print(compute_gv(**arguments, **choice), compute_gw(**arguments, **choice))
with ProcessPoolExecutor(2) as pool:
    print(compute_gv(**arguments, max_deg=4, executor=pool))
"""
    found = succeeds(program, tmp_path)
    assert found.count("Fraction") > 500 and "540" in found
    if "sage" in sys.modules:  # the checkpoints are now read with Sage
        assert run(program, tmp_path, prelude="").stdout == found


def test_a_class_with_a_lopsided_grading(tmp_path):
    program = """
from sage_eulerdata import compute_gv
from samples import geometry
entry, arguments = geometry("ks_h5_113")
beta, value = entry["values"][-1]
divisor = [row[0] for row in arguments["q"]]
grading = [a + 500 * b for a, b in zip(arguments["grading_vector"], divisor)]
found = compute_gv(**{**arguments, "grading_vector": grading}, target_points=[beta])
print(dict(found)[tuple(beta)] == int(value))
"""
    assert succeeds(program, tmp_path) == "True\n"


def test_the_import_loads_nothing_heavy(tmp_path):
    program = "import sage_eulerdata; print(*(name for name, own in sys.modules.items() if own))"
    loaded = {name.split(".")[0] for name in succeeds(program, tmp_path).split()}
    assert "numpy" in loaded and not loaded & {"scipy", "tqdm", "matplotlib", "sympy"}


@pytest.mark.parametrize(
    "program",
    [
        "from sage_eulerdata import EulerData",
        "import sage_eulerdata; sage_eulerdata.Target",
        "import runpy; runpy.run_module('sage_eulerdata', run_name='__main__')",
        "from samples import DATA; from sage_eulerdata.storage.checkpoints import read_file\n"
        "read_file(DATA / 'release_1_1' / 'quintic.sobj')",
    ],
)
def test_everything_else_says_what_to_install(program, tmp_path):
    done = run(program, tmp_path)
    assert done.returncode == 1
    assert "needs SageMath" in done.stderr.splitlines()[-1] and "[passagemath]" in done.stderr


def test_a_misspelt_name_is_not_blamed_on_sage(tmp_path):
    assert succeeds("import sage_eulerdata as s; print(hasattr(s, 'gv'))", tmp_path) == "False\n"
