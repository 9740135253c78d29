"""Rounding, verification, and the loop round them."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import lna_tradeoff as lt
from lna_tradeoff.synthesis.candidate import Candidate
from lna_tradeoff.synthesis.finishing import finish
from lna_tradeoff.synthesis.finishing.rounding import neighbours, rounded
from lna_tradeoff.synthesis.finishing.verification import verify
from lna_tradeoff.synthesis.tuning.optimiser import Optimiser
from lna_tradeoff.twoport.arrays import quiet
from tests.synthesis import l_match
from tests.synthesis.l_match import circuit, spec_for, transistor

PAD = circuit([], ["series 20ohm"])
#: A series resistor R at a matched output passes (100/(100 + R))² of the power.
PAD_GAIN_DB = 20 * np.log10(l_match.S21 * 100 / 120)


def finished(spec):
    job = finish.Job(spec, Candidate(circuit(), 1.0, True), None, seed=0)
    return finish.verified(finish.on_stock_values(job))


def test_rounding_gives_the_best_pair_of_stock_values():
    optimiser = Optimiser(circuit(), spec_for(circuit()))
    found = quiet(rounded)(optimiser, optimiser.optimise(optimiser.topology.start))
    pairs = product([12e-9, 13e-9, 15e-9, 16e-9], [1.2e-12, 1.3e-12, 1.5e-12, 1.6e-12])
    nf_db = {pair: l_match.nf_db(*pair) for pair in pairs}
    assert nf_db[tuple(found.design.values[1:])] == pytest.approx(min(nf_db.values()))
    assert found.cost == pytest.approx(min(nf_db.values()), abs=1e-4)


@pytest.mark.parametrize(
    ("value", "meant"), [(1.9, [2.2, 1.0]), (2.2, [2.2]), (0.5, [1.0]), (9.0, [4.7])]
)
def test_the_neighbours_of_a_value(value, meant):
    assert neighbours(np.array([1.0, 2.2, 4.7]), value).tolist() == meant


@pytest.mark.parametrize(("ohm", "share"), [(19.7, 0), (20, 0.5), (20.1, 0.75), (20.3, 1)])
def test_the_yield_of_a_resistor_with_a_uniform_tolerance(ohm, share):
    spec = spec_for(PAD, gain_db=20 * np.log10(l_match.S21 * 100 / (100 + ohm)) + 1e-6)
    (report,) = verify(PAD, spec, seed=0)
    assert report.stable
    assert report.within_limits == (ohm > 20)
    assert report.passing_share == pytest.approx(share, abs=0.04)
    job = finish.Job(replace(spec, yield_share=0.6), Candidate(PAD, 1.0, False), None, seed=0)
    assert finish.verified(job).meets == (share > 0.6)


def test_verification_says_where_a_circuit_is_unstable():
    device = transistor(np.where(np.isclose(l_match.FREQ_HZ, 1.8e9), 0.1, 1e-4))
    (report,) = verify(circuit(), spec_for(circuit(), device), seed=0)
    assert not report.stable
    assert report.k_min == pytest.approx(0.8)
    assert report.weak_hz[0] == pytest.approx(1.8e9)


def test_a_finished_circuit_is_on_stock_and_analyze_agrees():
    spec = spec_for(circuit(), gain_db=19)
    found = finished(spec)
    analysis = lt.analyze(found.design, spec.corners[0], gain_db=19)
    assert found.meets
    assert analysis.passed
    assert found.cost == pytest.approx(analysis.worst["nf_db"], abs=1e-4)
    assert [part.label for part in found.design.parts] in (["13 nH", "1.5 pF"], ["15 nH", "1.3 pF"])


def test_a_circuit_that_cannot_be_made_stable_is_dropped():
    spec = spec_for(circuit(), transistor(0.1))  # K is 0.8, and lossless parts cannot raise it
    assert finished(spec) is None


def test_what_verification_finds_goes_into_the_next_rounding(monkeypatch):
    seen, trial, on_stock_values = [], np.array([0, 1.0, -1.0]), finish.on_stock_values

    def recorded(job):
        seen.append((job.spec.extra_hz, job.unstable))
        return on_stock_values(job)

    def unstable(*args):
        return [r._replace(stable=False, weak_hz=[1.5e9], unstable=[trial]) for r in verify(*args)]

    monkeypatch.setattr(finish, "on_stock_values", recorded)
    monkeypatch.setattr(finish, "verify", unstable)
    assert finished(spec_for(circuit())) is None
    assert seen == [((), ()), ((1.5e9,), (trial,))]  # it stops once a retuning changes nothing
