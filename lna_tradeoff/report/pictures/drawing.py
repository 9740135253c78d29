"""Which picture goes with which result."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.figure import Figure

from lna_tradeoff.errors import InputError
from lna_tradeoff.report.pictures import canvas, plots, smith
from lna_tradeoff.result import Result

_PLOTS: dict[str, Callable[[Sequence[Any]], Figure]] = {
    "Cascade": plots.cascade_plot,
    "Check": plots.check_plot,
    "Frontier": plots.frontier_plot,
    "Smith": smith.smith_chart,
    "Sweep": plots.sweep_plot,
}


def draw(results: Sequence[Result], path: str) -> None:
    """Draw results of one kind, with a panel for each, in the format that the extension names."""
    kind = type(results[0]).__name__
    if kind not in _PLOTS:
        raise InputError(f"there is no picture of a {kind}.")
    canvas.require_legible(files=len(results))
    with canvas.own_settings():
        canvas.save(_PLOTS[kind](results), path)
