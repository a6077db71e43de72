"""Runs engines: it keeps their results, shares out their work, and counts their steps."""

from __future__ import annotations

import time
from collections.abc import Sequence
from concurrent.futures import Executor
from copy import deepcopy
from functools import partial

from ..engines.interface import ExactEngine, ModularEngine
from ..engines.request import Numbers, Pairs, Request
from ..geometry.columns import Columns
from ..geometry.space import Space
from ..runtime import limits
from ..runtime.parallel import run_all, worker_count
from ..runtime.progress import steps
from . import modular
from .cache import Cache, Extent, Question
from .table import AnEngine, engines_for

_MOST_SHARES = 8
_QUICK_SECONDS = 3


def _missing(request: Request, cache: Cache) -> Pairs:
    known = {term: cache.record(request, term).values for term in request.spelled_integrands}
    pairs = ((b, [t for t in terms if b not in known[t]]) for b, terms in request.pairs.items())
    return {beta: terms for beta, terms in pairs if terms}


def _question(engine: ModularEngine, cache: Cache) -> Question:
    """Return the one under which the engine's numbers are kept, or else will be."""
    own, selection = Question.of(engine.request, engine.subject()), engine.request.selection
    questions = [own._replace(genus=genus) for genus in engine.stored_genera()]
    known = (q for q in questions if q in cache.records and cache.records[q].run_with(selection))
    return next(known, questions[0])


def lifted(engine: ModularEngine, cache: Cache) -> Columns | None:
    """Return the numbers of the engine's problem, if they are known."""
    selection = engine.request.selection
    if found := cache.records[_question(engine, cache)].run_with(selection):
        return found[1].values
    return Columns() if engine.vanishes() or selection.is_empty() else None


def is_known(engine: AnEngine, cache: Cache) -> bool:
    if isinstance(engine, ExactEngine):
        return not _missing(engine.request, cache)
    return lifted(engine, cache) is not None


def choose(request: Request, cache: Cache) -> AnEngine | None:
    """Return the first engine that pays, unless another one already knows the numbers."""
    engines = list(engines_for(request))
    for engine in engines if engines[1:] else ():
        if (request.member or engine.knows_manifold) and is_known(engine, cache):
            return engine
    return next((engine for engine in engines if request.engine or engine.pays()), None)


def read(engine: AnEngine, cache: Cache) -> Numbers:
    """Return at least the wanted numbers, once the engine has run."""
    request = engine.request
    if isinstance(engine, ExactEngine) and not _missing(request, cache):
        return {term: cache.record(request, term).values for term in request.spelled_integrands}
    if isinstance(engine, ModularEngine) and (values := lifted(engine, cache)) is not None:
        return engine.read(values)
    raise ArithmeticError(f"an engine left out a part of {request.text()}; please report this")


def _run_exact(engine: ExactEngine, cache: Cache) -> None:
    if (missing := _missing(engine.request, cache)) != engine.request.pairs:
        engine = type(engine)(engine.request.only(missing))
    request = engine.request
    limits.require_memory(request.text(), engine.memory())
    point = request.member.point if request.member else None
    # An interrupted engine may be half way through a step, so only a finished one is kept.
    workspace = cache.workspaces.pop(point, {})
    known = {term: cache.record(request, term).values for term in request.spelled_integrands}
    for step in steps(request.text(), engine.steps(workspace), engine.size()):
        for term, beta, value in step:
            known[term][beta] = value
    if cache.keeps_work:
        cache.workspaces[point] = workspace


def _run_modular(engine: ModularEngine, cache: Cache, executor: Executor | None) -> None:
    request, start = engine.request, time.perf_counter()
    selection, record = request.selection, cache.records[_question(engine, cache)]
    if not selection.region.degree or selection.is_empty():
        return
    problem, extent = engine.problem(selection.region), Extent.of(selection)
    if (found := record.run_with(selection)) and found[0] != extent:
        modular.check(found[1], problem)
        return
    modular.complete(record.run_for(extent), problem, request.text(), executor)
    for superseded in record.below(extent):
        del record.runs[superseded]
    is_quick = time.perf_counter() - start < min(_QUICK_SECONDS, limits.time_limit() / 10)
    cache.next_degree = selection.degree + selection.curves.lowest_degree if is_quick else None


def _run(engine: AnEngine, cache: Cache, executor: Executor | None = None) -> Cache:
    if isinstance(engine, ExactEngine):
        _run_exact(engine, cache)
    else:
        _run_modular(engine, cache, executor)
    return cache


def _shares(engine: AnEngine, cache: Cache, count: int) -> list[tuple[AnEngine, Cache]]:
    """Return about so many tasks for workers, each with the part of the cache that it needs."""
    request = engine.request
    # These may need PARI, which crashes in a thread, so they are found and cached here.
    _ = request.selection.curves.inequalities
    if isinstance(engine, ModularEngine):
        part, question = Cache(), _question(engine, cache)
        part.records[question].runs = deepcopy(cache.records[question].runs)
        return [(engine, part)]
    # Neighbouring classes have most parts in common, so each worker gets a sector of the cone.
    missing, degree = _missing(request, cache), request.selection.curves.degree
    ordered = sorted(missing, key=lambda beta: beta[0] / max(degree(beta), 1))
    count = max(min(count, len(ordered), _MOST_SHARES), 1)
    sectors = (
        ordered[len(ordered) * k // count : len(ordered) * (k + 1) // count] for k in range(count)
    )
    pairs = ({beta: missing[beta] for beta in sorted(sector, key=degree)} for sector in sectors)
    return [(type(engine)(request.only(own)), Cache()) for own in pairs]


def run(engines: Sequence[AnEngine], cache: Cache, executor: Executor | None) -> None:
    """Compute whatever the cache lacks for some engines."""
    # Data without a fan is looked at again in each call, which may warn of it.
    is_trusted = (isinstance(e.request.geometry, Space) or e.request.genus for e in engines)
    todo = [e for e, trusted in zip(engines, is_trusted) if not (trusted and is_known(e, cache))]
    if len(todo) == 1 and (executor is None or isinstance(todo[0], ModularEngine)):
        _run(todo[0], cache, executor)
    elif todo:
        count = worker_count(executor) // len(todo)
        shares = [s for e in todo for s in (_shares(e, cache, count) if executor else [(e, cache)])]
        calls = {k: partial(_run, *share) for k, share in enumerate(shares)}
        run_all(todo[0].request.text(), calls, lambda k, part: cache.absorb(part), executor)
