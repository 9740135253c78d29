"""What can differ between a board and its design, and how far it is expected to.

An unknown's value is zero for no difference. For a ratio, such as a part's actual value over its
designed one, it is the natural logarithm of that ratio. Otherwise it is an amount, in SI units or
in dB.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from lna_tradeoff.amplifier.tolerance.tolerances import Tolerances
from lna_tradeoff.circuit.as_built import (
    VALUE_UNITS,
    ActualValue,
    AsBuilt,
    measurable_dimension,
    nth,
)
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import Part
from lna_tradeoff.twoport.arrays import FloatArray

Kind = Literal[
    "permittivity",
    "height",
    "width",
    "esl",
    "gain",
    "gm",
    "capacitance",
    "transistor",
    "spread",
    "ground",
    "value",
    "length",
    "loss",
    "delay",
    "phase",
]
#: The kinds whose value is the logarithm of a ratio.
RATIOS = ("permittivity", "height", "esl", "capacitance", "value", "length")
#: The ways in which a transistor can differ that a design file records.
OF_TRANSISTOR: tuple[Kind, ...] = ("gain", "gm", "capacitance")
#: It also differs in the sizes of S11 and S22, and in the angles of S11, S22 and S21, each by one
#: amount at all frequencies. That is too rough to be recorded, but it keeps such a difference from
#: being blamed on a part. The first of the five has the kind "transistor", and if it is far outside
#: its tolerance, then so may be all of these.
SPREAD: tuple[Kind, ...] = ("transistor", "spread", "spread", "spread", "spread")

# A uniform tolerance of ±1 has this standard deviation. A tolerance of zero is taken as this share
# of the unknown's range, which leaves it free to be the cause that is far outside its tolerance.
_UNIFORM, _LEAST_SHARE = 1 / math.sqrt(3), 1e-4
# The furthest that each can be from the design. Any further would be absurd.
_MOST_RATIO = {
    "permittivity": 1.3,
    "height": 2.2,
    "esl": 3.0,
    "capacitance": 1.6,
    "value": 100.0,
    "length": 1.5,
}
_MOST_WIDTH_M, _MOST_LOSS_DB, _GAIN_DB = 75e-6, 5.0, (-8.0, 4.0)
#: The spread of a transistor's input capacitance from its data. This is our own assumption.
_CAPACITANCE_TOLERANCE = 0.05
#: The tolerance and the range of the `SPREAD`, as a fraction or in radians. These are ours too.
_SPREAD_TOLERANCE, _MOST_SPREAD = 0.02, 0.5
#: The range of the change in a transistor's reactance to ground, at the band's centre.
_GROUND_OHM = (-10.0, 25.0)
#: A connector's loss is expected to be about this, at 0 Hz and for each √GHz.
_USUAL_LOSS_DB = (0.03, 0.04)
#: A connector's delay, with any adapter, is up to about this many periods of the band's centre.
DELAY_PERIODS = 30.0


class Unknown(NamedTuple):
    kind: Kind
    #: Which stage, part or port it belongs to.
    owner: int
    name: str
    #: Its standard deviation within tolerance, and its range outside it.
    sigma: float
    least: float
    most: float

    @property
    def is_of_connector(self) -> bool:
        return self.kind in ("loss", "delay", "phase")

    @property
    def can_be_far(self) -> bool:
        """Whether it can be the cause that lies far outside its tolerance."""
        return self.kind not in ("delay", "phase", "spread")

    @property
    def is_recorded(self) -> bool:
        return self.kind not in ("phase", *SPREAD)


def freed(unknowns: Sequence[Unknown], far: Collection[int]) -> set[int]:
    """Return the indices of all that may leave their tolerances, if those in `far` may."""
    stages = {unknowns[at].owner for at in far if unknowns[at].kind == "transistor"}
    kinds = *OF_TRANSISTOR, *SPREAD
    return {*far, *(at for at, x in enumerate(unknowns) if x.kind in kinds and x.owner in stages)}


def unknowns_of(design: Design, tolerances: Tolerances) -> list[Unknown]:
    return [*_of_board(design, tolerances), *_of_stages(design, tolerances), *_of_ports(design)]


def _unknown(
    kind: Kind, owner: int, name: str, half_width: float, ends: Sequence[float]
) -> Unknown:
    least, most = ends
    sigma = min(max(half_width * _UNIFORM, _LEAST_SHARE * (most - least)), (most - least) / 5)
    return Unknown(kind, owner, name, sigma, least, most)


def _ratio(kind: Kind, owner: int, name: str, fraction: float) -> Unknown:
    most = math.log(_MOST_RATIO[kind])
    return _unknown(kind, owner, name, fraction, (-most, most))


def _of_board(design: Design, tolerances: Tolerances) -> Iterator[Unknown]:
    if design.board or any(part.is_microstrip for part in design.parts):
        for kind in ("permittivity", "height"):
            half_width = tolerances.of_factor(design, kind).half_width(1.0)
            own = _ratio(kind, 0, f"substrate {kind}", half_width)
            above_air = math.log(1.02 / actual_permittivity(design))
            yield own._replace(least=min(max(own.least, above_air), 0)) if kind != "height" else own
        etch_m = tolerances.line.half_width(design.substrate.height_m)
        yield _unknown("width", 0, "etching", etch_m, (-_MOST_WIDTH_M, _MOST_WIDTH_M))
    if design.parasitics.lead_inductance_h:
        yield _ratio("esl", 0, "ESL of the chip parts", tolerances.lead.half_width(1.0))


def actual_permittivity(design: Design) -> float:
    return design.substrate.permittivity * (1 + (design.built or AsBuilt()).permittivity_change)


def _of_stages(design: Design, tolerances: Tolerances) -> Iterator[Unknown]:
    henry_per_ohm = 1 / (2 * math.pi * design.centre_hz)
    for at, stage in enumerate(design.stages):
        gain_db = 20 * math.log10(1 + tolerances.s21.fraction)
        yield _unknown("gain", at, f"Q{at + 1} gain", gain_db, _GAIN_DB)
        yield _unknown("gm", at, f"Q{at + 1} transconductance", gain_db, _GAIN_DB)
        yield _ratio("capacitance", at, f"Q{at + 1} input capacitance", _CAPACITANCE_TOLERANCE)
        for kind in SPREAD:
            yield _unknown(kind, at, f"Q{at + 1}", _SPREAD_TOLERANCE, (-_MOST_SPREAD, _MOST_SPREAD))
        half_width_h = tolerances.ground_inductance(design, with_fixture=True).half_width(
            stage.source_inductance_h
        )
        # It can fall below zero only by what the maker's test fixture may have had.
        own_h = stage.source_inductance_h + design.more_ground_inductance_h(at)
        least_h = -min(max(own_h, 0) + 4 * half_width_h, -_GROUND_OHM[0] * henry_per_ohm)
        ends_h = least_h, _GROUND_OHM[1] * henry_per_ohm
        yield _unknown("ground", at, f"Q{at + 1} ground inductance", half_width_h, ends_h)
    for at, (name, part) in enumerate(zip(design.designators, design.parts, strict=True)):
        if (dimension := measurable_dimension(part)) is not None:
            value = part.values[dimension]
            half_width = tolerances.of(design, part).half_width(value)
            if part.is_microstrip:  # its length also stands for the error of our models
                error_m = tolerances.junction.half_width(design.substrate.height_m)
                yield _ratio("length", at, name, math.hypot(half_width, error_m) / value)
            else:
                yield _ratio("value", at, name, half_width / value)


def _of_ports(design: Design) -> Iterator[Unknown]:
    """Yield each connector's loss, its delay, and a constant phase.

    No connector has such a phase. It frees the fit from having to count the delay's whole periods.
    """
    loss_db = _USUAL_LOSS_DB[0] + _USUAL_LOSS_DB[1] * math.sqrt(design.centre_hz / 1e9)
    for at, port in enumerate(("input", "output")):
        name = f"{port} connector"
        yield Unknown("loss", at, f"{name} loss", loss_db, 0.0, _MOST_LOSS_DB)
        yield Unknown("delay", at, name, DELAY_PERIODS / design.centre_hz, -math.inf, math.inf)
        yield Unknown("phase", at, name, 100.0, -math.inf, math.inf)


def actual_value(design: Design, index: int) -> float:
    """Return a chip's value or a line's length, with any difference that the design has."""
    place = design.value_place(index)
    return float(design.values[place] * design.actual_ratios.get(place, 1.0))


def expected_value(design: Design, unknown: Unknown) -> tuple[float, str]:
    """Return the quantity that an unknown of zero stands for, and its unit."""
    built, at = design.built or AsBuilt(), unknown.owner
    match unknown.kind:
        case "permittivity":
            return actual_permittivity(design), ""
        case "height":
            return design.substrate.height_m * (1 + built.height_change), "m"
        case "width":
            return built.width_change_m, "m"
        case "esl":
            return design.parasitics.lead_inductance_h * (1 + built.esl_change), "H"
        case "gain":
            return nth(built.gain_change_db, at), "dB"
        case "gm":
            return nth(built.gm_change_db, at), "dB"
        case "capacitance":
            return 1 + nth(built.input_capacitance_change, at), ""
        case "ground":
            return design.stages[at].source_inductance_h + design.more_ground_inductance_h(at), "H"
        case "value" | "length":
            return actual_value(design, at), VALUE_UNITS[design.parts[at].letters]
        case "loss" | "delay" | "phase" | "transistor" | "spread":
            return 0.0, {"loss": "dB", "delay": "s"}.get(unknown.kind, "")


def designed_value(part: Part) -> float:
    return part.values[measurable_dimension(part) or 0]


def as_built(design: Design, unknowns: Sequence[Unknown], values: FloatArray) -> AsBuilt:
    """Return the design's own differences with these added, rounded to digits that matter.

    The connectors' `values` replace any that it has.
    """
    old, stages = design.built or AsBuilt(), range(len(design.stages))
    found = {(each.kind, each.owner): float(x) for each, x in zip(unknowns, values, strict=True)}

    def fraction(kind: Kind, before: float, owner: int = 0) -> float:
        return round((1 + before) * math.exp(found.get((kind, owner), 0)) - 1, 5) + 0.0

    def amounts(
        kind: Kind, before: Sequence[float], owners: range, places: int
    ) -> tuple[float, ...]:
        each = (nth(tuple(before), at) + found.get((kind, at), 0) for at in owners)
        rounded = tuple(round(x, places) + 0.0 for x in each)
        return rounded if any(rounded) else ()

    def actual_values() -> Iterator[ActualValue]:
        for at, (name, part) in enumerate(zip(design.designators, design.parts, strict=True)):
            if measurable_dimension(part) is not None:
                change = found.get(("length" if part.is_microstrip else "value", at), 0)
                actual = float(f"{actual_value(design, at) * np.exp(change):.4g}")
                if abs(actual / designed_value(part) - 1) > 5e-4:
                    yield ActualValue(name, designed_value(part), actual)

    capacitances = [
        fraction("capacitance", nth(old.input_capacitance_change, x), x) for x in stages
    ]
    return replace(
        old,
        permittivity_change=fraction("permittivity", old.permittivity_change),
        height_change=fraction("height", old.height_change),
        esl_change=fraction("esl", old.esl_change),
        width_change_m=round(old.width_change_m + found.get(("width", 0), 0), 7),
        gain_change_db=amounts("gain", old.gain_change_db, stages, 3),
        gm_change_db=amounts("gm", old.gm_change_db, stages, 3),
        input_capacitance_change=tuple(capacitances) * any(capacitances),
        ground_inductance_change_h=amounts("ground", old.ground_inductance_change_h, stages, 13),
        connector_delay_s=amounts("delay", (), range(2), 14),
        connector_loss_db=amounts("loss", (), range(2), 3),
        values=tuple(actual_values()),
    )
