"""The spec as smooth numbers for the optimiser: an objective, and a margin on each limit.

A margin is positive where its limit is met. Each is scaled so that they can share one weight.
"""

import math

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.network.wires import Supplied
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.twoport.arrays import FloatArray

#: K is clamped to this, since it is infinite where S12 = 0.
MOST_K = 1e9
#: 10·log10(x) is this times ln(x), which is the logarithm that a tape has.
_DB_PER_LN = 10 / math.log(10)
#: The names of the figures from `in_band` that are not margins on the spec's limits.
OBJECTIVE, HIGHEST_GAIN, WIRE = "objective", "highest gain", "wire"


def in_band(spec: Specification, amplifier: Supplied) -> dict[str, FloatArray]:
    """Return the objective, which is to be made small, and the margin on each limit by its name.

    Each is the worst over the supply wires. The margin on ripple lies between two frequencies, so
    "ripple_db" is the scaled lowest gain, and `HIGHEST_GAIN` the scaled highest. `WIRE` is the
    margin in dB on how far a wire may lower the gain.
    """
    limits = spec.limits
    gain_db = _DB_PER_LN * np.log(amplifier.lowest_gain())
    nf_db = _DB_PER_LN * np.log(amplifier.noise_factor())
    found: dict[str, FloatArray] = {}
    found[OBJECTIVE] = gain_db * -settings.GAIN_WORTH if spec.maximises_gain else nf_db
    if limits.gain_db is not None:
        least_db = limits.gain_db + settings.GAIN_GUARD_DB
        found["gain_db"] = (gain_db - least_db) * settings.GAIN_SCALE
    elif limits.nf_db is not None:
        found["nf_db"] = (limits.nf_db - settings.NF_GUARD_DB - nf_db) * settings.NF_SCALE
    for name, reflected in (
        ("return_loss_db", amplifier.s11_squared),
        ("output_return_loss_db", amplifier.s22_squared),
    ):
        if (limit_db := getattr(limits, name)) is not None:
            limit = 10 ** (-limit_db / 20)
            most = max(limit - settings.MATCH_GUARD, limit / 2)
            # |Γ|² is smooth at a perfect match, where |Γ| is not. At the limit they have one slope.
            scale = settings.MATCH_SCALE / (2 * most)
            found[name] = (most**2 - reflected()) * scale
    if limits.ripple_db is not None:
        found["ripple_db"] = gain_db * settings.GAIN_SCALE
        found[HIGHEST_GAIN] = _DB_PER_LN * np.log(amplifier.highest_gain()) * settings.GAIN_SCALE
    if amplifier.feed_count:
        fall_db = _DB_PER_LN * np.log(amplifier.nominal.gain()) - gain_db
        found[WIRE] = defaults.WIRE_GAIN_DB - settings.WIRE_GUARD_DB - fall_db
    return found


def allowed_ripple(spec: Specification) -> float:
    """Return the most that ripple's figure from `in_band` may differ between two frequencies."""
    return ((spec.limits.ripple_db or 0) - settings.GAIN_GUARD_DB) * settings.GAIN_SCALE


def compressed(k: FloatArray) -> FloatArray:
    """Return the inverse sinh of K, which otherwise runs to millions far from the band."""
    return np.arcsinh(np.minimum(np.maximum(k, -MOST_K), MOST_K))


def k_floor(k: float) -> float:
    """Return the least `compressed` K that is sure to be at least `k`."""
    return math.asinh(k) + settings.K_GUARD
