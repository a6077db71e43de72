"""The module paths that the manual of an earlier release printed. They still import."""

from __future__ import annotations

import sys
from importlib import import_module
from types import ModuleType

_MOVED = {
    "inputs.bundles": "targets.bundles",
    "inputs.classes": "classes.multiplicative",
    "objects.checks": "euler_data.checks",
    "objects.euler_data": "euler_data.euler_data",
    "objects.linear_systems": "euler_data.linear_systems",
    "objects.moduli_classes": "stable_maps.element",
    "objects.monoid": "euler_data.monoid",
    "objects.stable_maps": "stable_maps.ring",
}


def install(package: str) -> None:
    """Make each old path a name for the module that took its place."""
    for old, new in _MOVED.items():
        folder, name = old.split(".")
        parent = sys.modules.setdefault(f"{package}.{folder}", ModuleType(f"{package}.{folder}"))
        parent.__path__ = []
        module = sys.modules[f"{package}.{old}"] = import_module(f"{package}.{new}")
        setattr(parent, name, module)
        setattr(sys.modules[package], folder, parent)
