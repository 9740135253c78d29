"""Units as people type them."""

import pytest

from tests.support import HEMT, column, refusal, rows, run


@pytest.mark.parametrize(
    ("typed", "targets"),
    [
        (["9"], [9]),
        (["9 db"], [9]),
        (["−3dB"], [-3]),
        (["8dB", "9dB", "8"], [8, 9]),
        (["8,9,10"], [8, 9, 10]),
        (["9dB,5dB"], [9, 5]),
        (["8.5,9"], [8.5, 9]),
        (["8:9:0.5"], [8, 8.5, 9]),
        (["0.1:0.3:0.1dB"], [0.1, 0.2, 0.3]),
    ],
)
def test_gains(typed, targets):
    found = rows("min-noise", *(f"--gain={text}" for text in typed), "--freq", "20", HEMT)
    assert column(found, "target_db") == targets


@pytest.mark.parametrize(
    ("typed", "targets"),
    [("290K", [3.0103]), ("75 k", [0.99895]), ("0:870:435K", [0, 3.9794, 6.0206])],
)
def test_noise_temperatures(typed, targets):
    found = rows("max-gain", "--nf", typed, "--freq", "20", HEMT)
    assert column(found, "target_db") == pytest.approx(targets, abs=1e-5)


@pytest.mark.parametrize(
    "band",
    [
        "19-21",
        "19-21GHz",
        "19GHz:21GHz",
        "19 – 21 ghz",
        "19000-21000MHz",
        "19000MHz-21GHz",
        "1.9e10Hz-210e-1",
    ],
)
def test_bands(band):
    assert column(rows("min-noise", "--gain", "9", "--band", band, HEMT), "freq_ghz") == [
        19,
        20,
        21,
    ]


@pytest.mark.parametrize(
    ("option", "typed", "said"),
    [
        ("--source-inductance", "0.04 nH", "source inductance 40 pH"),
        ("--input-shunt", "2kohm", "input shunt 2000 Ω"),
        ("--input-shunt", "0.1MΩ", "input shunt 100000 Ω"),
        ("--input-series", "500mOhm", "input series 0.5 Ω"),
        ("--output-series", "10", "output series 10 Ω"),
    ],
)
def test_parts(option, typed, said):
    assert f"Added: {said}." in run("min-noise", "--gain", "9", option, typed, HEMT).stdout


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("--nf 9,5dB", "Write 9.5dB, or 9dB,5dB"),
        ("--nf 1:2:0,5", "decimal comma"),
        ("--nf 1.5,75K", "mixes units"),
        ("--nf nan", "not a value"),
        ("--nf 1e999", "not a value"),
        ("--nf 9dBm", "wrong unit"),
        ("--nf -1", "negative"),
        ("--nf 1:2", "start:stop:step"),
        ("--nf 2:1:1", "upward"),
        ("--nf 1:2:0", "more than zero"),
        ("--nf 1:2:1e-12", "100,000 steps"),
        ("--freq 20,5", "Write 20.5GHz"),
        ("--freq 20e9", "bare number is in GHz"),
        ("--band 26-18", "lower edge first"),
        ("--band 18-", "not a band"),
        ("--band 18,5-26", "decimal point"),
        ("--step 0", "more than zero"),
        ("--step 1Hz", "5,000,000"),
        ("--points 5000001", "5,000,000"),
        ("--points 3000000 --nf 3", "5,000,000"),
        ("--points 3 --step 1", "not both"),
        ("--freq 20 --band all", "--freq names"),
        ("--return-loss -10", "negative"),
        ("--source-inductance 40", "needs a unit"),
        ("--source-inductance -4pH", "negative"),
        ("--output-series -5ohm", "negative"),
        ("--output-shunt 0", "shorts the port"),
        ("--input-shunt 5pH", "wrong unit"),
    ],
)
def test_refused(typed, cause):
    assert cause in refusal("max-gain", "--nf", "2", *typed.split(), HEMT)
