"""The spec as numbers that an optimiser can use, each scaled to about a dB of noise."""

import math
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.response import Amplifier
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.twoport.arrays import FloatArray, IntArray, power

#: A circuit that misses a limit costs this much for each unit. Near K = 1 a little of K buys much
#: gain, so it weighs far more: the nearest circuit to a spec that is out of reach must be stable.
SPEC_WEIGHT, K_WEIGHT = 3.0, 100.0
#: When gain is the aim, a dB of it counts as this much.
GAIN_WORTH = 0.1
# Sizing aims a little past each limit, for what lies between its frequencies and for rounding.
_GAIN_SPARE_DB, _NF_SPARE_DB, _MATCH_SPARE, _K_SPARE = 0.003, 0.0003, 0.0004, 0.0015
_GAIN_SCALE, _NF_SCALE, _MATCH_SCALE = 0.5, 5.0, 4.0
_DB = 10 / math.log(10)


class Margins(NamedTuple):
    """By row and column. `aim` is to be made small, and the others must not be negative."""

    aim: FloatArray
    #: By the name of the limit. Ripple's has the gain, since it is between two columns.
    spare: dict[str, FloatArray]
    k: FloatArray


def margins_of(spec: Specification, amplifier: Amplifier, band: slice | IntArray) -> Margins:
    """Return the margins at the `band` columns, and K's inverse sinh at every column."""
    limits = spec.limits
    gain_db = _DB * np.log(amplifier.gain()[:, band])
    nf_db = _DB * np.log(amplifier.noise_factor()[:, band])
    spare: dict[str, FloatArray] = {}
    if limits.gain_db is not None:
        spare["gain_db"] = (gain_db - (limits.gain_db + _GAIN_SPARE_DB)) * _GAIN_SCALE
    elif limits.nf_db is not None:
        spare["nf_db"] = (limits.nf_db - _NF_SPARE_DB - nf_db) * _NF_SCALE
    for name, reflection in (
        ("return_loss_db", amplifier.s11),
        ("output_return_loss_db", amplifier.s22),
    ):
        if (limit_db := getattr(limits, name)) is not None:
            most = 10 ** (-limit_db / 20) * (1 - _MATCH_SPARE)
            # The square is smooth at a perfect match, and this keeps its slope at the limit.
            spare[name] = (most**2 - power(reflection()[:, band])) * (_MATCH_SCALE / (2 * most))
    if limits.ripple_db is not None:
        spare["ripple_db"] = gain_db * _GAIN_SCALE
    aim = gain_db * -GAIN_WORTH if spec.for_gain else nf_db
    # K runs to millions, and is infinite where S12 = 0.
    return Margins(aim, spare, np.arcsinh(np.clip(amplifier.k(), -1e9, 1e9)))


def ripple_room(spec: Specification) -> float:
    return ((spec.limits.ripple_db or 0) - _GAIN_SPARE_DB) * _GAIN_SCALE


def k_floor(k: float) -> float:
    return math.asinh(k + _K_SPARE)
