"""Data as real instruments and makers give them: one-path, with ripple, or at many temperatures."""

import io
import shutil

import numpy as np
import pytest

import lna_tradeoff as lt
from lna_tradeoff.circuit.makers.part_number import marking
from lna_tradeoff.formats.kit_names import number_in_variables, stated_temperature_c
from tests import modelled
from tests.modelled import FREQ_HZ
from tests.support import PHEMT, SAMPLES, refusal, run

WIFI = SAMPLES / "wifi.toml"


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def behind(s, folder):
    """Return the Wi-Fi sample behind a two-port."""
    modelled.write_s(folder / "a.s2p", s + 0j)
    text = WIFI.read_text().replace("format = 1", "format = 2")
    return lt.parse_design(text.replace("input = [", 'input = ["series file a.s2p",'))


def cable(gain_db, reverse=1.0):
    passed = 10 ** (np.broadcast_to(gain_db, FREQ_HZ.shape) / 20)
    return np.stack([0 * passed + 1e-4, reverse * passed, passed, 0 * passed], -1).reshape(-1, 2, 2)


def test_a_one_path_cable_is_refused(tmp_path):
    design = behind(cable(-0.2, reverse=0), tmp_path)
    for use in (
        lambda: lt.analyze(design, PHEMT),
        lambda: lt.design(PHEMT, gain_db=10, start=design),
        lambda: lt.write(design, "a.cir"),
    ):
        with pytest.raises(lt.InputError, match=r"a\.s2p: S12 and S22 were not measured"):
            use()


@pytest.mark.parametrize(
    ("options", "measured", "placeholders"),
    [
        ("RI R 50", "0.5 0.1 3 1", "0 0 0 0"),
        ("MA R 75", "0.5 10 3 100", "0 0 0 0"),
        ("DB R 50", "-6 10 9 100", "-999 0 -999 0"),
        ("DB R 50", "-6 10 9 100", "0 0 0 0"),
    ],
)
def test_a_one_path_transistors_stability_is_unknown(options, measured, placeholders, tmp_path):
    rows = "".join(f"{ghz} {measured} {placeholders}\n" for ghz in (2, 3))
    noise = "2 0.5 0.4 30 0.2\n3 0.5 0.4 30 0.2\n"
    (tmp_path / "a.s2p").write_text(f"# GHz S {options}\n{rows}{noise}")
    for command in (["stabilize"], ["analyze", WIFI], ["design", "--gain=5", "--band=2-3"]):
        assert "stability cannot be known" in refusal(*command, "a.s2p")
    for command in ("min-noise --gain=5", "max-gain --nf=2", "check --gain=5 --nf=2", "info"):
        done = run(*command.split(), "--band=2-3", "a.s2p", code=None)
        assert "stability is not known" in done.stderr


def test_a_unilateral_model_is_not_taken_for_a_one_path_measurement():
    assert not lt.stabilize(lt.read(io.StringIO("# GHz S MA R 50\n2 0.5 0 3 0 0 0 0.4 0"))).needed


@pytest.mark.parametrize(
    "s",
    [
        cable(np.where(abs(FREQ_HZ - 8e9) < 2e8, 0.6, -0.2)),
        cable(np.where((FREQ_HZ > 3e9) | (FREQ_HZ < 1e9), 1.5, -0.2)),
        cable(np.where(FREQ_HZ > 7e9, 0.9, -0.2), reverse=0.1),
    ],
    ids=["a spike", "most frequencies", "an isolator"],
)
def test_ripple_outside_the_band_leaves_the_noise_of_the_loss(s, tmp_path):
    found = lt.analyze(behind(s, tmp_path), PHEMT, nf_db=1)
    # Loss ahead of a matched amplifier adds its own dB to the noise figure.
    assert found.worst["nf_db"] == pytest.approx(lt.analyze(WIFI, PHEMT).worst["nf_db"] + 0.2, 0.01)
    assert "treated as measurement error, and removed. It is greatest at" in found.notes[0]
    assert found.warnings == []


