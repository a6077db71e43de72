"""Programs written against a release keep printing the same."""

import subprocess
import sys
from pathlib import Path

RELEASES = Path(__file__).parent / "release"


def test_a_program_for_release_1_0_prints_the_same():
    # Never regenerate the record: it is the output of commit 0d7fac2, on both supported Sages.
    done = subprocess.run(
        [sys.executable, RELEASES / "program_1_0.py"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == (RELEASES / "program_1_0.txt").read_text().splitlines()
