"""Refusals: quick for hopeless requests, and never for those within reach."""

import resource
import subprocess
import sys

import pytest
from samples import geometry

from sage_eulerdata import (
    ConcavexBundle,
    EquivariantCohomologyRing,
    EulerData,
    ResourceLimitError,
    StableMaps,
    Target,
    compute_gv,
    set_limits,
)
from sage_eulerdata.runtime import limits, progress
from sage_eulerdata.runtime.interrupts import guarded


def data(target, bundle, b="euler"):
    return EulerData(ConcavexBundle(target, bundle), b)


HOPELESS = {
    "one number": lambda: data(4, [5]).intersection_number(10**9),
    "listing": lambda: data(4, [5]).intersection_numbers(10**500),
    "chi_y": lambda: data(4, [5], "chi_y").intersection_number(10**9),
    "many weights": lambda: data(10**9, [5], "chern")[1],
    "high rank": lambda: data(4, [10**9])[1],
    "many copies": lambda: data(2, "O(1)^1000000000000", "chern").intersection_number(1),
    "term": lambda: data(4, [5])[4000],
    "term of a middle degree": lambda: data(4, [5])[40],
    "gluing": lambda: data(4, [5]).check_gluing(12),
    "reciprocity": lambda: data(4, [5]).check_reciprocity(30),
    "special values": lambda: data(4, [5]).check_special_values(30),
    "degree bounds": lambda: data(4, [5]).check_degree_bounds(30),
    "linear system": lambda: data(4, [5]).term(40, "linear_system"),
    "linear systems": lambda: data(4, [5]).intersection_numbers(10**4, "linear_system"),
    "graph sum": lambda: data(4, [5]).intersection_number(30, "graph_sum"),
    "i_function": lambda: data(4, [5], "chern").i_function(10**5),
    "j_function": lambda: data(4, [5]).j_function(10**9),
    "mirror_map": lambda: data(4, [5]).mirror_map(10**9),
    "power of data": lambda: data(4, [5]) ** 10**9,
    "power of kappa": lambda: EquivariantCohomologyRing(2).kappa() ** 10**9,
    "power of psi": lambda: (StableMaps(2, 2, 1).H(1) + StableMaps(2, 2, 1).psi(1)) ** 10**6,
    "points": lambda: (StableMaps(2, 10**9).incidence(2) ** (3 * 10**9 - 1)).integral(),
    "Chern numbers": lambda: StableMaps(4, 30).chern_numbers([5]),
    "Euler class": lambda: StableMaps(4, 10**9).euler_class([5]).integral(),
    "bicubic": lambda: data("P2 x P2", "O(3,3)").instanton_numbers(10**5),
    "one class": lambda: data("P2 x P2", "O(3,3)").instanton_number((10**5, 10**5)),
    "Grassmannian": lambda: data("Gr(2,4)", "O(5)", "chern").intersection_numbers(10**4),
    "cohomology": lambda: Target("Gr(10,20)").H(1),
    "classes": lambda: Target("P1 x P1").curve_classes(10**7),
    "period": lambda: Target("Gr(2,5)").quantum_period(10**7),
    "period of a flag variety": lambda: Target("Fl(1,2,3;4)").quantum_period(3000),
    "several marks": lambda: data(6, [7]).instanton_numbers(10**6, [2, 2]),
    "lines": lambda: data(10**5, [2 * 10**5 - 3]).intersection_number(1),
    "quantum product": lambda: data(4, [5]).quantum_cohomology(300000)("H") ** 2,
    "integral": lambda: StableMaps("P2 x P2", (2000, 2000)).euler_class("O(3,3)").integral(),
    "target points": lambda: compute_gv(**geometry("bicubic")[1], target_points=[[3000, 3000]]),
    "high Picard rank": lambda: compute_gv(**geometry("ks_h9")[1], max_deg=90),
    "compute_gv": lambda: compute_gv([[1]], [1], [[1] * 5], {(0, 0, 0): 5}, max_deg=10**7),
}


@pytest.mark.parametrize("name", HOPELESS)
def test_hopeless_requests_are_refused(name):
    with pytest.raises(ResourceLimitError, match="estimated .*set_limits"):
        HOPELESS[name]()


