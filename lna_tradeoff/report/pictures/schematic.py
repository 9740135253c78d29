"""A design's schematic.

The signal runs along y = 0. Series branches stack upward from it and shunt branches hang below, and
each is measured before it is drawn, so nothing overlaps. A transistor is a box unless the design
says what kind it is, since a Touchstone file does not. Any bias circuit is drawn underneath.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from textwrap import fill

from matplotlib.figure import Figure

from lna_tradeoff.api.parts import PartsList
from lna_tradeoff.circuit.branch import Branch, Entry, Series
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import (
    IdealStub,
    Leaf,
    MicrostripStub,
    Part,
    RadialStub,
    SupplyPin,
)
from lna_tradeoff.circuit.parts_list import TO_GROUND, Item
from lna_tradeoff.report.parts import assumptions, port_words
from lna_tradeoff.report.pictures.bias_schematic import draw_bias_circuit
from lna_tradeoff.report.pictures.symbols import (
    CHARACTER,
    PART,
    SIDE,
    TRANSISTOR,
    WIRE,
    Point,
    Sheet,
    text_size,
)
from lna_tradeoff.text import first_few, ghz_range, printable

_INCHES_A_UNIT = 0.42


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


def _measured(branch: Branch, items: Iterator[Item], shunt: bool) -> _Shape:
    if isinstance(branch, Leaf):
        label = _label(next(items))
        width, height = text_size(label)
        if not shunt:
            return _Shape(branch, (), label, max(PART, width + WIRE), height + 2 * SIDE + 0.1)
        if isinstance(branch, SupplyPin):
            return _Shape(branch, (), label, WIRE + PART, max(width + 3 * SIDE, 3.0))
        return _Shape(branch, (), label, PART, width + 3 * SIDE)
    inside = tuple(_measured(item, items, shunt) for item in branch.items)
    alongs, acrosses = [s.along for s in inside], [s.across for s in inside]
    if isinstance(branch, Series):
        return _Shape(branch, inside, "", sum(alongs), max(acrosses))
    return _Shape(branch, inside, "", max(alongs) + 2 * WIRE, sum(acrosses))


class _Sheet(Sheet):
    """A sheet on which branches and stages are drawn."""

    def series(self, shape: _Shape, x: float, y: float) -> None:
        """Draw a branch rightward from (x, y)."""
        end = x + shape.along
        if isinstance(shape.branch, Leaf):
            self.symbol(shape.branch, (x, y), (end, y))
            self.text(((x + end) / 2, y + SIDE), shape.label, "center", "bottom")
        elif isinstance(shape.branch, Series):
            for item in shape.inside:
                self.series(item, x, y)
                x += item.along
        else:
            left, right, level = x + WIRE / 2, end - WIRE / 2, y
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
                self.wire((x, y), (x, y - WIRE))
                self.wire((x, y - WIRE / 2), (x + 0.7, y - WIRE / 2))
                self.dot((x, y - WIRE / 2))
                self.dot((x + 0.7, y - WIRE / 2), terminal=True)
                self.text((x + 0.95, y - WIRE / 2), bias, "left", "center")
                y -= WIRE
            self.symbol(part, (x, y), (x, foot))
            self.text((x + SIDE, (y + foot) / 2), shape.label, "left", "center")
            self.bottom = min(self.bottom, foot)
            if ends and not (part.is_line and part.ends_branch):
                self.ground((x, foot))
        elif isinstance(shape.branch, Series):
            for item in shape.inside:
                self.shunt(item, x, y, ends and item is shape.inside[-1], bias)
                y -= item.along
        else:
            rail, foot, column = y - WIRE / 2, y - shape.along + WIRE / 2, x
            self.wire((x, y), (x, rail))
            for item in shape.inside:
                self.wire((x, rail), (column, rail), (column, y - WIRE))
                self.shunt(item, column, y - WIRE, ends, bias)
                if not ends:
                    self.wire(
                        (column, y - WIRE - item.along),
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
        free = max(free, x + WIRE)
        for entry in entries:
            shape = _measured(entry.branch, items, entry.shunt)
            if entry.shunt:
                tap = max(x + WIRE / 2, free)
                self.wire((x, 0), (tap + WIRE / 2, 0))
                self.wire((tap, 0), (tap, -WIRE))
                self.dot((tap, 0))
                self.shunt(shape, tap, -WIRE, True, bias)
                x, free = tap + WIRE / 2, tap + shape.across
            else:
                self.series(shape, x, 0)
                x += shape.along
        return x, free

    def stage(self, design: Design, items: Sequence[Item], number: int, start: Point) -> Point:
        """Draw a stage. `start` and the result are each a pair of x values, as `ladder` returns."""
        stage, tag = design.stages[number - 1], f" {number}" * bool(design.later_stages)
        parts = (item for item in items if item.place != TO_GROUND)
        inductor = next((item for item in items if item.place == TO_GROUND), None)
        x, free = self.ladder(stage.input, parts, *start, f"Input\nbias{tag}")
        common = stage.common and _measured(stage.common, parts, shunt=True)
        feedback = stage.feedback and _reversed(_measured(stage.feedback, parts, shunt=False))

        reach = max(TRANSISTOR / 2 + WIRE, feedback.along / 2 + WIRE if feedback else 0)
        centre = max(x + reach, free + TRANSISTOR / 2 - SIDE)
        label = _label(inductor) if inductor else ""
        end = centre + max(reach, text_size(label)[0] + WIRE)
        self.wire((x, 0), (centre - TRANSISTOR / 2, 0))
        self.wire((centre + TRANSISTOR / 2, 0), (end, 0))
        pins = (design.board and design.board.pins) or ()
        top = self.transistor(design.power.transistor_of(number - 1), f"Q{number}", centre, pins)
        if feedback:
            left, right = centre - reach + WIRE / 2, centre + reach - WIRE / 2
            self.wire((left, 0), (left, TRANSISTOR), (centre - feedback.along / 2, TRANSISTOR))
            self.series(feedback, centre - feedback.along / 2, TRANSISTOR)
            self.wire((centre + feedback.along / 2, TRANSISTOR), (right, TRANSISTOR), (right, 0))
            self.dot((left, 0))
            self.dot((right, 0))

        foot = top - (PART if inductor else WIRE)
        if inductor:
            self.symbol(inductor.part, (centre, top), (centre, foot))
            self.text((centre + SIDE, (top + foot) / 2), label, "left", "center")
        else:
            self.wire((centre, top), (centre, foot))
        if common:
            self.shunt(common, centre, foot, True, "Common\nbias")
        else:
            self.ground((centre, foot))
        free = centre + common.across if common else end
        return self.ladder(stage.output, parts, end, free, f"Output\nbias{tag}")


def _reversed(shape: _Shape) -> _Shape:
    """Return a branch reversed. Feedback is listed from the output, which is drawn on the right."""
    inside = tuple(map(_reversed, shape.inside))
    return replace(shape, inside=inside[::-1] if isinstance(shape.branch, Series) else inside)


def schematic(results: Sequence[PartsList]) -> Figure:
    (result,) = results
    design, figure = result.design, Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    sheet, x, free = _Sheet(axes), 0.0, 0.0
    for number in range(1, len(design.stages) + 1):
        items = [item for item in result.items if item.stage == number]
        x, free = sheet.stage(design, items, number, (x, free))
    sheet.wire((x, 0), (x + WIRE, 0))
    ends = []
    for at, name, port, side in (
        (0.0, "In", design.source, -1),
        (x + WIRE, "Out", design.load, 1),
    ):
        label = f"{name}\n{printable(port_words(port))}"
        sheet.dot((at, 0), terminal=True)
        sheet.text((at + 0.25 * side, 0), label, "left" if side > 0 else "right", "center")
        ends.append(at + side * (text_size(label)[0] + 0.86))

    if result.bias_circuit:
        free = max(free, draw_bias_circuit(sheet, result.bias_circuit))
    left, right = ends[0], max(ends[1], free, 14)
    columns = int((right - left - 1) / CHARACTER)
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
    bottom = sheet.bottom - 0.5 - text_size(notes)[1]

    sheet.drawing.draw(show=False)
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    axes.set_axis_off()
    figure.set_size_inches((right - left) * _INCHES_A_UNIT, (top - bottom) * _INCHES_A_UNIT)
    return figure
