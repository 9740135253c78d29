"""Verdicts where the arithmetic or the data run out."""

import random
from dataclasses import replace

import numpy as np
import pytest

import lna_tradeoff as lt
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.stability.criteria import stability, trials_stable
from lna_tradeoff.amplifier.tolerance.tolerances import trial_values
from lna_tradeoff.synthesis.steps import Found
from tests import circuit_oracle, oracle
from tests.support import CONDITIONAL, PHEMT, SAMPLES, run

WIFI = lt.read_design(SAMPLES / "wifi.toml")
TIGHT = lt.Tolerances(*[lt.Tolerance(0.001)] * 5)
# Behind two resistors, a tank at each port lets the pHEMT oscillate near 2 GHz.
OSCILLATOR = """band = "3-4GHz"
input = ["shunt 30ohm", "series 0.08pF", "shunt 0.47nH", "shunt 12pF"]
output = ["series 4nH", "shunt 6.5pF | 2nH", "series 0.15pF", "shunt 30ohm"]
parts = {inductor_q = 900, inductor_capacitance = "0pF", lead_inductance = "0nH", capacitor_esr = 0}
"""


def wifi_with(before=(), after=()):
    file = circuit_oracle.tomllib.loads(lt.design_text(WIFI))
    return lt.edit_design(WIFI, input=[*before, *file["input"]], output=[*file["output"], *after])


def lossless(rng):
    forms = ["shunt line {}", "shunt open {}", "series line {}", "shunt line {0} + open {0}"]
    sizes = (f"{rng.choice([25, 50, 90])}ohm {rng.choice([30, 45, 90, 180])}deg" for _ in range(3))
    return [rng.choice(forms).format(size) for size in sizes][: rng.randint(1, 3)]


@pytest.mark.parametrize("seed", range(12))
def test_lossless_stubs_at_the_ports_leave_k_as_it_is(seed):
    rng, plain = random.Random(seed), lt.analyze(WIFI, PHEMT)
    found = lt.analyze(
        wifi_with(lossless(rng), lossless(rng)), PHEMT, band=2.41e9, trials=9, tolerances=TIGHT
    )
    assert found.stability.k_min == pytest.approx(plain.stability.k_min, abs=1e-6)
    assert found.stable
    assert found.trials.stable_share == 1


@pytest.mark.parametrize(
    ("behind", "lossy"),
    [(["shunt line 50ohm 90deg"], "shunt 900ohm"), (["shunt open 30ohm 45deg"], "series 1ohm")],
)
def test_a_stub_behind_a_lossy_part_cannot_lower_k(behind, lossy):
    found = lt.analyze(wifi_with(after=[*behind, lossy]), PHEMT).stability
    assert found.k_min >= lt.analyze(WIFI, PHEMT).stability.k_min


def test_an_oscillation_at_the_bottom_of_the_data_is_no_pass(tmp_path):
    design, data = lt.parse_design(OSCILLATOR), lt.read(PHEMT)
    meant = circuit_oracle.evaluate(OSCILLATOR, data, freq_hz := np.linspace(1e8, 3e9, 30_000))
    over_hz = freq_hz[(abs(meant.phase_deg) > 180).argmax()]
    assert 1.5e9 < over_hz < 2.5e9
    lt.write(data.at(np.linspace(over_hz + 1e6, 12e9, 100)), tmp_path / "cut.s2p")
    found = lt.analyze(design, tmp_path / "cut.s2p", trials=5)
    assert found.stability.ports_stable.all()
    assert not found.stability.turns_over.any()
    assert not found.passed
    assert "NOT SHOWN STABLE" in str(found)


def test_a_frequency_is_said_once():
    tank = '"shunt 2ohm + (0.00001nH | 10nF)"'
    text = f'band = "20GHz"\noutput = [{tank}]\n' + OSCILLATOR.splitlines()[-1].replace(
        "900", "inf"
    )
    shown = run("analyze", "-", CONDITIONAL, input=text, code=1).stdout
    spans = shown.split("K < 1 at ")[1].split(" GHz")[0].split(", ")
    assert len(spans) == len(set(spans))


def test_the_reported_cases(reported):
    more = reported / "more"
    stub = lt.analyze(more / "ideal_stub.toml", PHEMT)
    assert (stub.stable, round(stub.stability.k_min, 3)) == (True, 1.068)
    edge = run("analyze", more / "edge_oscillator.toml", more / "from_2GHz.s2p", code=1).stdout
    assert "starts at 168°" in edge
    for device in ("s_only.s2p", "twin.s2p"):
        found = lt.analyze(more / "amp.toml", more / device)
        figures = found.stability.k_min, found.worst["gain_db"], found.worst["return_loss_db"]
        assert figures == pytest.approx((1.181, 11.16, 2.93), abs=0.005)


def test_trials_say_where_they_fail_and_the_search_looks_at_that_row(monkeypatch):
    data = lt.read(PHEMT)
    rows_hz = np.linspace(*data.s_band_hz, 401).round()
    s = oracle.interpolated_s(data.s_freq_hz, data.s, rows_hz)
    s[201, 1, 0] *= 100  # one bad reading in a long sweep
    lineup = Lineup(WIFI, replace(data, s_freq_hz=rows_hz, s=s))
    found = trials_stable(lineup, trial_values(WIFI, TIGHT, 5, seed=0), stability(lineup))
    assert not found.stable.any()
    assert found.k_min_freq_hz == pytest.approx([rows_hz[201]] * 5, abs=rows_hz[1] - rows_hz[0])

    monkeypatch.setattr("lna_tradeoff.api.design.search.synthesise", lambda *_: Found())
    grid = lt.design(lineup.first, gain_db=12, band="2.4-2.5GHz").spec.grid
    assert np.isin(rows_hz, grid.conditions.freq_hz).all()