def test_quick_requests_with_large_numbers_are_not_refused():
    assert data(4, [5]).hypergeometric_data()[9].degree() == 46
    numbers = data(4, [1000], "chern").intersection_numbers(8)
    assert len(numbers) == 8 and all(numbers.values())
    assert data(4, [10**9]).intersection_number(1) == 0
    assert Target("Gr(3,7)").quantum_period(1400)[1400] > 0


def test_a_limit_can_be_raised_and_a_refusal_loses_nothing():
    quintic = data(4, [5])
    known = quintic.intersection_numbers(20)
    set_limits(memory=10**4)
    with pytest.raises(ResourceLimitError, match="bytes of memory"):
        quintic.intersection_number(100)
    assert quintic.intersection_numbers(20) == known
    set_limits(memory=float("inf"))
    assert quintic.intersection_number(100) > 0


@pytest.mark.parametrize(("power", "is_refused"), [(1, False), (2, False), (4, True)])
def test_a_rehearsal_extrapolates_the_measured_growth(power, is_refused, monkeypatch):
    clock, sizes = [0.0], []

    def run(size):
        sizes.append(size)
        clock[0] += 1e-4 * size**power

    monkeypatch.setattr(progress.time, "thread_time", lambda: clock[0])
    try:
        progress.rehearse("this", run, 1000, 2)
    except ResourceLimitError:
        assert is_refused
    else:
        assert not is_refused
    assert sizes == sorted(set(sizes)) != [] and clock[0] < 8


def test_work_that_counts_no_steps_is_refused_before_its_memory_runs_out():
    blocks = []

    @guarded
    def fill():
        while len(blocks) < 4000:
            blocks.append(b"x" * 2**20 + bytes(sum(range(10**5)) % 2))

    set_limits(memory=400 * 2**20)
    before = limits.memory_in_use().resident
    with pytest.raises(ResourceLimitError, match="bytes of memory"):
        fill()
    # Blocks may also fill what earlier tests have freed, so their number says little.
    assert blocks and limits.memory_in_use().resident - before < 600 * 2**20


def test_a_trial_that_takes_too_long_is_ended(monkeypatch):
    def endless(size):
        while size:
            sum(range(1000))

    monkeypatch.setattr(progress, "_TRUSTED_SECONDS", 0.05)
    guarded(lambda: progress.rehearse("this", endless, 1000, 2))()
    with pytest.raises(ResourceLimitError, match="estimated"):
        guarded(lambda: progress.rehearse("this", endless, 10**9, 2))()


def test_ulimit_is_respected_and_the_process_survives():
    program = """
from sage_eulerdata import *
assert set_limits()["memory"] <= 3 * 2**30
for call in (
    lambda: EquivariantCohomologyRing(25).tangent_euler_class(0),
    lambda: EulerData(ConcavexBundle(4, [5]), "todd").intersection_numbers(250),
):
    try:
        call()
    except ResourceLimitError:
        print("refused")
print(EulerData(ConcavexBundle(4, [5])).instanton_number(2))
"""
    done = subprocess.run(
        [sys.executable, "-c", program],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30,) * 2),
        capture_output=True,
        text=True,
    )
    assert done.stdout.split() == ["refused", "refused", "609250"], done.stderr


def test_memory_that_other_programs_hold_is_not_counted_on(monkeypatch):
    monkeypatch.setattr(limits, "_free_memory", lambda: 2**25)
    set_limits(memory=2**27)
    limits.require_memory("this", 2**25)
    with pytest.raises(ResourceLimitError, match="only 3.4e\\+07 are free"):
        limits.require_memory("this", 2**26)
    set_limits(memory=float("inf"))
    limits.require_memory("this", 2**26)


def test_the_number_of_values_in_low_degrees_shows_that_a_listing_will_not_fit():
    set_limits(seconds=float("inf"), memory=2**32)
    with pytest.raises(ResourceLimitError, match="degree 50 on this manifold .* bytes of memory"):
        compute_gv(**geometry("ks_h9")[1], max_deg=50)
