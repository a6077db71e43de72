"""The choice between the compiled kernel and its plain twin."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import cast

from ..runtime.arguments import warn
from .contract import Kernel


@cache
def kernel() -> Kernel:
    """Return the compiled kernel if it was built, and otherwise the twin, with one warning."""
    try:
        return cast(Kernel, import_module(".compiled.loops", __package__))
    except ImportError as error:
        warn(
            f"sage_eulerdata runs without its compiled kernel ({error}). The values are the same, "
            "but a Picard rank above 2 is far slower; install a C compiler, and then the package "
            "again"
        )
        return cast(Kernel, import_module(".plain", __package__))


def is_compiled() -> bool:
    """Return whether :func:`kernel` is the compiled one."""
    return kernel().Ring.__module__.endswith(".loops")
