"""The spec as smooth numbers for the solver: figures of merit, and the requirements on them.

For every figure, more is better. Each is scaled so that all the limits can share one weight. A
requirement's margin is positive where it is met.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.network.wires import Supplied
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.twoport.arrays import FloatArray, IntArray, thin

#: The terms of the cost. The objective's margin is the objective negated. `WIRE` is for the effect
#: of a supply wire on the gain, and `LOW_LOSS` is for K at the grid's points with less loss.
#: `CEILING` keeps the objective under what the yield may cost.
OBJECTIVE, LIMITS, STABILITY, WIRE, LOW_LOSS, CEILING, YIELD = TERMS = range(7)
#: K is clamped to this, since it is infinite where S12 = 0.
MOST_K = 1e9
#: The name of the stability factor among the figures.
K = "k"
#: 10·log10(x) is this times ln(x), which is the logarithm that a tape has.
_DB_PER_LN = 10 / math.log(10)
_MATCHES = {"return_loss_db": Supplied.s11_squared, "output_return_loss_db": Supplied.s22_squared}


class Requirement(NamedTuple):
    """Its margin is `offset`, plus the least value that each of its figures has over a range.

    Only a limit on ripple has two figures: the lowest gain, and the highest gain negated.
    """

    #: None means that only the Monte Carlo trials are held to it.
    term: int | None
    figures: tuple[str, ...]
    offset: float
    #: Its range, as indices into the grid's frequencies, and a few of those that span it.
    span: slice
    few: tuple[int, ...]

    @property
    def counts_for_yield(self) -> bool:
        return self.term in (LIMITS, None)


def figures_of(spec: Specification, amplifier: Supplied) -> dict[str, FloatArray]:
    """Return the figures that the `requirements` name, but for K. Each is the worst of any wire."""
    limits, gain_db = spec.limits, _DB_PER_LN * np.log(amplifier.lowest_gain())
    nf_db = _DB_PER_LN * np.log(amplifier.noise_factor())
    found: dict[str, FloatArray] = {
        "objective": gain_db * settings.GAIN_WORTH if spec.maximises_gain else 0 - nf_db,
        "gain": gain_db * settings.GAIN_SCALE,
        "minus noise figure": nf_db * -settings.NF_SCALE,
    }
    for name, reflected in _MATCHES.items():
        if (limit_db := getattr(limits, name)) is not None:
            # |Γ|² is smooth at a perfect match, where |Γ| is not. At the limit they have one slope.
            most = 10 ** (-limit_db / 20)
            found[name] = (most**2 - reflected(amplifier)) * (settings.MATCH_SCALE / (2 * most))
    if limits.ripple_db is not None or limits.stopbands:
        found["minus highest gain"] = np.log(amplifier.highest_gain()) * (
            -_DB_PER_LN * settings.GAIN_SCALE
        )
    if amplifier.feed_count:
        found["wire"] = gain_db - _DB_PER_LN * np.log(amplifier.nominal.gain())
    return found


@lru_cache(maxsize=16)
def requirements(spec: Specification, has_wires: bool) -> list[Requirement]:
    """Return what each corner must meet, with the objective as the first."""
    limits, grid, gain_scale = spec.limits, spec.grid, settings.GAIN_SCALE
    in_band: list[tuple[int | None, tuple[str, ...], float]] = []
    if limits.gain_db is not None:
        in_band.append((LIMITS, ("gain",), -limits.gain_db * gain_scale))
    if limits.nf_db is not None:  # as the objective, it is already made as low as it can be
        term = LIMITS if spec.maximises_gain else None
        in_band.append((term, ("minus noise figure",), limits.nf_db * settings.NF_SCALE))
    in_band += ((LIMITS, (name,), 0.0) for name in _MATCHES if name in limits.given)
    if limits.ripple_db is not None:
        in_band.append((LIMITS, ("gain", "minus highest gain"), limits.ripple_db * gain_scale))

    def few(span: slice) -> tuple[int, ...]:
        """The edges of a range, and more points if it is wide."""
        low_hz, high_hz = grid.conditions.freq_hz[span][[0, -1]]
        count = min(2 + round((1 - low_hz / high_hz) / settings.BAND_PROBE_STEP), 7)
        return tuple((span.start + thin(span.stop - span.start, count)).tolist())

    found = [Requirement(OBJECTIVE, ("objective",), 0.0, x, few(x)) for x in grid.bands]
    for band in grid.bands:
        found += (Requirement(t, f, x - settings.GUARD, band, few(band)) for t, f, x in in_band)
    for stopband, span in grid.stopbands:
        offset = stopband.gain_db * gain_scale - settings.GUARD
        found.append(Requirement(LIMITS, ("minus highest gain",), offset, span, few(span)))
    for at in grid.band_points_at(spec.stock.centre_hz) if has_wires else ():
        most_db = defaults.WIRE_GAIN_DB - settings.WIRE_GUARD_DB
        found.append(Requirement(WIRE, ("wire",), most_db, slice(at, at + 1), (at,)))
    floor = k_floor(spec.min_k)
    return found + [Requirement(STABILITY, (K,), -floor, x, ()) for x in grid.stability_spans]


def points_of(span: slice) -> IntArray:
    return np.arange(span.start, span.stop)


def compressed(k: FloatArray) -> FloatArray:
    """Return the inverse sinh of K, which otherwise runs to millions far from the band."""
    return np.arcsinh(np.minimum(np.maximum(k, -MOST_K), MOST_K))


def k_floor(k: float) -> float:
    """Return the least `compressed` K that is sure to be at least `k`."""
    return math.asinh(k) + settings.GUARD
