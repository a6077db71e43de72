"""Tables of intersection numbers and instanton numbers."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from pathlib import Path

from ..arithmetic.types import CurveClass, Genera, Json, Key, VectorLike
from ..classes.multiplicative import MultiplicativeClass
from ..euler_data.euler_data import EulerData
from ..geometry.class_names import numbered
from ..runtime.arguments import flag, for_each_genus, genera, is_all, is_sequence
from ..runtime.interrupts import guarded
from ..runtime.progress import steps
from ..targets.bundles import ConcavexBundle
from ..targets.cohomology import Insertions, cohomology_ring, read_insertions
from ..targets.target import Target
from .layout import Cell
from .subjects import Run, Subject, Subjects, cell_of, is_one, labels, subjects_of
from .table import InvariantTable

_ZERO = Cell("0", "0")


def entries(key: Key) -> CurveClass:
    return key if isinstance(key, tuple) else (key,)


def _key_text(key: Key) -> str:
    return ",".join(map(str, entries(key)))


def _title(name: str, subscript: str, only_genus: Genera) -> Cell:
    """With one genus the text has the keys of genus 0, for programs; the LaTeX is for readers."""
    letter, _, genus = name.partition("^")
    genus = genus or str(only_genus or "")
    below = subscript if subscript == "d" else f"{{{subscript}}}"
    return Cell(f"{name}_{subscript}", letter + (genus and f"^{{{genus}}}") + f"_{below}")


@guarded
def invariant_table(
    data: Subjects,
    degree: int,
    multiplicative_class: MultiplicativeClass | str | None = None,
    *,
    algorithm: str | None = None,
    insertions: Insertions = (),
    genus: Genera = 0,
    instanton: bool = False,
    grading: VectorLike | None = None,
    executor: Executor | None = None,
    checkpoint: str | Path | None = None,
) -> InvariantTable:
    r"""
    Return a table of the `K_d` up to ``degree``, with the `n_d` if every bundle has slope 0.

    INPUT:

    - ``data`` -- a bundle, an :class:`~sage_eulerdata.EulerData` or a
      :class:`~sage_eulerdata.CalabiYau`, for one row per degree; or a list of them, for one row
      per bundle as in Table 5-1 of the paper
    - ``degree`` -- the highest degree
    - ``multiplicative_class`` -- the class for the bundles (default: the Euler class)
    - ``genus`` -- a genus, or a list for a column `K^g_d` for each; in positive genus only a
      Calabi-Yau threefold has `n_d`. With ``"all"``, the `n_d` of every genus that has a curve
    - ``instanton`` -- show only the `n_d`

    The other arguments are those of :meth:`~sage_eulerdata.EulerData.intersection_numbers`.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: invariant_table(ConcavexBundle(4, [5]), 3)
        d            K_d        n_d
        -  -------------  ---------
        1           2875       2875
        2      4876875/8     609250
        3  8564575000/27  317206375
        sage: invariant_table([ConcavexBundle(4, [l]) for l in (6, 7)], 2, "chern")
             bundle         K_1                  K_2
        -----------  ----------  -------------------
        O(6) on P^4     50400*x      752729895/4*x^2
        O(7) on P^4  451570*x^2  403985396325/32*x^4
        sage: invariant_table(ConcavexBundle(2, [-3]), 3, genus=range(2))
        d  K^0_d  K^1_d  n^0_d  n^1_d
        -  -----  -----  -----  -----
        1      3    1/4      3      0
        2  -45/8   -3/8     -6      0
        3  244/9  -23/3     27    -10
        sage: invariant_table(CalabiYau("local P2"), 4, genus="all")
        d  n^0_d  n^1_d  n^2_d  n^3_d
        -  -----  -----  -----  -----
        1      3      0      0      0
        2     -6      0      0      0
        3     27    -10      0      0
        4   -192    231   -102     15
        sage: invariant_table(ConcavexBundle("P1 x P1", "K"), 3)
        K_d: d1 \ d2      0   1     2      3
        ------------  -----  --  ----  -----
                   0         -2  -1/4  -2/27
                   1     -2  -4    -6
                   2   -1/4  -6
                   3  -2/27
        <BLANKLINE>
        n_d: d1 \ d2   0   1   2  3
        ------------  --  --  --  -
                   0      -2   0  0
                   1  -2  -4  -6
                   2   0  -6
                   3   0
    """
    items, run = subjects_of(data, multiplicative_class), Run(algorithm, executor, checkpoint)
    only_counts = flag(instanton, "instanton")
    return table_of(items, not is_one(data), degree, insertions, grading, run, genus, only_counts)


def table_of(
    items: list[Subject],
    by_subject: bool,
    degree: int,
    insertions: Insertions,
    grading: VectorLike | None,
    run: Run,
    genus: Genera,
    only_counts: bool,
) -> InvariantTable:
    """Return a table with a row for each subject, or else for each class of the only one."""
    rank = items[0].picard_rank
    if any(own.picard_rank != rank for own in items):
        raise ValueError("the targets of one table must have the same Picard rank")
    if run.checkpoint is not None and items[1:]:
        raise ValueError("a checkpoint holds one bundle; make a table for each")
    if is_all(genus):
        ranges = (genera(own.genera(genus, own.listing(degree, grading), run)) for own in items)
        genus, only_counts = max(ranges, key=len), True
    genus = genera(genus) if is_sequence(genus) else genera(genus)[0]
    has_instantons = all(own.has_instantons(g) for own in items for g in genera(genus))
    cells: list[dict[str, dict[Key, Cell]]] = []
    records: list[Json] = []
    for item in items:
        selection, record, met = item.listing(degree, grading), dict(item.record), insertions
        if space := item.space:
            met = [cohomology_ring(space)._element(c) for c in read_insertions(space, insertions)]
            record |= {"insertions": list(map(str, met))} if met else {}
        record |= {"genus": genus} if genus else {}
        asks = {"K": partial(item.numbers, selection, met, run, None, True)}
        if only_counts:
            asks = {"n": partial(item.numbers, selection, met, run, False, True)}
        elif has_instantons:  # in positive genus, these need the lower genera too
            again = run if any(genera(genus)) else run._replace(checkpoint=None)
            asks["n"] = partial(item.numbers, selection, met, again, False, False)
        columns = {}
        for letter, ask in asks.items():
            for g, values in for_each_genus(genus, ask).items():
                name = f"{letter}^{g}" if is_sequence(genus) else letter
                columns[name] = {d: cell_of(v) for d, v in steps("the table", values.items())}
                record[f"{name}_d"] = {_key_text(d): cell.text for d, cell in columns[name].items()}
        cells.append(columns)
        records.append(record)

    listed = {d for own in cells for column in own.values() for d in column}
    keys = sorted(listed, key=lambda d: (selection.curves.degree(entries(d)), d))
    if by_subject:
        titles = [_title(name, d, genus) for name in cells[0] for d in map(_key_text, keys)]
        rows = [
            [label, *(column.get(d, _ZERO) for column in own.values() for d in keys)]
            for label, own in zip(labels(items), cells)
        ]
        return InvariantTable([Cell("bundle", "V"), *titles], rows, records)
    header = [Cell(d, f"d_{{{d[1:]}}}" if d[1:] else d) for d in numbered("d", rank)]
    header += [_title(name, "d", genus) for name in cells[0]]
    rows = [
        [*map(cell_of, entries(d)), *(c.get(d, _ZERO) for c in cells[0].values())] for d in keys
    ]
    grid = selection.wanted if rank == 2 else None
    return InvariantTable(header, rows, records, grid or None)


def period_table(subject: ConcavexBundle | Target, degree: int) -> InvariantTable:
    """Return the coefficients of the regularized quantum period of a zero locus or a target."""
    if isinstance(subject, Target):
        period, record = subject.quantum_period(degree), {"base": str(subject), "bundle": ""}
    else:
        period = EulerData(subject).quantum_period(degree)
        record = {"base": str(subject.target()), "bundle": subject._as_bundle.text()}
    values = list(map(cell_of, period.padded_list()))
    rows = [[cell_of(k), value] for k, value in enumerate(values)]
    records: list[Json] = [{**record, "period": [value.text for value in values]}]
    return InvariantTable([Cell("k", "k"), Cell("period", "p_k")], rows, records)
