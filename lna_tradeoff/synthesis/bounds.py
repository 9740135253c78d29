"""What no circuit can beat, over a whole range of source inductance. The closed form prices it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.performance import Limits, band_points
from lna_tradeoff.tradeoff import tangency
from lna_tradeoff.tradeoff.bound import noise_bound_db
from lna_tradeoff.twoport.arrays import from_db, quiet, thin
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.grid import Band
from lna_tradeoff.twoport.stage import Stage, load

_INDUCTANCES = 31
_BAND_POINTS = 3
_MOST_POINTS = 40
# The best inductance may lie between those tried, so a spec is ruled out only by more than this.
GAIN_SLACK_DB, NF_SLACK_DB = 0.03, 0.002


class Bounds(NamedTuple):
    """Worst cases over the band and the corners, each with its own best inductance."""

    #: The most gain of any circuit with the least K.
    gain_db: float
    #: The least noise at the gain that is asked; infinite if that gain is out of reach.
    nf_db: float
    #: The most gain at the noise that is asked; −∞ if that noise is out of reach.
    gain_at_nf_db: float


@quiet
def bounds(
    corners: Sequence[DeviceData],
    band: Band,
    inductance_h: tuple[float, float],
    limits: Limits,
    min_k: float,
) -> Bounds:
    """Return the bounds on any circuit whose K is at least `min_k`."""
    low, high = inductance_h
    tried_h = low + (high - low) * np.linspace(0, 1, _INDUCTANCES if high > low else 1) ** 2
    most, least, at_nf = [], [], []
    for data in corners:
        freq_hz = band_points(data.all_freq_hz, band, _BAND_POINTS)
        freq_hz = freq_hz[thin(freq_hz.size, _MOST_POINTS)]
        tiled = data.sample(freq_hz).take(np.tile(np.arange(freq_hz.size), tried_h.size))
        core = load(tiled, np.repeat(tried_h, freq_hz.size), Stage().loading)
        # Ladders leave S21/S12 as it is, so a K of its own caps the gain below MSG.
        km = np.maximum(min_k * core.m, np.where(core.unconditionally_stable, core.km, 0))
        u_stable = km + np.sqrt(np.abs(km**2 - core.m_squared))
        most_db = core.gain_db(u_stable)
        asked_db = np.minimum(most_db, -np.inf if limits.gain_db is None else limits.gain_db)
        n = core.n_for(from_db(np.inf if limits.nf_db is None else limits.nf_db))
        u_noise = np.where(tangency.encloses_match(core, n), 0, tangency.u_range(core, n)[0])
        at_nf_db = np.where(n >= 0, core.gain_db(np.fmax(u_noise, u_stable)), -np.inf)
        most.append(most_db.reshape(tried_h.size, -1))
        least.append(
            np.fmax(noise_bound_db(core, asked_db), core.nf_min_db).reshape(tried_h.size, -1)
        )
        at_nf.append(at_nf_db.reshape(tried_h.size, -1))
    gain_db = np.fmin.reduce(np.hstack(most), axis=1)
    enough = gain_db >= (-np.inf if limits.gain_db is None else limits.gain_db) - GAIN_SLACK_DB
    nf_db = np.fmax.reduce(np.hstack(least), axis=1)[enough]
    return Bounds(
        float(np.fmax.reduce(gain_db)),
        float(np.fmin.reduce(nf_db, initial=np.inf)),
        float(np.hstack(at_nf).min(axis=1).max()),
    )


def rules_out(found: Bounds, limits: Limits) -> bool:
    """Whether no circuit can meet the limits on gain and noise."""
    return found.nf_db > NF_SLACK_DB + (1e9 if limits.nf_db is None else limits.nf_db)
