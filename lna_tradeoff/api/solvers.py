"""`min_noise` and `max_gain`: solve the trade-off for whole arrays of targets."""

import numpy as np
from numpy.typing import ArrayLike

from lna_tradeoff import defaults
from lna_tradeoff.api.devices import DeviceLike, as_device
from lna_tradeoff.errors import InputError
from lna_tradeoff.tradeoff import solve
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.tradeoff.window import MethodName, Rules
from lna_tradeoff.twoport.arrays import FloatArray
from lna_tradeoff.twoport.device import Device


def min_noise(
    device: DeviceLike,
    gain_db: ArrayLike,
    *,
    exact: bool = False,
    msg_backoff_db: float | None = None,
    return_loss_db: float | None = None,
    method: MethodName = defaults.METHOD,
) -> Solution:
    """Return the minimum noise figure for a gain, at each frequency of the noise data.

    Parameters
    ----------
    device : path, DeviceData, Device or skrf.Network
        The transistor.
    gain_db : float or array
        The minimum available gain, in dB. It broadcasts against frequency, so a column such as
        [[8], [9]] gives a row of answers for each target.
    exact : bool
        Meet the target exactly, as the paper does, even where that gives a worse result.
    msg_backoff_db : float
        How far below MSG the gain is capped where the transistor is potentially unstable, in dB.
    return_loss_db : float
        The minimum input return loss, in dB.
    method : "closed-form" or "search"
        The search is a slow cross-check of the closed form.

    Returns
    -------
    Solution
        Its figures are NaN where the target is unreachable.
    """
    sampled = as_device(device)
    rules = Rules(msg_backoff_db, return_loss_db, method)
    return solve.min_noise(sampled, _target("gain_db", gain_db, sampled), rules, exact)


def max_gain(
    device: DeviceLike,
    nf_db: ArrayLike,
    *,
    exact: bool = False,
    msg_backoff_db: float | None = None,
    return_loss_db: float | None = None,
    method: MethodName = defaults.METHOD,
) -> Solution:
    """Return the maximum available gain for a noise figure, at each frequency of the noise data.

    Parameters
    ----------
    device : path, DeviceData, Device or skrf.Network
        The transistor.
    nf_db : float or array
        The maximum noise figure, in dB. It broadcasts against frequency.
    exact : bool
        Meet the target exactly, as the paper does, even where that gives a worse result.
    msg_backoff_db : float
        How far below MSG the gain is capped where the transistor is potentially unstable, in dB.
    return_loss_db : float
        The minimum input return loss, in dB.
    method : "closed-form" or "search"
        The search is a slow cross-check of the closed form.

    Returns
    -------
    Solution
        Its figures are NaN where the target is unreachable.
    """
    sampled = as_device(device)
    rules = Rules(msg_backoff_db, return_loss_db, method)
    return solve.max_gain(sampled, _target("nf_db", nf_db, sampled), rules, exact)


def _target(name: str, value: ArrayLike, device: Device) -> FloatArray:
    target = np.array(value, dtype=float)
    if not np.isfinite(target).all():
        raise InputError(f"{name} must be finite.")
    if target.ndim and target.shape[-1] not in (1, device.freq_hz.size) and device.freq_hz.size > 1:
        raise InputError(
            f"{name} has {target.shape[-1]} values for {device.freq_hz.size} frequencies. "
            "For several targets, give a column such as [[8], [9]]."
        )
    return target
