"""Modelled parts, filters and antennas, written as a maker's files would be."""

import numpy as np
import skrf

FREQ_HZ = np.geomspace(2e8, 9e9, 160)


def coil_ohm(henry, freq_hz):
    """A Q of 70 at 1 GHz, and 0.05 pF across."""
    jw = 2j * np.pi * freq_hz
    return 1 / (1 / (henry * (jw + 2 * np.pi * np.sqrt(1e9 * freq_hz) / 70)) + jw * 0.05e-12)


def capacitor_ohm(farad, freq_hz):
    jw = 2j * np.pi * freq_hz
    return 1 / (jw * farad) + 0.15 + jw * 0.2e-9


def in_series(ohm, freq_hz=FREQ_HZ, pad_f=0.0):
    """Return S of an impedance between two pads."""
    y = 2j * np.pi * freq_hz * pad_f
    chain = np.stack([1 + y * ohm, ohm, y * (2 + y * ohm), 1 + y * ohm], -1).reshape(-1, 2, 2)
    return skrf.network.a2s(chain, 50)


def write_s(path, s, freq_hz=FREQ_HZ, head="", tail=""):
    rows = (
        f"{f:.3f} " + " ".join(f"{x.real:.13g} {x.imag:.13g}" for x in np.ravel(m.T))
        for f, m in zip(freq_hz, s, strict=True)
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"! Modelled data\n{head}# Hz S RI R 50\n" + "\n".join(rows) + f"\n{tail}")
    return path


def kit(folder, values, pad_f=0.0):
    """Write a file for each name and value. A value under 0.5e-9 is a capacitor."""
    for name, value in values.items():
        model = capacitor_ohm if value < 5e-10 else coil_ohm
        write_s(folder / f"{name}.s2p", in_series(model(value, FREQ_HZ), pad_f=pad_f))
    return folder


def lossy_filter(freq_hz=FREQ_HZ):
    """A two-port that is not symmetric."""
    jw, one = 2j * np.pi * freq_hz, np.ones(freq_hz.size)
    z, y = 3 + jw * 1.2e-9, 1e-3 + jw * 0.4e-12
    return skrf.network.a2s(np.stack([1 + z * y, z, y, one], -1).reshape(-1, 2, 2), 50)


def isolator(freq_hz=FREQ_HZ):
    delay = np.exp(-2j * np.pi * freq_hz * 1e-10)
    return np.array([[0.1, 0.05j], [0.9, -0.08]]) * delay[:, None, None]
