"""No output destroys a user's work, and a failed write loses no result."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import lna_tradeoff as lt
from lna_tradeoff.api import board
from lna_tradeoff.errors import FileError
from tests import boards
from tests.support import HEMT, PHEMT, SAMPLES, refusal, run

WIFI = SAMPLES / "wifi.toml"
ANALYZE = ["analyze", WIFI, PHEMT, "--points=2"]
DESIGN = ["design", PHEMT, "--gain=12", "--band=2.4-2.5", "--start", WIFI, "--effort=0.02"]
DESIGN += ["--jobs=1"]
TOUCHSTONE = Path(HEMT).read_text()
NOISE_TABLE = "Freq (GHz),NFmin (dB),Gopt mag,Gopt deg,Rn/50\n4,0.8,0.6,60,0.18\n"


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    ("command", "name", "content", "found"),
    [
        ([*ANALYZE, "--netlist"], "hot.s2p", TOUCHSTONE, "a device's data"),
        ([*ANALYZE, "--netlist"], "hot", TOUCHSTONE, "a device's data"),
        ([*ANALYZE, "--netlist"], "notes.md", "Ask about the vias.", "other text"),
        ([*ANALYZE, "--netlist"], "fet.lib", "* A maker's\n.model q npn\n", "a SPICE file"),
        ([*ANALYZE, "--touchstone"], "hot.s2p", TOUCHSTONE, "a device's data"),
        ([*ANALYZE, "--touchstone"], "b.toml", WIFI.read_text(), "a design file"),
        ([*ANALYZE, "--parts"], "noise.csv", NOISE_TABLE, "a device's data"),
        ([*ANALYZE, "--plot"], "hot.png", TOUCHSTONE, "a device's data"),
        ([*ANALYZE, "--board"], "a.dxf", boards.FOOTPRINT, "another kind"),
        (["info", HEMT, "-o"], "hot.txt", TOUCHSTONE, "a device's data"),
        (["info", HEMT, "-o"], "noise.txt", "4 0.8 0.6 60 0.18\n", "a device's data"),
        (["info", HEMT, "--format=csv", "-o"], "lib.zip", "PK\3\4", "another kind"),
        (["export", HEMT, "-o"], "b.toml", WIFI.read_text(), "a design file"),
        ([*DESIGN, "-o"], "pyproject.toml", '[project]\nname = "a"\n', "another kind"),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else value[:12],
)
def test_a_file_of_another_kind_is_replaced_only_by_force(command, name, content, found):
    Path(name).write_text(content)
    message = refusal(*command, name)
    assert found in message
    assert "--force" in message
    assert contents() == {name: content.encode()}
    run(*command, name, "--force", code=None)
    assert Path(name).read_bytes() != content.encode()


@pytest.mark.parametrize(
    "command",
    [
        [*ANALYZE, "-o", "a.txt", "--netlist=b.txt", "--touchstone=c", "--parts=d.csv"],
        [*ANALYZE, "--plot=a.png", "--schematic=b.svg", "--board=c.pdf", "--parts=d.txt"],
        [*ANALYZE, "--board=a.dxf", "--parts=b.json"],
        *(["info", HEMT, f"--format={form}", "-o", "out"] for form in ("table", "csv", "json")),
        ["check", "--gain=5", "--nf=3", HEMT, "-o", "a.txt"],
        ["export", HEMT, "-o", "a.s2p"],
        [*DESIGN, "-o", "amp"],
    ],
    ids=lambda command: f"{command[0]} {command[-1]}",
)
def test_a_command_replaces_its_own_outputs(command):
    run(*command, code=None)
    names = contents().keys()
    run(*command, code=None)
    assert contents().keys() == names != set()


def test_force_never_replaces_an_input():
    assert "an input" in refusal("export", shutil.copy(HEMT, "a.s2p"), "-o", "a.s2p", "--force")


def test_python_asks_for_force_too():
    shutil.copy(HEMT, "hot.s2p")
    with pytest.raises(lt.InputError, match="a device's data"):
        lt.write(lt.read_design(WIFI), "hot.s2p", form="netlist")
    lt.write(lt.read_design(WIFI), "hot.s2p", form="netlist", force=True)
    assert ".subckt" in Path("hot.s2p").read_text()


@pytest.mark.parametrize(
    ("change", "is_edit"),
    [
        (lambda text: text.replace('(paper "A4")', '(paper "A3")'), True),
        (lambda text: text.replace("(drill 0.3)", "(drill 0.2)", 1), True),
        (lambda text: "(kicad_pcb (version 20211014) (generator pcbnew))", True),
        (lambda text: text.replace("\n", "\r\n"), False),
        (lambda text: re.sub(r'tradeoff \S+\) \(comment 2.*"\)', 'tradeoff 0.3.0")', text), False),
    ],
    ids=["paper", "via", "never ours", "line ends", "from 0.3.0"],
)
def test_an_edited_board_is_replaced_only_by_force(change, is_edit):
    command, path = [*ANALYZE, "--board=a.kicad_pcb"], Path("a.kicad_pcb")
    run(*command, code=None)
    written = path.read_text()
    path.write_bytes(changed := change(written).encode())
    assert changed != written.encode()
    if is_edit:
        assert "may hold your own edits. Give another name, or add --force" in refusal(*command)
        assert "your own edits" in refusal(*DESIGN, "--board=a.kicad_pcb")
        assert path.read_bytes() == changed
    run(*command, *["--force"] * is_edit, code=None)
    assert path.read_text() == written


def test_a_board_that_kicad_has_saved_is_kept():
    run(*ANALYZE, "--board=a.kicad_pcb", code=None)
    script = "import pcbnew; pcbnew.SaveBoard('a.kicad_pcb', pcbnew.LoadBoard('a.kicad_pcb'))"
    subprocess.run([boards.kicads_python(), "-c", script], check=True)
    assert "your own edits" in refusal(*ANALYZE, "--board=a.kicad_pcb")


@pytest.mark.skipif(not os.path.isdir("/proc/self"), reason="needs a folder closed even to root")
@pytest.mark.parametrize(
    "option", ["-o", "--board=.kicad_pcb", "--netlist", "--parts=.csv", "--plot=.png"]
)
def test_design_checks_every_output_before_it_searches(option, monkeypatch):
    monkeypatch.setattr(lt, "design", None)
    flag, _, ending = option.partition("=")
    assert "cannot be written" in refusal(*DESIGN, flag, f"/proc/a{ending}")
    assert "too long" in refusal(*DESIGN, flag, "a" * 300 + ending)


@pytest.mark.parametrize("form", ["table", "csv"])
def test_a_write_that_fails_late_changes_no_file_and_prints_the_circuit(form, monkeypatch):
    def full(rules, path, house_rules):
        raise FileError(path, "cannot be written: No space left on device.")

    command = [*DESIGN, "-o", "a.toml", "--board=a.kicad_pcb", "--parts=a.csv", f"--format={form}"]
    run(*command, "--gain=10", "--package=0603", code=None)
    before = contents()
    monkeypatch.setattr(board, "write_project", full)
    done = run(*command, code=2)
    assert "No space left" in done.stderr
    assert contents() == before
    printed = done.stdout if form == "table" else done.stderr.partition("Error:")[0]
    design = lt.parse_design(printed.partition("# The design file")[2])
    assert lt.analyze(design, PHEMT, gain_db=12).passed


def test_outputs_that_end_up_disagreeing_are_named(monkeypatch):
    def rename(draft, target, real=os.replace):
        if target.endswith(".cir"):
            raise PermissionError(13, "It is open in another program")
        real(draft, target)

    monkeypatch.setattr(os, "replace", rename)
    done = run(*ANALYZE, "--parts=a.csv", "--netlist=a.cir", "--touchstone=a.s2p", code=2)
    assert "Written: a.csv. Not written: a.cir, a.s2p." in done.stderr
    assert os.listdir() == ["a.csv"]


def test_old_outputs_are_pointed_out_when_there_is_no_circuit():
    shutil.copy(WIFI, "a.toml")
    assert (
        "from an earlier run: a.toml"
        in run("design", HEMT, "--gain=40", "-o", "a.toml", code=1).stderr
    )
