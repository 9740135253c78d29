"""The symbols of a schematic, and the sheet on which they are drawn."""

from collections.abc import Sequence
from itertools import pairwise

import schemdraw
from matplotlib.axes import Axes
from matplotlib.patches import Wedge
from schemdraw import elements
from typing_extensions import assert_never

from lna_tradeoff.bias.parts import SCHOTTKY, ZENER, BiasPart, Semiconductor
from lna_tradeoff.circuit.parts import (
    Capacitor,
    IdealLine,
    IdealStub,
    Inductor,
    MicrostripLine,
    MicrostripStub,
    Part,
    RadialStub,
    Resistor,
    SParameterBlock,
    SupplyPin,
)
from lna_tradeoff.circuit.power import TERMINALS
from lna_tradeoff.text import printable

_FONT_POINTS = 9
#: About the width of a character, and the height of a line of text, in units.
CHARACTER, _TEXT_LINE = 0.185, 0.36
#: The length of a part, that of a short wire, the distance to a label, and a transistor's width.
PART, WIRE, SIDE, TRANSISTOR = 2.0, 0.6, 0.45, 1.8
_GROUND_DEPTH = 0.9
_LINE, _LINE_WIDTH, _S_BLOCK_WIDTH = 1.3, 0.4, 0.75
_FAN_DEG = 30

Point = tuple[float, float]


def text_size(text: str) -> Point:
    lines = text.split("\n")
    return CHARACTER * max(map(len, lines)), _TEXT_LINE * len(lines)


class Sheet:
    """A drawing, with the highest and the lowest y that it has used so far."""

    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        self.drawing = schemdraw.Drawing(canvas=axes, show=False, lw=1.3)
        self.top, self.bottom = TRANSISTOR, -TRANSISTOR

    def text(self, at: Point, text: str, ha: str, va: str) -> None:
        self.axes.text(*at, text, ha=ha, va=va, size=_FONT_POINTS, zorder=5, parse_math=False)
        self.top = max(self.top, at[1] + text_size(text)[1])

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

    def terminal(self, at: Point, text: str, ha: str = "left") -> None:
        """Draw an open dot. Its name is on its right, unless `ha` aligns that to the right."""
        self.dot(at, terminal=True)
        self.text((at[0] + (0.25 if ha == "left" else -0.25), at[1]), text, ha, "center")

    def upright(self, part: BiasPart | Semiconductor, top: Point) -> Point:
        """Draw a part of the bias circuit downward from `top`, and return its foot."""
        x, y = top
        self.text(
            (x + SIDE, y - PART / 2), self._two_pins(part, top, (x, y - PART)), "left", "center"
        )
        return x, y - PART

    def level(self, part: BiasPart | Semiconductor, start: Point, reverse: bool = False) -> Point:
        """Draw one to the right of `start`, and return its other end."""
        end = start[0] + PART, start[1]
        label = self._two_pins(part, *((end, start) if reverse else (start, end)))
        self.text((start[0] + PART / 2, start[1] + SIDE), label, "center", "bottom")
        return end

    def _two_pins(self, part: BiasPart | Semiconductor, first: Point, second: Point) -> str:
        """Draw a part with its pin 1 at `first`, which is a diode's cathode. Return its label."""
        if isinstance(part, BiasPart):
            self.symbol(part.part, first, second)
            return f"{part.designator}\n{part.part.label}"
        symbol = {SCHOTTKY: elements.Schottky, ZENER: elements.Zener}.get(
            part.product, elements.Diode
        )
        self.drawing.add(symbol().endpoints(second, first))  # type: ignore[no-untyped-call]
        return f"{part.designator}\n{part.product.name}"

    def _fan(self, start: Point) -> None:
        """Draw a radial stub, which always hangs downward from `start`."""
        x, y = start[0], start[1] - (PART - _LINE) / 2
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

    def three_terminals(self, kind: str, at: Point, mirrored: bool = False) -> list[Point]:
        """Draw a transistor with its gate or base at `at`, on its left unless it is `mirrored`.

        Return its upper and its lower terminal. A "pnp" has its emitter uppermost.
        """
        x, y = at
        way = -1 if mirrored else 1

        def to(across: float, up: float) -> Point:
            return x + way * across, y + up

        bar, rise = 0.5, 0.0 if kind in ("enhancement", "depletion") else 0.3
        self.wire(at, to(bar, 0))
        self.wire(to(bar, -0.4), to(bar, 0.4))
        if kind == "enhancement":  # its channel is drawn broken, as it is off at 0 V
            bar += 0.14
            for middle in (-0.3, 0, 0.3):
                self.wire(to(bar, middle - 0.1), to(bar, middle + 0.1))
        ends = []
        for side in (1, -1):
            start, corner = to(bar, side * (0.3 - rise / 2)), to(1.1, side * (0.3 + rise / 2))
            self.wire(start, corner, end := to(1.1, side * 0.72))
            ends.append(end)
            if (kind, side) in (("npn", -1), ("pnp", 1)):
                self._arrow(*((start, corner) if kind == "npn" else (corner, start)))
        if not rise:
            self._arrow(at, to(0.5, 0))
        return ends

    def _arrow(self, start: Point, end: Point) -> None:
        self.drawing.add(elements.Arrow(headwidth=0.16, headlength=0.22).endpoints(start, end))

    def transistor(self, kind: str, name: str, centre: float, pins: Sequence[str]) -> float:
        """Draw a stage's transistor between the points `TRANSISTOR` apart on y = 0.

        One of unknown kind is a box. `pins` are the numbers of its input and output pins, if they
        are known. Return the y of its common terminal, which is at x = `centre`.
        """
        if not kind:
            self.box((centre, 0), TRANSISTOR, TRANSISTOR * 0.8)
            self.text((centre, 0), name, "center", "center")
            return -TRANSISTOR * 0.4
        left, right = centre - TRANSISTOR / 2, centre + TRANSISTOR / 2
        top, foot = self.three_terminals(kind, (centre - 1.1, 0))
        self.wire(top, (right, top[1]), (right, 0))
        self.text((left, 0.75), name, "center", "bottom")
        places = (left - 0.15, -0.35), (centre + 0.45, 0.95), (centre + 0.3, -0.55)
        numbers = (*pins[:2], "", "", "")
        for at, terminal, number in zip(places, TERMINALS[kind], numbers, strict=False):
            self.text(
                at, f"{terminal[0].upper()} {printable(number)[:3]}".strip(), "center", "center"
            )
        return foot[1]
