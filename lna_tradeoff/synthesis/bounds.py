"""The most gain and the least noise that any circuit can have, from the closed form.

`amplifier.bound` gives the bound of one circuit. These hold before there is a circuit, so each is
the best over the whole range of source inductance that the search may use.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from typing_extensions import assert_never

from lna_tradeoff.amplifier.bound import which_bound
from lna_tradeoff.amplifier.performance import Limits, band_points
from lna_tradeoff.circuit.linked import Block
from lna_tradeoff.tradeoff import tangency
from lna_tradeoff.tradeoff.bound import (
    feedback_bound_db,
    feedback_gain_db,
    noise_bound_db,
    two_stage_bound_db,
)
from lna_tradeoff.twoport.arrays import FloatArray, from_db, quiet, thin, to_db
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.grid import Band
from lna_tradeoff.twoport.stage import Stage, load

#: How many source inductances are tried. They lie closer together at the low end.
_INDUCTANCES = 31
#: The band is judged at this many even points and at the file's own, up to the second number.
_BAND_POINTS, _MOST_POINTS = 3, 40
# The best inductance may lie between those tried, so a spec is ruled out only by more than this.
GAIN_SLACK_DB, NF_SLACK_DB = 0.03, 0.002


class Bounds(NamedTuple):
    """Worst cases over the band and the corners, each with its own best inductance."""

    #: The most gain of any circuit whose K is at least the one asked for.
    gain_db: float
    #: The least noise at the gain that is asked; infinite if that gain is out of reach.
    nf_db: float
    #: The most gain at the noise that is asked; −∞ if that noise is out of reach.
    gain_at_nf_db: float


@quiet
def one_stage_bounds(
    corners: Sequence[DeviceData],
    band: Band,
    inductance_h: tuple[float, float],
    limits: Limits,
    min_k: float,
) -> Bounds:
    """Return the bounds on one stage between ladders, whose K is at least `min_k`."""
    tried_h, most, least, at_nf = _tried_h(inductance_h), [], [], []
    for data in corners:
        core = _degenerated(data, _points_hz(data, band), tried_h)
        # Ladders leave S21/S12 as it is, so the larger of `min_k` and its own K limits the gain.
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


@quiet
def _cascade_bounds(
    lineups: Sequence[Sequence[DeviceData]],
    band: Band,
    inductance_h: tuple[float, float],
    limits: Limits,
    min_k: float,
) -> Bounds:
    """Return the bounds on two stages or more. A lineup has one corner's transistors, by stage."""
    tried_h, most, least = _tried_h(inductance_h), [], []
    for lineup in lineups:
        freq_hz = _points_hz(lineup[0], band)
        cores = [_degenerated(data, freq_hz, tried_h) for data in lineup]
        each = np.array(
            [(c.unconditionally_stable, c.gain_db(c.m), c.max_gain_db, c.fmin) for c in cores]
        )
        stable, msg_db, mag_db, fmin = each.reshape(len(cores), 4, tried_h.size, -1).swapaxes(0, 1)
        # S21/S12 is the stages' product. Only the cascade must reach `min_k`. If every stage is
        # unconditionally stable, the product of their MAGs is a limit too.
        at_k_db = msg_db.max(axis=1).sum(axis=0) - to_db(min_k + np.sqrt(min_k**2 - 1))
        matched_db = np.where(stable.all(axis=(0, 1)), mag_db.max(axis=1).sum(axis=0), np.inf)
        most.append(np.fmin(at_k_db, matched_db))
        second = np.tile(np.fmin.reduce(fmin[1]), tried_h.size)
        least.append(two_stage_bound_db(cores[0], second).reshape(tried_h.size, -1))
    gain_db = float(np.fmin.reduce(np.hstack(most)))
    nf_db = float(np.fmin.reduce(np.fmax.reduce(np.hstack(least), axis=1)))
    return _reached(gain_db, nf_db, gain_db, limits)


@quiet
def _feedback_bounds(lineups: Sequence[Sequence[DeviceData]], band: Band, limits: Limits) -> Bounds:
    """Return the bounds that hold with any feedback, from Mason's U and the least noise measure."""
    most_db, nf_db, at_nf_db = np.inf, 0.0, np.inf
    for lineup in lineups:
        devices = [data.sample(_points_hz(lineup[0], band)) for data in lineup]
        if len(devices) == 1:
            most_db = min(most_db, np.fmin.reduce(feedback_gain_db(devices[0]), initial=np.inf))
        noise_db = feedback_bound_db(devices, np.array(limits.gain_db or 0.0))
        nf_db = np.fmax.reduce(noise_db, initial=nf_db)
        if limits.nf_db is not None:
            noise_measure = from_db(feedback_bound_db(devices, np.array(np.inf))) - 1
            used = (from_db(limits.nf_db) - 1) / noise_measure
            at_nf_db = np.fmin.reduce(-to_db(np.maximum(1 - used, 0)), initial=at_nf_db)
    return _reached(float(most_db), float(nf_db), float(min(at_nf_db, most_db)), limits)


def _reached(most_db: float, nf_db: float, at_nf_db: float, limits: Limits) -> Bounds:
    gain_unreachable = limits.gain_db is not None and limits.gain_db > most_db + GAIN_SLACK_DB
    nf_unreachable = limits.nf_db is not None and limits.nf_db < nf_db
    return Bounds(
        most_db, np.inf if gain_unreachable else nf_db, -np.inf if nf_unreachable else at_nf_db
    )


def _tried_h(inductance_h: tuple[float, float]) -> FloatArray:
    low, high = inductance_h
    return low + (high - low) * np.linspace(0, 1, _INDUCTANCES if high > low else 1) ** 2


def _points_hz(data: DeviceData, band: Band) -> FloatArray:
    freq_hz = band_points(data.all_freq_hz, band, _BAND_POINTS)
    return freq_hz[thin(freq_hz.size, _MOST_POINTS)]


def _degenerated(data: DeviceData, freq_hz: FloatArray, tried_h: FloatArray) -> Device:
    """The transistor at every frequency, with each inductance in turn."""
    tiled = data.sample(freq_hz).take(np.tile(np.arange(freq_hz.size), tried_h.size))
    return load(tiled, np.repeat(tried_h, freq_hz.size), Stage().loading)


def any_bounds(
    lineups: Sequence[Sequence[DeviceData]],
    band: Band,
    inductance_h: tuple[float, float],
    limits: Limits,
    min_k: float,
    feedback: bool,
    blocks: Sequence[Block] = (),
) -> Bounds:
    """Return the bounds on circuits that have these transistors, and perhaps `feedback`.

    Each of the `lineups` has one corner's transistors, stage by stage.
    """
    match kind := which_bound(len(lineups[0]), feedback, blocks):
        case "none":
            return Bounds(np.inf, 0.0, np.inf)
        case "feedback":
            return _feedback_bounds(lineups, band, limits)
        case "stages":
            return _cascade_bounds(lineups, band, inductance_h, limits, min_k)
        case "ladders":
            return one_stage_bounds([one for (one,) in lineups], band, inductance_h, limits, min_k)
        case _:
            assert_never(kind)


def rules_out(found: Bounds, limits: Limits) -> bool:
    """Whether no circuit can meet the limits on gain and noise.

    A gain that is out of reach shows as an infinite `nf_db`, which is over any finite limit.
    """
    return found.nf_db > NF_SLACK_DB + (1e9 if limits.nf_db is None else limits.nf_db)
