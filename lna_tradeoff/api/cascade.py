"""`cascade`: the best source for a first stage."""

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
from lna_tradeoff.api.devices import DeviceLike, finite
from lna_tradeoff.api.selection import BandLike
from lna_tradeoff.errors import InputError
from lna_tradeoff.tradeoff.cascade import FirstStage, best_first_stage
from lna_tradeoff.tradeoff.window import MethodName, Rules
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray
from lna_tradeoff.twoport.stage import Stage


@dataclass(frozen=True, eq=False)
class Cascade(FileResult):
    """The best source at each frequency. `blocks` holds it in chunks, which the arrays join."""

    rules: Rules
    next_nf_db: float | None
    blocks: Iterable[FirstStage]

    @property
    def gamma_s(self) -> ComplexArray:
        return joined(self.blocks, lambda block: block.solution.gamma_s)

    @property
    def system_nf_db(self) -> FloatArray:
        return joined(self.blocks, lambda block: block.system_nf_db)

    @property
    def noise_match_system_nf_db(self) -> FloatArray:
        return joined(self.blocks, lambda block: block.noise_match_system_nf_db)

    @property
    def saving_db(self) -> FloatArray:
        return joined(self.blocks, lambda block: block.saving_db)


def cascade(
    device: DeviceLike,
    next_nf_db: float | None = None,
    *,
    band: BandLike = None,
    stage: Stage = NO_PARTS,
    msg_backoff_db: float | None = None,
    return_loss_db: float | None = None,
    method: MethodName = defaults.METHOD,
) -> Cascade:
    """Return the source that minimises the system noise when another stage follows.

    Parameters
    ----------
    device : path, DeviceData, Device or skrf.Network
        The transistor.
    next_nf_db : float
        The next stage's noise figure, in dB. Without it the source minimises the noise measure,
        which is best for an infinite chain of identical stages.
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
    Cascade
    """
    if next_nf_db is not None and finite("next_nf_db", next_nf_db) < 0:
        raise InputError("next_nf_db cannot be negative.")
    rules = Rules(msg_backoff_db, return_loss_db, method)
    device_points = DevicePoints.swept(device, band, stage, rules)
    blocks = stored_or_streamed(
        lambda: (best_first_stage(block, next_nf_db, rules) for block in device_points.blocks),
        device_points.freq_hz.size,
    )
    return Cascade(device_points, rules, next_nf_db, blocks)
