"""The limits on a design. Each is a window on the available gain, so one solver serves all."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.errors import InputError
from lna_tradeoff.twoport.arrays import FloatArray, from_db, only
from lna_tradeoff.twoport.device import Device

MethodName = Literal["closed-form", "search"]

# |Γin| < 1 is strict, so the window stops this fraction of the gain short of |Γin| = 1.
_STABLE_INPUT_MARGIN = 1e-8


@dataclass(frozen=True)
class Rules:
    """What every question shares: the ceiling, the input match and the way of solving."""

    msg_backoff_db: float | None = None
    return_loss_db: float | None = None
    method: MethodName = defaults.METHOD

    def __post_init__(self) -> None:
        if self.method not in get_args(MethodName):
            raise InputError(f"method must be 'closed-form' or 'search', not {self.method!r}.")
        if not math.isfinite(self.msg_backoff_db or 0):
            raise InputError("msg_backoff_db must be a finite number.")
        if not 0 <= (self.return_loss_db or 0) < math.inf:
            raise InputError("return_loss_db must be a finite number, 0 or more.")


@dataclass(frozen=True, eq=False)
class Window:
    """The allowed range of u = |S21|²/Ga: `u_min` is the gain ceiling and `u_max` the floor.

    `u_min` is NaN where the data are bad or no source is allowed.
    """

    u_min: FloatArray
    u_max: FloatArray

    def clamp(self, u: FloatArray) -> FloatArray:
        return np.maximum(np.minimum(u, self.u_max), self.u_min)


def gain_window(device: Device, rules: Rules) -> Window:
    """Return the gains that a stable source can give within `rules`."""
    u_min, u_max = _ceiling(device, rules.msg_backoff_db), _floor(device)
    if rules.return_loss_db is not None:
        matched = _matched(device, rules.return_loss_db)
        u_min, u_max = np.maximum(u_min, matched.u_min), np.minimum(u_max, matched.u_max)
    allowed = device.valid & (u_min <= u_max * (1 + 1e-12)) & (u_max > 0)
    return Window(only(allowed, u_min), u_max)


def _ceiling(device: Device, backoff_db: float | None) -> FloatArray:
    """MAG; or where potentially unstable, MSG less the back-off.

    Without a back-off the ceiling rises to Ga(Γopt), so a stable noise match is never refused.
    """
    if device.unconditionally_stable.all():
        return device.u_max_gain
    if backoff_db is None:
        capped = np.where(device.u_opt > 0, np.minimum(device.m, device.u_opt), device.m)
    else:
        capped = device.m * from_db(backoff_db)
    return np.where(device.unconditionally_stable, device.u_max_gain, capped)


def _floor(device: Device) -> FloatArray:
    """With |K| ≥ 1 and B1 < 0, the other root of (31) is the least gain that any source gives."""
    floored = (device.b1 < 0) & (device.discriminant >= 0)
    if not floored.any():
        return np.array(np.inf)
    return np.where(floored, device.km - np.sqrt(device.discriminant), np.inf)


def _matched(device: Device, return_loss_db: float) -> Window:
    """The gains at which the input mismatch r/u is within the return loss."""
    accepted = 1 - from_db(-return_loss_db)
    root = np.where(
        device.km > 0, device.km + np.sqrt(device.km**2 - accepted * device.m_squared), np.nan
    )
    stable_input = device.m_squared / (2 * device.km) * (1 + _STABLE_INPUT_MARGIN)
    return Window(np.maximum(device.m_squared / root, stable_input), root / accepted)
