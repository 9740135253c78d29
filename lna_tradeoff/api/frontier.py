"""`frontier`: the whole trade-off at each frequency."""

from collections.abc import Iterable
from dataclasses import dataclass

from lna_tradeoff import defaults
from lna_tradeoff.api.device_points import (
    NO_PARTS,
    DevicePoints,
    FileResult,
    joined,
    stored_or_streamed,
)
from lna_tradeoff.api.devices import DeviceLike
from lna_tradeoff.api.selection import BandLike
from lna_tradeoff.errors import InputError
from lna_tradeoff.tradeoff.frontier import Points, curves
from lna_tradeoff.tradeoff.window import MethodName, Rules
from lna_tradeoff.twoport.arrays import BoolArray, ComplexArray, FloatArray
from lna_tradeoff.twoport.stage import Stage


@dataclass(frozen=True, eq=False)
class Frontier(FileResult):
    """The points of every trade-off curve. `blocks` holds them in chunks, which the arrays join."""

    rules: Rules
    blocks: Iterable[Points]

    @property
    def point_freq_hz(self) -> FloatArray:
        return joined(self.blocks, lambda block: block.solution.freq_hz)

    @property
    def gain_db(self) -> FloatArray:
        return joined(self.blocks, lambda block: block.solution.gain_db)

    @property
    def nf_db(self) -> FloatArray:
        return joined(self.blocks, lambda block: block.solution.nf_db)

    @property
    def gamma_s(self) -> ComplexArray:
        return joined(self.blocks, lambda block: block.solution.gamma_s)

    @property
    def least_noise_measure(self) -> BoolArray:
        return joined(self.blocks, lambda block: block.least_noise_measure)


def frontier(
    device: DeviceLike,
    *,
    points: int = defaults.FRONTIER_POINTS,
    band: BandLike = None,
    stage: Stage = NO_PARTS,
    msg_backoff_db: float | None = None,
    return_loss_db: float | None = None,
    method: MethodName = defaults.METHOD,
) -> Frontier:
    """Return the best sources at each frequency, from the noise match to MAG or the ceiling.

    Parameters
    ----------
    device : path, DeviceData, Device or skrf.Network
        The transistor.
    points : int
        The number of points on each curve, evenly spaced in dB of gain.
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
    Frontier
    """
    if points < 2:
        raise InputError("points must be 2 or more.")
    rules = Rules(msg_backoff_db, return_loss_db, method)
    device_points = DevicePoints.swept(device, band, stage, rules, points)
    blocks = stored_or_streamed(
        lambda: (part for block in device_points.blocks for part in curves(block, points, rules)),
        device_points.freq_hz.size * points,
    )
    return Frontier(device_points, rules, blocks)
