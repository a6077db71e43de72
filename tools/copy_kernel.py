"""Copy the compiled kernel of the installed package into this checkout, for its tests."""

import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

KERNEL = Path("kernels", "compiled")

if not (spec := find_spec("sage_eulerdata")) or not spec.origin:
    sys.exit("install the package into this Sage first, as the README says")
installed = Path(spec.origin).resolve().parent / KERNEL
checkout = Path(__file__).resolve().parents[1] / "sage_eulerdata" / KERNEL
for library in installed.glob("loops.*.so") if installed != checkout else ():
    (checkout / library.name).unlink(missing_ok=True)  # a running process may have it mapped
    shutil.copy(library, checkout)
