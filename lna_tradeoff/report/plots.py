"""The plots of min-noise, max-gain, check, frontier and cascade, with a panel for each file."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lna_tradeoff.report.canvas import VERMILION, add_legend, panels, set_title, styles
from lna_tradeoff.report.check_table import spec_words
from lna_tradeoff.report.wording import decibels
from lna_tradeoff.text import ghz
from lna_tradeoff.tradeoff.cascade import Cascade
from lna_tradeoff.tradeoff.frontier import Frontier
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.tradeoff.spec import Verdict
from lna_tradeoff.twoport.arrays import FloatArray, only
from lna_tradeoff.twoport.device import Device

_NF, _GAIN, _FREQ = "Noise figure (dB)", "Available gain (dB)", "Frequency (GHz)"
_BOUND: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.2, "zorder": 3}
_MOST_MARKERS = 40


def sweep_plot(
    files: Sequence[tuple[str, Sequence[Solution]]], for_gain: bool, exact: bool, conditions: str
) -> Figure:
    """The paper's figures: noise for each gain over NFmin, or gain for each NF under MAG or MSG."""
    figure, all_axes = panels(len(files))
    asked, bound = ("Ga", "≥") if for_gain else ("NF", "≤")
    for axes, (name, solutions) in zip(all_axes, files, strict=True):
        for solution, style in zip(solutions, styles(len(solutions)), strict=True):
            label = f"{asked} {'=' if exact else bound} {decibels(solution.target_db[0])}"
            found = solution.nf_db if for_gain else solution.gain_db
            _sweep(axes, solution.freq_hz, found, label, style)
        device = solutions[0].device
        if for_gain:
            _sweep(axes, device.freq_hz, only(device.valid, device.nf_min_db), "NFmin", _BOUND)
            _finish(axes, _NF, f"{os.path.basename(name)}: least noise figure", conditions)
        else:
            _sweep(axes, device.freq_hz, device.max_gain_db, _max_gain_label(device), _BOUND)
            _finish(axes, _GAIN, f"{os.path.basename(name)}: most gain", conditions)
    return figure


def check_plot(files: Sequence[tuple[str, Verdict]], conditions: str) -> Figure:
    """Noise and gain against the spec, shaded where it fails."""
    figure, all_axes = panels(2 * len(files), (8.5, 3.0))
    for noise, gain, (name, verdict) in zip(all_axes[::2], all_axes[1::2], files, strict=True):
        freq_hz, (first, second) = verdict.freq_hz, styles(3)[::2]
        at_gain, at_nf = decibels(verdict.gain_db), decibels(verdict.nf_db)
        _sweep(noise, freq_hz, verdict.min_noise.nf_db, f"Least NF at Ga ≥ {at_gain}", first)
        _sweep(gain, freq_hz, verdict.max_gain.gain_db, f"Most gain at NF ≤ {at_nf}", second)
        for axes, limit_db in ((noise, verdict.nf_db), (gain, verdict.gain_db)):
            axes.axhline(limit_db, label="Spec", **_BOUND)
            _shade_failures(axes, verdict)
        result = "meets" if verdict.all_passed else "fails"
        title = f"{os.path.basename(name)} {result} {spec_words(verdict.gain_db, verdict.nf_db)}"
        _finish(noise, _NF, title, conditions)
        _finish(gain, _GAIN)
    return figure


def frontier_plot(name: str, frontiers: Sequence[Frontier], conditions: str) -> Figure:
    """Noise figure against gain, with a curve for each frequency."""
    figure, (axes,) = panels(1, (8.5, 5.0))
    for frontier, style in zip(frontiers, styles(len(frontiers)), strict=True):
        points = frontier.points
        _curve(axes, points.gain_db, points.nf_db, f"{ghz(points.freq_hz[0])} GHz", style)
    gains = np.concatenate([f.points.gain_db[f.least_noise_measure] for f in frontiers])
    noises = np.concatenate([f.points.nf_db[f.least_noise_measure] for f in frontiers])
    if gains.size:
        axes.plot(gains, noises, "ko", markersize=10, fillstyle="none", label="Least noise measure")
    _finish(axes, _NF, f"{os.path.basename(name)}: the trade-off", conditions, x_label=_GAIN)
    return figure


def cascade_plot(files: Sequence[tuple[str, Cascade]], conditions: str) -> Figure:
    """The system noise figure with the best source, beside that with the noise match."""
    figure, all_axes = panels(len(files))
    for axes, (name, cascade) in zip(all_axes, files, strict=True):
        stage, (first, second) = cascade.first_stage, styles(2)
        _sweep(axes, stage.freq_hz, cascade.noise_match_system_nf_db, "Noise match", second)
        _sweep(axes, stage.freq_hz, cascade.system_nf_db, "Best source", first)
        next_db = stage.target_db[0]
        system = "an endless chain" if np.isnan(next_db) else f"ahead of NF {decibels(next_db)}"
        _finish(axes, "System noise figure (dB)", f"{os.path.basename(name)}: {system}", conditions)
    return figure


def _max_gain_label(device: Device) -> str:
    stable = device.unconditionally_stable
    return "MAG" if stable.all() else "MAG or MSG" if stable.any() else "MSG"


def _sweep(
    axes: Axes, freq_hz: FloatArray, values: FloatArray, label: str, style: dict[str, Any]
) -> None:
    """Draw against frequency. The axis keeps the whole band, so a gap at its edge is seen."""
    _curve(axes, freq_hz / 1e9, values, label, style)
    axes.update_datalim([(freq_hz[0] / 1e9, 0), (freq_hz[-1] / 1e9, 0)], updatey=False)


def _curve(axes: Axes, x: FloatArray, y: FloatArray, label: str, style: dict[str, Any]) -> None:
    """Draw a line with gaps at NaN. A point with no neighbour always gets a marker."""
    drawn = np.isfinite(y)
    beside = np.pad(drawn, 1)
    marked = drawn & ~beside[:-2] & ~beside[2:]
    if "marker" in style:
        marked[:: -(-y.size // _MOST_MARKERS)] = True
    elif marked.any():
        style = style | {"marker": "x"}
    label = label if drawn.any() else f"{label} (unreachable)"
    axes.plot(x, y, label=label, markersize=4, markevery=marked.tolist(), **style)


def _shade_failures(axes: Axes, verdict: Verdict) -> None:
    """Shade up to the nearest frequency that passes, since nothing between was seen to pass."""
    freq_hz = verdict.freq_hz
    for index, band in enumerate(verdict.ranges(~verdict.passed)):
        first, last = np.searchsorted(freq_hz, band)
        low, high = freq_hz[max(first - 1, 0)], freq_hz[min(last + 1, freq_hz.size - 1)]
        label = None if index else "Spec not met"
        width = 8 if low == high else 0
        axes.axvspan(low / 1e9, high / 1e9, color=VERMILION, alpha=0.18, lw=width, label=label)


def _finish(axes: Axes, y_label: str, *title: str, x_label: str = _FREQ) -> None:
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(alpha=0.3)
    set_title(axes, *title)
    add_legend(axes)
