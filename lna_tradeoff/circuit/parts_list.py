"""A design's parts as they would be ordered and laid out."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from lna_tradeoff.circuit.branch import Entry
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.makers.kit import ROOM_C, Kit, MakersPart
from lna_tradeoff.circuit.parts import Inductor, Part, SupplyPin
from lna_tradeoff.text import first_few, ghz_range
from lna_tradeoff.twoport.grid import Band

#: The `place` of a source inductance, which is listed although it is not a part to buy.
TO_GROUND = "to ground"
#: Data that were measured within this many degrees of room temperature need no note.
_STILL_ROOM_C = 5


@dataclass(frozen=True)
class Item:
    """One line of the parts list.

    A transmission line also has its impedance, electrical length and loss at the band's centre.
    """

    designator: str
    side: str
    place: str
    #: A supply terminal is listed as its bypass capacitor.
    part: Part
    z0_ohm: float = math.nan
    angle_deg: float = math.nan
    loss_nepers: float = math.nan
    stage: int = 1
    makers_part: MakersPart | None = None

    @property
    def part_number(self) -> str:
        return self.makers_part.number if self.makers_part else ""


def parts_list(
    design: Design, line_figures: Callable[[Design, Part], tuple[float, float, float]]
) -> tuple[Item, ...]:
    """Return the parts from source to load, with each source inductor that is not zero."""
    names = iter(design.designators)

    def items(number: int, side: str, entry: Entry[Part]) -> Iterator[Item]:
        feeds = any(isinstance(part, SupplyPin) for part in entry.parts)
        place = "bias feed" if feeds else "shunt" if entry.shunt else "series"
        for part in entry.parts:
            yield Item(
                next(names),
                side,
                "bypass" if isinstance(part, SupplyPin) else place,
                design.as_bought(part),
                *line_figures(design, part),
                number,
                design.makers_part(part),
            )

    found = []
    for number, stage in enumerate(design.stages, 1):
        for side, entries in stage.sides.items():
            if side == "common" and stage.source_inductance_h:
                inductor = Inductor(stage.source_inductance_h)
                name = design.source_inductors[number - 1]
                found.append(Item(name, side, TO_GROUND, inductor, stage=number))
            found += (item for entry in entries for item in items(number, side, entry))
    return tuple(found)


def kit_notes(design: Design, band: Band) -> list[str]:
    """Return notes on the parts whose models are not simply makers' data across the band."""
    missing, notes = [], []
    for name, part in zip(design.designators, design.parts, strict=True):
        label = design.as_bought(part).label
        if not (model := design.makers_part(part)):
            if design.kits_for(part):
                missing.append(f"{name} ({label})")
            continue
        if not model.marked:
            shown = design.as_bought(part).with_values([model.value]).spelled(digits=3)[0]
            notes.append(
                f"{name} ({label}) is taken to be {model.number}, whose data show {shown}."
            )
        if model.temperature_c is not None and abs(model.temperature_c - ROOM_C) > _STILL_ROOM_C:
            notes.append(f"{name} ({model.number}) uses data taken at {model.temperature_c:g} °C.")
        low, high = model.data.band_hz
        if band[0] < low or high < band[1]:
            notes.append(
                f"{name} ({model.number}) has data for {ghz_range(low, high)}, so in the band it "
                "follows an equivalent circuit."
            )
    if missing:
        notes.insert(0, f"no kit has {', '.join(missing)}, so the generic model stands in.")
    return notes + [
        note for kit in (*design.inductors, *design.capacitors) for note in _unused_file_notes(kit)
    ]


def _unused_file_notes(kit: Kit) -> Iterator[str]:
    """Yield notes on the files in a kit that are not used."""
    name, every = kit.link.name, (*kit.parts, *kit.repeats)
    if kit.unusable:
        yield f"the kit {name} has files that are not used: {first_few(kit.unusable, 3)}."
    for stated, unit, wanted in (
        ({part.temperature_c for part in every}, "°C", ROOM_C),
        ({part.dc_volts for part in every}, "V of DC bias", 0),
    ):
        values = [f"{value:g}" for value in sorted(x for x in stated if x is not None)]
        if kit.repeats and len(values) > 1:
            yield (
                f"the kit {name} has parts measured at {first_few(values, 6)} {unit}. Each uses "
                f"the data that are nearest to {wanted:g} {unit}."
            )
