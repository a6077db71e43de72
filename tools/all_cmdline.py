"""
The REPL's global names, which a minimal passagemath lacks.

``make`` copies this into its environment as ``sage/all_cmdline.py``. Without it, 1/2 is 0.5.
"""

# The first sets Integer to int, so it must come before the others.
from sage.all__sagemath_repl import *  # noqa: F403  # isort: skip
from sage.all__sagemath_polyhedra import *  # noqa: F403
from sage.all__sagemath_singular import *  # noqa: F403
