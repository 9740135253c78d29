"""The view of a parts list."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from lna_tradeoff.amplifier.parts_list import SOURCE_INDUCTOR, Item
from lna_tradeoff.api.parts import PartsList
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.report.page import Block, Column, Prose, Row, Table
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.wording import fixed
from lna_tradeoff.text import ascii_units, counted, ghz, ghz_range, with_unit

_COLUMNS = [
    Column("Part", left=True),
    Column("Side", left=True),
    Column("Place", left=True),
    Column("Kind", left=True),
    Column("Value", left=True),
]
_LINE_COLUMNS = [Column("Z0", "Ω"), Column("Angle", "deg")]
_UNITS = {"resistor": "resistance_ohm", "capacitor": "capacitance_pf", "inductor": "inductance_nh"}
_SCALES = {"resistor": 1, "capacitor": 1e12, "inductor": 1e9}


def records(result: PartsList) -> Iterator[Columns]:
    items = result.items
    parts = [item.part for item in items]
    sizes = np.array([p.values if p.is_microstrip else [math.nan] * 2 for p in parts]).reshape(
        -1, 2
    )
    yield {
        "designator": [item.designator for item in items],
        "side": [item.side for item in items],
        "place": [item.place for item in items],
        "kind": [part.kind for part in parts],
        "value": [ascii_units(part.label) for part in parts],
        **{
            name: np.array(
                [p.values[0] * _SCALES[kind] if p.kind == kind else math.nan for p in parts]
            )
            for kind, name in _UNITS.items()
        },
        "width_mm": sizes[:, 0] * 1e3,
        "length_mm": sizes[:, 1] * 1e3,
        "z0_ohm": np.array([item.z0_ohm for item in items]),
        "angle_deg": np.array([item.angle_deg for item in items]),
    }


def page(results: Sequence[PartsList]) -> Iterator[Block]:
    (result,) = results
    design = result.design
    yield Prose(
        f"{counted(design.part_count, 'part')} for {ghz_range(*design.band_hz)}, from source to "
        "load",
        "bold",
    )
    has_lines = any(part.is_line for part in design.parts)
    rows = (Row(_cells(item)[: None if has_lines else len(_COLUMNS)]) for item in result.items)
    yield from (Prose(), Table(_COLUMNS + _LINE_COLUMNS * has_lines, rows), Prose())
    yield Prose(assumptions(design), "dim")


def assumptions(design: Design) -> str:
    """Return what the design takes its parts and its board to be."""
    real, board, kinds = design.parasitics, design.substrate, {part.kind for part in design.parts}
    sentences = []
    if "inductor" in kinds:
        q = f"Q {real.inductor_q:g} at {with_unit(real.inductor_q_at_hz, 'Hz')}"
        across = with_unit(real.inductor_capacitance_f, "F")
        sentences.append(
            f"Inductors: {'lossless' if math.isinf(real.inductor_q) else q}, with {across} across."
        )
    if kinds & {"resistor", "capacitor", "supply"}:
        sentences.append(
            f"Leads: {with_unit(real.lead_inductance_h, 'H')}. ESR: "
            f"{with_unit(real.capacitor_esr_ohm, 'Ω')}."
        )
    if any(part.is_microstrip for part in design.parts):
        sentences.append(
            f"Board: {with_unit(board.height_m, 'm')}, permittivity {board.permittivity:g}, loss "
            "tangent "
            f"{board.loss_tangent:g}, {with_unit(board.copper_m, 'm')} copper."
        )
    if kinds & {"line", "stub"}:
        sentences.append(f"Lines are width × length, with angles at {ghz(design.centre_hz)} GHz.")
    if design.source_inductance_h:
        sentences.append(f"{SOURCE_INDUCTOR} is all the inductance to ground, vias included.")
    return " ".join(sentences)


def _cells(item: Item) -> list[str]:
    part = item.part
    kind = "ideal " * part.ideal + ("open stub" if part.kind == "stub" else part.kind)
    line = [fixed(item.z0_ohm, 1), fixed(item.angle_deg, 1)] if part.is_line else ["", ""]
    return [item.designator, item.side, item.place, kind, part.label, *line]
