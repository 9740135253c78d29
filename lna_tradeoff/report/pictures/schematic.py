"""A design's schematic.

The signal runs along y = 0. Series branches stack upward from it and shunt branches hang below, and
each is measured before it is drawn, so nothing overlaps. The transistor is a box with its file's
name, since a Touchstone file does not say what kind it is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from textwrap import fill

import schemdraw
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Wedge
from schemdraw import elements
from typing_extensions import assert_never

from lna_tradeoff.api.parts import PartsList
from lna_tradeoff.circuit.branch import Branch, Entry, Series
from lna_tradeoff.circuit.design import DesignStage
from lna_tradeoff.circuit.parts import (
    Capacitor,
    IdealLine,
    IdealStub,
    Inductor,
    Leaf,
    MicrostripLine,
    MicrostripStub,
    Part,
    RadialStub,
    Resistor,
    SParameterBlock,
    SupplyPin,
)
from lna_tradeoff.circuit.parts_list import TO_GROUND, Item
from lna_tradeoff.report.parts import assumptions, port_words
from lna_tradeoff.text import first_few, ghz_range, printable

_INCHES_A_UNIT = 0.42
_FONT_POINTS = 9
#: About the width of a character, and the height of a line of text, in units.
_CHARACTER, _TEXT_LINE = 0.185, 0.36
_PART = 2.0
_WIRE = 0.6
_SIDE = 0.45
_GROUND_DEPTH = 0.9
_TRANSISTOR = 1.8
_LINE, _LINE_WIDTH, _S_BLOCK_WIDTH = 1.3, 0.4, 0.75
_FAN_DEG = 30

Point = tuple[float, float]


@dataclass(frozen=True)
class _Shape:
    """A branch with its labels, and its size along the current and across it."""

    branch: Branch
    inside: tuple["_Shape", ...]
    label: str
    along: float
    across: float


def _label(item: Item) -> str:
    lines = [item.designator, *map(printable, filter(None, (item.part.label, item.part_number)))]
    if isinstance(item.part, RadialStub):
        lines = [f"{item.designator} radial", "W {}\nL {}\nFan {}".format(*item.part.spelled())]
    elif item.part.is_microstrip:
        lines[1:] = [
            "W {}\nL {}".format(*item.part.spelled()),
            f"{item.z0_ohm:.0f} Ω, {item.angle_deg:.0f}°",
        ]
    lines[0] += " open" * isinstance(item.part, MicrostripStub | IdealStub)
    return "\n".join(lines)


def _text_size(text: str) -> Point:
    lines = text.split("\n")
    return _CHARACTER * max(map(len, lines)), _TEXT_LINE * len(lines)


def _measured(branch: Branch, items: Iterator[Item], shunt: bool) -> _Shape:
    if isinstance(branch, Leaf):
        label = _label(next(items))
        width, height = _text_size(label)
        if not shunt:
            return _Shape(branch, (), label, max(_PART, width + _WIRE), height + 2 * _SIDE + 0.1)
        if isinstance(branch, SupplyPin):
            return _Shape(branch, (), label, _WIRE + _PART, max(width + 3 * _SIDE, 3.0))
        return _Shape(branch, (), label, _PART, width + 3 * _SIDE)
    inside = tuple(_measured(item, items, shunt) for item in branch.items)
    alongs, acrosses = [s.along for s in inside], [s.across for s in inside]
    if isinstance(branch, Series):
        return _Shape(branch, inside, "", sum(alongs), max(acrosses))
    return _Shape(branch, inside, "", max(alongs) + 2 * _WIRE, sum(acrosses))


class _Sheet:
    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        self.drawing = schemdraw.Drawing(canvas=axes, show=False, lw=1.3)
        self.top, self.bottom = _TRANSISTOR, -_TRANSISTOR

    def text(self, at: Point, text: str, ha: str, va: str) -> None:
        self.axes.text(*at, text, ha=ha, va=va, size=_FONT_POINTS, zorder=5, parse_math=False)
        self.top = max(self.top, at[1] + _text_size(text)[1])

    def wire(self, *points: Point) -> None:
        for start, end in pairwise(points):
            if start != end:
                self.drawing.add(elements.Line().endpoints(start, end))

    def dot(self, at: Point, terminal: bool = False) -> None:
        self.drawing.add(elements.Dot(open=terminal, radius=0.11 if terminal else 0.075).at(at))

    def ground(self, at: Point) -> None:
        self.drawing.add(elements.Ground().at(at).theta(0))
        self.bottom = min(self.bottom, at[1] - _GROUND_DEPTH)

    def box(self, centre: Point, width: float, height: float) -> None:
        x, y = centre[0] - width / 2, centre[1] - height / 2
        self.drawing.add(elements.Rect((0, 0), (width, height), fill="0.88").at((x, y)).theta(0))

    def symbol(self, part: Part, start: Point, end: Point) -> None:
        match part:
            case Resistor():
                self.drawing.add(elements.Resistor().endpoints(start, end))  # type: ignore[no-untyped-call]
            case Capacitor() | SupplyPin():
                self.drawing.add(elements.Capacitor().endpoints(start, end))
            case Inductor():
                self.drawing.add(elements.Inductor().endpoints(start, end))
            case MicrostripLine() | IdealLine():
                self.wire(self._bar(start, end, _LINE_WIDTH), end)
            case MicrostripStub() | IdealStub():
                self._bar(start, end, _LINE_WIDTH)
            case RadialStub():
                self._fan(start)
            case SParameterBlock():
                self.wire(self._bar(start, end, _S_BLOCK_WIDTH), end)
            case _:
                assert_never(part)

    def _fan(self, start: Point) -> None:
        """Draw a radial stub, which always hangs downward from `start`."""
        x, y = start[0], start[1] - (_PART - _LINE) / 2
        self.wire(start, (x, y))
        edges_deg = -90 - _FAN_DEG / 2, -90 + _FAN_DEG / 2
        self.axes.add_patch(Wedge((x, y), _LINE, *edges_deg, fc="0.88", ec="black", lw=1.3))

    def _bar(self, start: Point, end: Point, width: float) -> Point:
        """Draw a box midway between two points, wired to the first. Return its far end."""
        x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        level = start[1] == end[1]
        dx, dy = (_LINE / 2, 0) if level else (0, -_LINE / 2)
        self.wire(start, (x - dx, y - dy))
        self.box((x, y), *((_LINE, width) if level else (width, _LINE)))
        return x + dx, y + dy

    def series(self, shape: _Shape, x: float, y: float) -> None:
        """Draw a branch rightward from (x, y)."""
        end = x + shape.along
        if isinstance(shape.branch, Leaf):
            self.symbol(shape.branch, (x, y), (end, y))
            self.text(((x + end) / 2, y + _SIDE), shape.label, "center", "bottom")
        elif isinstance(shape.branch, Series):
            for item in shape.inside:
                self.series(item, x, y)
                x += item.along
        else:
            left, right, level = x + _WIRE / 2, end - _WIRE / 2, y
            self.wire((x, y), (left, y))
            self.wire((right, y), (end, y))
            for item in shape.inside:
                start = (x + end - item.along) / 2
                self.wire((left, y), (left, level), (start, level))
                self.series(item, start, level)
                self.wire((start + item.along, level), (right, level), (right, y))
                if item is not shape.inside[-1]:
                    self.dot((left, level))
                    self.dot((right, level))
                level += item.across

    def shunt(self, shape: _Shape, x: float, y: float, ends: bool, bias: str) -> None:
        """Draw a branch downward from (x, y). One that `ends` the entry is grounded, or open."""
        if isinstance(shape.branch, Leaf):
            part, foot = shape.branch, y - shape.along
            if isinstance(part, SupplyPin):
                self.wire((x, y), (x, y - _WIRE))
                self.wire((x, y - _WIRE / 2), (x + 0.7, y - _WIRE / 2))
                self.dot((x, y - _WIRE / 2))
                self.dot((x + 0.7, y - _WIRE / 2), terminal=True)
                self.text((x + 0.95, y - _WIRE / 2), bias, "left", "center")
                y -= _WIRE
            self.symbol(part, (x, y), (x, foot))
            self.text((x + _SIDE, (y + foot) / 2), shape.label, "left", "center")
            self.bottom = min(self.bottom, foot)
            if ends and not (part.is_line and part.ends_branch):
                self.ground((x, foot))
        elif isinstance(shape.branch, Series):
            for item in shape.inside:
                self.shunt(item, x, y, ends and item is shape.inside[-1], bias)
                y -= item.along
        else:
            rail, foot, column = y - _WIRE / 2, y - shape.along + _WIRE / 2, x
            self.wire((x, y), (x, rail))
            for item in shape.inside:
                self.wire((x, rail), (column, rail), (column, y - _WIRE))
                self.shunt(item, column, y - _WIRE, ends, bias)
                if not ends:
                    self.wire(
                        (column, y - _WIRE - item.along),
                        (column, foot),
                        (x, foot),
                        (x, y - shape.along),
                    )
                if item is not shape.inside[-1]:
                    for level in (rail,) if ends else (rail, foot):
                        self.dot((column, level))
                column += item.across

    def ladder(
        self,
        entries: Sequence[Entry[Part]],
        items: Iterator[Item],
        x: float,
        free: float,
        bias: str,
    ) -> Point:
        """Draw a ladder from x. Return its last x, and the x from which the space below is free."""
        free = max(free, x + _WIRE)
        for entry in entries:
            shape = _measured(entry.branch, items, entry.shunt)
            if entry.shunt:
                tap = max(x + _WIRE / 2, free)
                self.wire((x, 0), (tap + _WIRE / 2, 0))
                self.wire((tap, 0), (tap, -_WIRE))
                self.dot((tap, 0))
                self.shunt(shape, tap, -_WIRE, True, bias)
                x, free = tap + _WIRE / 2, tap + shape.across
            else:
                self.series(shape, x, 0)
                x += shape.along
        return x, free

    def stage(self, stage: DesignStage, items: Sequence[Item], number: int, start: Point) -> Point:
        """Draw a stage. `start` and the result are each a pair of x values, as `ladder` returns."""
        parts = (item for item in items if item.place != TO_GROUND)
        inductor = next((item for item in items if item.place == TO_GROUND), None)
        x, free = self.ladder(stage.input, parts, *start, "Input\nbias")
        common = stage.common and _measured(stage.common, parts, shunt=True)
        feedback = stage.feedback and _reversed(_measured(stage.feedback, parts, shunt=False))

        reach = max(_TRANSISTOR / 2 + _WIRE, feedback.along / 2 + _WIRE if feedback else 0)
        centre = max(x + reach, free + _TRANSISTOR / 2 - _SIDE)
        label = _label(inductor) if inductor else ""
        end = centre + max(reach, _text_size(label)[0] + _WIRE)
        self.wire((x, 0), (centre - _TRANSISTOR / 2, 0))
        self.wire((centre + _TRANSISTOR / 2, 0), (end, 0))
        self.box((centre, 0), _TRANSISTOR, _TRANSISTOR * 0.8)
        self.text((centre, 0), f"Q{number}", "center", "center")
        if feedback:
            left, right = centre - reach + _WIRE / 2, centre + reach - _WIRE / 2
            self.wire((left, 0), (left, _TRANSISTOR), (centre - feedback.along / 2, _TRANSISTOR))
            self.series(feedback, centre - feedback.along / 2, _TRANSISTOR)
            self.wire((centre + feedback.along / 2, _TRANSISTOR), (right, _TRANSISTOR), (right, 0))
            self.dot((left, 0))
            self.dot((right, 0))

        top, foot = -_TRANSISTOR * 0.4, -_TRANSISTOR * 0.4 - (_PART if inductor else _WIRE)
        if inductor:
            self.symbol(inductor.part, (centre, top), (centre, foot))
            self.text((centre + _SIDE, (top + foot) / 2), label, "left", "center")
        else:
            self.wire((centre, top), (centre, foot))
        if common:
            self.shunt(common, centre, foot, True, "Common\nbias")
        else:
            self.ground((centre, foot))
        free = centre + common.across if common else end
        return self.ladder(stage.output, parts, end, free, "Output\nbias")


def _reversed(shape: _Shape) -> _Shape:
    """Return a branch reversed. Feedback is listed from the output, which is drawn on the right."""
    inside = tuple(map(_reversed, shape.inside))
    return replace(shape, inside=inside[::-1] if isinstance(shape.branch, Series) else inside)


def schematic(results: Sequence[PartsList]) -> Figure:
    (result,) = results
    design, figure = result.design, Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    sheet, x, free = _Sheet(axes), 0.0, 0.0
    for number, stage in enumerate(design.stages, 1):
        items = [item for item in result.items if item.stage == number]
        x, free = sheet.stage(stage, items, number, (x, free))
    sheet.wire((x, 0), (x + _WIRE, 0))
    ends = []
    for at, name, port, side in (
        (0.0, "In", design.source, -1),
        (x + _WIRE, "Out", design.load, 1),
    ):
        label = f"{name}\n{printable(port_words(port))}"
        sheet.dot((at, 0), terminal=True)
        sheet.text((at + 0.25 * side, 0), label, "left" if side > 0 else "right", "center")
        ends.append(at + side * (_text_size(label)[0] + 0.86))

    left, right = ends[0], max(ends[1], free, 14)
    columns = int((right - left - 1) / _CHARACTER)
    title = f"Amplifier for {ghz_range(*design.band_hz)}"
    names = [f"Q{number}" for number in range(1, len(design.stages) + 1)]
    if result.devices:
        title += (
            f". {', '.join(names[:1] if result.second else names)}: {first_few(result.devices)}"
        )
    if result.second:
        title += f". {', '.join(names[1:])}: {result.second}"
    title, notes = (
        fill(printable(text), columns, break_on_hyphens=False)
        for text in (title, assumptions(result))
    )
    sheet.text((left + 0.4, sheet.top + 0.3), title, "left", "bottom")
    top = sheet.top + 0.3
    sheet.text((left + 0.4, sheet.bottom - 0.2), notes, "left", "top")
    bottom = sheet.bottom - 0.5 - _text_size(notes)[1]

    sheet.drawing.draw(show=False)
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    axes.set_axis_off()
    figure.set_size_inches((right - left) * _INCHES_A_UNIT, (top - bottom) * _INCHES_A_UNIT)
    return figure
