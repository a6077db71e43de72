r"""
Where the coordinates `q` of a hypersurface's mirror are ramified over its moduli space.

The mirror is `f = 1 - \sum b_j x^{v_j} = 0`. A point `m` inside the facet with the normal `n` has
no term, since the automorphism `x^m (1 + \theta_n)` can remove it. That fails where
`R = \det(1 - A)` vanishes, with `A_{m, m + v_j} = (1 + n \cdot v_j)\, b_j`. Only closed paths of
such points count, and most polytopes have none.
"""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

import numpy as np

from ...arithmetic.lattice import dot, plus, unit_vector
from ...arithmetic.types import Form, Integers
from ..parts import below_in_orthant
from .hypersurface import Hypersurface


def _steps(manifold: Hypersurface) -> dict[Form, list[tuple[int, Form, int]]]:
    """Return the ray, the end and the weight of each step, from the points that lead to a cycle."""
    polytope, steps = manifold.polytope, {}
    for point in polytope.inside_facets:
        (normal,) = polytope.facets_at(point)
        own = ((j, plus(point, v), 1 + dot(normal, v)) for j, v in enumerate(manifold.points))
        steps[point] = [step for step in own if step[2]]
    while True:
        kept = {m: [step for step in own if step[1] in steps] for m, own in steps.items()}
        if all(kept.values()):
            return kept
        steps = {m: own for m, own in kept.items() if own}


def ramification(manifold: Hypersurface, degrees: Integers) -> dict[int, Fraction]:
    r"""
    Return `\log R = -\sum_k \mathrm{tr}(A^k)/k` by row, for classes with these degrees on the rays.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_eulerdata import CalabiYau
        sage: from sage_eulerdata.geometry.manifolds.ramification import ramification
        sage: Y = CalabiYau("X_{22}(2,2,2,5,11)")
        sage: pair = [int(tuple(-a for a in point) in Y.points()) for point in Y.points()]
        sage: ramification(Y._as_manifold, np.array([pair]))
        {0: Fraction(-2, 1)}
    """
    steps, size = _steps(manifold), len(manifold.points)
    is_used = np.isin(np.arange(size), [j for own in steps.values() for j, _, _ in own])
    rows = np.flatnonzero((degrees >= 0).all(axis=1) & ~degrees[:, ~is_used].any(axis=1))
    if not len(rows):
        return {}
    # For each monomial in the b_j, the weighted paths by their ends.
    paths = {tuple(own): Counter[Form]() for own in below_in_orthant(degrees[rows]).tolist()}
    paths[(0,) * size].update(list(steps))
    for monomial, ends in paths.items():
        for point, count in ends.items():
            for j, end, weight in steps[point]:
                if (longer := plus(monomial, unit_vector(size, j))) in paths:
                    paths[longer][end] += count * weight
    traces = ((row, paths[tuple(degrees[row].tolist())].total()) for row in rows.tolist())
    return {row: Fraction(-trace, int(degrees[row].sum())) for row, trace in traces if trace}
