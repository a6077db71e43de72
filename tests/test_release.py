"""Programs written against a release keep printing the same, and its checkpoints carry on."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import primes_used
from release.stopped_runs import REQUESTS
from samples import DATA

RELEASES = Path(__file__).parent / "release"


@pytest.mark.parametrize("name", ["program_1_0", "program_1_1"])
def test_a_program_for_a_release_prints_the_same(name):
    # Never regenerate the records: they are the output of commits 0d7fac2 and defc927.
    done = subprocess.run([sys.executable, RELEASES / f"{name}.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == (RELEASES / f"{name}.txt").read_text().splitlines()


@pytest.mark.parametrize("name", REQUESTS)
def test_a_checkpoint_of_release_1_1_carries_on(name, tmp_path):
    # Never regenerate the files.
    path = shutil.copy(DATA / "release_1_1" / f"{name}.sobj", tmp_path)
    with primes_used() as fresh:
        expected = REQUESTS[name]()
    with primes_used() as resumed:
        assert REQUESTS[name](checkpoint=path) == expected
    assert expected
    # Primes are taken from the top down, and each file has the residues of at least four.
    assert name == "general" or max(resumed) < sorted(set(fresh))[-4]
