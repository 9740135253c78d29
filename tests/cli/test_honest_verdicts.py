"""A pass means what it seems to: no option is dropped, and no name hides other figures."""

import re

import pytest

import lna_tradeoff as lt
from tests.powered import STORED
from tests.support import CONDITIONAL, HEMT, PHEMT, SAMPLES, column, refusal, rows, run, said

WIFI = STORED / "wifi_board.toml"
REDRAWN = "redraw the board's copper"


def edited(folder, **values):
    text = WIFI.read_text()
    for key, value in values.items():
        text, count = re.subn(rf"(?m)^{key} = .*", f'{key} = "{value}"', text)
        assert count == 1
    (folder / "amp.toml").write_text(text)
    return folder / "amp.toml"


@pytest.mark.parametrize("bands", [("24GHz", "18-20GHz"), ("18-20GHz", "24GHz")])
def test_check_tests_every_band(bands):
    args = "check", "--gain=9", "--nf=1.5", *(f"--band={band}" for band in bands), HEMT
    found = {row["freq_ghz"]: row["passed"] for row in rows(*args, code=1)}
    assert found == {18: True, 19: True, 20: True, 24: False}
    assert "Passed: 1 of 2 checks." in said(*args, code=1)
    assert "Warning" not in said("check", "--gain=9", "--nf=1.5", "--band=18", "--band=20", HEMT)


