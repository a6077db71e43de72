"""What is timed against what, and the targets."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from .cases import TEXTS
from .checks import checks_of
from .published import read_geometry

MEMORY_TARGET = 1024
THREEFOLDS = [
    *("bicubic", "P11169", "P11222", "P112812", "cicy_223", "tetraquadric", "cicy7447"),
    *("ks_h5_113", "ks_h7", "ks_h7_51", "ks_h8_134", "ks_h9", "ks_h10", "ks_h20", "ks_h113"),
]
FOURFOLDS = ["cy4_P1111812", "cy4_h6", "cicy4_h6"]


class Shared(Enum):
    """Which of a case's values its reference computes too. These must be exactly equal."""

    NONE = auto()
    SOME = auto()
    ALL = auto()


@dataclass(frozen=True)
class Row:
    """``case`` should be at least ``target`` times as fast as ``reference``."""

    title: str
    case: str
    reference: str
    target: float | None
    shared: Shared = Shared.NONE
    # The two times differ by less than the machine's noise.
    is_close: bool = False

    @property
    def is_against_cygv(self) -> bool:
        return self.reference.startswith("cygv") and self.shared is Shared.ALL

    def __post_init__(self) -> None:
        for case in (self.case, self.reference):
            if not checks_of(case):
                raise ValueError(f"nothing checks the values of {case}; add it to checks_of")


def against_cygv(title: str, degree: int, summands: str, target: float | None) -> Row:
    own, peer = f"threefold:{degree}:{summands}", f"cygv:{degree}:{summands}"
    return Row(f"{title} to degree {degree}", own, peer, target, Shared.ALL)


def geometry(name: str, target: float | None, degree: int | None = None) -> Row:
    """Both programs on the same arguments, by default at the file's own degree."""
    degree = degree or read_geometry(name)["benchmark_degree"]
    peer = f"cygv_file:{name}:{degree}"
    return Row(f"{name} to degree {degree}", f"file:{name}:{degree}", peer, target, Shared.ALL)


def cost_of_checks(name: str) -> Row:
    """The checks on the data may take a fifth of a run. The case's row has cygv's values."""
    case = f"file:{name}:{read_geometry(name)['benchmark_degree']}"
    return Row(f"checks on {name}", case, f"unchecked_{case}", 4 / 5, Shared.ALL, is_close=True)


def two_threads(degree: int) -> Row:
    """The same call on two cores and on one."""
    cases = f"threads:ks_h9:{degree}:2", f"file:ks_h9:{degree}"
    return Row(f"two threads: ks_h9 to {degree}", *cases, 1.6, Shared.ALL)


def in_yardsticks(title: str, case: str) -> Row:
    """The yardstick is another computation: Singular's, of the quintic's `K_4`."""
    return Row(title, case, "singular:4", 1)


def route(title: str, case: str, reference: str) -> Row:
    """Another way to ask may take twice as long as ``compute_gv``."""
    return Row(f"route: {title}", case, reference, 1 / 2, Shared.ALL, is_close=True)


def pays(special_case: str, case: str, also_off: str = "") -> Row:
    """A special case stays only if it is twice as quick as the code that would serve instead."""
    own = f"without:{also_off}:{case}" if also_off else case
    off = "+".join(filter(None, [special_case, also_off]))
    return Row(f"pays: {special_case}", own, f"without:{off}:{case}", 2, Shared.ALL)


def spinor(degree: int) -> str:
    return f"instantons:OG(5,10):O(1)^6+O(2):{degree}"


