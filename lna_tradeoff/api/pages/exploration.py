"""The page of `min-noise` and `max-gain`: the answer at every position of its two sliders."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from lna_tradeoff.api.device_points import joined
from lna_tradeoff.api.sweep import Sweep
from lna_tradeoff.errors import InputError
from lna_tradeoff.limits import MAX_PAGE_FILES, MAX_PAGE_FREQUENCIES, MAX_PAGE_TARGETS
from lna_tradeoff.quantities import NoiseTemperature, kelvin
from lna_tradeoff.result import Result
from lna_tradeoff.tradeoff import solve, tangency
from lna_tradeoff.tradeoff.frontier import curves
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.tradeoff.window import Rules
from lna_tradeoff.twoport.arrays import (
    ComplexArray,
    FloatArray,
    IntArray,
    impedance_ohm,
    on_grid,
    quiet,
    thin,
    to_kelvin,
)
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.grid import in_band

# With those in `limits`, these keep a page under 4 MB.
#: The most answers, and the most sources with their noise and gain, over all files and frequencies.
_MOST_ANSWERS, _MOST_PROBES = 5000, 160_000
#: Round targets are added to the user's own, up to this many.
_MOST_ROUND_TARGETS = 60
_ROUND_STEPS = np.outer(10.0 ** np.arange(-3, 6), [1, 2, 5]).ravel()
_FINEST_PROBE_STEP = 0.02
_CURVE_POINTS = 40
#: The noise slider ends this far above the highest of the least noise figures.
_NOISE_SPAN_DB = 2.0


@dataclass(frozen=True, eq=False)
class ExploredFile:
    """One file's figures, at those of the page's frequencies that its own sweep spans."""

    name: str
    #: The indices of those frequencies among the page's.
    places: IntArray
    device: Device
    #: A solution for each target.
    answers: tuple[Solution, ...]
    #: For each noise target, the gain if an estimate's noise is at the top of its uncertainty. If
    #: the target is then unreachable, it is the gain of the quietest source.
    assured_gain_db: tuple[FloatArray, ...]
    #: For each frequency, the best sources by rising gain.
    best: Sequence[Solution]
    stability_circle: tangency.Circle
    #: By probe and frequency. The gain is NaN for an unstable source.
    probe_nf_db: FloatArray
    probe_gain_db: FloatArray


@dataclass(frozen=True, eq=False)
class Exploration(Result):
    #: All the sweeps that were asked for, whether or not they are among the `files`.
    sweeps: Sequence[Sweep]
    freq_hz: FloatArray
    targets_db: Sequence[float]
    files: Sequence[ExploredFile]
    #: A grid of sources over the Smith chart, for the pointer to read off.
    probes: ComplexArray
    probes_ohm: ComplexArray
    #: What was left out: for each kind of thing, how many the page has and how many there were.
    thinned: dict[str, tuple[int, int]]


def explore(sweeps: Sequence[Sweep]) -> Exploration:
    first, kept = sweeps[0], sweeps[:MAX_PAGE_FILES]
    if len({(x.for_gain, x.exact, x.rules, x.device_points.stage) for x in sweeps}) > 1:
        raise InputError("the sweeps on one page must differ only in their devices and targets.")
    # The search is only a cross-check of the closed form, and far too slow for a whole page.
    rules = replace(first.rules, method="closed-form")
    all_hz, freq_hz = _merged_hz(each.freq_hz for each in kept), _thinned_hz(kept)
    places = [_places(freq_hz, each) for each in kept]
    devices = [
        replace(each.device_points, freq_hz=freq_hz[at]).device()
        for each, at in zip(kept, places, strict=True)
    ]
    best = [_best_sources(device, rules) for device in devices]
    count = sum(at.size for at in places)

    asked = sorted({target for each in kept for target in each.targets_db})
    own = {first.targets_db[0], *(asked[at] for at in thin(len(asked), MAX_PAGE_TARGETS - 1))}
    own = {*asked} if len(asked) <= MAX_PAGE_TARGETS else own
    room = min(_MOST_ANSWERS // count - len(own), _MOST_ROUND_TARGETS)
    others = (
        x
        for x in _round_targets(first, [*chain(*best)], room)
        if np.abs(x - np.array([*own])).min() > 1e-9
    )
    targets_db = sorted([*own, *others])
    probes = _probes(_MOST_PROBES // count)

    files = [
        _explored(sweep, at, device, curve, targets_db, probes, rules)
        for sweep, at, device, curve in zip(kept, places, devices, best, strict=True)
    ]
    counts = {
        "files": (len(kept), len(sweeps)),
        "frequencies": (freq_hz.size, all_hz.size),
        "targets": (len(own), len(asked)),
    }
    thinned = {name: pair for name, pair in counts.items() if pair[0] < pair[1]}
    return Exploration(sweeps, freq_hz, targets_db, files, probes, impedance_ohm(probes), thinned)


def _thinned_hz(sweeps: Sequence[Sweep]) -> FloatArray:
    """Return as many of the frequencies as a page can hold, with each sweep's ends and worst."""
    most = MAX_PAGE_FREQUENCIES // len(sweeps)
    kept_hz = _merged_hz(each.freq_hz[thin(each.freq_hz.size, most)] for each in sweeps)
    # Each file is solved at the others' frequencies too, wherever their ranges overlap.
    crowded = max(_places(kept_hz, each).size for each in sweeps)
    kept_hz = kept_hz[thin(kept_hz.size, kept_hz.size * most // crowded)]
    return _merged_hz([kept_hz, *(each.freq_hz[[0, -1, _worst_place(each)]] for each in sweeps)])


def _merged_hz(grids: Iterable[FloatArray]) -> FloatArray:
    return np.unique(on_grid(np.concatenate(list(grids))))


def _places(freq_hz: FloatArray, sweep: Sweep) -> IntArray:
    return np.flatnonzero(in_band(freq_hz, (sweep.freq_hz[0], sweep.freq_hz[-1])))


def _worst_place(sweep: Sweep) -> int:
    """Return the index of the frequency that has the worst answer for the first target."""
    blocks = next(iter(sweep.curves)).blocks
    badness = joined(blocks, lambda block: block.nf_db if sweep.for_gain else -block.gain_db)
    return int(np.nan_to_num(badness, nan=-np.inf).argmax())


@quiet
def _explored(
    sweep: Sweep,
    places: IntArray,
    device: Device,
    best: Sequence[Solution],
    targets_db: Sequence[float],
    probes: ComplexArray,
    rules: Rules,
) -> ExploredFile:
    def answers(of: Device) -> tuple[Solution, ...]:
        solver = solve.min_noise if sweep.for_gain else solve.max_gain
        return tuple(solver(of, np.array(each), rules, sweep.exact) for each in targets_db)

    noisiest = () if sweep.for_gain or not device.estimated.any() else answers(device.noisiest)
    quietest_db = solve.quietest(device, rules).gain_db
    return ExploredFile(
        sweep.name,
        places,
        device,
        answers(device),
        tuple(np.where(each.solved, each.gain_db, quietest_db) for each in noisiest),
        best,
        tangency.gain_circle(device, np.zeros(places.size)),
        *device.with_source(probes[:, None]),
    )


def _best_sources(device: Device, rules: Rules) -> list[Solution]:
    points = (device.take(slice(at, at + 1)) for at in range(device.freq_hz.size))
    return [next(curves(point, _CURVE_POINTS, rules)).solution for point in points]


def _round_targets(sweep: Sweep, best: Sequence[Solution], most: int) -> list[float]:
    """Return up to `most` evenly spaced targets that span the trade-off, in the user's unit."""
    values = np.concatenate([x.gain_db if sweep.for_gain else x.nf_db for x in best])
    if most < 3 or not (values := values[np.isfinite(values)]).size:
        return []
    ends = np.array([values.min(), values.max()])
    if not sweep.for_gain:
        quietest_db = np.concatenate([each.nf_limit_db for each in best])
        ends[1] = min(ends[1], np.nanmax(quietest_db) + _NOISE_SPAN_DB)
    in_kelvin = isinstance(sweep.targets_db[0], NoiseTemperature)
    low, high = to_kelvin(ends) if in_kelvin else ends
    step = _ROUND_STEPS[np.searchsorted(_ROUND_STEPS[:-1], (high - low) / (most - 2))]
    found = (np.arange(np.floor(low / step), np.ceil(high / step) + 1) * step).round(9).tolist()
    return [kelvin(each) if in_kelvin else each for each in found if sweep.for_gain or each > 0]


def _probes(most: int) -> ComplexArray:
    """Return a square grid of sources inside the chart, with one at its centre."""
    steps = int(min(np.sqrt(most / np.pi), 1 / _FINEST_PROBE_STEP))
    line = np.arange(-steps, steps + 1) / steps
    grid: ComplexArray = (line + 1j * line[:, None]).ravel()
    return grid[np.abs(grid) < 0.999]
