"""The search's model of a board, beside boards that are laid out anew."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.amplifier.performance import Limits
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.stock import Stock
from lna_tradeoff.synthesis.tuning.topology import Topology
from tests.support import CONDITIONAL

TEXT = """band = "18-26GHz"
source_inductance = "45pH"
input = [
  "series 0.3pF",
  "series line 0.9mm 0.9mm",
  "shunt line 0.27mm 1.5mm + (open 0.67mm 1.2mm | 18ohm + supply)",
]
output = ["shunt 47ohm + line 0.2mm 2.9mm + supply", "series line 0.4mm 1.8mm", "series 0.3pF"]
parts.lead_inductance = "0.15nH"
[board]
"""


@pytest.fixture(scope="module")
def topology():
    design = lt.parse_design(TEXT)
    stock = replace(Stock.usual(design.band_hz), blank=replace(design, input=(), output=()))
    spec = Specification((lt.read(CONDITIONAL),), stock, Limits(8), 1.05, lt.Tolerances())
    found = Topology(design, spec)
    found.inductance_step = 1e-9
    return found


def test_values_and_gradients_follow_the_junctions(topology):
    grid, values = topology.spec.grid, topology.values(topology.start)
    columns = np.arange(grid.bands[0].start, grid.bands[0].stop, 5)
    model = topology.model_at(topology.start)
    found = model.with_gradients(values[None], 0 * columns, columns, 0 * columns)
    nf_db, gradients = map(np.negative, found)  # the first figure is the objective, negated

    def laid_out_anew(values):
        band = lt.Selection(freq_hz=grid.conditions.freq_hz[columns])
        design = topology.design.with_values(values)
        return lt.analyze(design, CONDITIONAL, band=band).judged.figures.nf_db

    assert_allclose(nf_db, laid_out_anew(values), atol=5e-4)
    for width in topology.places_of("width_m"):
        step = 5e-6 * (np.arange(values.size) == width)
        change = (laid_out_anew(values + step) - laid_out_anew(values - step)) / 2
        assert_allclose(gradients @ step, change, atol=0.02 * abs(change).max())


def test_a_tape_is_kept_until_the_copper_changes_its_form(topology):
    def model(place, factor):
        return topology.model_at(
            topology.start + np.log(factor) * (np.arange(topology.size) == place)
        )

    width, usual = topology.places_of("width_m")[0], model(0, 1)
    assert model(width, 0.9) is model(width + 1, 1.2) is usual
    assert model(0, 1.5) is not usual
