"""The plot of `analyze` and `design`: gain, noise, return losses and K."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from lna_tradeoff.amplifier.performance import BAND_POINTS
from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.api.design.result import Synthesis
from lna_tradeoff.api.diagnose import Diagnosis
from lna_tradeoff.api.rework import Rework
from lna_tradeoff.diagnosis.comparison import Comparison
from lna_tradeoff.report.pictures.canvas import (
    BLUE,
    GREEN,
    ORANGE,
    VERMILION,
    draw_uncertainty,
    mark_estimates,
)
from lna_tradeoff.report.wording import NoiseUnit
from lna_tradeoff.text import printable
from lna_tradeoff.twoport.arrays import FloatArray, thin, to_kelvin

_LIMIT: dict[str, Any] = {"color": "0.35", "linestyle": ":", "linewidth": 1.3}
_MOST_DOTS = 60
_DOTS: dict[str, Any] = {"marker": "o", "markersize": 3.5, "linestyle": "none"}
_FINE_DOTS: dict[str, Any] = _DOTS | {"markersize": 1.8, "zorder": 1.5}
_HIGHEST_K = 100
_DEEPEST_DB = 40


def response_plot(results: Sequence[Analysis]) -> Figure:
    """Plot five panels for each device file."""
    figure = Figure(figsize=(10.5, 10.2 * len(results)), layout="constrained")
    for sheet, result in zip(
        figure.subfigures(len(results), squeeze=False).flat, results, strict=True
    ):
        gain, noise, match, k, wide = sheet.subplot_mosaic("GN;MK;WW").values()
        _whole_range(wide, result)
        _in_band(gain, noise, match, result)
        _stability(k, result)
        if result.comparison:
            _measured(gain, noise, match, k, wide, result.comparison)
        found, verdict = result.stability, "stable" if result.stable else "NOT STABLE"
        if found.ports_stable.all() and found.turns_over.any():
            verdict += ": internal oscillation is possible, which K does not show"
        elif found.ports_stable.all() and not found.stable:
            verdict = "NOT SHOWN STABLE: it may oscillate near or below the data's lowest frequency"
        names = map(os.path.basename, filter(None, (result.name, result.second_name)))
        title = printable(f"{' and '.join(names)}: {verdict}")
        sheet.suptitle(
            title, fontsize=11, parse_math=False, color="black" if result.stable else VERMILION
        )
        for axes in (gain, noise, match, k, wide):
            axes.set_xlabel("Frequency (GHz)")
            axes.grid(alpha=0.3)
            if axes.lines:
                axes.legend(
                    loc="lower left",
                    bbox_to_anchor=(0, 1),
                    ncols=(7 if axes is wide else 3) if result.comparison else 5,
                    frameon=False,
                    fontsize=9,
                )
    return figure


def synthesis_plot(results: Sequence[Synthesis]) -> Figure:
    return response_plot(results[0].analyses)


def diagnosis_plot(results: Sequence[Diagnosis]) -> Figure:
    return response_plot([results[0].analysis])


def rework_plot(results: Sequence[Rework]) -> Figure:
    return response_plot([results[0].after])


def _in_band(gain: Axes, noise: Axes, match: Axes, result: Analysis) -> None:
    judged, limits, unit = result.judged, result.limits, NoiseUnit.of(result.limits.nf_db)
    ghz, figures = judged.freq_hz / 1e9, judged.figures
    # If only a few separate frequencies were simulated, no line is drawn between them.
    dots: dict[str, Any] = {"marker": "o", "linestyle": "none"} if ghz.size < BAND_POINTS else {}
    gain.plot(ghz, figures.gain_db, color=BLUE, label="Transducer gain", **dots)
    dashes: dict[str, Any] = {"linestyle": "--"} | dots | ({"marker": "x"} if dots else {})
    if np.isfinite(figures.nf_db).any():
        noise.plot(ghz, unit.value(figures.nf_db), color=BLUE, label="Amplifier", **dots)
        uncertainty = unit.uncertainty(figures.nf_db, judged.nf_uncertainty_db)
        draw_uncertainty(noise, ghz, unit.value(figures.nf_db), uncertainty, BLUE)
        mark_estimates(noise, judged.freq_hz, result.lineup.estimated(judged.freq_hz))
        if np.isfinite(judged.bound_nf_db).any():
            noise.plot(ghz, unit.value(judged.bound_nf_db), color=VERMILION, label="Bound", **dots)
        label = "NFmin of Q1" if result.design.later_stages else "NFmin"
        noise.plot(ghz, unit.value(judged.nf_min_db), color="black", lw=1.1, label=label, **dashes)
        noise.sharex(gain)
    else:
        noise.text(0.5, 0.5, "No noise data", ha="center", transform=noise.transAxes)
        if not (result.comparison and "nf" in result.comparison.measurement.traces):
            noise.set(xticks=[], yticks=[])
    match.plot(ghz, figures.input_return_loss_db, color=BLUE, label="Input", **dots)
    match.plot(ghz, figures.output_return_loss_db, color=GREEN, label="Output", **dashes)
    nf_limit = None if limits.nf_db is None else float(unit.value(limits.nf_db))
    for axes, limit, label in (
        (gain, limits.gain_db, "Limit"),
        (noise, nf_limit, "Limit"),
        (match, limits.return_loss_db, "Input limit"),
        (match, limits.output_return_loss_db, "Output limit"),
    ):
        if limit is not None:
            colour = {"Input limit": BLUE, "Output limit": GREEN}.get(label, _LIMIT["color"])
            axes.axhline(limit, label=label, **_LIMIT).set_color(colour)
    low, high = match.get_ylim()
    match.set_ylim(min(low, 0), high if dots else min(high + 1, _DEEPEST_DB))
    for axes, label in ((gain, "Gain (dB)"), (noise, unit.axis_label), (match, "Return loss (dB)")):
        axes.set_ylabel(label)
        if axes.lines:
            axes.locator_params(axis="x", nbins=6)
            axes.ticklabel_format(useOffset=False)


def _stability(axes: Axes, result: Analysis) -> None:
    found, band = result.stability, result.judged.freq_hz[[0, -1]] / 1e9
    ghz, k = found.freq_hz / 1e9, np.minimum(found.k, 10 * _HIGHEST_K)
    axes.plot(ghz, k, color=BLUE, label="K")
    if np.isfinite(found.k_min):
        label = f"Minimum, {found.k_min:.3f}"
        axes.plot(found.k_min_freq_hz / 1e9, found.k_min, "o", color=VERMILION, label=label)
    axes.axhline(1, label="K = 1", **_LIMIT)
    axes.axvspan(*band, color=GREEN, alpha=0.2, lw=2, label="Band")
    axes.set_yscale("symlog", linthresh=2, linscale=1)
    ticks = [-100, -10, -2, -1, 0, 0.5, 1, 1.5, 2, 5, 10, 20, 50, 100]
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_ylim(min(max(k.min(), -_HIGHEST_K) - 0.2, 0.5), min(max(1.2 * k.max(), 2), _HIGHEST_K))
    axes.set_ylabel("Stability factor K")
    _logarithmic_if_wide(axes, ghz)


def _whole_range(axes: Axes, result: Analysis) -> None:
    """Plot the gain and both reflections over all the data, with the band and any stopbands."""
    freq_hz, figures = result.wide_response
    ghz = freq_hz / 1e9
    axes.plot(ghz, figures.gain_db, color=BLUE, label="Transducer gain")
    grey: dict[str, Any] = {"linewidth": 1, "color": "0.35"}
    axes.plot(ghz, -figures.input_return_loss_db, label="|S11|", **grey)
    axes.plot(ghz, -figures.output_return_loss_db, label="|S22|", linestyle="--", **grey)
    axes.axvspan(*np.divide(result.band_hz, 1e9), color=GREEN, alpha=0.2, lw=2, label="Band")
    stopbands = result.limits.stopbands
    for at, each in enumerate(stopbands):
        ends, label = np.divide(each.band_hz, 1e9), None if at else "Stopband limit"
        axes.plot(ends, [each.gain_db] * 2, "|-", color=VERMILION, linewidth=2, label=label)
    lowest_db = min([-_DEEPEST_DB, *(each.gain_db - 10 for each in stopbands)])
    top_db = max([np.fmax.reduce(figures.gain_db, initial=0), *(x.gain_db for x in stopbands)])
    axes.set(ylim=(lowest_db, top_db + 5), ylabel="Whole range (dB)")
    _logarithmic_if_wide(axes, ghz)


def _measured(gain: Axes, noise: Axes, match: Axes, k: Axes, wide: Axes, found: Comparison) -> None:
    """Add a measurement to each panel, in dots."""
    for axes, key, sign, label, colour in (
        (gain, "s21", 1, "Measured", ORANGE),
        (noise, "nf", 1, "Measured", ORANGE),
        (match, "s11", -1, "Input, measured", BLUE),
        (match, "s22", -1, "Output, measured", GREEN),
    ):
        if (freq_hz := found.band_points_hz(key)).size:
            freq_hz = freq_hz[thin(freq_hz.size, _MOST_DOTS)]
            value = sign * found.measurement.db_at(key, freq_hz)
            value = to_kelvin(value) if axes.get_ylabel().endswith("(K)") else value
            axes.plot(freq_hz / 1e9, value, color=colour, label=label, **_DOTS)
            low, high = axes.get_ylim()
            if not axes.get_autoscaley_on():
                axes.set_ylim(min(low, value.min()), min(max(high, value.max() + 1), _DEEPEST_DB))
    for key, label, colour in (
        ("s21", "Gain, measured", ORANGE),
        ("s11", "|S11|, measured", BLUE),
        ("s22", "|S22|, measured", GREEN),
    ):
        if trace := found.measurement.traces.get(key):
            wide.plot(trace.freq_hz / 1e9, trace.db, color=colour, label=label, **_FINE_DOTS)
            wide.set_ylim(top=max(wide.get_ylim()[1], trace.db.max() + 5))
    if (tested := found.stability) and tested.has_k:
        k.plot(tested.freq_hz / 1e9, tested.k, color=ORANGE, label="Measured", **_FINE_DOTS)
        k.set_ylim(bottom=min(k.get_ylim()[0], max(float(np.nanmin(tested.k)) - 0.2, -_HIGHEST_K)))


def _logarithmic_if_wide(axes: Axes, ghz: FloatArray) -> None:
    if ghz[-1] > 20 * ghz[0]:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
