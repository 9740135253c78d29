"""`min-noise` and `max-gain`: sweep a band with gain targets or noise targets."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.api.device_points import NO_PARTS, DevicePoints, FileResult, stored_or_streamed
from lna_tradeoff.api.devices import DeviceLike, finite
from lna_tradeoff.api.selection import BandLike
from lna_tradeoff.errors import InputError
from lna_tradeoff.tradeoff import solve
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.tradeoff.window import MethodName, Rules
from lna_tradeoff.twoport.stage import Stage


@dataclass(frozen=True, eq=False)
class Curve:
    """The solutions for one target, in chunks of frequencies."""

    target_db: float
    blocks: Iterable[Solution]


@dataclass(frozen=True, eq=False)
class Sweep(FileResult):
    """A curve for each target, which is a gain if `for_gain` and else a noise figure."""

    rules: Rules
    for_gain: bool
    exact: bool
    targets_db: tuple[float, ...]
    curves: Iterable[Curve]

    @property
    def row_count(self) -> int:
        return self.freq_hz.size * len(self.targets_db)


def sweep(
    device: DeviceLike,
    *,
    gain_db: float | Iterable[float] | None = None,
    nf_db: float | Iterable[float] | None = None,
    exact: bool = False,
    band: BandLike = None,
    stage: Stage = NO_PARTS,
    msg_backoff_db: float | None = None,
    return_loss_db: float | None = None,
    method: MethodName = defaults.METHOD,
) -> Sweep:
    """Return the least noise for each gain, or the most gain for each noise figure, over a band.

    Its memory use does not grow with the number of results.

    Parameters
    ----------
    device : path, DeviceData, Device or skrf.Network
        The transistor.
    gain_db, nf_db : float or iterable of float
        The available gains, or else the noise figures, in dB.
    exact : bool
        Meet the target exactly, as the paper does, even where that gives a worse result.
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
    Sweep
    """
    name, given = ("nf_db", nf_db) if gain_db is None else ("gain_db", gain_db)
    if given is None or (gain_db is not None and nf_db is not None):
        raise InputError("give either gain_db or nf_db.")
    targets_db = tuple(finite(name, v) for v in (given if isinstance(given, Iterable) else [given]))
    if not targets_db:
        raise InputError(f"{name} is empty.")
    rules = Rules(msg_backoff_db, return_loss_db, method)
    device_points = DevicePoints.swept(device, band, stage, rules, len(targets_db))
    solver = solve.max_gain if gain_db is None else solve.min_noise
    count = device_points.freq_hz.size

    def curve(target_db: float) -> Curve:
        target = np.array(target_db)
        blocks = stored_or_streamed(
            lambda: (solver(d, target, rules, exact) for d in device_points.blocks), count
        )
        return Curve(target_db, blocks)

    curves = stored_or_streamed(lambda: map(curve, targets_db), count * len(targets_db))
    return Sweep(device_points, rules, gain_db is not None, exact, targets_db, curves)
