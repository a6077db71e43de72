"""Calabi-Yau manifolds as users hold them."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from sage.matrix.constructor import matrix
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import Matrix
from sage.structure.sage_object import SageObject

from ..arithmetic.lattice import to_sage
from ..arithmetic.types import Form, Genera, Listing, Loaded, VectorLike
from ..engines.request import JCoefficients
from ..geometry.cones import sage_cone
from ..geometry.gradings import needed_rows
from ..geometry.manifolds import building
from ..geometry.manifolds.manifold import Manifold
from ..geometry.notation import manifold_matrix, manifold_tables
from ..geometry.notation.manifold_objects import read_manifold, read_points
from ..geometry.selection import Selection
from ..invariants.pipeline import all_genera, answer
from ..runtime.arguments import by_genus, integer, is_all
from ..runtime.interrupts import guard_methods
from ..runtime.parallel import checked_executor
from ..runtime.threads import using_threads
from ..storage import saving
from ..storage.checkpoints import checkpoints
from ..targets.cohomology import Insertions
from ..theory.picard_fuchs import picard_fuchs
from .counts import Counts

if TYPE_CHECKING:
    from sage.geometry.cone import ConvexRationalPolyhedralCone
    from sage.rings.polynomial.ore_polynomial_element import OrePolynomial

#: Rows of integers, also as text.
Rows: TypeAlias = "Iterable[VectorLike] | str"


@guard_methods
class CalabiYau(SageObject):
    r"""
    A smooth Calabi-Yau manifold, with its topology and its invariants.

    INPUT:

    - ``geometry`` -- a name, a matrix or a weight system, also as text; a
      :class:`~sage_eulerdata.ConcavexBundle`; or a polytope, fan or manifold of Sage or CYTools.
      :doc:`calabi_yau` lists the forms.

    A weighted projective space is resolved where its hypersurface needs that. The object keeps
    what it computes, and so do Sage's ``save`` and ``load``.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: Y = CalabiYau("X_{18}(1,1,1,6,9)")
        sage: Y.hodge_numbers(), Y.gopakumar_vafa(2)
        ((2, 272), {(0, 1): 3, (0, 2): -6, (1, 0): 540, (1, 1): -1080, (2, 0): 540})
        sage: CalabiYau("P^4[5]")
        Calabi-Yau threefold cut out by O(5) on P^4
        sage: loads(dumps(Y)) == Y
        True
    """

    def __init__(self, geometry: str | Rows | SageObject) -> None:
        self._as_manifold = read_manifold(geometry)
        self._counts = Counts(self._as_manifold)

    @classmethod
    def from_polytope(cls, points: Rows | SageObject, simplices: Rows | None = None) -> CalabiYau:
        r"""
        Return the anticanonical hypersurface of a reflexive polytope.

        INPUT:

        - ``points`` -- the polytope of the rays, or points whose convex hull it is. For a Newton
          polytope, pass its polar.
        - ``simplices`` -- a fine regular star triangulation, as positions among the points
          (default: the same one each time, which :meth:`triangulation` shows)

        The origin and the points inside facets are dropped, and missing points are appended.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: units = [(1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)]
            sage: Y = CalabiYau.from_polytope(units + [(-1, -2, -2, -2)])
            sage: Y.points()[5:], Y.gopakumar_vafa(1)
            ([(0, -1, -1, -1)], {(0, 1): 4, (1, 0): 640})
        """
        return cls(building.of_polytope(*_triangulated(points, simplices, "the simplices")))

    @classmethod
    def from_configuration(cls, rows: Rows) -> CalabiYau:
        r"""
        Return a complete intersection in a product of projective spaces.

        Each row has the dimension of a factor, and then its degree in each equation. LaTeX,
        Mathematica's lists and the records of the CICY list are read too.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: CalabiYau.from_configuration([[2, 3], [2, 3]])
            Calabi-Yau threefold cut out by O(3,3) on P^2 x P^2
            sage: CalabiYau.from_configuration("{{1, 1, 1}, {2, 3, 0}, {2, 0, 3}}").hodge_numbers()
            (19, 19)
        """
        if isinstance(rows, str):
            rows = manifold_tables.configuration_rows(rows)
        table = manifold_matrix.read_rows(rows, "the configuration")
        return cls(manifold_matrix.of_configuration(table))

    @classmethod
    def from_toric_diagram(
        cls, points: Rows | SageObject, triangles: Rows | None = None
    ) -> CalabiYau:
        r"""
        Return the toric threefold of some lattice points in the plane.

        ``triangles`` lists positions among the points, and must use every lattice point of their
        polygon. Without it, missing points are appended, and the object shows its choice.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: Y = CalabiYau.from_toric_diagram([(1, 0), (0, 1), (-1, -1)]); Y
            Calabi-Yau threefold of a toric diagram with 4 points, triangulated by [0, 1, 3],
            [0, 2, 3], [1, 2, 3]
            sage: Y.gopakumar_vafa(4)
            {1: 3, 2: -6, 3: 27, 4: -192}
        """
        return cls(building.of_diagram(*_triangulated(points, triangles, "the triangles")))

    def dimension(self) -> Integer:
        r"""
        Return the complex dimension.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: CalabiYau("P^5[6]").dimension()
            4
        """
        return Integer(self._as_manifold.dimension)

    def picard_rank(self) -> Integer:
        r"""
        Return the Picard rank of the ambient space: the number of entries of a curve class.

        A threefold that is not :term:`favourable` has further divisors.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: Y = CalabiYau("X_{12}(1,1,3,3,4)")
            sage: Y.picard_rank(), Y.hodge_numbers()
            (2, (5, 89))
        """
        return Integer(self._as_manifold.picard_rank)

    def _compact(self, subject: str, threefold: bool = True) -> Manifold:
        own = self._as_manifold
        if not own.is_compact or (threefold and own.dimension != 3):
            raise ValueError(
                f"{subject} only for a compact {'threefold' if threefold else 'manifold'}, and "
                f"this is a {'' if own.is_compact else 'non-compact '}{own.kind}"
            )
        return own

    def hodge_numbers(self) -> tuple[Integer, Integer]:
        r"""
        Return `(h^{1,1}, h^{2,1})` of a compact threefold, also where it is not favourable.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: CalabiYau("Gr(2,7)[1^7]").hodge_numbers()
            (1, 50)
        """
        own = self._compact("Hodge numbers are computed")
        if (numbers := own.hodge_numbers) is None:
            raise NotImplementedError(
                f"no theorem here determines h11 of the {self}, since the bundle is not ample; "
                f"h11 - h21 is {own.euler_characteristic // 2}, half of euler_characteristic()"
            )
        return Integer(numbers[0]), Integer(numbers[1])

    def euler_characteristic(self) -> Integer:
        r"""
        Return the topological Euler characteristic.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: [CalabiYau(name).euler_characteristic() for name in ("X_5", "P3[4]", "local P2")]
            [-200, 24, 3]
        """
        return Integer(self._as_manifold.euler_characteristic)

    def intersection_form(self) -> dict[tuple[int, ...], Integer]:
        r"""
        Return the `\int H_a H_b H_c` that are not 0, with the keys `a \leq b \leq c` from 1.

        A curve class has the degrees against the `H_a` as its entries. In another dimension
        than 3, the keys have that many entries.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: CalabiYau("P^4_{(1,1,2,2,2)}[8]").intersection_form()
            {(1, 1, 1): 8, (1, 1, 2): 4}
        """
        numbers = self._compact("the intersection form exists", False).intersection_numbers
        return {tuple(a + 1 for a in key): Integer(value) for key, value in numbers.items()}

    def second_chern_class(self) -> Form:
        r"""
        Return the `\int c_2 H_a` of a compact threefold.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: CalabiYau("P^4_{(1,1,2,2,2)}[8]").second_chern_class()
            (56, 24)
        """
        return tuple(map(Integer, self._compact("the numbers c_2.H exist").second_chern_class))

    def mori_cone(self) -> ConvexRationalPolyhedralCone:
        r"""
        Return Sage's cone of the curves of the ambient space, which contains those of the manifold.

        For a polytope it is the intersection of those cones over all triangulations with the same
        hypersurface. The manifold's own cone can be smaller still.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: CalabiYau("local dP3").mori_cone().nrays()
            6
        """
        rays = needed_rows(self._as_manifold.all_generators()).tolist()
        return sage_cone(sorted(rays, reverse=True), check=False)

    def points(self) -> list[Form]:
        r"""
        Return the rays of the toric divisors. Those of a toric threefold are points of the plane.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: CalabiYau("X_{18}(1,1,1,6,9)").points()
            [(-1, -1, -6, -9), (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1),
             (0, 0, -2, -3)]
        """
        return [tuple(map(Integer, point)) for point in self._as_manifold.toric_data()[0]]

    def triangulation(self) -> list[Form]:
        r"""
        Return the maximal cones, or the triangles of a diagram, as positions among the points.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: Y = CalabiYau("X_{18}(1,1,1,6,9)")
            sage: Y == CalabiYau.from_polytope(Y.points(), Y.triangulation())
            True
        """
        return list(self._as_manifold.toric_data()[1])

    def charges(self) -> Matrix:
        r"""
        Return a row for each basic curve class, with its degree against each of the :meth:`points`.

        If the rays of the :meth:`mori_cone` are a basis of the lattice, they are the basic classes,
        the one of the highest anticanonical degree first. Bundles and charges bring their own.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: CalabiYau("X_{18}(1,1,1,6,9)").charges()
            [ 0  0  0  2  3  1]
            [ 1  1  1  0  0 -3]
        """
        return matrix(ZZ, list(self._as_manifold.toric_data()[2]))

    def grading(self) -> Form:
        r"""
        Return the form that gives a curve class its degree, unless a listing is given another.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: CalabiYau("X_{18}(1,1,1,6,9)").grading()
            (1, 1)
        """
        return tuple(map(Integer, self._as_manifold.grading))

    def gopakumar_vafa(
        self,
        degree: int | None = None,
        *,
        genus: Genera = 0,
        grading: VectorLike | None = None,
        classes: Iterable[VectorLike] | None = None,
        insertions: Insertions = (),
        executor: Executor | None = None,
        checkpoint: str | Path | None = None,
        threads: int | None = None,
    ) -> Listing | dict[int, Listing]:
        r"""
        Return the Gopakumar-Vafa invariants, as a dictionary with the curve classes as keys.

        INPUT:

        - ``degree`` -- the highest degree; from Picard rank 2 on, the zeros are left out
        - ``genus`` -- a genus; or for a dictionary of listings a list of them, or ``"all"``.
          :doc:`/genus` says which manifold has which
        - ``grading`` -- the degree of each basic class (default: :meth:`grading`), or a divisor
          with a coefficient for each of the :meth:`points`
        - ``classes`` -- instead of a degree, these classes alone; each in the basis, or by its
          degrees against the :meth:`points`
        - ``insertions`` -- from dimension 4 on, the classes that the curves meet, as for
          :meth:`~sage_eulerdata.EulerData.instanton_numbers`
        - ``executor``, ``checkpoint``, ``threads`` -- as for :func:`~sage_eulerdata.compute_gv`

        A warning says if the numbers are sums over several classes, or conventions.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: Y = CalabiYau("P^4_{(1,1,2,2,6)}[12]")
            sage: Y.gopakumar_vafa(2, grading=(1, 2))
            {(0, 1): 2, (1, 0): 2496, (2, 0): 223752}
            sage: Y.gopakumar_vafa(classes=[(2, 1), (0, 2)])
            {(0, 2): 0, (2, 1): 1941264}
            sage: CalabiYau("P^5[6]").gopakumar_vafa(2, insertions=[2])
            {1: 60480, 2: 440884080}
            sage: CalabiYau("quintic").gopakumar_vafa(5, genus=3)
            {1: 0, 2: 0, 3: 0, 4: 8625, 5: -15663750}
            sage: CalabiYau("local P2").gopakumar_vafa(classes=[4], genus="all")
            {0: {4: -192}, 1: {4: 231}, 2: {4: -102}, 3: {4: 15}}
        """
        selection = self._counts.selection(degree, grading, classes)
        genus = self._genera(genus, selection, executor, checkpoint)
        ask = partial(self._ask, selection, insertions, True, executor, checkpoint, threads)
        return by_genus(genus, lambda g: ask(genus=g))

    def gromov_witten(
        self,
        degree: int | None = None,
        *,
        genus: Genera = 0,
        grading: VectorLike | None = None,
        classes: Iterable[VectorLike] | None = None,
        insertions: Insertions = (),
        executor: Executor | None = None,
        checkpoint: str | Path | None = None,
        threads: int | None = None,
    ) -> Listing | dict[int, Listing]:
        r"""
        Return the Gromov-Witten invariants; see :meth:`gopakumar_vafa`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: CalabiYau("conifold").gromov_witten(3)
            {1: 1, 2: 1/8, 3: 1/27}
        """
        selection = self._counts.selection(degree, grading, classes)
        ask = partial(self._ask, selection, insertions, False, executor, checkpoint, threads)
        return by_genus(genus, lambda g: ask(genus=g))

    def picard_fuchs_operator(self) -> OrePolynomial:
        r"""
        Return the operator of a manifold with one parameter, as an Ore polynomial.

        It is the one of least order in `\theta = q\, d/dq` that annihilates the period `I_0`, and
        is monic at `q = 0`. It is found from the terms of `I_0`, and confirmed on at least ten
        more. For a total space it annihilates `I`, and has a right factor `\theta` for each
        concave summand.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: L = CalabiYau("quintic").picard_fuchs_operator(); L
            (-3125*q + 1)*theta^4 - 6250*q*theta^3 - 4375*q*theta^2 - 1250*q*theta - 120*q
            sage: theta, q = L.parent().gen(), L.base_ring().gen()
            sage: L == theta^4 - 5*q * prod(5*theta + k for k in range(1, 5))
            True
            sage: CalabiYau("local P2").picard_fuchs_operator()
            (27*q + 1)*theta^3 + 27*q*theta^2 + 6*q*theta
        """
        from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing

        if (rank := self._as_manifold.picard_rank) != 1:
            raise ValueError(
                f"a Picard-Fuchs operator needs one parameter, and this manifold has {rank}; the "
                "charges() give its system of equations"
            )
        operator, base = picard_fuchs(self._as_manifold, JCoefficients(answer)), QQ["q"]
        ring = OrePolynomialRing(base, base.gen() * base.derivation(), "theta")
        orders = range(operator[0].degree() + 1)
        return ring([base([to_sage(own[j]) for own in operator]) for j in orders])

    def _genera(
        self,
        genus: Genera,
        selection: Selection,
        executor: Executor | None,
        checkpoint: str | Path | None,
    ) -> Genera:
        """Spell out ``"all"``."""
        if not is_all(genus):
            return genus
        request, executor = self._counts.request(selection, True), checked_executor(executor)
        with checkpoints(self, checkpoint):
            return all_genera(request, self._counts.cache, executor)

    def _ask(
        self,
        selection: Selection,
        insertions: Insertions,
        without_covers: bool,
        executor: Executor | None,
        checkpoint: str | Path | None,
        threads: int | None = None,
        warns: bool = True,
        genus: int = 0,
    ) -> Listing:
        classes, executor = self._counts.insertions(insertions, genus), checked_executor(executor)
        count = 1 if threads is None else integer(threads, "threads", 1)
        with checkpoints(self, checkpoint), using_threads(count):
            numbers = self._counts.numbers(selection, classes, without_covers, executor, genus)
        if warns:
            self._counts.warn_of(numbers)
        return numbers

    def _absorb(self, other: CalabiYau) -> None:
        self._counts.cache.absorb(other._counts.cache)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CalabiYau) and self._as_manifold == other._as_manifold

    def __hash__(self) -> int:
        return hash(self._as_manifold)

    def _repr_(self) -> str:
        return f"{self._as_manifold.kind} {self._as_manifold.text()}"

    def _latex_(self) -> str:
        return self._as_manifold.formula()

    def __reduce__(self) -> saving.Reduction:
        data = {"manifold": self._as_manifold.data(), "records": self._counts.cache.data()}
        return saving.reduction("Calabi-Yau manifold", data)


def _triangulated(
    points: object, simplices: object, name: str
) -> tuple[list[Form], list[Form] | None]:
    rows, own = read_points(points, "the points")
    if isinstance(simplices, str):
        simplices = manifold_tables.table_rows(manifold_tables.spelled(simplices), name)
    given = manifold_matrix.read_simplices(simplices, name, len(rows))
    return rows, own if given is None else given


def _read(data: Loaded) -> CalabiYau:
    result = CalabiYau(building.of_data(data["manifold"]))
    result._counts.cache.restore(data["records"], result._counts.classes)
    return result


saving.register("Calabi-Yau manifold", _read)
