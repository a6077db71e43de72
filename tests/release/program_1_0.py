"""A broad program for release 1.0.0. ``program_1_0.txt`` is what that release printed."""

import contextlib
import importlib
import io
import warnings

import sage_eulerdata  # isort: skip
from sage.misc.latex import latex
from sage.misc.persist import dumps, loads
from sage.rings.rational_field import QQ

from sage_eulerdata import (
    ConcavexBundle,
    EquivariantCohomologyRing,
    EulerData,
    EulerDataMonoid,
    MultiplicativeClass,
    ResourceLimitError,
    StableMaps,
    invariant_table,
    set_limits,
)

warnings.simplefilter("ignore")


def show(*values):
    for value in values:
        print(value)


def typeset(*values):
    for value in values:
        show(value, latex(value), loads(dumps(value)) == value)


def bundles():
    for n, text in [(4, [5]), (3, "T + Omega(2) + 2*O(-1)"), (1, "T + Omega"), (2, "T(-1) + o(3)")]:
        v = ConcavexBundle(n=n, summands=text)
        typeset(v, v + v, 3 * v)
        show(v.base_dimension(), v.rank(), v.splitting_type(), v.induced_rank(d=2), v.slope())
        show(v.is_critical())
    show(ConcavexBundle.tangent(n=2).twist(k=1), ConcavexBundle.cotangent(n=3).twist(2))
    show(ConcavexBundle(3, "(2, -2)"), ConcavexBundle(3, "[1,1]"), ConcavexBundle(3, (1, 2)))
    show(ConcavexBundle(2, "O(1)*2 + t + 2 omega"), ConcavexBundle(2, "T^2 + Omega^1"))


def classes():
    b, t = MultiplicativeClass, QQ[["t"]].gen()
    named = [b(name=name) for name in ("euler", "chern", "todd", "segre", "a_hat", "L", "chi_y")]
    others = [b.chern(variable="u") * b.todd(2), b.chi_y("x", y=3), b.segre() ** 2]
    others += [b.from_series(series="(1 + a*t)/(2 - t)", variable=1), b.from_series(t.exp(9))]
    others += [b.from_series([1, 2, 3], precision=12), b.euler() * b.chern()]
    for one in named + others:
        typeset(one)
        show(one.series(precision=3))
        for v in (ConcavexBundle(2, [2, -2]), ConcavexBundle(1, "T")):
            numbers = EulerData(v, one).intersection_numbers(degree=2)
            show(numbers, numbers[2].parent(), [type(d).__name__ for d in numbers])


def numbers():
    quintic = EulerData(bundle=ConcavexBundle(4, [5]), multiplicative_class="euler")
    typeset(quintic, quintic.parent())
    show(quintic.instanton_numbers(degree=12), quintic.intersection_number(d=9))
    show(quintic.instanton_numbers(3)[3].numerator(), quintic.instanton_numbers(3)[3] / 7)
    show(quintic.instanton_numbers(2, (1,), algorithm="graph_sum"), quintic.bundle())
    show(quintic.mirror_map(degree=4), quintic.prepotential(degree=2), quintic.yukawa_coupling(3))
    show(quintic.i_function(degree=2), quintic.j_function(degree=2), quintic.j_function(1).parent())
    show(quintic.mirror_map(2).parent(), quintic.prepotential(1).parent())
    for formula in ("fact_2.4", "cox_katz", "section_4"):
        show(quintic.intersection_number(1, "linear_system", formula=formula))
    for n, text in [(2, "-3"), (1, "-1,-1"), (3, "2,-2"), (3, "3,-1"), (2, "Omega"), (3, "T")]:
        data = EulerData(ConcavexBundle(n, text), "chern")
        show(data.intersection_numbers(9), data.instanton_numbers(3), data.mirror_map(3))
        show(data.i_function(1), data.j_function(2))
        if data.bundle().is_critical():
            show(data.prepotential(2), data.yukawa_coupling(2))
    show(EulerData(ConcavexBundle(5, [6])).instanton_numbers(6, insertions=[2]))
    show(EulerData(ConcavexBundle(6, [7])).instanton_numbers(4, [2, 2]))
    show(EulerData(ConcavexBundle(4, [6]), "chern").instanton_numbers(8, formal=True))
    show(EulerData(ConcavexBundle(4, [6])).intersection_numbers(2))
    show(EulerData(ConcavexBundle(2, [1]), "todd").i_function(2, max_degree=2))