def test_ripple_inside_the_band_draws_a_warning(tmp_path):
    design = behind(cable(np.where(abs(FREQ_HZ - 2.45e9) < 2e8, 0.8, -0.2)), tmp_path)
    assert "inside the band" in lt.analyze(design, PHEMT).warnings[0]


@pytest.mark.parametrize("s", [cable(2, reverse=0.1), cable(np.where(FREQ_HZ > 8e9, 4, -0.2))])
def test_more_gain_than_ripple_is_named_as_the_cause(s, tmp_path):
    with pytest.raises(lt.InputError, match=r"dB of gain at .* so it is treated as an amplifier"):
        lt.analyze(behind(s, tmp_path), PHEMT, nf_db=1)


@pytest.mark.parametrize(
    ("number", "measured", "value"),
    [
        *(("251R14S390JV4T", 39.4, 39), ("251R14S680JV4T", 66, 68), ("251R14S510GV4T", 52, 51)),
        *(
            ("251R14S1R0BV4T", 1.09, 1),
            ("251R14S0R1AV4T", 0.15, 0.1),
            ("500R07S0R1AV4T", 0.08, 0.1),
        ),
        *(("251R15S0R2AV4E", 0.16, 0.2), ("QSCF251Q390J1GV001T", 40, 39)),  # Johanson
        *(("C0402C109C5GAC", 1.05, 1), ("CBR04C508B5GAC", 0.53, 0.5)),  # KEMET
        *(("GRM1555C1H560JA01", 55.2, 56), ("GRM155R71H560K", 55, 56)),  # Murata
        *(("C1005C0G1H5R1C050BA", 5.02, 5.1), ("C1005C0G1H060D050BA", 6.1, 6)),  # TDK
        *(("0402N470J500CT", 49, 47), ("CC0201JRNPO9BN221", 208, 220)),  # Walsin, Yageo
        *(("04025A390JAT2A", 39, 39), ("04023J1R5BBSTR", 1.5, 1.5)),  # Kyocera AVX
        *(("0603J2500390JQT", 39, 39), ("0603J2504P70BQT", 4.7, 4.7)),  # Knowles
        *(("CL05C0R5CB5NNNC", 0.5, 0.5), ("VJ0402D220JXBAJ", 22, 22)),  # Samsung, Vishay
        *(("UMK105CG010CV-F", 1.04, 1), ("600S220JT250XT", 24, 22)),  # Taiyo Yuden, ATC
    ],
)
def test_makers_numbers_for_capacitors(number, measured, value):
    assert marking(number, "capacitor", measured * 1e-12).value * 1e12 == pytest.approx(value)


@pytest.mark.parametrize(
    ("number", "measured", "value"),
    [
        *(("HK100556NJ-T", 54, 56), ("HK10051N5S-T", 1.4, 1.5), ("MLG1005SR10JT000", 98, 100)),
        *(("L-07C3N9SV6T", 3.8, 3.9), ("0402HP-3N9XJL", 3.9, 3.9), ("0805CS-101XJL", 99, 100)),
        *(("L04023R9BHNTR", 3.9, 3.9), ("L0603100GFSTR", 10, 10), ("LQP03TN10NH02", 9.6, 10)),
    ],
)
def test_makers_numbers_for_inductors(number, measured, value):
    assert marking(number, "inductor", measured * 1e-9).value * 1e9 == pytest.approx(value)


def kit_at(folder, names):
    """Write a 2 nH inductor under each name, with 1 Ω more of loss each time. Return the design."""
    for ohm, name in enumerate(names, 1):
        path, _, comment = name.partition("!")
        s = modelled.in_series(ohm + 2j * np.pi * FREQ_HZ * 2e-9)
        modelled.write_s(folder / "kit" / f"{path}.s2p", s, head=f"!{comment}\n")
    return lt.edit_design(lt.read_design(WIFI), inductors=folder / "kit")


