import pickle
import pickletools
import shutil
import zlib

import pytest
from helpers import forbid_work, runs_of
from sage.misc.persist import dumps, load, loads, save
from sage.rings.rational_field import QQ
from samples import DATA, geometry

from sage_eulerdata import (
    ConcavexBundle,
    EquivariantCohomologyRing,
    EulerData,
    EulerDataMonoid,
    MultiplicativeClass,
    StableMaps,
    Target,
    _restore,
    compute_gv,
    invariant_table,
)
from sage_eulerdata.euler_data import equivariant_mirror as euler_terms
from sage_eulerdata.storage import checkpoints, saving

QUINTIC = ConcavexBundle(4, [5])


def one_of_each():
    """The objects in ``data/format_1.sobj``, with the last three computed further."""
    b = MultiplicativeClass.from_series("(1 + a*t)/(2 - t)") * MultiplicativeClass.chi_y(3)
    ring, space = EquivariantCohomologyRing(1, 1, ["u", "1/u"], "x", True), StableMaps(2, 2, 1)
    local = EulerData(ConcavexBundle(2, [-3]))
    return [
        ConcavexBundle(3, "T + Omega(2) + O(-1)^2"),
        b,
        ring,
        ring("(kappa + x)/alpha"),
        ring.gysin_map(0, 1),
        EulerDataMonoid(1, [1, 2])([1, "kappa"]),
        local * local.hypergeometric_data(),
        space,
        space.psi(1) * space.chern_class([2], 2) - QQ["k"].gen() / 3,
        EulerData(QUINTIC),
        EulerData(ConcavexBundle(2, "T"), "chern", weights=[2, 13, 97]),
        EulerData(ConcavexBundle(1, [2]), b, max_degree=2),
    ]


def one_of_each_on_other_targets():
    """The objects in ``data/format_2.sobj``, with the last four computed further."""
    flags, surface = Target("Fl(1,3;4) x P1"), Target("F3")
    space = StableMaps(flags, (1, 0, 1), 1)
    return [
        flags * surface,
        ConcavexBundle("Gr(2,5)", "sym(2, dual(S)) + tensor(Q, dual(S))(1) + O(-1)"),
        flags.H(2) ** 3 / QQ["k"].gen(),
        surface.quantum_cohomology(2)("H2") ** 2,
        space.ev(1, "H1*H3") * space.incidence("H2^2") * space.multiplicative_class("Q1", "todd"),
        invariant_table(ConcavexBundle("P1 x P1", "K"), 2),
        EulerData(ConcavexBundle("P2 x P2", "O(3,3)")),
        EulerData(ConcavexBundle("Gr(2,4)", "Q"), "chi_y"),
        EulerData(ConcavexBundle("P1 x P1", "O(1,2) + O(-1,0)")),
        EulerData(ConcavexBundle(6, [7])),
    ]


def further_results(bicubic, grassmannian, product, septic):
    return [
        bicubic.instanton_numbers(12),
        grassmannian.intersection_numbers(2),
        grassmannian.intersection_number(1, "graph_sum"),
        product[1, 1],
        septic.instanton_numbers(6, [2, 2]),
    ]


@pytest.mark.parametrize(
    "value", one_of_each() + one_of_each_on_other_targets(), ids=lambda value: type(value).__name__
)
def test_a_pickle_names_only_the_package(value):
    assert loads(dumps(value)) == value
    operations = pickletools.genops(zlib.decompress(dumps(value)))
    assert [name for code, name, _ in operations if "GLOBAL" in code.name] == [
        "sage_eulerdata _restore"
    ]


def test_a_file_of_format_1_opens_whole_and_carries_on(monkeypatch):
    # Both supported Sages wrote exactly these bytes. Never regenerate the file.
    *saved, interrupted = load(str(DATA / "format_1.sobj"))
    fresh = one_of_each()
    assert saved == fresh

    def results(quintic, tangent, general):
        terms = [quintic[2], tangent.term(2, "linear_system"), general[1]]
        return quintic.instanton_numbers(30), general.intersection_numbers(2), terms

    expected = results(*fresh[-3:])
    with monkeypatch.context() as engines:
        forbid_work(engines)
        engines.setattr(euler_terms.EulerTerms, "term", None)
        assert results(*saved[-3:]) == expected
    assert saved[-3].instanton_numbers(40) == fresh[-3].instanton_numbers(40)
    assert any(run.unfinished for run in runs_of(interrupted))
    assert interrupted.intersection_numbers(200) == fresh[-3].intersection_numbers(200)


def test_a_file_of_format_2_opens_whole_and_carries_on(monkeypatch):
    # Never regenerate the file.
    saved, fresh = load(str(DATA / "format_2.sobj")), one_of_each_on_other_targets()
    assert saved == fresh
    expected = further_results(*fresh[-4:])
    with monkeypatch.context() as engines:
        forbid_work(engines)
        engines.setattr(euler_terms.EulerTerms, "term", None)
        assert further_results(*saved[-4:]) == expected
    assert saved[-4].instanton_numbers(15) == fresh[-4].instanton_numbers(15)


