"""The two questions: least noise for a gain, and most gain for a noise figure.

Each finds the best gain for the question, clamps it into the window, and takes the quietest source
at that gain. The geometry comes from `tangency` or, as a cross-check, from `search`.
"""

from typing import Protocol

import numpy as np

from lna_tradeoff.tradeoff import search, tangency
from lna_tradeoff.tradeoff.solution import MAX_N, Solution, Target
from lna_tradeoff.tradeoff.window import Rules, Window, gain_window
from lna_tradeoff.twoport.arrays import (
    SLACK_DB,
    TOLERANCE,
    BoolArray,
    ComplexArray,
    FloatArray,
    from_db,
    only,
    quiet,
)
from lna_tradeoff.twoport.device import Device

_SAME_DB = 1e-12


class _Geometry(Protocol):
    def least_n(self, device: Device, u: FloatArray) -> FloatArray: ...
    def u_range(self, device: Device, n: FloatArray) -> tuple[FloatArray, FloatArray]: ...
    def encloses_match(self, device: Device, n: FloatArray) -> BoolArray: ...
    def cross(self, device: Device, n: FloatArray, u: FloatArray) -> ComplexArray: ...
    def touch(
        self, device: Device, n: FloatArray, u: FloatArray, most_gain: BoolArray
    ) -> ComplexArray: ...


_GEOMETRY: dict[str, _Geometry] = {"closed-form": tangency, "search": search}


@quiet
def min_noise(device: Device, gain_db: FloatArray, rules: Rules, exact: bool = False) -> Solution:
    """Return the quietest source that gives at least `gain_db`, or exactly that if `exact`."""
    window = gain_window(device, rules)
    u_target = device.s21_power * from_db(-gain_db)
    u = window.clamp(u_target if exact else np.minimum(u_target, device.u_opt))
    met = _close(u, u_target) if exact else u <= u_target * (1 + TOLERANCE)
    return quietest_at(
        device, only(met, u), window, rules, Target(gain_db, exact=exact, u=u_target)
    )


@quiet
def max_gain(device: Device, nf_db: FloatArray, rules: Rules, exact: bool = False) -> Solution:
    """Return the source of most gain with at most `nf_db` of noise, or exactly that if `exact`."""
    geometry, window = _GEOMETRY[rules.method], gain_window(device, rules)
    n = n_budget = _budget(device, nf_db)
    u_best, u_worst = geometry.u_range(device, n)
    u, capped = np.maximum(u_best, window.u_min), u_best < window.u_min
    met = u <= window.u_max * (1 + TOLERANCE)
    if exact:
        met &= u <= u_worst * (1 + TOLERANCE)
    elif (capped := capped | geometry.encloses_match(device, n)).any():
        # Take the quietest source at the ceiling. It is within the budget unless Γopt is above it.
        n_ceiling = geometry.least_n(device, window.u_min)
        fits = (window.u_min <= device.u_opt * (1 + TOLERANCE)) | (n_ceiling <= n * (1 + TOLERANCE))
        met = np.where(capped, fits, met)
        u, n = np.where(capped, window.u_min, u), np.where(capped, np.fmin(n_ceiling, n), n)
    u = only(met, u)
    target = Target(nf_db, is_noise=True, exact=exact, n=n_budget)
    return _solution(device, n, u, window, rules, target, n_budget == 0, capped if exact else None)


@quiet
def quietest(device: Device, rules: Rules) -> Solution:
    """Return the quietest source that `rules` allow at any gain: Γopt, unless a limit binds."""
    window = gain_window(device, rules)
    return quietest_at(device, window.clamp(device.u_opt), window, rules, Target(np.array(np.nan)))


def quietest_at(
    device: Device, u: FloatArray, window: Window, rules: Rules, target: Target
) -> Solution:
    """Return the quietest source whose gain is `u`, which lies in the window or is NaN."""
    noise_match = _close(u, device.u_opt)
    u = np.where(noise_match, device.u_opt, u)
    n = _GEOMETRY[rules.method].least_n(device, u)
    return _solution(device, n, u, window, rules, target, noise_match)


def _budget(device: Device, nf_db: FloatArray) -> FloatArray:
    """The N of a noise figure: 0 if that is NFmin but for rounding, and NaN if it is below."""
    n = device.n_for(from_db(nf_db))
    above = nf_db > device.nf_min_db + _SAME_DB
    if above.all():
        return n
    return np.where(above, n, np.where(nf_db >= device.nf_min_db - SLACK_DB, 0, np.nan))


def _close(u: FloatArray, other: FloatArray) -> BoolArray:
    return np.abs(u - other) <= TOLERANCE * u


def _solution(
    device: Device,
    n: FloatArray,
    u: FloatArray,
    window: Window,
    rules: Rules,
    target: Target,
    noise_match: BoolArray,
    crossing: BoolArray | None = None,
) -> Solution:
    """Keep the answers that pass the stability test (30).

    A finite N puts the source inside the chart, and u > 0 puts Γout inside it.
    """
    solved = (n < MAX_N) & (u > 0) & (device.s21_power > 0)
    u = only(solved, u)
    gamma_s = only(solved, _source(rules.method, device, n, u, crossing))
    return Solution(device, rules, target, solved, gamma_s, u, n, window, noise_match)


def _source(
    method: str, device: Device, n: FloatArray, u: FloatArray, crossing: BoolArray | None
) -> ComplexArray:
    """Γs on the circles N and `u`. `crossing` is given for an exact noise figure."""
    geometry = _GEOMETRY[method]
    if crossing is None:
        return geometry.touch(device, n, u, u <= device.u_opt)
    touching = geometry.touch(device, n, u, np.array(True))
    return np.where(crossing, geometry.cross(device, n, u), touching)
