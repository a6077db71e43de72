"""Run every example of the docstrings, the manual and the README under Sage's doctester."""

import os
import re
import subprocess
import sys
import tempfile
import textwrap
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROMPT = re.compile(r"^ *sage: ", re.MULTILINE)


def doctester() -> list[str]:
    """SageMath 10.9 has no ``sage -t``, and 9.5 has nothing else."""
    if find_spec("sage.doctest.__main__"):
        return [sys.executable, "-m", "sage.doctest"]
    return [os.environ.get("SAGE", "sage"), "-t"]


def main():
    with tempfile.TemporaryDirectory() as folder:
        # Sage skips Markdown, so the README's examples become a page of their own.
        blocks = re.findall(r"```sage\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
        readme = Path(folder, "readme.rst")
        readme.write_text("::\n\n" + textwrap.indent("".join(blocks), "    "))
        sources = [*ROOT.glob("sage_eulerdata/**/*.py"), *ROOT.glob("doc/*.rst")]
        files = [readme, *(path for path in sources if PROMPT.search(path.read_text()))]
        options = "--long --force-lib --environment=sage_eulerdata._doctest_environment"
        search_path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        done = subprocess.run(
            [*doctester(), *options.split(), *files],
            env={**os.environ, "PYTHONPATH": search_path},
            cwd=folder,
            stdout=subprocess.PIPE,
            text=True,
        )
    counts = [int(count) for count in re.findall(r"^ +\[(\d+) tests?,", done.stdout, re.MULTILINE)]
    if done.returncode or "All tests passed!" not in done.stdout:
        sys.exit(done.stdout)
    if len(counts) != len(files) or not all(counts):
        sys.exit(f"{done.stdout}\nSage ran no example in some of the {len(files)} files")
    print(f"{sum(counts)} examples in {len(files)} files passed")


if __name__ == "__main__":
    main()
