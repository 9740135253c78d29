"""The optimiser, and the model, margins, problem and grid that it stands on."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.tuning import margins
from lna_tradeoff.synthesis.tuning.aim import Aim
from lna_tradeoff.synthesis.tuning.optimiser import Optimiser
from lna_tradeoff.synthesis.tuning.problem import Problem
from lna_tradeoff.synthesis.tuning.topology import Topology
from lna_tradeoff.twoport.arrays import quiet
from tests.synthesis import l_match
from tests.synthesis.l_match import FARAD, GAIN_DB, HENRY, circuit, spec_for, transistor


@quiet
def optimum(design, spec, free=None):
    optimiser = Optimiser(design, spec)
    return optimiser.candidate(optimiser.optimise(optimiser.topology.start, free))


def test_it_finds_the_l_match():
    found = optimum(circuit(), spec_for(circuit()))
    assert found.meets
    assert found.cost == pytest.approx(l_match.NF_MIN_DB, abs=2e-4)
    assert_allclose(found.design.values[1:], [HENRY, FARAD], rtol=0.01)


def test_it_finds_the_l_match_from_random_values():
    optimiser = Optimiser(circuit(["series 100nH", "shunt 0.3pF"]), spec_for(circuit()))
    start = optimiser.best_start(np.array([0, 1, 1], bool), np.random.default_rng(0))
    tuned = quiet(optimiser.optimise)(start)
    assert_allclose(optimiser.topology.values(tuned.logs)[1:], [HENRY, FARAD], rtol=0.01)


def test_with_a_noise_limit_alone_it_finds_the_most_gain():
    found = optimum(circuit(), spec_for(circuit(), gain_db=None, nf_db=2))
    assert -found.cost / settings.GAIN_WORTH == pytest.approx(GAIN_DB, abs=0.01)


def test_a_value_that_is_not_free_stays():
    found = optimum(circuit(), spec_for(circuit(), gain_db=5), np.array([False, True, False]))
    _, henry, farad = found.design.values
    assert farad == pytest.approx(3e-12)
    assert found.cost == pytest.approx(
        l_match.nf_db(np.linspace(1, 30, 999) / 1e9, farad).min(), 1e-4
    )
    assert found.cost == pytest.approx(l_match.nf_db(henry, farad), 1e-4)


def test_a_gain_that_is_out_of_reach_is_missed_by_as_little_as_can_be():
    found = optimum(circuit(), spec_for(circuit(), gain_db=GAIN_DB + 1))
    assert not found.meets
    assert l_match.gain_db(*found.design.values[1:]) == pytest.approx(GAIN_DB, abs=0.005)


def test_the_model_and_its_margins_are_the_textbook_figures():
    topology = Topology(circuit(), spec_for(circuit(), return_loss_db=10))
    (band,), values = topology.spec.grid.bands, np.array([[0, 9e-9, 1e-12]])
    model = topology.model_at(topology.start)
    found = {
        k: x.item() for k, x in model.sweep([*model.index], values, np.array([band.start])).items()
    }
    assert -found["objective"] == pytest.approx(l_match.nf_db(9e-9, 1e-12), abs=1e-4)
    gain_db = l_match.gain_db(9e-9, 1e-12)
    assert found["gain"] / settings.GAIN_SCALE == pytest.approx(gain_db, abs=1e-3)
    # A lossless match reflects whatever of the available gain it loses.
    reflected, most = 1 - 10 ** ((gain_db - GAIN_DB) / 10), 10**-0.5
    meant = settings.MATCH_SCALE * (most**2 - reflected) / (2 * most)
    assert found["return_loss_db"] == pytest.approx(meant, abs=2e-3)
    assert math.sinh(found["k"]) == pytest.approx((1 - 0.6**2) / (2 * 8 * 1e-4), rel=1e-3)


def test_an_infinite_k_is_a_number():
    assert np.isfinite(margins.compressed(np.array([np.inf, -np.inf]))).all()
    assert margins.compressed(np.array(1.05)) < margins.k_floor(1.05) < math.asinh(1.06)


def test_the_problems_gradients_agree_with_differences():
    design = circuit(["series 12nH", "shunt 1.6pF"], band="0.9-1.1GHz")
    stopbands = (lt.Stopband(1.6e9, 1.8e9, 16),)
    spec = spec_for(design, ripple_db=0.75, return_loss_db=6, stopbands=stopbands)
    problem = Problem(topology := Topology(design, spec), Aim(0.9, 1.5, 64))
    _, here = quiet(problem.sweep)(logs := topology.start)
    for step in np.eye(3)[1:] * 1e-6:
        change = (problem.at(logs + step).values - problem.at(logs - step).values) / 2
        is_exact = (
            here.terms != margins.YIELD
        )  # the yield's leaves out the trials that hardly count
        assert_allclose((here.gradients @ step)[is_exact], change[is_exact], atol=1e-10)
        assert_allclose((here.gradients @ step)[~is_exact], change[~is_exact], rtol=0.1)
    worst = here.worst()
    assert worst[margins.CEILING] == pytest.approx(max(worst[margins.OBJECTIVE] - 1.5, 0))
    assert worst[margins.STABILITY] == 0


def test_a_sweep_finds_a_dip_of_k_far_from_the_band_and_probes_it():
    design = circuit([f"series {HENRY * 1e9}nH", f"shunt {FARAD * 1e12}pF"])
    s12 = np.where(np.isclose(l_match.FREQ_HZ, 1.8e9), 0.1, 1e-4)
    topology = Topology(design, spec_for(design, transistor(s12)))
    tuned, here = quiet(Problem(topology).sweep)(topology.start)
    # With S22 = 0, K = (1 − |S11|² + |S12·S21|²)/(2·|S12·S21|), and lossless parts leave it so.
    shortfall = margins.k_floor(1.05) - math.asinh((1 - 0.36 + 0.64) / 1.6)
    assert not tuned.meets
    assert here.worst()[margins.STABILITY] == pytest.approx(shortfall, abs=1e-6)


def test_a_stopband_is_met_at_the_least_cost_in_noise():
    """The L section is a low-pass filter, so a stopband above the band detunes it."""
    found = optimum(circuit(), spec_for(circuit(), stopbands=(lt.Stopband(2e9, 2e9, 9),)))
    henry, farad = np.meshgrid(np.linspace(10e-9, 25e-9, 700), np.linspace(1e-12, 3e-12, 700))
    is_allowed = l_match.gain_db(2 * henry, 2 * farad) <= 9  # as at twice the frequency
    assert found.meets
    assert found.cost == pytest.approx(l_match.nf_db(henry, farad)[is_allowed].min(), abs=0.003)
    assert found.cost > l_match.NF_MIN_DB + 0.01


def test_the_grid_spans_the_data_and_the_band_of_each_corner():
    spec = spec_for(circuit(band="0.9-1.1GHz"))
    grid = replace(spec, corners=spec.corners * 2, extra_hz=(1.012e9, 1.777e9)).grid
    assert len(grid.bands) == len(grid.stability_spans) == 2
    for spans, ends, extra in (
        (grid.bands, (0.9, 1.1), 1.012e9),
        (grid.stability_spans, (0.5, 2), 1.777e9),
    ):
        for span in spans:
            freq_hz = grid.conditions.freq_hz[span]
            assert (freq_hz[0] / 1e9, freq_hz[-1] / 1e9) == pytest.approx(ends)
            assert extra in freq_hz
