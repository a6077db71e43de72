"""From a request to its numbers. Every public call that yields an invariant comes through here."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from math import log, prod

from ..arithmetic.covers import with_covers, without_covers
from ..arithmetic.lattice import times
from ..arithmetic.types import CurveClass, Scalar
from ..engines.interface import GenusEngine, ModularEngine
from ..engines.request import MIRROR, Numbers, Request
from ..geometry.columns import Column, Columns
from ..geometry.integrand import Integrand
from ..geometry.selection import Selection
from ..geometry.space import Space
from ..runtime import limits
from ..runtime.features import QQ
from ..runtime.progress import rehearse
from . import driver
from .cache import Cache, Question, Record
from .genera import converted
from .interpolation import interpolated
from .modular import ContradictionError
from .refusals import require_engine
from .table import AnEngine, with_all_genera

_TELLING_COUNT = 100
_STEEPEST = 6  # the first trials at a high Picard rank show little but their overhead
_BYTES_OF_A_VALUE = 500  # a third of the peak at Picard rank 9


def answer(
    request: Request, cache: Cache | None = None, executor: Executor | None = None
) -> Numbers:
    """Return the numbers that are not 0, each integrand's in the order of their degrees."""
    cache, rank = cache or Cache(), request.geometry.picard_rank
    request = replace(request, ask=answer) if request.genus else request
    if request.without_covers and request.selection.tops and not request.selection.also:
        request = replace(request, selection=replace(request.selection, also="roots"))
    # By the divisor equation, an incidence with H(a) multiplies by entry a of the curve class.
    cores = {
        term: term._replace(incidences=tuple(i for i in term.incidences if i > rank))
        for term in request.integrands
    }
    found: Numbers = {}
    for own in request.grouped(cores.values()):
        require_engine(own)
        try:
            found |= _numbers(own, cache, executor)
        except ContradictionError as error:
            if not request.genus:
                raise
            raise ArithmeticError(
                f"{error}; so the formula for genus {request.genus} does not hold on this "
                "manifold, please report it"
            ) from None
    for term, core in cores.items():
        if divisors := [i - 1 for i in term.incidences if i <= rank]:
            factors = ((b, prod(b[a] for a in divisors)) for b in found.get(core, ()))
            found[term] = {beta: found[core][beta] * factor for beta, factor in factors if factor}
    return found if request.is_dual else {term: found.get(term, {}) for term in cores}


def all_genera(request: Request, cache: Cache, executor: Executor | None) -> range:
    """Return the genera up to the last in which a wanted class has a Gopakumar-Vafa invariant."""
    request = with_all_genera(request)
    answer(request, cache, executor)
    engine = driver.choose(request, cache)
    assert isinstance(engine, ModularEngine)
    rows = (driver.lifted(engine, cache) or Columns()).rows()
    wanted = (rows[beta] for beta in request.selection.selected(rows))
    return range(max((g for row in wanted for g, n in enumerate(row) if n), default=0) + 1)


def _numbers(request: Request, cache: Cache, executor: Executor | None) -> Numbers:
    engine = driver.choose(request, cache)
    has_no_covers = engine is not None and engine.is_without_covers
    if request.genus and request.without_covers != has_no_covers:
        same = replace(request, engine=type(engine) if engine else None)
        return converted(same, lambda own: _numbers(own, cache, executor))
    is_known = isinstance(engine, ModularEngine) and driver.is_known(engine, cache)
    # Format 1 has the members of a family also where a modular engine now applies.
    origin = Question.of(request, request.integrands[0])._replace(point=())
    if engine and not is_known and (members := cache.records.get(origin, Record()).values):
        engine = None if members.keys() >= set(request.selection.wanted) else engine
    if not is_known:
        _refuse_if_hopeless(request, cache, engine)
        _work_ahead(request, cache, executor)
    if engine:
        driver.run([engine], cache, executor)
    found = driver.read(engine, cache) if engine else interpolated(request, cache, executor)
    return {term: _wanted(request, term, own, has_no_covers) for term, own in found.items()}


