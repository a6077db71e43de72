"""The command line, ``python -m sage_eulerdata``."""

from __future__ import annotations

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from functools import cache, partial
from typing import NoReturn

from ..calabi_yau.manifold import CalabiYau
from ..engines.request import ALGORITHMS
from ..runtime.arguments import is_all, shown, warn
from ..runtime.limits import set_limits
from ..targets.bundles import ConcavexBundle
from ..targets.target import Target
from .subjects import OfTarget, Run, Subject, subjects_of
from .table import FORMATS, InvariantTable
from .tables import period_table, table_of
from .workers import workers

_NAME = "sage_eulerdata"
_MAX_JOBS = 1024
_INTEGER = re.compile(r"\s*[-+]?\d{1,100}\s*\Z")
_NOT_FOR_PERIODS = (
    "--class",
    "--insertions",
    "--genus",
    "--instanton",
    "--grading",
    "--algorithm",
    "--jobs",
    "--checkpoint",
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def _bytes(text: str) -> float:
    match = re.fullmatch(r"(.*?)\s*(?:([kmgt])i?)?b?", text.strip().lower())
    try:
        assert match
        return float(match[1]) * 1024.0 ** (" kmgt".index(match[2] or " "))
    except (AssertionError, ValueError):
        raise argparse.ArgumentTypeError(f"{shown(text)} is no size such as 4G or 2e9") from None


def _items(texts: Sequence[str]) -> list[int | str]:
    """Split arguments at the commas outside square brackets, and read the integers."""
    words = (word for text in texts for word in re.split(r",(?![\d, ]*\])", text.strip()))
    return [int(word) if _INTEGER.match(word) else word for word in words]


def _grading(text: str) -> list[int | str]:
    return _items(re.findall(r"[^\s,()\[\]]+", text))


def _genus(text: str) -> int | list[int] | str:
    if is_all(text):
        return text
    if _INTEGER.match(text):
        return int(text)
    genera: list[int] = []
    for word in text.split(","):
        span = re.fullmatch(r"\s*(\d{1,4})(?:\s*(?:-|\.\.)\s*(\d{1,4}))?\s*", word)
        if not span or not (own := range(int(span[1]), int(span[2] or span[1]) + 1)):
            raise argparse.ArgumentTypeError(f"{shown(text)} is no genus such as 2, 0-3 or all")
        genera += own
    return genera


def _parser() -> _Parser:
    parser = _Parser(
        prog=f"python -m {_NAME}",
        description="Print the Gromov-Witten invariants K_d of a Calabi-Yau manifold or a concavex "
        "bundle, and at slope 0 the Gopakumar-Vafa invariants n_d.",
        epilog=f'example: python -m {_NAME} "X_{{18}}(1,1,1,6,9)" --degree 5',
        allow_abbrev=False,
    )
    add = parser.add_argument
    add(
        "target",
        help='such as 4, "P2 x P2", "Gr(2,5)" or the charges "1 1 0 -1; 0 0 1 1"; or without a '
        'bundle a Calabi-Yau manifold, such as "P^4[5]" or "[[2,3],[2,3]]"',
    )
    add("bundle", nargs="*", help='summands such as "O(5)", "O(2) + O(-2)", -K or 3,3')
    add("-d", "--degree", type=int, default=5, help="the highest degree (default: 5)")
    add("-g", "--genus", type=_genus, metavar="G", help="such as 2, 0-3, 1,3 or all (default: 0)")
    add("--instanton", action="store_true", default=None, help="print only the n_d")
    add(
        "--class",
        metavar="NAME",
        help="euler (the default), chern, todd, segre, a_hat, l_class or chi_y",
    )
    add("--insertions", nargs="+", metavar="CLASS", help='powers of H, or classes such as "H1^2"')
    add("--grading", type=_grading, metavar="A,B,...", help="the degree of each basic curve class")
    add(
        "--period",
        "--quantum-period",
        action="store_true",
        help="print the quantum period of the zero locus or the target",
    )
    add("--format", type=str.lower, choices=FORMATS, default="table")
    add("--algorithm", type=lambda text: text.lower().replace("-", "_"), choices=ALGORITHMS)
    add("--jobs", type=int, help="the number of processes (default: 1)")
    add("--checkpoint", metavar="FILE", help="save progress here, and resume from it")
    add("--max-seconds", type=float, metavar="S", help="refuse a longer run")
    add("--max-memory", type=_bytes, metavar="SIZE", help="refuse a larger run, as in 4G")
    add("--version", action="version", version=f"{_NAME} {sys.modules[_NAME].__version__}")
    return parser


def _bundle(target: Target, texts: list[str]) -> ConcavexBundle:
    is_one_degree = target.picard_rank() > 1 and all(map(_INTEGER.match, texts))
    return ConcavexBundle(target, ",".join(texts) if is_one_degree else texts)


def _joined(first: str, others: list[str]) -> tuple[str, list[str]]:
    """Put together a geometry that the shell has split: a product, or a local surface."""
    while others and (
        re.search(r"(?i)(?:[x×*]|\\times|\blocal)\s*\Z", first)
        or re.match(r"\s*(?:[xX×*]|\\times)(?:\Z|\s*[A-Za-z(\\])", others[0])
    ):
        first, others = f"{first} {others[0]}", others[1:]
    return first, others


def _alone(text: str) -> Target | CalabiYau:
    """Read a geometry without a bundle. A singular space stands for its hypersurface."""
    with suppress(ValueError):
        if (target := Target(text)).is_smooth():
            return target
    return CalabiYau(text)


def _geometry(options: argparse.Namespace) -> Target | ConcavexBundle | CalabiYau:
    text, summands = _joined(options.target, options.bundle)
    if summands:
        return _bundle(Target(text), summands)
    if re.search(r"\b(?:on|over)\b", text):
        return ConcavexBundle(text)
    return Target(text) if options.period else _alone(text)


def _table(options: argparse.Namespace) -> InvariantTable:
    geometry, jobs = _geometry(options), 1 if options.jobs is None else options.jobs
    if options.period or (isinstance(geometry, Target) and options.insertions is None):
        assert not isinstance(geometry, CalabiYau)
        for name in (name for name in _NOT_FOR_PERIODS if getattr(options, name[2:]) is not None):
            if options.period:
                raise ValueError(f"--period takes no {name}")
            raise ValueError(f"a target alone takes no {name}; add a bundle such as -K")
        if not options.period:
            warn("without a bundle or --insertions, this is the quantum period of the target")
        return period_table(geometry, options.degree)
    if not 1 <= jobs <= _MAX_JOBS:
        raise ValueError(f"--jobs must be between 1 and {_MAX_JOBS}, not {jobs}")
    name = getattr(options, "class")
    if name is not None and not isinstance(geometry, ConcavexBundle):
        raise ValueError("--class needs a target and a bundle")
    items: list[Subject] = (
        [OfTarget(geometry._as_space)]
        if isinstance(geometry, Target)
        else subjects_of(geometry, name)
    )
    insertions = _items(options.insertions or ())
    genus = 0 if options.genus is None else options.genus
    with workers(jobs) if jobs > 1 else nullcontext() as executor:
        run = Run(options.algorithm, executor, options.checkpoint)
        return table_of(
            items,
            False,
            options.degree,
            insertions,
            options.grading,
            run,
            genus,
            bool(options.instanton),
        )


def _in_shell_terms(message: object) -> str:
    """Return a message on one line, with its advice in terms of the options."""
    # Advice is given deep in the package, where nothing knows that the caller is a shell.
    text = re.sub(r'(?:the Chern polynomial, )?the class "chern"', "--class chern", str(message))
    text = text.replace("use insertions", "use --insertions")
    text = re.sub(r", or pass formal=True(?: to Euler data)?", "", text)
    text = text.replace('genus="all"', "--genus all")
    text = re.sub(r"genus=range\((\d+)\)", lambda own: f"--genus 0-{int(own[1]) - 1}", text)
    text = re.sub(r'insertions=\[("[^"]*")\]', r"--insertions \1", text)
    return " ".join(text.split())


def _run(arguments: Sequence[str] | None) -> None:
    # A space keeps a bundle such as -K or -1,-1 from being taken for an option.
    words = sys.argv[1:] if arguments is None else arguments
    options = _parser().parse_intermixed_args(
        [re.sub(r"\A(?=-(?!-|h\Z|[dg]=?\d*\Z))", " ", w) for w in words]
    )
    previous = set_limits(options.max_seconds, options.max_memory)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            once = cache(partial(print, file=sys.stderr))  # each genus may give the same note
            warnings.showwarning = lambda text, *_: once(f"note: {_in_shell_terms(text)}")
            print(_table(options).export(options.format), flush=True)
    finally:
        set_limits(**previous)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    try:
        _run(arguments)
    except KeyboardInterrupt:
        print(f"{_NAME}: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit reports it again
        return 141
    except (ValueError, TypeError, RuntimeError, ArithmeticError, OSError, ImportError) as error:
        print(f"{_NAME}: error: {_in_shell_terms(error)}", file=sys.stderr)
        return 2
    return 0
