"""Initialise python-flint and Sage, whose modules cannot be imported in an arbitrary order."""

import ctypes
import os
import sys
import warnings
from importlib import import_module


def _load_flint() -> None:
    """
    Bind python-flint to its own copy of FLINT.

    Sage makes the symbols of its copy global. They would win, and another version crashes.
    """
    if "flint" not in sys.modules:
        flags = sys.getdlopenflags()
        sys.setdlopenflags(flags | getattr(os, "RTLD_DEEPBIND", 0))
        try:
            import_module("flint")
        finally:
            sys.setdlopenflags(flags)
        return
    earlier = list(sys.modules)[: list(sys.modules).index("flint")]
    if "sage.libs.singular.singular" in earlier and hasattr(ctypes.CDLL(None), "flint_version"):
        sages = (ctypes.c_char * 2).in_dll(ctypes.CDLL(None), "flint_version").raw.decode()
        if not sys.modules["flint"].__FLINT_VERSION__.startswith(sages):
            warnings.warn(
                "python-flint was imported after Sage and uses Sage's other version of FLINT, "
                "which can crash; restart, and import sage_eulerdata first",
                stacklevel=2,
            )


_load_flint()

try:
    import sage.all
except ImportError:
    try:
        import sage.all__sagemath_singular  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "sage_eulerdata needs SageMath: run it with Sage's Python, "
            "or install it with the extra, pip install '.[passagemath]'"
        ) from error
