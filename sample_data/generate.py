"""Write the sample files: python sample_data/generate.py [FOLDER]

They are modelled, not measured. Each is a FET equivalent circuit with the noise model of
Pospieszalski 1989 (see docs/references.md): the gate resistance Ri is at the ambient
temperature, and the drain resistance Rds at a much higher one. The element values are invented.
This script uses nothing from lna_tradeoff, so that the samples can test it.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Z0 = 50.0
T0 = 290.0


@dataclass(frozen=True)
class Fet:
    """A small-signal model, in SI units."""

    title: str
    gm: float = 0.039
    t_drain: float = 1000.0
    c_gs: float = 190e-15
    c_gd: float = 15e-15
    c_ds: float = 50e-15
    r_i: float = 2.0
    r_ds: float = 190.0
    tau: float = 0.5e-12
    r_g: float = 1.0
    r_s: float = 1.5
    r_d: float = 3.0
    l_g: float = 120e-12
    l_s: float = 50e-12
    l_d: float = 120e-12
    s_ghz: Sequence[float] = range(18, 27)
    noise_ghz: Sequence[float] = range(18, 27)


HEMT = Fet("K-band HEMT, 2 V, 10 mA")
SAMPLES = {
    "hemt_2V_10mA.s2p": HEMT,
    "hemt_2V_05mA.s2p": replace(
        HEMT, title="K-band HEMT, 2 V, 5 mA", gm=0.031, t_drain=750.0, c_gs=175e-15
    ),
    "hemt_2V_15mA.s2p": replace(
        HEMT, title="K-band HEMT, 2 V, 15 mA", gm=0.044, t_drain=1300.0, c_gs=198e-15
    ),
    "hemt_2V_25mA.s2p": replace(
        HEMT, title="K-band HEMT, 2 V, 25 mA", gm=0.049, t_drain=2100.0, c_gs=207e-15
    ),
    "hemt_short_noise.s2p": replace(
        HEMT,
        title="K-band HEMT, 2 V, 10 mA, with noise data only up to 12 GHz",
        s_ghz=range(2, 27),
        noise_ghz=range(2, 13, 2),
    ),
    "hemt_conditional.s2p": Fet(
        "Conditionally stable HEMT",
        gm=0.060,
        t_drain=1100.0,
        c_gs=130e-15,
        c_gd=24e-15,
        r_i=2.5,
        l_s=15e-12,
        l_d=20e-12,
        s_ghz=range(2, 31, 2),
        noise_ghz=range(18, 27, 2),
    ),
    "phemt_3V_30mA.s2p": Fet(
        "Packaged pHEMT for 0.1 to 12 GHz, 3 V, 30 mA",
        gm=0.2,
        t_drain=1500.0,
        c_gs=0.85e-12,
        c_gd=0.11e-12,
        c_ds=0.18e-12,
        r_i=1.0,
        r_ds=130.0,
        tau=1.5e-12,
        r_g=0.9,
        r_s=0.5,
        r_d=1.2,
        l_g=350e-12,
        l_s=40e-12,
        l_d=300e-12,
        s_ghz=[0.1, 0.2, 0.3, *(half / 2 for half in range(1, 25))],
        noise_ghz=[half / 2 for half in range(1, 25)],
    ),
}


def analyse(fet: Fet, freq_hz: float) -> tuple[NDArray[np.complex128], float, complex, float]:
    """Return S, NFmin in dB, Γopt and rn. Noise matrices are in units of 4k·T0."""
    jw = 2j * np.pi * freq_hz
    divider = 1 / (1 + jw * fet.c_gs * fet.r_i)
    y_gate, y_forward = jw * fet.c_gs * divider, fet.gm * np.exp(-jw * fet.tau) * divider
    y = np.array([[y_gate, 0], [y_forward, 1 / fet.r_ds + jw * fet.c_ds]])
    y += jw * fet.c_gd * np.array([[1, -1], [-1, 1]])
    from_gate = np.array([y_gate, y_forward])
    c_y = fet.r_i * np.outer(from_gate, from_gate.conj()) + np.diag(
        [0, fet.t_drain / T0 / fet.r_ds]
    )

    leads = np.diag([fet.r_g + jw * fet.l_g, fet.r_d + jw * fet.l_d]) + fet.r_s + jw * fet.l_s
    inner = np.linalg.inv(y)
    z = inner + leads
    c_z = inner @ c_y @ inner.conj().T + leads.real
    to_input = np.array([[1, -z[0, 0] / z[1, 0]], [0, -1 / z[1, 0]]])
    c = to_input @ c_z @ to_input.conj().T

    r_n = c[0, 0].real
    b_opt = c[0, 1].imag / r_n
    y_opt = np.sqrt(c[1, 1].real / r_n - b_opt**2) + 1j * b_opt
    f_min = 1 + 2 * (c[0, 1].real + r_n * y_opt.real)
    s = (z - Z0 * np.eye(2)) @ np.linalg.inv(z + Z0 * np.eye(2))
    return s, 10 * np.log10(f_min), (1 - Z0 * y_opt) / (1 + Z0 * y_opt), r_n / Z0


def touchstone(fet: Fet) -> str:
    def polar(value: complex) -> str:
        return f"{abs(value):7.4f} {np.angle(value, deg=True):7.2f}"

    lines = [
        f"! {fet.title}",
        "! MODELLED DATA, not a measurement of any real part. Made by generate.py from",
        "! a FET equivalent circuit with Pospieszalski's noise model.",
        "# GHz S MA R 50",
        "! GHz      S11             S21             S12             S22",
    ]
    for ghz in fet.s_ghz:
        s = analyse(fet, ghz * 1e9)[0]
        lines.append(f"{ghz:2.8g} {' '.join(polar(value) for value in s.T.flat)}")
    lines.append("! GHz NFmin dB   Gopt       Rn/50")
    for ghz in fet.noise_ghz:
        _, nf_min_db, gamma_opt, rn = analyse(fet, ghz * 1e9)
        lines.append(f"{ghz:2.8g} {nf_min_db:7.3f} {polar(gamma_opt)} {rn:7.4f}")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, model in SAMPLES.items():
        (folder / name).write_text(touchstone(model), newline="\n")
