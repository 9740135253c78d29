"""A BOM or a netlist that has been edited is replaced only with --force."""

import csv
import re

import pytest

import lna_tradeoff as lt
from tests.powered import STORED
from tests.support import PHEMT, refusal, run

ANALYZE = "analyze", STORED / "wifi_board.toml", PHEMT
OUTPUTS = [("--bom", "b.csv"), ("--bom", "b.json"), ("--bom", "b.txt"), ("--netlist", "amp.cir")]


@pytest.mark.parametrize(("flag", "name"), OUTPUTS)
def test_only_an_unedited_file_is_replaced(tmp_path, flag, name):
    run(*ANALYZE, flag, path := tmp_path / name)
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))  # as git may leave it
    run(*ANALYZE, flag, path, "--supply=6V")
    path.write_text(mine := path.read_text().replace("R1", "R99"))
    assert "may hold your own edits" in refusal(*ANALYZE, flag, path, "--plot", tmp_path / "a.png")
    assert (path.read_text(), (tmp_path / "a.png").exists()) == (mine, False)
    run(*ANALYZE, flag, path, "--force")
    assert "R99" not in path.read_text()


def saved_by_a_spreadsheet(path, change, **dialect):
    with open(path) as stream:
        table = list(csv.reader(stream))
    assert len({len(row) for row in table}) == 1
    with open(path, "w", encoding="utf-8-sig", newline="") as stream:
        csv.writer(stream, **dialect).writerows(change(table))


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table[:-1],
        lambda table: [["My amplifier"], *table],
        lambda table: [[*row, "price"] for row in table],
        lambda table: [row[:-1] for row in table],
        lambda table: [["Ref", "Qty", *table[0][2:]], *table[1:]],
    ],
    ids=["a row less", "a title", "a column more", "no checksum", "other headings"],
)
def test_no_output_replaces_an_edited_bom(tmp_path, change):
    run(*ANALYZE, "--bom", path := tmp_path / "bom.csv")
    saved_by_a_spreadsheet(path, change, delimiter=";", quoting=csv.QUOTE_ALL)
    for flag in ("--bom", "--parts", "-o"):
        assert "this BOM is not as" in refusal(*ANALYZE, flag, path)
    with pytest.raises(lt.InputError, match="--force"):
        lt.write(lt.bom(ANALYZE[1]), path)


def test_a_bom_with_an_assembly_houses_headings_is_kept(tmp_path):
    run(*ANALYZE, "--bom", path := tmp_path / "bom.csv")
    path.write_text(path.read_text().replace("designators,quantity", "Designator,Qty"))
    assert "this BOM is not as" in refusal(*ANALYZE, "--bom", path)


def test_a_bom_from_0_4_0_is_kept_if_its_blanks_are_filled_in(tmp_path):
    path, older = tmp_path / "bom.csv", lt.bom(ANALYZE[1]).to_dataframe().drop(columns="checksum")
    older.to_csv(path, index=False)
    run(*ANALYZE, "--bom", path)
    older.loc[older.kind == "inductor", "part_number"] = "0402CS-2N2"
    older.to_csv(path, index=False)
    refusal(*ANALYZE, "--bom", path)


def test_a_netlist_from_0_4_0_is_kept_if_cards_were_added(tmp_path):
    run(*ANALYZE, "--netlist", path := tmp_path / "amp.cir")
    older = re.sub(r"\* Checksum.*\n", "", path.read_text()).replace(lt.__version__, "0.4.0", 1)
    path.write_text(older)
    run(*ANALYZE, "--netlist", path)
    path.write_text(f"{older}.include my_transistor.lib\n")
    refusal(*ANALYZE, "--netlist", path)
