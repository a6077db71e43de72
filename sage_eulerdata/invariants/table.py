"""The table of engines. A request goes to the first that can answer it and pays."""

from __future__ import annotations

from collections.abc import Iterator

from ..engines.anomaly.engine import DirectIntegration
from ..engines.fano_period.engine import FanoPeriod, GrassmannianPeriod
from ..engines.from_terms.engine import FromTerms
from ..engines.graph_sum.engine import ConstantMaps, GraphSum
from ..engines.interface import ExactEngine, ModularEngine
from ..engines.localization.engine import DiagramLocalization, EulerLocalization, Localization
from ..engines.mirror.engine import Mirror
from ..engines.projective.birkhoff import Birkhoff
from ..engines.projective.lines import Lines
from ..engines.request import Request
from ..engines.slope_zero.engine import FromIntersectionNumbers, OneMark, SeveralMarks
from ..engines.vertex.engine import Vertex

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
