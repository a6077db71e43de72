"""Initialise python-flint and Sage, whose modules cannot be imported in an arbitrary order."""

import ctypes
import inspect
import os
import re
import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec


def _global_flint_version() -> str | None:
    """Return the version of the FLINT whose symbols are global, if there is one."""
    try:
        start = ctypes.c_char.in_dll(ctypes.CDLL(None), "flint_version")
    except ValueError:
        return None
    return ctypes.string_at(ctypes.addressof(start)).decode()


def _are_compatible(version: str, other: str) -> bool:
    """FLINT changes its binary interface with each minor release, and not with a patch."""
    return re.findall(r"\d+", version)[:2] == re.findall(r"\d+", other)[:2]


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
    if "sage.libs.singular.singular" in earlier and (sages := _global_flint_version()):
        own = sys.modules["flint"].__FLINT_VERSION__
        if not _are_compatible(own, sages):
            warnings.warn(
                f"python-flint was imported after Sage and uses Sage's FLINT {sages} instead of "
                f"its own {own}, which can crash; restart, and import sage_eulerdata first",
                stacklevel=2,
            )


_load_flint()


def _load_sage() -> ImportError | None:
    """Return why there is no Sage, if there is none."""
    try:
        import_module("sage.all")
    except ImportError:
        try:
            import_module("sage.all__sagemath_singular")
        except ImportError as error:
            return error
    return None


SAGE_FAILURE = _load_sage()
if SAGE_FAILURE and not find_spec("numpy"):
    raise ImportError(
        "sage_eulerdata needs SageMath: activate Sage's environment, or on Debian use sage -python."
        " For compute_gv and compute_gw alone, run python -m pip install numpy scipy"
    ) from SAGE_FAILURE


def _mend_signatures() -> None:
    """Sage 10 describes every class by its ``__call__``, and has no hook for ``?`` to say more."""
    if inspector := sys.modules.get("IPython.core.oinspect"):
        sages = inspector.signature

        def signature(item: Callable[..., object]) -> inspect.Signature:
            is_ours = isinstance(item, type) and item.__module__.startswith("sage_eulerdata.")
            return inspect.signature(item) if is_ours else sages(item)

        vars(inspector)["signature"] = signature


if SAGE_FAILURE is None:
    _mend_signatures()
