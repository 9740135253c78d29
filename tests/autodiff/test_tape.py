"""The tape gives NumPy's values, and slopes that differences confirm."""

import os
import random
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.elements import Models
from lna_tradeoff.amplifier.network.evaluator import Conditions, assembled
from lna_tradeoff.autodiff.tape import Recorder
from lna_tradeoff.board.models.microstrip import Microstrip
from tests import nodal_oracle
from tests.support import CONDITIONAL, HEMT, PHEMT, SAMPLES, process

FREQ_HZ = np.linspace(18e9, 26e9, 70)  # more than the kernel takes at once


def recorded(design):
    def figures(amplifier):
        found = amplifier.gain(), amplifier.noise_factor(), amplifier.k()
        return [*found, amplifier.s11().real, (amplifier.s22() * 1j).real]

    recorder, widths_m = Recorder(design.values.size), np.array([0.1e-3, 1.1e-3])
    conditions = Conditions.of(Lineup(design, lt.read(HEMT)), FREQ_HZ, widths_m)
    return recorder.tape(figures(assembled(design, conditions, recorder.variables)))


@pytest.mark.parametrize("seed", range(8))
def test_slopes_agree_with_differences_of_nodal_analysis(seed):
    design = lt.parse_design(nodal_oracle.random_design(random.Random(seed), stages=1 + seed % 2))
    columns = np.arange(FREQ_HZ.size)
    tape, values = recorded(design), design.values[None]
    each = (tape.with_gradients(values, 0 * columns, columns, 0 * columns + at) for at in range(5))
    found, slopes = map(np.array, zip(*each, strict=True))

    def meant(values):
        text = lt.design_text(design.with_values(values))
        circuit = nodal_oracle.Circuit(text, [lt.read(HEMT)], FREQ_HZ)
        figures, s = circuit.figures(), circuit.scattering(circuit.ports)[0]
        ratios = 10 ** (np.array([figures.gain_db, figures.nf_db]) / 10)
        return np.array([*ratios, figures.k, s[:, 0, 0].real, -s[:, 1, 1].imag])

    size = abs(meant(design.values)).max(axis=1, keepdims=True)
    assert_allclose(found / size, meant(design.values) / size, atol=5e-4)  # the fit of Z0 to width
    for step in np.random.default_rng(seed).normal(size=(3, design.values.size)) * design.values:
        change = (meant(design.values + 1e-6 * step) - meant(design.values - 1e-6 * step)) / 2e-6
        scale = abs(change).max(axis=1, keepdims=True)
        assert_allclose(slopes @ step / scale, change / scale, atol=2e-3)


def test_constant_copper_is_joined_into_stretches_that_respond_alike():
    design = lt.read_design(SAMPLES / "k_band_board.toml")
    exact = Conditions.of(Lineup(design, lt.read(CONDITIONAL)), FREQ_HZ)
    lines = Microstrip(design.substrate, FREQ_HZ, for_search=True)
    in_search = exact._replace(models=Models(design.parasitics, lines))
    piecewise, joined = assembled(design, exact), assembled(design, in_search)
    assert len(joined.rungs) < len(piecewise.rungs)
    assert_allclose(joined.s21(), piecewise.s21(), rtol=1e-9)


def test_only_builds_load_the_compiler():
    def loads(*args):
        return b" numba" in process(*args, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr

    assert not loads("min-noise", "--gain=9", CONDITIONAL)
    assert not loads("analyze", SAMPLES / "wifi.toml", PHEMT, "--netlist", os.devnull)
    assert loads("analyze", SAMPLES / "wifi.toml", PHEMT, "--trials=2")


def test_its_first_use_says_why_it_waits(tmp_path):
    command = [sys.executable, "-m", "lna_tradeoff", "analyze", SAMPLES / "wifi.toml", PHEMT]
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_OPT": "0"}
    first, second = (
        subprocess.run([*command, "--trials=9"], env=env, capture_output=True) for _ in range(2)
    )
    assert (first.stderr.count(b"Note: compiling"), second.stderr) == (1, b"")
    assert first.stdout == second.stdout != b""
