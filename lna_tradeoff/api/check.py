"""`check`: whether a device meets a spec over a band."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.api.device_points import NO_PARTS, DevicePoints, FileResult, stored_or_streamed
from lna_tradeoff.api.devices import DeviceLike, finite
from lna_tradeoff.api.selection import BandLike
from lna_tradeoff.tradeoff import solve
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.tradeoff.spec import Offer, Verdict, judge, offers
from lna_tradeoff.tradeoff.window import MethodName, Rules
from lna_tradeoff.twoport.arrays import FloatArray
from lna_tradeoff.twoport.stage import Stage


@dataclass(frozen=True, eq=False)
class Check(FileResult):
    """The verdict on a spec, and relaxed specs that would pass if it failed.

    `blocks` holds the source that gives the noise margin at each frequency.
    """

    rules: Rules
    verdict: Verdict
    would_pass: tuple[Offer, ...]
    blocks: Iterable[Solution]

    @property
    def passed(self) -> bool:
        """Whether the spec is met at every frequency."""
        return self.verdict.passed

    @property
    def nf_margin_db(self) -> FloatArray:
        return self.verdict.nf_margin_db

    @property
    def nf_uncertainty_db(self) -> FloatArray:
        """What the noise margin must exceed where the noise is estimated, and NaN elsewhere."""
        return self.verdict.nf_uncertainty_db

    @property
    def gain_margin_db(self) -> FloatArray:
        return self.verdict.gain_margin_db


def check(
    device: DeviceLike,
    gain_db: float,
    nf_db: float,
    *,
    band: BandLike = None,
    stage: Stage = NO_PARTS,
    msg_backoff_db: float | None = None,
    return_loss_db: float | None = None,
    method: MethodName = defaults.METHOD,
) -> Check:
    """Test whether one source meets both a gain and a noise figure, at each frequency.

    A band that the data do not cover, or that holds bad data, raises `InputError`.

    Parameters
    ----------
    device : path, DeviceData, Device or skrf.Network
        The transistor.
    gain_db : float
        The minimum available gain, in dB.
    nf_db : float
        The maximum noise figure, in dB.
    band : str, float, (float, float) or Selection
        Text as for --band, or one frequency or two band edges in Hz.
    stage : Stage
        Parts to add around the transistor first.
    msg_backoff_db : float
        How far below MSG the gain is capped where the transistor is potentially unstable, in dB.
    return_loss_db : float
        The minimum input return loss, in dB.
    method : "closed-form" or "search"
        The search is a slow cross-check of the closed form.

    Returns
    -------
    Check
    """
    gain_db, nf_db = finite("gain_db", gain_db), finite("nf_db", nf_db)
    rules = Rules(msg_backoff_db, return_loss_db, method)
    device_points = DevicePoints.for_spec(device, band, stage, rules)
    sampled = device_points.valid_device()
    verdict = judge(sampled, gain_db, nf_db, rules)
    blocks = stored_or_streamed(
        lambda: (solve.min_noise(block, np.array(gain_db), rules) for block in sampled.blocks()),
        device_points.freq_hz.size,
    )
    would_pass = () if verdict.passed else tuple(offers(sampled, verdict, rules))
    return Check(device_points, rules, verdict, would_pass, blocks)
