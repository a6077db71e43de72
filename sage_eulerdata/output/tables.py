"""Tables of intersection numbers and instanton numbers."""

from __future__ import annotations

import csv
import html
import io
import json
from collections.abc import Callable
from itertools import chain
from typing import Any

from sage.misc.latex import latex
from sage.structure.sage_object import SageObject

from ..euler_data.euler_data import EulerData
from ..euler_data.numbers import instanton_numbers
from ..geometry.bundles import ConcavexBundle
from ..runtime.arguments import choice, integer, sequence, shown
from ..storage import saving

FORMATS = ("table", "csv", "json", "latex")
_Cell = tuple[str, str]  # as text and in LaTeX


def _euler_data_list(data: Any, multiplicative_class: Any) -> list[EulerData]:
    """Return the Euler data of one or several bundles, or those that were given."""
    single = isinstance(data, (EulerData, ConcavexBundle))
    items = [data] if single else sequence(data, "the bundles or Euler data")
    if not items:
        raise ValueError("give at least one bundle or Euler data")
    for item in items:
        if not isinstance(item, (EulerData, ConcavexBundle)):
            raise TypeError(f"expected a ConcavexBundle or an EulerData, not {shown(item)}")
        if isinstance(item, EulerData) and multiplicative_class is not None:
            raise ValueError("an EulerData has its class already; pass a class with bundles only")
    b = "euler" if multiplicative_class is None else multiplicative_class
    return [item if isinstance(item, EulerData) else EulerData(item, b) for item in items]


def _labels(data: list[EulerData]) -> list[_Cell]:
    """Name each bundle, and its class too if the classes differ."""
    if len({q.multiplicative_class() for q in data}) == 1:
        return [_cell(q.bundle()) for q in data]
    pairs = [(_cell(q.bundle()), _cell(q.multiplicative_class())) for q in data]
    return [(f"{v[0]}, {b[0]}", rf"{v[1]},\ {b[1]}") for v, b in pairs]


def _cell(value: Any) -> _Cell:
    return str(value), str(latex(value))


class InvariantTable(SageObject):
    r"""
    A table of exact values, made by :func:`~sage_eulerdata.invariant_table`.

    It prints as text and displays in Jupyter. ``latex(table)`` is an ``array`` for math mode.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: latex(invariant_table(ConcavexBundle(2, [-3]), 1))
        \begin{array}{r|rr}
        d & K_d & n_d \\ \hline
        1 & 3 & 3
        \end{array}
    """

    def __init__(self, header: list[_Cell], rows: list[list[_Cell]], records: list[Any]) -> None:
        self._rows, self._records = [header, *rows], records

    def export(self, format: Any = "table") -> str:
        r"""
        Return the table as ``"table"`` (text), ``"csv"``, ``"json"`` or ``"latex"``.

        The LaTeX form is a ``tabular`` to paste into a paper. The JSON form has one object for
        each bundle, whose values are strings, so that no reader rounds them.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: table = invariant_table(ConcavexBundle(2, [-3]), 2)
            sage: print(table.export("csv"))
            d,K_d,n_d
            1,3,3
            2,-45/8,-6
            sage: print(table.export("latex"))
            \begin{tabular}{r|rr}
            $d$ & $K_d$ & $n_d$ \\ \hline
            $1$ & $3$ & $3$ \\
            $2$ & $-\frac{45}{8}$ & $-6$
            \end{tabular}
        """
        format = choice(format, "format", FORMATS)
        if format == "latex":
            return self._typeset("tabular", lambda formula: f"${formula}$")
        if format == "json":
            return json.dumps(
                self._records[0] if len(self._records) == 1 else self._records, indent=2
            )
        rows = [[text for text, _ in row] for row in self._rows]
        if format == "csv":
            csv.writer(stream := io.StringIO(), lineterminator="\n").writerows(rows)
            return stream.getvalue().rstrip("\n")
        widths = [max(map(len, column)) for column in zip(*rows)]
        rows.insert(1, ["-" * width for width in widths])
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)

    def _typeset(self, environment: str, wrap: Callable[[str], str]) -> str:
        header, *rows = (" & ".join(wrap(formula) for _, formula in row) for row in self._rows)
        columns = "r|" + "r" * (len(self._rows[0]) - 1)
        lines = [rf"\begin{{{environment}}}{{{columns}}}", rf"{header} \\ \hline"]
        return "\n".join([*lines, " \\\\\n".join(rows), rf"\end{{{environment}}}"])

    def __reduce__(self) -> tuple[Any, ...]:
        return saving.reduction("table", [self._rows[0], self._rows[1:], self._records])

    def _repr_(self) -> str:
        return self.export("table")

    def _latex_(self) -> str:
        return self._typeset("array", str)

    def _repr_html_(self) -> str:
        def row(cells: list[_Cell], tag: str) -> str:
            return "".join(rf"<{tag}>\({html.escape(formula)}\)</{tag}>" for _, formula in cells)

        body = "".join(f"<tr>{row(cells, 'td')}</tr>" for cells in self._rows[1:])
        return f"<table><tr>{row(self._rows[0], 'th')}</tr>{body}</table>"


saving.register("table", lambda data: InvariantTable(*data))


def invariant_table(
    data: Any,
    degree: Any,
    multiplicative_class: Any = None,
    *,
    algorithm: Any = None,
    executor: Any = None,
) -> InvariantTable:
    r"""
    Return a table of the `K_d` up to ``degree``, with the `n_d` if every bundle has slope 0.

    INPUT:

    - ``data`` -- a bundle or an :class:`~sage_eulerdata.EulerData`, for one row per degree;
      or a list of them, for one row per bundle as in Table 5-1 of the paper
    - ``degree`` -- the highest degree
    - ``multiplicative_class`` -- the class for the bundles (default: the Euler class)
    - ``algorithm``, ``executor`` -- as for :meth:`~sage_eulerdata.EulerData.intersection_number`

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
    """
    items, degree = _euler_data_list(data, multiplicative_class), integer(degree, "the degree", 1)
    columns: list[dict[str, dict[int, Any]]] = []
    has_instantons = not any(q.bundle().slope() for q in items)
    for q in items:
        columns.append({"K": q.intersection_numbers(degree, algorithm, executor=executor)})
        if has_instantons:
            columns[-1]["n"] = instanton_numbers(columns[-1]["K"], 0)
    cells = [{name: list(map(_cell, v.values())) for name, v in c.items()} for c in columns]
    degrees = range(1, degree + 1)
    records = [
        {
            "base": f"P^{q.bundle().base_dimension()}",
            "bundle": q.bundle()._text(),
            "class": str(q.multiplicative_class()),
            **{f"{name}_d": {d: v[d - 1][0] for d in degrees} for name, v in values.items()},
        }
        for q, values in zip(items, cells)
    ]
    if isinstance(data, (EulerData, ConcavexBundle)):
        rows = [[_cell(d), *(values[d - 1] for values in cells[0].values())] for d in degrees]
        header = [(title, title) for title in ("d", *(f"{name}_d" for name in cells[0]))]
        return InvariantTable(header, rows, records)
    header = [(f"{name}_{d}", f"{name}_{{{d}}}") for name in cells[0] for d in degrees]
    rows = [[label, *chain(*values.values())] for label, values in zip(_labels(items), cells)]
    return InvariantTable([("bundle", "V"), *header], rows, records)
