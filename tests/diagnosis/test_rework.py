"""`design --keep-copper` mends a board, as judged with its true differences."""

from dataclasses import replace

import pytest

import lna_tradeoff as lt
from lna_tradeoff.board.layout.whole_board import finished
from tests import modelled_measurements as modelled
from tests.diagnosis_benchmark import truly_meets
from tests.modelled_measurements import BOARDS, OWN, Board
from tests.support import PHEMT, SAMPLES, refusal, rows, run, said

WIFI, TEN_GHZ = SAMPLES / "wifi_board.toml", OWN / "microstrip_10ghz.toml"


def on_the_bench(path, hidden):
    """Return a true board, and its design as `diagnose` finds it."""
    board = Board(lt.read_design(path), BOARDS[path], hidden)
    return board, lt.diagnose(path, board.device, measured=modelled.measured(board)).design


def misses_at_first(board, rework):
    return not truly_meets(board, replace(rework, changes=()))


@pytest.mark.parametrize(
    ("path", "name", "ratio"),
    [
        (WIFI, "C5", 0.42),
        (WIFI, "C3", 2.2),
        (TEN_GHZ, "C1", 0.25),
        (OWN / "two_stages_20ghz.toml", "C7", 3.3),
    ],
)
def test_a_wrong_capacitor_is_mended_by_changing_it(path, name, ratio):
    board, built = on_the_bench(path, {name: ratio})
    found = lt.rework(built)
    (change,) = found.changes
    assert (change.designator, change.new) == (name, change.part.farad)
    assert misses_at_first(board, found)
    assert found.passed
    assert truly_meets(board, found)
    assert name not in [value.designator for value in found.design.built.values]


def test_a_locked_part_stays_and_others_make_up_for_it():
    board, built = on_the_bench(WIFI, {"C3": 1.3})
    found = lt.rework(built, lock=["c3,R1"])
    assert found.changes
    assert not {"C3", "R1"} & {change.designator for change in found.changes}
    assert [each.designator for each in found.wrong_parts_left] == ["C3"]
    assert misses_at_first(board, found)
    assert truly_meets(board, found)
    assert repr(found.after.bias_circuit) == repr(found.before.bias_circuit)  # it holds NaN


def test_a_stub_is_cut_and_the_drawn_copper_stays():
    board, built = on_the_bench(TEN_GHZ, {"substrate permittivity": 1.12})
    chips = [name for name in built.designators if not name.startswith("TL")]
    found = lt.rework(built, lock=chips)
    assert found.changes
    assert all(x.part.kind == "stub" and x.new < x.present for x in found.changes)
    assert misses_at_first(board, found)
    assert truly_meets(board, found)
    assert finished(found.design).patches == finished(board.design).patches
    assert lt.parse_design(lt.design_text(found.design)) == found.design
    assert " mm off its open end" in str(found)


def test_a_board_that_meets_its_spec_is_left_alone():
    found = lt.rework(on_the_bench(WIFI, {"C5": 1.3})[1])
    assert (found.passed, found.changes) == (True, ())
    assert "C5 acts as 3.1" in str(found)


def test_a_wrong_part_that_only_adds_noise_is_replaced():
    board, built = on_the_bench(WIFI, {"R1": 0.1})
    found = lt.rework(built, gain_db=14)
    assert not misses_at_first(board, found)
    assert [change.designator for change in found.changes] == ["R1"]
    assert found.after.worst["nf_db"] < found.before.worst["nf_db"] - 0.15


@pytest.fixture(scope="module")
def built_path(tmp_path_factory):
    path = tmp_path_factory.mktemp("bench") / "built.toml"
    lt.write(on_the_bench(WIFI, {"C5": 0.42})[1], path)
    return path


def test_the_command_lists_the_rework_and_writes_the_mended_board(built_path, tmp_path):
    command = "design", "--start", built_path, "--keep-copper"
    text = said(*command, "-o", tmp_path / "mended.toml", "--bom", tmp_path / "bom.csv")
    assert text.startswith("FOUND: a rework of 1 change")
    assert "C5: fit 2.4 pF, as designed; the part on the board acts as 1" in text
    run("analyze", built_path, "--gain=15dB", code=1)
    run("analyze", tmp_path / "mended.toml", "--gain=15dB")
    assert "2.4 pF" in (tmp_path / "bom.csv").read_text().replace("2.4pF", "2.4 pF")
    (row,) = rows(*command)
    assert (row["designator"], row["action"], row["new"], row["passed"]) == (
        "C5",
        "replace",
        2.4e-12,
        True,
    )
    assert row["gain_db_before"] < 15 < row["gain_db"]


def test_a_spec_that_no_rework_meets_fails(built_path):
    text = said("design", "--start", built_path, "--keep-copper", "--gain=19dB", code=1)
    assert text.startswith("NOT FOUND: no rework was found that meets the spec")
    assert "≥ 19 MISSES" in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--keep-copper --lock C99", "--lock names 'C99', which is not a part"),
        ("--lock C1", "give --keep-copper too"),
        ("--keep-copper --stackup ro4350b", "--stackup does not apply with --keep-copper"),
        ("--keep-copper --band 2-3GHz", "--band does not apply"),
        (f"--keep-copper {PHEMT} {PHEMT}", "a built board has one transistor at one bias"),
    ],
)
def test_options_that_make_no_sense_are_refused(built_path, options, message):
    assert message in " ".join(refusal("design", "--start", built_path, *options.split()).split())


def test_a_rework_needs_a_board():
    assert "give its file with --start" in refusal("design", "--keep-copper", "--gain=9dB", PHEMT)


def test_the_next_revision_keeps_the_substrate_and_the_transistor_but_not_a_wrong_part():
    hidden = {"substrate permittivity": 0.9, "Q1 gain": -0.4}
    board, built = on_the_bench(OWN / "microstrip_24ghz.toml", hidden | {"C4": 1.1})
    found = lt.design(start=built, effort=0.2, yield_share=0)
    kept = found.design.built
    assert kept.permittivity_change == pytest.approx(-0.1, abs=0.015)
    assert (kept.values, kept.connector_delay_s) == ((), ())
    assert found.design.substrate == board.design.substrate  # the laminate to order is the same
    true = replace(board, design=replace(found.design, built=None), hidden=hidden).analysis()
    assert board.analysis().worst["gain_db"] < 8
    assert found.passed
    assert true.worst["gain_db"] == pytest.approx(found.gain_db, abs=0.1)
    assert lt.edit_design(found.design, stackup="ro4003c").built.permittivity_change == 0
