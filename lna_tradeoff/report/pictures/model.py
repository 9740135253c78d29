"""The plot of `model`: the fitted circuit beside the data, and the estimate."""

import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lna_tradeoff.api.model import NoiseModel
from lna_tradeoff.report.pictures.canvas import BLUE, GREEN, VERMILION, draw_uncertainty, styles
from lna_tradeoff.text import printable
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray, only, power, thin, to_db
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.grid import in_band

_CURVE_POINTS, _MOST_MARKERS = 400, 40
_DATA: dict[str, Any] = {"linestyle": "none", "marker": "o", "markersize": 3.5}
_CIRCUIT: dict[str, Any] = {"color": "0.45", "linewidth": 1, "label": "Circuit"}


def model_plot(results: Sequence[NoiseModel]) -> Figure:
    """Plot the S-parameters' magnitudes and angles, and the four noise parameters."""
    (result,) = results
    figure = Figure(figsize=(11, 10), layout="constrained")
    size, angle, nf_min, rn, gamma_size, gamma_angle = figure.subplots(3, 2).flat
    _s_parameters(size, angle, result)
    _noise(nf_min, result, "Noise figure (dB)", lambda device: device.nf_min_db, uncertain=True)
    _noise(rn, result, "Rn (Ω)", lambda device: device.rn * Z0_OHM, uncertain=True)
    _noise(gamma_size, result, "|Γopt|", lambda device: np.abs(device.gamma_opt))
    _noise(gamma_angle, result, "Angle of Γopt (°)", lambda device: _degrees(device.gamma_opt))
    _single_figures(nf_min, result)
    for axes in figure.axes:
        axes.set_xlabel("Frequency (GHz)")
        axes.grid(alpha=0.3)
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, fontsize=9)
    title = (
        f"{os.path.basename(result.name)}: the data (points), the fitted circuit (thin lines) and "
        "the estimated NFmin, Rn and Γopt"
    )
    figure.suptitle(printable(title), fontsize=11, parse_math=False)
    return figure


def _degrees(values: ComplexArray) -> FloatArray:
    return np.angle(values, deg=True)


def _line(axes: Axes, freq_hz: FloatArray, values: FloatArray, **style: Any) -> None:
    """Draw a line, with a break wherever an angle wraps round."""
    is_angle = "°" in axes.get_ylabel()
    wraps = np.flatnonzero((np.abs(np.diff(values)) > 180) & is_angle) + 1
    axes.plot(*(np.insert(each, wraps, np.nan) for each in (freq_hz / 1e9, values)), **style)


def _s_parameters(size: Axes, angle: Axes, result: NoiseModel) -> None:
    size.set_ylabel("Magnitude (dB)")
    angle.set_ylabel("Angle (°)")
    low, high = result.fit.s_freq_hz[[0, -1]]
    known_hz = result.data.s_freq_hz
    known_hz = known_hz[in_band(known_hz, (low, high))]
    data = result.data.sample(known_hz[thin(known_hz.size, _MOST_MARKERS)])
    circuit = result.circuit_at(np.linspace(low, high, _CURVE_POINTS))
    for name, style in zip(("s11", "s21", "s12", "s22"), styles(4), strict=True):
        for axes, shown in ((size, lambda s: to_db(power(s))), (angle, _degrees)):
            points = shown(getattr(data, name))
            axes.plot(data.freq_hz / 1e9, points, label=name.upper(), **_DATA | style)
            _line(axes, circuit.freq_hz, shown(getattr(circuit, name)), color=style["color"], lw=1)


def _noise(
    axes: Axes,
    result: NoiseModel,
    label: str,
    shown: Callable[[Device], FloatArray],
    uncertain: bool = False,
) -> None:
    axes.set_ylabel(label)
    device, table = result.device, result.evidence.table
    low, high = device.freq_hz[device.freq_hz > 0][[0, -1]]
    circuit = result.circuit_at(np.linspace(low, high, _CURVE_POINTS))
    _line(axes, circuit.freq_hz, shown(circuit), **_CIRCUIT)
    if table.freq_hz.size:
        axes.plot(table.freq_hz / 1e9, shown(table), color=BLUE, label="Data", **_DATA)
    if device.estimated.any():
        values = only(device.estimated, shown(device))
        _line(axes, device.freq_hz, values, color=VERMILION, linestyle="--", label="Estimated")
        if uncertain:
            spread = shown(device.noisiest) - values
            draw_uncertainty(axes, device.freq_hz / 1e9, values, spread, VERMILION)


def _single_figures(axes: Axes, result: NoiseModel) -> None:
    """Draw each given NFmin, and each reading beside the circuit's figure with the same source."""
    minima, readings = result.evidence.minima, result.evidence.readings
    if minima.freq_hz.size:
        axes.plot(minima.freq_hz / 1e9, minima.nf_db, "k*", markersize=9, label="Given NFmin")
    if readings.freq_hz.size:
        ghz = readings.freq_hz / 1e9
        fitted_db = result.circuit_at(readings.freq_hz).nf_db_with(readings.gamma_s)
        axes.plot(ghz, readings.nf_db, color=GREEN, label="NF, measured", **_DATA)
        axes.plot(ghz, fitted_db, "+", color="0.3", label="NF, circuit")
