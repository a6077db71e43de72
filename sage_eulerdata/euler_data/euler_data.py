"""The Euler data of a bundle, and its intersection numbers."""

from __future__ import annotations

import warnings
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational_field import QQ

from ..classes.multiplicative import MultiplicativeClass
from ..geometry.bundles import ConcavexBundle, _checked_bundle
from ..graph_sum import integrals as graph_sum
from ..runtime import limits
from ..runtime.arguments import choice, integer, sequence
from ..runtime.parallel import checked_executor
from . import readout, sequences, series
from .linear_systems import LinearSystems
from .monoid import _FACTOR_READERS, EulerDataMonoid, EulerSequence
from .numbers import NumberStore, instanton_numbers
from .sequences import Source
from .terms import TermStore

_TERM_ALGORITHMS = ("mirror", "linear_system")
_NUMBER_ALGORITHMS = (*_TERM_ALGORITHMS, "graph_sum")


class EulerData(EulerSequence):
    r"""
    The Euler data `Q_d = \varphi_! \pi^* b(U_d)` of a concavex bundle, and the numbers
    `K_d = \int_{\overline{M}_{0,0}(P^n, d)} b(U_d)`.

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
        bundle: Any,
        multiplicative_class: Any = "euler",
        weights: Any = None,
        max_degree: Any = None,
    ) -> None:
        monoid = EulerDataMonoid(_checked_bundle(bundle)._n, weights)
        self.__class__ = monoid.__make_element_class__(type(self))  # mixes in the category
        self._source = source = monoid._source(bundle, multiplicative_class, max_degree)
        self._bundle, self._class = source.bundle, source.multiplicative_class
        self._numbers = numbers = NumberStore(self._bundle, self._class)
        self._terms = terms = TermStore(self._bundle, self._class._graded, monoid._weights)

        def data() -> dict[str, Any]:
            return {
                "kind": "euler",
                **source.data(),
                "numbers": numbers.data(),
                "terms": terms.data(),
            }

        def term(d: int) -> Any:
            return terms.term(d, source.max_degree, "mirror")

        EulerSequence.__init__(self, monoid, [sequences.of_source("Q", source, term, data)])

    def bundle(self) -> ConcavexBundle:
        r"""
        Return the bundle.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(4, [5])).bundle()
            O(5) on P^4
        """
        return self._bundle

    def multiplicative_class(self) -> MultiplicativeClass:
        r"""
        Return the class.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(4, [6]), "chern").multiplicative_class()
            Chern polynomial in x
        """
        return self._class

    def intersection_number(
        self, d: Any, algorithm: Any = None, *, formula: Any = None, executor: Any = None
    ) -> Any:
        r"""
        Return `K_d`: a rational, or a (Laurent) polynomial in the variables of the class.

        With the Euler class, `K_d = 0` unless the rank of `U_d` is the dimension of the moduli
        space. For a bundle that is not critical, use the Chern polynomial.

        INPUT:

        - ``d`` -- the degree
        - ``algorithm`` -- ``"mirror"`` (the default, in polynomial time), ``"linear_system"``
          (the paper's method) or ``"graph_sum"`` (an independent check in low degree)
        - ``formula`` -- read `K_d` from `Q_d` by ``"fact_2.4"``, ``"cox_katz"`` or, for the
          Euler class and the Chern polynomial, ``"section_4"``
        - ``executor`` -- a ``concurrent.futures.Executor`` or a Dask client, for the default

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: V = ConcavexBundle(4, [6])
            sage: EulerData(V).intersection_number(2)
            0
            sage: Q = EulerData(V, "chern")
            sage: Q.intersection_number(2)
            752729895/4*x^2
            sage: Q.intersection_number(2, algorithm="graph_sum")
            752729895/4*x^2
            sage: Q.intersection_number(2, algorithm="linear_system", formula="section_4")
            752729895/4*x^2
        """
        d = integer(d, "the degree", 1)
        if formula is not None:
            return self._read_number(d, choice(algorithm, "algorithm", _TERM_ALGORITHMS), formula)
        return self._integrals(range(d, d + 1), (), algorithm, executor)[d]

    def intersection_numbers(
        self, degree: Any, algorithm: Any = None, *, executor: Any = None
    ) -> dict[int, Any]:
        r"""
        Return ``{d: K_d}`` for `d` from 1 to ``degree``; see :meth:`intersection_number`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle.tangent(2), "chern").intersection_numbers(3)
            {1: 6*x^3, 2: 3/4*x^3, 3: 2/9*x^3}
        """
        return self._integrals(
            range(1, integer(degree, "the degree", 1) + 1), (), algorithm, executor
        )

    def instanton_numbers(
        self,
        degree: Any,
        insertions: Any = (),
        *,
        formal: bool = False,
        algorithm: Any = None,
        executor: Any = None,
    ) -> dict[int, Any]:
        r"""
        Return ``{d: n_d}``, defined by `K_d = \sum_{k \mid d} k^{m-3} n_{d/k}` for `m` insertions.

        INPUT:

        - ``degree`` -- the highest degree
        - ``insertions`` -- the powers of `H` that the curves meet, for fourfolds and up
        - ``formal`` -- apply the formula even if the slope is not 0, where it counts nothing
        - ``algorithm``, ``executor`` -- as for :meth:`intersection_number`

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(2, [-3])).instanton_numbers(4)
            {1: 3, 2: -6, 3: 27, 4: -192}
            sage: EulerData(ConcavexBundle(5, [6])).instanton_numbers(2, insertions=[2])
            {1: 60480, 2: 440884080}
            sage: EulerData(ConcavexBundle(4, [6]), "chern").instanton_numbers(2)
            Traceback (most recent call last):
            ...
            ValueError: the multiple-cover formula does not hold for O(6) on P^4...formal=True...
        """
        degree, bundle = integer(degree, "the degree", 1), self._bundle
        powers = tuple(
            integer(a, "an insertion", 1) for a in sequence(insertions, "the insertions")
        )
        if max(powers, default=0) > bundle._n:
            raise ValueError(f"H^{max(powers)} is 0 on P^{bundle._n}, so it is no insertion")
        if bundle.slope() and not formal:
            raise ValueError(
                f"the multiple-cover formula does not hold for {bundle}: rank U_d - dim depends on "
                "d, and the n_d would not be integers (the paper's remark after Table 5-1); "
                "pass formal=True to convert anyway"
            )
        numbers = self._integrals(range(1, degree + 1), powers, algorithm, executor)
        rank, dimension = bundle._induced_rank(1), self._numbers.class_degree(powers, 1)
        if not bundle.slope() and rank != dimension and self._class == MultiplicativeClass.euler():
            advice = "the Chern polynomial"
            if bundle._excess(1) < 0:
                advice = f"insertions whose powers less 1 add up to {-bundle._excess(1)}"
            warnings.warn(
                f"every n_d is 0: U_1 has rank {rank} but must fill dimension {dimension}; "
                f"use {advice}",
                stacklevel=2,
            )
        return instanton_numbers(numbers, len(powers))

    def _integrals(
        self, degrees: range, powers: tuple[int, ...], algorithm: Any, executor: Any
    ) -> dict[int, Any]:
        algorithm = choice(algorithm, "algorithm", _NUMBER_ALGORITHMS)
        executor, count = checked_executor(executor), limits.size(degrees.stop - degrees.start)
        limits.require(f"degree {degrees[-1]} on P^{self._bundle._n}", count * 2e-5, count * 300)
        if algorithm == "mirror":
            return self._numbers.numbers(degrees, powers, executor)
        if algorithm == "linear_system" and powers:
            raise ValueError("the linear system has no insertions; use another algorithm")
        b, values = self._class, {}
        for d in reversed(degrees):  # a refusal comes before any work
            if algorithm == "linear_system":
                values[d] = self._read_number(d, algorithm, None)
            else:
                value = graph_sum.class_integral(
                    self._bundle, b._factors, d, powers, b._graded.field
                )
                values[d] = b._value(value)
        return {d: values[d] for d in degrees}

    def _read_number(self, d: int, algorithm: str, formula: Any) -> Any:
        formula, bundle = choice(formula, "formula", readout.FORMULAS), self._bundle
        field = self._class._graded.field
        if formula == "section_4" and self._class != MultiplicativeClass.chern(
            self._only_variable()
        ):
            raise ValueError("section 4 covers only the Euler class and the Chern polynomial in x")
        limit = self._terms.limit(d, algorithm)
        value = readout.intersection_number(limit, bundle._n, d, field, formula, bundle._excess(d))
        return self._class._value(value)

    def _only_variable(self) -> Any:
        return next(iter(self._class._graded.variables), 0)

    def term(self, d: Any, algorithm: Any = None, *, max_degree: Any = None) -> Any:
        r"""
        Return `Q_d`, an element of the cohomology ring of `N_d`. ``Q[d]`` is short for this.

        INPUT:

        - ``d`` -- the degree; `Q_0` is `\Omega = b(V^+)/b(V^-)`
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
        d, algorithm = integer(d, "the degree", 0), choice(algorithm, "algorithm", _TERM_ALGORITHMS)
        return self._terms.term(d, self._max_degree(max_degree), algorithm)

    def _max_degree(self, given: Any) -> int | None:
        return self._source.max_degree if given is None else integer(given, "max_degree", 0)

    def linear_systems(self, d: Any) -> LinearSystems:
        r"""
        Return the paper's four systems for `Q_d`, with labelled rows and columns.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(2, [-3])).linear_systems(2).matrix().dimensions()
            (45, 21)
        """
        d, terms = integer(d, "the degree", 1), self._terms
        order = terms.graded.order(self._bundle._induced_rank(d), self._source.max_degree)
        return LinearSystems(terms.solver(d, order, terms.weights), d)

    def hypergeometric_data(self) -> Any:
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

    def i_function(self, degree: Any, *, max_degree: Any = None) -> Any:
        r"""
        Return the I-function up to `q^{degree}`, with coefficients in `\mathbb{Q}(z)[H]/(H^{n+1})`:

        .. MATH::

            I = \sum_d q^d\, \frac{\prod_l \prod_{m=1}^{ld} b(lH + mz)
                \prod_k \prod_{m=0}^{kd-1} b(-kH - mz)}{\prod_{m=1}^d (H + mz)^{n+1}}.

        The factor `q^{H/z}` is left out. ``max_degree`` truncates the numerator.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: I = EulerData(ConcavexBundle(4, [5])).i_function(2)
            sage: I[1].list()[:3], I[2].list()[0]
            ([120, 770/z, 575/z^2], 113400)
        """
        degree, max_degree = integer(degree, "the degree", 1), self._max_degree(max_degree)
        return series.i_function(self._bundle, self._class._graded, degree, max_degree)

    def j_function(self, degree: Any) -> Any:
        r"""
        Return the J-function `1 + O(z^{-2})` up to `q^{degree}`, in the ring of :meth:`i_function`.

        Its terms satisfy `\Omega J_d = \mathrm{ev}_* (b(U_d) / (z(z - \psi)))`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(4, [5])).j_function(2)[1].list()[:4]
            [0, 0, 575/z^2, (-1150)/z^3]
        """
        return series.j_function(
            self._bundle, self._class._graded, integer(degree, "the degree", 1)
        )

    def _require_calabi_yau(self, name: str, threefold: bool) -> None:
        if self._bundle.slope() or (threefold and not self._bundle.is_critical()):
            needed = "a critical bundle, that is a Calabi-Yau threefold" if threefold else "slope 0"
            raise ValueError(f"the {name} needs {needed}, which {self._bundle} is not")
        if [factor.name for factor in self._class._factors] not in (["euler"], ["chern"]):
            raise ValueError(f"the {name} needs the Euler class or the Chern polynomial")

    def mirror_map(self, degree: Any) -> Any:
        r"""
        Return the flat coordinate `q \exp(I_1/I_0)` up to `q^{degree}`, at slope 0.

        Here `I = I_0 + I_1 H/z + \cdots`. The series' ``reverse()`` is the inverse map.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: flat = EulerData(ConcavexBundle(4, [5])).mirror_map(3); flat
            q + 770*q^2 + 1014275*q^3 + O(q^4)
            sage: flat.reverse()
            q - 770*q^2 + 171525*q^3 + O(q^4)
        """
        self._require_calabi_yau("mirror map", threefold=False)
        return series.mirror_map(self._bundle, integer(degree, "the degree", 1))

    def prepotential(self, degree: Any, *, executor: Any = None) -> Any:
        r"""
        Return `F = \frac{t^3}{6} \int H^3 \Omega + \sum_d K_d q^d` for a Calabi-Yau threefold.

        Here `q = e^t` is the flat coordinate.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(4, [5])).prepotential(2)
            5/6*t^3 + 2875*q + 4876875/8*q^2 + O(q^3)
        """
        self._require_calabi_yau("prepotential", threefold=True)
        numbers = list(map(QQ, self.intersection_numbers(degree, executor=executor).values()))
        t = PolynomialRing(QQ, "t").gen()
        classical = series.triple_intersection(self._bundle) * t**3 / 6
        return PowerSeriesRing(t.parent(), "q")([classical, *numbers], len(numbers) + 1)

    def yukawa_coupling(self, degree: Any, *, executor: Any = None) -> Any:
        r"""
        Return the third derivative in `t` of the :meth:`prepotential`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(4, [5])).yukawa_coupling(2)
            5 + 2875*q + 4876875*q^2 + O(q^3)
            sage: EulerData(ConcavexBundle(2, [-3])).yukawa_coupling(2)
            -1/3 + 3*q - 45*q^2 + O(q^3)
        """
        self._require_calabi_yau("Yukawa coupling", threefold=True)
        numbers = self.intersection_numbers(degree, executor=executor)
        terms = [
            series.triple_intersection(self._bundle),
            *(d**3 * QQ(k) for d, k in numbers.items()),
        ]
        return PowerSeriesRing(QQ, "q")(terms, len(terms))


def _read_euler_data(monoid: Any, data: dict[str, Any]) -> EulerData:
    source = Source.from_data(data)
    result = EulerData(
        source.bundle, source.multiplicative_class, monoid._weights, source.max_degree
    )
    result._numbers.restore(data["numbers"])
    result._terms.restore(data["terms"])
    return result


_FACTOR_READERS["euler"] = _read_euler_data
