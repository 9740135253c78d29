"""Draw the bias circuit's parts and tracks. All of them are on the top layer.

Places are x + jy with y downward. They and this folder's constants are in millimetres.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from lna_tradeoff.bias.active_bias import HEADER, BiasCircuit, StageBias
from lna_tradeoff.bias.parts import BiasPart, Node, Semiconductor
from lna_tradeoff.board.geometry import GROUND, Patch, extent, grown
from lna_tradeoff.board.layout.bias.tracks import TRACK_M
from lna_tradeoff.circuit.pcb.rules import Box, LayoutRules
from lna_tradeoff.errors import InputError

MM = 1e-3
UP, DOWN, LEFT, RIGHT = -1j, 1j, -1, 1
#: KiCad's land patterns: the distance between the two pads' centres, and a pad's length and width.
_CHIPS = {
    "0603": (1.65, 0.8, 0.95),
    "0805": (1.825, 1.025, 1.4),
    "1206": (2.925, 1.125, 1.75),
    "2010": (4.625, 1.225, 2.65),
    "2512": (5.925, 1.225, 3.35),
    "SOD-123": (3.3, 0.9, 1.2),
}


class _LandPattern(NamedTuple):
    """An IC's pads in pin order, the size of each, and those of its body and any exposed pad."""

    places: list[complex]
    pad: complex
    body: complex
    exposed_pad: complex = 0


def _two_rows(x: float, ys: Sequence[float]) -> list[complex]:
    """Return places that run down the left side, and then up the right."""
    return [side * complex(x, -y) for side in (-1, 1) for y in ys]


_ICS = {
    "SOT-363": _LandPattern(_two_rows(0.95, (-0.65, 0, 0.65)), 0.65 + 0.4j, 1.35 + 2.2j),
    "SOT-23-5": _LandPattern(
        [at for at in _two_rows(1.1375, (-0.95, 0, 0.95)) if at != 1.1375], 1.325 + 0.6j, 1.6 + 2.9j
    ),
    "HVSSOP-8": _LandPattern(
        _two_rows(2.15, (-0.975, -0.325, 0.325, 0.975)), 1.45 + 0.4j, 3 + 3j, 1.57 + 1.89j
    ),
}
HEADER_PITCH, _HEADER_LAND, _HEADER_DRILL = 2.54, 1.7, 1.0
_TRACK = 0.3
#: The least gap in these layouts, which is that between an IC's pads.
_LEAST_GAP = 0.25
#: The spacing of the tracks that run sideways from the supply pads to the stages' circuits.
CHANNEL = 0.7
#: The negative rail runs this far above the positive one.
RAIL_PITCH = 2.2
#: For each side of a stage's circuit: its node, the node beyond its damping resistor, that
#: resistor's job, the dual PNP's pin, and the direction in which it lies.
SIDES: tuple[tuple[Node, Node, str, int, int], ...] = (
    ("control", "input_bias", "input_damping", 3, LEFT),
    ("sense", "output_bias", "output_damping", 4, RIGHT),
)


class BiasLayout(NamedTuple):
    patches: list[Patch]
    #: The names of the nets that it adds, whose numbers follow those of the RF circuit.
    nets: list[str]
    #: Where the header's pins pass through the ground plane.
    antipad: Box
    #: The text that names the header's pins, and the place of its centre in metres.
    legend: tuple[str, complex]


def require_fine_enough(rules: LayoutRules) -> None:
    if rules.gap_m > _LEAST_GAP * MM * (1 + 1e-6):
        raise InputError(f"the bias circuit has gaps of {_LEAST_GAP:g} mm, so use a smaller --gap.")


def pitch_of(part: BiasPart) -> float:
    """Return the distance between the centres of a part's two pads."""
    return _CHIPS[part.package][0]


