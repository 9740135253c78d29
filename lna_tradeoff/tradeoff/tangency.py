"""Where a noise circle touches a gain circle, in closed form.

These are the paper's quadratics cleared of denominators, so S12 = 0 and a gain circle that is a
line need no cases. docs/method.md has the roots with factored discriminants. Those do not
cancel near F = Fmin as the printed ones do.
"""

from dataclasses import dataclass

import numpy as np

from lna_tradeoff.twoport.arrays import BoolArray, ComplexArray, FloatArray, only, power
from lna_tradeoff.twoport.device import Device


@dataclass(frozen=True, eq=False)
class Circle:
    centre: ComplexArray
    radius: FloatArray


def noise_circle(device: Device, n: FloatArray) -> Circle:
    """Return the sources that give the noise parameter N, eqs. (4) and (5)."""
    scale = 1 / (1 + n)
    return Circle(device.gamma_opt * scale, _spread(device, n) * scale)


def gain_circle(device: Device, u: FloatArray) -> Circle:
    """Return the sources that give `u`, eqs. (9) and (10). With u = 0 it is the stability circle.

    Where that is a straight line, the circle is one too large to be told from it.
    """
    u = np.where(np.abs(u + device.b) < 1e-5, 1e-5 - device.b, u)
    return Circle(device.c1.conj() / (u + device.b), device.r(u) / np.abs(u + device.b))


def least_n(device: Device, u: FloatArray) -> FloatArray:
    """Return the least N on the gain circle `u`: the smallest root of (15) that obeys (27).

    NaN where that circle has no point inside the chart.
    """
    # MAG's circle is a point. Rounding would give it a radius of 1e-8, and N the same error.
    r = device.r(u) * ~(device.unconditionally_stable & (u == device.u_max_gain))
    q = device.p_opt * (device.u_opt - u)
    a1 = 2 * ((device.km - u) * q - r**2 * device.p_opt)
    root = 2 * r * device.r_opt * device.p_opt
    n = np.where(q == 0, 0, q**2 / (root - a1))
    return only(n >= 0, n)


def u_range(device: Device, n: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the least and the greatest u on the noise circle N: the roots 1/X − b of (23).

    The first is the most gain. It is not positive where the circle reaches the unstable region.
    """
    scale = 2 / device.p_opt
    middle = device.u_opt + scale * n * (device.u_opt - device.km)
    root = scale * _spread(device, n) * device.r_opt
    return middle - root, middle + root


def encloses_match(device: Device, n: FloatArray) -> BoolArray:
    """Return where the gain peaks inside the noise circle N, and not on it: at MAG, if stable."""
    reach = 4 * device.discriminant * n * (n + device.p_opt)
    return (device.b1 > 0) & (reach > (device.r_opt * device.p_opt) ** 2)


def touch(device: Device, n: FloatArray, u: FloatArray, most_gain: BoolArray) -> ComplexArray:
    """Return the point where the circles N and `u` touch, eq. (28).

    `most_gain` says whether that is the noise circle's point of most gain, or of least.
    """
    circle = noise_circle(device, n)
    direction, length = _towards_gain(device, circle, u)
    direction *= np.where(most_gain, circle.radius, -circle.radius) / length
    direction += circle.centre
    return direction


def cross(device: Device, n: FloatArray, u: FloatArray) -> ComplexArray:
    """Return a point where the circles N and `u` cross. Both give the same gain and noise."""
    circle = noise_circle(device, n)
    direction, length = _towards_gain(device, circle, u)
    excess = (device.u_at(circle.centre) - u) * (1 - power(circle.centre))
    cosine = (excess + (u + device.b) * circle.radius**2) / (2 * circle.radius * length)
    turn = np.exp(1j * np.arccos(np.clip(np.nan_to_num(cosine), -1, 1)))
    return circle.centre + circle.radius * turn * direction / length


def _towards_gain(device: Device, circle: Circle, u: FloatArray) -> tuple[ComplexArray, FloatArray]:
    """d = C1* − (u + b)·CF and |d|. Concentric circles have d = 0, and any direction serves."""
    direction = np.asarray((-device.b - u) * circle.centre, dtype=complex)
    direction += device.c1.conj()
    size = power(direction)
    concentric = size < 1e-200
    if concentric.any():
        direction, size = np.where(concentric, 1, direction), np.where(concentric, 1, size)
    return direction, np.sqrt(size)


def _spread(device: Device, n: FloatArray) -> FloatArray:
    root: FloatArray = np.sqrt(n * (n + device.p_opt))
    return root
