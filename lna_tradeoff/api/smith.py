"""`smith`: the circles and loci that show one solution on a Smith chart."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.api.device_points import NO_PARTS, DevicePoints, FileResult
from lna_tradeoff.api.devices import DeviceLike, finite
from lna_tradeoff.api.selection import Selection
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.text import ghz
from lna_tradeoff.tradeoff import loci, solve
from lna_tradeoff.tradeoff.frontier import curves
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.tradeoff.window import MethodName, Rules
from lna_tradeoff.twoport.arrays import ComplexArray, round_down, round_up
from lna_tradeoff.twoport.stage import Stage

_PATH_POINTS = 200
#: A chart has a colour for each of this many targets.
_MOST_TARGETS = 6


@dataclass(frozen=True, eq=False)
class Smith(FileResult):
    """An answer at one frequency, and the curves to draw, each as points in the source plane."""

    solution: Solution
    target_db: float
    gain_circle: ComplexArray
    noise_circle: ComplexArray
    #: The circle of the target itself, if the solution does better than the target.
    target_circle: ComplexArray | None
    best_sources: ComplexArray
    unstable_sources: ComplexArray
    conjugate_match: ComplexArray | None
    #: The answers for any further targets, which are drawn on the same chart.
    more: tuple["Smith", ...] = ()


def smith(
    device: DeviceLike,
    freq_hz: float,
    *,
    gain_db: float | Sequence[float] | None = None,
    nf_db: float | Sequence[float] | None = None,
    exact: bool = False,
    stage: Stage = NO_PARTS,
    msg_backoff_db: float | None = None,
    return_loss_db: float | None = None,
    method: MethodName = defaults.METHOD,
) -> Smith:
    """Return the gain and noise circles that touch. An unreachable target raises `InputError`.

    Parameters
    ----------
    device : path, DeviceData, Device or skrf.Network
        The transistor.
    freq_hz : float
        The frequency, in Hz.
    gain_db, nf_db : float or list of float
        Up to six available gains, or else noise figures, in dB.
    exact : bool
        Meet the target exactly, as the paper does, even where that gives a worse result.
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
    Smith
    """
    given = nf_db if gain_db is None else gain_db
    if given is None or (gain_db is not None and nf_db is not None):
        raise InputError("give either gain_db or nf_db.")
    targets_db = (
        list(given) if isinstance(given, Sequence | np.ndarray) and np.ndim(given) else [given]
    )
    if not 0 < len(targets_db) <= _MOST_TARGETS:
        raise InputError(f"a chart takes 1 to {_MOST_TARGETS} targets, not {len(targets_db):,}.")
    rules = Rules(msg_backoff_db, return_loss_db, method)
    device_points = DevicePoints.swept(device, Selection(freq_hz=(freq_hz,)), stage, rules)
    first, *more = (_chart(device_points, x, gain_db is None, rules, exact) for x in targets_db)
    return replace(first, more=tuple(more))


def _chart(
    device_points: DevicePoints, target_db: Any, is_noise: bool, rules: Rules, exact: bool
) -> Smith:
    point, freq_hz = device_points.device(), device_points.freq_hz[0]
    solver = solve.max_gain if is_noise else solve.min_noise
    found = solver(point, np.array(finite("the target", target_db)), rules, exact)
    if not found.solved[0]:
        raise FileError(
            device_points.data.name, f"no circles touch at {ghz(freq_hz)} GHz: {_why(found)}."
        )
    reached_db, locus = (
        (found.nf_db, loci.noise_locus) if is_noise else (found.gain_db, loci.gain_locus)
    )
    return Smith(
        device_points,
        found,
        target_db,
        loci.gain_locus(point, found.gain_db[0]),
        loci.noise_locus(point, found.nf_db[0]),
        None if reached_db[0] == target_db else locus(point, target_db),
        next(curves(point, _PATH_POINTS, rules)).solution.gamma_s,
        loci.unstable_sources(point),
        loci.conjugate_match(point) if point.unconditionally_stable[0] else None,
    )


def _why(found: Solution) -> str:
    cause = found.obstacles[0].value
    if found.target.is_noise and found.nf_limit_db[0] > found.target_db[0]:
        limit = f"NF is at least {round_up(found.nf_limit_db[0], 3):.3f} dB"
    elif not found.target.is_noise and -np.inf < found.gain_limit_db[0] < found.target_db[0]:
        limit = f"Ga is at most {round_down(found.gain_limit_db[0]):.2f} dB"
    else:
        return str(cause)
    return f"the target is unreachable: {limit}, as {cause}"
