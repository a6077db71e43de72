"""Concavex bundles on projective space."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from sage.rings.integer import Integer
from sage.structure.sage_object import SageObject

from ..runtime import limits
from ..runtime.arguments import base_dimension, integer, sequence, shown
from ..storage import saving
from .summands import COTANGENT, LINE, TANGENT, Summand, parse_summands


def moduli_dimension(n: int, d: int, marks: int = 0) -> int:
    r"""
    Return the dimension of the space of genus-0 stable maps of degree `d` to `P^n`.

    EXAMPLES::

        sage: from sage_eulerdata.geometry.bundles import moduli_dimension
        sage: moduli_dimension(4, 1)
        6
    """
    return (n + 1) * d + n - 3 + marks


class ConcavexBundle(SageObject):
    r"""
    A direct sum `V = V^+ \oplus V^-` of a convex and a concave bundle on `P^n`.

    INPUT:

    - ``n`` -- the dimension of the projective space
    - ``summands`` -- a list of degrees of line bundles, or the bundle as text

    The summands are `O(k)` for `k \neq 0`, the twisted tangent bundle ``T(k)`` for
    `k \neq -2`, and the twisted cotangent bundle ``Omega(k)`` for `k \neq 1`.
    On `P^1` the last two are line bundles, and only degree 0 is excluded.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: ConcavexBundle(4, [5])
        O(5) on P^4
        sage: V = ConcavexBundle(3, "o(-2) + 2*O(1)"); V
        O(1)^2 + O(-2) on P^3
        sage: latex(V)
        \mathcal{O}(1)^{\oplus 2} \oplus \mathcal{O}(-2) \to \mathbb{P}^{3}
        sage: ConcavexBundle.tangent(2) + ConcavexBundle(2, [-1]) == ConcavexBundle(2, "T + O(-1)")
        True
        sage: 2 * ConcavexBundle(1, [-1])
        O(-1)^2 on P^1
    """

    def __init__(self, n: Any, summands: Any) -> None:
        self._n = base_dimension(n)
        counts = self._read(summands)
        if not counts:
            raise ValueError("a bundle needs at least one summand, such as O(1)")
        for summand in counts:
            if not summand.side(self._n):
                raise ValueError(
                    f"{summand.text()} on P^{self._n} is neither convex nor concave: its degrees "
                    "on a line must be all negative, or nonnegative and not all zero"
                )
        order = [TANGENT, COTANGENT, LINE]
        self._summands = tuple(
            sorted(counts.items(), key=lambda item: (order.index(item[0].kind), -item[0].twist))
        )

    def _read(self, summands: Any) -> Counter[Summand]:
        if isinstance(summands, Counter) and all(isinstance(s, Summand) for s in summands):
            return summands
        if isinstance(summands, str):
            return parse_summands(summands)
        if isinstance(summands, ConcavexBundle):
            summands._require_base(self._n)
            return Counter(dict(summands._summands))
        if not isinstance(summands, Iterable):
            return Counter([Summand(LINE, integer(summands, "the degree of a line bundle"))])
        counts: Counter[Summand] = Counter()
        for item in sequence(summands, "the summands"):
            if not isinstance(item, (str, ConcavexBundle)):
                item = integer(item, "the degree of a line bundle")
            counts.update(self._read(item))
        return counts

    @classmethod
    def tangent(cls, n: Any) -> ConcavexBundle:
        r"""
        Return the tangent bundle of `P^n`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: ConcavexBundle.tangent(2)
            T on P^2
        """
        return cls(n, TANGENT)

    @classmethod
    def cotangent(cls, n: Any) -> ConcavexBundle:
        r"""
        Return the cotangent bundle of `P^n`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: ConcavexBundle.cotangent(3)
            Omega on P^3
        """
        return cls(n, COTANGENT)

    def twist(self, k: Any) -> ConcavexBundle:
        r"""
        Return `V \otimes O(k)`, if it is concavex.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: ConcavexBundle.cotangent(3).twist(2)
            Omega(2) on P^3
            sage: ConcavexBundle.cotangent(3).twist(1)
            Traceback (most recent call last):
            ...
            ValueError: Omega(1) on P^3 is neither convex nor concave...
        """
        k = integer(k, "the twist")
        twisted = {Summand(s.kind, s.twist + k): count for s, count in self._summands}
        return ConcavexBundle(self._n, Counter(twisted))

    def base_dimension(self) -> Integer:
        r"""
        Return the dimension of the base.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: ConcavexBundle(4, [5]).base_dimension()
            4
        """
        return Integer(self._n)

    def rank(self) -> Integer:
        r"""
        Return the rank.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: ConcavexBundle(2, "T + O(-1)").rank()
            3
        """
        return Integer(sum(self._splitting.values()))

    def splitting_type(self) -> tuple[tuple[Integer, ...], tuple[Integer, ...]]:
        r"""
        Return `((l_1, \ldots), (k_1, \ldots))`, where `V` is `\bigoplus O(l_a) \oplus
        \bigoplus O(-k_b)` on a line (Definition 1.8 of the paper).

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: ConcavexBundle(2, "T + O(-3)").splitting_type()
            ((2, 1), (3,))
        """
        rank = limits.size(self.rank())
        limits.require("listing the splitting type", rank * 1e-6, rank * 100)
        degrees = sorted(map(Integer, self._splitting.elements()), key=abs, reverse=True)
        return tuple(a for a in degrees if a >= 0), tuple(-a for a in degrees if a < 0)

    def induced_rank(self, d: Any) -> Integer:
        r"""
        Return the rank of `U_d`, whose fibre at `f` is `H^0(f^* V^+) \oplus H^1(f^* V^-)`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: ConcavexBundle(3, [2, -2]).induced_rank(3)
            12
        """
        return Integer(self._induced_rank(integer(d, "the degree", 1)))

    def slope(self) -> Integer:
        r"""
        Return `\sum l_a + \sum k_b - (n+1)`, the growth in `d` of
        `s = \operatorname{rank} U_d - \dim \overline{M}_{0,0}(P^n, d)`.

        It is negative in the Fano case, zero for Calabi-Yau and positive for general type.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: [ConcavexBundle(4, [l]).slope() for l in (4, 5, 6)]
            [-1, 0, 1]
        """
        return Integer(self._excess(1) - self._excess(0))

    def is_critical(self) -> bool:
        r"""
        Return whether the rank of `U_d` is the dimension of the moduli space for every `d`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: ConcavexBundle(4, [5]).is_critical(), ConcavexBundle(5, [6]).is_critical()
            (True, False)
        """
        return self._excess(0) == self._excess(1) == 0

    @cached_property
    def _splitting(self) -> Counter[int]:
        degrees: Counter[int] = Counter()
        for summand, count in self._summands:
            degrees.update({a: m * count for a, m in summand.splitting(self._n).items()})
        return degrees

    def _induced_rank(self, d: int) -> int:
        """Return the rank of `U_d`, with `U_0 = V^+ - V^-`."""
        return sum(m * (a * d + 1) * (1 if a >= 0 else -1) for a, m in self._splitting.items())

    def _excess(self, d: int) -> int:
        """Return the paper's `s`."""
        return self._induced_rank(d) - moduli_dimension(self._n, d)

    def _is_split(self) -> bool:
        return all(summand.kind == LINE for summand, _ in self._summands)

    def _line_bundles(self) -> Iterator[tuple[int, int, int]]:
        r"""
        Yield `V^+ - V^-` in equivariant K-theory, by the Euler sequence.

        ``(l, sign, m)`` stands for `m` times `O(l)` if the sign is 0, and otherwise for `m` times
        the sum over `k` of `O(l)` with its weights shifted by ``sign`` times `\lambda_k`.
        """
        for summand, count in self._summands:
            count *= summand.side(self._n)
            if summand.kind == LINE:
                yield summand.twist, 0, count
            else:
                step = 1 if summand.kind == TANGENT else -1
                yield summand.twist + step, -step, count
                yield summand.twist, 0, -count

    def _k_class(self) -> dict[int, int]:
        """Return `V^+ - V^-` as the multiplicity of each nontrivial line bundle."""
        counts: Counter[int] = Counter()
        for degree, sign, count in self._line_bundles():
            counts[degree] += count * (self._n + 1 if sign else 1)
        return {degree: count for degree, count in counts.items() if degree and count}

    def _cover_weights(self, d: int, point: Any, step: Any, weights: Sequence[Any]) -> Counter[Any]:
        r"""
        Return the weights of `\chi(V^+) - \chi(V^-)` on a `d`-fold cover of a line.

        ``point`` is the weight of `O(1)` at one end, and ``step`` the tangent weight there.
        """
        total: Counter[Any] = Counter()
        for degree, sign, count in self._line_bundles():
            sections = range(degree * d + 1) if degree * d >= 0 else range(degree * d + 1, 0)
            for shift in [sign * weight for weight in weights] if sign else [0]:
                for m in sections:
                    total[degree * point + shift - m * step] += count if m >= 0 else -count
        return Counter({weight: count for weight, count in total.items() if count})

    def _require_base(self, n: int) -> None:
        if self._n != n:
            raise ValueError(f"the bundle {self} is on a different space than P^{n}")

    def __add__(self, other: Any) -> ConcavexBundle:
        if isinstance(other, ConcavexBundle):
            return ConcavexBundle(self._n, [self, other])
        return NotImplemented

    def __radd__(self, other: Any) -> ConcavexBundle:
        return self if other == 0 else NotImplemented  # the start of sum()

    def __mul__(self, copies: Any) -> ConcavexBundle:
        copies = integer(copies, "the number of copies", 1)
        return ConcavexBundle(self._n, Counter({s: count * copies for s, count in self._summands}))

    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ConcavexBundle) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[Any, ...]:
        return self._n, self._summands

    def _text(self) -> str:
        return " + ".join(s.text() + (f"^{m}" if m > 1 else "") for s, m in self._summands)

    def _formula(self) -> str:
        parts = (s.latex() + (rf"^{{\oplus {m}}}" if m > 1 else "") for s, m in self._summands)
        return r" \oplus ".join(parts)

    def _repr_(self) -> str:
        return f"{self._text()} on P^{self._n}"

    def _latex_(self) -> str:
        return rf"{self._formula()} \to \mathbb{{P}}^{{{self._n}}}"

    def _data(self) -> dict[str, Any]:
        summands = [[s.kind, [s.twist], count] for s, count in self._summands]
        return {"base": [self._n], "summands": summands}

    @staticmethod
    def _from_data(data: dict[str, Any]) -> ConcavexBundle:
        summands = {Summand(kind, twist): count for kind, (twist,), count in data["summands"]}
        return ConcavexBundle(data["base"][0], Counter(summands))

    def __reduce__(self) -> tuple[Any, ...]:
        return saving.reduction("bundle", self._data())


def _checked_bundle(bundle: Any) -> ConcavexBundle:
    if not isinstance(bundle, ConcavexBundle):
        raise TypeError(f"expected a bundle such as ConcavexBundle(4, [5]), not {shown(bundle)}")
    return bundle


saving.register("bundle", ConcavexBundle._from_data)
