"""Lay out the bias circuit, in a row of cells above the RF circuit with the power header on top.

All of it is on the top layer, so the ground plane under it stays whole. The one crossing that it
needs is made by a resistor, which straddles the positive rail. Places are x + jy with y downward,
and this module's constants are in millimetres.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from lna_tradeoff.bias.active_bias import (
    HEADER,
    PNP_PINS,
    BiasCircuit,
    BiasPart,
    Node,
    StageBias,
)
from lna_tradeoff.board.geometry import GROUND, Patch, extent, grown
from lna_tradeoff.board.layout.bias.tracks import TRACK_M
from lna_tradeoff.circuit.pcb.rules import Box, LayoutRules
from lna_tradeoff.errors import InputError

_MM = 1e-3
#: KiCad's land patterns: the distance between the two pads' centres, and a pad's length and width.
_CHIPS = {
    "0603": (1.65, 0.8, 0.95),
    "0805": (1.825, 1.025, 1.4),
    "1206": (2.925, 1.125, 1.75),
    "2010": (4.625, 1.225, 2.65),
    "2512": (5.925, 1.225, 3.35),
}
#: The dual PNP: each pad's place from its centre in pin order, a pad's size, and its body's.
_PNP_OFFSETS = [0.95 * x + 0.65j * y * -x for x in (-1, 1) for y in (-1, 0, 1)]
_PNP_PAD, _PNP_BODY = 0.65 + 0.4j, 1.35 + 2.2j
_HEADER_PITCH, _HEADER_LAND, _HEADER_DRILL = 2.54, 1.7, 1.0
_TRACK = 0.3
#: The least gap in this layout, which is that between the PNP's pads.
_LEAST_GAP = 0.25
#: A cell's width, and the distance from its centre to its input's and its output's columns.
_CELL, _COLUMN = 19.0, 5.5
#: The row's margin at each end, and the least width that has room for the header.
_MARGIN, _LEAST_WIDTH = 2.0, 28.0
#: The spacing of the tracks that run sideways from the supply pads to the cells.
_CHANNEL = 0.7
_UP, _DOWN = -1j, 1j


class BiasLayout(NamedTuple):
    patches: list[Patch]
    #: The names of the nets that it adds, whose numbers follow those of the RF circuit.
    nets: list[str]
    #: Where the header's pins pass through the ground plane.
    antipad: Box
    #: The text that names the header's pins, and the place of its centre in metres.
    legend: tuple[str, complex]


def row_width_m(stages: int) -> float:
    """Return the least width of a board that has a bias circuit."""
    return max(stages * _CELL + 2 * _MARGIN, _LEAST_WIDTH) * _MM


def require_fine_enough(rules: LayoutRules) -> None:
    if rules.gap_m > _LEAST_GAP * _MM * (1 + 1e-6):
        raise InputError(f"the bias circuit has gaps of {_LEAST_GAP:g} mm, so use a smaller --gap.")


class _Pen:
    """Draws parts and tracks at places that are measured from `origin`."""

    def __init__(self, rules: LayoutRules, origin: complex, nets: Mapping[Node, int]) -> None:
        self._rules, self._origin, self.nets = rules, origin, nets
        self.patches: list[Patch] = []

    def box(self, at: complex, size: complex) -> Box:
        centre = (self._origin + at) * _MM
        return Box.around(centre.real, centre.imag, abs(size.real) * _MM, abs(size.imag) * _MM)

    def track(self, node: Node, *points: complex) -> None:
        for start, end in pairwise(points):
            box = grown(self.box((start + end) / 2, end - start), _TRACK * _MM / 2)
            self.patches.append(Patch(box, "dc", self.nets[node]))

    def via(self, start: complex, way: complex, clear: float) -> None:
        """Ground a pad through a via whose land starts `clear` of the pad's centre."""
        land = self._rules.via_land_m / _MM
        self.track("0", start, end := start + way * (clear + land / 2))
        self.patches.append(Patch(self.box(end, land + 1j * land), "via"))

    def chip(self, part: BiasPart, at: complex, way: complex) -> complex:
        """Draw a part with its pad 1 at `at`, and return the place of pad 2. Ground gets a via."""
        pitch, length, width = _CHIPS[part.package]
        ends, name = (at, at + way * pitch), part.designator
        for pin, end, node in zip("12", ends, part.nodes, strict=True):
            box = self.box(end, complex(length, width) * way)
            self.patches.append(Patch(box, "pad", self.nets[node], name, pin))
        body = self.box(sum(ends) / 2, complex(pitch, 0.85 * width) * way)
        self.patches.append(Patch(body, "body", owner=name))
        if part.nodes[1] == "0":
            self.via(ends[1], way, length / 2 + _LEAST_GAP)
        return ends[1]


