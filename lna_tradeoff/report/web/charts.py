"""A page's Bokeh charts.

Titles and legends are HTML, so that they can be read aloud, and so that no file's name reaches
Bokeh, which would take dollar signs in it for mathematics.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, PanTool, Range1d, WheelZoomTool
from bokeh.plotting import figure

from lna_tradeoff.twoport.arrays import Z0_OHM, FloatArray

INK, GREY, FAINT = "#1f2933", "#616e7c", "#e1e5ea"
_FONT = "system-ui, sans-serif"
_GRID = np.array([0.2, 0.5, 1, 2, 5])
_SMITH_REACH = 1.2


class LegendEntry(NamedTuple):
    text: str
    colour: str
    #: "solid", "dashed" or "dotted" for a line, or else "dot", "square" or "area".
    mark: str = "solid"


@dataclass
class Chart:
    name: str
    title: str
    plot: Any
    caption: str = ""
    legend: list[LegendEntry] = field(default_factory=list)
    is_smith: bool = False

    def curve(
        self, x: FloatArray, y: FloatArray, label: str, colour: str, mark: str = "solid"
    ) -> None:
        """Draw a line or dots, whose values the pointer reads off."""
        if not np.isfinite(y).any():
            return
        source = ColumnDataSource({"x": np.asarray(x, float), "y": np.asarray(y, np.float32)})
        if mark in ("dot", "square"):
            size, marker = 6 if len(x) < 100 else 3, mark.replace("dot", "circle")
            drawn = self.plot.scatter(
                "x", "y", source=source, color=colour, size=size, marker=marker
            )
            drawn.level = "underlay"  # so that a dense measurement does not hide its simulation
        else:
            style = {"line_color": colour, "line_dash": mark, "line_width": 2}
            drawn = self.plot.line("x", "y", source=source, **style)
        tips = f"{label}: @y{{0.000}} at @x{{0.000[000]}} GHz"
        self.plot.add_tools(HoverTool(renderers=[drawn], tooltips=tips, line_policy="nearest"))
        self.legend.append(LegendEntry(label, colour, mark))

    def limit(self, value: float | None, label: str, colour: str = GREY) -> None:
        if value is not None:
            self.plot.hspan(y=[value], line_color=colour, line_dash="dotted", line_width=2)
            self.legend.append(LegendEntry(label, colour, "dotted"))

    def mask_outside(self) -> None:
        """Hide what has been drawn beyond a Smith chart's rim, and then label the rim."""
        self.plot.annulus(0, 0, inner_radius=1, outer_radius=40, color="white")
        self.plot.circle(0, 0, radius=1, fill_color=None, line_color=GREY)
        text = {"text_font": {"value": _FONT}, "text_font_size": "11px", "text_color": GREY}
        x = np.concatenate([_GRID, -_GRID])
        at = 1.1 * (1j * x - 1) / (1j * x + 1)
        labels = [f"{'+' if each > 0 else '−'}j{Z0_OHM * abs(each):g}" for each in x]
        self.plot.text(
            at.real, at.imag, labels, text_align="center", text_baseline="middle", **text
        )
        labels = [f"{Z0_OHM * r:g}" for r in _GRID]
        self.plot.text((_GRID - 1) / (_GRID + 1), 0, labels, x_offset=3, y_offset=-2, **text)


def xy_chart(name: str, title: str, x_label: str, y_label: str, **options: Any) -> Chart:
    settings: dict[str, Any] = {"height": 250, "sizing_mode": "stretch_width"} | options
    plot = figure(x_axis_label=x_label, y_axis_label=y_label, tools="", **settings)
    plot.update(toolbar_location=None, outline_line_color=None, min_border_right=18)
    plot.grid.grid_line_color = FAINT
    style = dict(
        axis_line_color=GREY,
        major_tick_line_color=GREY,
        minor_tick_line_color=None,
        axis_label_text_font_style="normal",
        **dict.fromkeys(("axis_label_text_font", "major_label_text_font"), _FONT),
        **dict.fromkeys(("axis_label_text_color", "major_label_text_color"), INK),
        major_label_text_font_size="12px",
    )
    for axis in plot.axis:
        axis.update(**style)
    return Chart(name, title, plot)


def smith_chart(name: str, title: str) -> Chart:
    """Return a Smith chart that zooms and pans. Finish it with `mask_outside`."""
    zoom, low, high = WheelZoomTool(zoom_on_axis=False), -_SMITH_REACH, _SMITH_REACH
    settings: dict[str, Any] = {
        name: Range1d(start=low, end=high, bounds=(low, high), min_interval=0.02)
        for name in ("x_range", "y_range")
    }
    settings |= {"sizing_mode": "scale_width", "aspect_ratio": 1, "min_border": 0}
    plot = figure(tools=[PanTool(), zoom], active_scroll=zoom, **settings)
    plot.update(toolbar_location=None, outline_line_color=None)
    plot.axis.visible = plot.grid.visible = False
    x = np.concatenate([_GRID, -_GRID])
    style: dict[str, Any] = {"fill_color": None, "line_color": FAINT}
    plot.circle(_GRID / (1 + _GRID), 0, radius=1 / (1 + _GRID), **style)
    plot.circle(1, 1 / x, radius=np.abs(1 / x), **style)
    plot.line([-1, 1], [0, 0], line_color=FAINT)
    return Chart(name, title, plot, is_smith=True)
