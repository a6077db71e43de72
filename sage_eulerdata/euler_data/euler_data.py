"""The Euler data of a bundle."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path

from sage.rings.power_series_ring_element import PowerSeries

from ..arithmetic.types import CurveClass, Genera, Json, Listing, Loaded, Scalar, VectorLike
from ..classes.multiplicative import MultiplicativeClass, wrapped_class
from ..engines.request import ALGORITHMS, LINEAR_SYSTEM, MIRROR
from ..geometry.selection import Selection
from ..invariants import old_formats
from ..invariants.bundle_numbers import BundleNumbers
from ..invariants.pipeline import all_genera
from ..runtime.arguments import (
    by_genus,
    choice,
    flag,
    genera,
    integer,
    is_all,
    is_sequence,
    shown,
    warn,
)
from ..runtime.interrupts import guard_methods
from ..runtime.parallel import checked_executor
from ..series import couplings, i_and_j, potentials
from ..sigma_model.equivariant_class import EquivariantCohomologyClass
from ..sigma_model.weights import Weights, WeightsLike, require_projective_product
from ..storage.checkpoints import checkpoints
from ..targets.bundles import ConcavexBundle, plain_bundle
from ..targets.cohomology import Insertions, read_insertions
from ..targets.quantum import QuantumCohomologyRing, quantum_cohomology
from ..targets.target import period_series
from ..targets.zero_locus import ZeroLocusQuantumRing
from . import sequences
from .linear_systems import LinearSystems
from .monoid import FACTOR_READERS, EulerDataMonoid, EulerSequence
from .readout import read_number
from .sequences import Source
from .terms import TERM_ALGORITHMS, TermStore


@guard_methods
class EulerData(EulerSequence):
    r"""
    The Euler data `Q_d = \varphi_! \pi^* b(U_d)` of a concavex bundle, and the numbers
    `K_d = \int_{\overline{M}_{g,0}(X, d)} b(U_d)`, in genus `g = 0` unless ``genus`` is given.

    INPUT:

    - ``bundle`` -- a :class:`~sage_eulerdata.ConcavexBundle`
    - ``multiplicative_class`` -- a :class:`~sage_eulerdata.MultiplicativeClass` or its name
    - ``weights`` -- the torus weights of the `Q_d` (default: generic); `K_d` is the same for all
    - ``max_degree`` -- the cohomological degree up to which ``Q[d]`` is computed; a class that
      is an infinite series needs it for ``Q[d]``, though not for `K_d`

    The object keeps what it computes. Sage's ``save`` and ``load`` keep that too.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: Q = EulerData(ConcavexBundle(4, [5])); Q
        Euler data of O(5) on P^4 for the Euler class
        sage: Q.instanton_numbers(3)
        {1: 2875, 2: 609250, 3: 317206375}
        sage: EulerData(ConcavexBundle(1, [-1, -1]))[2]
        kappa^2 - 2*kappa*alpha + alpha^2
        sage: loads(dumps(Q)) == Q
        True
    """

    def __init__(
        self,
        bundle: ConcavexBundle,
        multiplicative_class: MultiplicativeClass | str = "euler",
        weights: Weights | WeightsLike | None = None,
        max_degree: int | None = None,
    ) -> None:
        monoid = EulerDataMonoid(plain_bundle(bundle).space, weights)
        # Sage mixes a category's methods only into the elements that a parent makes itself.
        self.__class__ = monoid.__make_element_class__(type(self))
        self._source = source = monoid._source(bundle, multiplicative_class, max_degree)
        self._bundle, self._graded = source.bundle, source.graded
        self._terms = terms = TermStore(source.bundle, source.graded, monoid._weights)
        self._numbers = numbers = BundleNumbers(source.bundle, source.graded)

        def data() -> Json:
            known = {"records": numbers.cache.data(), "terms": terms.data()}
            return {"kind": "euler", **source.data(), **known}

        def term(beta: CurveClass, max_degree: int | None) -> EquivariantCohomologyClass:
            return terms.term(beta, max_degree, MIRROR)

        EulerSequence.__init__(self, monoid, [sequences.of_source("Q", source, term, data)])

    def bundle(self) -> ConcavexBundle:
        r"""
        Return the bundle.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(4, [5])).bundle()
            O(5) on P^4
        """
        return ConcavexBundle(self._bundle)

    def multiplicative_class(self) -> MultiplicativeClass:
        r"""
        Return the class.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(4, [6]), "chern").multiplicative_class()
            Chern polynomial in x
        """
        return wrapped_class(self._graded)

    def term(
        self, d: VectorLike, algorithm: str | None = None, *, max_degree: int | None = None
    ) -> EquivariantCohomologyClass:
        r"""
        Return `Q_d`, an element of the cohomology ring of `N_d`. ``Q[d]`` is short for this.

        INPUT:

        - ``d`` -- the curve class, on a product of projective spaces;
          `Q_0` is `\Omega = b(V^+)/b(V^-)`
        - ``algorithm`` -- ``"mirror"`` (the default, for any weights) or ``"linear_system"``
        - ``max_degree`` -- keep the parts of the class up to this cohomological degree

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: Q = EulerData(ConcavexBundle(2, [-3]), weights=[1, 3, 9])
            sage: Q.term(1)
            3*kappa^2 - 3*kappa*alpha + 52*kappa - 26*alpha - 78
            sage: Q.term(2, algorithm="linear_system") == Q[2]
            True
            sage: EulerData(ConcavexBundle(1, [1]), "todd").term(1, max_degree=1)
            1/2*lambda0*x + 1/2*lambda1*x + x^2
        """
        beta = self._bundle.space.curve_class(d, zero_is_allowed=True)
        algorithm = choice(algorithm, "algorithm", TERM_ALGORITHMS)
        return self._terms.term(beta, self._max_degree(max_degree), algorithm)

    def linear_systems(self, d: int) -> LinearSystems:
        r"""
        Return the paper's four systems for `Q_d`, with labelled rows and columns.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(2, [-3])).linear_systems(2).matrix().dimensions()
            (45, 21)
        """
        terms = self._terms
        terms.require_solver(self._bundle.space.curve_generators[0])
        beta = self._bundle.space.curve_class(d)
        order = self._graded.order(self._bundle.induced_rank(beta), self._source.max_degree)
        return LinearSystems(terms.solver(beta, order, terms.weights), beta[0])

    def hypergeometric_data(self) -> EulerSequence:
        r"""
        Return the hypergeometric Euler data `P`, which is linked to `Q`. For line bundles,

        .. MATH::

            P_d = \prod_l \prod_{m=0}^{ld} b(l\kappa - m\alpha)
                  \prod_k \prod_{m=1}^{kd-1} b(-k\kappa + m\alpha).

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(2, [-3])).hypergeometric_data()[1].lift().factor()
            (3*kappa - 2*alpha) * (3*kappa - alpha)
        """
        return self.parent()._hypergeometric(self._source)

    def intersection_number(
        self,
        d: VectorLike,
        algorithm: str | None = None,
        *,
        insertions: Insertions = (),
        genus: Genera = 0,
        formula: str | None = None,
        executor: Executor | None = None,
        checkpoint: str | Path | None = None,
    ) -> Scalar | dict[int, Scalar]:
        r"""
        Return `K_d`: a rational, or a (Laurent) polynomial in the variables of the class.

        With the Euler class, `K_d = 0` unless the rank of `U_d` is the dimension of the moduli
        space, and a warning says so. For a bundle that is not critical, use the Chern polynomial
        or insertions.

        INPUT:

        - ``d`` -- the curve class
        - ``algorithm`` -- ``"mirror"`` (the default, in polynomial time), ``"linear_system"``
          (the paper's method, on `P^n`), ``"graph_sum"`` (an independent check in low degree) or
          ``"localization"`` (which the default means in positive genus and on `G/P` outside
          type A)
        - ``insertions`` -- the classes that the curves meet; at Picard rank 1, a number stands
          for that power of `H`
        - ``genus`` -- the genus of the curves; a list gives a dictionary with the genera as keys.
          :doc:`/genus` says which zero loci have which
        - ``formula`` -- read `K_d` from `Q_d` by ``"fact_2.4"``, ``"cox_katz"`` or, for the
          Euler class and the Chern polynomial, ``"section_4"``
        - ``executor`` -- a ``concurrent.futures.Executor`` or a Dask client
        - ``checkpoint`` -- a file in which to keep the progress, and from which to resume

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: V = ConcavexBundle(4, [6])
            sage: EulerData(V).intersection_number(2)
            doctest:warning...
            UserWarning: every number here is 0 by dimension: ...use the Chern polynomial...
            0
            sage: Q = EulerData(V, "chern")
            sage: Q.intersection_number(2)
            752729895/4*x^2
            sage: Q.intersection_number(2, algorithm="graph_sum")
            752729895/4*x^2
            sage: Q.intersection_number(2, algorithm="linear_system", formula="section_4")
            752729895/4*x^2
            sage: V = ConcavexBundle("P1 x P1", "O(3,2)")
            sage: EulerData(V, "chern").intersection_number((2, 1))
            63/2*x^4
            sage: EulerData(ConcavexBundle(1, [-1, -1])).intersection_number(1, genus=range(3))
            {0: 1, 1: 1/12, 2: 1/240}
        """
        selection = self._one(d)
        if formula is None:
            ask = partial(self._ask, selection, insertions, algorithm, executor, checkpoint)
            return by_genus(genus, lambda g: ask(genus=g).popitem()[1])
        if genera(genus) != [0]:
            raise ValueError("a formula of the paper is for genus 0; leave out formula=")
        if read_insertions(self._bundle.space, insertions):
            raise ValueError("a formula of the paper has no insertions; leave out formula=")
        if checked_executor(executor):
            warn("executor has no effect with formula=, which runs in one process")
        algorithm = choice(algorithm, "algorithm", TERM_ALGORITHMS)
        require_projective_product(self._bundle.space, "a formula of the paper")
        reader = partial(read_number, self._terms, algorithm=algorithm, formula=formula)
        # The formulas check each other, so none may be answered from the cache.
        afresh = BundleNumbers(self._bundle, self._graded)
        request = replace(afresh.request(selection, LINEAR_SYSTEM), from_terms=reader)
        with checkpoints(self, checkpoint):
            return by_genus(genus, lambda g: afresh.numbers(request).popitem()[1])

    def intersection_numbers(
        self,
        degree: int,
        algorithm: str | None = None,
        *,
        insertions: Insertions = (),
        genus: Genera = 0,
        grading: VectorLike | None = None,
        executor: Executor | None = None,
        checkpoint: str | Path | None = None,
    ) -> Listing | dict[int, Listing]:
        r"""
        Return ``{d: K_d}`` up to ``degree``; see :meth:`intersection_number`.

        The degree of a curve class is its product with ``grading``, by default the target's.
        From Picard rank 2 on, the zeros are left out.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle.tangent(2), "chern").intersection_numbers(3)
            {1: 6*x^3, 2: 3/4*x^3, 3: 2/9*x^3}
            sage: EulerData(ConcavexBundle("P1 x P1", "K")).intersection_numbers(2, grading=(1, 2))
            {(0, 1): -2, (1, 0): -2, (2, 0): -1/4}
            sage: EulerData(ConcavexBundle(2, [-3])).intersection_numbers(3, genus=1)
            {1: 1/4, 2: -3/8, 3: -23/3}
        """
        selection = self._listing(degree, grading)
        ask = partial(self._ask, selection, insertions, algorithm, executor, checkpoint)
        return by_genus(genus, lambda g: ask(genus=g))

    def instanton_number(
        self,
        d: VectorLike,
        insertions: Insertions = (),
        *,
        genus: Genera = 0,
        formal: bool = False,
        algorithm: str | None = None,
        executor: Executor | None = None,
        checkpoint: str | Path | None = None,
    ) -> Scalar | dict[int, Scalar]:
        r"""
        Return `n_d`, at the cost of only the classes below `d`; see :meth:`instanton_numbers`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle("P2 x P2", "O(3,3)")).instanton_number((1, 2))
            142884
            sage: EulerData(ConcavexBundle(2, [-3])).instanton_number(4, genus=3)
            15
        """
        selection, formal = self._one(d), flag(formal, "formal")
        genus = self._genera(genus, selection, executor, checkpoint)
        ask = partial(self._ask, selection, insertions, algorithm, executor, checkpoint, formal)
        return by_genus(genus, lambda g: ask(genus=g).popitem()[1])

    def instanton_numbers(
        self,
        degree: int,
        insertions: Insertions = (),
        *,
        genus: Genera = 0,
        formal: bool = False,
        algorithm: str | None = None,
        grading: VectorLike | None = None,
        executor: Executor | None = None,
        checkpoint: str | Path | None = None,
    ) -> Listing | dict[int, Listing]:
        r"""
        Return ``{d: n_d}``, defined by `K_d = \sum_{k \mid d} k^{m-3} n_{d/k}` for `m` insertions.

        In positive genus they are the Gopakumar-Vafa invariants of a Calabi-Yau threefold, and
        ``genus`` may be ``"all"``. ``formal`` applies the formulas to other geometries too, where
        they count nothing. The other arguments are those of :meth:`intersection_numbers`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(2, [-3])).instanton_numbers(4)
            {1: 3, 2: -6, 3: 27, 4: -192}
            sage: EulerData(ConcavexBundle(2, [-3])).instanton_numbers(4, genus=[1, 2])
            {1: {1: 0, 2: 0, 3: -10, 4: 231}, 2: {1: 0, 2: 0, 3: 0, 4: -102}}
            sage: EulerData(ConcavexBundle(4, [5])).instanton_numbers(4, genus=2)
            {1: 0, 2: 0, 3: 0, 4: 534750}
            sage: EulerData(ConcavexBundle(5, [6])).instanton_numbers(2, insertions=[2])
            {1: 60480, 2: 440884080}
            sage: EulerData(ConcavexBundle("Gr(2,7)", "O(1)^7")).instanton_numbers(3)
            {1: 196, 2: 1225, 3: 12740}
            sage: EulerData(ConcavexBundle(4, [6]), "chern").instanton_numbers(2)
            Traceback (most recent call last):
            ...
            ValueError: the multiple-cover formula does not hold for O(6) on P^4...formal=True...
        """
        selection, formal = self._listing(degree, grading), flag(formal, "formal")
        genus = self._genera(genus, selection, executor, checkpoint)
        ask = partial(self._ask, selection, insertions, algorithm, executor, checkpoint, formal)
        return by_genus(genus, lambda g: ask(genus=g))

    def i_function(self, degree: int, *, max_degree: int | None = None) -> PowerSeries:
        r"""
        Return the I-function up to ``degree``. On `P^n` it is

        .. MATH::

            I = \sum_d q^d\, \frac{\prod_l \prod_{m=1}^{ld} b(lH + mz)
                \prod_k \prod_{m=0}^{kd-1} b(-kH - mz)}{\prod_{m=1}^d (H + mz)^{n+1}}.

        The coefficients lie in the target's cohomology over `\mathbb{Q}(z)`, which for `P^n` is
        Sage's quotient by `H^{n+1}`. The factor `q^{H/z}` is left out. ``max_degree`` truncates
        the numerator.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: I = EulerData(ConcavexBundle(4, [5])).i_function(2)
            sage: I[1].list()[:3], I[2].list()[0]
            ([120, 770/z, 575/z^2], 113400)
            sage: EulerData(ConcavexBundle("Gr(2,4)", "O(4)")).i_function(1)[1].part_of_degree(0)
            48
        """
        degree, max_degree = self._series_degree(degree), self._max_degree(max_degree)
        return i_and_j.i_function(self._bundle, self._graded, degree, max_degree)

    def j_function(self, degree: int) -> PowerSeries:
        r"""
        Return the J-function `1 + O(z^{-2})` up to ``degree``, in the ring of :meth:`i_function`.

        Its terms satisfy `\Omega J_d = \mathrm{ev}_* (b(U_d) / (z(z - \psi)))`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(4, [5])).j_function(2)[1].list()[:4]
            [0, 0, 575/z^2, (-1150)/z^3]
        """
        return i_and_j.j_function(self._bundle, self._graded, self._series_degree(degree))

    def mirror_map(self, degree: int) -> PowerSeries | tuple[PowerSeries, ...]:
        r"""
        Return the flat coordinate `q \exp(I_1/I_0)` up to ``degree``, at slope 0.

        Here `I = I_0 + I_1 H/z + \cdots`. The series' ``reverse()`` is the inverse map. From Picard
        rank 2 on there is a tuple, with one series for each generator.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: flat = EulerData(ConcavexBundle(4, [5])).mirror_map(3); flat
            q + 770*q^2 + 1014275*q^3 + O(q^4)
            sage: flat.reverse()
            q - 770*q^2 + 171525*q^3 + O(q^4)
            sage: EulerData(ConcavexBundle("P2 x P2", "O(3,3)")).mirror_map(2)[0]
            q1 + 15*q1^2 + 33*q1*q2 + O(q1, q2)^3
        """
        potentials.require_calabi_yau(self._numbers, "mirror map", threefold=False)
        first, *others = couplings.mirror_map(self._bundle, self._series_degree(degree))
        return (first, *others) if others else first

    def prepotential(self, degree: int, *, executor: Executor | None = None) -> PowerSeries:
        r"""
        Return `F = \frac16 \int (t \cdot H)^3 \Omega + \sum_d K_d q^d` for a Calabi-Yau threefold.

        Here `q = e^t` are the flat coordinates.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(4, [5])).prepotential(2)
            5/6*t^3 + 2875*q + 4876875/8*q^2 + O(q^3)
            sage: EulerData(ConcavexBundle("P2 x P2", "O(3,3)")).prepotential(1)
            3/2*t1^2*t2 + 3/2*t1*t2^2 + 189*q1 + 189*q2 + O(q1, q2)^2
        """
        potentials.require_calabi_yau(self._numbers, "prepotential", threefold=True)
        selection = self._listing(degree, None)
        return potentials.prepotential(self._numbers, selection, checked_executor(executor))

    def yukawa_coupling(
        self, degree: int, insertions: Insertions | None = None, *, executor: Executor | None = None
    ) -> PowerSeries | dict[tuple[int, ...], PowerSeries]:
        r"""
        Return `\int ABC\, \Omega + \sum_d \langle A, B, C \rangle_d\, q^d` for three classes.

        The degrees of these ``insertions`` add up to the dimension of the Calabi-Yau manifold. A
        threefold needs none, and gets the third derivative of the :meth:`prepotential`; from
        Picard rank 2 on, a dictionary of them with the keys `(a, b, c)`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(4, [5])).yukawa_coupling(2)
            5 + 2875*q + 4876875*q^2 + O(q^3)
            sage: EulerData(ConcavexBundle(2, [-3])).yukawa_coupling(2)
            -1/3 + 3*q - 45*q^2 + O(q^3)
            sage: EulerData(ConcavexBundle("P2 x P2", "O(3,3)")).yukawa_coupling(2)[1, 1, 2]
            3 + 8262*q1*q2 + O(q1, q2)^3
            sage: EulerData(ConcavexBundle(6, [7])).yukawa_coupling(1, insertions=[1, 2, 2])
            7 + 1707797*q + O(q^2)
        """
        numbers, executor = self._numbers, checked_executor(executor)
        potentials.require_calabi_yau(numbers, "Yukawa coupling", threefold=insertions is None)
        if insertions is None:
            return potentials.threefold_couplings(numbers, self._listing(degree, None), executor)
        classes = read_insertions(self._bundle.space, insertions)
        return potentials.coupling(numbers, self._listing(degree, None), classes, executor)

    def quantum_period(self, degree: int) -> PowerSeries:
        r"""
        Return the regularized quantum period of the Fano zero locus, up to `t^{degree}`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(3, [3])).quantum_period(4)
            1 + 54*t^2 + 492*t^3 + 9882*t^4 + O(t^5)
        """
        if not self._graded.is_euler:
            raise ValueError(
                "the quantum period is that of a zero locus, so it needs the Euler class"
            )
        return period_series(self._bundle, degree)

    def quantum_cohomology(
        self, degree: int | None = None, *, zero_locus: bool = False
    ) -> QuantumCohomologyRing:
        r"""
        Return the target's small quantum cohomology, twisted by the class of the bundle.

        INPUT:

        - ``degree`` -- leave out the curve classes above it; needed unless the zero locus is Fano
        - ``zero_locus`` -- for the Euler class of a convex bundle, return the quotient by the
          kernel of `\Omega`: the part of the zero locus's own ring that comes from the target

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: A = EulerData(ConcavexBundle(4, [5])).quantum_cohomology(2)
            sage: A("H")^2
            (975375*q^2+575*q+1)*H^2
            sage: B = EulerData(ConcavexBundle(4, [5])).quantum_cohomology(2, zero_locus=True)
            sage: A.dimension(), B.dimension(), (B.gen()^3).integral()
            (5, 4, 4876875*q^2 + 2875*q + 5)
        """
        kind = ZeroLocusQuantumRing if flag(zero_locus, "zero_locus") else QuantumCohomologyRing
        return quantum_cohomology(self._bundle, self._graded, degree, kind)

    def _max_degree(self, given: int | None) -> int | None:
        return self._source.max_degree if given is None else integer(given, "max_degree", 0)

    def _series_degree(self, degree: int) -> int:
        degree = integer(degree, "the degree", 1)
        self._numbers.require_smooth()
        return degree

    def _one(self, d: VectorLike) -> Selection:
        space = self._bundle.space
        return Selection.of(space.curves, [space.curve_class(d)])

    def _listing(self, degree: int, grading: VectorLike | None) -> Selection:
        if is_sequence(degree):
            raise TypeError(
                f"a listing takes the highest degree as an integer, not {shown(degree)}; for one "
                "curve class, use intersection_number or instanton_number"
            )
        curves = self._bundle.space.graded_curves(grading)
        return Selection(curves, integer(degree, "the degree", 1))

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
        request, executor = self._numbers.request(selection), checked_executor(executor)
        with checkpoints(self, checkpoint):
            return all_genera(request, self._numbers.cache, executor)

    def _ask(
        self,
        selection: Selection,
        insertions: Insertions,
        algorithm: str | None,
        executor: Executor | None,
        checkpoint: str | Path | None,
        formal: bool | None = None,
        warns: bool = True,
        genus: int = 0,
    ) -> Listing:
        """Return the `K_d`, or the `n_d` if ``formal`` says how to take them."""
        classes = read_insertions(self._bundle.space, insertions)
        algorithm, executor = choice(algorithm, "algorithm", ALGORITHMS), checked_executor(executor)
        if genus:  # a zero locus may have no such numbers, whatever else is asked
            self._numbers.request(selection, genus=genus)
        if formal is not None:
            self._numbers.require_covers(formal, genus)
        if algorithm == LINEAR_SYSTEM:
            if genus:
                raise ValueError("the linear system is for genus 0; leave out the algorithm")
            self._terms.require_solver((selection.wanted or [(1,)])[-1])
            if executor:
                warn("executor has no effect on the linear system, which runs in one process")
        request = self._numbers.request(selection, algorithm, formal is not None, genus)
        if algorithm == LINEAR_SYSTEM:
            reader = partial(read_number, self._terms, algorithm=LINEAR_SYSTEM)
            request, executor = replace(request, from_terms=reader), None
        with checkpoints(self, checkpoint):
            return self._numbers.numbers(request, classes, executor, warns)

    def _absorb(self, other: EulerData) -> None:
        self._numbers.cache.absorb(other._numbers.cache)
        self._terms.terms |= other._terms.terms


def _read_euler_data(monoid: EulerDataMonoid, data: Loaded) -> EulerData:
    source = Source.from_data(data)
    bundle, b = ConcavexBundle(source.bundle), wrapped_class(source.graded)
    result = EulerData(bundle, b, monoid._weights, source.max_degree)
    cache, classes = result._numbers.cache, ((source.bundle, source.graded),)
    if "records" in data:
        cache.restore(data["records"], classes)
    else:
        old_formats.restore(cache, data, classes)
    result._terms.restore(data["terms"])
    return result


FACTOR_READERS["euler"] = _read_euler_data