ROWS = [
    against_cygv("quintic", 200, "5", 60),
    against_cygv("quintic", 400, "5", 200),
    Row("quintic to degree 2000", "threefold:2000:5", "cygv:400:5", 1, Shared.SOME),
    # Timed right after its reference, because a machine's speed drifts over minutes.
    Row("two cores: quintic to 2000", "parallel:2000:2", "threefold:2000:5", 1.6, Shared.ALL),
    *(against_cygv(f"threefold {s}", 200, s, None) for s in ("3:3", "4:2", "3:2:2", "2:2:2:2")),
    Row("local P^2 to degree 200", "threefold:200:-3", "threefold:200:5", None),
    Row("quintic K_4", "quintic_number:4", "singular:4", 1, Shared.ALL),
    in_yardsticks("O(6) to degree 50", "chern:6:50"),
    in_yardsticks("O(10) to degree 30", "chern:10:30"),
    Row(
        "doubling: quintic 500 to 1000", "threefold:1000:5", "threefold:500:5", 1 / 10, Shared.SOME
    ),
    Row("doubling: O(6) 25 to 50", "chern:6:50", "chern:6:25", 1 / 20, Shared.SOME),
    Row("Table 5-1", "table", "singular:2", 1),
    in_yardsticks("Table 5-1, linear system", "table_linear"),
    in_yardsticks("generic Q_1 to Q_5, quintic", "generic_terms"),
    in_yardsticks("generic linear system, O(-3)", "generic_linear"),
    in_yardsticks("plane curves of degree 60", "curves:2:60"),
    in_yardsticks("space curves of degree 10", "curves:3:10"),
    in_yardsticks("Todd class to degree 15", "todd:15"),
    in_yardsticks("231 Chern numbers", "chern_numbers"),
    in_yardsticks("sextic fourfold to degree 200", "fourfold:200"),
    in_yardsticks("lines in P^301", "lines:301"),
    in_yardsticks("local curve in degree 25", "local_curve:25"),
    in_yardsticks("O(3,2) on P1 x P1 to 12", "numbers:P1xP1:O(3,2):chern:12"),
    in_yardsticks("O(5) on Gr(2,4) to 12", "numbers:Gr(2,4):O(5):chern:12"),
    in_yardsticks("Todd of O(1,1) on P1 x P2 to 5", "numbers:P1xP2:O(1,1):todd:5"),
    *(geometry(name, 100) for name in THREEFOLDS + FOURFOLDS),
    *map(cost_of_checks, ("bicubic", "cy4_P1111812", "P112812", "ks_h9", "ks_h113")),
    geometry("bicubic", None, 80),
    *(
        Row(f"deep: {name} to 20", f"file:{name}:20", "singular:4", 4)
        for name in ("ks_h9", "ks_h8_134")
    ),
    *map(two_threads, (20, 22)),
    Row("171 curves at rank 214", "rank214:sage_eulerdata", "rank214:cygv", 1, Shared.ALL),
    Row("scan: 1000 small calls", "scan:sage_eulerdata:1000", "scan:cygv:1000", 1, Shared.ALL),
    Row("import without Sage", "import", "singular:4", 20),
    # A tenth of the yardstick is under a second.
    *(Row(f"from text: {name} to 6", f"text:{name}:6", "singular:4", 10) for name in TEXTS),
    in_yardsticks("bicubic to degree 100", "instantons:P2xP2:O(3,3):100"),
    in_yardsticks("O(10) on P(1,1,1,2,5) to 1000", "instantons:P(1,1,1,2,5):O(10):1000"),
    in_yardsticks("O(1)^7 on Gr(2,7) to 100", "instantons:Gr(2,7):O(1)^7:100"),
    in_yardsticks("O(1)^6 on Gr(3,6) to 30", "instantons:Gr(3,6):O(1)^6:30"),
    in_yardsticks("wedge(2,Q)(1) on Gr(2,5) to 20", "instantons:Gr(2,5):wedge(2,Q)(1):20"),
    Row(
        "two cores: bicubic to 150",
        "parallel_bicubic:150:2",
        "instantons:P2xP2:O(3,3):150",
        None,
        Shared.ALL,
    ),
    in_yardsticks("1392 cubics on Fl(1,3;4)", "flag_cubics"),
    in_yardsticks("P1 x P1 through 59 points", "bidegree:15"),
    in_yardsticks("quartics in Gr(2,4)", "grassmannian_curves:4"),
    in_yardsticks("quantum products of Gr(3,7)", "products:Gr(3,7)"),
    in_yardsticks("Schubert products of Fl(5)", "flag_products:5"),
    in_yardsticks("septic with [2, 2] to 200", "septic:200"),
    in_yardsticks("genus 3: plane curves, degree 10", "severi:3:10"),
    in_yardsticks("genus 2: plane curves, degree 15", "severi:2:15"),
    in_yardsticks("genus 3: local P^2 to degree 20", "local_plane:3:20"),
    in_yardsticks("genus 5: local P^2 to degree 10", "local_plane:5:10"),
    in_yardsticks("genus 1: Gr(2,4), degree 6", "elliptic:6"),
    in_yardsticks("genus 0: OG(5,10) to degree 10", spinor(10)),
    Row("Calabi-Yau: quintic to genus 53", "quintic_genera:53:25", "singular:4", 1 / 2),
    in_yardsticks("Calabi-Yau: bicubic, genus 1", "genus_one:P2xP2:O(3,3):30"),
    in_yardsticks("Calabi-Yau: tetraquadric, genus 1", "genus_one:P1xP1xP1xP1:O(2,2,2,2):12"),
    in_yardsticks("Calabi-Yau: local P^2, all genera", "all_genera:P2:15"),
    in_yardsticks("Calabi-Yau: local P1 x P1, all", "all_genera:P1xP1:14"),
    # An exponential time would square, and these may grow by the sixth and the fifth power.
    Row("genus 2, doubling: 4 to 8", "severi:2:8", "severi:2:4", 1 / 64),
    Row("genus 2, doubling: 8 to 16", "severi:2:16", "severi:2:8", 1 / 64),
    Row("genus 0, doubling: 10 to 20", spinor(20), spinor(10), 1 / 32, Shared.SOME),
    Row("genus 0, doubling: 20 to 40", spinor(40), spinor(20), 1 / 32, Shared.SOME),
    route("CICY by EulerData", "configuration:EulerData:5", "configuration:sage_eulerdata:5"),
    route("(10,10) by StableMaps", "bicubic_class:StableMaps:10", "bicubic_class:compute_gw:10"),
    pays("OneMark", "threefold:60:5"),
    pays("SeveralMarks", "septic:30"),
    pays("GrassmannianPeriod", "period:2000"),
    pays("FanoPeriod", "period:300", also_off="GrassmannianPeriod"),
    pays("Lines", "lines:101"),
    pays("Birkhoff", "chern:6:30"),
    pays("EulerLocalization", spinor(8)),
    pays("OperatorDiscriminant", "genus_one:Gr(2,7):O(1)^7:30"),
    pays("dense", "instantons:P2xP2:O(3,3):80"),
    pays("listed", "file:cicy4_h6:11"),
    pays("toric", "instantons:P2xP2:O(3,3):45"),
    pays("configuration", "configuration:EulerData:2"),
]
