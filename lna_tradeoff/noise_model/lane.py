"""Noise parameters from noise figures measured with several sources (Lane 1969).

With T the noise temperature over 290 K at a source Γ,

    (1 − |Γ|²)·T = a + b·|Γ|² + 2·Re(c·Γ*),

which is linear in the real a and b and the complex c. So least squares gives them at one frequency.
"""

from typing import NamedTuple

import numpy as np

from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, from_db, power, quiet, to_db

#: There are four unknowns, and a fifth source shows whether the readings agree.
LEAST_SOURCES = 5
#: The least singular value of the equations. It is 0 for sources that lie on one circle or line,
#: and 0.08 for one source at 50 Ω and four around it at |Γ| = 0.3.
_WELL_SPREAD = 0.02


class Solved(NamedTuple):
    """The noise parameters at one frequency, and their rms error against the readings."""

    nf_min_db: float
    gamma_opt: complex
    rn: float
    misfit_db: float


def _terms(gamma_s: ComplexArray) -> FloatArray:
    """Return what multiplies a, b, Re(c) and Im(c), with a row for each source."""
    return np.column_stack(
        [np.ones(gamma_s.size), power(gamma_s), 2 * gamma_s.real, 2 * gamma_s.imag]
    )


def well_spread(gamma_s: ComplexArray) -> bool:
    """Whether there are enough different sources, and they are not near one circle or line."""
    sources = np.unique(gamma_s)
    if sources.size < LEAST_SOURCES:
        return False
    return bool(np.linalg.svd(_terms(sources), compute_uv=False)[-1] >= _WELL_SPREAD)


@quiet
def solve(gamma_s: ComplexArray, nf_db: FloatArray) -> Solved | None:
    """Return the noise parameters that best give the readings, or None if they have no minimum.

    Like any measured ones, the parameters may be slightly unphysical, which draws a warning later.
    Matching terms with T = Tmin + k·|Γ − Γopt|²/(1 − |Γ|²) gives c = −k·Γopt, b = k − Tmin and
    a + b = k + |c|²/k, where k = 4·rn/|1 + Γopt|².
    """
    factor = from_db(nf_db)
    # Dividing by F weights each reading's error in dB alike.
    equations = _terms(gamma_s) / ((1 - power(gamma_s)) * factor)[:, None]
    unknowns = np.linalg.lstsq(equations, 1 - 1 / factor, rcond=None)[0]
    a, b, c = unknowns[0], unknowns[1], complex(*unknowns[2:])
    k = (a + b + np.sqrt((a + b) ** 2 - 4 * abs(c) ** 2)) / 2
    if not (k > abs(c) and k > b):
        return None
    gamma_opt, errors_db = -c / k, to_db(equations @ unknowns + 1 / factor)
    misfit_db = float(np.sqrt(np.mean(errors_db**2)))
    return Solved(float(to_db(1 + k - b)), gamma_opt, k * abs(1 + gamma_opt) ** 2 / 4, misfit_db)
