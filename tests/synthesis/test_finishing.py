"""Design centring, rounding, verification, and the loop round them."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import lna_tradeoff as lt
from lna_tradeoff.synthesis.candidate import Candidate
from lna_tradeoff.synthesis.centring import ceiling_db, yield_cost_db
from lna_tradeoff.synthesis.finishing import finish
from lna_tradeoff.synthesis.finishing.rounding import neighbours, rounded
from lna_tradeoff.synthesis.finishing.verification import has_yield, verify
from lna_tradeoff.synthesis.tuning.constraints import Tuning
from lna_tradeoff.synthesis.tuning.optimiser import Optimiser
from lna_tradeoff.twoport.arrays import quiet
from tests.synthesis import l_match
from tests.synthesis.l_match import circuit, spec_for, transistor

PAD = circuit([], ["series 20ohm"])
#: A series resistor R at a matched output passes (100/(100 + R))² of the power.
PAD_GAIN_DB = 20 * np.log10(l_match.S21 * 100 / 120)


def test_rounding_gives_the_best_pair_of_stock_values():
    found = quiet(rounded)(Optimiser(circuit(), spec_for(circuit())))
    pairs = product([12e-9, 13e-9, 15e-9, 16e-9], [1.2e-12, 1.3e-12, 1.5e-12, 1.6e-12])
    nf_db = {pair: l_match.nf_db(*pair) for pair in pairs}
    assert nf_db[tuple(found.design.values[1:])] == pytest.approx(min(nf_db.values()))
    assert found.cost == pytest.approx(min(nf_db.values()), abs=1e-4)


@pytest.mark.parametrize(
    ("value", "meant"), [(1.9, [2.2, 1.0]), (2.2, [2.2]), (0.5, [1.0]), (9.0, [4.7])]
)
def test_the_neighbours_of_a_value(value, meant):
    assert neighbours(np.array([1.0, 2.2, 4.7]), value).tolist() == meant


def test_the_ceiling_of_centring():
    spec, best = spec_for(circuit()), Candidate(circuit(), 1.0, True)
    assert 1.015 < ceiling_db(spec, best) <= 1.02
    assert 1.0 < ceiling_db(spec_for(circuit(), nf_db=1.01), best) <= 1.005
    assert ceiling_db(replace(spec, yield_share=0.0), best) is None
    assert ceiling_db(spec, replace(best, meets=False)) is None
    assert [yield_cost_db(spec, share) for share in (1, 0.9, 0.4)] == pytest.approx([0, 0, 0.02])


@pytest.mark.parametrize("ceiling", [1.003, 1.3])
def test_centring_moves_off_the_limit_as_far_as_its_ceiling_allows(ceiling):
    """With S11 = 0.3 the most gain is away from Γopt, so a gain limit costs noise."""
    device = transistor()
    device.s[:, 0, 0] = 0.3
    spec = spec_for(circuit(), device, gain_db=17.9)

    def optimum(tuning):
        optimiser = Optimiser(circuit(), spec, tuning)
        found = optimiser.candidate(quiet(optimiser.optimise)(optimiser.topology.start))
        return found.cost, verify(found.design, spec, seed=0)[0].passing_share

    plain_db, plain_yield = optimum(Tuning())
    centred_db, centred_yield = optimum(Tuning(ceiling_db=plain_db * ceiling))
    assert plain_yield == pytest.approx(0.5, abs=0.1)
    assert plain_db < centred_db <= plain_db * ceiling + 1e-4
    assert centred_yield > (0.9 if ceiling > 1.1 else plain_yield + 0.05)


@pytest.mark.parametrize(("ohm", "share"), [(19.7, 0), (20, 0.5), (20.1, 0.75), (20.3, 1)])
def test_the_yield_of_a_resistor_with_a_uniform_tolerance(ohm, share):
    spec = spec_for(PAD, gain_db=20 * np.log10(l_match.S21 * 100 / (100 + ohm)) + 1e-6)
    (report,) = verify(PAD, spec, seed=0)
    assert report.stable
    assert report.within_limits == (ohm > 20)
    assert report.passing_share == pytest.approx(share, abs=0.04)
    assert has_yield(report, replace(spec, yield_share=0.6)) == (share > 0.6)


def test_verification_says_where_a_circuit_is_unstable():
    device = transistor(np.where(np.isclose(l_match.FREQ_HZ, 1.8e9), 0.1, 1e-4))
    (report,) = verify(circuit(), spec_for(circuit(), device), seed=0)
    assert not report.stable
    assert report.k_min == pytest.approx(0.8)
    assert report.weak_hz[0] == pytest.approx(1.8e9)


def test_a_finished_circuit_is_on_stock_and_analyze_agrees():
    spec = spec_for(circuit(), gain_db=19)
    found = finish.finished(finish.Job(spec, Candidate(circuit(), 1.0, True), None, seed=0))
    analysis = lt.analyze(found.design, spec.corners[0], gain_db=19)
    assert found.meets
    assert analysis.passed
    assert found.cost == pytest.approx(analysis.worst["nf_db"], abs=1e-4)
    assert [part.label for part in found.design.parts] in (["13 nH", "1.5 pF"], ["15 nH", "1.3 pF"])


def test_a_circuit_that_cannot_be_made_stable_is_dropped():
    spec = spec_for(circuit(), transistor(0.1))  # K is 0.8, and lossless parts cannot raise it
    assert finish.finished(finish.Job(spec, Candidate(circuit(), 1.0, False), None, seed=0)) is None


def test_what_verification_finds_goes_into_the_next_rounding(monkeypatch):
    seen, draw = [], np.array([0, 1.0, -1.0])

    def optimiser(design, spec, tuning):
        seen.append((spec.extra_hz, tuning.unstable_draws))
        return Optimiser(design, spec, tuning)

    def unstable(*args):
        return [
            r._replace(stable=False, weak_hz=[1.5e9], unstable_draws=[draw]) for r in verify(*args)
        ]

    monkeypatch.setattr(finish, "Optimiser", optimiser)
    monkeypatch.setattr(finish, "verify", unstable)
    job = finish.Job(spec_for(circuit()), Candidate(circuit(), 1.0, True), None, seed=0)
    assert finish.finished(job) is None
    assert seen == [((), ()), ((1.5e9,), (draw,))]  # it stops once a retuning changes nothing
