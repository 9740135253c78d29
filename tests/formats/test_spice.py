"""ngspice runs our own netlist round a FET's equivalent circuit, and agrees with `analyze`."""

import io
from pathlib import Path

import numpy as np
import pytest

import lna_tradeoff as lt
from tests import oracle
from tests.support import STORED
from tests.twoport import test_ngspice as spice

pytestmark = spice.pytestmark

LUMPED = """band = "3.9-4.1GHz"
source_inductance = "0.3nH"
input = ["series 1.8pF", "shunt 8.2nH + (10pF | 51ohm + supply)", "series 3.3nH"]
output = ["series 110ohm | 1.5nH", "shunt 3.9nH + 20ohm + supply", "series 1pF", "shunt 0.3pF"]
"""
AROUND = "X1 in gate vg lna_input\nX2 drain out vd lna_output\nX3 source lna_source\n"


@pytest.mark.parametrize("text", [LUMPED, Path(STORED).read_text()], ids=["lumped", "lines"])
def test_gain_and_noise_at_the_bands_centre(tmp_path, text):
    design = lt.read_design(io.StringIO(text))
    freq_hz = design.centre_hz
    bare, _ = spice.measure(tmp_path, spice.BARE, freq_hz)
    ours = lt.analyze(design, bare, band=freq_hz).worst
    lt.write(design, tmp_path / "amp.cir")
    circuit = f".include amp.cir\n{AROUND}{spice.FET}"

    s11, s21, _, s22 = spice.s_parameters(tmp_path, circuit, freq_hz)
    # A load that adds no noise, as the definition of noise figure has it.
    factor = spice.noise_factor(tmp_path, circuit + "Gload out 0 out 0 0.02\n", freq_hz, 50 + 0j)
    theirs = oracle.db(np.array([abs(s21) ** 2, factor, abs(s11) ** -2, abs(s22) ** -2]))
    assert list(ours.values())[:4] == pytest.approx(theirs, abs=1e-3)
