"""The rules by which a design is laid out, as its `[board]` table states them."""

from dataclasses import dataclass
from typing import NamedTuple

from lna_tradeoff.circuit.linked import Link

#: Three pads lie in a straight line if the cross product of their two steps is less than this.
_STRAIGHT_M2 = 1e-12


class Box(NamedTuple):
    """A rectangle in metres, with y downward as on a screen."""

    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def between(cls, x0: float, y0: float, x1: float, y1: float) -> "Box":
        return cls(min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))

    @classmethod
    def around(cls, x: float, y: float, width: float, height: float) -> "Box":
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top


class Pad(NamedTuple):
    """A footprint's pad, with its bounding rectangle."""

    number: str
    box: Box
    #: For a custom shape, such as a SOT-89's tab, the rectangles that make it up.
    pieces: tuple[Box, ...] = ()


class GroundVia(NamedTuple):
    """A ground via that is part of a footprint."""

    land: Box
    drill_m: float
    #: The number of the pad that it belongs to, if it has one.
    number: str = ""


@dataclass(frozen=True)
class Footprint:
    """A transistor's land pattern, and the outline of its body if that is drawn."""

    link: Link
    pads: tuple[Pad, ...]
    body: Box | None
    #: The rectangles that make up its copper zones.
    zones: tuple[Box, ...] = ()
    vias: tuple[GroundVia, ...] = ()
    #: Whether it is one of the packages that are known by name, and so has no file.
    is_built_in: bool = False

    @property
    def name(self) -> str:
        name = self.link.name
        return name.upper() if self.is_built_in else name.removesuffix(".kicad_mod")

    @property
    def runs_clockwise(self) -> bool | None:
        """Whether its pads' numbers rise clockwise as seen from above, or None if neither way."""
        places = {pad.number: complex(pad.box.x, pad.box.y) for pad in self.pads}
        if not all(number.isdecimal() for number in places):
            return None
        ring = [places[number] for number in sorted(places, key=int)]
        turns = [
            ((ring[at - 1] - ring[at - 2]).conjugate() * (place - ring[at - 1])).imag
            for at, place in enumerate(ring * (len(ring) > 2))
        ]
        ways = {turn > 0 for turn in turns if abs(turn) > _STRAIGHT_M2}
        return ways.pop() if len(ways) == 1 else None


@dataclass(frozen=True)
class LayoutRules:
    """With the substrate and the circuit, these fix every piece of copper."""

    package: str
    pad_width_m: float
    pad_length_m: float
    pad_gap_m: float
    via_m: float
    via_land_m: float
    #: The minimum clearance between two nets, and between two branches.
    gap_m: float
    branch_gap_m: float
    #: The widths of the narrowest copper, of the tracks between parts, and of a connector's line.
    min_width_m: float
    track_width_m: float
    port_width_m: float
    #: The length of track on each side of a T junction, and between two pads.
    link_m: float
    #: For the generic footprint: each signal pad's length, and the distance between the two
    #: reference planes.
    transistor_pad_m: float
    transistor_span_m: float
    supply_pad_m: float
    #: The common-lead inductance that the transistor's S-parameters already include.
    fixture_inductance_h: float = 0.0
    footprint: Footprint | None = None
    #: The numbers of the footprint's input pad, its output pad, and then any common pads that are
    #: named. If none is named, all the other pads are taken to be common.
    pins: tuple[str, ...] | None = None
    #: One of `defaults.CONNECTORS`.
    connector: str = "none"
    #: A key of `defaults.STACKUPS`. If it is empty, the board has two layers of the substrate.
    stackup: str = ""
    #: The least length of the neck from a bypass capacitor to its supply pad.
    supply_neck_m: float = 0.0

    @property
    def needs_format_3(self) -> bool:
        is_built_in = self.footprint is not None and self.footprint.is_built_in
        return is_built_in or self.connector != "none" or bool(self.stackup or self.supply_neck_m)

    @property
    def reference_planes(self) -> str:
        """Where the simulated circuit starts and ends, in words."""
        edges = "inner" if self.connector == "none" else "outer"
        return f"between the {edges} edges of J1's and J2's pads"

    @property
    def own_vias(self) -> tuple[GroundVia, ...]:
        """The footprint's vias. If there are any, they fix the source inductance."""
        return self.footprint.vias if self.footprint else ()

    @property
    def ring_m(self) -> float:
        """The width of a via's annular ring, which is the copper around its hole."""
        return (self.via_land_m - self.via_m) / 2
