"""`diagnose` finds the hidden differences of modelled boards, and invents none."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import lna_tradeoff as lt
from lna_tradeoff.diagnosis.board_model import BoardModel
from lna_tradeoff.diagnosis.observations import Observations
from lna_tradeoff.diagnosis.unknowns import as_built, unknowns_of
from tests import modelled_measurements as modelled
from tests import nodal_oracle, oracle
from tests.diagnosis_benchmark import names_first
from tests.modelled_measurements import BOARDS, OWN, Board, as_device, with_random_error
from tests.support import PHEMT, SAMPLES, column, refusal, rows, run, said


def board_of(path, **hidden):
    return Board(lt.read_design(path), BOARDS[path], hidden)


def diagnosed(board, s=None, freq_hz=None):
    freq_hz = board.sweep_hz() if freq_hz is None else freq_hz
    s = with_random_error(board.s(freq_hz) if s is None else s)
    return lt.diagnose(board.design, board.device, measured=as_device(freq_hz, s))


def gain_error_db(found, board):
    band_hz = np.linspace(*board.design.band_hz, 21)
    true_db = oracle.db(np.abs(board.s(band_hz)[:, 1, 0]) ** 2)
    return np.abs(found.after.expected(band_hz).gain_db - true_db).max()


@pytest.mark.parametrize("seed", range(30))
def test_the_large_cause_is_named_first_and_the_gain_is_fitted(seed):
    board = modelled.random_board(seed)
    if board.simulator == "ngspice" and not shutil.which("ngspice"):
        pytest.skip("ngspice is not installed")
    found = lt.diagnose(board.design, board.device, measured=modelled.measured(board, seed=seed))
    assert names_first(found, board.large)
    assert gain_error_db(found, board) < 0.15
    delays_s = [each.found for each in found.connectors if each.kind == "delay"]
    assert delays_s == pytest.approx(board.delays_s, abs=5e-12)


@pytest.mark.parametrize("path", BOARDS, ids=lambda path: path.stem)
def test_a_board_with_no_difference_gets_no_cause(path):
    found = diagnosed(board_of(path))
    assert (found.findings, found.remainder.leftovers) == ((), ())
    assert str(found).startswith("WITHIN TOLERANCE")


def test_a_size_lies_within_its_uncertainty_when_the_measurement_is_by_nodal_analysis():
    text, freq_hz = (SAMPLES / "wifi.toml").read_text(), np.linspace(1.5e9, 4e9, 101)
    design = lt.parse_design(text)
    inductor = design.parts[design.designators.index("L2")].label.replace(" ", "")
    assert text.count(f" {inductor}") == 1
    true = nodal_oracle.Circuit(text.replace(f" {inductor}", " 3.3nH"), [lt.read(PHEMT)], freq_hz)
    found = lt.diagnose(
        design, PHEMT, measured=as_device(freq_hz, with_random_error(true.figures().s))
    )
    ((cause,),) = (each.causes for each in found.findings)
    assert (cause.name, cause.unit, found.findings[0].is_far) == ("L2", "H", True)
    assert abs(cause.found - 3.3e-9) < cause.uncertainty < 0.2e-9
    in_band_db = np.interp(np.linspace(2.4e9, 2.5e9, 5), freq_hz, true.figures().nf_db)
    assert found.analysis.worst["nf_db"] == pytest.approx(in_band_db.max(), abs=0.02)


@pytest.mark.parametrize("form", ["magnitudes", "one path", "band only"])
def test_less_than_a_whole_measurement_will_do(form):
    board = board_of(OWN / "lumped_5ghz.toml", C5=0.5)
    freq_hz = np.linspace(*board.design.band_hz, 21) if form == "band only" else board.sweep_hz()
    s = with_random_error(board.s(freq_hz))
    s = {"magnitudes": np.abs(s) + 0j, "one path": s * [1, 0]}.get(form, s)
    found = lt.diagnose(board.design, board.device, measured=as_device(freq_hz, s))
    assert names_first(found, "C5")
    assert gain_error_db(found, board) < 0.15
    assert ("delay" in [each.kind for each in found.connectors]) == (form != "magnitudes")


def test_causes_that_act_alike_are_not_told_apart():
    """Two inductors in series are one to any measurement."""
    text = """band = "2.4-2.5GHz"
    input = ["series 10pF", "shunt 10kohm + supply", "series 1.5nH", "series {}nH"]
    source_inductance = "0.4nH"
    output = ["series 10ohm", "shunt 3.3nH + 47ohm + supply", "series 2.2pF"]"""
    freq_hz = np.linspace(1.5e9, 4e9, 101)
    s = nodal_oracle.Circuit(text.format(3), [lt.read(PHEMT)], freq_hz).figures().s
    found = lt.diagnose(lt.parse_design(text.format(1.5)), PHEMT, measured=as_device(freq_hz, s))
    assert {cause.name: round(cause.found * 1e9) for cause in found.findings[0].causes} == {
        "L1": 3,
        "L2": 3,
    }
    assert found.design.built.in_doubt in [("L1 or L2",), ("L2 or L1",)]
    assert "the measurement cannot tell them apart" in " ".join(str(found).split())
    assert "a cause is in doubt (L" in " ".join(str(found.analysis).split())


@pytest.mark.parametrize("path", [SAMPLES / "wifi_board.toml", OWN / "microstrip_10ghz.toml"])
@pytest.mark.parametrize("shape", ["resonance", "ripple"])
def test_a_notch_or_ripple_is_left_unexplained(path, shape):
    board = board_of(path)
    freq_hz = board.sweep_hz(points=401)
    s, relative = board.s(freq_hz), freq_hz / board.design.centre_hz
    if shape == "resonance":
        s[:, 1, 0] *= 1 - 0.7 / (1 + 240j * (relative - 1.01))
    else:
        echo = 0.05 * np.exp(-2j * np.pi * 25 * relative)
        s[:, 1, 0] *= 1 + echo
        s[:, 0, 0] += echo
    found = diagnosed(board, s, freq_hz)
    assert not any(each.is_far for each in found.findings)
    assert all(abs(x.actual / x.designed - 1) < 0.06 for x in found.design.built.values)
    assert ("s21", shape) in [(each.key, each.shape) for each in found.remainder.leftovers]
    assert " EXPLAINED" in str(found).splitlines()[0]


def test_the_gradients_are_those_of_the_board_as_analyze_simulates_it():
    board = board_of(OWN / "microstrip_24ghz.toml")
    lineup, design = board.lineup(), board.design
    measurement = lt.read_measurement(modelled.measured(board))
    seen = Observations.of(measurement, design.band_hz, lineup.s_band_hz)
    unknowns = unknowns_of(design, lt.Tolerances())
    zero = np.zeros(len(unknowns))
    _, gradients = BoardModel(lineup, unknowns, seen).with_gradients(zero, zero)

    def simulated(row):
        built = replace(design, built=as_built(design, unknowns, row))
        found = lt.analyze(built, board.device, measured=measurement).comparison
        traces = found.simulated(seen.freq_hz)
        every = np.array([traces[key].values for key in ("s21", "s11", "s22", "s12")])
        return every[seen.parameters, seen.columns]

    for at, unknown in enumerate(unknowns):
        if unknown.is_recorded and (unknown.kind != "length" or at % 2):
            step = np.eye(len(unknowns))[at] * (1e-13 if unknown.kind == "delay" else unknown.sigma)
            wanted, found = (simulated(step) - simulated(-step)) / 2, gradients @ step
            assert np.linalg.norm(found - wanted) < 0.1 * np.linalg.norm(wanted), unknown.name


def test_the_command_writes_a_board_that_analyze_simulates(tmp_path):
    board = board_of(SAMPLES / "k_band_board.toml", C4=2.2)
    vna, built = modelled.measured(board, tmp_path / "vna.s2p"), tmp_path / "built.toml"
    command = "diagnose", SAMPLES / "k_band_board.toml", board.device, "--measured", vna
    found = rows(*command, "-o", built, "--plot", tmp_path / "fit.png")
    assert (found[0]["rank"], found[0]["cause"], found[0]["unit"]) == (1, "C4", "F")
    assert found[0]["found"] == pytest.approx(0.44e-12, rel=0.05)
    assert column(found[-4:], "kind") == ["loss", "delay"] * 2
    assert (tmp_path / "fit.png").stat().st_size > 10_000

    true, simulated = board.analysis(), rows("analyze", built, code=None)
    assert min(column(simulated, "gain_db")) == pytest.approx(true.worst["gain_db"], abs=0.05)
    assert max(column(simulated, "nf_db")) == pytest.approx(true.worst["nf_db"], abs=0.03)
    assert simulated[0]["k_min"] == pytest.approx(true.stability.k_min, abs=0.02)
    assert "[built] table" in said("analyze", built, code=None)
    assert max(map(len, run(*command).stdout.replace(str(tmp_path), "").splitlines())) <= 80
    assert "C4: 0.2pF -> 0.4" in run(*command, "-o", "-").stdout


def test_a_second_diagnosis_starts_from_the_first():
    board = board_of(SAMPLES / "wifi_board.toml", C5=2.2)
    again = lt.diagnose(diagnosed(board).design, measured=modelled.measured(board, seed=1))
    assert again.findings == ()
    assert dict(x[::2] for x in again.design.built.values)["C5"] == pytest.approx(
        5.28e-12, rel=0.05
    )


def test_what_cannot_be_diagnosed_is_refused(tmp_path):
    (tmp_path / "nf.csv").write_text("Freq (GHz),NF (dB)\n2.4,0.9\n2.5,1.1\n")
    command = "diagnose", SAMPLES / "wifi_board.toml"
    assert "no gain and no match" in refusal(
        *command, "--measured", tmp_path / "nf.csv", "-o", tmp_path / "b.toml"
    )
    assert not (tmp_path / "b.toml").exists()
    assert "--measured" in refusal(*command)


def test_a_transistor_at_another_bias_is_not_blamed_on_a_part(shared):
    design = lt.edit_design(lt.read_design(shared / "designs/board/bfp840.toml"), layout=True)
    named = str(shared / "touchstone/bias-set/infineon_BFP840ESD_w_noise_VCE_{}.s2p").format
    freq_hz = np.linspace(3.5e9, 8e9, 101)
    for bias in ("1.8V_IC_6.0mA", "1.8V_IC_15mA", "1.0V_IC_5.0mA", "1.0V_IC_20mA"):
        true = modelled.Lineup(design, lt.read(named(bias)))
        s = with_random_error(oracle.s_matrices(modelled.as_two_port(true, freq_hz)))
        found = lt.diagnose(design, named("1.8V_IC_10mA"), measured=as_device(freq_hz, s))
        far = [cause.kind for each in found.findings if each.is_far for cause in each.causes]
        assert far == ["transistor"], bias


@pytest.mark.parametrize("current", ["015", "025"])
def test_nxps_measured_board(shared, current):
    """It ran at 20 mA, between the two files. Its curves were digitised by a model."""
    folder = shared / "designs/measured"
    found = lt.diagnose(
        folder / "AN11382.toml",
        folder / f"BFU550A_03V3_{current}mA_NF_SP.s2p",
        measured=folder / "AN11382_measured_25C.csv",
    )
    assert abs(found.after.in_band["s21"].worst[0]) < 0.15 < found.before.in_band["s21"].rms
    assert found.findings[0].causes[0].kind == "esl"  # the design leaves out the board's tracks
    assert [each.key for each in found.remainder.leftovers] == ["s11"]


def test_a_board_that_is_too_noisy_is_not_called_explained(tmp_path):
    design, vna, noise = SAMPLES / "wifi_board.toml", tmp_path / "m.s2p", tmp_path / "nf.csv"
    lt.write(lt.analyze(design), vna)
    noise.write_text("Freq (GHz),NF (dB)\n2.4,2.6\n2.45,2.6\n2.5,2.6\n")
    found = lt.diagnose(design, measured=[vna, noise])
    assert str(found).count("NOT EXPLAINED") == 1
    assert [each.key for each in found.remainder.leftovers] == ["nf"]
