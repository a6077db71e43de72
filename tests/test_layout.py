"""The rules of doc/architecture.rst."""

import ast
import inspect
from importlib.util import resolve_name
from pathlib import Path

import sage_eulerdata

ROOT = Path(sage_eulerdata.__file__).parent
LAYERS = ["_support", "inputs", "cohomology", "_engines", "objects", "output"]


def imported_modules(path):
    package = f"sage_eulerdata.{path.parent.name}"
    return {
        resolve_name("." * node.level + (node.module or ""), package).split(".")[1]
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and node.level
    }


def test_imports_point_one_way():
    for position, layer in enumerate(LAYERS):
        used = set().union(*map(imported_modules, (ROOT / layer).glob("*.py")))
        assert used
        assert used <= set(LAYERS[: position + 1]) - (
            {"inputs"} if layer == "cohomology" else set()
        )


def test_the_graph_sum_uses_no_other_engine():
    assert imported_modules(ROOT / "_engines" / "graph_sum.py") == {"_support", "inputs"}


def test_everything_public_has_an_example():
    public = ROOT.glob("[a-z]*/[a-z]*.py")
    definitions = [node for path in public for node in ast.parse(path.read_text()).body]
    definitions += [
        m
        for node in definitions
        if isinstance(node, ast.ClassDef) and node.name[0] != "_"
        for m in node.body
    ]
    named = [
        node
        for node in definitions
        if isinstance(node, (ast.ClassDef, ast.FunctionDef)) and node.name[0] != "_"
    ]
    assert len(named) > 100
    assert [node.name for node in named if "sage: " not in (ast.get_docstring(node) or "")] == []
    assert all(
        "sage: " in inspect.getdoc(getattr(sage_eulerdata, name)) for name in sage_eulerdata.__all__
    )
