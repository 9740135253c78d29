"""A noisy two-port as a Y or a Z matrix, and what adding parts around it does to that.

The method is that of Hillbrand and Russer 1976 in docs/references.md. Everything is in ohms and
siemens, and a noise power is in units of 4k·290 K, so that a resistor's is its resistance.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

#: One entry of a matrix, as an array over circuits and frequencies, or as a constant.
Entry: TypeAlias = NDArray[Any] | float


class Matrix(NamedTuple):
    """A 2 × 2 matrix. Four separate arrays are several times quicker than a stack of matrices."""

    m11: Entry
    m12: Entry
    m21: Entry
    m22: Entry


class Correlation(NamedTuple):
    """The powers of two noise sources, and their cross-correlation `c12`."""

    c11: Entry
    c12: Entry
    c22: Entry


class NoisyMatrix(NamedTuple):
    """Y with the noise currents at its ports, or Z with the noise voltages.

    `noise` is None where only the signal is wanted.
    """

    signal: Matrix
    noise: Correlation | None


def transformed(t: Matrix, c: Correlation) -> Correlation:
    """Return T·C·Tᴴ, the correlation of the sources that `t` makes from those of `c`."""
    c21, (t11, t12, t21, t22) = np.conj(c.c12), map(np.conj, t)
    first = t.m11 * c.c11 + t.m12 * c21, t.m11 * c.c12 + t.m12 * c.c22
    second = t.m21 * c.c11 + t.m22 * c21, t.m21 * c.c12 + t.m22 * c.c22
    return Correlation(
        np.real(first[0] * t11 + first[1] * t12),
        first[0] * t21 + first[1] * t22,
        np.real(second[0] * t21 + second[1] * t22),
    )


def inverted(two_port: NoisyMatrix) -> NoisyMatrix:
    """Return Z for Y, or Y for Z."""
    m11, m12, m21, m22 = two_port.signal
    scale = 1 / (m11 * m22 - m12 * m21)
    inverse = Matrix(m22 * scale, -m12 * scale, -m21 * scale, m11 * scale)
    return NoisyMatrix(inverse, two_port.noise and transformed(inverse, two_port.noise))


def with_series(y: NoisyMatrix, z_in: Entry, z_out: Entry, z_common: Entry) -> NoisyMatrix:
    """Return Z, with an impedance in series with each lead. Their resistances are at 290 K."""
    (z11, z12, z21, z22), noise = inverted(y)
    first, second = np.add(z_in, z_common), np.add(z_out, z_common)
    return NoisyMatrix(
        Matrix(z11 + first, z12 + z_common, z21 + z_common, z22 + second),
        noise
        and Correlation(
            noise.c11 + np.real(first),
            noise.c12 + np.asarray(z_common).real,
            noise.c22 + np.real(second),
        ),
    )


def with_parallel(z: NoisyMatrix, y_in: Entry, y_out: Entry, y_across: Entry) -> NoisyMatrix:
    """Return Y, with a lossless admittance from each port to ground, and one between the ports."""
    (y11, y12, y21, y22), noise = inverted(z)
    return NoisyMatrix(
        Matrix(y11 + y_in + y_across, y12 - y_across, y21 - y_across, y22 + y_out + y_across), noise
    )
