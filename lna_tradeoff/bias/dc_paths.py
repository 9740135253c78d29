"""The DC paths of a circuit: whether each supply reaches its transistor, and through what.

At DC, inductors and lines have no resistance and capacitors are open circuits. A part's index is
its position in `Design.parts`.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, takewhile
from typing import NamedTuple

from lna_tradeoff.circuit.branch import Branch, Entry, Series, parts_of
from lna_tradeoff.circuit.design import Design, DesignStage
from lna_tradeoff.circuit.parts import Leaf, Part, Resistor, SupplyPin


class Feed(NamedTuple):
    """The DC path from a transistor's input or output to its supply. Stages count from 0."""

    stage: int
    side: str
    ohms: float
    #: The fraction of the feed's current that each resistor carries, keyed by the resistor's index.
    shares: dict[int, float]


class _Ladder(NamedTuple):
    """The entries from a transistor outward, as far as its port or the next transistor."""

    stage: int
    side: str
    entries: Sequence[Entry[Part]]
    #: The index of each entry's first part.
    firsts: Sequence[int]
    to_port: bool


def faults(outward: Sequence[Entry[Part]], beyond: str = "its port") -> list[str]:
    """Return the faults in a ladder's bias. Its entries run from the transistor outward."""
    inside = list(takewhile(_passes_dc, outward))
    shunts = [entry.branch for entry in inside if entry.shunt]
    feeds = sum(_ohms(branch, to_supply=True) < math.inf for branch in shunts)
    found = []
    if feeds != 1:
        found.append(
            "has no supply with a DC path to the transistor"
            if not feeds
            else "has several supplies"
        )
    if len(inside) == len(outward):
        found.append(f"has no series capacitor to keep DC from {beyond}")
    if any(_ohms(branch, to_supply=False) < math.inf for branch in shunts):
        found.append("has a DC path from the transistor to ground")
    return found


def feed_ohms(outward: Sequence[Entry[Part]]) -> float:
    """Return the resistance from the transistor to its supply. Inductors and lines have none."""
    so_far = 0.0
    for entry in outward:
        if not entry.shunt:
            so_far += _ohms(entry.branch, to_supply=False)
        elif (feed := _ohms(entry.branch, to_supply=True)) < math.inf:
            return so_far + feed
    return math.inf


def feeds_of(design: Design) -> list[Feed]:
    """Return the feed of each transistor input and output that has one."""
    found = []
    for stage, side, entries, firsts, _ in _ladders(design):
        if math.isinf(ohms := feed_ohms(entries)):
            continue
        found.append(Feed(stage, side, ohms, _feed_shares(entries, firsts)))
    return found


def feed_resistor_count(outward: Sequence[Entry[Part]]) -> int:
    """Return how many resistors carry the current from the supply to the transistor."""
    firsts = list(accumulate((len(entry.parts) for entry in outward), initial=0))
    return len(_feed_shares(outward, firsts[:-1]))


def _feed_shares(outward: Sequence[Entry[Part]], firsts: Sequence[int]) -> dict[int, float]:
    shares: dict[int, float] = {}
    for entry, first in zip(outward, firsts, strict=True):
        if _ohms(entry.branch, entry.shunt) < math.inf:
            shares.update(_shares(entry.branch, entry.shunt, first, 1.0))
            if entry.shunt:
                break
    return shares


def common_ohms(stage: DesignStage) -> float:
    """Return the resistance from a common lead to ground, or to a supply of its own."""
    return min(_ohms(stage.common, way) for way in (False, True)) if stage.common else 0.0


def dc_blocks(design: Design) -> set[int]:
    """Return the indices of the DC blocks.

    They are the parts of the first series entry that stops DC, on each side of each transistor.
    """
    found: set[int] = set()
    for ladder in _ladders(design):
        for entry, first in zip(ladder.entries, ladder.firsts, strict=True):
            if not _passes_dc(entry):
                found.update(range(first, first + len(entry.parts)))
                break
    return found


def _ladders(design: Design) -> Iterator[_Ladder]:
    sides: list[list[tuple[Entry[Part], int]]] = []
    first = 0
    for stage in design.stages:
        for side, entries in stage.sides.items():
            *firsts, first = accumulate((len(entry.parts) for entry in entries), initial=first)
            if side in ("input", "output"):
                sides.append(list(zip(entries, firsts, strict=True)))
    sides = [[], *sides, []]
    for at in range(len(design.stages)):
        earlier, before, after, later = sides[2 * at : 2 * at + 4]
        for side, pairs, end in (
            ("input", (earlier + before)[::-1], 0),
            ("output", after + later, len(design.stages) - 1),
        ):
            yield _Ladder(at, side, [e for e, _ in pairs], [n for _, n in pairs], at == end)


def _passes_dc(entry: Entry[Part]) -> bool:
    return entry.shunt or _ohms(entry.branch, to_supply=False) < math.inf


def _ohms(branch: Branch, to_supply: bool) -> float:
    """Return the DC resistance from a branch's start to its supply, or else to its far end."""
    if isinstance(branch, Leaf):
        if to_supply:
            return 0.0 if isinstance(branch, SupplyPin) else math.inf
        return branch.dc_ohm
    *others, last = branch.items
    if isinstance(branch, Series):
        return sum(_ohms(item, to_supply=False) for item in others) + _ohms(last, to_supply)
    each = [_ohms(item, to_supply) for item in branch.items]
    siemens = sum(1 / ohms if ohms else math.inf for ohms in each)
    return 1 / siemens if siemens else math.inf


def _shares(
    branch: Branch, to_supply: bool, first: int, share: float
) -> Iterator[tuple[int, float]]:
    """Yield the index of each resistor in a DC path, and the fraction of the current in it.

    `first` is the index of the branch's first part, and `share` is the fraction that enters it.
    """
    if isinstance(branch, Leaf):
        if isinstance(branch, Resistor):
            yield first, share
        return
    whole = _ohms(branch, to_supply)
    for number, item in enumerate(branch.items, 1):
        if isinstance(branch, Series):
            yield from _shares(item, to_supply and number == len(branch.items), first, share)
        elif whole and (own := _ohms(item, to_supply)) < math.inf:
            yield from _shares(item, to_supply, first, share * whole / own)
        first += len(list(parts_of(item)))


def bias_notes(design: Design) -> list[str]:
    """Return a sentence for each network whose bias is incomplete or faulty.

    Two stages can share one DC block. A network is not checked if its DC path reaches an
    S-parameter block, whose behaviour at DC is unknown.
    """
    ladders, notes = list(_ladders(design)), []
    for at, stage in enumerate(design.stages):
        found = {}
        for _, side, outward, _, to_port in ladders[2 * at : 2 * at + 2]:
            if not any(entry.parts[0].block for entry in takewhile(_passes_dc, outward)):
                found[side] = faults(outward, "its port" if to_port else "the other stage")
        if math.isinf(common_ohms(stage)):
            found["common lead"] = ["has no DC path"]
        if stage.feedback and not blocks_dc(stage.feedback):
            found["feedback"] = ["passes DC from the output to the input"]
        whose = f"stage {at + 1}'s" if design.later_stages else "the"
        notes += [
            f"{whose} {side} {', and '.join(wrong)}." for side, wrong in found.items() if wrong
        ]
    return notes


def blocks_dc(branch: Branch) -> bool:
    return math.isinf(_ohms(branch, to_supply=False))