def _refuse_if_hopeless(request: Request, cache: Cache, engine: AnEngine | None) -> None:
    """Time the same request in lower degrees, unless earlier work has come near."""
    selection = request.selection
    is_listed = selection.tops and selection.also != "parts" and not request.is_dual
    if is_listed and isinstance(request.geometry, Space):
        # A number that is 0 by dimension costs nothing, whatever its degree.
        tops = [
            b for b in selection.wanted if any(request.has_part(t, b) for t in request.integrands)
        ]
        if not tops:
            return
        request = replace(request, selection=(selection := Selection.of(selection.curves, tops)))
    subjects = [engine.subject()] if isinstance(engine, ModularEngine) else request.integrands
    if cache.workspaces or selection.degree <= 2 * cache.reach(request, subjects):
        return

    if isinstance(engine, GenusEngine) and request.genus == 1 and not request.is_for_all_genera:
        # Genus 0 costs less, and shows its growth sooner.
        rational = replace(request, genus=0, engine=None)
        _refuse_if_hopeless(rational, cache, driver.choose(rational, cache))
    if request.genus and engine:  # in a lower degree, another engine might pay
        request = replace(request, engine=type(engine))
    counts: list[tuple[int, int]] = []
    is_direct = engine is not None and engine.is_without_covers

    def trial(degree: int) -> None:
        if smaller := request.shrunk(degree):
            # With the covers, the trial would take longer than the same degree of the request.
            found = answer(replace(smaller, without_covers=request.without_covers and is_direct))
            counts.append((degree, sum(map(len, found.values()))))
            _require_room(request, counts)

    start = engine.quick_degree() if engine else 3 if request.space.is_abelian else 1
    start *= selection.curves.lowest_degree
    steepness = min(request.geometry.picard_rank, _STEEPEST) if is_direct else 0
    rehearse(request.text(), trial, selection.degree, start, steepness=steepness)


def _require_room(request: Request, counts: list[tuple[int, int]]) -> None:
    """Refuse if the number of values, which is known in some lower degrees, will be too large."""
    if counts[1:] and counts[-2][1] > _TELLING_COUNT:
        (low, fewer), (high, count) = counts[-2:]
        exponent = min(log(max(count / fewer, 1), high / low), request.geometry.picard_rank) - 0.5
        growth = limits.power(min(request.selection.degree, 10**30) / high, exponent)
        limits.require_memory(request.text(), _BYTES_OF_A_VALUE * count * growth)


def _work_ahead(request: Request, cache: Cache, executor: Executor | None) -> None:
    """Someone who asks for one degree after another would pay for a whole run each time."""
    curves, degree = request.selection.curves, request.selection.degree
    is_next = degree == cache.next_degree and len(curves.grading) == 1
    is_polynomial = all(b.degree is not None for _, b in request.classes)
    if is_next and is_polynomial and request.algorithm == MIRROR:
        cache.next_degree = None
        top = times(degree // curves.lowest_degree * 5 // 4, curves.generators[0])
        answer(replace(request, selection=Selection.of(curves, [top])), cache, executor)


def _wanted(
    request: Request, term: Integrand, values: Mapping[CurveClass, Scalar], has_no_covers: bool
) -> Mapping[CurveClass, Scalar]:
    """Keep the wanted classes, and apply the multiple-cover formula in whichever direction."""
    selection, marks = request.selection, len(term.marks) + len(term.incidences)
    if values and has_no_covers and not request.without_covers:
        values = values.as_dict if isinstance(values, Column) else dict(values)
        multiples = selection.curves.multiples(values, selection.degree)
        values = values | with_covers(values, marks, selection.selected(multiples))
    elif values and request.without_covers and not has_no_covers:
        values = without_covers({b: values.get(b, QQ.zero()) for b in selection.wanted}, marks)
    return selection.restricted(values)
