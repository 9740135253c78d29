"""`analyze --measured`: what people measure is read, and is set beside the simulation."""

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from tests import modelled, nodal_oracle, oracle
from tests.modelled_measurements import as_device, with_random_error
from tests.support import PHEMT, SAMPLES, column, csv_rows, refusal, rows, run, said

DESIGN = SAMPLES / "wifi.toml"
FREQ_HZ = np.linspace(1.5e9, 3.5e9, 201)
IN_BAND = (FREQ_HZ >= 2.4e9) & (FREQ_HZ <= 2.5e9)


def by_nodal_analysis(freq_hz=FREQ_HZ):
    return nodal_oracle.Circuit(DESIGN.read_text(), [lt.read(PHEMT)], freq_hz).figures()


S = by_nodal_analysis().s
S11_DB, S12_DB, S21_DB, S22_DB = oracle.db(np.abs(S.reshape(-1, 4).T) ** 2)


@pytest.fixture
def vna(tmp_path):
    def write(s, freq_hz=FREQ_HZ):
        modelled.write_s(tmp_path / "vna.s2p", s, freq_hz)
        return "analyze", DESIGN, PHEMT, "--measured", tmp_path / "vna.s2p"

    return write


def compared(s, **options):
    measurement = lt.read_measurement(as_device(FREQ_HZ, s), **options)
    return lt.analyze(DESIGN, PHEMT, measured=measurement).comparison


def test_the_fields_hold_the_measurement_at_the_end_of_each_row(vna):
    found = csv_rows(*vna(S * [[1, 1], [10 ** (-0.7 / 20), 1]]), "--step=50MHz")
    assert list(found[0])[-8:-6] == ["measured_gain_db", "measured_nf_db"]
    for field, wanted in (
        ("measured_gain_db", S21_DB - 0.7),
        ("measured_input_return_loss_db", -S11_DB),
        ("measured_output_return_loss_db", -S22_DB),
        ("worst_gain_difference_db", np.full(FREQ_HZ.size, -0.7)),
    ):
        assert_allclose(np.array(column(found, field), float), wanted[IN_BAND][::5], atol=1e-4)
    assert (found[0]["measured_nf_db"], found[0]["measured_stable"]) == ("", "true")
    assert rows("analyze", DESIGN, PHEMT)[0]["measured_gain_db"] is None


@pytest.mark.parametrize("percent", [-12.5, -3, 0, 0.5, 3])
def test_the_shift_is_the_scale_of_the_frequency_axis(vna, percent):
    command = vna(with_random_error(S * [[1, 1], [0.9, 1]]), FREQ_HZ * (1 + percent / 100))
    assert rows(*command)[0]["shift_percent"] == pytest.approx(percent, abs=0.15)
    if percent == 3:
        assert "% (7" in said(*command)
        assert "higher in frequency" in said(*command)


def test_a_limit_is_judged_on_the_measurement_too(vna):
    weak = vna(S * [[1, 1], [0.8, 1]])
    assert run(*weak).stdout.startswith("PASS")
    text = said(*weak, "--gain=15dB", code=1)
    assert "(as measured)" in text
    assert f"gain at least {S21_DB[IN_BAND].min() - 1.938:.2f} dB; MISSES 15 dB" in text
    assert "MISSES 5 dB" in said(*weak, "--stopband=2-2.1GHz:5dB", code=1).split("Measured")[1]


def test_the_measurement_is_tested_for_stability(vna):
    leaky = S * [[1, 2], [1, 1]]
    k = oracle.k(
        oracle.device(*(leaky[:, a, b] for a, b in ((0, 0), (1, 0), (0, 1), (1, 1))), 1, 0, 1)
    )
    (found, *_) = rows(*vna(leaky), code=1)
    assert (found["stable"], found["measured_stable"], found["passed"]) == (True, False, False)
    assert found["measured_k_min"] == pytest.approx(k.min(), abs=1e-4)
    assert "NOT STABLE: K < 1 at" in said(*vna(leaky), code=1)


def test_a_vnas_error_at_a_total_reflection_is_no_instability(vna):
    freq_hz = np.linspace(0.1e9, 6e9, 1001)
    s = with_random_error(by_nodal_analysis(freq_hz).s)
    assert np.abs(s[:, 1, 1]).max() > 1
    assert rows(*vna(s, freq_hz))[0]["measured_stable"] is True