@pytest.mark.parametrize(
    "names",
    [
        ["A2N0B_125degC_series", "A2N0B_25degC_series", "A2N0B_-55degC_series"],
        ["A2N0B_-25C", "A2N0B_20C", "A2N0B_85C"],
        ["A2N0B_m40C", "A2N0B", "A2N0B_125C"],
        ["125C/A2N0B", "25C/A2N0B"],
        ["a/A2N0B!Operation Temp=105[degC]", "b/A2N0B!Operation Temp=25[degC]"],
    ],
    ids=lambda names: names[0],
)
def test_a_kit_takes_the_data_nearest_to_room_temperature(names, tmp_path):
    design = kit_at(tmp_path, names)
    (part,) = design.inductors[0].parts
    assert (part.number, 50 * part.data.series[0].real) == ("A2N0B", pytest.approx(2))
    assert "nearest to 25 °C" in " ".join(lt.analyze(design, PHEMT).notes)


def test_a_kit_takes_the_data_with_least_dc_bias(tmp_path):
    design = kit_at(tmp_path, ["A2N0B_DC10V_25degC", "A2N0B_DC2.5V_25degC"])
    assert [part.dc_volts for part in design.inductors[0].parts] == [2.5]
    assert "2.5, 10 V of DC bias" in " ".join(lt.analyze(design, PHEMT).notes)


def test_a_part_that_has_only_hot_data_says_so(tmp_path):
    notes = lt.analyze(kit_at(tmp_path, ["A2N0B_85degC"]), PHEMT).notes
    assert "L2 (A2N0B) uses data taken at 85 °C." in notes


def test_a_one_path_file_is_no_part_of_a_kit(tmp_path):
    s = modelled.in_series(modelled.coil_ohm(2e-9, FREQ_HZ)) * [1, 0]
    modelled.write_s(tmp_path / "kit" / "A2N0B.s2p", s)
    assert "were not measured" in refusal("analyze", WIFI, PHEMT, "--inductors=kit")


def test_a_kit_in_one_mdif_file(tmp_path):
    def block(variables, farad):
        s = modelled.in_series(modelled.capacitor_ohm(farad, FREQ_HZ))
        rows = modelled.write_s(tmp_path / "rows", s).read_text().partition("R 50\n")[2]
        titles = " ".join(f"S[{ports}](Complex)" for ports in ("1,1", "2,1", "1,2", "2,2"))
        return f"{variables}\nBEGIN ACDATA\n# Hz S RI R 50\n% F {titles}\n{rows}END\n"

    (tmp_path / "kit").mkdir()
    (tmp_path / "kit" / "a.mdf").write_text(
        block("VAR C_pF=10\nVAR Temp=125", 11e-12)
        + block("VAR Temp=25", 10e-12)
        + block('VAR C_pF="3. 2.2 MCAP2R2B"', 2.2e-12)
    )
    for kit in ("kit", "kit/a.mdf", shutil.make_archive("kit", "zip", "kit")):
        parts = lt.edit_design(lt.read_design(WIFI), capacitors=kit).capacitors[0].parts
        assert [(part.number, part.value) for part in parts] == [
            ("10pF", 1e-11),
            ("MCAP2R2B", 2.2e-12),
        ]
        assert parts[0].data.value == pytest.approx(10e-12, rel=1e-3)


@pytest.mark.parametrize(
    ("number", "measured_nh", "tolerance"),
    [("LQG15HS10NH02D", 10, (0.03, 0)), ("LQW15AN10NH80", 10, (0.03, 0)), ("XX-47NW", 47, None)],
)
def test_an_inductors_grade_is_read_only_where_it_is_one(number, measured_nh, tolerance):
    assert marking(number, "inductor", measured_nh * 1e-9).tolerance == tolerance


@pytest.mark.parametrize(
    ("texts", "celsius"),
    [
        (["Operating range -55°C to +125°C", "85C"], 85),
        (["Temp = 298.15 K"], None),
        (["Temp = 25.5"], 25.5),
    ],
)
def test_a_rating_or_kelvins_are_not_a_kits_temperature(texts, celsius):
    assert stated_temperature_c(texts) == celsius


def test_an_mdif_kits_part_number_is_taken_whole():
    assert number_in_variables("part=C0402C104K4RAC7867") == "C0402C104K4RAC7867"
