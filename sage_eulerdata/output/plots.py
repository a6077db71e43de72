"""Pictures of the growth of the invariants."""

from __future__ import annotations

from concurrent.futures import Executor
from fractions import Fraction
from functools import partial
from math import log10
from typing import TYPE_CHECKING

from sage.rings.rational_field import QQ

from ..arithmetic.scalars import scalar
from ..arithmetic.types import CurveClass, Genera, Listing, Scalar, VectorLike
from ..classes.multiplicative import MultiplicativeClass
from ..geometry.manifolds.hypergeometric import hypergeometric
from ..geometry.selection import Selection
from ..runtime.arguments import flag, for_each_genus, genera, is_all, is_sequence
from ..runtime.interrupts import guarded
from ..targets.cohomology import Insertions
from .subjects import OfEulerData, Run, Subject, Subjects, labels, subjects_of
from .tables import entries

if TYPE_CHECKING:
    from sage.plot.graphics import Graphics

_LONGEST_TITLE = 90
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")


def _digits(value: Scalar) -> float | None:
    """Return the logarithm of the size of a value with its variables set to 1, or None for 0."""
    value = scalar(value, "an invariant")
    if value.parent() is not QQ:
        top, bottom = (sum(p.coefficients()) for p in (value.numerator(), value.denominator()))
        value = top / bottom if bottom else QQ.zero()
    # Python takes the logarithm of an int of any size.
    return log10(abs(int(value.numerator()))) - log10(int(value.denominator())) if value else None


def _grid_plot(sizes: dict[CurveClass, float], title: str, axes: list[str]) -> Graphics:
    """Return a square for each class, in the colour of its size."""
    import numpy as np
    from sage.plot.matrix_plot import matrix_plot

    (left, right), (bottom, top) = ((min(own), max(own)) for own in zip(*sizes))
    table = np.full((top - bottom + 1, right - left + 1), np.nan)
    for (a, b), size in sizes.items():
        table[b - bottom, a - left] = size
    return matrix_plot(
        table,
        xrange=(left - 0.5, right + 0.5),
        yrange=(bottom - 0.5, top + 0.5),
        flip_y=False,
        cmap="YlGnBu",
        colorbar=True,
        title=title,
        axes_labels=axes,
    )


def _castelnuovo(
    item: Subject, sizes: dict[CurveClass, float], shown: list[int], is_complete: bool
) -> list[tuple[float, float]]:
    """Return the bound as far as the last genus: a formula, or else where the invariants end."""
    highest, last = dict(sorted((d, g) for d, g in sizes)), shown[-1]
    if own := hypergeometric(item.geometry):
        degrees = (Fraction(k, 16) for k in range(16 * min(highest) - 8, 16 * max(highest) + 9))
        points = [(float(d), float(own.castelnuovo(d))) for d in degrees]
    elif len(shown) <= last - shown[0]:  # the end may lie in a genus that is left out
        return []
    else:  # a single 0 in the last genus would not yet show the end
        ended = ((d, g) for d, g in highest.items() if is_complete or g < last - 1)
        points = [(d + side, g + 0.5) for d, g in ended for side in (-0.5, 0.5)]
    return [(d, g) for d, g in points if g <= last + 0.5]


def _genus_plot(
    item: Subject,
    selection: Selection,
    numbers: dict[int, Listing],
    letter: str,
    is_complete: bool,
) -> Graphics:
    """Return a square for each degree and genus, with the largest number of its classes."""
    from sage.plot.line import line2d

    sizes: dict[CurveClass, float] = {}
    for genus, listing in numbers.items():
        for beta, size in _sizes(listing).items():
            place = _degree(selection, beta), genus
            sizes[place] = max(size, sizes.get(place, size))
    _require_some(item, sizes)
    title = rf"$\log_{{10}} |{letter}^g_d|$ of {item.label.text}"
    picture = _grid_plot(
        sizes, title if len(title) < _LONGEST_TITLE else title.split(" of ")[0], ["$d$", "$g$"]
    )
    if letter == "n" and (bound := _castelnuovo(item, sizes, list(numbers), is_complete)):
        picture += line2d(bound, color=_COLOURS[1], thickness=2, legend_label="Castelnuovo bound")
    picture.set_aspect_ratio("automatic")
    picture.axes(False)
    return _with_legend(picture)


