"""The plots of min-noise, max-gain, check, frontier and cascade, with a panel for each file."""

import os
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lna_tradeoff.api.cascade import Cascade
from lna_tradeoff.api.check import Check
from lna_tradeoff.api.device_points import joined
from lna_tradeoff.api.frontier import Frontier
from lna_tradeoff.api.sweep import Sweep
from lna_tradeoff.report.pictures.canvas import (
    VERMILION,
    add_legend,
    draw_uncertainty,
    legend_text,
    mark_estimates,
    panels,
    set_title,
    styles,
)
from lna_tradeoff.report.wording import NoiseUnit, conditions, decibels, short_names, spec_words
from lna_tradeoff.text import ghz
from lna_tradeoff.tradeoff.spec import Verdict
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray, only, runs

_NF, _GAIN, _FREQ = "Noise figure (dB)", "Available gain (dB)", "Frequency (GHz)"
_BOUND: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.2, "zorder": 3}
_MOST_MARKERS = 40


def sweep_plot(results: Sequence[Sweep]) -> Figure:
    """Plot noise for each gain with NFmin, or gain for each NF with MAG or MSG, as in the paper."""
    figure, all_axes = panels(len(results))
    for axes, result in zip(all_axes, results, strict=True):
        for style, curve in zip(styles(len(result.targets_db)), result.curves, strict=True):
            noise = NoiseUnit.of(curve.target_db)
            asked, bound = ("Ga", "≥") if result.for_gain else (noise.symbol, "≤")
            label = f"{asked} {'=' if result.exact else bound} {noise.typed(curve.target_db)}"
            found = joined(curve.blocks, attrgetter("nf_db" if result.for_gain else "gain_db"))
            _sweep(axes, result.freq_hz, found, label, style)
            if result.for_gain:
                uncertainty = joined(curve.blocks, attrgetter("nf_uncertainty_db"))
                draw_uncertainty(axes, result.freq_hz / 1e9, found, uncertainty, style["color"])
        _mark_estimates(axes, result)
        devices = result.device_points.blocks
        if result.for_gain:
            nf_min_db = joined(devices, lambda device: only(device.valid, device.nf_min_db))
            _sweep(axes, result.freq_hz, nf_min_db, "NFmin", _BOUND)
            _finish(axes, _NF, *_title(result, ": least noise figure"))
        else:
            label = _max_gain_label(joined(devices, lambda device: device.unconditionally_stable))
            _sweep(axes, result.freq_hz, joined(devices, lambda d: d.max_gain_db), label, _BOUND)
            _finish(axes, _GAIN, *_title(result, ": most gain"))
    return figure


def check_plot(results: Sequence[Check]) -> Figure:
    """Plot noise and gain against the spec, shaded where the spec is not met."""
    figure, all_axes = panels(2 * len(results), (8.5, 3.0))
    for noise, gain, result in zip(all_axes[::2], all_axes[1::2], results, strict=True):
        verdict, (first, second) = result.verdict, styles(3)[::2]
        unit = NoiseUnit.of(verdict.nf_db)
        label = f"Least {unit.symbol} at Ga ≥ {decibels(verdict.gain_db)}"
        least = unit.value(verdict.least_nf_db)
        _sweep(noise, result.freq_hz, least, label, first)
        uncertainty = unit.uncertainty(verdict.least_nf_db, verdict.nf_uncertainty_db)
        draw_uncertainty(noise, result.freq_hz / 1e9, least, uncertainty, first["color"])
        label = f"Most gain at {unit.symbol} ≤ {unit.typed(verdict.nf_db)}"
        _sweep(gain, result.freq_hz, verdict.most_gain_db, label, second)
        for axes, limit in ((noise, float(unit.value(verdict.nf_db))), (gain, verdict.gain_db)):
            axes.axhline(limit, label="Spec", **_BOUND)
            _shade_failures(axes, verdict)
            _mark_estimates(axes, result)
        spec = spec_words(verdict.gain_db, verdict.nf_db)
        _finish(
            noise,
            unit.axis_label,
            *_title(result, f" {'meets' if result.passed else 'fails'} {spec}"),
        )
        _finish(gain, _GAIN)
    return figure


def frontier_plot(results: Sequence[Frontier]) -> Figure:
    """Plot noise figure against gain, with a curve for each file and frequency."""
    looks = iter(styles(sum(result.freq_hz.size for result in results)))
    figure, (axes,) = panels(1, (8.5 + 1.5 * (len(results) > 1), 5.0))
    for result, name in zip(results, short_names([x.name for x in results]), strict=True):
        at_hz, gain_db, nf_db = result.point_freq_hz, result.gain_db, result.nf_db
        uncertainty_db = joined(result.blocks, attrgetter("solution.nf_uncertainty_db"))
        estimated = result.device_points.data.estimated(result.freq_hz).tolist()
        for freq_hz, is_estimated, style in zip(result.freq_hz, estimated, looks, strict=False):
            here, label = at_hz == freq_hz, f"{ghz(freq_hz)} GHz" + ", estimated" * is_estimated
            label = legend_text(f"{name}, {label}") if results[1:] else label
            _curve(axes, gain_db[here], nf_db[here], label, style)
            draw_uncertainty(axes, gain_db[here], nf_db[here], uncertainty_db[here], style["color"])
    best = np.hstack([[x.gain_db, x.nf_db] for x in results])
    if (best := best[:, np.hstack([x.least_noise_measure for x in results])]).size:
        axes.plot(*best, "ko", markersize=10, fillstyle="none", label="Least noise measure")
    title, rules = _title(results[0], ": the trade-off")
    _finish(axes, _NF, "The trade-off" if results[1:] else title, rules, x_label=_GAIN)
    return figure


def cascade_plot(results: Sequence[Cascade]) -> Figure:
    """Plot the system noise figure with the best source, and with the noise match."""
    figure, all_axes = panels(len(results))
    for axes, result in zip(all_axes, results, strict=True):
        (first, second), next_db = styles(2), result.next_nf_db
        unit = NoiseUnit.of(next_db)
        matched = unit.value(result.noise_match_system_nf_db)
        _sweep(axes, result.freq_hz, matched, "Noise match", second)
        _sweep(axes, result.freq_hz, unit.value(result.system_nf_db), "Best source", first)
        _mark_estimates(axes, result)
        system = (
            "an endless chain"
            if next_db is None
            else f"ahead of {unit.symbol} {unit.typed(next_db)}"
        )
        _finish(axes, f"System {unit.quantity} ({unit.unit})", *_title(result, f": {system}"))
    return figure


def _title(result: Sweep | Check | Frontier | Cascade, rest: str) -> tuple[str, str]:
    return os.path.basename(result.name) + rest, conditions(
        result.device_points.stage, result.rules
    )


def _mark_estimates(axes: Axes, result: Sweep | Check | Cascade) -> None:
    mark_estimates(axes, result.freq_hz, result.device_points.data.estimated(result.freq_hz))


def _max_gain_label(stable: BoolArray) -> str:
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
    """Shade each failure up to the nearest frequency that passes, as none between was tested."""
    freq_hz = verdict.freq_hz
    for index, band in enumerate(runs(freq_hz, ~verdict.met)):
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
