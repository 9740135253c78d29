"""Format 4 of the design file: its spec, its transistors' files, its names and its copper."""

import io
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

import lna_tradeoff as lt
from lna_tradeoff.board.layout.rf_circuit import laid_out
from lna_tradeoff.board.layout.whole_board import finished
from tests import boards, powered
from tests.support import CONDITIONAL, HEMT, PHEMT, SAMPLES, csv_rows, refusal, run

QUICK = "--no-layout", "--effort=0.03"


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A folder with a transistor's data, and the folder for a design beside it."""
    for name in ("data", "designs"):
        (tmp_path / "project" / name).mkdir(parents=True)
    shutil.copy(PHEMT, tmp_path / "project" / "data" / "dev.s2p")
    monkeypatch.chdir(tmp_path / "project")
    return tmp_path / "project"


def with_spec(path, **spec):
    design = lt.read_design(SAMPLES / "wifi.toml")
    lt.write(lt.edit_design(design, files=PHEMT, **spec), path)
    return path


def test_a_design_finds_its_transistor_after_the_project_has_moved(project, monkeypatch):
    spec = "--gain=12", "--band=2.4-2.5", "--vswr=3"
    designed = csv_rows("design", project / "data/dev.s2p", *spec, *QUICK, "-o", "designs/a.toml")
    assert 'files = ["../data/dev.s2p"]' in (project / "designs/a.toml").read_text()
    monkeypatch.chdir(project.parent)
    project.rename("moved")
    again = csv_rows("analyze", "moved/designs/a.toml", "--spec")
    assert [row["nf_db"] for row in again] == [row["nf_db"] for row in designed]
    assert again[0]["file"] == "moved/data/dev.s2p"

    options = "--start=moved/designs/a.toml", "--gain=11", "--effort=0.03"
    run("design", *options, "-o", "b.toml")
    retuned = lt.read_design("b.toml")
    assert retuned.spec.gain_db == 11
    assert retuned.spec.return_loss_db == pytest.approx(20 * np.log10(2))  # a VSWR of 3
    assert 'files = ["moved/data/dev.s2p"]' in (project.parent / "b.toml").read_text()

    shutil.rmtree("moved/data")
    assert "though the design names it" in " ".join(refusal("analyze", "b.toml").split())
    run("analyze", "b.toml", PHEMT, "--spec")


def test_every_part_of_a_spec_is_stored_and_taken_again():
    tolerances = lt.Tolerances(capacitor=lt.Tolerance(0.03, 1e-13), s21=lt.Tolerance(0.1))
    spec = {
        **{"gain_db": 10, "nf_db": lt.kelvin(90), "output_return_loss_db": None, "ripple_db": 3},
        **{"min_k": 1.2, "yield_share": 0.57, "stopbands": [lt.Stopband(9e9, 10e9, 30)]},
    }
    first = lt.design(
        PHEMT, band="2.4GHz", layout=False, effort=0.03, tolerances=tolerances, **spec
    )
    text = lt.design_text(first.design)
    assert lt.parse_design(text) == first.design
    assert 'nf = "90K"' in text
    again = lt.design(start=lt.parse_design(text), effort=0.03).spec
    assert (again.limits, again.min_k, again.yield_share) == (first.spec.limits, 1.2, 0.57)
    assert again.tolerances == tolerances
    assert lt.design(start=first.design, min_k=1.05, effort=0.03).spec.min_k == 1.05


def test_the_stored_spec_decides_the_exit_code_only_when_asked(tmp_path):
    gain_db = lt.analyze(SAMPLES / "wifi.toml", PHEMT).worst["gain_db"]
    path = with_spec(tmp_path / "a.toml", gain=f"{gain_db + 0.25}dB")
    shown = " ".join(run("analyze", path).stdout.split())
    assert "it misses its stored spec" in shown
    assert "dB: MISSED by 0.25 dB" in shown
    run("analyze", path, "--spec", code=1)
    run("analyze", path, "--spec", f"--gain={gain_db - 0.1}")


@pytest.mark.parametrize(
    "spec",
    [{"min_k": 50}, {"nf": "0.01dB"}, {"stopband": "2-3GHz:0dB"}, {"yield": "99%", "gain": "99dB"}],
)
def test_each_kind_of_stored_limit_can_fail(spec, tmp_path):
    path = with_spec(tmp_path / "a.toml", **spec)
    assert lt.analyze(path).passed
    assert not lt.analyze(path, spec=True).passed


def test_a_margin_that_the_data_do_not_tell_is_not_made_up(tmp_path):
    path = with_spec(tmp_path / "a.toml", stopband="40-41GHz:0dB")
    assert "not known from these data" in " ".join(run("analyze", path).stdout.split())
    assert "the gain is not known" in " ".join(refusal("analyze", path, "--spec").split())


@pytest.mark.parametrize(
    "options", ["--estimate-noise", "--nfmin=0.9dB@20GHz", "--noise=noise.csv"]
)
def test_the_data_are_read_again_as_they_were_for_the_design(options, project):
    (project / "noise.csv").write_text("freq GHz,NFmin dB\n20,0.9\n")
    device = SAMPLES / "hemt_short_noise.s2p"
    spec = "--gain=6", "--band=20GHz", options
    (designed,) = csv_rows("design", device, *spec, *QUICK, "-o", "designs/a.toml")
    (again,) = csv_rows("analyze", "designs/a.toml")
    assert (again["nf_db"], again["estimated"]) == (designed["nf_db"], "true")
    assert lt.analyze("designs/a.toml").worst["nf_db"] == pytest.approx(float(again["nf_db"]), 1e-5)


