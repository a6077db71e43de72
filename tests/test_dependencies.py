"""What the package needs of its dependencies, and would miss without an error."""

import subprocess
import sys

import pytest

# Without Sage, whose own BLAS would hide that NumPy's is not found.
FIND_BLAS = """
import numpy, threadpoolctl
print(*(pool["user_api"] for pool in threadpoolctl.threadpool_info()))
"""


@pytest.mark.skipif(sys.platform == "darwin", reason="threadpoolctl cannot control Accelerate")
def test_threadpoolctl_finds_the_blas_of_numpy():
    done = subprocess.run([sys.executable, "-c", FIND_BLAS], capture_output=True, text=True)
    assert "blas" in done.stdout, done.stderr
