"""Noise parameters a little past the edge of their table."""

import numpy as np

from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, from_db, to_db
from lna_tradeoff.twoport.correlation import conductance

#: How far they may be carried, as a share of the edge's frequency.
REACH = 0.1


def carried(
    rows_hz: FloatArray,
    nf_min_db: FloatArray,
    gamma_opt: ComplexArray,
    rn: FloatArray,
    freq_hz: FloatArray,
) -> tuple[FloatArray, ComplexArray, FloatArray]:
    """Return NFmin, Γopt and rn at `freq_hz`, from the edge's row and the one inside it, if any.

    Fmin − 1 follows the rows' trend, but never falls, and upward grows at least as frequency does.
    Γopt keeps its size and goes on turning. rn keeps Lange's ratio, which is made at least 1.
    """
    steps = (freq_hz - rows_hz[0]) / (rows_hz[0] - rows_hz[-1] or np.inf)
    excess = from_db(nf_min_db) - 1
    least = excess[0] * np.maximum(freq_hz / rows_hz[0], 1)
    own = np.maximum(excess[0] + steps * (excess[0] - excess[-1]), least)
    gamma = gamma_opt[0] * np.exp(1j * steps * np.angle(gamma_opt[0] * gamma_opt[-1].conj()))
    growth = own / excess[0] if excess[0] else 1
    lange = np.maximum(rn[0] * conductance(gamma_opt[:1]) * growth, own / 4)
    return to_db(1 + own), gamma, lange / conductance(gamma)