def test_format_2_gives_up_its_wrong_euler_classes_and_nothing_else(monkeypatch):
    # Release 1.1.0 wrote this after intersection_numbers(3), and two graph sums on the first.
    planes, surface, chern = load(str(DATA / "format_2_virtual.sobj"))
    expected = EulerData(chern.bundle(), "chern").intersection_numbers(3)
    with monkeypatch.context() as engines:
        forbid_work(engines)
        assert chern.intersection_numbers(3) == expected
        assert planes.intersection_number((1, 0), "graph_sum") == 6
    assert planes.intersection_number((0, 1), "graph_sum") == 0
    for data in (planes, surface):
        assert data.intersection_number((0, 1)) == 0
        assert data.intersection_numbers(3) == EulerData(data.bundle()).intersection_numbers(3)


def one_of_each_in_format_3():
    """The objects in ``data/format_3.sobj``, with the last computed to degree 4."""
    coefficients = EulerData(QUINTIC, "chern").i_function(1).base_ring()
    return [coefficients, EulerData(ConcavexBundle("P1 x P2", "O(1,3) + O(-1,0)"))]


def test_files_of_format_3_open_whole(monkeypatch, tmp_path):
    # Never regenerate the files. The second is a checkpoint of the bicubic to degree 8.
    saved, fresh = load(str(DATA / "format_3.sobj")), one_of_each_in_format_3()
    assert saved == fresh
    bicubic, path = geometry("bicubic")[1], shutil.copy(DATA / "format_3_run.sobj", tmp_path)
    expected = fresh[-1].instanton_numbers(4), compute_gv(**bicubic, max_deg=6)
    forbid_work(monkeypatch)
    assert saved[-1].instanton_numbers(4) == expected[0]
    assert compute_gv(**bicubic, max_deg=6, checkpoint=path) == expected[1]


def results_in_format_4(quintic, sextic, surface):
    return [
        quintic.instanton_numbers(12),
        quintic.intersection_number(1, "graph_sum"),
        sextic.intersection_numbers(9, insertions=[2]),
        surface.intersection_numbers(2),
    ]


def one_of_each_in_format_4():
    """The objects in ``data/format_4.sobj``, which has their ``results_in_format_4``."""
    surface = EulerData(ConcavexBundle("F1", "O(1,1)"), "chi_y")
    return [EulerData(QUINTIC), EulerData(ConcavexBundle(4, [6]), "chern"), surface]


def test_files_of_format_4_open_whole(monkeypatch, tmp_path):
    # Never regenerate the files. The second is a checkpoint of the bicubic's class (4, 3).
    saved, fresh = load(str(DATA / "format_4.sobj")), one_of_each_in_format_4()
    assert saved == fresh
    request = {**geometry("bicubic")[1], "target_points": [[4, 3]]}
    expected = results_in_format_4(*fresh), compute_gv(**request)
    forbid_work(monkeypatch)
    path = shutil.copy(DATA / "format_4_run.sobj", tmp_path)
    assert (results_in_format_4(*saved), compute_gv(**request, checkpoint=path)) == expected


def test_format_1_keeps_the_numbers_with_several_insertions(monkeypatch):
    # Release 1.0.0 wrote this after instanton_numbers(4, [2, 2]) on the septic fivefold.
    saved = load(str(DATA / "format_1_insertions.sobj"))
    expected = EulerData(saved.bundle()).instanton_numbers(4, [2, 2])
    forbid_work(monkeypatch)
    assert saved.instanton_numbers(4, [2, 2]) == expected


def test_numbers_too_long_for_python_to_print_are_saved(tmp_path):
    data = EulerData(ConcavexBundle(1, [3]), MultiplicativeClass.chern(QQ(10) ** -3000))
    expected = data.intersection_numbers(2)
    save(data, str(tmp_path / "long"))
    assert load(str(tmp_path / "long")).intersection_numbers(2) == expected


def test_changed_data_is_refused():
    data = EulerData(QUINTIC)
    data.intersection_number(1)
    content = zlib.decompress(dumps(data))
    assert b'"b3b/1"' in content  # 2875
    with pytest.raises(ValueError, match="damaged"):
        loads(zlib.compress(content.replace(b'"b3b/1"', b'"b3c/1"')))


def test_a_newer_format_asks_for_an_upgrade():
    with pytest.raises(ValueError, match="upgrade"):
        _restore("bundle", saving.FORMAT_VERSION + 1, "{}", "")


def test_tables_and_checks_are_saved_as_plain_data():
    data = EulerData(QUINTIC)
    for value in (invariant_table(data, 2), EulerDataMonoid(1)([1, 2, 1]).check_gluing(2)):
        assert repr(loads(dumps(value))) == repr(value)
        assert b"sage_eulerdata." not in zlib.decompress(dumps(value))
    with pytest.raises(TypeError, match="save its EulerData"):
        dumps(data.linear_systems(1))


def test_a_function_cannot_be_saved():
    with pytest.raises(TypeError, match="use a list"):
        dumps(EulerDataMonoid(1)(lambda d: 1))


def test_a_checkpoint_runs_no_foreign_code(tmp_path):
    path = tmp_path / "foreign.sobj"
    path.write_bytes(zlib.compress(pickle.dumps(print, protocol=2)))
    with pytest.raises(ValueError, match="did not save"):
        checkpoints.read_file(path)


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "state.sobj"
    checkpoints.write_file(QUINTIC, path)

    def full_disk(descriptor):
        raise OSError("no space")

    monkeypatch.setattr(checkpoints.os, "fsync", full_disk)
    with pytest.raises(OSError, match="no space"):
        checkpoints.write_file(QUINTIC + QUINTIC, path)
    assert load(str(path)) == QUINTIC
    assert list(tmp_path.iterdir()) == [path]