def terms():
    local = EulerData(ConcavexBundle(2, [-3]))
    typeset(local[0], local[1], local * local, local.hypergeometric_data())
    show(local[2].nonequivariant_limit(), local[:2], local.term(d=1, algorithm="linear_system"))
    show(local.check_gluing(degree=2), local.check_reciprocity(2), local.check_degree_bounds(2))
    show(local.check_special_values(2, bundle=local.bundle(), multiplicative_class="euler"))
    show(local.is_linked(other=local.hypergeometric_data(), degree=2))
    show(local.hypergeometric_data().check_degree_bounds(2).location)
    show(EulerData(ConcavexBundle(2, "T"), "chern", weights=[1, 3, 9])[1])
    show(EulerData(ConcavexBundle(2, "T"), weights=[1, 3, 9]).hypergeometric_data()[:2])
    show(EulerData(ConcavexBundle(1, [1]), "todd", max_degree=2)[:3])
    show(EulerData(ConcavexBundle(1, [2]), weights=["u", "1/u"])[1])
    systems = EulerData(ConcavexBundle(1, [-1, -1]), weights=[1, 3]).linear_systems(d=2)
    show(systems, systems.matrix(name="gluing"), systems.right_side(), systems.labels()[:2])
    show(systems.unknowns(), latex(systems))
    monoid = EulerDataMonoid(n=1, weights=[1, 2])
    show(
        monoid, monoid.one()[:2], monoid([1, "kappa"]).check_gluing(1), monoid.cohomology_ring(d=2)
    )
    show(monoid(lambda d: d + 1).check_gluing(2).location)


def rings():
    ring = EquivariantCohomologyRing(n=1, d=1, weights=None, variables="y", localized=False)
    kappa, alpha = ring.kappa(), ring.alpha()
    f = (kappa + alpha) ** 4 / ring.weights()[0] + QQ["y"].gen()
    typeset(ring, ring.localization(), f, ~ring.localization().kappa())
    show(f.lift(), f.lift().parent(), f.restrict(i=1, r=1), f.integral(), f.bar(), f.pullback(d=0))
    show(f.specialize(weights=[2, 3]), f.degree(), f.part_of_degree(degree=3), f.is_unit())
    show(kappa.exp(max_degree=2), ring.gens(), ring.fixed_points(), ring.tangent_euler_class(0, 1))
    show(ring.from_restrictions(values=lambda i, r: f.restrict(i, r)) == f, ring.base_ring())
    show(ring.restriction_map(i=0, r=1), ring.gysin_map(0)(2), ring.bar_map(), ring.pullback_map())
    show(ring.specialization_map(weights=[1, 2]), ring("kappa^2 - y"), ring.some_elements())


def stable_maps():
    space, k = StableMaps(n=2, d=2, marks=2), QQ["k"].gen()
    mixed = space.psi(i=1) * space.H(i=2) * space.chern_class(bundle=[2], k=2) - QQ(1) / 3
    typeset(space, mixed, space.chern_character("T"), space.incidence(a=2) ** 2)
    show(space.dimension(), mixed.degree(), mixed.is_homogeneous(), mixed.part_of_degree(degree=0))
    integrand = (space.psi(1) + k * space.H(2) + space.chern_class("T + O(-1)", 1)).exp()
    show(space.integrate(integrand=integrand), integrand.integral(algorithm="graph_sum"))
    show(space.jet_class(order=1, degree=3, mark=2), space.euler_class(bundle="O(-2)"))
    show(StableMaps(2, 2).chern_numbers(bundle=ConcavexBundle(2, [2])))
    space = StableMaps(3, 2)
    show(space.integrate(space.contact_class() * space.incidence(2) ** 5), space.incidence(1))
    space = StableMaps(2, 0, 4)
    show(space.integrate(space.psi(1) * space.chern_class([-1], 2)), space.H(1) ** 9)


def output():
    quintic = ConcavexBundle(4, [5])
    one = invariant_table(data=quintic, degree=2)
    several = invariant_table([quintic, ConcavexBundle(2, "T")], 2, multiplicative_class="chern")
    for table in (one, several):
        show(table, latex(table), table._repr_html_(), loads(dumps(table)))
        show(*(table.export(format=name) for name in ("table", "csv", "json", "latex")))
    for arguments in (
        ["4", "O(5)", "--degree", "3", "--format", "json", "--max-seconds", "500"],
        ["1", "-1,-1", "--algorithm", "graph_sum", "--degree", "2", "--max-memory", "2e10"],
        ["2", "T", "--class", "todd", "--format", "latex", "--degree", "2", "--jobs", "1"],
    ):
        with contextlib.redirect_stdout(io.StringIO()) as text:
            status = importlib.import_module("sage_eulerdata.__main__").main(arguments)
        show(status, text.getvalue())


def names():
    show(sorted(set_limits()), issubclass(ResourceLimitError, RuntimeError))
    for path in (
        "objects.monoid.EulerSequence",
        "objects.checks.CheckResult",
        "objects.linear_systems.LinearSystems",
        "cohomology.element.EquivariantCohomologyClass",
        "objects.moduli_classes.StableMapsClass",
        "output.tables.InvariantTable",
    ):
        module, name = f"{sage_eulerdata.__name__}.{path}".rsplit(".", 1)
        show(getattr(importlib.import_module(module), name).__name__)


if __name__ == "__main__":
    for part in (bundles, classes, numbers, terms, rings, stable_maps, output, names):
        print(f"== {part.__name__}")
        part()
