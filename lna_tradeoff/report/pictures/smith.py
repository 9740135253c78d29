"""The Smith chart of the source plane, with the gain and noise circles that touch at Γs."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from skrf.plotting import smith

from lna_tradeoff.api.smith import Smith
from lna_tradeoff.report.estimates import plus_or_minus
from lna_tradeoff.report.pictures.canvas import (
    BLUE,
    GREEN,
    VERMILION,
    add_legend,
    panels,
    set_title,
    styles,
)
from lna_tradeoff.report.wording import NoiseUnit, conditions, fixed, impedances, polar
from lna_tradeoff.text import ghz
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray

_REACTANCES = (0.2, 0.5, 1, 2, 5)
_SOURCE: dict[str, Any] = {"marker": "o", "markersize": 5, "linestyle": "none", "zorder": 3}


def smith_chart(results: Sequence[Smith]) -> Figure:
    (result,) = results
    solution, device = result.solution, result.solution.device
    noise = NoiseUnit.of(result.target_db)
    figure, (axes,) = panels(1, (9.5, 6.8))
    smith(ax=axes)
    for patch in axes.patches:
        patch.set(edgecolor="0.8", linewidth=0.7)
    rim = np.exp(1j * np.linspace(0, 2 * np.pi, 361))
    _draw(axes, rim, color="0.3", linewidth=1)
    for x in _REACTANCES:  # reactances go outside the rim, clear of every source
        for reactance in (x, -x):
            at = 1.09 * (1j * reactance - 1) / (1j * reactance + 1)
            label = f"{'+' if reactance > 0 else '−'}j{Z0_OHM * x:g}"
            axes.text(at.real, at.imag, label, ha="center", va="center", size=8, color="0.4")

    unstable = result.unstable_sources
    if unstable.size:
        axes.fill(
            unstable.real, unstable.imag, color="0.45", alpha=0.35, lw=0, label="Unstable sources"
        )
    if result.more:
        status = "each gain circle touches its noise circle"
        _several_targets(axes, [result, *result.more], noise)
    else:
        status = solution.status[0]
        _one_target(axes, result, noise)

    axes.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal")
    axes.set_axis_off()
    match = "" if device.unconditionally_stable[0] else ", no conjugate match"
    solutions = [each.solution for each in (result, *result.more)]
    figures_db = [(each.nf_db[0], each.nf_uncertainty_db[0]) for each in solutions]
    widest = max(figures_db, key=lambda pair: float(noise.uncertainty(*pair)))
    uncertainty = plus_or_minus(*widest, noise)
    set_title(
        axes,
        f"{os.path.basename(result.name)} at {ghz(device.freq_hz[0])} GHz: {status}",
        f"Source plane in 50 Ω, reactances in Ω. K = {fixed(device.k[0], 2)}{match}.",
        f"The noise is estimated: {'up to ' * bool(result.more)}{uncertainty} {noise.unit} at Γs."
        * bool(uncertainty),
        conditions(result.device_points.stage, solution.rules),
    )
    add_legend(axes)
    return figure


def _one_target(axes: Axes, result: Smith, noise: NoiseUnit) -> None:
    gain_db, nf_db = result.solution.gain_db[0], result.solution.nf_db[0]
    _draw(axes, result.gain_circle, color=VERMILION, label=f"Gain circle, {gain_db:.2f} dB")
    _draw(axes, result.noise_circle, color=BLUE, label=f"Noise circle, {noise.found(nf_db)}")
    if result.target_circle is not None:
        colour = BLUE if result.solution.target.is_noise else VERMILION
        label = f"Asked for, {noise.typed(result.target_db)}"
        _draw(axes, result.target_circle, color=colour, linestyle=":", label=label)
    _best_sources(axes, result, noise, GREEN, BLUE, VERMILION)
    _draw(axes, result.solution.gamma_s, color="black", label=_source(result), **_SOURCE)


def _several_targets(axes: Axes, results: Sequence[Smith], noise: NoiseUnit) -> None:
    """Give each target a colour, and each kind of circle a style of line."""
    kinds = {"Gain circles": "-", "Noise circles": "-."}
    for each, style in zip(results, styles(len(results)), strict=True):
        circles = {"Gain circles": each.gain_circle, "Noise circles": each.noise_circle}
        if each.target_circle is not None:
            circles["Asked for"], kinds["Asked for"] = each.target_circle, ":"
        for kind, circle in circles.items():
            _draw(axes, circle, color=style["color"], linestyle=kinds[kind], linewidth=1.2)
        gain_db, nf_db = each.solution.gain_db[0], each.solution.nf_db[0]
        found = f"Ga {gain_db:.2f} dB, {noise.symbol} {noise.found(nf_db)}"
        label = f"For {noise.typed(each.target_db)}:\n{found}\n{_source(each)}"
        _draw(axes, each.solution.gamma_s, color=style["color"], label=label, **_SOURCE)
    for kind, linestyle in kinds.items():
        axes.plot([], [], color="0.3", linestyle=linestyle, label=kind)
    _best_sources(axes, results[0], noise, "0.3", "0.3", "0.3")


def _best_sources(axes: Axes, result: Smith, noise: NoiseUnit, *colours: str) -> None:
    """Draw the path of the best sources, and its two ends: Γopt and any conjugate match."""
    device, (path, quietest, matched) = result.solution.device, colours
    _draw(axes, result.best_sources, color=path, linestyle="--", label="Best sources")
    point: dict[str, Any] = {"linestyle": "none", "markersize": 8}
    label = f"Γopt, least noise {noise.found(device.nf_min_db[0])}"
    _draw(axes, device.gamma_opt, color=quietest, marker="s", label=label, **point)
    if result.conjugate_match is not None:
        label = f"Conjugate match, {device.max_gain_db[0]:.2f} dB"
        _draw(axes, result.conjugate_match, color=matched, marker="^", label=label, **point)


def _source(result: Smith) -> str:
    gamma_s, zs_ohm = result.solution.gamma_s[0], result.solution.zs_ohm[0]
    return f"Γs = {polar(gamma_s).replace(' ', '')}\n{impedances([zs_ohm])[0]} Ω"


def _draw(axes: Axes, gamma: ComplexArray, **style: Any) -> None:
    axes.plot(gamma.real, gamma.imag, **style)
