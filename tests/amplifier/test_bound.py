"""No circuit beats the bound that is shown, and the best ones reach it."""

import numpy as np
import pytest
from scipy.optimize import minimize

import lna_tradeoff as lt
from lna_tradeoff.tradeoff.bound import feedback_bound_db, two_stage_bound_db
from tests import oracle
from tests.nodal_oracle import Circuit
from tests.support import CONDITIONAL, HEMT, PHEMT

LOSSLESS = """[parts]
inductor_q = inf
inductor_capacitance = "0pF"
capacitor_esr = 0
lead_inductance = "0nH"
"""
MATCH = '["shunt open 50ohm {}deg", "series line 50ohm {}deg"]'
STAGE = f'[[stage]]\nsource_inductance = "20pH"\ninput = {MATCH}\n'
KINDS = {
    "stages": STAGE * 2,
    "feedback": STAGE + 'common = "line 50ohm {}deg"\nfeedback = "line 400ohm {}deg + 0.02pF"\n',
}
CHART = np.outer(np.linspace(0, 0.999, 700), np.exp(2j * np.pi * np.arange(1440) / 1440)).ravel()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("path", [HEMT, CONDITIONAL])
def test_a_search_of_lossless_circuits_cannot_beat_it(kind, path):
    data, rng = lt.read(path), np.random.default_rng(0)

    def text(angles):
        sizes = (f"{angle % 179 + 0.5:.6f}" for angle in angles)
        return f'band = "20GHz"\n{KINDS[kind].format(*sizes)}{LOSSLESS}'

    def nf_db(angles):
        return Circuit(text(angles), [data], np.array([20e9])).figures().nf_db[0]

    for start in sorted(rng.uniform(0, 180, (60, 4)), key=nf_db)[:2]:
        best = minimize(nf_db, start, method="Nelder-Mead", options={"maxfev": 150})
        found = lt.analyze(lt.parse_design(text(best.x)), data)
        assert found.bound_kind == kind
        assert 0 <= found.bound_nf_db <= best.fun + 1e-9


@pytest.mark.parametrize(("path", "freq_hz"), [(HEMT, 20e9), (CONDITIONAL, 22e9), (PHEMT, 1e9)])
@pytest.mark.parametrize("second_fmin", [1.0, 1.3, 8.0])
def test_two_stages_is_the_least_over_the_whole_chart(path, freq_hz, second_fmin):
    device = lt.read(path).at([freq_hz])
    with np.errstate(invalid="ignore"):  # no gain is given for an unstable source
        after = np.nan_to_num((second_fmin - 1) / 10 ** (oracle.gain_db(device, CHART) / 10))
    least_db = oracle.db(10 ** (oracle.nf_db(device, CHART) / 10) + after).min()
    assert 0 <= least_db - two_stage_bound_db(device, np.array([second_fmin]))[0] < 2e-3


@pytest.mark.parametrize(("path", "freq_hz"), [(HEMT, 20e9), (CONDITIONAL, 22e9), (PHEMT, 1e9)])
def test_feedback_has_the_least_noise_measure_over_the_whole_chart(path, freq_hz):
    d = lt.read(path).at([freq_hz])
    # The inverse of the exchangeable gain, which is negative for an unstable source.
    loss = abs(1 - d.s11 * CHART) ** 2 * (1 - abs(oracle.gamma_out(d, CHART)) ** 2)
    loss /= abs(d.s21) ** 2 * (1 - abs(CHART) ** 2)
    measure = ((10 ** (oracle.nf_db(d, CHART) / 10) - 1) / (1 - loss))[loss < 1].min()
    found = [feedback_bound_db([d], np.array([gain_db]))[0] for gain_db in (10, -3)]
    assert found == pytest.approx([oracle.db(1 + 0.9 * measure), 0], abs=2e-4)


def test_the_quieter_transistor_bounds_feedback_wherever_it_stands():
    design = lt.parse_design(f'band = "20GHz"\n[[stage]]\ncommon = "1ohm"\n[[stage]]\n{LOSSLESS}')
    bounds = [
        lt.analyze(design, first, second=second, gain_db=3).bound_nf_db
        for first, second in ((HEMT, CONDITIONAL), (CONDITIONAL, CONDITIONAL), (HEMT, HEMT))
    ]
    assert bounds[0] == pytest.approx(bounds[1])
    assert bounds[1] < bounds[2]
