"""The rules of doc/architecture.rst."""

import ast
import inspect
import re
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

import sage_eulerdata

ROOT = Path(sage_eulerdata.__file__).parent
ROWS = [
    ["runtime"],
    ["arithmetic"],
    ["storage"],
    ["geometry", "classes"],
    ["cohomology"],
    ["mirror", "graph_sum"],
    ["targets", "cytools"],
    ["euler_data", "stable_maps"],
    ["output"],
]
REFERENCE = (Path(__file__).parents[1] / "doc" / "reference.rst").read_text()
PUBLIC = [
    getattr(import_module(module), name)
    for module, name in re.findall(r"auto(?:class|function|exception):: ([\w.]+)\.(\w+)", REFERENCE)
]


def imported_folders(path):
    package = ".".join(path.relative_to(ROOT.parent).parts[:-1])
    return {
        resolve_name("." * node.level + (node.module or ""), package).split(".")[1]
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and node.level
    }


def test_imports_point_one_way():
    above = set()
    for row in ROWS:
        for folder in row:
            used = set().union(*map(imported_folders, (ROOT / folder).rglob("*.py")))
            assert used <= above | {folder}, folder
        above |= set(row)
    assert above == {path.parent.name for path in ROOT.glob("*/__init__.py")}


def test_the_reference_lists_every_public_name():
    assert set(sage_eulerdata.__all__) <= {item.__name__ for item in PUBLIC}


@pytest.mark.parametrize("item", PUBLIC, ids=lambda item: item.__name__)
def test_everything_public_has_an_example(item):
    ours = [c for c in getattr(item, "__mro__", ()) if c.__module__.startswith("sage_eulerdata")]
    methods = [getattr(c, name) for c in ours for name in vars(c) if name[0] != "_"]
    documented = [item, *filter(inspect.isroutine, methods)]
    usable = [m for m in documented if m.__name__[0] != "_" and m.__name__ != "refuse"]
    assert [m for m in usable if "sage: " not in (m.__doc__ or "")] == []
