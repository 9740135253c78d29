"""An outside simulator agrees with the embedding.

Noise comes from `.noise` runs, since in ngspice 39 the noise parameters of `sp` disagree with them.
"""

import re
import shutil
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lna_tradeoff as lt
from tests import oracle

pytestmark = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")

SOURCES_OHM = np.array([50, 15, 30 + 40j, 60 - 35j])
FET = """
Lg gate g1 100p
Rg g1 g2 1.5
Cgs g2 g3 160f
Ri g3 s1 2.5
Cgd g2 d1 20f
Gm d1 s1 g2 g3 0.05
Rds d1 s1 180 temp=1200
Cds d1 s1 45f
Rs s1 source 1.2
Rd d1 drain 3
"""
BARE = FET + "V1 in gate 0\nV2 drain out 0\nV3 source 0 0\n"
LOADED = FET + "Ls source 0 40p\nR1 in gate 5\nR2 in 0 2k\nR3 drain out 10\nR4 out 0 200\n"
STAGE = lt.Stage(40e-12, 5, 2000, 10, 200)


def simulate(folder, circuit, analysis, vectors):
    """Return the printed vectors. The circuit is at 290 K, and not at ngspice's 27 °C."""
    prints = "".join(f"print {vector}\n" for vector in vectors)
    control = f".control\nset numdgt=12\n{analysis}\n{prints}.endc\n"
    deck = f"lna\n{circuit}.options temp=16.85\n{control}.end\n"
    (folder / "deck.cir").write_text(deck)
    done = subprocess.run(["ngspice", "-b", "deck.cir"], cwd=folder, capture_output=True, text=True)
    found = re.findall(r"^\S+ = ([-+.e\d]+)(?:,\s*([-+.e\d]+))?$", done.stdout, re.M)
    assert len(found) == len(vectors), done.stdout + done.stderr
    return [complex(float(real), float(imag or 0)) for real, imag in found]


def s_parameters(folder, circuit, freq_hz):
    ports = "Vp1 in 0 dc 0 ac 1 portnum 1 z0 50\nVp2 out 0 dc 0 ac 0 portnum 2 z0 50\n"
    vectors = [f"s_{n}[0]" for n in ("1_1", "2_1", "1_2", "2_2")]
    return simulate(folder, circuit + ports, f"sp lin 3 {freq_hz} {2 * freq_hz}", vectors)


def noise_factor(folder, circuit, freq_hz, z):
    omega = 2 * np.pi * freq_hz
    reactance = f"Cx x in {-1 / (omega * z.imag)}" if z.imag < 0 else f"Lx x in {z.imag / omega}"
    source = f"Vs v 0 dc 0 ac 1\nRx v x {z.real}\n{reactance}\nRdc in 0 1e12\n"
    analysis = f"noise v(out) Vs lin 3 {freq_hz} {2 * freq_hz}\nsetplot noise1"
    (density,) = simulate(folder, circuit + source, analysis, ["inoise_spectrum[0]"])
    return density.real**2 / (4 * 1.380649e-23 * 290 * z.real)


def measure(folder, circuit, freq_hz):
    """Return the simulated device, with noise parameters fitted to four sources, and their F."""
    factors = np.array([noise_factor(folder, circuit, freq_hz, z) for z in SOURCES_OHM])
    y = 1 / SOURCES_OHM
    basis = np.c_[np.ones(4), abs(y) ** 2 / y.real, 1 / y.real, y.imag / y.real]
    offset, r_n, g_n, tilt = np.linalg.solve(basis, factors)
    b_opt = -tilt / (2 * r_n)
    y_opt = np.sqrt(g_n / r_n - b_opt**2) + 1j * b_opt
    noise = oracle.db(offset + 2 * r_n * y_opt.real), (1 - 50 * y_opt) / (1 + 50 * y_opt), r_n / 50
    d = oracle.device(*s_parameters(folder, circuit, freq_hz), *noise)
    d.freq_hz[:] = freq_hz
    return d, factors


@pytest.mark.parametrize("freq_hz", [4e9, 18e9, 26e9])
def test_all_five_parts(tmp_path, freq_hz):
    bare, _ = measure(tmp_path, BARE, freq_hz)
    theirs, factors = measure(tmp_path, LOADED, freq_hz)
    ours = lt.embed(bare, STAGE)
    gamma = (SOURCES_OHM - 50) / (SOURCES_OHM + 50)
    assert (oracle.db(factors) - oracle.nf_db(bare, gamma) > 0.1).all()
    assert_allclose(oracle.nf_db(ours, gamma), oracle.db(factors), atol=1e-3, rtol=0)
    assert_allclose(oracle.gain_db(ours, gamma), oracle.gain_db(theirs, gamma), atol=1e-3, rtol=0)
    for solver, target in ((lt.min_noise, 3.8), (lt.max_gain, 2.2)):
        found, meant = solver(ours, target), solver(theirs, target)
        assert found.solved[0]
        assert_allclose(
            [found.gain_db, found.nf_db], [meant.gain_db, meant.nf_db], atol=1e-3, rtol=0
        )
