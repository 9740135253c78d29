"""The page of `min-noise` and `max-gain`. `assets/exploration.js` fills its charts."""

import base64
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource

from lna_tradeoff.api.pages.exploration import Exploration, ExploredFile
from lna_tradeoff.report.pictures.canvas import BLUE, PALETTE, VERMILION
from lna_tradeoff.report.sources import Footnotes, SourceTable
from lna_tradeoff.report.sweep import question
from lna_tradeoff.report.web.charts import GREY, INK, Chart, LegendEntry, smith_chart, xy_chart
from lna_tradeoff.report.web.document import document
from lna_tradeoff.report.wording import (
    NoiseUnit,
    conditions,
    decibels,
    freq_places,
    impedances,
    polar,
    short_names,
)
from lna_tradeoff.text import printable
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.tradeoff.tangency import Circle
from lna_tradeoff.twoport.arrays import FloatArray, only

_COLOURS = (*PALETTE, INK, "#8c564b")
#: A probe's figures are 16-bit counts of a step, and this count stands for no value.
_NO_COUNT = -32768
_GAIN_LABEL = "Available gain (dB)"


def html(found: Exploration) -> str:
    first = found.sweeps[0]
    noise, places = NoiseUnit.of(first.targets_db[0]), freq_places(found.freq_hz)
    table = SourceTable(places, Footnotes(), noise=noise)
    names = short_names([each.name for each in found.files])
    charts = _smith(len(names) > 1), *_curves(found, noise)
    typed = decibels if first.for_gain else noise.typed
    noise_step = 0.01 if noise.unit == "dB" else 0.1
    lookups = {
        "forGain": first.for_gain,
        "frequencyTexts": [f"{each / 1e9:.{places}f} GHz" for each in found.freq_hz],
        "targetTexts": [typed(each) for each in found.targets_db],
        "questions": [question(first.for_gain, first.exact, x) for x in found.targets_db],
        "circleColours": [VERMILION, BLUE] if len(names) == 1 else None,
        "noise": {"symbol": noise.symbol, "unit": noise.unit, "step": noise_step},
        "probes": {
            "x": _numbers(found.probes.real),
            "y": _numbers(found.probes.imag),
            "gamma": [polar(each).replace(" ", "") for each in found.probes.tolist()],
            "z": [" ".join(each.split()) for each in impedances(found.probes_ohm.tolist())],
        },
        "files": [
            {"name": printable(name), "colour": colour}
            | _file(each, table, noise_step, found.freq_hz.size)
            for each, name, colour in zip(found.files, names, _COLOURS, strict=False)
        ],
    }
    return document(
        "exploration",
        found.sweeps[: len(found.files)],
        charts,
        lookups,
        title=", ".join(names),
        files=list(zip(names, _COLOURS, strict=False)),
        conditions=conditions(first.device_points.stage, first.rules),
        thinned=found.thinned,
        target_label="Gain target" if first.for_gain else "Noise target",
        first_target=list(found.targets_db).index(first.targets_db[0]),
        target_count=len(found.targets_db),
        frequency_count=found.freq_hz.size,
        columns=table.columns[1:],
        footnotes=list(table.footnotes.blocks()),
        smith=charts[0],
        curves=charts[1:],
    )


def _file(found: ExploredFile, table: SourceTable, noise_step: float, count: int) -> dict[str, Any]:
    """Return a file's lookups, by its own frequencies. `at` maps the page's to those."""
    device, noise = found.device, table.noise
    at = np.full(count, -1)
    at[found.places] = np.arange(found.places.size)
    # The unstable sources are a ring: the inside of the stability circle, or all that is outside.
    centre, radius = found.stability_circle.centre, found.stability_circle.radius
    inner = np.where(device.b >= 0, 0, radius)
    outer = np.where(device.b >= 0, radius, np.abs(centre) + radius + 2)
    curves = ({"x": x.gamma_s.real, "y": x.gamma_s.imag} | _figures(x, noise) for x in found.best)
    gamma_opt = only(device.valid, device.gamma_opt)
    answers = [_answer(each, table) for each in found.answers]
    for answer, solution, assured_db in zip(
        answers, found.answers, found.assured_gain_db, strict=False
    ):
        answer["gainLow"] = _numbers(
            np.where(solution.estimated & solution.solved, assured_db, np.nan), 3
        )
    return {
        "at": at.tolist(),
        "frequencies": (device.freq_hz / 1e9).tolist(),
        "estimated": (device.estimated | device.extrapolated).tolist(),
        "optimum": {"x": _numbers(gamma_opt.real), "y": _numbers(gamma_opt.imag)},
        "unstable": _circle(Circle(centre, outer)) | {"inner": _numbers(inner, 5)},
        "curves": [{key: _numbers(x, 3) for key, x in curve.items()} for curve in curves],
        "answers": answers,
        "probeNoise": _counts(noise.value(found.probe_nf_db).T / noise_step),
        "probeGain": _counts(found.probe_gain_db.T / 0.01),
    }