class Pen:
    """Draws at places that are measured from `origin`, which may be moved between strokes."""

    def __init__(self, circuit: BiasCircuit, rules: LayoutRules, first_net: int) -> None:
        require_fine_enough(rules)
        self._circuit, self._rules, self._first_net = circuit, rules, first_net
        self._patches: list[Patch] = []
        self._names: list[str] = []
        self._nets: dict[Node, int] = {"0": GROUND}
        self.origin = 0j

    def name_nets(self, names: Mapping[Node, str]) -> None:
        """Give each of these nodes a new net."""
        self._nets |= {node: self._new_net(name) for node, name in names.items()}

    def _new_net(self, name: str) -> int:
        self._names.append(name)
        return self._first_net + len(self._names) - 1

    def start_stage(self, stage: StageBias, tracks: Sequence[Patch]) -> None:
        """Make the nodes those of one stage. `tracks` come from every stage's supply pads."""
        own: tuple[Node, ...] = ("sense", "control", "base", "reference")
        self.name_nets({node: f"{stage.pnp}_{node.upper()}" for node in own})
        to_input, to_output = tracks[2 * stage.stage - 2 : 2 * stage.stage]
        self._nets |= {"input_bias": to_input.net, "output_bias": to_output.net}

    def _box(self, at: complex, size: complex) -> Box:
        centre = (self.origin + at) * MM
        return Box.around(centre.real, centre.imag, abs(size.real) * MM, abs(size.imag) * MM)

    def track(self, node: Node, *points: complex) -> None:
        for start, end in pairwise(points):
            self.area(node, start, end)

    def area(self, node: Node, corner: complex, opposite: complex) -> None:
        """Fill the rectangle that a track through these two corners would go round."""
        box = grown(self._box((corner + opposite) / 2, opposite - corner), _TRACK * MM / 2)
        self._patches.append(Patch(box, "dc", self._nets[node]))

    def via(self, at: complex) -> None:
        land = self._rules.via_land_m / MM
        self._patches.append(Patch(self._box(at, land + 1j * land), "via"))

    def ground(self, start: complex, way: complex, clear: float) -> None:
        """Ground a pad through a via whose land starts `clear` of the pad's centre."""
        self.track("0", start, end := start + way * (clear + self._rules.via_land_m / MM / 2))
        self.via(end)

    def chip(self, part: BiasPart | Semiconductor, at: complex, way: complex) -> complex:
        """Draw a part with its pad 1 at `at`, and return the place of pad 2. Ground gets a via."""
        package = part.package if isinstance(part, BiasPart) else part.product.package
        pitch, length, width = _CHIPS[package]
        ends = at, at + way * pitch
        self._pads(part, ends, complex(length, width) * way)
        self._body(part, sum(ends) / 2, complex(pitch, 0.85 * width) * way)
        if part.nodes[1] == "0":
            self.ground(ends[1], way, length / 2 + _LEAST_GAP)
        return ends[1]

    def ic(self, part: Semiconductor, centre: complex, turn: complex = 1) -> dict[int, complex]:
        """Draw an IC, turned from its place in KiCad's library. Return the place of each pin."""
        places, pad, body, exposed_pad = _ICS[part.product.package]
        pins = [centre + at * turn for at in places]
        self._pads(part, pins, pad * turn)
        if exposed_pad:
            box, number = self._box(centre, exposed_pad * turn), str(len(pins) + 1)
            self._patches.append(Patch(box, "pad", GROUND, part.designator, number))
        self._body(part, centre, body * turn)
        return dict(enumerate(pins, 1))

    def _pads(self, part: BiasPart | Semiconductor, pins: Sequence[complex], size: complex) -> None:
        name = part.designator
        for number, (at, node) in enumerate(zip(pins, part.nodes, strict=False), 1):
            net = self._nets[node] if node else self._new_net(f"{name}_OPEN{number}")
            self._patches.append(Patch(self._box(at, size), "pad", net, name, str(number)))

    def _body(self, part: BiasPart | Semiconductor, centre: complex, size: complex) -> None:
        self._patches.append(Patch(self._box(centre, size), "body", owner=part.designator))

    def fan_out(self, tracks: Sequence[Patch], columns: Sequence[float], start: float) -> None:
        """Lead each track from a supply pad sideways to its column, without crossing another.

        They do so above the height `start`, and the outermost that goes each way turns first. The
        places are not measured from the origin.
        """
        pairs = [(track, column * MM) for track, column in zip(tracks, columns, strict=True)]
        leftward = [pair for pair in pairs if pair[1] < pair[0].box.x]
        rightward = [pair for pair in reversed(pairs) if pair not in leftward]
        end_m = (start - CHANNEL * len(tracks)) * MM
        for level, (track, column_m) in enumerate([*leftward, *rightward]):
            y, x = (start - CHANNEL * level) * MM, track.box.x
            corners = (x, track.box.bottom - TRACK_M / 2), (x, y), (column_m, y), (column_m, end_m)
            for one, other in pairwise(corners):
                box = grown(Box.between(*one, *other), TRACK_M / 2)
                self._patches.append(Patch(box, "dc", track.net))

    def header(self, first: complex) -> dict[Node, complex]:
        """Draw the header, from pin 1 at `first` to the left. Return each pin's place."""
        nodes = self._circuit.header_pins
        places = {node: first - at * HEADER_PITCH for at, node in enumerate(nodes)}
        lands = [self._box(at, _HEADER_LAND * (1 + 1j)) for at in places.values()]
        for number, (node, land) in enumerate(zip(nodes, lands, strict=True), 1):
            hole = Patch.of_hole(land, _HEADER_DRILL * MM, self._nets[node], HEADER, str(number))
            self._patches.append(hole)
        body = grown(extent(lands), (HEADER_PITCH - _HEADER_LAND) / 2 * MM)
        self._patches.append(Patch(body, "body", owner=HEADER))
        self.ground(places["0"], DOWN, 1.4)
        return places

    def finished(self) -> BiasLayout:
        pins = extent(p.box for p in self._patches if p.owner == HEADER and p.role == "hole")
        rails, nodes = self._circuit.rails, self._circuit.header_pins[::-1]
        words = " ".join("GND" if node == "0" else f"{rails[node]:+g}V" for node in nodes)
        legend = words, complex(pins.x, pins.top - 1.2 * MM)
        return BiasLayout(self._patches, self._names, grown(pins, 0.3 * MM), legend)


