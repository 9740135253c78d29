"""`bom`: the bill of materials, which lists everything to buy for a board."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerance, Tolerances
from lna_tradeoff.api.analyze import DesignLike
from lna_tradeoff.api.parts import PartsList, parts
from lna_tradeoff.api.purpose import with_stored_tolerances
from lna_tradeoff.bias.active_bias import HEADER, BiasCircuit
from lna_tradeoff.bias.parts import BiasPart
from lna_tradeoff.board.layout.connectors import CONNECTORS
from lna_tradeoff.board.part_types import PORTS, bias_part_types, rf_part_types
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import Capacitor, Inductor, Resistor
from lna_tradeoff.circuit.parts_list import Item
from lna_tradeoff.circuit.pcb.packages import measured_q, resonance_text
from lna_tradeoff.circuit.pcb.stackup import thickness_m
from lna_tradeoff.circuit.power import TERMINALS
from lna_tradeoff.errors import InputError
from lna_tradeoff.result import Result
from lna_tradeoff.text import with_unit

#: The usual ratings of ceramic capacitors. Each is rated for at least twice its voltage.
_CAPACITOR_VOLTS = (10, 16, 25, 50, 100)
#: A capacitor up to this value is C0G, and a larger one is X7R.
_MOST_C0G_F = 1e-9
#: An inductor in a feed may drop this much at the bias current.
_INDUCTOR_VOLTS = 0.05
#: The thicknesses of board that the listed SMA connector grips.
_SMA_BOARD_M = (1.4e-3, 1.7e-3)
_UNITS = {"resistor": "Ω", "capacitor": "F", "inductor": "H"}
_KINDS = {"npn": "NPN", "enhancement": "enhancement FET", "depletion": "depletion FET"}


class Purchase(NamedTuple):
    """One thing to buy. Any text that does not apply is empty."""

    kind: str
    value: str
    package: str
    tolerance: str = ""
    rating: str = ""
    part_number: str = ""
    #: What a part must meet if it has no part number, or what to check if it has one.
    requirement: str = ""


@dataclass(frozen=True, eq=False)
class Bom(Result):
    """A bill of materials: each thing to buy, with the designators at which it is fitted."""

    lines: dict[Purchase, list[str]]
    #: In a file, the text by which a later run can tell whether it has been edited.
    checksum: str = ""


def bom(
    design: DesignLike,
    devices: Iterable[str] = (),
    second: str = "",
    *,
    tolerances: Tolerances | None = None,
    part_number: str | Sequence[str] = (),
) -> Bom:
    """Return a board's bill of materials.

    Parameters
    ----------
    design : Design or path
        The circuit.
    devices : iterable of str
        The names of the first transistor's files. By default they are the design's.
    second : str
        The name of the later stages' transistor's file.
    tolerances : Tolerances
        How far each kind of value varies. By default they are the design's.
    part_number : str or list of str
        The order code of the first transistor, and then that of any second.

    Returns
    -------
    Bom
    """
    listed = parts(design, devices, second, part_number=part_number)
    return bom_of(listed, with_stored_tolerances(tolerances, listed.design.spec))


def bom_of(listed: PartsList, tolerances: Tolerances) -> Bom:
    design = listed.design
    if not design.board:
        raise InputError(
            "a bill of materials is for a board, and this design has no layout. Add one with "
            "--layout, or with edit_design(design, layout=True)."
        )
    bought = [
        *_transistors(listed),
        *((item.designator, _rf_chip(listed, item, tolerances)) for item in listed.chips),
        *(_bias_parts(listed.bias_circuit) if listed.bias_circuit else ()),
        *_connectors(design),
    ]
    types = rf_part_types(design)
    types |= bias_part_types(listed.bias_circuit) if listed.bias_circuit else {}
    lines: dict[Purchase, list[str]] = {}
    for name, purchase in sorted(bought, key=lambda pair: types[pair[0]]):
        lines.setdefault(purchase, []).append(name)
    return Bom(lines)


def _transistors(listed: PartsList) -> Iterator[tuple[str, Purchase]]:
    design = listed.design
    assert design.board
    footprint, pins = design.board.footprint, design.board.pins
    for at in range(len(design.stages)):
        file, kind = listed.device_of(at), design.power.transistor_of(at)
        needs = [_KINDS.get(kind, ""), f"the part whose data are in {file}" * bool(file)]
        if footprint and pins:
            names = TERMINALS[kind] if kind else ("input", "output")
            needs.append(f"{names[0]} on pin {pins[0]}, {names[1]} on pin {pins[1]}")
        else:
            needs.append("the generic footprint fits no real package, so give --footprint")
        bias, number = design.power.bias_of(at), listed.part_number_of(at)
        yield (
            f"Q{at + 1}",
            Purchase(
                "transistor",
                number or (os.path.splitext(file)[0] if ":" not in file else file),
                footprint.name if footprint else "",
                rating=f"runs at {bias.label}" if bias else "",
                part_number=number,
                requirement="; ".join(filter(None, needs)),
            ),
        )


def _rf_chip(listed: PartsList, item: Item, tolerances: Tolerances) -> Purchase:
    design = listed.design
    assert design.board
    part, real, package = item.part, design.parasitics, design.board.package
    tolerance = tolerances.bypass if item.place == "bypass" else tolerances.of(design, part)
    esl = f"ESL near {with_unit(real.lead_inductance_h, 'H')}"
    if isinstance(part, Resistor):
        rating, needs = _watts(package), ["thin film", esl]
        if real.resistor_capacitance_f:
            needs.append(f"capacitance near {with_unit(real.resistor_capacitance_f, 'F')}")
    elif isinstance(part, Inductor):
        bias = design.power.bias_of(item.stage - 1) if item.side == "output" else None
        rating = with_unit(2 * bias.amps, "A") if bias else ""
        q = measured_q(real, part.henry, design.centre_hz)
        centre = with_unit(design.centre_hz, "Hz", 3)
        needs = [f"Q ≥ {q:.0f} at {centre}"] if 1 <= q < math.inf else []
        if real.inductor_capacitance_f:
            needs.append(f"self-resonance near {resonance_text(real, part.henry)}")
        if bias:
            needs.append(f"DC resistance ≤ {with_unit(_INDUCTOR_VOLTS / bias.amps, 'Ω', 2)}")
    else:
        rating, needs = f"{_rating_volts(_most_across(listed, item)):g} V", ["X7R", esl]
        if part.values[0] <= _MOST_C0G_F:
            esr = f"ESR ≤ {real.capacitor_esr_ohm:g} Ω at {with_unit(design.centre_hz, 'Hz', 3)}"
            needs = ["high-Q C0G", esr, esl]
    return Purchase(
        part.kind,
        part.label,
        (item.makers_part and item.makers_part.package) or package,
        _tolerance_text(tolerance, part.values[0], _UNITS[part.kind]),
        rating,
        item.part_number,
        "" if item.makers_part else "; ".join(needs),
    )


def _tolerance_text(tolerance: Tolerance, value: float, unit: str) -> str:
    if tolerance.least > tolerance.fraction * value:
        in_nh = f"{tolerance.least * 1e9:g} nH"
        return f"±{in_nh if unit == 'H' else with_unit(tolerance.least, unit)}"
    return f"±{100 * tolerance.fraction:g}%"


def _watts(package: str) -> str:
    return with_unit(defaults.RESISTOR_WATTS[package], "W")


def _most_across(listed: PartsList, item: Item) -> float:
    """The most voltage on an RF capacitor. One between two terminals can have both supplies."""
    design, power = listed.design, listed.design.power
    supplies = [*map(abs, power.supply_volts)] or [max((b.volts for b in power.biases), default=0)]
    if shared := listed.bias_circuit and listed.bias_circuit.regulator:
        supplies = [shared.rail_volts, *[-shared.negative_volts] * (shared.negative_volts < 0)]
    between_terminals = design.later_stages or item.side == "feedback"
    return sum(supplies) if between_terminals and item.place != "bypass" else max(supplies)


def _rating_volts(most: float) -> float:
    """The rating of a capacitor that has up to this voltage."""
    return next((volts for volts in _CAPACITOR_VOLTS if volts >= 2 * most), 2 * most)


def bias_rating_volts(circuit: BiasCircuit, capacitor: BiasPart) -> float:
    """Return the rating that a capacitor of the bias circuit needs."""
    # These two are at the gate's or the base's voltage and the reference's, which are always low.
    is_low = capacitor.nodes[0] in ("control", "soft_start")
    return _rating_volts(0 if is_low else abs(circuit.volts_at(capacitor.nodes[0])))


def _bias_parts(circuit: BiasCircuit) -> Iterator[tuple[str, Purchase]]:
    for name, product, _ in circuit.semiconductors:
        kind, value, order_code, package, pinout = product
        yield name, Purchase(kind, value, package, "", "", order_code, pinout)
    for each in circuit.parts:
        name, part, package, _ = each
        own = "±1%", _watts(package), "", "thick or thin film; 100 ppm/K"
        if isinstance(part, Capacitor):
            own = "±20%", f"{bias_rating_volts(circuit, each):g} V", "", "X5R or X7R"
        yield name, Purchase(part.kind, part.label, package, *own)
    value, pins = f"1 × {len(circuit.header_pins)} pins", "straight through-hole pins"
    yield HEADER, Purchase("header", value, "2.54 mm pitch", requirement=pins)


def _connectors(design: Design) -> Iterator[tuple[str, Purchase]]:
    assert design.board
    if not (connector := CONNECTORS.get(design.board.connector)):
        return
    number, board_m = connector.part_number, thickness_m(design)
    value, needs = "2.92 mm jack", "end launch, clamped by two screws"
    if not connector.screw:
        value, needs = "SMA jack", f"edge mount, for a board {board_m * 1e3:.2f} mm thick"
        if not _SMA_BOARD_M[0] <= board_m <= _SMA_BOARD_M[1]:
            number, needs = "", f"{needs}, with the land pattern of {number}"
    for name in PORTS:
        yield name, Purchase("connector", value, connector.package, "", "", number, needs)
