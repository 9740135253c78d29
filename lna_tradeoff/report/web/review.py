"""The page of `analyze`, `design` and `diagnose`."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool

from lna_tradeoff.amplifier.performance import BAND_POINTS, Stopband
from lna_tradeoff.amplifier.tolerance.monte_carlo import LimitKey, Trials
from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.api.bom import Bom
from lna_tradeoff.api.diagnose import Diagnosis
from lna_tradeoff.api.pages.review import NOISE_STEPS_DB, Review, SeenSource
from lna_tradeoff.report import parts
from lna_tradeoff.report.analysis import BOUNDS
from lna_tradeoff.report.page import Block, Column, Row, Table
from lna_tradeoff.report.pictures.canvas import BLUE, GREEN, ORANGE, VERMILION
from lna_tradeoff.report.pictures.drawing import svg
from lna_tradeoff.report.views import blocks_of, view
from lna_tradeoff.report.web.charts import GREY, INK, Chart, LegendEntry, smith_chart, xy_chart
from lna_tradeoff.report.web.document import document
from lna_tradeoff.report.wording import NoiseUnit, near, polar, short_names
from lna_tradeoff.report.yields import limit_name, monte_carlo_lines, percent
from lna_tradeoff.text import ghz_range
from lna_tradeoff.twoport.arrays import SLACK_DB, FloatArray, IntArray, thin

_FREQUENCY = "Frequency (GHz)"
_MOST_POINTS, _MOST_DOTS, _BINS = 1200, 60, 30
_DEEPEST_DB, _HIGHEST_K = 40, 5


class CornerCharts(NamedTuple):
    name: str
    whole_range: Chart
    in_band: list[Chart]
    source: Chart
    trial_lines: list[str]
    spreads: list[Chart]

    @property
    def all(self) -> list[Chart]:
        return [self.whole_range, *self.in_band, self.source, *self.spreads]


def html(found: Review) -> str:
    names = short_names([analysis.name for analysis, _ in found.corners])
    corners = [_corner(name, *each) for name, each in zip(names, found.corners, strict=True)]
    charts = [chart for corner in corners for chart in corner.all]
    for at, chart in enumerate(charts):
        chart.name = f"{chart.name}-{at}"
    results, design = found.results, found.parts.design
    if isinstance(results[0], Diagnosis):
        freq_hz = results[0].analysis.wide_response.freq_hz
        gain_db = results[0].before.expected(freq_hz).gain_db
        corners[0].whole_range.curve(freq_hz / 1e9, gain_db, "Gain, before the fit", BLUE, "dotted")
    has_details = hasattr(view(results[0]), "details")
    return document(
        "review",
        results,
        charts,
        title=f"Amplifier for {ghz_range(*design.band_hz)}",
        devices=", ".join([*names, *filter(None, [found.parts.second])]),
        thinned={"files": (len(corners), found.corner_count)}
        if found.corner_count > len(corners)
        else {},
        verdict=blocks_of(results, "headline"),
        stored_limits=found.has_stored_limits,
        corners=corners,
        schematic=svg(found.parts),
        board=found.board and svg(found.board),
        bom=found.bom and [_bom(found.bom)],
        parts=parts.page([found.parts]),
        details=blocks_of(results[: len(corners)], "details") if has_details else None,
    )


def _corner(name: str, found: Analysis, source: SeenSource) -> CornerCharts:
    assert found.trials
    return CornerCharts(
        name,
        _whole_range(found),
        [_gain(found), _noise(found), _match(found), _stability(found)],
        _source(found, source),
        monte_carlo_lines(found, found.trials),
        list(_spreads(found, found.trials)),
    )


def _wide_chart(
    name: str, title: str, y_label: str, found: Analysis, ghz: FloatArray, **options: Any
) -> Chart:
    scale = "log" if ghz[-1] > 20 * ghz[0] else "linear"
    chart = xy_chart(name, title, _FREQUENCY, y_label, x_axis_type=scale, **options)
    if scale == "log":
        ticks = np.outer(10.0 ** np.arange(-6, 4), [1, 3]).ravel().round(6).tolist()
        chart.plot.xaxis[0].update(ticker=ticks, major_label_overrides={x: f"{x:g}" for x in ticks})
    chart.plot.x_range.range_padding = 0
    low, high = np.divide(found.band_hz, 1e9).tolist()
    shade = {"fill_color": GREEN, "fill_alpha": 0.15, "line_color": GREEN, "line_alpha": 0.3}
    chart.plot.vstrip(x0=[low], x1=[high], **shade)
    chart.legend.append(LegendEntry("Band", GREEN, "area"))
    return chart


def _whole_range(found: Analysis) -> Chart:
    (freq_hz, figures), stopbands = found.wide_response, found.limits.stopbands
    ghz, traces = freq_hz / 1e9, found.comparison.measurement.traces if found.comparison else {}
    gains_db = [
        0,
        *figures.gain_db,
        *(x.gain_db for x in stopbands),
        *(traces["s21"].db if "s21" in traces else ()),
    ]
    lowest_db = min([-_DEEPEST_DB, *(each.gain_db - 10 for each in stopbands)])
    y_range = lowest_db, float(np.nanmax(gains_db)) + 5
    title = "The response over the whole range of the data"
    chart = _wide_chart("wide", title, "dB", found, ghz, height=320, y_range=y_range)
    for key, label, values, colour, dots in (
        ("s21", "Gain", figures.gain_db, BLUE, ORANGE),
        ("s11", "|S11|", -figures.input_return_loss_db, GREY, INK),
        ("s22", "|S22|", -figures.output_return_loss_db, GREEN, GREEN),
    ):
        chart.curve(ghz, values, label, colour, "dashed" if key == "s22" else "solid")
        if trace := traces.get(key):
            trace = trace.take(_thinned(trace.db))
            chart.curve(trace.freq_hz / 1e9, trace.db, f"{label}, measured", dots, "dot")
    for each in stopbands:
        ends = np.divide(each.band_hz, 1e9)
        chart.plot.line(ends, [each.gain_db] * 2, color=VERMILION, line_width=3)
        chart.plot.scatter(
            ends, [each.gain_db] * 2, color=VERMILION, marker="inverted_triangle", size=8
        )
    chart.legend += [LegendEntry("Stopband limit", VERMILION)] * bool(stopbands)
    return chart


def _simulated(chart: Chart, found: Analysis, values: FloatArray, *style: str) -> None:
    """Draw a figure across the band, as marks if only a few frequencies were simulated."""
    ghz, (label, colour, *mark) = found.judged.freq_hz / 1e9, style
    kept = _thinned(values)
    chart.curve(
        ghz[kept], values[kept], label, colour, *["square"] if ghz.size < BAND_POINTS else mark
    )


def _measured(found: Analysis, key: str) -> tuple[FloatArray, FloatArray]:
    """Return the frequencies in GHz and the values in dB of a measured trace, in the band."""
    if not found.comparison:
        return np.empty(0), np.empty(0)
    freq_hz = found.comparison.band_points_hz(key)
    values_db = found.comparison.measurement.db_at(key, freq_hz)
    kept = _thinned(values_db, _MOST_DOTS)
    return freq_hz[kept] / 1e9, values_db[kept]


def _thinned(values: FloatArray, most: int = _MOST_POINTS) -> IntArray:
    """Return the indices of few enough points to draw, with the lowest and the highest."""
    if not np.isfinite(values).any():
        return np.arange(0)
    return np.union1d(thin(values.size, most), [np.nanargmin(values), np.nanargmax(values)])


def _gain(found: Analysis) -> Chart:
    chart = xy_chart("gain", "Gain in the band", _FREQUENCY, "Transducer gain (dB)")
    _simulated(chart, found, found.judged.figures.gain_db, "Simulated", BLUE)
    chart.curve(*_measured(found, "s21"), "Measured", ORANGE, "dot")
    chart.limit(found.limits.gain_db, "Limit")
    return chart


def _noise(found: Analysis) -> Chart:
    judged, unit = found.judged, NoiseUnit.of(found.limits.nf_db)
    chart = xy_chart("noise", "Noise beside its bound", _FREQUENCY, unit.axis_label)
    noise = unit.value(judged.figures.nf_db)
    spread = unit.uncertainty(judged.figures.nf_db, judged.nf_uncertainty_db)
    if (known := np.isfinite(spread)).any():
        low, high = np.maximum(noise - spread, 0)[known], (noise + spread)[known]
        chart.plot.varea(judged.freq_hz[known] / 1e9, low, high, color=BLUE, alpha=0.15)
        chart.legend.append(LegendEntry("Uncertainty of the estimate", BLUE, "area"))
    _simulated(chart, found, noise, "Simulated", BLUE)
    _simulated(chart, found, unit.value(judged.bound_nf_db), "Bound", VERMILION)
    _simulated(chart, found, unit.value(judged.nf_min_db), "NFmin of Q1", INK, "dashed")
    ghz, measured_db = _measured(found, "nf")
    chart.curve(ghz, unit.value(measured_db), "Measured", ORANGE, "dot")
    limit_db = found.limits.nf_db
    chart.limit(None if limit_db is None else float(unit.value(limit_db)), "Limit")
    chart.caption = (
        f"The bound is {BOUNDS[found.bound_kind]}." if found.bound_kind in BOUNDS else ""
    )
    if not found.has_noise:
        chart.caption = "The transistor's noise data do not cover the band."
        chart.plot.scatter(judged.freq_hz[[0, -1]] / 1e9, 0, alpha=0)  # so that it has axes
    return chart


def _match(found: Analysis) -> Chart:
    figures, limits = found.judged.figures, found.limits
    chart = xy_chart("match", "Match in the band", _FREQUENCY, "Return loss (dB)")
    for label, key, values, limit_db, colour, mark in (
        ("Input", "s11", figures.input_return_loss_db, limits.return_loss_db, BLUE, "solid"),
        (
            "Output",
            "s22",
            figures.output_return_loss_db,
            limits.output_return_loss_db,
            GREEN,
            "dashed",
        ),
    ):
        _simulated(chart, found, values, label, colour, mark)
        ghz, measured_db = _measured(found, key)
        chart.curve(ghz, -measured_db, f"{label}, measured", colour, "dot")
        chart.limit(limit_db, f"{label} limit", colour)
    return chart


def _stability(found: Analysis) -> Chart:
    ghz, k = found.stability.freq_hz / 1e9, found.stability.k
    least = float(np.clip(np.nan_to_num(found.stability.k_min), -_HIGHEST_K, 1e6))
    y_range = min(least - 0.2, 0), max(_HIGHEST_K, 3 * least)
    chart = _wide_chart("k", "Stability", "Stability factor K", found, ghz, y_range=y_range)
    chart.curve(ghz, np.where(k < 100 * y_range[1], k, np.nan), "K", BLUE)
    if found.comparison and (tested := found.comparison.stability):
        kept = _thinned(tested.k)
        chart.curve(tested.freq_hz[kept] / 1e9, tested.k[kept], "Measured", ORANGE, "dot")
    chart.limit(1, "K = 1")
    chart.caption = "K is one of the tests of stability. The verdict above covers them all."
    return chart


def _source(found: Analysis, seen: SeenSource) -> Chart:
    chart, circles = smith_chart("source", "The source that Q1 sees"), seen.noise_circles
    plot, middle = chart.plot, near(seen.freq_hz[seen.middle])
    style = {"fill_color": None, "line_color": BLUE, "line_dash": "dashed"}
    plot.circle(circles.centre.real, circles.centre.imag, radius=circles.radius, **style)
    chart.mask_outside()
    for label, gamma, colour, mark in (
        ("Γopt", seen.gamma_opt, BLUE, "square"),
        ("Γs", seen.gamma_s, VERMILION, "dot"),
    ):
        if not np.isfinite(gamma).any():
            continue
        pairs = zip(gamma.tolist(), seen.freq_hz, strict=True)
        texts = [f"{label} = {polar(x).replace(' ', '')} at {near(hz)} GHz" for x, hz in pairs]
        sizes = np.where(np.arange(gamma.size) == seen.middle, 10, 4)
        source = ColumnDataSource({"x": gamma.real, "y": gamma.imag, "text": texts, "size": sizes})
        marker = "circle" if mark == "dot" else mark
        plot.line("x", "y", source=source, color=colour)
        dots = plot.scatter("x", "y", size="size", source=source, color=colour, marker=marker)
        plot.add_tools(HoverTool(renderers=[dots], tooltips="@text"))
        chart.legend.append(LegendEntry(texts[seen.middle], colour, mark))
    plot.tags = [[float(seen.gamma_s[seen.middle].real), float(seen.gamma_s[seen.middle].imag)]]
    chart.caption = "Γs is the source seen through the input network, across the band."
    chart.caption += _estimate_words(found)
    if np.isfinite(circles.radius).all():
        steps = ", ".join(f"{each:g}" for each in NOISE_STEPS_DB)
        chart.legend.append(LegendEntry(f"NFmin + {steps} dB at {middle} GHz", BLUE, "dashed"))
        chart.caption += " Γopt includes Q1's inductance to ground."
        if (stage := found.design.stages[0]).feedback or stage.common:
            chart.caption += " It leaves out the stage's other feedback, which moves the optimum."
    return chart


def _spreads(found: Analysis, trials: Trials) -> Iterator[Chart]:
    """Yield a histogram for each limit, and for the gain and the noise in any case."""
    limits = found.limits
    keys: list[LimitKey] = ["gain_db", *["nf_db"] * found.has_noise, *limits.given]
    for key in dict.fromkeys([*keys, *limits.stopbands]):
        limit_db = key.gain_db if isinstance(key, Stopband) else limits.given.get(key)
        unit, name = NoiseUnit.of(limit_db), limit_name(key)
        worst_db = trials.worst_db[key][np.isfinite(trials.worst_db[key])]
        label = f"Worst value ({unit.unit})"
        chart = xy_chart("spread", name[0].upper() + name[1:], label, "Trials", height=180)
        chart.plot.y_range.start = 0
        chart.plot.xaxis.ticker.desired_num_ticks = chart.plot.yaxis.ticker.desired_num_ticks = 4
        values = unit.value(worst_db).round(6)
        edges = np.histogram_bin_edges(values, _BINS)
        missed = np.zeros(values.size, dtype=bool)
        if limit_db is not None:
            missed = limits.margin_db(key, worst_db) < -SLACK_DB
            limit = {"line_color": INK, "line_dash": "dotted", "line_width": 2}
            chart.plot.vspan(x=[float(unit.value(limit_db))], **limit)
            share = percent(trials.limit_shares[key])
            chart.caption = f"{share} of the trials meet {unit.value(limit_db):.4g} {unit.unit}."
        chart.caption += _estimate_words(found) * (key == "nf_db")
        for shown, colour in ((values, BLUE), (values[missed], VERMILION)):
            counts, _ = np.histogram(shown, edges)
            chart.plot.quad(edges[:-1], edges[1:], counts, 0, color=colour)
        yield chart


def _estimate_words(found: Analysis) -> str:
    lineup, freq_hz = found.lineup, found.judged.freq_hz
    is_estimate = (lineup.estimated(freq_hz) | lineup.extrapolated(freq_hz)).any()
    return " The noise data are an estimate." * bool(is_estimate)


def _bom(found: Bom) -> Block:
    titles = "Designators", "Part", "Package", "Tolerance and rating", "Part number", "Requirement"
    rows = (
        Row(
            [
                ", ".join(names),
                f"{line.value} {line.kind}".strip(),
                line.package,
                ", ".join(filter(None, (line.tolerance, line.rating))),
                line.part_number,
                line.requirement,
            ]
        )
        for line, names in found.lines.items()
    )
    return Table([Column(title, left=True) for title in titles], rows)