def draw_dual_pnp(pen: Pen, stage: StageBias, rail: float) -> dict[int, complex]:
    """Draw a stage's PNPs and their divider, up to the positive rail at y = `rail`.

    Pins 3 and 4 lie at y = 0, on each side of the origin. Return the place of each pin.
    """
    pins, top = pen.ic(stage.dual_pnp, -0.65j), stage.parts["divider_top"]
    pen.track("base", pins[2], pins[5], foot := pins[6].real - 2.9j)
    pen.chip(stage.parts["divider_bottom"], foot, UP)
    head = pins[1].real - 4.8j
    pen.track("reference", pins[1], pen.chip(top, head, DOWN))
    pen.track(top.nodes[0], head, head.real + 1j * rail)
    return pins


def draw_sense_resistor(pen: Pen, stage: StageBias, x: float, rail: float) -> None:
    """Draw it upright at `x`, from the positive rail at y = `rail` to the sense node at y = 0."""
    part = stage.parts["sense"]
    head = x - 1j * (1.8 + pitch_of(part))
    pen.track("sense", pen.chip(part, head, DOWN), x)
    pen.track(part.nodes[0], head, x + 1j * rail)


def draw_negative_pull_down(pen: Pen, part: BiasPart, x: float, rail: float) -> complex:
    """Draw it across the positive rail, and on to the negative one. Return its pad 1's place."""
    at = x + 1j * (rail + pitch_of(part) / 2)
    pen.track(part.nodes[1], pen.chip(part, at, UP), x + 1j * (rail - RAIL_PITCH))
    return at


def positive_rail_y(circuit: BiasCircuit) -> float:
    """Return the height of the positive rail, from the PNPs' pins 3 and 4."""
    return min(-7, *(-3 - pitch_of(stage.parts["sense"]) for stage in circuit.stages))


class StageCell(NamedTuple):
    """How one stage's bias circuit is drawn."""

    #: Its width, and the distance from its centre to each of its two tracks.
    width: float
    track_x: float
    #: How far it reaches below its origin, without the output's damping resistor.
    depth: float
    #: Draws it, given its whole depth and the y of the positive rail.
    draw: Callable[[Pen, StageBias, float, float], None]


def draw_stages(
    pen: Pen, circuit: BiasCircuit, tracks: Sequence[Patch], clear: Box, cell: StageCell
) -> tuple[list[float], float]:
    """Draw the stages side by side above the area `clear`, and join them to the supply `tracks`.

    Return the x of each stage's centre, and the y of the positive rail.
    """
    count = len(circuit.stages)
    centres = [clear.x / MM + (at - (count - 1) / 2) * cell.width for at in range(count)]
    depth = cell.depth + max(pitch_of(stage.parts["output_damping"]) for stage in circuit.stages)
    level, rail = clear.top / MM - CHANNEL * len(tracks) - depth, positive_rail_y(circuit)
    for stage, centre in zip(circuit.stages, centres, strict=True):
        pen.origin = complex(centre, level)
        pen.start_stage(stage, tracks)
        cell.draw(pen, stage, depth, rail)
    columns = [centre + side * cell.track_x for centre in centres for side in (-1, 1)]
    pen.fan_out(tracks, columns, clear.top / MM)
    return centres, level + rail
