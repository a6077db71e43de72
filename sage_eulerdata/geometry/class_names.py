"""The names of the basis classes of a space, in both directions."""

from __future__ import annotations

import re
from itertools import combinations

from ..arithmetic.lattice import unit_vector
from ..runtime.arguments import integers, shown
from ..runtime.features import SageObject
from ..runtime.progress import steps
from .flags import Flag, Partition, Permutation, descents, schubert_polynomials, schur_functions
from .intersection import Coordinates, cohomology_of
from .space import Space


def numbered(letter: str, rank: int) -> tuple[str, ...]:
    """Return a name for each Picard generator: with numbers, unless there is only one."""
    return (letter,) if rank == 1 else tuple(f"{letter}{a + 1}" for a in range(rank))


def basis_degree(space: Space, i: int) -> int:
    """Return the degree of a basis class. That of `P^n` needs no list of the fixed points."""
    if 0 <= i <= space.picard_rank:
        return min(i, 1)
    return i if space.is_projective_space else cohomology_of(space).degrees[i]


def basis_name(space: Space, i: int, is_latex: bool = False) -> str:
    """Return a product of powers of the `H(a)` and of Schubert classes."""

    def factor(a: int, partition: Partition) -> str:
        number, parts = str(a + 1) * (space.picard_rank > 1), ",".join(map(str, partition))
        if len(space.blocks[a]) > 1 and is_latex:
            return r"\sigma" + (number and f"^{{({number})}}") + f"_{{{parts}}}"
        if len(space.blocks[a]) > 1:
            return f"sigma{number}[{parts}]"
        if is_latex:
            return "H" + (number and f"_{{{number}}}") + f"^{{{parts}}}" * (parts != "1")
        return f"H{number}" + f"^{parts}" * (parts != "1")

    label = cohomology_of(space).labels[i]
    return (" " if is_latex else "*").join(factor(*x) for x in enumerate(label) if x[1]) or "1"


def _permutation_class(space: Space, w: Permutation, a: int) -> Coordinates:
    """Return the Schubert class of a permutation, on the factor of the Picard generator."""
    factor, position = space.owners[a]
    assert isinstance(factor, Flag)
    moves_too_many = w[factor.n :] != tuple(range(factor.n + 1, len(w) + 1))
    if moves_too_many or not set(descents(w)) <= set(factor.steps):
        raise ValueError(
            f"the permutation {shown(list(w))} has no Schubert class on {factor.text()}: it may "
            f"move only 1 to {factor.n}, and have descents only at {list(factor.steps)}"
        )
    # The largest subbundle has the roots of all the others first.
    block, cohomology = space.blocks[a - position + len(factor.steps) - 1], cohomology_of(space)
    roots = (point.generators[block.start : block.stop] for point in cohomology.points)
    values = [schubert_polynomials(own)(w) for own in steps("this Schubert class", roots)]
    return cohomology.project(values, sum(i > j for i, j in combinations(w, 2)))


def _as_permutation(given: SageObject) -> Permutation | None:
    """Return one of Sage's permutations, or an element of its permutation groups, in one line."""
    kinds = {kind.__name__ for kind in type(given).__mro__ if kind.__module__.startswith("sage.")}
    if "PermutationGroupElement" in kinds:
        return integers(given.tuple(), "the permutation")
    return integers(given, "the permutation") if "Permutation" in kinds else None


def schubert_class(space: Space, given: object, number: int | None) -> Coordinates:
    """Return the Schur function of `S_a^*`. Without a number there must be only one to mean."""
    flags = [a for a, (f, _) in enumerate(space.owners, 1) if isinstance(f, Flag)]
    options = [a for a in flags if len(space.blocks[a - 1]) > 1] or flags
    if not flags:
        raise ValueError(f"{space.text()} has no Schubert classes")
    if (w := _as_permutation(given)) is not None:  # it needs only to be told the factor
        options = sorted({a - space.owners[a - 1][1] for a in options})
    if (len(options) > 1) if number is None else (number not in flags):
        raise ValueError(f"name the Picard generator of the Schubert class, one of {flags}")
    if w is not None:
        return _permutation_class(space, w, (number or options[0]) - 1)
    a, partition = (number or options[0]) - 1, integers(given, "the partition")
    if min(partition, default=0) < 0 or list(partition) != sorted(partition, reverse=True):
        raise ValueError(
            f"{shown(list(partition))} is no partition: its parts must decrease; for a "
            "permutation, pass Permutation([...])"
        )
    block, partition = space.blocks[a], tuple(filter(None, partition))
    columns = space.owners[a][0].torus_rank - len(block)
    if len(partition) > len(block) or max(partition, default=0) > columns:
        raise ValueError(
            f"{shown(list(partition))} is no Schubert class of {space.text()}: it must have at "
            f"most {len(block)} parts, each at most {columns}"
        )
    cohomology = cohomology_of(space)
    roots = (point.generators[block.start : block.stop] for point in cohomology.points)
    return cohomology.project([schur_functions(own)(partition) for own in roots], sum(partition))


def point_class(space: Space) -> Coordinates:
    """Return the class of a smooth point."""
    cohomology = cohomology_of(space)
    return {len(cohomology.labels) - 1: 1 / cohomology.top_integral}


def is_class_name(name: str) -> bool:
    """Return whether a variable with this name could be taken for a class."""
    return bool(re.fullmatch(r"(H|sigma)\d*", name))


def named_class(space: Space, name: str) -> Coordinates:
    """Return the class of a name such as ``H``, ``H2``, ``D0``, ``pt`` or ``sigma[2,1]``."""
    cohomology, rank = cohomology_of(space), space.picard_rank
    if match := re.fullmatch(r"sigma(\d{0,9})\[([\d, ]{0,999})\]", name):
        parts = list(map(int, re.findall(r"\d+", match[2])))
        return schubert_class(space, parts, int(match[1]) if match[1] else None)
    if name in numbered("H", rank) or name == "H1":
        return cohomology.divisor(unit_vector(rank, int(name[1:] or 1) - 1))
    if re.fullmatch(r"D\d{1,9}", name) and int(name[1:]) < len(space.toric_divisors()):
        return cohomology.divisor(space.toric_divisors()[int(name[1:])])
    if name == "pt":
        return point_class(space)
    known = ", ".join(basis_name(space, a + 1) for a in range(rank))
    raise ValueError(
        f"{shown(name)} is no class of {space.text()}, whose generators print as {known}"
    )
