"""The fixed trials, the smoothed yield, and the aim for it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.synthesis.candidate import Candidate
from lna_tradeoff.synthesis.finishing.verification import verify
from lna_tradeoff.synthesis.tuning import margins
from lna_tradeoff.synthesis.tuning.aim import Aim, aim_of
from lna_tradeoff.synthesis.tuning.optimiser import Optimiser
from lna_tradeoff.synthesis.tuning.topology import Topology
from lna_tradeoff.synthesis.tuning.trials import SmoothYield, fixed_trials, worst_trials
from lna_tradeoff.twoport.arrays import quiet
from tests.synthesis import l_match
from tests.synthesis.l_match import circuit, spec_for, transistor


def test_few_trials_give_a_linear_figure_its_true_mean_and_spread():
    trials, slopes = fixed_trials(64, 30), np.random.default_rng(0).normal(size=(30, 50))
    assert abs(trials).max() < 1
    assert_allclose((trials @ slopes).mean(axis=0), 0, atol=1e-12)
    assert_allclose((trials @ slopes).std(axis=0), np.sqrt((slopes**2).sum(axis=0) / 3), rtol=0.1)


@pytest.mark.parametrize("tail", [0.1, 0.5, 0.8])
def test_the_worst_trial_for_one_uniform_value_is_the_middle_of_its_tail(tail):
    worst = worst_trials(np.array([[2.0, 0], [0, -1]]), tail)
    assert_allclose([worst[0, 1], worst[1, 0]], 0, atol=3 * math.sqrt(1 / 3 / (tail * 1024)))
    assert_allclose(np.diag(worst), [tail - 1, 1 - tail], atol=0.02)


@pytest.mark.parametrize(("ohm", "share"), [(19.9, 0.25), (20, 0.5), (20.1, 0.75)])
def test_the_smoothed_yield_of_a_resistor_with_a_uniform_tolerance(ohm, share):
    pad = circuit([], ["series 20ohm"])
    spec = spec_for(pad, gain_db=20 * np.log10(l_match.S21 * 100 / (100 + ohm)) - 0.0024)
    topology = Topology(pad, spec)
    limits = [each for each in margins.requirements(spec, False) if each.counts_for_yield]
    odds, gradient = SmoothYield(topology, limits, 256).at(
        topology.model_at(topology.start), topology.start
    )
    assert 1 / (1 + math.exp(-odds)) == pytest.approx(share, abs=0.01)
    # 1% more resistance takes away half of the trials.
    assert share * (1 - share) * gradient[1] * 0.01 == pytest.approx(-0.5, rel=0.05)


def test_what_the_yield_may_cost():
    spec, best = spec_for(circuit()), Candidate(circuit(), 1.0, True, objective_db=1.0)
    board = replace(spec.stock, blank=lt.edit_design(spec.stock.blank, layout=True))

    def ceiling_db(spec):
        return aim_of(spec, best, 8).ceiling_db

    assert 1.015 < ceiling_db(spec) <= 1.02
    assert 1.12 < ceiling_db(replace(spec, stock=board)) <= 1.15
    assert 1.0 < ceiling_db(spec_for(circuit(), nf_db=1.01)) < 1.01
    assert ceiling_db(replace(spec, yield_share=0.5)) == math.inf
    assert aim_of(replace(spec, yield_share=0.0), best, 8) is None
    assert aim_of(spec, replace(best, meets=False), 8) is None
    assert aim_of(spec_for(circuit(), nf_db=0.99), best, 8) is None


@pytest.mark.parametrize("ceiling", [1.03, 1.3])
def test_tuning_moves_off_the_limit_as_far_as_its_aim_and_its_ceiling_allow(ceiling):
    """With S11 = 0.3 the most gain is away from Γopt, so a gain limit costs noise.

    With such wide tolerances, a yield of 90% costs about 0.09 dB.
    """
    device = transistor()
    device.s[:, 0, 0] = 0.3
    wide = lt.Tolerances(inductor=lt.Tolerance(0.3), capacitor=lt.Tolerance(0.3))
    spec = replace(spec_for(circuit(), device, gain_db=18.2), tolerances=wide)

    def optimum(aim):
        optimiser = Optimiser(circuit(), spec, aim, insists=True)
        found = optimiser.candidate(quiet(optimiser.optimise)(optimiser.topology.start))
        return found.objective_db, verify(found.design, spec, seed=0)[0].passing_share

    plain_db, plain_yield = optimum(None)
    tuned_db, tuned_yield = optimum(Aim(0.9, plain_db * ceiling, 256))
    assert plain_yield == pytest.approx(0.5, abs=0.1)
    assert plain_db < tuned_db <= plain_db * ceiling + 1e-4
    assert plain_yield + 0.05 < tuned_yield < 0.95
    assert (tuned_yield > 0.88) == (ceiling > 1.1)
