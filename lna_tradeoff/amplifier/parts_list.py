"""A design's parts as they would be ordered and laid out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lna_tradeoff.board.microstrip import line_constants
from lna_tradeoff.circuit.design import Design, Entry, Part
from lna_tradeoff.twoport.arrays import quiet

SOURCE_INDUCTOR = "LS"


@dataclass(frozen=True)
class Item:
    """A part, and its place. A line has its impedance, angle and loss at the band's centre."""

    designator: str
    side: str
    place: str
    #: A supply stands as its bypass capacitor.
    part: Part
    z0_ohm: float = math.nan
    angle_deg: float = math.nan
    loss_nepers: float = math.nan


@quiet
def bill(design: Design) -> tuple[Item, ...]:
    """Return the parts from source to load, with the source inductor, if any, between the sides."""
    names = iter(design.designators)

    def items(side: str, entries: tuple[Entry, ...]) -> Iterator[Item]:
        for entry in entries:
            feeds = any(part.kind == "supply" for part in entry.parts)
            place = "bias feed" if feeds else "shunt" if entry.shunt else "series"
            for part in entry.parts:
                if part.kind == "supply":
                    yield Item(
                        next(names),
                        side,
                        "bypass",
                        Part("capacitor", (design.parasitics.bypass_f,)),
                    )
                else:
                    yield Item(next(names), side, place, part, *_electrical(design, part))

    coil = Part("inductor", (design.source_inductance_h,))
    common = (
        [Item(SOURCE_INDUCTOR, "common", "to ground", coil)] if design.source_inductance_h else []
    )
    return (*items("input", design.input), *common, *items("output", design.output))


def _electrical(design: Design, part: Part) -> tuple[float, ...]:
    if not part.is_microstrip:
        return (*part.values, 0.0) if part.is_line else ()
    width_m, length_m = part.values
    z0_ohm, gamma = line_constants(
        design.substrate, np.array([width_m]), np.array([design.centre_hz])
    )
    whole = complex(gamma[0, 0]) * length_m
    return float(z0_ohm[0, 0]), math.degrees(whole.imag), whole.real
