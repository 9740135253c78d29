"""The paper's point-by-point search: what `tangency` answers, with none of its algebra.

Sources are tried on rings around Γopt, Γ = (z + Γopt)/(1 + Γopt*·z), where z is tanh(depth) at any
angle. Noise grows with depth alone, so the search goes round a ring for gain and outward for noise.
"""

from collections.abc import Callable

import numpy as np

from lna_tradeoff.twoport.arrays import (
    TOLERANCE,
    BoolArray,
    ComplexArray,
    FloatArray,
    power,
)
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.refine import bisect, minimise

# The last ring is some 80 dB noisier than Γopt. The rounds leave errors far below 0.001 dB.
_MAX_DEPTH = 10.0
_ROUNDS = 13
_BISECTIONS = 42
_MOST_GAIN = np.array(1.0)


def least_n(device: Device, u: FloatArray) -> FloatArray:
    """Return the N of the first ring that reaches the gain `u`, or NaN if none does."""
    sign = np.where(u < device.u_opt, 1.0, -1.0)
    deepest, extreme = _deepest(device, sign)
    depth = bisect(
        lambda depth: _round_ring(device, depth, sign)[1] <= sign * u,
        np.zeros_like(deepest),
        deepest,
        _BISECTIONS,
    )
    reached = extreme <= sign * u + TOLERANCE * np.abs(u)
    return np.where(u == device.u_opt, 0, np.where(reached, _n(device, depth), np.nan))


def u_range(device: Device, n: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the least and the greatest u found on the ring N."""
    depth = _depth(device, n)
    low, high = (
        _round_ring(device, depth, _MOST_GAIN)[1],
        -_round_ring(device, depth, -_MOST_GAIN)[1],
    )
    return np.where(n >= 0, low, np.nan), np.where(n >= 0, high, np.nan)


def encloses_match(device: Device, n: FloatArray) -> BoolArray:
    """Return where a ring inside the ring N gave the most gain of all."""
    return _deepest(device, np.ones_like(device.u_opt))[0] < _depth(device, n)


def touch(device: Device, n: FloatArray, u: FloatArray, most_gain: BoolArray) -> ComplexArray:
    """Return the source of most gain, or of least, on the ring N."""
    depth = _depth(device, n)
    return _source(device, depth, _round_ring(device, depth, np.where(most_gain, 1.0, -1.0))[0])


def cross(device: Device, n: FloatArray, u: FloatArray) -> ComplexArray:
    """Return a source on the ring N whose gain is `u`."""
    depth = _depth(device, n)
    best = _round_ring(device, depth, _MOST_GAIN)[0]
    angle = bisect(
        lambda angle: _try(device, _source(device, depth, angle)) >= u,
        best,
        best + np.pi,
        _BISECTIONS,
    )
    return _source(device, depth, angle)


def best_u(device: Device, cost: Callable[[FloatArray, FloatArray], FloatArray]) -> FloatArray:
    """Return the u with the least `cost(noise_factor, u)` among each ring's best source."""

    def ring_cost(depth: FloatArray) -> FloatArray:
        u = _round_ring(device, depth, _MOST_GAIN)[1]
        return cost(device.noise_factor(_n(device, depth)), u)

    deepest = _deepest(device, np.ones_like(device.u_opt))[0]
    depth = minimise(ring_cost, np.zeros_like(deepest), deepest, rounds=_ROUNDS)[0]
    return _round_ring(device, depth, _MOST_GAIN)[1]


def _try(device: Device, gamma_s: ComplexArray) -> FloatArray:
    """Return u from the output reflection. It is positive only if the source passes (30)."""
    stability = 1 - power(device.gamma_out(gamma_s))
    return power(1 - device.s11 * gamma_s) * stability / (1 - power(gamma_s))


def _source(device: Device, depth: FloatArray, angle: FloatArray) -> ComplexArray:
    z = np.tanh(depth) * np.exp(1j * angle)
    gamma_s: ComplexArray = (z + device.gamma_opt) / (1 + device.gamma_opt.conj() * z)
    return gamma_s


def _n(device: Device, depth: FloatArray) -> FloatArray:
    n: FloatArray = device.p_opt * np.sinh(depth) ** 2
    return n


def _depth(device: Device, n: FloatArray) -> FloatArray:
    return np.arcsinh(np.sqrt(n / device.p_opt))


def _round_ring(
    device: Device, depth: FloatArray, sign: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the angle at which sign·u is least on a ring, and that least value."""
    start = np.zeros_like(depth)
    return minimise(
        lambda angle: sign * _try(device, _source(device, depth, angle)),
        start,
        start + 2 * np.pi,
        rounds=_ROUNDS,
        periodic=True,
    )


def _deepest(device: Device, sign: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the depth past which sign·u stops falling, and its value there."""
    start = np.zeros_like(sign)
    return minimise(
        lambda depth: _round_ring(device, depth, sign)[1], start, start + _MAX_DEPTH, rounds=_ROUNDS
    )
