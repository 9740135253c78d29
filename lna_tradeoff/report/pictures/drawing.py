"""Choose and draw the picture for each kind of result."""

import io
from collections.abc import Sequence
from importlib import import_module

from matplotlib import rc_context
from matplotlib.figure import Figure

from lna_tradeoff.errors import InputError
from lna_tradeoff.report.pictures import canvas
from lna_tradeoff.result import Result

# Pictures are imported by name when needed, so that only a schematic requires schemdraw.
_PICTURES = {
    "Analysis": ("response", "response_plot"),
    "Board": ("board", "board_picture"),
    "Cascade": ("plots", "cascade_plot"),
    "Check": ("plots", "check_plot"),
    "Diagnosis": ("response", "diagnosis_plot"),
    "Rework": ("response", "rework_plot"),
    "Frontier": ("plots", "frontier_plot"),
    "NoiseModel": ("model", "model_plot"),
    "PartsList": ("schematic", "schematic"),
    "Ranking": ("ranking", "rank_plot"),
    "Smith": ("smith", "smith_chart"),
    "Synthesis": ("response", "synthesis_plot"),
    "Sweep": ("plots", "sweep_plot"),
}


def draw(results: Sequence[Result], path: str) -> None:
    """Draw results of one kind, with a panel for each, in the format that the extension names."""
    with canvas.own_settings():
        canvas.save(_figure(results), path)


def svg(result: Result) -> bytes:
    """Return a result's picture with its text as outlines, so that it needs no font."""
    stream = io.BytesIO()
    with canvas.own_settings(), rc_context({"svg.fonttype": "path", "svg.hashsalt": "lna"}):
        _figure([result]).savefig(stream, format="svg", metadata={"Date": None})
    return stream.getvalue()


def _figure(results: Sequence[Result]) -> Figure:
    kind = type(results[0]).__name__
    if kind not in _PICTURES:
        raise InputError(f"there is no picture of a {kind}.")
    canvas.require_legible(files=len(results))
    module, function = _PICTURES[kind]
    figure: Figure = getattr(import_module(f"{__package__}.{module}"), function)(results)
    return figure
