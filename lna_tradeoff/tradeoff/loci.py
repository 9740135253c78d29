"""Curves on the Smith chart of a one-frequency device, as points to draw."""

import numpy as np

from lna_tradeoff.tradeoff.tangency import noise_circle
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, from_db, from_polar, power, quiet
from lna_tradeoff.twoport.device import Device

_POINTS = 721


@quiet
def noise_locus(device: Device, nf_db: float) -> ComplexArray:
    """Return the sources that give `nf_db`."""
    circle = noise_circle(device, np.maximum(device.n_for(from_db(nf_db)), 0))
    return circle.centre + from_polar(circle.radius, np.linspace(0, 2 * np.pi, _POINTS))


@quiet
def gain_locus(device: Device, gain_db: float) -> ComplexArray:
    """Return the part of the gain circle, eqs. (9) and (10), that lies on the chart."""
    return _arc(device, device.s21_power * from_db(-gain_db))


@quiet
def conjugate_match(device: Device) -> ComplexArray:
    """Return the source that gives MAG: the centre (9) of the gain circle of no radius."""
    gamma_s: ComplexArray = device.c1.conj() / (device.u_max_gain + device.b)
    return gamma_s


@quiet
def unstable_sources(device: Device) -> ComplexArray:
    """Return the outline of the sources that fail (30), or no points if there are none."""
    if device.unconditionally_stable[0]:
        return np.empty(0, dtype=complex)
    # The instability is deepest towards C1*, so the rim is walked from there.
    turn = np.linspace(-np.pi, np.pi, 2 * _POINTS)
    rim = from_polar(1, turn - np.angle(device.c1))
    rim = rim[device.u_at(rim * (1 - 1e-9)) <= 0]
    if device.discriminant[0] < 0:  # the stability circle crosses the rim
        edge = _arc(device, np.zeros(1))
        if rim.size and abs(edge[0] - rim[-1]) > abs(edge[-1] - rim[-1]):
            edge = edge[::-1]
        return np.concatenate([rim, edge])
    if device.km[0] < 0 and device.b1[0] < 0:
        return rim  # the whole chart
    # An island: of unstable sources if B1 > 0, else of stable ones, drawn as a hole in the chart.
    island = _arc(device, np.zeros(1))
    clockwise = (island[:-1].conj() * island[1:]).imag.sum() < 0
    return np.concatenate([rim, island if clockwise else island[::-1]])


def _arc(device: Device, u: FloatArray) -> ComplexArray:
    """The sources with that u, walked by curvature so that a straight line is no special case."""
    alpha, size = (u + device.b)[0], np.abs(device.c1[0])
    r = device.r(u)[0]
    if r < 1e-7 * abs(alpha):
        return np.full(_POINTS, device.c1[0].conj() / alpha)
    # Along the axis towards C1* the curve crosses at `nearest`, and bends with curvature α/r.
    nearest, curvature = (device.a - u)[0] / (size + r), alpha / r
    # |Γ|² = nearest² + (1 + curvature·nearest)·chord², which gives the chord that reaches the rim.
    chord = np.sqrt((1 - nearest**2) / np.maximum(1 + curvature * nearest, 1e-300))
    half = np.minimum(abs(curvature) * chord / 2, 1)
    length = 2 * np.arcsin(half) / abs(curvature) if curvature else chord
    along = np.linspace(-length, length, _POINTS)
    bend = curvature * along / 2
    points = nearest + 1j * along * np.sinc(bend / np.pi) * np.exp(-1j * bend)
    curve: ComplexArray = points * np.exp(-1j * np.angle(device.c1[0]))
    return curve[power(curve) <= 1 + 1e-9]