def bias_layout(
    circuit: BiasCircuit, rules: LayoutRules, tracks: Sequence[Patch], first_net: int, clear: Box
) -> BiasLayout:
    """Return the bias circuit, above the area `clear` and centred on it.

    `tracks` are those that come straight up from the supply pads, from left to right.
    """
    require_fine_enough(rules)
    names: list[str] = []

    def net(name: str) -> int:
        names.append(name)
        return first_net + len(names) - 1

    shared: dict[Node, int] = {"0": GROUND}
    shared |= {node: net("V+" if node == "supply" else "V-") for node in circuit.rails}
    floor = clear.top / _MM - _CHANNEL * len(tracks)
    middle, count = clear.x / _MM, len(circuit.stages)
    centres = [middle + (at - (count - 1) / 2) * _CELL for at in range(count)]
    depth = 2.5 + max(_CHIPS[each.parts["output_damping"].package][0] for each in circuit.stages)
    rail = min(-7, *(-3 - _CHIPS[each.parts["sense"].package][0] for each in circuit.stages))
    patches: list[Patch] = []
    for at, (stage, centre) in enumerate(zip(circuit.stages, centres, strict=True)):
        own: tuple[Node, ...] = ("sense", "control", "base", "reference")
        nets = shared | {node: net(f"{stage.pnp}_{node.upper()}") for node in own}
        nets |= {"input_bias": tracks[2 * at].net, "output_bias": tracks[2 * at + 1].net}
        _cell(pen := _Pen(rules, complex(centre, floor - depth), nets), stage, depth, rail)
        patches += pen.patches
    columns = [centre + side * _COLUMN for centre in centres for side in (-1, 1)]
    patches += _fanned_out(tracks, columns, clear.top / _MM, floor)

    pen = _Pen(rules, 1j * (floor - depth + rail), shared)
    first = max(middle + _HEADER_PITCH, columns[-2] + 2)
    pen.track("supply", min(centres[0] - 0.95, first), max(columns[-1], first))
    pins = _header(pen, circuit, first, columns[::2])
    volts = [f"{circuit.rails[node]:+g}V" if node != "0" else "GND" for node in circuit.header_pins]
    legend = " ".join(volts[::-1]), complex(pins.x, pins.top - 1.2 * _MM)
    return BiasLayout(patches + pen.patches, names, grown(pins, 0.3 * _MM), legend)