def test_corners_in_an_archive_and_a_second_transistor_are_all_named(project):
    with zipfile.ZipFile("data/lib.zip", "w") as archive:
        for path in (HEMT, SAMPLES / "hemt_2V_15mA.s2p"):
            archive.write(path, f"lot/{Path(path).name}")
    spec = "--gain=12", "--band=20GHz", "--stages=2", "--second", CONDITIONAL
    designed = csv_rows("design", "data/lib.zip", *spec, *QUICK, "-o", "designs/a.toml", code=None)
    assert len(designed) == 2
    again = csv_rows("analyze", "designs/a.toml", code=None)
    assert [(r["file"], r["gain_db"]) for r in again] == [
        (r["file"], r["gain_db"]) for r in designed
    ]
    (one,) = csv_rows("analyze", "designs/a.toml", HEMT, code=None)  # its second stage stays
    assert one["gain_db"] == designed[0]["gain_db"]
    with pytest.raises(lt.InputError, match="names 2 corners"):
        lt.analyze("designs/a.toml")


def test_data_that_have_no_file_are_not_named():
    streamed = lt.read(io.StringIO(Path(PHEMT).read_text()))
    found = lt.design(streamed, gain_db=10, band="2.4GHz", layout=False, effort=0.03)
    assert found.design.transistors.files == ()
    with pytest.raises(lt.InputError, match="does not name its transistor's data"):
        lt.analyze(found.design)


def test_an_older_file_needs_its_file_and_its_limits():
    assert "give their FILE" in refusal("analyze", SAMPLES / "wifi.toml")
    assert "no stored spec" in refusal("analyze", SAMPLES / "wifi.toml", PHEMT, "--spec")
    assert "give a transistor's FILE" in refusal("design", "--gain=9")


@pytest.mark.parametrize(
    "content", ['spec.gain = "9dB"', 'power.protection = "none"', 'board.footprint = "sot-343r"']
)
def test_what_is_new_needs_format_4(content):
    with pytest.raises(
        lt.InputError, match=r"is not in format 3\. Start the file with: format = 4"
    ):
        lt.parse_design(f'format = 3\nband = "2GHz"\n{content}')


@pytest.mark.parametrize(
    ("key", "old", "new"),
    [
        ("stackup", "fr4-4layer", "ro4003c"),
        ("stackup", "ro4350b", "ro4350b-0.51mm"),
        ("stackup", "", "fr4-2layer"),
        ("package", "0402", "0603"),
    ],
)
@pytest.mark.parametrize("was_older", [False, True])
def test_editing_a_name_does_what_its_option_does(key, old, new, was_older):
    text = lt.design_text(powered.protected(**{key: old}))
    if was_older:  # only its first line was changed, so its copper may be unplated
        text = powered.newest(lt.design_text(powered.lumped(**{key: old})))
    by_option = lt.read_design(io.StringIO(text), changes={key: new})
    assert by_option != lt.parse_design(text)
    assert lt.parse_design(text.replace(f'{key} = "{old}"', f'{key} = "{new}"')) == by_option


@pytest.mark.parametrize("seed", range(12))
def test_a_board_with_rules_of_its_own_comes_back_whole(seed):
    design = lt.edit_design(boards.random_board(seed), gain="9dB")
    if seed % 2:
        design = lt.edit_design(design, stackup="ro4350b-0.51mm", height="0.254mm", pad_gap="0.4mm")
    assert lt.parse_design(lt.design_text(design)) == design


def test_a_new_board_has_plated_copper_and_an_older_one_keeps_its_own(tmp_path):
    for board in (powered.protected(), powered.protected(stackup="ro4003c")):
        assert board.substrate.copper_m == 35e-6
    assert powered.protected(copper="17um").substrate.copper_m == 17e-6
    for board, asked in (
        (powered.protected(), "35 um. Plate"),
        (powered.lumped(), "only the holes"),
    ):
        lt.write(board, path := tmp_path / "a.kicad_pcb")
        assert asked in path.read_text()

    def copper_um(*options):
        spec = "--gain=8", "--band=2.4", "--effort=0.02"
        run("design", PHEMT, *spec, *options, "-o", tmp_path / "a.toml", code=None)
        return round(lt.read_design(tmp_path / "a.toml").substrate.copper_m * 1e6)

    options = [], ["--stackup=ro4350b"], ["--height=0.3mm"], ["--copper=17um"], ["--no-layout"]
    assert [copper_um(*each) for each in options] == [35, 35, 35, 17, 17]


@pytest.mark.parametrize("make", [powered.protected_k_band, powered.protected_two_stages])
def test_the_bias_circuit_does_not_lengthen_the_rf_path(make):
    design = make()
    layout = laid_out(design)
    last = max(p.box.right for p in layout.patches if p.owner not in ("", "J2"))
    # The connector reaches 4.24 mm onto the board, and the circuit stays 0.5 mm clear of it.
    assert finished(design).outline.right - last < 4.24e-3 + 0.5e-3 + 0.7e-3
