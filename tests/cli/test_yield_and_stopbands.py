"""What analyze says of the yield and of the gain outside the band, where the answers are known."""

import numpy as np
import pytest

import lna_tradeoff as lt
from tests import circuit_oracle
from tests.support import PHEMT, SAMPLES, refusal, rows, run
from tests.synthesis import l_match

WIFI = SAMPLES / "wifi.toml"


def oracle_gain_db(low_ghz, high_ghz):
    freq_hz = np.geomspace(low_ghz, high_ghz, 3000) * 1e9
    gain_db = circuit_oracle.evaluate(WIFI.read_text(), lt.read(PHEMT), freq_hz).gain_db
    return gain_db.max(), freq_hz[gain_db.argmax()] / 1e9


def test_the_highest_gain_outside_the_band():
    row = rows("analyze", WIFI, PHEMT)[0]
    gain_db, ghz = max(oracle_gain_db(0.1, 2.4), oracle_gain_db(2.5, 12))
    assert float(row["out_of_band_gain_db"]) == pytest.approx(gain_db, abs=0.01)
    assert float(row["out_of_band_freq_ghz"]) == pytest.approx(ghz, rel=0.01)
    assert row["stopband_margin_db"] is row["assured_gain_db"] is None


@pytest.mark.parametrize(("more_db", "code"), [(0.05, 0), (-0.05, 1)])
def test_a_stopband_decides_the_exit_code(more_db, code):
    most_db = round(oracle_gain_db(1.7, 1.9)[0] + more_db, 3)
    args = "analyze", WIFI, PHEMT, f"--stopband=1.7-1.9GHz:{most_db}dB", "--stopband=9GHz:20dB"
    assert float(rows(*args, code=code)[0]["stopband_margin_db"]) == pytest.approx(
        more_db, abs=1e-3
    )
    report = run(*args, code=code).stdout
    assert ("MISSES" in report, "only stability" in report) == (bool(code), False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1.7-1.9GHz", "such as 1.7-1.9GHz:10dB"),
        ("1.7GHz:1.9GHz", "such as 1.7-1.9GHz:10dB"),
        ("all:10dB", "such as 1.7-1.9GHz:10dB"),
        ("1.9-1.7GHz:10dB", "runs downward"),
        ("11-13GHz:-10dB", "data are for 0.1–12 GHz"),
    ],
)
def test_a_bad_stopband_is_refused(text, cause):
    assert cause in refusal("analyze", WIFI, PHEMT, f"--stopband={text}")


def test_design_refuses_a_stopband_that_contradicts_its_gain():
    args = "design", PHEMT, "--gain=15", "--band=2.4-2.5", "--stopband=2-2.45GHz:10dB"
    assert "overlaps the band" in refusal(*args)


def test_the_yield_is_broken_down_by_limit_and_by_tolerance():
    """A series resistor R at the output passes (100/(100 + R))² of the power, and varies by 1%."""

    def gain_db(ohm):
        return 20 * np.log10(l_match.S21 * 100 / (100 + ohm))

    design, stopband = (
        l_match.circuit([], ["series 20ohm", "series 1F"]),
        lt.Stopband(2e9, 2e9, gain_db(19.84)),
    )
    found = lt.analyze(
        design,
        l_match.transistor(),
        gain_db=gain_db(20.1),
        ripple_db=1,
        stopbands=[stopband],
        trials=4000,
    )
    shares = {"gain_db": 0.75, "ripple_db": 1, stopband: 0.9}
    assert found.trials.limit_shares == pytest.approx(shares, abs=0.02)
    assert found.trials.passing_share == pytest.approx(0.65, abs=0.02)
    assert found.trials.yield_costs == pytest.approx({"resistor": 0.35}, abs=0.05)
    assert found.trials.assured_gain_db == pytest.approx(gain_db(20.16), abs=1e-3)
    report = " ".join(str(found).split())
    assert "each limit: gain 7" in report
    assert "for resistors (R)" in report
    assert f"90% of the trials have at least {np.floor(100 * gain_db(20.16)) / 100} dB" in report