def _cell(pen: _Pen, stage: StageBias, depth: float, rail: float) -> None:
    """Draw one stage's circuit, from `depth` below the origin up to the positive rail at `rail`.

    The PNP is in the middle. The control node runs to its left, and the sense node to its right.
    """
    parts, centre = stage.parts, -0.65j
    pins = {str(number): centre + at for number, at in enumerate(_PNP_OFFSETS, 1)}
    for pin, node in PNP_PINS.items():
        box = pen.box(pins[pin], _PNP_PAD)
        pen.patches.append(Patch(box, "pad", pen.nets[node], stage.pnp, pin))
    pen.patches.append(Patch(pen.box(centre, _PNP_BODY), "body", owner=stage.pnp))

    pen.track("base", pins["2"], pins["5"], foot := pins["6"].real - 2.9j)
    pen.chip(parts["divider_bottom"], foot, _UP)
    head = pins["1"].real - 4.8j
    pen.track("reference", pins["1"], pen.chip(parts["divider_top"], head, _DOWN))
    pen.track("supply", head, head.real + 1j * rail)

    # Each damping resistor lies right beside its capacitor, so that the two end the track well.
    columns: tuple[tuple[Node, Node, str, str, int], ...] = (
        ("control", "input_bias", "input_damping", "3", -1),
        ("sense", "output_bias", "output_damping", "4", 1),
    )
    for node, outer, damping, pin, side in columns:
        x = side * _COLUMN
        pen.track(node, pins[pin], x, x + 1.55j)
        pen.chip(parts[f"{node}_decoupling"], x, side)
        pen.track(outer, pen.chip(parts[damping], x + 1.55j, _DOWN), x + 1j * depth)

    head = _COLUMN - 1j * (1.8 + _CHIPS[parts["sense"].package][0])
    pen.track("sense", pen.chip(parts["sense"], head, _DOWN), _COLUMN)
    pen.track("supply", head, _COLUMN + 1j * rail)
    for part in (parts[job] for job in ("pull_down", "gate_divider") if job in parts):
        if part.nodes[1] == "0":
            pen.chip(part, at := -_COLUMN - 3.4j, -1)
        else:
            at = -_COLUMN + 1j * (rail + _CHIPS[part.package][0] / 2)
            pen.track("negative", pen.chip(part, at, _UP), -_COLUMN + 1j * (rail - 2.2))
        pen.track("control", -_COLUMN, at)


def _fanned_out(
    tracks: Sequence[Patch], columns: Sequence[float], start: float, end: float
) -> list[Patch]:
    """Return the tracks from the supply pads, each led sideways to its column, without crossing.

    They do so between the heights `start` and `end`. The outermost that goes each way turns first.
    """
    pairs = [(track, column * _MM) for track, column in zip(tracks, columns, strict=True)]
    leftward = [pair for pair in pairs if pair[1] < pair[0].box.x]
    rightward = [pair for pair in reversed(pairs) if pair not in leftward]
    found = []
    for level, (track, column_m) in enumerate([*leftward, *rightward]):
        y, x = (start - _CHANNEL * level) * _MM, track.box.x
        corners = (x, track.box.bottom - TRACK_M / 2), (x, y), (column_m, y), (column_m, end * _MM)
        for one, other in pairwise(corners):
            found.append(Patch(grown(Box.between(*one, *other), TRACK_M / 2), "dc", track.net))
    return found


def _header(pen: _Pen, circuit: BiasCircuit, first: float, inputs: Sequence[float]) -> Box:
    """Draw the header, with pin 1 at x = `first` and the others to its left, and its capacitors.

    The origin is on the positive rail. `inputs` are the cells' input columns. Return the rectangle
    round the header's pins.
    """
    places = {
        node: first - at * _HEADER_PITCH - 5.6j for at, node in enumerate(circuit.header_pins)
    }
    lands = [pen.box(at, _HEADER_LAND * (1 + 1j)) for at in places.values()]
    for number, (node, land) in enumerate(zip(places, lands, strict=True), 1):
        pen.patches.append(
            Patch.of_hole(land, _HEADER_DRILL * _MM, pen.nets[node], HEADER, str(number))
        )
    pins = extent(lands)
    body = grown(pins, (_HEADER_PITCH - _HEADER_LAND) / 2 * _MM)
    pen.patches.append(Patch(body, "body", owner=HEADER))
    pen.via(places["0"], _DOWN, 1.4)
    pen.track("supply", places["supply"], first)
    if "negative" in places:
        pen.track("negative", places["negative"], places["negative"].real - 2.2j)
        ends = [places["negative"].real, *inputs]
        pen.track("negative", min(ends) - 2.2j, max(ends) - 2.2j)
    for capacitor, side in zip(circuit.bulk, (1, -1), strict=False):
        pin = places[capacitor.nodes[0]]
        pen.track(capacitor.nodes[0], pin, pin + 2.5 * side)
        pen.chip(capacitor, pin + 2.5 * side, side)
    return pins
