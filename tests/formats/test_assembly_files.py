"""The BOM and the placement file for an assembler, beside KiCad's view of the same board."""

import csv
import os

import pytest

import lna_tradeoff as lt
from tests import boards, powered
from tests.support import CONDITIONAL, PHEMT, refusal, run


def rows_of(path):
    with open(path, encoding="ascii") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture
def command(tmp_path):
    lt.write(powered.protected_k_band(), tmp_path / "a.toml")
    return "analyze", tmp_path / "a.toml", CONDITIONAL, "--assembly", tmp_path / "fab"


def test_both_files_have_each_part_that_a_machine_places(command, tmp_path):
    run(*command, "--part-number=CE3520K3", "--board", tmp_path / "a.kicad_pcb", code=None)
    bom, places = (rows_of(tmp_path / "fab" / f"jlcpcb_{n}.csv") for n in ("bom", "placement"))
    assert list(bom[0]) == ["Comment", "Designator", "Footprint", "LCSC Part #"]
    assert list(places[0]) == ["Designator", "Mid X", "Mid Y", "Rotation", "Layer"]
    (seen,) = boards.in_kicad(tmp_path / "a.kicad_pcb")
    parts = {name: part for name, part in seen["parts"].items() if part["paste"]}
    bought = [name for row in bom for name in row["Designator"].split(",")]
    assert sorted(bought) == sorted(row["Designator"] for row in places) == sorted(parts)
    for row in places:
        (x, y), degrees = (parts[row["Designator"]][key] for key in ("at", "degrees"))
        found = [float(row[key]) for key in ("Mid X", "Mid Y", "Rotation")]
        assert found == pytest.approx([x, -y, degrees], abs=2e-3)
    by_comment = {row["Comment"]: row for row in bom}
    assert by_comment["CE3520K3"]["Designator"] == "Q1"
    assert by_comment["TPS60403DBVR"]["LCSC Part #"] == "C11338"
    codes = [row["LCSC Part #"] for row in bom if row["LCSC Part #"]]
    assert len(codes) == len(set(codes))
    assert not any(row["LCSC Part #"] for row in bom if row["Footprint"] in ("0201", "MICRO-X"))


def test_a_capacitor_gets_no_code_of_a_part_with_too_low_a_rating(tmp_path):
    for supply, code in (("12V", "C15850"), ("15V", "")):  # that one is rated for 25 V
        design = powered.lumped(transistor="npn", bias="2V,5mA", supply=supply)
        lt.write(design, tmp_path, form="assembly")
        (row,) = (r for r in rows_of(tmp_path / "jlcpcb_bom.csv") if r["Comment"][:4] == "10uF")
        assert row["LCSC Part #"] == code


def test_an_unnamed_transistor_draws_a_note(command):
    assert "does not name Q1, so give --part-number" in run(*command, code=None).stderr


def test_a_part_number_names_the_transistor_of_an_older_board_without_redrawing_it(tmp_path):
    lt.write(design := powered.two_stages(), path := tmp_path / "a.toml")
    options = "--second", PHEMT, "--part-number=ONE", "--part-number=TWO"
    shown = run("analyze", path, PHEMT, *options, "--bom", tmp_path / "b.csv", code=None)
    assert "redraw" not in shown.stderr
    rows = {row["designators"]: row["part_number"] for row in rows_of(tmp_path / "b.csv")}
    assert (rows["Q1"], rows["Q2"]) == ("ONE", "TWO")
    listed = lt.parts(design, ["a.s2p"], "b.s2p", part_number="ONE")
    assert (listed.part_number_of(0), listed.part_number_of(1)) == ("ONE", "")


def test_an_edited_bom_is_replaced_only_with_force(command, tmp_path):
    for _ in range(2):
        run(*command, code=None)
    path = tmp_path / "fab" / "jlcpcb_bom.csv"
    path.write_text(edited := path.read_text().replace("MICRO-X,", "MICRO-X,C1"))
    assert "may hold your own edits" in " ".join(refusal(*command).split())
    assert path.read_text() == edited
    run(*command, "--force", code=None)
    assert path.read_text() != edited


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--no-layout"], "--assembly needs a layout"),
        (["--part-number", "=1+1"], "is not a part number"),
        (["--part-number=A", "--part-number=B"], "is given 2 times"),
        (["--assembly", "a.toml"], "need the name of a folder"),
        (["--assembly", "no/such"], "the folder above it does not exist"),
        (["--assembly", ".", "--bom", "jlcpcb_bom.csv"], "--assembly writes this"),
    ],
)
def test_a_refusal_leaves_nothing_behind(command, options, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shown = run(*command, *options, "-o", "report.csv", code=2).stderr
    assert cause in " ".join(shown.split())
    assert os.listdir(tmp_path) == ["a.toml"]
