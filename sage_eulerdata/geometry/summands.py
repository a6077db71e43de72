"""The indecomposable summands of a concavex bundle, and how people write them."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

from ..runtime.arguments import shown

LINE, TANGENT, COTANGENT = "O", "T", "Omega"


class Summand(NamedTuple):
    """``O(twist)``, ``T(twist)`` or ``Omega(twist)``."""

    kind: str
    twist: int

    def splitting(self, n: int) -> Counter[int]:
        """Return the degrees on a line, with multiplicities."""
        if self.kind == LINE:
            return Counter({self.twist: 1})
        sign = 1 if self.kind == TANGENT else -1
        return +Counter({self.twist + 2 * sign: 1, self.twist + sign: n - 1})

    def side(self, n: int) -> int:
        """Return 1 if the summand is convex, -1 if it is concave, and 0 if it is neither."""
        degrees = self.splitting(n)
        if max(degrees) < 0:
            return -1
        return 1 if min(degrees) >= 0 and max(degrees) > 0 else 0

    def text(self) -> str:
        """Return the summand as it is typed."""
        return self.kind if self.kind != LINE and not self.twist else f"{self.kind}({self.twist})"

    def latex(self) -> str:
        """Return the summand in LaTeX."""
        symbol = {LINE: r"\mathcal{O}", TANGENT: "T", COTANGENT: r"\Omega"}[self.kind]
        return symbol + self.text()[len(self.kind) :]


_SPELLINGS = [
    (r"[\ufeff\u200b-\u200f\u2060]", ""),
    (r"[\u2010-\u2015\u2212]", "-"),
    (r"\\(?:mathcal|cal|mathscr)\s*\{?\s*O\s*\}?", "O"),
    (r"\\oplus|⊕", "+"),
    (r"\\Omega|Ω", "Omega"),
    (r"\*\*", "^"),
    (r"\^\s*[{(]\s*\+?\s*(\d+)\s*[})]", r"^\1"),
]
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_NUMBER = r"[0-9]{1,100}"
_TERM = re.compile(
    rf"""\s*(?:
        (?:(?P<before>{_NUMBER})\s*\*?\s*)?
        (?P<kind>omega|cotangent|tangent|o|t)
        (?:\s*\(\s*(?P<twist>[-+]?\s*{_NUMBER})\s*\))?
        (?:\s*[\^*]\s*(?P<after>{_NUMBER}))?
      | (?P<degree>[-+]?\s*{_NUMBER})
    )\s*(?:(?P<separator>[+,])|\Z)""",
    re.IGNORECASE | re.VERBOSE,
)
_KINDS = {"o": LINE, "t": TANGENT, "tangent": TANGENT, "omega": COTANGENT, "cotangent": COTANGENT}


def parse_summands(text: str) -> Counter[Summand]:
    """Read a direct sum such as ``O(2) + 2*O(-1)``, ``T(1)^2`` or ``2, -2``."""
    rest = _SUPERSCRIPTS.sub(lambda digits: "^" + digits[0], text)
    rest = unicodedata.normalize("NFKC", rest)
    for pattern, replacement in _SPELLINGS:
        rest = re.sub(pattern, replacement, rest)
    rest = " ".join(rest.split())
    if rest[:1] + rest[-1:] in ("[]", "()"):
        rest = rest[1:-1].strip().removesuffix(",")
    summands: Counter[Summand] = Counter()
    position, expects_term = 0, bool(rest)
    while expects_term:
        term = _TERM.match(rest, position)
        if term is None:
            place = shown(rest[position:].strip()) if rest[position:] else "its end"
            raise ValueError(
                f"cannot read the bundle {shown(text)} at {place}; "
                "write it like O(2) + O(-1)^2, T + Omega(2) or 2, -2"
            )
        twist = int((term["degree"] or term["twist"] or "0").replace(" ", ""))
        kind = _KINDS[(term["kind"] or "o").lower()]
        summands[Summand(kind, twist)] += int(term["before"] or 1) * int(term["after"] or 1)
        position, expects_term = term.end(), bool(term["separator"])
    return +summands
