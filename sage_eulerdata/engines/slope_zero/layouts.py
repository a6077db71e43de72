"""The choice of an algebra: series on a chart's grid, on a list of classes, or else sparse."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arithmetic.lattice import independent_rows
from ...arithmetic.types import Form, Integers
from ...geometry.parts import short_list
from ...geometry.selection import Region
from ...kernels.backend import is_compiled
from .dense import Chart
from .listed import ClassList, pair_count

_LARGEST_DENSE_RANK = 5
_LARGEST_GRID = 2**22
_COST_OF_A_SPARSE_PRODUCT, _COST_WITHOUT_A_COMPILER = 0.2, 30  # in dense ones
# A pair takes 8 bytes. Few columns gain nothing from a table far larger than the cache.
_MOST_PAIRS, _MOST_PAIRS_FOR_A_COLUMN = 2**25, 2**22
_FEWEST_PRODUCTS = 250_000
_COST_OF_A_LISTED_PAIR = 20  # in sparse products
_DENSE = 0.9


def _triples(region: Region, terms: Integers, linear: Integers) -> float:
    """Estimate the products of the sparse algebra, for one column."""
    grading, stop = region.curves.grading, region.degree + 1
    all_counts, counts = (np.bincount(own @ grading).astype(float) for own in (terms, linear))
    return float(np.convolve(np.convolve(all_counts, all_counts)[:stop], counts)[:stop].sum())


def _chart(region: Region, forms: Sequence[Form]) -> Chart | None:
    curves, degree = region.curves, region.degree
    generators = [g for g in curves.generators if curves.degree(g) <= degree]
    if len(independent_rows(generators[: 4 * _LARGEST_DENSE_RANK])) > _LARGEST_DENSE_RANK:
        return None
    chart = Chart(curves, degree, forms)
    return chart if not chart.sizes or chart.size <= _LARGEST_GRID else None


def class_list(region: Region, terms: Integers, most: int) -> ClassList | None:
    """Return the classes of a region, which include ``terms``, unless there are too many."""
    classes, grading = region.classes, np.array(region.curves.grading)
    if classes is None:
        classes = short_list(region.curves, region.degree, most)
    if classes is None or len(classes) > most:
        return None
    classes = terms if len(terms) == len(classes) else classes  # then they may need no look-up
    return ClassList(classes[np.argsort(classes @ grading, kind="stable")], grading)


def cheapest_layout(
    region: Region, terms: Integers, linear: Integers, width: int, forms: Sequence[Form]
) -> Chart | ClassList | None:
    """
    Return the layout with the least to do, or ``None`` for sparse series.

    `I` has ``terms`` on some classes, and ``linear`` ones on some of those. The answer has
    ``width`` columns, and ``forms`` are the candidates for the coordinates of a chart.
    """
    chart, is_dense = _chart(region, forms), len(linear) >= _DENSE * len(terms)
    if chart and not chart.sizes:
        return chart
    if not (chart or is_dense):
        return None
    triples = _triples(region, terms, linear)
    cost = _COST_OF_A_SPARSE_PRODUCT if is_compiled() else _COST_WITHOUT_A_COMPILER
    if chart and chart.multiplications < cost * triples:
        return chart
    pairs = pair_count(np.sort(terms @ region.curves.grading)) if is_dense else 0
    # The columns share the look-up of a pair in a list, but each has its own in sparse series.
    pays = width * pairs >= _FEWEST_PRODUCTS and width * triples >= _COST_OF_A_LISTED_PAIR * pairs
    most = min(width * _MOST_PAIRS_FOR_A_COLUMN, _MOST_PAIRS)
    if not pays or pairs > most:
        return None
    listing = class_list(region, terms, int(len(linear) / _DENSE))
    return listing if listing and listing.pair_count <= most else None
