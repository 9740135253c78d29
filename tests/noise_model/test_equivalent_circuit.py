"""The equivalent circuit agrees with ngspice, and with Pospieszalski's closed forms."""

import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lna_tradeoff.noise_model.elements import ELEMENTS, NAMES, values_of
from lna_tradeoff.noise_model.equivalent_circuit import s_parameters, simulate
from tests import oracle
from tests.twoport.test_ngspice import measure

T0 = 290.0
THERMAL_VOLTS = 1.380649e-23 * T0 / 1.602176634e-19


def simulated(values, freq_hz):
    return simulate(values_of(np.log([values[name] for name in NAMES])), np.array(freq_hz, ndmin=1))


def netlist(v, freq_hz):
    """The circuit in SPICE. Each noise current is that of a resistor, copied by a current source.

    A voltage-controlled current source across its own terminals is a resistor with no noise. The
    delay of gm is a matched line, driven from twice the voltage on Cgs through such a resistor.
    """
    skin = (freq_hz / 10e9) ** 0.5
    input_amps = THERMAL_VOLTS / v["Rpi"] + v["Ig"]
    return f"""
Tin in 0 a1 0 z0=50 td={v["T1"]}
R1 a1 a2 {v["R1"] * skin}
L1 a2 a3 {v["L1"]}
C1 a3 0 {v["C1"]}
Lg a3 a4 {v["Lg"]}
Rg a4 g {v["Rg"]}
Cgs g c {v["Cgs"]}
Ri c s {v["Ri"]}
Gpi g s g s {1 / v["Rpi"]}
Cgd g d {v["Cgd"]}
Ecopy e 0 g c 1
Tau e 0 late 0 z0=50 td={v["tau"]}
Gend late 0 late 0 0.02
Gm d s late 0 {v["gm"]}
Gds d s d s {1 / v["Rds"]}
Cds d s {v["Cds"]}
Rdrain nd 0 {1 / (v["gamma"] * v["gm"])}
Vdrain nd 0 0
Fdrain d s Vdrain 1
Rshot ng 0 {2 * THERMAL_VOLTS / input_amps}
Vshot ng 0 0
Fshot g s Vshot 1
Rs s s2 {v["Rs"]}
Ls s2 0 {v["Ls"]}
Cacross a4 d {v["Cx"]}
Rd d b4 {v["Rd"]}
Ld b4 b3 {v["Ld"]}
C2 b3 0 {v["C2"]}
C12 a3 b3 {v["C12"]}
L2 b3 b2 {v["L2"]}
R2 b2 b1 {v["R2"] * skin}
Tout b1 0 out 0 z0=50 td={v["T2"]}
"""


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
@pytest.mark.parametrize("kind", ["fet", "bipolar"])
@pytest.mark.parametrize("freq_hz", [2e9, 24e9])
def test_the_whole_circuit_agrees_with_ngspice(tmp_path, kind, freq_hz):
    scatter = np.random.default_rng(30).uniform(0.7, 1.4, len(ELEMENTS))
    values = {
        each.name: getattr(each, kind) * by for each, by in zip(ELEMENTS, scatter, strict=True)
    }
    theirs, _ = measure(tmp_path, netlist(values, freq_hz), freq_hz)
    ours = simulated(values, freq_hz)
    assert_allclose(oracle.s_matrices(ours), oracle.s_matrices(theirs), atol=1e-5)
    assert_allclose(ours.nf_min_db, theirs.nf_min_db, atol=1e-3, rtol=0)
    assert_allclose(ours.gamma_opt, theirs.gamma_opt, atol=1e-3, rtol=0)
    assert_allclose(ours.rn, theirs.rn, rtol=1e-3)


@pytest.mark.parametrize("t_drain", [600.0, 5500.0])
def test_the_bare_chip_has_pospieszalskis_noise_parameters(t_drain):
    cgs, ri, gm, gds, freq_hz = 0.28e-12, 2.5, 0.057, 1 / 400, np.array([1e9, 8.5e9, 40e9])
    values = dict.fromkeys(NAMES, 1e-30) | {"Rpi": 1e30, "Cds": 60e-15, "tau": 0.5e-12}
    values |= {"Cgs": cgs, "Ri": ri, "gm": gm, "Rds": 1 / gds, "gamma": t_drain / T0 * gds / gm}
    ratio = freq_hz / (gm / (2 * np.pi * cgs))  # f/fT
    drain = ri * gds * t_drain
    t_min = 2 * ratio * np.sqrt(drain * T0 + (ratio * drain) ** 2) + 2 * ratio**2 * drain
    r_opt = np.sqrt(ri * T0 / (gds * t_drain) / ratio**2 + ri**2)
    z_opt = r_opt + 1j / (2 * np.pi * freq_hz * cgs)
    g_n = ratio**2 * gds * t_drain / T0
    ours = simulated(values, freq_hz)
    assert_allclose(ours.nf_min_db, oracle.db(1 + t_min / T0), rtol=1e-6)
    assert_allclose(ours.gamma_opt, (z_opt - 50) / (z_opt + 50), rtol=1e-6)
    assert_allclose(ours.rn * 50, g_n * abs(z_opt) ** 2, rtol=1e-6)


def test_many_circuits_at_once_are_each_simulated_as_if_alone():
    typical = np.log([each.fet for each in ELEMENTS])
    circuits = typical + np.random.default_rng(1).normal(0, 0.3, (3, typical.size))
    freq_hz = np.array([2e9, 10e9, 26e9])
    together = simulate(values_of(circuits), freq_hz)
    for at, circuit in enumerate(circuits):
        alone = simulate(values_of(circuit), freq_hz)
        assert_allclose(together.gamma_opt[at], alone.gamma_opt)
        assert_allclose(s_parameters(values_of(circuits), freq_hz)[at], oracle.s_matrices(alone))