def _sizes(numbers: Listing) -> dict[CurveClass, float]:
    return {entries(d): y for d, value in numbers.items() if (y := _digits(value)) is not None}


def _degree(selection: Selection, beta: CurveClass) -> int:
    return selection.curves.degree(beta) if beta[1:] else abs(beta[0])


def _require_some(item: Subject, sizes: dict[CurveClass, float]) -> None:
    if not sizes:
        advice = "; try the Chern polynomial" * (
            isinstance(item, OfEulerData) and not item.geometry
        )
        raise ValueError(f"every invariant of {item.label.text} is 0{advice}")


def _with_legend(picture: Graphics) -> Graphics:
    picture.axes_labels_size(1.2)
    # matplotlib's font lacks Sage's default weight, "medium", and says so at each drawing.
    picture.set_legend_options(
        loc="upper left", markerscale=2, labelspacing=0.4, shadow=False, font_weight="normal"
    )
    return picture


@guarded
def growth_plot(
    data: Subjects,
    degree: int,
    multiplicative_class: MultiplicativeClass | str | None = None,
    *,
    instanton: bool = False,
    formal: bool = False,
    insertions: Insertions = (),
    genus: Genera = 0,
    grading: VectorLike | None = None,
    executor: Executor | None = None,
) -> Graphics:
    r"""
    Return Sage graphics of `\log_{10} |K_d|` against `d`, for numbers of any size.

    The variables of the class are set to 1, and zeros are left out. One bundle with two
    parameters is drawn as a coloured grid.

    INPUT:

    - ``data``, ``degree``, ``multiplicative_class``, ``insertions``, ``grading``, ``executor`` --
      as for :func:`~sage_eulerdata.invariant_table`
    - ``instanton`` -- plot the `n_d` instead
    - ``genus`` -- a genus; or a list or ``"all"``, for a coloured grid of degree and genus. For the
      `n_d` it shows Castelnuovo's bound: its formula on a hypergeometric threefold, and elsewhere
      the genus at which the invariants end. Of several classes of one degree, the largest counts
    - ``formal`` -- as for :meth:`~sage_eulerdata.EulerData.instanton_numbers`

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: picture = growth_plot(ConcavexBundle(4, [5]), 120)    # needs sage.plot
        sage: int(picture.ymax())                                   # needs sage.plot
        388
        sage: picture = growth_plot(CalabiYau("local P2"), 6, genus="all")      # needs sage.plot
        sage: picture.ymax()                                                    # needs sage.plot
        10.5
    """
    items, instanton = subjects_of(data, multiplicative_class), flag(instanton, "instanton")
    instanton, has_genera = instanton or is_all(genus), is_all(genus) or is_sequence(genus)
    if has_genera and items[1:]:
        raise ValueError("a plot of several genera shows one manifold or bundle; make one for each")
    if (formal := flag(formal, "formal")) and not instanton:
        raise ValueError("formal=True concerns the n_d; pass instanton=True as well")
    try:
        from sage.plot.point import point2d
    except ImportError as error:
        raise ImportError(
            "plots need Sage's plotting: run python -m pip install '.[plot]' in a clone"
        ) from error
    layers, letter = [], "n" if instanton else "K"
    above = "" if has_genera or not (only := genera(genus)[0]) else f"^{{{only}}}"
    quantity = rf"$\log_{{10}} |{letter}{above}_d|$"
    for index, (item, label) in enumerate(zip(items, labels(items))):
        selection, run = item.listing(degree, grading), Run(executor=executor)
        ask = partial(item.numbers, selection, insertions, run, formal if instanton else None, True)
        numbers = for_each_genus(item.genera(genus, selection, run), ask)
        if has_genera:
            return _genus_plot(item, selection, numbers, letter, is_all(genus))
        _require_some(item, sizes := _sizes(*numbers.values()))
        if item.picard_rank == 2 and len(items) == 1:
            return _grid_plot(sizes, f"{quantity} of {label.text}", ["$d_1$", "$d_2$"])
        points = [(_degree(selection, d), y) for d, y in sizes.items()]
        colour, size = _COLOURS[index % len(_COLOURS)], 20 if len(points) <= 60 else 8
        style = {"color": colour, "size": size, "frame": True, "axes": False}
        layers.append(point2d(points, legend_label=label.text, **style))
    picture = sum(layers[1:], layers[0])
    picture.axes_labels(["$d$", quantity])
    return _with_legend(picture)
