"""Pictures of the growth of the invariants."""

from __future__ import annotations

from math import log10
from typing import Any

from sage.rings.rational_field import QQ

from ..arithmetic.scalars import scalar
from ..runtime.arguments import integer
from .tables import _euler_data_list, _labels

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")


def _digits(value: Any) -> float | None:
    """Return the logarithm of the size of a value with its variables set to 1, or None for 0."""
    value = scalar(value, "an invariant")
    if value.parent() is not QQ:
        top, bottom = (sum(p.coefficients()) for p in (value.numerator(), value.denominator()))
        value = top / bottom if bottom else QQ.zero()
    # Python takes the logarithm of an int of any size.
    return log10(abs(int(value.numerator()))) - log10(int(value.denominator())) if value else None


def growth_plot(
    data: Any,
    degree: Any,
    multiplicative_class: Any = None,
    *,
    instanton: bool = False,
    executor: Any = None,
) -> Any:
    r"""
    Return Sage graphics of `\log_{10} |K_d|` against `d`, for numbers of any size.

    The variables of the class are set to 1, and zeros are left out.

    INPUT:

    - ``data``, ``degree``, ``multiplicative_class``, ``executor`` -- as for
      :func:`~sage_eulerdata.invariant_table`
    - ``instanton`` -- plot the `n_d` instead

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: picture = growth_plot(ConcavexBundle(4, [5]), 120)    # needs sage.plot
        sage: int(picture.ymax())                                   # needs sage.plot
        388
    """
    items, degree = _euler_data_list(data, multiplicative_class), integer(degree, "the degree", 1)
    try:
        from sage.plot.graphics import Graphics
        from sage.plot.point import point2d
    except ImportError as error:
        raise ImportError("plots need Sage's plotting: pip install passagemath-plot") from error
    picture = Graphics()
    for index, (q, (label, _)) in enumerate(zip(items, _labels(items))):
        compute = q.instanton_numbers if instanton else q.intersection_numbers
        sizes = {d: _digits(value) for d, value in compute(degree, executor=executor).items()}
        points = [(d, size) for d, size in sizes.items() if size is not None]
        if not points:
            raise ValueError(f"every invariant of {q.bundle()} is 0; try the Chern polynomial")
        colour = _COLOURS[index % len(_COLOURS)]
        size = 20 if degree <= 60 else 8
        picture += point2d(
            points, color=colour, size=size, legend_label=label, frame=True, axes=False
        )
    picture.axes_labels(["$d$", rf"$\log_{{10}} |{'n' if instanton else 'K'}_d|$"])
    picture.axes_labels_size(1.2)
    picture.set_legend_options(loc="upper left", markerscale=2, labelspacing=0.4, shadow=False)
    return picture
