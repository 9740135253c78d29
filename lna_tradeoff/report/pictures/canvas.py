"""What every picture shares: matplotlib figures that need no display, and their colours."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from textwrap import fill
from typing import Any

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.files import whole_file
from lna_tradeoff.formats.targets import extension
from lna_tradeoff.limits import MAX_CURVES, MAX_PANELS
from lna_tradeoff.text import printable
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray, runs

# Okabe and Ito's colours, which the colour-blind can tell apart. Markers differ as well.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PALETTE = (BLUE, VERMILION, GREEN, "#CC79A7", ORANGE, "#56B4E9")
_MARKERS = "os^Dv<>P"
_LEGEND_ROWS = 16
_UNCERTAINTY = "Uncertainty"


@contextmanager
def own_settings() -> Iterator[None]:
    """Draw with matplotlib's defaults, whatever a matplotlibrc or a notebook has chosen."""
    with matplotlib.style.context(["default", {"svg.fonttype": "none"}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a file name in another script
        yield


def require_legible(files: int = 1, curves: int = 1) -> None:
    """Refuse a picture too crowded to read."""
    if files > MAX_PANELS or curves > MAX_CURVES:
        raise InputError(f"--plot draws at most {MAX_PANELS} files, with {MAX_CURVES} curves each.")


def styles(count: int) -> list[dict[str, Any]]:
    """Return a colour and a marker for each of `count` curves."""
    require_legible(curves=count)
    colours: Sequence[Any] = PALETTE
    if count > len(PALETTE):
        colours = list(matplotlib.colormaps["viridis"](np.linspace(0, 0.9, count)))
    return [{"color": colours[i], "marker": _MARKERS[i % len(_MARKERS)]} for i in range(count)]


def panels(rows: int, size: tuple[float, float] = (8.5, 4.2)) -> tuple[Figure, list[Axes]]:
    """Return a figure with `rows` panels of `size` inches, one above another."""
    figure = Figure(figsize=(size[0], size[1] * rows), layout="constrained")
    return figure, list(figure.subplots(rows, 1, squeeze=False)[:, 0])


def draw_uncertainty(
    axes: Axes, x: FloatArray, y: FloatArray, uncertainty: FloatArray, colour: Any
) -> None:
    """Draw the uncertainty of an estimate around a curve. It is NaN where there is none."""
    if not (known := np.isfinite(y + uncertainty)).any():
        return
    label = None if _UNCERTAINTY in axes.get_legend_handles_labels()[1] else _UNCERTAINTY
    low, high = np.maximum(y - uncertainty, 0), y + uncertainty
    axes.fill_between(x, low, high, known.tolist(), color=colour, alpha=0.18, lw=0, label=label)
    beside = np.pad(known, 1)
    lone = known & ~beside[:-2] & ~beside[2:]
    axes.vlines(x[lone], low[lone], high[lone], color=colour, alpha=0.3, lw=5)


def mark_estimates(axes: Axes, freq_hz: FloatArray, estimated: BoolArray) -> None:
    """Hatch the frequencies at which the noise is estimated."""
    for index, (low, high) in enumerate(runs(freq_hz, estimated)):
        axes.axvspan(
            low / 1e9,
            high / 1e9,
            facecolor="none",
            edgecolor="0.85",
            hatch="//",
            lw=8 if low == high else 0,
            zorder=0,
            label=None if index else "Estimated noise",
        )


def set_title(axes: Axes, *lines: str) -> None:
    """Title a panel. A file's name is shown as text, whatever it holds."""
    text = "\n".join(fill(printable(line), 72, break_on_hyphens=False) for line in lines if line)
    axes.set_title(text, loc="left", fontsize=10, parse_math=False)


def legend_text(text: str) -> str:
    """Return a file's name so that a legend neither typesets it nor hides it."""
    return printable(text).replace("$", r"\$").replace("_", " _", int(text.startswith("_")))


def add_legend(axes: Axes) -> None:
    """Put the legend beside the panel, where it covers no data."""
    if count := len(axes.get_legend_handles_labels()[1]):
        columns = -(-count // _LEGEND_ROWS)
        axes.legend(
            loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9, ncols=columns
        )


def save(figure: Figure, path: str) -> None:
    """Write the figure in the format that the extension names."""
    with whole_file(path) as stream:
        figure.savefig(stream, format=extension(path)[1:], dpi=130)