@pytest.mark.parametrize(
    ("command", "used"),
    [
        ("min-noise --gain=9 --band 18-20GHz --band=21-22GHz", "--band 21-22GHz"),
        ("check --gain=9 --nf=1 --nf 3dB --freq=20", "--nf 3dB"),
        ("info -o a.csv --output b.csv", "--output b.csv"),
        (f"analyze {WIFI} --layout --no-layout --freq=20", "--no-layout"),
    ],
)
def test_a_repeated_option_says_which_was_used(command, used, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert f"only the last is used: {used}\n" in run(*command.split(), HEMT, code=None).stderr


def test_options_that_take_several_values_draw_no_warning():
    assert not run("min-noise", "--gain=8", "--gain=9", "--exact", "--exact", HEMT).stderr
    tolerances = "--tolerance=C=1%", "--tolerance=L=1%"
    assert "more than once" not in said("analyze", WIFI, PHEMT, *tolerances)
    assert "more than once for the capacitor" in said("analyze", WIFI, PHEMT, *tolerances[:1] * 2)


@pytest.mark.parametrize(
    ("key", "new", "old"),
    [
        ("stackup", "fr4-2layer", "fr4-4layer"),
        ("stackup", "ro4003c", "fr4-4layer"),
        ("package", "0805", "0402"),
    ],
)
def test_a_name_that_was_changed_alone_is_refused(tmp_path, key, new, old):
    message = refusal("analyze", edited(tmp_path, **{key: new}), PHEMT)
    assert f'Put back {key} = "{old}", and give --{key} {new}' in message


def test_the_options_do_what_the_edits_meant():
    (row, *_) = rows("analyze", WIFI, PHEMT, "--stackup=fr4-2layer", code=1)
    assert (row["stable"], round(row["k_min"], 3)) == (False, 0.832)
    gains_db = column(rows("analyze", WIFI, PHEMT, "--package=0805", code=None), "gain_db")
    assert round(min(gains_db), 2) == 11.09


def test_a_stackup_with_other_values_is_not_named(tmp_path):
    for args in ([WIFI, "--height=0.3mm"], [edited(tmp_path, height="0.3mm")]):
        shown = run("analyze", args[0], PHEMT, *args[1:], code=None)
        assert "its height is 0.3 mm and not 0.21 mm" in shown.stderr
        assert "0402 parts on a 0.3 mm substrate" in shown.stdout
        assert "fr4-4layer" not in shown.stdout


def test_a_board_house_is_not_given_a_laminate_that_was_not_simulated(tmp_path):
    design = lt.read_design(WIFI, changes={"stackup": "ro4350b-0.51mm", "permittivity": 3})
    lt.write(design, tmp_path / "amp.kicad_pcb")
    assert "RO4350B" not in (tmp_path / "amp.kicad_pcb").read_text()


@pytest.mark.parametrize(
    "changes",
    [
        {"stackup": "fr4-2layer", "height": "0.73mm"},
        {"stackup": "fr4-2layer", "height": "0.21mm", "permittivity": 4.4},
        {"pad_width": "0.6mm"},
    ],
)
def test_every_file_that_we_write_opens_again(changes):
    design = lt.read_design(WIFI, changes=changes)
    assert lt.parse_design(lt.design_text(design)) == design


def test_a_package_that_was_changed_by_halves_draws_a_warning(tmp_path):
    pads = {"pad_width": "0.9mm", "pad_length": "0.8mm", "pad_gap": "0.75mm"}
    shown = said("analyze", edited(tmp_path, package="0603", **pads), PHEMT, code=None)
    assert "the figures are for 0402 parts" in shown
    shown = said("analyze", edited(tmp_path, package="0805", pad_width="0.6mm"), PHEMT, code=None)
    assert "nearer in size to those of 0402" in shown


@pytest.mark.parametrize(
    ("option", "redraws"),
    [
        ("--permittivity=3.77", True),
        ("--via=0.4mm", True),
        ("--connector=none", True),
        ("--stackup=fr4-4layer", False),
        ("--loss-tangent=0.01", False),
        ("--supply=5.5V", False),
        ("--temperature=77K", False),
    ],
)
def test_an_option_that_redraws_a_stored_board_says_so(option, redraws):
    assert (REDRAWN in said("analyze", WIFI, PHEMT, option, code=None)) is redraws


def test_a_piped_board_is_compared_too():
    shown = said("analyze", "-", PHEMT, "--permittivity=3.77", input=WIFI.read_text(), code=None)
    assert f"{REDRAWN}, changing track_width from 0.371 mm to" in shown


def verdict_line(*args):
    return run("analyze", *args).stdout.partition("\n")[0]


def test_a_pass_carries_its_qualification():
    assert verdict_line(WIFI, PHEMT, "--gain=15") == f"PASS  {PHEMT}"
    assert verdict_line(WIFI, PHEMT) == f"PASS  {PHEMT} (only stability was tested)"


def test_a_pass_says_when_no_figure_can_be_trusted(tmp_path):
    circuit = 'input = ["shunt 20ohm"]\noutput = ["shunt 20ohm"]\n[board]\n'
    (tmp_path / "a.toml").write_text(f'band = "20GHz"\n{circuit}[substrate]\nheight = "1.6mm"\n')
    shown = run("analyze", tmp_path / "a.toml", HEMT, "--gain=-30", code=None)
    assert "no figure can be trusted" in shown.stderr
    assert shown.stdout.partition("\n")[0].endswith("so no figure can be trusted)")


def test_analyze_can_fail_on_yield():
    args = "analyze", WIFI, PHEMT, "--gain=15"
    share = rows(*args, "--trials=1000")[0]["passing_share"]
    assert 0.8 < share < 0.99
    assert "; meets 80%" in said(*args, "--yield=80%")
    assert "; MISSES 99%" in said(*args, "--yield=99%", code=1)
    (row, *_) = rows(*args, "--yield=99%", code=1)
    assert (row["passed"], row["passing_share"]) == (False, share)


def test_analyze_goes_beyond_the_noise_data(tmp_path):
    args = "analyze", SAMPLES / "k_band.toml", CONDITIONAL
    wide = {row["freq_ghz"]: row for row in rows(*args, "--band=10-26GHz", "--step=2")}
    for freq_ghz, row in wide.items():
        assert None not in (row["gain_db"], row["k"], row["input_return_loss_db"])
        assert (row["nf_db"] is None) is (freq_ghz < 18)
    assert wide[20] == rows(*args, "--freq=20")[0]
    shown = said(*args, "--band=10-26GHz", "--trials=20", "--plot", tmp_path / "wide.png")
    assert "Noise known only for 18–26 GHz, where it is at most 1.0" in shown
    assert "--estimate-noise" in shown
    assert "nan" not in shown
    assert "Noise not known" in said(*args, "--band=10-12GHz")
    assert "noise data only for 18–26 GHz" in refusal(*args, "--band=10-26GHz", "--nf=2")
    assert "S data for 2–30 GHz" in refusal(*args, "--band=1-26GHz")


def test_the_bound_names_its_frequency_if_that_is_another():
    shown = said("analyze", WIFI, PHEMT, "--gain=15")
    assert re.search(r"at 2.4 GHz [\d.]+ dB above the bound of [\d.]+ dB at 2.5 GHz, where", shown)


def test_a_supply_wire_that_does_nothing_has_no_negative_zero():
    assert "by less than 0.01 dB" in said(
        "analyze", WIFI, PHEMT, "--tolerance=supply=0.01", "--details"
    )


def test_rules_that_no_cheap_house_can_meet_draw_a_warning():
    shown = said("analyze", WIFI, PHEMT, "--gap=0.03mm", "--via=0.1mm", code=None)
    assert re.search("cannot make this board: gap is .*; via is", shown)
    assert "cannot make" not in said(
        "analyze", WIFI, PHEMT, "--gap=0.1mm", "--via=0.2mm", code=None
    )


def test_a_bias_in_millivolts_is_refused_for_that():
    assert "1 mV is too low" in refusal("analyze", WIFI, PHEMT, "--bias=1mV,30mA")


def test_each_bulk_capacitor_is_rated_for_its_own_rail():
    design = lt.read_design(WIFI, changes={"supply": "12V,-15V", "transistor": "depletion"})
    bulk = [line.rating for line in lt.bom(design).lines if line.value == "10 µF"]
    assert sorted(bulk) == ["25 V", "50 V"]


@pytest.mark.parametrize("targets", [["--gain=8,9,10"], ["--gain=8", "--gain=9", "--gain=10dB"]])
def test_smith_draws_a_circle_for_each_gain(tmp_path, targets):
    assert not run("smith", "--freq=20", *targets, HEMT, "-o", tmp_path / "chart.svg").stderr
    assert re.findall(r"For (\d+) dB", (tmp_path / "chart.svg").read_text()) == ["8", "9", "10"]
    assert lt.smith(HEMT, 20e9, gain_db=[9, 10]).to_dataframe().gain_db.tolist() == [9, 10]