@pytest.mark.parametrize("fill", ["zeros", "copies"])
def test_a_one_path_file_gives_only_its_two_traces(vna, fill):
    s = S.copy()
    s[:, :, 1] = 0 if fill == "zeros" else S[:, ::-1, 0]
    (found, *_) = rows(*vna(s))
    assert found["measured_gain_db"] == pytest.approx(found["gain_db"], abs=1e-4)
    assert (found["measured_output_return_loss_db"], found["measured_stable"]) == (None, None)
    assert "K needs all four S-parameters" in said(*vna(s))


TABLES = {
    "MHz,S21_dB,S11_dB": (1e6, S21_DB, S11_DB),
    "Freq(Hz),S21 Log Mag(dB),S11 Log Mag(dB)": (1, S21_DB, S11_DB),
    "freq[Hz];db:Trc1_S21;db:Trc2_S11": (1, S21_DB, S11_DB),
    "Frequency (GHz)\tGain (dB)\tInput return loss (dB)": (1e9, S21_DB, -S11_DB),
    "freq_ghz,gain_db,input_return_loss_db": (1e9, S21_DB, -S11_DB),
    "f GHz  S21 dB  S11 dB": (1e9, S21_DB, S11_DB),
    "Frequency,S21,S11": (1e6, S21_DB - 20 * (FREQ_HZ < 1.51e9), S11_DB),
    "Freq (GHz),S21 (linear),S11 (linear)": (1e9, np.abs(S[:, 1, 0]), np.abs(S[:, 0, 0])),
}


@pytest.mark.parametrize("header", TABLES)
def test_a_table_of_magnitudes(tmp_path, header):
    unit_hz, *columns = TABLES[header]
    gap = next(each for each in ("\t", ";", ",", "  ") if each in header)
    table = np.column_stack([FREQ_HZ / unit_hz, *columns])
    np.savetxt(tmp_path / "m.csv", table, "%.10g", gap, header=header, comments="")
    found = lt.analyze(DESIGN, PHEMT, measured=tmp_path / "m.csv").comparison
    assert found.measurement.traces.keys() == {"s11", "s21"}
    figures = found.measured(FREQ_HZ[IN_BAND])
    assert_allclose(figures.gain_db, S21_DB[IN_BAND], atol=1e-6)
    assert_allclose(figures.input_return_loss_db, -S11_DB[IN_BAND], atol=1e-6)


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        *((f"{x} (dB)", "s22") for x in ("Output port return loss", "Return loss (output)")),
        *((f"{x} (dB)", "s22") for x in ("S22 Return Loss", "Port 2 return loss")),
        ("Reverse gain (dB)", "s12"),
    ],
)
def test_a_heading_that_names_the_output_is_not_taken_for_the_input(tmp_path, heading, key):
    (tmp_path / "m.csv").write_text(f"Freq (GHz),{heading}\n2.4,-12\n2.5,-13\n")
    assert lt.read_measurement(tmp_path / "m.csv").traces.keys() == {key}


def test_a_stopband_that_was_not_wholly_swept_says_so(vna):
    text = said(*vna(S), "--stopband=0.5-1.6GHz:40dB", "--stopband=8-9GHz:40dB")
    assert "in the swept part of 0.5–1.6 GHz" in text
    assert "the gain in 8–9 GHz was not measured" in text


def test_a_table_of_noise_figures_joins_a_vnas_file(vna, tmp_path):
    (tmp_path / "nf.csv").write_text("Freq (GHz),NF (dB),Gain (dB)\n2.4,0.9,3\n2.5,1.1,3\n")
    command = *vna(S), "--measured", tmp_path / "nf.csv"
    found = rows(*command, "--step=50MHz")
    assert column(found, "measured_nf_db") == pytest.approx([0.9, 1.0, 1.1], abs=0.002)
    assert column(found, "measured_gain_db") == pytest.approx(column(found, "gain_db"), abs=1e-4)
    expected_db = 1.1 - by_nodal_analysis(np.array([2.5e9])).nf_db[0]
    assert f"noise figure is up to {expected_db:.2f} dB above the simulation" in said(*command)
    assert "S21 is taken from" in said(*command)


def test_a_network_is_a_measurement_too():
    network = skrf.Network(frequency=skrf.Frequency.from_f(FREQ_HZ, unit="Hz"), s=S, name="vna")
    assert lt.analyze(DESIGN, PHEMT, measured=network).comparison.in_band["s21"].rms < 1e-9


