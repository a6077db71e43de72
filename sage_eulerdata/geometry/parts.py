"""The parts of curve classes: the classes whose difference from one of them is a class too."""

from __future__ import annotations

import numpy as np

from ..arithmetic.keys import KeySet, groups_of, keys_of
from ..arithmetic.types import CurveClass, Flags, Integers
from ..runtime import limits
from ..runtime.progress import steps
from . import cones
from .curves import Curves
from .listing import LARGEST_VALUE, Signs

_WORTH_A_CONE = 10**6  # classes that its facets may spare
_SMALL_CONE = 40
_LISTED_FOR_EACH_TOP = 2000
_KEYS_AT_ONCE = 2**18


def short_list(curves: Curves, degree: int, most: int) -> Integers | None:
    """Return the classes up to a degree, unless there are too many."""
    layers = []
    for _, layer in curves.layers(degree, paced=False):
        layers.append(layer)
        if (most := most - len(layer)) < 0:
            return None
    return np.vstack(layers).astype(np.int64)


def _inside(curves: Curves, beta: CurveClass) -> Signs:
    """Return a condition that the parts of a class meet."""
    total = max(curves.degree(beta), 0)
    forms = np.array(curves.supporting_forms, object).reshape(-1, len(beta)).T
    sizes = abs(np.vstack([curves.matrix * (total + 1), beta])).max(axis=0) @ abs(forms)
    # Any of the inequalities will do, so those that could overflow are left out.
    forms = forms[:, sizes < LARGEST_VALUE // 2].astype(np.int64)
    return Signs(-forms, beta @ forms, np.zeros((forms.shape[1],) * 2, bool))


def _lower_half(curves: Curves, beta: CurveClass) -> Integers:
    """Return classes up to half the degree of one, which include its parts there."""
    count, degree = len(curves.generators), max(curves.degree(beta), 0) // 2
    if count <= _SMALL_CONE and cones.is_simplicial(curves.generators):
        return curves.up_to(degree, _inside(curves, beta))
    if limits.binomial(degree // curves.lowest_degree + count, count) <= _WORTH_A_CONE:
        return curves.up_to(degree)
    # With relations among the generators, the list is often far shorter than that bound.
    has_cone = "supporting_forms" in vars(curves)
    listed = None if has_cone else short_list(curves, degree, _WORTH_A_CONE // len(beta))
    return curves.up_to(degree, _inside(curves, beta)) if listed is None else listed


def _mark_lower(is_part: Flags, keys: Integers, index: KeySet, steps_down: Integers) -> Flags:
    """Mark the listed classes that are one of the keys less a step. Return which keys have one."""
    has_one, portion = np.zeros(len(keys), bool), _KEYS_AT_ONCE // max(len(steps_down), 1) + 1
    for start in range(0, len(keys), portion):
        own = keys[start : start + portion]
        rows = index.find((own[:, None] - steps_down).reshape(-1, 2)).reshape(len(own), -1)
        is_part[rows[rows >= 0]] = True
        has_one[start : start + portion] = (rows >= 0).any(axis=1)
    return has_one


def _spread(is_part: Flags, keys: Integers, index: KeySet, steps_down: Integers) -> None:
    """Mark every listed class that is a marked one less some generators."""
    new = np.flatnonzero(is_part)
    while len(new):
        was_part = is_part.copy()
        _mark_lower(is_part, keys[new], index, steps_down)
        new = np.flatnonzero(is_part > was_part)


def below(curves: Curves, beta: CurveClass) -> Integers:
    """
    Return the classes that are a part of ``beta``, in the order of their degrees.

    The semigroup is listed to half of the degree only. A chain from 0 to ``beta`` crosses the
    middle by one generator, and the rest of it lies in that list, seen from one end.
    """
    total, target = curves.degree(beta), np.array(beta)
    half = _lower_half(curves, beta)
    keys, degrees = keys_of(half), half @ curves.grading
    index, is_part = KeySet(keys), np.zeros(len(half), bool)
    for step, rest in zip(curves.degrees, keys_of(target - curves.matrix)):
        near = np.flatnonzero((degrees > total // 2 - step) & (degrees <= total - step))
        far = index.find(rest - keys[near])
        is_part[near[far >= 0]] = is_part[far[far >= 0]] = True
    _spread(is_part, keys, index, keys_of(curves.matrix))
    return curves.in_order(np.vstack([0 * target, half[is_part], target - half[is_part]]))


def listed_parts(curves: Curves, beta: CurveClass) -> list[CurveClass]:
    """Return the same classes but 0, as tuples."""
    return curves.listed(below(curves, beta))


def below_any(curves: Curves, tops: Integers) -> Integers:
    """Return the parts of some classes, from 0 on, in the order of their degrees."""
    lower = max(int((tops @ curves.grading).max()) - curves.lowest_degree, 0)
    listed = short_list(curves, lower, _LISTED_FOR_EACH_TOP * len(tops)) if len(tops) > 2 else None
    if listed is None:
        found: set[CurveClass] = set()
        ordered = sorted(map(tuple, tops.tolist()), key=curves.degree, reverse=True)
        for top in steps("the parts of these classes", ordered):
            if top not in found:
                found |= set(map(tuple, below(curves, top).tolist()))
        return curves.in_order(np.array(list(found)))
    # One list serves all: it has each top less a generator, if the top is a class at all.
    keys, generator_keys = keys_of(listed), keys_of(curves.matrix)
    index, is_part = KeySet(keys), np.zeros(len(listed), bool)
    is_class = _mark_lower(is_part, keys_of(tops), index, generator_keys)
    _spread(is_part, keys, index, generator_keys)
    return curves.in_order(np.vstack([listed[:1], listed[is_part], tops[is_class]]))


def closure(curves: Curves, classes: Integers) -> Integers:
    """Return some classes with all their parts, and perhaps a few more of no higher degree."""
    degree = int((classes @ curves.grading).max())
    if (listed := short_list(curves, degree, 4 * len(classes) + 1000)) is not None:
        return curves.in_order(listed)
    keys, is_top = keys_of(classes), np.ones(len(classes), bool)
    index = KeySet(keys)
    for step in keys_of(curves.matrix):
        is_top &= index.find(keys + step) < 0
    return below_any(curves, classes[is_top])


def below_in_orthant(tops: Integers) -> Integers:
    """Return the vectors without a negative entry that lie below one of some, by their sums."""
    sums, units, layers = tops.sum(axis=1), np.eye(tops.shape[1], dtype=int), [tops[:0]]
    for total in range(sums.max(), -1, -1):
        rows, columns = np.nonzero(layers[-1])
        layer = np.vstack([layers[-1][rows] - units[columns], tops[sums == total]])
        layers.append(layer[groups_of(keys_of(layer)).representatives])
    return np.vstack(layers[::-1])
