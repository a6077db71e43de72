"""The choice between the compiled kernel and its plain twin."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import cast

from ..runtime.arguments import warn
from . import plain
from .contract import Kernel

with suppress(ImportError):  # now, so that the first call does not pay for it
    import_module(".compiled.loops", __package__)


@cache
def kernel() -> Kernel:
    """Return the compiled kernel if it was built, and otherwise the twin, with one warning."""
    try:
        return cast(Kernel, import_module(".compiled.loops", __package__))
    except ImportError as error:
        warn(
            f"sage_eulerdata runs without its compiled kernel ({error}). The values are the same, "
            "but take longer; install a C compiler, and then the package again"
        )
        return cast(Kernel, plain)


def is_compiled() -> bool:
    """Return whether :func:`kernel` is the compiled one."""
    return kernel().Ring is not plain.Ring