@pytest.mark.parametrize(("port", "kept"), [(0, "s22"), (1, "s11")])
def test_an_attenuator_is_added_back_and_hides_its_port(vna, port, kept):
    through = np.where(np.arange(2) == port, 0.1, 1)
    padded = S * through[:, None] * through + np.diag(0.03 * (through < 1))
    found = compared(padded, attenuator_db=20)
    assert found.measurement.traces.keys() == {"s21", "s12", kept}
    assert max(each.rms for each in found.in_band.values()) < 1e-9
    assert "an attenuator of about 20 dB, give" in said(*vna(padded), code=1)
    assert "hides the board's own match" in said(*vna(padded), "--attenuator=20dB")


def test_an_attenuators_side_can_be_named():
    padded = (S * np.array([[1, 0.7], [0.7, 0.5]]))[IN_BAND]

    def traces(**side):
        device = as_device(FREQ_HZ[IN_BAND], padded)
        return lt.read_measurement(device, attenuator_db=3, **side).traces.keys()

    assert (traces(), traces(attenuator_at="output")) == ({"s21", "s12"}, {"s21", "s12", "s11"})


def spiked(a, b, size):
    s = S.copy()
    s[150, a, b] *= size / abs(s[150, a, b])
    return s


SICK = {
    "looks reversed": S[:, ::-1, ::-1],
    "looks unpowered": np.array([[0.95, 0.05], [0.05, 0.6]]) * np.exp(1j * np.angle(S)),
    "may be unpowered, or reversed": S[:, ::-1, ::-1] * [1, 0],
    "may be oscillating: |S22| is +9.5 dB at 3 GHz": spiked(1, 1, 3),
    "may be oscillating: S21 has a spike at 3 GHz": spiked(1, 0, 30),
}


@pytest.mark.parametrize("message", SICK)
def test_a_board_that_is_not_working_is_called_so(vna, message):
    assert f"the board {message}" in said(*vna(SICK[message]), code=1)


@pytest.mark.parametrize("message", list(SICK)[:2])
def test_diagnose_refuses_a_board_that_is_plainly_not_working(vna, message):
    assert message in " ".join(refusal("diagnose", *vna(SICK[message])[1:]).split())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Freq (GHz),S21 (dB)\n5,1\n6,2\n", "it covers 5–6 GHz, which is outside the band"),
        ("Freq (GHz),S21\n2.4,6\n2.5,6\n", "the gain could be in dB or a ratio"),
        ("Freq (GHz),S21 (dB)\n2.5,1\n2.4,2\n", "line 3: the frequencies are out of order"),
        ("Freq (GHz),S21 (dB)\n2.4,1\n2.5,x1\n", "line 3"),
        ("Freq (GHz),NF (dB)\n2.4,-1\n", "must be a number above 0 dB"),
        ("Freq (GHz),Power (dBm)\n2.4,1\n", "it has no measurement that can be read"),
        ("2.4 15\n2.5 15\n", "it has no measurement that can be read"),
        ("# GHz S RI R 50\n2.4 0 0 0 0 0 0 0 0\n", "it has no measured values"),
    ],
)
def test_a_file_that_cannot_be_compared_is_refused(tmp_path, text, message):
    (tmp_path / "m.txt").write_text(text)
    error = refusal("analyze", DESIGN, PHEMT, "--measured", tmp_path / "m.txt")
    assert message in " ".join(error.split())


def test_the_options_are_checked(vna, tmp_path):
    assert "give --measured too" in refusal("analyze", DESIGN, PHEMT, "--attenuator=20dB")
    assert "20dB@output" in refusal(*vna(S), "--attenuator=20dB@middle")
    assert "input" in refusal(*vna(S), "--touchstone", tmp_path / "vna.s2p")


def test_the_plot_has_the_measured_points():
    from lna_tradeoff.report.pictures.response import response_plot

    found = lt.analyze(DESIGN, PHEMT, measured=as_device(FREQ_HZ, S * [[1, 1], [0.5, 1]]))
    (line,) = (x for x in response_plot([found]).axes[0].lines if x.get_label() == "Measured")
    assert_allclose(line.get_ydata(), S21_DB[IN_BAND] - 6.0206, atol=1e-3)
