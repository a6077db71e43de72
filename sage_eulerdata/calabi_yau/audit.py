"""What the charges alone tell about the other arguments of ``compute_gv``."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ..arithmetic.keys import KeySet, keys_of
from ..arithmetic.lattice import independent_rows
from ..arithmetic.residues import tuned_numpy
from ..arithmetic.types import CurveClass, Floats, Integers
from ..geometry.complete_intersection import CompleteIntersection
from ..geometry.parts import below
from ..geometry.selection import Region
from ..runtime.arguments import warn
from .phase import Phase

_TOLERANCE = 1e-4
_MOST_PAIRS, _HIGHEST_RANK_OF_SURFACES = 2**15, 12
_STRATA_AT_ONCE = 16  # each takes an array as long as the fixed points


def _tuple(vector: Integers) -> CurveClass:
    return tuple(vector.tolist())


class Audit:
    """Raises for what is proved wrong, and collects what is in doubt for :meth:`warn`."""

    def __init__(self, geometry: CompleteIntersection, has_nefpart: bool) -> None:
        self.geometry, self.has_nefpart = geometry, has_nefpart
        self.grading, self.has_seen_classes = np.array(geometry.curves.grading), False
        self._doubts: dict[str, str] = {}
        #: Whether the intersection numbers are those of the grading's phase, if that is known.
        self._fits: bool | None = None
        with tuned_numpy():
            self.phase = phase = Phase(geometry.charges)
            if phase.has_full_rank:
                self._compare_with_fans()
            elif len(independent_rows(geometry.charges.tolist())) < geometry.picard_rank:
                raise ValueError("the rows of q are linearly dependent; give a basis")
        if geometry.dimension == 3 and self._fits is None:
            volume = self._cube(geometry.curves.grading)
            if volume <= 0 and self._spans():
                raise ValueError(
                    f"intnums gives the grading the volume {volume}, though it is positive on all "
                    "curves: intnums has a wrong sign or another basis, or generators lacks a class"
                )

    def _compare_with_fans(self) -> None:
        geometry, phase = self.geometry, self.phase
        fit = self._cubes_fit if geometry.dimension == 3 else self._surfaces_fit
        if phase.choose(self.grading):
            self._fits = fit()
            if self._fits is not False:
                self._require_smooth()
                return
        # The grading of a face need not be ample, so the numbers may be those of a likely phase.
        if phase.choose(phase.fine_divisor()) and fit() and not self._spans():
            self._fits = True

    def _require_smooth(self) -> None:
        """Raise if the manifold has a nonzero intersection number with a singular stratum."""
        geometry, phase = self.geometry, self.phase
        strata = phase.singular_strata(geometry.dimension)
        for start in range(0, len(strata), _STRATA_AT_ONCE):
            batch = strata[start : start + _STRATA_AT_ONCE]
            divisors = np.array([self._divisors_through(stratum) for stratum in batch])
            factors = [(own, 1) for own in divisors.swapaxes(0, 1)]
            met = phase.nonzero_integrals(geometry.equations, factors)
            if met and (self._fits or self._spans()):
                columns = phase.columns[list(batch[met[0]])]
                is_moved = (geometry.charges.T[:, None] == columns).all(axis=2)
                raise ValueError(
                    "the manifold of q and nefpart meets the singular points where the toric "
                    f"divisors {np.flatnonzero(is_moved.any(axis=1)).tolist()} intersect; give "
                    "the data of a resolution"
                )

    def _divisors_through(self, stratum: tuple[int, ...]) -> Integers:
        """Return the divisors that cut out a stratum, and the grading until points are left."""
        geometry, phase = self.geometry, self.phase
        own = np.repeat(phase.columns[list(stratum)], phase.copies[list(stratum)], axis=0)
        return np.vstack([own, *[self.grading] * (geometry.dimension - len(own))])

    def _resembles_a_threefold(self) -> bool:
        """Return whether the numbers in higher dimension look like triple intersection numbers."""
        geometry, phase = self.geometry, self.phase
        if geometry.picard_rank > 1:
            return len(geometry.surfaces) > 1 and all(a <= b for a, b, _ in geometry.numbers)
        power = [(np.ones((1, 1)), geometry.dimension)]
        degree = phase.integrals(geometry.equations, power) if len(phase.cones) else None
        whole = 0 if degree is None else round(degree[0])
        return bool(whole) and any(value % whole for value in geometry.numbers.values())

    def _spans(self) -> bool:
        """Return whether the generators are no face of lower dimension."""
        generators = self.geometry.curves.matrix.reshape(-1, len(self.grading)).astype(float)
        return bool(np.linalg.matrix_rank(generators) == self.geometry.picard_rank)

    def _divisors(self, count: int) -> Integers:
        """Return sums of toric divisors, which are small whatever the basis is."""
        columns = self.phase.columns
        return self.phase.choices.integers(1, 12, (count, len(columns))) @ columns

    def _cube(self, divisor: CurveClass) -> int:
        return sum(
            value * divisor[a] * divisor[b] * divisor[c] * (1, 3, 6)[len({a, b, c}) - 1]
            for (a, b, c), value in self.geometry.numbers.items()
        )

    def _cubes_fit(self) -> bool | None:
        divisors = self._divisors(3 if self.geometry.picard_rank > 1 else 1)
        true = self.phase.integrals(self.geometry.equations, [(divisors, 3)])
        if true is None:
            return None
        given = [self._cube(_tuple(own)) for own in divisors]
        if max(map(abs, given)) > 1e100:
            return False
        ratio = float(np.dot(np.array(given, float), true) / np.dot(true, true))
        if not np.allclose(given, ratio * true, 0, 2e-6 * abs(ratio * true).max()) or not ratio:
            return False
        if abs(ratio - 1) < _TOLERANCE:
            return True
        factor = Fraction(ratio).limit_denominator(1000)
        flaw = f"the numbers in intnums are {factor} times those of the manifold of q and nefpart"
        if factor.numerator != 1:
            raise ValueError(flaw)
        self._doubts["scale"] = (
            f"{flaw}, which is right only for its quotient by a group of order {1 / factor} that "
            "acts freely"
        )
        return True

    def _surfaces_fit(self) -> bool | None:
        """Return whether each matrix is the pairing on a combination of complete intersections."""
        geometry, phase, rank = self.geometry, self.phase, self.geometry.picard_rank
        if not 1 < rank <= _HIGHEST_RANK_OF_SURFACES:
            return None
        count = rank * (rank + 1) // 2 + 2
        probes, others = phase.choices.normal(size=(2, count, len(phase.columns))) @ phase.columns
        rows = phase.integrals(geometry.equations, [(probes, 2)], (others, geometry.dimension - 2))
        if rows is None:
            return None
        _, sizes, directions = np.linalg.svd(rows / abs(rows).max(axis=1)[:, None])
        relations = directions[sizes < 1e-10 * sizes[0]]
        given = np.einsum("ka,sab,kb->sk", probes, geometry.pairings(()).astype(float), probes)
        allowed = _TOLERANCE * abs(given).max(axis=1)[:, None]
        return bool((abs(given @ relations.T) <= allowed).all())

    def suspect(self) -> str:
        """Return the likely cause of numbers that contradict each other."""
        if self._fits:
            return self._doubts.get(
                "scale", "generators lacks a class, as the rays of a cone often do"
            )
        if self._fits is None:
            return "intnums does not fit q and nefpart, or generators lacks a class"
        return "the intersection numbers in intnums do not fit q, nefpart and generators"

    def _degrees(self, classes: Integers) -> Floats:
        return classes.astype(float) @ self.geometry.charges.astype(float)

    def check_classes(self, region: Region, terms: Integers) -> None:
        """Look for classes that the region lacks. ``terms`` has its classes with a term in `I`."""
        self.has_seen_classes = True
        grading, generators = np.array(region.curves.grading), region.curves.matrix
        generators = generators[generators @ grading <= region.degree]
        if region.classes is not None:
            generators = generators[KeySet(keys_of(region.classes)).find(keys_of(generators)) >= 0]
        present = KeySet(keys_of(terms))
        for beta in generators[np.gcd.reduce(generators, axis=1) > 1]:
            root = beta // np.gcd.reduce(beta)
            if (self._degrees(root) < 0).sum() <= 2 and len(below(region.curves, _tuple(root))) < 2:
                raise ValueError(
                    f"generators lacks the class {_tuple(root)}, but has {_tuple(beta)}"
                )
        if not len(self.phase.cones):
            return
        with tuned_numpy():
            sure = self.phase.sure_classes(grading, region.degree)
            absent = sure[(present.find(keys_of(sure)) < 0) & (sure @ grading <= region.degree)]
            if len(absent):
                self._check_absent(absent[np.argsort(absent @ grading)], generators, terms, region)

    def _check_absent(
        self, absent: Integers, generators: Integers, terms: Integers, region: Region
    ) -> None:
        """Raise if one of these curve classes is a part of a class of the region."""
        own = np.vstack([generators, terms[terms.any(axis=1)]])
        index = KeySet(keys_of(own))
        wholes = own[: max(_MOST_PAIRS // len(absent), len(generators))]
        keys, degrees = keys_of(wholes), self._degrees(wholes)
        tried = absent[: _MOST_PAIRS // len(wholes) + 1] if len(wholes) else absent[:0]
        for part, key, lower in zip(tried, keys_of(tried), self._degrees(tried)):
            is_curve = ((degrees < lower).sum(axis=1) < 2) | (index.find(keys - key) >= 0)
            for beta in wholes[is_curve][:1]:
                raise ValueError(
                    f"generators lacks a class: {_tuple(beta)} is the sum of the curve classes "
                    f"{_tuple(part)} and {_tuple(beta - part)}, which they do not both give"
                )
        if region.classes is None:
            elements = self.geometry.curves.matrix.astype(float)
            fitted = np.linalg.lstsq(elements.T, absent.T.astype(float), rcond=None)[0].T @ elements
            for part in absent[abs(fitted - absent).max(axis=1) < _TOLERANCE][:1]:
                self._doubts["classes"] = (
                    f"generators lacks the class {_tuple(part)}, which q shows to be a curve "
                    "class, so the list is not complete and higher degrees can be wrong"
                )

    def check_targets(self, targets: Integers, parts: Integers) -> None:
        """Look for wanted classes that are no sum of the generators, and so would pass for 0."""
        absent = targets[KeySet(keys_of(parts)).find(keys_of(targets)) < 0]
        for beta in absent[(self._degrees(absent) < 0).sum(axis=1) < 2][:1]:
            raise ValueError(
                f"generators lacks a class: no sum of them is the target point {_tuple(beta)}, "
                "which q shows to be a curve class"
            )
        if len(absent):
            self._doubts["targets"] = (
                f"no sum of the generators is the target point {_tuple(absent[0])}, so it is left "
                "out; its invariant is 0 only if the generators give every curve class"
            )

    def warn(self, is_listing: bool) -> None:
        # A face, or the parts of some classes, may come with a grading from any phase.
        if self._fits is False and is_listing and self._spans():
            self._doubts["phase"] = (
                "the intersection numbers in intnums are not those of q and nefpart in the phase "
                "of grading_vector, so they or the generators may belong to another triangulation"
            )
        geometry = self.geometry
        if geometry.dimension > 3 and not self.has_nefpart and self._resembles_a_threefold():
            self._doubts["nefpart"] = (
                f"without nefpart, q describes a hypersurface of dimension {geometry.dimension}, "
                "but intnums looks like that of a threefold; if nefpart is not missing and q has "
                "no extra column, pass one part with all the columns"
            )
        for doubt in self._doubts.values():
            warn(doubt)
