"""The optimiser, and the model, margins, constraints, probes and grid that it stands on."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.tuning import margins
from lna_tradeoff.synthesis.tuning.constraints import Constraints, Probe, Tuning
from lna_tradeoff.synthesis.tuning.optimiser import Optimiser
from lna_tradeoff.synthesis.tuning.probes import Probes
from lna_tradeoff.synthesis.tuning.topology import Topology
from lna_tradeoff.synthesis.worst_case import worst_draw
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
    tuned = quiet(optimiser.from_new_values)(np.array([0, 1, 1], bool), np.random.default_rng(0))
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
    sweep = topology.model_at(topology.start).sweep(values, np.array([band.start]))
    assert sweep.in_band["objective"].item() == pytest.approx(l_match.nf_db(9e-9, 1e-12), abs=1e-4)
    gain_db = l_match.gain_db(9e-9, 1e-12)
    to_spare_db = sweep.in_band["gain_db"].item() / settings.GAIN_SCALE + settings.GAIN_GUARD_DB
    assert to_spare_db == pytest.approx(gain_db - 15, abs=1e-3)
    # A lossless match reflects whatever of the available gain it loses.
    reflected, most = 1 - 10 ** ((gain_db - GAIN_DB) / 10), 10**-0.5
    meant = settings.MATCH_SCALE * (most**2 - reflected) / (2 * most)
    assert sweep.in_band["return_loss_db"].item() == pytest.approx(meant, abs=2e-3)
    assert math.sinh(sweep.k.item()) == pytest.approx((1 - 0.6**2) / (2 * 8 * 1e-4), rel=1e-3)


def test_an_infinite_k_is_a_number():
    assert np.isfinite(margins.compressed(np.array([np.inf, -np.inf]))).all()
    assert margins.compressed(np.array(1.05)) < margins.k_floor(1.05) < math.asinh(1.06)


def test_the_constraints_gradients_agree_with_differences():
    design = circuit(["series 8nH", "shunt 3pF"], band="0.9-1.1GHz")
    topology = Topology(design, spec_for(design, ripple_db=1, return_loss_db=6))
    (band,), draws = topology.spec.grid.bands, np.array([[0, 0, 0], [0, 1, -1]])
    probes = [
        Probe(band.start),
        Probe(band.stop - 1),
        Probe(band.start, 1),
        Probe(band.stop - 1, 1),
    ]
    model, logs = topology.model_at(topology.start), topology.start
    problem = Constraints(topology, model, Tuning(ceiling_db=1.5), draws, probes, [Probe(3, 1)])
    found, gradients = problem.at(logs)
    for step in np.eye(3)[1:] * 1e-5:
        change = (problem.at(logs + step)[0] - problem.at(logs - step)[0]) / 2
        assert_allclose(gradients @ step, change, atol=1e-9)
    worst = dict(zip(problem.weights, problem.worst(found), strict=True))
    assert worst["allowance"] == pytest.approx(worst["objective"] - 1.5)
    assert worst["stability"] == 0


def test_a_survey_finds_a_dip_of_k_far_from_the_band_and_probes_it():
    design = circuit([f"series {HENRY * 1e9}nH", f"shunt {FARAD * 1e12}pF"])
    s12 = np.where(np.isclose(l_match.FREQ_HZ, 1.8e9), 0.1, 1e-4)
    topology = Topology(design, spec_for(design, transistor(s12)))
    probes = Probes(topology, Tuning())
    tuned = quiet(probes.survey)(topology.start)
    # With S22 = 0, K = (1 − |S11|² + |S12·S21|²)/(2·|S12·S21|), and lossless parts leave it so.
    shortfall = margins.k_floor(1.05) - math.asinh((1 - 0.36 + 0.64) / 1.6)
    problem = probes.constraints()
    worst = dict(zip(problem.weights, problem.worst(problem.at(topology.start)[0]), strict=True))
    assert not tuned.meets
    assert worst["stability"] == pytest.approx(shortfall, abs=1e-6)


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


@pytest.mark.parametrize("tail", [0.1, 0.5, 0.8])
def test_the_worst_draw_of_one_uniform_value_is_the_middle_of_its_tail(tail):
    draws = worst_draw(np.array([[2.0, 0], [0, -1]]), tail)
    standard_error = math.sqrt(1 / 3 / (tail * settings.WORST_CASE_DRAWS))
    assert_allclose([draws[0, 1], draws[1, 0]], 0, atol=3 * standard_error)
    assert_allclose(np.diag(draws), [tail - 1, 1 - tail], atol=0.02)
