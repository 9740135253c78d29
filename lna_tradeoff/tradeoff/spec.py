"""Whether a device meets a gain and noise spec, by how much, and what spec it would meet."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lna_tradeoff.quantities import NoiseTemperature, kelvin
from lna_tradeoff.tradeoff import solve
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.tradeoff.window import Rules
from lna_tradeoff.twoport.arrays import (
    SLACK_DB,
    BoolArray,
    FloatArray,
    derived,
    round_down,
    round_up,
    to_kelvin,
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
    #: MSG where the device is potentially unstable, and NaN elsewhere.
    msg_db: FloatArray
    #: Where the source of `least_nf_db`, or of `most_gain_db`, leaves |Γin| ≥ 1.
    unstable_input: BoolArray
    most_gain_unstable_input: BoolArray
    #: The first two figures again, among the sources that leave the input stable.
    stable_nf_db: FloatArray
    stable_gain_db: FloatArray
    #: Where the noise data are estimated, and the uncertainty of `least_nf_db` there.
    estimated: BoolArray
    nf_uncertainty_db: FloatArray
    #: The gain with the source of `least_nf_db`, which may be above the spec's.
    gain_at_least_nf_db: FloatArray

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
        """Where one source meets both halves of the spec, with any uncertainty to spare."""
        met: BoolArray = self.nf_margin_db - np.nan_to_num(self.nf_uncertainty_db) >= -SLACK_DB
        return met

    @derived
    def too_close(self) -> BoolArray:
        """Where the estimate meets the spec, but by less than its uncertainty."""
        return (self.nf_margin_db >= -SLACK_DB) & ~self.met

    @property
    def passed(self) -> bool:
        return bool(self.met.all())

    @derived
    def potentially_unstable(self) -> BoolArray:
        return ~np.isnan(self.msg_db)

    @derived
    def above_msg(self) -> BoolArray:
        """Where the spec's gain is regenerative: no stable stage without feedback has it."""
        above: BoolArray = self.gain_db > self.msg_db + SLACK_DB
        return above

    @property
    def nf_margin_needs_unstable_input(self) -> bool:
        """Whether the worst noise margin would shrink if the input had to be stable."""
        return _worse(self.stable_nf_db, self.least_nf_db)

    @property
    def gain_margin_needs_unstable_input(self) -> bool:
        return _worse(-self.stable_gain_db, -self.most_gain_db)


@dataclass(frozen=True)
class Offer:
    """A spec that the device meets, and how it was eased."""

    gain_db: float
    nf_db: float
    why: str
    needs_unstable_input: bool


def judge(device: Device, gain_db: float, nf_db: float, rules: Rules) -> Verdict:
    """Judge the device at each of its frequencies. An infinite `nf_db` is no limit."""

    def loudest(block: Device, own: Rules) -> Solution | None:
        return solve.max_gain(block, np.array(nf_db), own) if math.isfinite(nf_db) else None

    def figures(block: Device) -> tuple[NDArray[Any], ...]:
        quiet = solve.min_noise(block, np.array(gain_db), rules)
        loud = loudest(block, rules) or quiet
        stable_quiet, stable_loud = quiet, loud
        if quiet.unstable_input.any() or loud.unstable_input.any():
            stable = replace(rules, return_loss_db=0.0)
            stable_quiet = solve.min_noise(block, np.array(gain_db), stable)
            stable_loud = loudest(block, stable) or stable_quiet
        return (
            quiet.nf_db,
            loud.gain_db,
            quiet.gain_limit_db,
            np.where(block.potentially_unstable, block.max_gain_db, np.nan),
            quiet.unstable_input,
            loud.unstable_input,
            stable_quiet.nf_db,
            stable_loud.gain_db,
            block.estimated,
            quiet.nf_uncertainty_db,
            quiet.gain_db,
        )

    return Verdict(gain_db, nf_db, device.freq_hz, *_by_blocks(device, figures))


def offers(device: Device, verdict: Verdict, rules: Rules) -> Iterator[Offer]:
    """Yield the spec with either half eased until it passes; or, failing that, with both."""
    if device.estimated.any():  # an offer must pass with the uncertainty to spare
        device = device.noisiest
        verdict = judge(device, verdict.gain_db, verdict.nf_db, rules)

    def offer(gain_db: float, nf_db: float, why: str) -> Offer:
        stable = replace(rules, return_loss_db=rules.return_loss_db or 0.0)
        (least_db,) = _by_blocks(
            device, lambda block: (solve.min_noise(block, np.array(gain_db), stable).nf_db,)
        )
        return Offer(gain_db, nf_db, why, not least_db.max() <= nf_db + SLACK_DB)

    def eased(nf_db: float) -> float:
        if isinstance(verdict.nf_db, NoiseTemperature):
            return kelvin(round_up(float(to_kelvin(nf_db))))
        return round_up(nf_db)

    most_db, least_db = float(verdict.most_gain_db.min()), float(verdict.least_nf_db.max())
    if not math.isnan(most_db):
        yield offer(round_down(most_db), verdict.nf_db, "the most gain at this NF")
    if not math.isnan(least_db):
        yield offer(verdict.gain_db, eased(least_db), "the least NF at this gain")
    if math.isnan(most_db) and math.isnan(least_db):
        (quietest_db,) = _by_blocks(device, lambda block: (solve.quietest(block, rules).nf_db,))
        if not np.isnan(quietest_db).any():
            nf_db = eased(max(float(quietest_db.max()), verdict.nf_db))
            (gains_db,) = _by_blocks(
                device, lambda block: (solve.max_gain(block, np.array(nf_db), rules).gain_db,)
            )
            if not np.isnan(gains_db).any():
                yield offer(round_down(gains_db.min()), nf_db, "both must give way")


def _worse(stable_db: FloatArray, free_db: FloatArray) -> bool:
    """Whether the highest of `stable_db` passes that of `free_db`, over the rows that have one."""
    known = ~np.isnan(free_db)
    return bool(known.any() and not stable_db[known].max() <= free_db[known].max() + 1e-6)


def _by_blocks(
    device: Device, figures: Callable[[Device], tuple[NDArray[Any], ...]]
) -> list[NDArray[Any]]:
    """Keep only the wanted `figures` of each block, as a whole solution is ten times the size."""
    return [np.concatenate(each) for each in zip(*map(figures, device.blocks()), strict=True)]
