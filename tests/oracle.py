"""Textbook formulas and a brute-force search, which share no code with the package."""

import numpy as np

from lna_tradeoff import Device

# Sources all over the chart, denser towards its edge.
CHART = (
    np.tanh(np.linspace(0, 4, 160))[:, None] * np.exp(2j * np.pi * np.arange(360) / 360)
).reshape(-1, 1)


def polar(magnitude, degrees):
    return magnitude * np.exp(1j * np.deg2rad(degrees))


def db(ratio):
    with np.errstate(all="ignore"):
        return 10 * np.log10(ratio)


def device(s11, s21, s12, s22, nf_min_db=1.0, gamma_opt=0.3 + 0.3j, rn=0.3):
    s11, s12, s21, s22, gamma_opt, nf_min_db, rn = np.broadcast_arrays(
        *(np.atleast_1d(x).astype(complex) for x in (s11, s12, s21, s22, gamma_opt, nf_min_db, rn))
    )
    freq_hz = 1e9 * np.arange(1, s11.size + 1)
    return Device(freq_hz, s11, s12, s21, s22, nf_min_db.real, gamma_opt, rn.real, freq_hz < 0)


def random_devices(seed, count, wild=False):
    """Transistor-like devices, stable and not. `wild` adds |S11| > 1, |S22| > 1 and |Δ| > 1."""
    rng = np.random.default_rng(seed)

    def within(low, high):
        return polar(rng.uniform(low, high, count), rng.uniform(-180, 180, count))

    top = 1.4 if wild else 0.9
    return device(
        within(0, top),
        within(1.2, 6),
        within(0.005, 0.5 if wild else 0.15),
        within(0, top),
        rng.uniform(0.2, 2, count),
        within(0, 0.85),
        rng.uniform(0.05, 0.8, count),
    )


def each(d):
    return [d.take(slice(row, row + 1)) for row in range(d.freq_hz.size)]


def nf_db(d, gamma):
    """Equation (1)."""
    below = (1 - abs(gamma) ** 2) * abs(1 + d.gamma_opt) ** 2
    return db(10 ** (d.nf_min_db / 10) + 4 * d.rn * abs(gamma - d.gamma_opt) ** 2 / below)


def s_matrices(d):
    return np.array([[d.s11, d.s12], [d.s21, d.s22]]).transpose(2, 0, 1)


def delta(d):
    return d.s11 * d.s22 - d.s12 * d.s21


def gain(d, gamma):
    """Equation (6). It is negative for an unstable source."""
    det, size = delta(d), abs(gamma) ** 2
    c1 = d.s11 - det * d.s22.conj()
    below = 1 - abs(d.s22) ** 2 + size * (abs(d.s11) ** 2 - abs(det) ** 2) - 2 * (c1 * gamma).real
    return abs(d.s21) ** 2 * (1 - size) / below


def gain_db(d, gamma):
    return db(gain(d, gamma))


def gamma_out(d, gamma):
    with np.errstate(all="ignore"):
        return d.s22 + d.s12 * d.s21 * gamma / (1 - d.s11 * gamma)


def gamma_in(d, gamma):
    """With the output matched."""
    load = gamma_out(d, gamma).conj()
    with np.errstate(all="ignore"):
        return d.s11 + d.s12 * d.s21 * load / (1 - d.s22 * load)


def return_loss_db(d, gamma):
    seen = gamma_in(d, gamma)
    with np.errstate(all="ignore"):
        return -db(abs((seen - gamma.conj()) / (1 - seen * gamma)) ** 2)


def k(d):
    return (1 - abs(d.s11) ** 2 - abs(d.s22) ** 2 + abs(delta(d)) ** 2) / abs(2 * d.s12 * d.s21)


def stable(d):
    return (k(d) >= 1) & (abs(delta(d)) < 1)


def ceiling_db(d, msg_backoff_db=None):
    msg_db = db(abs(d.s21 / d.s12))
    mag_db = msg_db - db(abs(k(d)) + np.sqrt(abs(k(d) ** 2 - 1)))
    if msg_backoff_db is None:
        return np.where(stable(d), mag_db, np.fmax(msg_db, gain_db(d, d.gamma_opt)))
    return np.where(stable(d), mag_db, msg_db - msg_backoff_db)


def allowed(d, gamma, msg_backoff_db=None, return_loss_db_=None, slack=0.0):
    """Which sources pass (30), the ceiling and the return loss."""
    good = (abs(gamma) < 1) & (abs(gamma_out(d, gamma)) < 1)
    good &= gain_db(d, gamma) <= ceiling_db(d, msg_backoff_db) + slack
    if return_loss_db_ is not None:
        good &= return_loss_db(d, gamma) >= return_loss_db_ - slack
    return good


def chart(d, *limits):
    """Return the gain and the noise figure of every allowed source of a one-frequency device."""
    gamma = CHART[allowed(d, CHART, *limits)[:, 0]]
    return gain_db(d, gamma)[:, 0], nf_db(d, gamma)[:, 0]


def touchstone(d):
    """Return the device as the text of a plain version 1 file."""
    lines = ["# Hz S RI R 50"]
    for row, freq in enumerate(d.freq_hz):
        values = [s[row] for s in (d.s11, d.s21, d.s12, d.s22)]
        lines.append(f"{freq} " + " ".join(f"{v.real} {v.imag}" for v in values))
    for freq, nf, gamma, rn in zip(d.freq_hz, d.nf_min_db, d.gamma_opt, d.rn, strict=True):
        lines.append(f"{freq} {nf} {abs(gamma)} {np.angle(gamma, deg=True)} {rn}")
    return "\n".join(lines) + "\n"


def stability_edge(d):
    """Return loads that give |Γin| = 1. The nearest to the chart's centre is at a distance of μ."""
    rim = np.exp(2j * np.pi * np.arange(7200) / 7200)[:, None]
    return (rim - d.s11) / (rim * d.s22 - delta(d))


def interpolated(table_hz, values, freq_hz):
    """Linear in magnitude and in unwrapped angle."""
    size, angle = (
        np.interp(freq_hz, table_hz, x) for x in (abs(values), np.unwrap(np.angle(values)))
    )
    return size * np.exp(1j * angle)


def interpolated_s(table_hz, s, freq_hz):
    return np.stack([interpolated(table_hz, x, freq_hz) for x in s.reshape(-1, 4).T], -1).reshape(
        -1, 2, 2
    )
