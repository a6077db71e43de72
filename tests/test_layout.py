"""The rules of doc/architecture.rst."""

import ast
import inspect
import re
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

import sage_eulerdata
from sage_eulerdata.invariants.table import ENGINES

ROOT = Path(sage_eulerdata.__file__).parent
ARCHITECTURE = (Path(__file__).parents[1] / "doc" / "architecture.rst").read_text()


def section(title):
    return re.split(r"\n\n.*\n-{3,}\n", ARCHITECTURE.split(f"\n{title}\n-")[1])[0]


def first_cells(title):
    """Return the names in the first cell of each row of a section's table."""
    cells = re.findall(r"^    \* - (``.*)", section(title), re.MULTILINE)
    return [re.findall(r"``(\w+)``", cell) for cell in cells]


ROWS = first_cells("Layers")
SOURCES = {path.relative_to(ROOT).as_posix(): path.read_text() for path in ROOT.rglob("*.py")}
REFERENCE = (Path(__file__).parents[1] / "doc" / "reference.rst").read_text()
PUBLIC = [
    getattr(import_module(module), name)
    for module, name in re.findall(r"auto(?:class|function|exception):: ([\w.]+)\.(\w+)", REFERENCE)
]


def imported_folders(source, package, depth=1):
    """Return the names at a depth below the top package that a module of ``package`` imports."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
    # The top package itself brings in every folder.
    paths = [[*name.split("."), "*", "*"] for name in names]
    return {".".join(path[1 : depth + 1]) for path in paths if path[0] == "sage_eulerdata"}


def folders_used_by(path, depth=1):
    package = ".".join(path.relative_to(ROOT.parent).parts[:-1])
    return imported_folders(path.read_text(), package, depth)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("from ..output.table import Table", {"output"}),
        ("from .. import output, targets", {"output", "targets"}),
        ("from . import twist", {"mirror"}),
        ("import os, sage_eulerdata.output.table as table", {"output"}),
        ("from sage_eulerdata.output import table", {"output"}),
        ("from sage_eulerdata import output", {"output"}),
        ("from sage_eulerdata import EulerData", {"EulerData"}),
        ("import sage_eulerdata", {"*"}),
        ("def late():\n    import sage_eulerdata.output", {"output"}),
        ("import sage.rings\nfrom sage_eulerdata_extras import output", set()),
    ],
)
def test_every_form_of_import_is_seen(source, expected):
    assert imported_folders(source, "sage_eulerdata.mirror") == expected


def test_imports_point_one_way():
    above = set()
    for row in ROWS:
        for folder in row:
            used = set().union(*map(folders_used_by, (ROOT / folder).rglob("*.py")))
            assert used <= above | {folder}, folder
        above |= set(row)
    assert above == {path.parent.name for path in ROOT.glob("*/__init__.py")}


def files_with(pattern):
    return {name for name, source in SOURCES.items() if re.search(pattern, source)}


def test_an_engine_imports_no_other_and_nothing_of_the_runtime():
    for path in (ROOT / "engines").glob("*/*.py"):
        own = {f"engines.{path.parent.name}", "engines.interface", "engines.request"}
        used = folders_used_by(path, 2)
        assert {name for name in used if name.startswith("engines")} <= own, path
        services = {name for name in used if name.startswith(("runtime", "storage"))}
        assert services <= {"runtime.features"}, path
        assert path.parent.name != "graph_sum" or "theory" not in folders_used_by(path)


def test_the_table_has_every_engine_and_the_manual_has_the_table():
    folders = {path.parent.name for path in ROOT.glob("engines/*/__init__.py")}
    assert {kind.__module__.split(".")[2] for kind in ENGINES} == folders
    assert first_cells("The engines") == [[kind.__name__] for kind in ENGINES]


@pytest.mark.parametrize(
    ("pattern", "owners"),
    [
        (r"\bENGINES\b", {"invariants/table.py"}),
        (r"\bengines_for\(", {"invariants/table.py", "invariants/driver.py"}),
        (r"engine\.(steps|problem)\(", {"invariants/driver.py"}),
        (r"\.residues\(", {"invariants/modular.py"}),
        (r"(?<!class )\b(Digits|PrimeSupply)\(", {"invariants/modular.py"}),
        (r"(?<!def )\bconfirmed_fraction\(", {"invariants/modular.py"}),
        (
            r"(?<!def )\brun_(all|tasks)\(",
            {"invariants/driver.py", "invariants/modular.py", "runtime/parallel.py"},
        ),
        (
            r"(?<!def )\b(Transformation|Birkhoff|Mirror|GraphSum)\((?!\w*Engine)",
            {"engines/mirror/engine.py"},
        ),
        (r"import .*\bAny\b|\.Any\b", set()),
    ],
)
def test_each_job_has_its_one_place(pattern, owners):
    assert files_with(pattern) == owners


def test_the_files_and_functions_that_the_manual_names_exist():
    named = re.findall(r"``([\w/]+\.py)(?::(\w+))?``", ARCHITECTURE)
    assert len(named) > 20
    for file, name in named:
        source = SOURCES.get(file) or (Path(__file__).parents[1] / file).read_text()
        assert not name or re.search(rf"(def|class) {name}\b", source), (file, name)


def test_the_reference_lists_every_public_name():
    assert set(sage_eulerdata.__all__) <= {item.__name__ for item in PUBLIC}


@pytest.mark.parametrize("item", PUBLIC, ids=lambda item: item.__name__)
def test_everything_public_has_an_example(item):
    ours = [c for c in getattr(item, "__mro__", ()) if c.__module__.startswith("sage_eulerdata")]
    methods = [getattr(c, name) for c in ours for name in vars(c) if name[0] != "_"]
    documented = [item, *filter(inspect.isroutine, methods)]
    usable = [m for m in documented if m.__name__[0] != "_" and m.__name__ != "refuse"]
    assert [m for m in usable if "sage: " not in (m.__doc__ or "")] == []
