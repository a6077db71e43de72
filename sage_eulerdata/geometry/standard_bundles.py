"""The tangent and tautological bundles of a space, in K-theory and on its lines."""

from __future__ import annotations

from collections import Counter

from ..arithmetic.lattice import dot, plus, times, unit_vector
from ..arithmetic.types import Form
from ..runtime.progress import steps
from . import summands
from .flags import Flag
from .space import Space
from .summands import (
    DUAL_SUB,
    QUOTIENT,
    SUB,
    SYM,
    TANGENT,
    WEDGE,
    Character,
    Part,
    Sum,
    Summand,
    character,
)
from .torus import Line


def _flag(space: Space, part: Part) -> tuple[Flag, int]:
    """Return the flag variety of a tautological bundle, and the bundle's rank."""
    flag, a = space.owners[part.number - 1]
    assert isinstance(flag, Flag)
    return flag, flag.n - flag.steps[a] if part.kind == QUOTIENT else flag.steps[a]


def k_class(space: Space, summand: Summand) -> Character:
    """Return a summand as a combination of forms, the trivial one included."""
    size = space.generator_count
    zero = (0,) * size

    def standard(part: Part) -> Character:
        if part.kind == TANGENT:  # the vector space, less the group
            total = Counter(space.weights)
            total.subtract([*space.roots, *(times(-1, root) for root in space.roots)])
            total[zero] -= size
            return {form: count for form, count in total.items() if count}
        flag, _ = _flag(space, part)
        roots = [unit_vector(size, i) for i in space.blocks[part.number - 1]]
        if flag.dual == (part.kind == QUOTIENT):
            return dict.fromkeys(roots, 1)
        return {zero: flag.n} | {times(-1, root): -1 for root in roots}

    twist = space.form(summand.twist)
    return {plus(w, twist): m for w, m in character(summand.parts, standard, size).items()}


def splitting(space: Space, summand: Summand, line: Line) -> Counter[int]:
    """Return the degrees of a summand on a line, with multiplicities."""

    def standard(part: Part) -> Character:
        if part.kind == TANGENT:
            return {(degree,): count for degree, count in line.tangent_degrees.items()}
        ones, rank = line.curve_class[part.number - 1], _flag(space, part)[1]
        return {degree: count for degree, count in (((1,), ones), ((0,), rank - ones)) if count}

    twist = dot(summand.twist, line.curve_class)
    return Counter({a + twist: m for (a,), m in character(summand.parts, standard, 1).items()})


def rank(space: Space, summand: Summand) -> int:
    """Return the rank of a summand."""
    return sum(splitting(space, summand, space.lines[0]).values())


def determinant(space: Space, summand: Summand) -> Form:
    """Return the first Chern class of a summand."""
    return space.first_chern_class(k_class(space, summand))


def tangent(space: Space) -> Sum:
    """Return the tangent bundle."""
    return Counter([Summand((Part(TANGENT),), (0,) * space.picard_rank)])


def tautological(space: Space, kind: str, number: int | None) -> Sum:
    """Return `S_a` or `Q_a`. Without a number there must be only one to mean."""
    flags = {a: f for a, (f, _) in enumerate(space.owners, 1) if isinstance(f, Flag)}
    if number is None:
        candidates = [a for a, flag in flags.items() if not flag.is_projective] or list(flags)
        if len(candidates) > 1:
            names = ", ".join(f"{kind}{a}" for a in flags)
            raise ValueError(f"{space.text()} has several bundles {kind}; choose from {names}")
        number = next(iter(candidates), 0)
    if number not in flags:
        raise ValueError(f"{space.text()} has no tautological bundle {kind}{number or ''}")
    zero, unit = (0,) * space.picard_rank, unit_vector(space.picard_rank, number - 1)
    if _flag(space, Part(DUAL_SUB if kind == SUB else kind, number))[1] == 1:
        return summands.line(times(-1, unit) if kind == SUB else unit)
    if space.is_projective_space:  # the Euler sequence
        return summands.tensor(tangent(space), summands.line((-1,)))
    return Counter([Summand((Part(kind, number),), zero)])


def power(space: Space, kind: str, degree: int, bundle: Sum) -> Sum:
    """Return a symmetric or exterior power of a direct sum."""
    trivial = summands.line((0,) * space.picard_rank)

    def of_summand(summand: Summand, k: int) -> Sum:
        own_rank = rank(space, summand)
        if not k or not summands.rank_of_power(kind, k, own_rank):
            return Counter() if k else trivial
        if k == 1:
            return Counter([summand])
        if own_rank == (1 if kind == SYM else k):
            return summands.line(times(k // own_rank, determinant(space, summand)))
        return Counter([Summand((Part(kind, k, summand.parts),), times(k, summand.twist))])

    if bundle.total() == 1:
        return of_summand(next(iter(bundle)), degree)
    if kind == WEDGE and degree > sum(rank(space, s) * m for s, m in bundle.items()):
        return Counter()
    powers = {0: trivial}
    for summand in steps("this power of a bundle", bundle.elements(), bundle.total()):
        longer: dict[int, Sum] = {}
        for k in steps("this power of a bundle", range(degree + 1)):
            factor = of_summand(summand, k)
            for i in (i for i in powers if i + k <= degree):
                longer.setdefault(i + k, Counter()).update(summands.tensor(powers[i], factor))
        powers = longer
    return powers.get(degree, Counter())
