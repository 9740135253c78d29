"""cascade and frontier, against a brute-force search."""

import numpy as np
import pytest

from tests import oracle
from tests.support import CONDITIONAL, HEMT, column, process, rows, run, save

RULES = {
    (): (None, None),
    ("--method=search",): (None, None),
    ("--msg-backoff=3",): (3, None),
    ("--return-loss=3",): (None, 3),
}


def chain_db(gain_db, nf_db, next_nf_db):
    """Friis's formula; with no next stage, its limit for an endless chain."""
    gain, factor = 10 ** (gain_db / 10), 10 ** (nf_db / 10)
    if next_nf_db is None:
        return np.where(gain > 1, oracle.db(1 + (factor - 1) * gain / (gain - 1)), np.nan)
    return oracle.db(factor + (10 ** (next_nf_db / 10) - 1) / gain)


@pytest.mark.parametrize("rules", RULES, ids=str)
@pytest.mark.parametrize("next_nf_db", [None, 4, 20])
@pytest.mark.parametrize("wild", [False, True])
def test_no_source_gives_a_quieter_system(tmp_path, wild, next_nf_db, rules):
    devices = oracle.random_devices(9, 25, wild)
    follower = [] if next_nf_db is None else ["--next-nf", next_nf_db]
    found = rows("cascade", *follower, *rules, "--band=all", save(devices, tmp_path / "a.s2p"))
    for d, row in zip(oracle.each(devices), found, strict=True):
        rivals = chain_db(*oracle.chart(d, *RULES[rules]), next_nf_db)
        if row["status"] == "unreachable":
            assert np.isnan(rivals).all()
            continue
        gamma = oracle.polar(row["gamma_s_mag"], row["gamma_s_deg"])
        best, plain = (
            chain_db(oracle.gain_db(d, source), oracle.nf_db(d, source), next_nf_db)[0]
            for source in (gamma, d.gamma_opt)
        )
        assert oracle.allowed(d, gamma, *RULES[rules], slack=1e-5)
        assert row["system_nf_db"] == pytest.approx(best, abs=1e-5)
        assert not (rivals < best - 1e-6).any()
        assert row["saving_db"] == (
            None if np.isnan(plain) else pytest.approx(plain - best, abs=1e-5)
        )
        if next_nf_db is None:
            assert row["noise_measure"] == pytest.approx(10 ** (best / 10) - 1, rel=1e-5)


def test_a_lossy_device_has_no_noise_measure():
    content = oracle.touchstone(oracle.device(0.1, 0.5, 0.5, 0.1))
    assert column(rows("cascade", "-", input=content), "status") == ["unreachable"]
    assert "≤ -5.9" in run("cascade", "-", input=content).stdout
    assert not any(column(rows("frontier", "-", input=content), "least_noise_measure"))


def test_the_frontier_is_the_edge_of_what_is_possible(tmp_path):
    devices = oracle.random_devices(10, 25)
    assert 5 < oracle.stable(devices).sum() < 20
    found = rows("frontier", "--band=all", "--points=9", save(devices, tmp_path / "a.s2p"))
    for d in oracle.each(devices):
        curve = [row for row in found if row["freq_ghz"] == d.freq_hz[0] / 1e9]
        gamma = np.array([oracle.polar(row["gamma_s_mag"], row["gamma_s_deg"]) for row in curve])
        gain_db, nf_db = oracle.gain_db(d, gamma), oracle.nf_db(d, gamma)
        assert [*gain_db, *nf_db] == pytest.approx(
            column(curve, "gain_db") + column(curve, "nf_db")
        )
        assert gain_db[-1] == pytest.approx(oracle.ceiling_db(d)[0])
        assert gamma[0] == pytest.approx(d.gamma_opt[0]) or oracle.gain(d, d.gamma_opt) < 0
        assert (np.diff([gain_db, nf_db]) > 0).all()
        gains, noises = oracle.chart(d)
        assert not ((gains[:, None] >= gain_db) & (noises[:, None] < nf_db - 1e-8)).any()
        (marked,) = np.flatnonzero(column(curve, "least_noise_measure"))
        assert chain_db(gain_db, nf_db, None)[marked] <= np.nanmin(chain_db(gains, noises, None))


@pytest.mark.parametrize("command", ["cascade", "frontier"])
@pytest.mark.parametrize(
    ("args", "code"), [(["--freq=20", CONDITIONAL], 0), (["--freq=2", HEMT], 2)]
)
def test_exit_codes(command, args, code):
    assert process(command, *args).returncode == code
