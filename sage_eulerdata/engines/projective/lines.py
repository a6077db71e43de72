r"""
`\int H^a b(U_1)` on `P^n`, from the highest powers of `z` in `I_1`, which is `J_1` up to `1/z`.

This is quick even for a large `n`, if the class has few parts above the dimension.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, reduce
from operator import add

from ...runtime.features import QQ
from ...theory.i_function import multiples
from ...theory.twist import SERIES
from ..interface import ExactEngine, Step
from .line_twist import LineTwist, has_one_mark_on_projective_space


class Lines(ExactEngine):
    """Degree 1 on `P^n`, with at most one mark."""

    is_numerical = True

    @cached_property
    def _twist(self) -> LineTwist:
        return LineTwist.of(self.request)

    def applies(self) -> bool:
        request = self.request
        return has_one_mark_on_projective_space(request) and list(request.pairs) == [(1,)]

    def pays(self) -> bool:
        return self._twist.growth < 2 * self.request.space.dimension

    def steps(self, workspace: dict[str, object]) -> Iterator[Step]:
        twist = self._twist
        rest = twist.n - twist.h_power
        width = max(twist.growth - max(rest - int(twist.omega.degree()), 0) + 3, 0)
        # parts[k] is the numerator's coefficient of its k-th highest power of z, in h.
        parts = [SERIES.one()]
        for line, f in twist.series.items():
            top = int(f.degree())
            for root in (SERIES([m, line]) for m in multiples(line)):
                powers = range(top, max(top - width, -1), -1)
                factor = [f[k] * root.power_trunc(k, rest + 1) for k in powers]
                parts = [
                    reduce(
                        add,
                        (
                            a._mul_trunc_(parts[k - i], rest + 1)
                            for i, a in enumerate(factor[: k + 1])
                            if k - i < len(parts)
                        ),
                    )
                    for k in range(min(width, len(parts) + top))
                ]
                yield []
        inverse = SERIES([1, 1]).inverse_series_trunc(rest + 1).power_trunc(twist.n + 1, rest + 1)
        parts = [part._mul_trunc_(inverse, rest + 1) for part in parts]
        by_power = ((twist.growth - k + 2, part) for k, part in enumerate(parts))
        value = QQ.sum(twist.omega[rest - j] * part[j] for j, part in by_power if 0 <= j <= rest)
        yield [(self.request.integrands[0], (1,), value)]

    def size(self) -> int:
        return sum(abs(line) for (line,) in self.request.twist.forms) + 1
