"""check: verdicts, margins, advice and exit codes."""

import re

import numpy as np
import pytest

from tests import oracle
from tests.support import CONDITIONAL, HEMT, column, process, refusal, rows, run, save

SPEC = ["--gain", "9dB", "--nf", "1.5dB"]
DIP = """# GHz S MA R 50
18 0 0 4 0 0 0 0 0
21 0 0 4 0 0 0 0 0
22 0 0 2 0 0 0 0 0
23 0 0 4 0 0 0 0 0
26 0 0 4 0 0 0 0 0
18 1 0 0 0.2
26 1 0 0 0.2
"""


@pytest.mark.parametrize(
    ("args", "code"),
    [
        ([CONDITIONAL], 0),
        (["--band=18-20", HEMT], 0),
        ([CONDITIONAL, HEMT], 1),
        (["--band=17-20", HEMT], 2),
        (["absent.s2p"], 2),
    ],
)
def test_exit_codes(args, code):
    assert process("check", *SPEC, *args).returncode == code


def test_verdicts_and_margins_against_brute_force(tmp_path):
    devices = oracle.random_devices(7, 60)
    path = save(devices, tmp_path / "a.s2p")
    found = rows("check", "--gain=13", "--nf=2", "--band=all", path, code=1)
    kinds = set()
    for d, row in zip(oracle.each(devices), found, strict=True):
        gains, noises = oracle.chart(d)
        assert row["passed"] == ((gains >= 13) & (noises <= 2)).any()
        kinds.add((row["passed"], oracle.stable(d)[0]))
        for margin, spare in (("nf", 2 - noises[gains >= 13]), ("gain", gains[noises <= 2] - 13)):
            if spare.size:
                assert 0 <= row[f"{margin}_margin_db"] - spare.max() < 0.15
            else:
                assert row[f"{margin}_margin_db"] is None
    assert len(kinds) == 4


@pytest.mark.parametrize("resampled", [[], ["--points=2"], ["--step=3"]])
def test_a_dip_between_noise_points_is_seen(resampled):
    found = rows("check", *SPEC, *resampled, "-", input=DIP, code=1)
    assert [row["freq_ghz"] for row in found if not row["passed"]] == [22]


def test_the_ranges_where_it_holds():
    assert "met over 18–21 GHz, 23–26 GHz" in run("check", *SPEC, "-", input=DIP, code=1).stdout
    assert "met over 18–20 GHz\n" in run("check", *SPEC, HEMT, code=1).stdout


def test_the_band_never_falls_back_and_bad_data_never_pass():
    assert "does not cover 18–26" in refusal("check", *SPEC, "-", input=DIP.replace("26 1", "25 1"))
    for bad in (DIP.replace("26 1", "26 -1"), DIP.replace("0 0 2 0", "0 0 nan 0")):
        assert "bad data" in refusal("check", "--gain=0", "--nf=9", "-", input=bad)


@pytest.mark.parametrize("rules", [[], ["--msg-backoff=3"], ["--return-loss=1"]])
def test_what_would_pass_does_pass_and_is_tight(tmp_path, rules):
    seen = set()
    for seed in range(25):
        path = save(oracle.random_devices(seed, 2), tmp_path / "a.s2p")
        check = ["check", "--band=all", *rules, path]
        text = run(*check, "--gain=14", "--nf=1.3", code=None).stdout
        for gain, nf, why in re.findall(r"--gain (\S+)dB --nf (\S+)dB  \((.*)\)", text):
            seen.add(why)
            run(*check, "--gain", gain, "--nf", nf)
            harder = (gain, float(nf) - 0.01) if "least NF" in why else (float(gain) + 0.01, nf)
            run(*check, "--gain", harder[0], "--nf", harder[1], code=1)
    assert len(seen) == 3


def test_a_spec_of_exactly_the_limit_passes():
    worst = max(column(rows("min-noise", "--gain=8", HEMT), "nf_db"))
    assert "PASS" in run("check", "--gain=8", f"--nf={worst}", HEMT).stdout


def test_a_pass_with_an_unstable_input_says_so():
    d = oracle.device(0.9, 3, 0.1j, 0.6j, gamma_opt=0)
    assert np.abs(oracle.gamma_in(d, d.gamma_opt)) > 1
    check = ["check", "--gain=3", "--nf=9", "--band=all", "-"]
    content = oracle.touchstone(d)
    assert "--return-loss 0dB" in run(*check, input=content).stdout
    assert "--return-loss 0dB" in run(*check, "--format=csv", input=content).stderr
    assert "Caution" not in run(*check, "--return-loss=0", input=content, code=None).stdout
