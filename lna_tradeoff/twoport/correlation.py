"""Noise parameters as a chain-form correlation matrix.

The matrix correlates a noise voltage and a noise current at the input, both normalised to 50 Ω, in
units of 4k·290 K. See Hillbrand and Russer 1976 in docs/references.md.
"""

import numpy as np

from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, from_db, power, to_db


def matrix(m11: object, m12: object, m21: object, m22: object) -> ComplexArray:
    """Stack four arrays as 2 × 2 matrices on the last two axes."""
    entries = np.broadcast_arrays(*(np.asarray(m, dtype=complex) for m in (m11, m12, m21, m22)))
    return np.stack(entries, axis=-1).reshape(*entries[0].shape, 2, 2)


def conductance(gamma: ComplexArray) -> FloatArray:
    """Return the conductance that reflects `gamma`, times 50 Ω."""
    return (1 - power(gamma)) / power(1 + gamma)


def to_correlation(nf_min_db: FloatArray, gamma_opt: ComplexArray, rn: FloatArray) -> ComplexArray:
    """Return the correlation matrices of noise parameters."""
    y_opt = (1 - gamma_opt) / (1 + gamma_opt)
    mixed = (from_db(nf_min_db) - 1) / 2 - rn * y_opt.conj()
    return matrix(rn, mixed, mixed.conj(), rn * power(y_opt))


def from_correlation(c: ComplexArray) -> tuple[FloatArray, ComplexArray, FloatArray]:
    """Return NFmin in dB, Γopt and rn. They are NaN where the matrix has no best source."""
    rn, mixed = c[..., 0, 0].real, c[..., 0, 1]
    b_opt = mixed.imag / rn
    g_opt = np.sqrt(c[..., 1, 1].real / rn - b_opt**2)
    y_opt = g_opt + 1j * b_opt
    nf_min_db = to_db(1 + 2 * (mixed.real + rn * g_opt))
    # An NFmin of 0 dB must not come back as bad data through rounding.
    return np.where(np.abs(nf_min_db) < 1e-12, 0, nf_min_db), (1 - y_opt) / (1 + y_opt), rn
