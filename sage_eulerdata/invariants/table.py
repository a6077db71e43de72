"""The table of engines. A request goes to the first that can answer it and pays."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..engines.anomaly.engine import DirectIntegration
from ..engines.fano_period.engine import FanoPeriod, GrassmannianPeriod
from ..engines.from_terms.engine import FromTerms
from ..engines.graph_sum.engine import ConstantMaps, GraphSum
from ..engines.interface import ExactEngine, ModularEngine
from ..engines.localization.engine import (
    DiagramLocalization,
    EulerLocalization,
    Localization,
    WallCrossing,
)
from ..engines.mirror.engine import Mirror
from ..engines.projective.birkhoff import Birkhoff
from ..engines.projective.lines import Lines
from ..engines.request import MIRROR, Request
from ..engines.slope_zero.engine import FromIntersectionNumbers, OneMark, SeveralMarks
from ..engines.slope_zero.genus_one_engines import HypersurfaceDiscriminant, OperatorDiscriminant
from ..engines.vertex.engine import Vertex
from ..geometry.manifolds.hypergeometric import hypergeometric
from ..geometry.manifolds.toric_threefold import ToricThreefold

AnEngine = ExactEngine | ModularEngine

ENGINES: list[type[AnEngine]] = [
    FromIntersectionNumbers,
    OneMark,
    SeveralMarks,
    GrassmannianPeriod,
    FanoPeriod,
    Lines,
    Birkhoff,
    Mirror,
    DirectIntegration,
    Vertex,
    DiagramLocalization,
    HypersurfaceDiscriminant,
    OperatorDiscriminant,
    WallCrossing,
    ConstantMaps,
    EulerLocalization,
    Localization,
    GraphSum,
    FromTerms,
]


def engines_for(request: Request) -> Iterator[AnEngine]:
    """Yield the engines that can answer. The numerical ones take only a member of a family."""
    for kind in (own for own in ENGINES if request.engine in (None, own)):
        fits = request.algorithm in kind.algorithms and request.genus in kind.genera
        if (
            fits
            and kind.is_numerical == bool(request.member)
            and (engine := kind(request)).applies()
        ):
            yield engine


def has_formula(request: Request) -> bool:
    """Return whether an engine has the invariants of the request's manifold in its genus."""
    return any(engine.knows_manifold for engine in engines_for(request))


def with_all_genera(request: Request) -> Request:
    """Return a request for the same classes whose run has every genus that they have curves in."""
    request = replace(request, algorithm=MIRROR, without_covers=True, is_for_all_genera=True)
    if isinstance(request.manifold, ToricThreefold):
        return replace(request, genus=1, engine=Vertex)
    if not (own := hypergeometric(request.manifold)):
        raise NotImplementedError(
            'genus="all" needs a toric threefold, or one of the thirteen smooth threefolds in '
            "weighted projective spaces; give a genus or a list of them"
        )
    degree = request.selection.degree // request.selection.curves.lowest_degree
    if (genus := int(own.castelnuovo(degree))) > own.reach:
        raise NotImplementedError(
            f"curves of degree {degree} can have a genus up to {genus}, and the known boundary "
            f"conditions reach only genus {own.reach}; pass genus=range({own.reach + 1})"
        )
    return replace(request, genus=max(genus, 1), engine=DirectIntegration)
