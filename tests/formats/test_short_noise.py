"""Noise data that stop just short: the refusal, --extrapolate and --noise."""

import numpy as np
import pytest

import lna_tradeoff as lt
from tests.support import PHEMT, SAMPLES, column, refusal, rows, run

S = """# GHz S MA R 50
0.1 0.8 -20 12 165 0.01 80 0.9 -9
0.5 0.7 -70 10 128 0.04 55 0.8 -30
1.5 0.5 -120 6 95 0.07 40 0.5 -50
"""
NOISE = "0.45 1.0 0.25 15 0.2\n0.9 1.1 0.22 35 0.19\n"


@pytest.fixture
def short(tmp_path):
    (path := tmp_path / "short.s2p").write_text(S + NOISE)
    return path


def test_the_refusal_says_which_data_stop(short):
    near, far = (refusal("max-gain", "--nf=2", f"--freq={ghz}", short) for ghz in (0.433, 0.4))
    assert "S data for 0.1–1.5 GHz, but noise data only for 0.45–0.9 GHz" in near
    assert ("--extrapolate" in near, "--extrapolate" in far) == (True, False)
    assert "0.405–0.99 GHz once" in refusal(
        "max-gain", "--nf=2", "--freq=0.4", "--extrapolate", short
    )
    short.write_text(S + NOISE + "3 1.5 0.2 80 0.2\n")
    wide = refusal("max-gain", "--nf=2", "--freq=1.6", "--extrapolate", short)
    assert "but S data only for 0.1–1.5 GHz" in wide


@pytest.mark.parametrize(
    "command",
    [
        "min-noise --gain=9",
        "check --gain=9 --nf=2",
        "rank --gain=9 --nf=2",
        "frontier --points=2",
        "cascade",
        "info",
    ],
)
def test_each_command_marks_such_rows(short, command):
    args = [*command.split(), "--extrapolate", short]
    past, inside = (rows(*args, f"--freq={ghz}") for ghz in (0.433, 0.45))
    fields = [field for field in past[0] if field != "fails_on"]
    assert fields[fields.index("estimated") - 1] == "extrapolated"
    assert (past[0]["extrapolated"], inside[0]["extrapolated"]) == (True, False)
    assert past[0].get("nf_min_db", 1) == pytest.approx(1.0)
    assert "extrapolated" in run(*args, "--freq=0.433").stdout
    assert "extrapolated" not in run(*args, "--freq=0.45").output


def test_a_circuit_and_an_export_are_marked_too(short):
    args = ["analyze", SAMPLES / "wifi.toml", PHEMT, "--freq=0.47,0.6,0.7", "--extrapolate"]
    assert column(rows(*args), "extrapolated") == [True, False, False]
    assert run(*args).stdout.count("  >\n") == 1
    assert (
        "noise is extrapolated outside" in run("export", "--extrapolate", short, "-o", "-").stdout
    )


@pytest.mark.parametrize("seed", range(20))
def test_it_is_a_real_two_port_and_never_quieter(seed):
    rng, count = np.random.default_rng(seed), 1 + seed % 3
    gamma = rng.uniform(0, 0.95, count) * np.exp(2j * np.pi * rng.random(count))
    noise = (
        np.arange(2, 2 + count) * 1e9,
        rng.uniform(0, 3, count),
        gamma,
        rng.uniform(0.01, 1, count),
    )
    s = np.tile([[0.5, 0.1], [3, 0.4]], (2, 1, 1)) + 0j
    data = lt.DeviceData("x", np.array([1e9, 9e9]), s, *noise, extrapolates=True)
    for edge, sign in ((0, -1), (-1, 1)):
        found = data.at(noise[0][edge] * (1 + sign * np.array([1e-7, 0.03, 0.1])))
        conductance = np.real((1 - found.gamma_opt) / (1 + found.gamma_opt))
        assert (found.valid & found.extrapolated).all()
        assert (found.nf_min_db >= noise[1][edge] - 1e-12).all()
        assert (4 * found.rn * conductance >= 10 ** (found.nf_min_db / 10) - 1 - 1e-12).all()
        assert found.gamma_opt[0] == pytest.approx(gamma[edge], abs=1e-5)


def test_it_comes_near_rows_that_were_held_out():
    whole = lt.read(PHEMT)
    kept = whole.noise_freq_hz <= 6e9
    rows_kept = (x[kept] for x in (whole.noise_freq_hz, whole.nf_min_db, whole.gamma_opt, whole.rn))
    cut = lt.DeviceData("cut", whole.s_freq_hz, whole.s, *rows_kept, extrapolates=True)
    ours, truth = cut.at([6.5e9]), whole.at([6.5e9])
    assert abs(ours.nf_min_db - truth.nf_min_db)[0] < 0.005
    assert abs(ours.gamma_opt - truth.gamma_opt)[0] < 0.04


def test_a_noise_table_joins_the_files_own_rows_and_wins(short, tmp_path):
    (more := tmp_path / "more.txt").write_text("0.43 0.95 0.25 14 0.2\n0.45 0.97 0.25 15 0.2\n")
    data = lt.read(short, noise=more)
    assert data.noise_freq_hz.tolist() == [0.43e9, 0.45e9, 0.9e9]
    assert data.nf_min_db.tolist() == [0.95, 0.97, 1.1]
    assert "in place of 0.45 GHz" in run("info", short, "--noise", more).stderr


def test_the_reported_file(reported):
    file, args = (
        reported / "more" / "noise_from_450MHz.s2p",
        ["max-gain", "--nf=2", "--freq=433MHz"],
    )
    assert "S data for 0.1–1 GHz, but noise data only for" in refusal(*args, file)
    for more in (["--extrapolate"], ["--noise", file.with_name("noise_430MHz.txt")]):
        assert rows(*args, *more, file)[0]["nf_min_db"] == pytest.approx(1.0)
