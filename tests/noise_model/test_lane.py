"""Noise parameters from noise figures that were measured with several sources."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lna_tradeoff.noise_model import lane
from tests import oracle

SOURCES = np.r_[0, oracle.polar(0.5, np.array([10, 100, 190, 280])), oracle.polar(0.25, 45)]


def test_exact_readings_give_back_the_noise_parameters():
    for device in oracle.each(oracle.random_devices(30, 50)):
        found = lane.solve(SOURCES, oracle.nf_db(device, SOURCES))
        assert_allclose(found[:3], np.r_[device.nf_min_db, device.gamma_opt, device.rn], atol=1e-9)
        assert found.misfit_db < 1e-9


def test_the_misfit_shows_a_wrong_reading():
    nf_db = oracle.nf_db(oracle.device(0, 2, 0, 0, rn=1), SOURCES)
    assert lane.solve(SOURCES, nf_db + 0.5 * (SOURCES == 0)).misfit_db > 0.1


def test_readings_that_are_worst_in_the_middle_have_no_solution():
    assert lane.solve(SOURCES, 3 - 8 * abs(SOURCES) ** 2) is None


@pytest.mark.parametrize(
    ("sources", "enough"),
    [
        (SOURCES[:5], True),
        (SOURCES[:4], False),
        (np.tile(SOURCES[:4], 2), False),
        (0.1 + oracle.polar(0.4, np.arange(0, 360, 45)), False),
        (0.1j + np.linspace(-0.6, 0.6, 7), False),
        (SOURCES / 20, False),
    ],
    ids=["five", "four", "four twice", "on a circle", "on a line", "close together"],
)
def test_which_sources_determine_the_noise_parameters(sources, enough):
    assert lane.well_spread(sources) is enough
