"""Whether a device meets a gain and noise spec, by how much, and what spec it would meet."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lna_tradeoff.tradeoff import solve
from lna_tradeoff.tradeoff.window import Rules
from lna_tradeoff.twoport.arrays import (
    SLACK_DB,
    BoolArray,
    FloatArray,
    derived,
    round_down,
    round_up,
)
from lna_tradeoff.twoport.device import Device


@dataclass(frozen=True, eq=False)
class Verdict:
    """A spec, and at each frequency the least noise at its gain and the most gain at its noise."""

    gain_db: float
    nf_db: float
    freq_hz: FloatArray
    least_nf_db: FloatArray
    most_gain_db: FloatArray
    gain_limit_db: FloatArray
    #: Where the source of `least_nf_db` leaves |Γin| ≥ 1 with the output matched.
    unstable_input: BoolArray

    @derived
    def nf_margin_db(self) -> FloatArray:
        """Noise figure to spare at the spec's gain. NaN where that gain is out of reach."""
        margin_db: FloatArray = self.nf_db - self.least_nf_db
        return margin_db

    @derived
    def gain_margin_db(self) -> FloatArray:
        """Gain to spare at the spec's noise figure. NaN where that figure is out of reach."""
        margin_db: FloatArray = self.most_gain_db - self.gain_db
        return margin_db

    @derived
    def met(self) -> BoolArray:
        """Where one source meets both halves of the spec."""
        met: BoolArray = self.nf_margin_db >= -SLACK_DB
        return met

    @property
    def passed(self) -> bool:
        return bool(self.met.all())


@dataclass(frozen=True)
class Offer:
    """A spec that the device meets, and how it was eased."""

    gain_db: float
    nf_db: float
    why: str


def judge(device: Device, gain_db: float, nf_db: float, rules: Rules) -> Verdict:
    """Judge the device at each of its frequencies."""

    def figures(block: Device) -> tuple[NDArray[Any], ...]:
        quiet = solve.min_noise(block, np.array(gain_db), rules)
        loud = solve.max_gain(block, np.array(nf_db), rules)
        return quiet.nf_db, loud.gain_db, quiet.gain_limit_db, quiet.unstable_input

    return Verdict(gain_db, nf_db, device.freq_hz, *_by_blocks(device, figures))


def offers(device: Device, verdict: Verdict, rules: Rules) -> tuple[Offer, ...]:
    """Return the spec with either half eased until it passes; or, failing that, with both."""
    found = []
    if not np.isnan(gain_db := verdict.most_gain_db.min()):
        found.append(Offer(round_down(gain_db), verdict.nf_db, "the most gain at this NF"))
    if not np.isnan(nf_db := verdict.least_nf_db.max()):
        found.append(Offer(verdict.gain_db, round_up(nf_db), "the least NF at this gain"))
    if found:
        return tuple(found)
    (quietest_db,) = _by_blocks(device, lambda block: (solve.quietest(block, rules).nf_db,))
    if np.isnan(quietest_db).any():
        return ()
    eased_db = round_up(max(quietest_db.max(), verdict.nf_db))
    gain_db = judge(device, verdict.gain_db, eased_db, rules).most_gain_db.min()
    return (
        () if np.isnan(gain_db) else (Offer(round_down(gain_db), eased_db, "both must give way"),)
    )


def _by_blocks(
    device: Device, figures: Callable[[Device], tuple[NDArray[Any], ...]]
) -> list[NDArray[Any]]:
    """Keep only the wanted `figures` of each block, as a whole solution is ten times the size."""
    return [np.concatenate(each) for each in zip(*map(figures, device.blocks()), strict=True)]
