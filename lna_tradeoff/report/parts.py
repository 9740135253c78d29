"""The table and the CSV or JSON records of a parts list."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np
from typing_extensions import assert_never

from lna_tradeoff import defaults
from lna_tradeoff.api.parts import PartsList
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.linked import OnePort, Port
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
from lna_tradeoff.circuit.parts_list import TO_GROUND, Item
from lna_tradeoff.report.page import Block, Column, Prose, Row, Table
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.wording import fixed
from lna_tradeoff.text import ascii_units, counted, ghz, ghz_range, with_unit

_COLUMNS = [
    Column("Part", left=True),
    Column("Stage"),
    Column("Side", left=True),
    Column("Place", left=True),
    Column("Kind", left=True),
    Column("Value", left=True),
    Column("Z0", "Ω"),
    Column("Angle", "deg"),
    Column("Part number", left=True),
]
_VALUE_FIELDS = ("resistance_ohm", "capacitance_pf", "inductance_nh", "width_mm", "length_mm")


def _kind_and_fields(part: Part) -> tuple[str, dict[str, float]]:
    """Return a part's kind as the table shows it, and the numeric fields that apply to it."""
    match part:
        case Resistor(ohm):
            return "resistor", {"resistance_ohm": ohm}
        case Capacitor(farad):
            return "capacitor", {"capacitance_pf": farad * 1e12}
        case Inductor(henry):
            return "inductor", {"inductance_nh": henry * 1e9}
        case MicrostripLine(width_m, length_m):
            return "line", {"width_mm": width_m * 1e3, "length_mm": length_m * 1e3}
        case MicrostripStub(width_m, length_m):
            return "open stub", {"width_mm": width_m * 1e3, "length_mm": length_m * 1e3}
        case RadialStub(width_m, length_m, fan_deg):
            sizes = {"width_mm": width_m * 1e3, "length_mm": length_m * 1e3}
            return "radial stub", sizes | {"fan_deg": fan_deg}
        case IdealLine():
            return "ideal line", {}
        case IdealStub():
            return "ideal open stub", {}
        case SupplyPin() | SParameterBlock():
            return part.kind, {}
        case _:
            assert_never(part)


def records(result: PartsList) -> Iterator[Columns]:
    items = result.items
    parts = [item.part for item in items]
    fields = [_kind_and_fields(part)[1] for part in parts]
    yield {
        "designator": [item.designator for item in items],
        "side": [item.side for item in items],
        "place": [item.place for item in items],
        "kind": [part.kind for part in parts],
        "value": [ascii_units(part.label) for part in parts],
        **{name: np.array([own.get(name, math.nan) for own in fields]) for name in _VALUE_FIELDS},
        "z0_ohm": np.array([item.z0_ohm for item in items]),
        "angle_deg": np.array([item.angle_deg for item in items]),
        "part_number": [item.part_number or None for item in items],
        "stage": [item.stage for item in items],
        "fan_deg": np.array([own.get("fan_deg", math.nan) for own in fields]),
    }


def page(results: Sequence[PartsList]) -> Iterator[Block]:
    (result,) = results
    yield from table(result.design, result.items)
    yield Prose(assumptions(result), "dim")


def table(design: Design, items: Sequence[Item]) -> Iterator[Block]:
    yield Prose(
        f"{counted(design.part_count, 'part')} for {ghz_range(*design.band_hz)}, from source to "
        "load",
        "bold",
    )
    shown = {
        "Stage": bool(design.later_stages),
        "Part number": any(item.makers_part for item in items),
        **dict.fromkeys(("Z0", "Angle"), any(part.is_line for part in design.parts)),
    }
    kept = [shown.get(column.title, True) for column in _COLUMNS]
    rows = (Row(list(compress(_cells(item), kept))) for item in items)
    yield from (Prose(), Table(list(compress(_COLUMNS, kept)), rows), Prose())


def port_words(port: Port) -> str:
    """Return "50 Ω", "30 + j20 Ω", or a file's name."""
    if isinstance(port, OnePort):
        return port.link.name
    reactance = f" {'-' if port.imag < 0 else '+'} j{abs(port.imag):.4g}" if port.imag else ""
    return f"{port.real:.4g}{reactance} Ω"


def assumptions(result: PartsList) -> str:
    """Return the sentences that state the design's part models and substrate."""
    design = result.design
    parasitics, board = design.parasitics, design.substrate
    bought = [item for item in result.items if item.place != TO_GROUND]
    generic = {type(item.part) for item in bought if not item.makers_part}
    used = [item.makers_part for item in bought]
    kits = [
        k.link.name for k in (*design.inductors, *design.capacitors) if set(k.parts) & set(used)
    ]
    sentences = [
        f"Parts with a part number use the manufacturers' data in {', '.join(kits)}."
    ] * bool(kits)
    if Inductor in generic:
        q = f"Q {parasitics.inductor_q:g} at {with_unit(parasitics.inductor_q_at_hz, 'Hz')}"
        which = "Other inductors" if design.inductors else "Inductors"
        across = with_unit(parasitics.inductor_capacitance_f, "F")
        sentences.append(
            f"{which}: {'lossless' if math.isinf(parasitics.inductor_q) else q}, with {across} in "
            "parallel."
        )
    if generic & {Resistor, Capacitor}:
        sentences.append(
            f"ESL: {with_unit(parasitics.lead_inductance_h, 'H')}. Capacitor ESR: "
            f"{with_unit(parasitics.capacitor_esr_ohm, 'Ω')}."
        )
    if Resistor in generic and parasitics.resistor_capacitance_f:
        across = with_unit(parasitics.resistor_capacitance_f, "F")
        sentences.append(f"Resistors have {across} in parallel.")
    if design.board:
        sentences.append(f"The pads are for {design.board.package} parts.")
    if design.board or any(part.is_microstrip for part in design.parts):
        rough = f" with {with_unit(board.roughness_m, 'm')} roughness" if board.roughness_m else ""
        sentences.append(
            f"Substrate: {with_unit(board.height_m, 'm')}, permittivity {board.permittivity:g}, "
            f"loss tangent {board.loss_tangent:g}, {with_unit(board.copper_m, 'm')} copper{rough}."
        )
    if any(part.is_line for part in design.parts):
        sentences.append(
            f"Lines are width × length, with electrical lengths at {ghz(design.centre_hz)} GHz."
        )
    if RadialStub in generic:
        sentences.append("A radial stub is its root's width × its length, and its angle.")
    if source_inductors := [item.designator for item in result.items if item.place == TO_GROUND]:
        where = "in the common lead" if any(s.common for s in design.stages) else "to ground"
        verb = "is" if len(source_inductors) == 1 else "are each"
        sentences.append(
            f"{', '.join(source_inductors)} {verb} the total inductance {where}, vias included."
        )
    if design.temperature_k != defaults.TEMPERATURE_K:
        sentences.append(f"Passive parts are at {design.temperature_k:g} K.")
    return " ".join(sentences)


def _cells(item: Item) -> list[str]:
    part = item.part
    kind, _ = _kind_and_fields(part)
    line = ["" if math.isnan(x) else fixed(x, 1) for x in (item.z0_ohm, item.angle_deg)]
    return [
        item.designator,
        str(item.stage),
        item.side,
        item.place,
        kind,
        part.label,
        *line,
        item.part_number,
    ]
