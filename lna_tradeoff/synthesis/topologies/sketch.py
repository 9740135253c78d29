"""A circuit that is being changed, and the rules that it must follow to be worth optimising."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lna_tradeoff.bias.dc_paths import blocks_dc, faults, feed_ohms, feed_resistor_count
from lna_tradeoff.circuit.branch import Entry
from lna_tradeoff.circuit.design import Design, DesignStage
from lna_tradeoff.circuit.parts import MicrostripLine, Part
from lna_tradeoff.synthesis.candidate import shape, stage_parts
from lna_tradeoff.synthesis.stock import Stock
from lna_tradeoff.synthesis.topologies.palette import SUPPLY
from lna_tradeoff.twoport.arrays import BoolArray

#: The most shunt branches that fit at one node, and the most lines in a row. A board has room for
#: one more shunt, since its tees stand apart.
_MOST_SHUNTS, _MOST_LINES = {"lumped": 4, "microstrip": 2}, 3


class Slot(NamedTuple):
    """An entry of a sketch. A new one has the palette's values, which are yet to be chosen."""

    entry: Entry[Part]
    is_new: bool = False


class Proposal(NamedTuple):
    """A circuit to optimise, and which of its `values` are only typical ones so far."""

    design: Design
    is_new: BoolArray


@dataclass
class StageSketch:
    """Both of its ladders run from the transistor outward."""

    inductance_h: float
    input: list[Slot]
    output: list[Slot]
    feedback: Slot | None = None
    is_new: bool = False

    @classmethod
    def of(cls, stage: DesignStage) -> "StageSketch":
        return cls(
            stage.source_inductance_h,
            [Slot(entry) for entry in reversed(stage.input)],
            [Slot(entry) for entry in stage.output],
            Slot(Entry(False, stage.feedback)) if stage.feedback else None,
        )

    @property
    def sides(self) -> dict[str, list[Slot]]:
        return {"input": self.input, "output": self.output}


def sketch_of(design: Design) -> list[StageSketch]:
    return [StageSketch.of(stage) for stage in design.stages]


def proposal_of(sketch: Sequence[StageSketch], stock: Stock) -> Proposal | None:
    """Return a sketch as a design, or None if it could not be biased or is too crowded."""
    stages, is_new = [], [stage.is_new for stage in sketch]
    for stage in sketch:
        before, after = _ordered(stage.input, stock)[::-1], _ordered(stage.output, stock)
        loop = [stage.feedback] if stage.feedback else []
        for entry, new in (*before, *loop, *after):  # in the order of `Design.values`
            is_new += [new for part in entry.parts for _ in part.dimensions]
        feedback = loop[0].entry.branch if loop else None
        ladders = _entries(before), _entries(after)
        stages.append(DesignStage(stage.inductance_h, *ladders, feedback=feedback))
    design = stock.design(stages)
    return Proposal(design, np.array(is_new)) if _is_allowed(design, stock) else None


def with_lines_merged(design: Design) -> Design:
    """Return the same circuit, with lines of one width that lie end to end as one line."""

    def merged(ladder: Sequence[Entry[Part]]) -> tuple[Entry[Part], ...]:
        found: list[Entry[Part]] = []
        for entry in ladder:
            match found[-1:], entry:
                case [Entry(False, MicrostripLine() as last)], Entry(
                    False, MicrostripLine() as line
                ) if last.width_m == line.width_m:
                    found[-1] = Entry(False, replace(line, length_m=last.length_m + line.length_m))
                case _:
                    found.append(entry)
        return tuple(found)

    return design.with_stages(
        [replace(x, input=merged(x.input), output=merged(x.output)) for x in design.stages]
    )


def _stops_dc(entry: Entry[Part]) -> bool:
    return not entry.shunt and blocks_dc(entry.branch)


def has_feed_resistor_if_needed(outward: Sequence[Entry[Part]], side: str, stock: Stock) -> bool:
    least_ohm = stock.least_feed_ohm(side)
    if side == "output" and least_ohm and stock.has_room_for_one_feed_value:
        return bool(feed_ohms(outward)) and feed_resistor_count(outward) == 1
    return bool(feed_ohms(outward) or not least_ohm)


def _entries(slots: Sequence[Slot]) -> tuple[Entry[Part], ...]:
    return tuple(slot.entry for slot in slots)


def _is_allowed(design: Design, stock: Stock) -> bool:
    stages = design.stages
    for at, stage in enumerate(stages):
        # Between two stages, the DC from either meets the other's ladder too.
        earlier = stages[at - 1].output if at else ()
        later = stages[at + 1].input if at + 1 < len(stages) else ()
        for side, outward in (
            ("input", (earlier + stage.input)[::-1]),
            ("output", stage.output + later),
        ):
            if (
                sum(SUPPLY in entry.parts for entry in stage.sides[side]) != 1
                or faults(outward)
                or not has_feed_resistor_if_needed(outward, side, stock)
                or _is_crowded(outward, stock)
            ):
                return False
        if at and any(map(_stops_dc, stage.input)):  # the earlier stage has the DC block
            return False
    # At the input, the search would use this pair only for its series inductance (ESL), as an
    # inductor that is too small to buy.
    if any(shape(entry.branch) == "(resistor|capacitor)" for entry in design.input):
        return False
    return stage_parts(design) <= stock.most_parts


def _ordered(side: list[Slot], stock: Stock) -> list[Slot]:
    """Return a ladder in a standard order, so that one topology has one form.

    Shunts at one node can come in any order, and so can lumped parts in series. On a microstrip
    board the copper between them is too long for that.
    On a lumped board resistors come first, since far above the band they damp a transistor only if
    no other part lies between.
    """
    if stock.blank.board and stock.technology == "microstrip":
        return side

    def order(slot: Slot) -> tuple[bool, str]:
        form = shape(slot.entry.branch)
        return bool(stock.blank.board) and not form.lstrip("(").startswith("resistor"), form

    return [
        slot
        for place, run in groupby(side, lambda slot: _place(slot.entry))
        for slot in (run if place == "line" else sorted(run, key=order))
    ]


def _is_crowded(ladder: Sequence[Entry[Part]], stock: Stock) -> bool:
    """Whether it has too many shunts at a node or lines in a row, or like parts in series."""
    most_shunts = _MOST_SHUNTS[stock.technology] + bool(stock.blank.board)
    for place, run in groupby(ladder, _place):
        shapes = [shape(entry.branch) for entry in run]
        most = {"shunt": most_shunts, "line": _MOST_LINES, "lumped": len(set(shapes))}
        if len(shapes) > most[place]:
            return True
    return False


def _place(entry: Entry[Part]) -> str:
    return "shunt" if entry.shunt else "line" if entry.parts[0].is_line else "lumped"
