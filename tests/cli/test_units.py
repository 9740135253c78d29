"""A source of one's own, VSWR, and noise in kelvin."""

import re

import pytest

import lna_tradeoff as lt
from tests import oracle
from tests.support import HEMT, refusal, rows, run

COLD = oracle.touchstone(oracle.device(0.5, 9, 0.01, 0.3, 0.06, rn=0.02))


@pytest.mark.parametrize(
    ("typed", "z"),
    [
        ("50ohm", 50),
        ("30+j20", 30 + 20j),
        ("22 − j14 Ω", 22 - 14j),
        ("22-14j", 22 - 14j),
        ("0.5@180", 50 / 3),
        ("0.6∠-90°", 50 * (1 - 0.6j) / (1 + 0.6j)),
    ],
)
def test_noise_and_gain_from_a_source(typed, z):
    (row,) = rows("info", "--freq=20", "--source", typed, HEMT)
    d, gamma = lt.read(HEMT).at(20e9), (z - 50) / (z + 50)
    assert row["nf_db"] == pytest.approx(oracle.nf_db(d, gamma)[0])
    assert row["gain_db"] == pytest.approx(oracle.gain_db(d, gamma)[0])
    assert f"{row['nf_db']:.3f}" in run("info", "--freq=20", "--source", typed, HEMT).stdout


def test_an_unstable_source_has_no_gain():
    d = oracle.device(0.9, 3, 0.1, 0.9)
    assert abs(oracle.gamma_out(d, 0.5)) > 1
    args = ["info", "--source=0.5@0", "-"]
    assert rows(*args, input=oracle.touchstone(d))[0]["gain_db"] is None
    assert "makes the output unstable" in run(*args, input=oracle.touchstone(d)).stdout


@pytest.mark.parametrize("typed", ["0", "-5+j2", "1@20", "j20", "50pF", "1e999+j1"])
def test_impossible_sources(typed):
    assert "--source" in refusal("info", "--source", typed, HEMT)


def test_vswr_is_a_return_loss():
    sweep = ["min-noise", "--gain=5", "--freq=20", HEMT]
    (row,) = rows(*sweep, "--vswr=3:1")
    assert 10 ** (-row["input_return_loss_db"] / 20) == pytest.approx(0.5)
    assert "not both" in refusal(*sweep, "--vswr=2", "--return-loss=3")
    assert "above 1" in refusal(*sweep, "--vswr=1")


@pytest.mark.parametrize(
    "command", ["max-gain --nf", "check --gain=5 --nf", "rank --gain=5 --nf", "cascade --next-nf"]
)
def test_a_target_in_kelvin_is_shown_in_kelvin(command):
    shown = run(*command.split(), "6K", "--band=all", "-", input=COLD).stdout
    assert re.search(r"Te (≤ )?6 K", shown)
    assert "0.0889" not in shown


def test_margins_and_offers_in_kelvin():
    least_k = 290 * (10**0.006 - 1)
    check = ["check", "--gain=5", "--band=all", "-"]
    assert f"+{6 - least_k:.2f} K" in run(*check, "--nf=6K", input=COLD).stdout
    assert 4.03 < least_k < 4.04
    assert "--nf 4.04K" in run(*check, "--nf=3K", input=COLD, code=1).stdout


def test_the_reported_figures(reported):
    base = reported / "base.s2p"
    (row,) = rows("min-noise", "--gain=14", base)
    assert row["nf_db"] == pytest.approx(1.1402, abs=1e-4)
    assert row["noise_temp_k"] == pytest.approx(87.07, abs=0.01)
    for source, meant in (("50ohm", [1.2891, 11.6123]), ("30+j20", [1.1698, 13.3284])):
        (row,) = rows("info", "--source", source, base)
        assert [row["nf_db"], row["gain_db"]] == pytest.approx(meant, abs=1e-4)
    (row,) = rows("min-noise", "--gain=13", "--vswr=2", base)
    assert row["nf_db"] == pytest.approx(1.074, abs=5e-4)
