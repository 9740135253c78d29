"""The connectors' pads. docs/references.md has the sources of their dimensions.

Here x is measured from the board's edge inward, and y from the centre of the signal line.
"""

from collections.abc import Iterator
from typing import NamedTuple

from lna_tradeoff.board.geometry import GROUND, Patch, grown
from lna_tradeoff.circuit.pcb.rules import Box, LayoutRules

#: Copper stays this far from the edge of a whole board. A low-cost house asks for 0.2 mm.
EDGE_M = 0.21e-3
#: The RF circuit stays this far from a connector's body.
CLEARANCE_M = 0.5e-3
#: The line under a connector is no wider than this, so that it clears the ground pads.
_WIDEST_LINE_M = 2.3e-3
#: The width of the copper round a screw's hole.
_SCREW_RING_M = 0.3e-3


class Connector(NamedTuple):
    package: str
    part_number: str
    #: How far it reaches onto the board, and half the width of its body.
    reach_m: float
    half_width_m: float
    #: Where its signal pad ends, and the least width of that pad.
    pin_end_m: float
    pin_width_m: float
    #: The inner and outer edges of each ground pad, in y.
    ground_m: tuple[float, float]
    #: The place of each screw's hole, as x + jy on one side, and its diameter.
    screw: tuple[complex, float] | None = None

    def line_width_m(self, rules: LayoutRules) -> float:
        return min(rules.port_width_m, _WIDEST_LINE_M)

    def pad_width_m(self, rules: LayoutRules) -> float:
        return max(self.pin_width_m, self.line_width_m(rules))


CONNECTORS = {
    "sma": Connector(
        package="SMA_EdgeMount",
        part_number="Samtec SMA-J-P-H-ST-EM1",
        reach_m=4.2e-3,
        half_width_m=4.8e-3,
        pin_end_m=3.7e-3,
        pin_width_m=1.27e-3,
        ground_m=(2.15e-3, 3.5e-3),
    ),
    "2.92mm": Connector(
        package="2.92mm_EndLaunch",
        part_number="Southwest Microwave 1092-03A-6",
        reach_m=4.24e-3,
        half_width_m=6.35e-3,
        pin_end_m=1e-3,
        pin_width_m=0.3e-3,
        ground_m=(1.65e-3, 6.35e-3),
        screw=(2.79e-3 + 4.765e-3j, 2.06e-3),
    ),
}


def ground_patches(connector: Connector, rules: LayoutRules, name: str) -> Iterator[Patch]:
    """Yield a connector's ground pads on both faces, with their vias and any screws' holes."""
    (inner_m, outer_m), land_m = connector.ground_m, rules.via_land_m
    for side in (-1, 1):
        pad = Box.between(EDGE_M, side * inner_m, connector.reach_m, side * outer_m)
        yield Patch(pad, "pad", GROUND, name, "2")
        if connector.screw:
            at, drill_m = connector.screw
            hole = Box.around(at.real, side * at.imag, drill_m, drill_m)
            yield Patch.of_hole(grown(hole, _SCREW_RING_M), drill_m, GROUND, name, "2")
        else:
            yield Patch(pad, "underside", GROUND, name, "2")
        count = int(pad.width // (1.5 * land_m))
        for number in range(count):
            x = pad.left + pad.width * (number + 0.5) / count
            yield Patch(Box.around(x, side * (inner_m + land_m / 2), land_m, land_m), "via")
    if connector.screw:  # its clamp presses on the whole underside
        clamp = Box(EDGE_M, -outer_m, connector.reach_m, outer_m)
        yield Patch(clamp, "underside", GROUND, name, "2")