def _figures(solution: Solution, noise: NoiseUnit) -> dict[str, FloatArray]:
    figures = {"gain": solution.gain_db, "noise": noise.value(solution.nf_db)}
    if solution.estimated.any():
        spread = noise.uncertainty(solution.nf_db, solution.nf_uncertainty_db)
        figures["noiseLow"] = np.maximum(figures["noise"] - spread, 0)
        figures["noiseHigh"] = figures["noise"] + spread
    return figures


def _answer(solution: Solution, table: SourceTable) -> dict[str, Any]:
    rows = ("|".join(" ".join(x.split()) for x in row.cells[1:]) for row in table.rows(solution))
    return {
        "cells": [row.replace("∠ ", "∠") for row in rows],
        "x": _numbers(solution.gamma_s.real),
        "y": _numbers(solution.gamma_s.imag),
        "gainCircle": _circle(solution.gain_circle),
        "noiseCircle": _circle(solution.noise_circle),
        **{key: _numbers(values, 3) for key, values in _figures(solution, table.noise).items()},
    }


def _circle(circle: Circle) -> dict[str, list[float | None]]:
    parts = {"x": circle.centre.real, "y": circle.centre.imag, "radius": circle.radius}
    return {key: _numbers(values) for key, values in parts.items()}


def _numbers(values: FloatArray, places: int = 4) -> list[float | None]:
    return [each if np.isfinite(each) else None for each in values.round(places).tolist()]


def _counts(values: FloatArray) -> str:
    counts = np.where(np.abs(values) < -_NO_COUNT - 1, values.round(), _NO_COUNT)
    return base64.b64encode(counts.astype("<i2").tobytes()).decode()


def _source(name: str, columns: str) -> dict[str, Any]:
    """Return the arguments of a glyph whose data the page's script supplies, by this name."""
    data: dict[str, Any] = {column: [] for column in (*columns.split(), "colour")}
    return {"source": ColumnDataSource(data, name=name), "color": "colour"}


def _smith(is_overlay: bool) -> Chart:
    chart = smith_chart("smith", "The source plane")
    plot, circle = chart.plot, {"radius": "radius", "fill_color": None, "line_width": 2}
    shade = {"fill_alpha": 0.14, "line_alpha": 0.6}
    plot.annulus("x", "y", "inner", "radius", **_source("unstable", "x y inner radius"), **shade)
    plot.multi_line("x", "y", **_source("best", "x y"), line_dash="dotted", line_width=2)
    plot.circle("x", "y", **_source("gainCircle", "x y radius"), **circle)
    plot.circle("x", "y", **_source("noiseCircle", "x y radius"), line_dash="dashed", **circle)
    chart.mask_outside()
    plot.scatter("x", "y", **_source("optimum", "x y"), marker="square", size=8)
    plot.scatter("x", "y", **_source("touch", "x y"), size=11, line_color="white")
    plot.scatter("x", "y", **_source("probe", "x y"), marker="cross", size=16)
    gain, noise = (INK, INK) if is_overlay else (VERMILION, BLUE)
    chart.legend = [
        LegendEntry("Gain circle", gain),
        LegendEntry("Noise circle", noise, "dashed"),
        LegendEntry("Γs, the answer", INK, "dot"),
        LegendEntry("Γopt", noise, "square"),
        LegendEntry("Best sources", GREY, "dotted"),
        LegendEntry("Sources that make the output unstable", GREY, "area"),
    ]
    return chart


def _curves(found: Exploration, noise: NoiseUnit) -> list[Chart]:
    answer = noise.axis_label if found.sweeps[0].for_gain else _GAIN_LABEL
    low, high = (found.freq_hz[[0, -1]] / 1e9).tolist()
    spare = 0.03 * (high - low or high)
    charts = [
        xy_chart(
            "sweep",
            "The answer at each frequency",
            "Frequency (GHz)",
            answer,
            x_range=(low - spare, high + spare),
        ),
        xy_chart("curve", "The whole trade-off at this frequency", _GAIN_LABEL, noise.axis_label),
    ]
    for chart in charts:
        plot, name = chart.plot, chart.name
        plot.patches("x", "y", **_source(f"{name}Spread", "x y"), fill_alpha=0.15, line_alpha=0.3)
        plot.multi_line("x", "y", **_source(name, "x y"), line_width=2)
        plot.scatter("x", "y", **_source(f"{name}Dots", "x y"), size=4)
        plot.scatter("x", "y", **_source(f"{name}Answer", "x y"), size=11, line_color="white")
    charts[0].caption = "There is a gap where the target is unreachable, or the data are bad."
    if any(each.device.estimated.any() for each in found.files):
        charts[1].caption = "The shading in both charts is the uncertainty of estimated noise."
        if not found.sweeps[0].for_gain:
            charts[1].caption += " A noise target within that of NFmin may be unreachable."
    return charts
