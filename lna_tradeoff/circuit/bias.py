"""The DC side of a ladder: whether its supply reaches the transistor, and nothing else."""

import math
from collections.abc import Sequence
from itertools import takewhile

from lna_tradeoff.circuit.branch import Branch, Entry, Part, Series
from lna_tradeoff.circuit.design import Design


def faults(outward: Sequence[Entry], beyond: str = "its port") -> list[str]:
    """Say what is wrong with the bias of a ladder, which is given from the transistor outward."""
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


def feed_ohms(outward: Sequence[Entry]) -> float:
    """Return the resistance from the transistor to its supply. Coils and lines count as none."""
    so_far = 0.0
    for entry in outward:
        if not entry.shunt:
            so_far += _ohms(entry.branch, to_supply=False)
        elif (feed := _ohms(entry.branch, to_supply=True)) < math.inf:
            return so_far + feed
    return math.inf


def _passes_dc(entry: Entry) -> bool:
    return entry.shunt or _ohms(entry.branch, to_supply=False) < math.inf


def _ohms(branch: Branch, to_supply: bool) -> float:
    """The DC resistance from a branch's start to its supply, or else to its far end."""
    if isinstance(branch, Part):
        if to_supply or branch.kind == "supply":
            return 0.0 if to_supply and branch.kind == "supply" else math.inf
        if branch.kind == "resistor":
            return branch.values[0]
        return 0.0 if branch.kind in ("inductor", "line", "block") else math.inf
    *others, last = branch.items
    if isinstance(branch, Series):
        return sum(_ohms(item, to_supply=False) for item in others) + _ohms(last, to_supply)
    each = [_ohms(item, to_supply) for item in branch.items]
    siemens = sum(1 / ohms if ohms else math.inf for ohms in each)
    return 1 / siemens if siemens else math.inf


def bias_notes(design: Design) -> list[str]:
    """Return a sentence for each side whose bias is not complete.

    Two stages can share one series capacitor. A side that DC leaves through a block is not judged.
    """
    stages, notes = design.stages, []
    for at, stage in enumerate(stages):
        found = {}
        earlier, later = stages[at - 1 : at] if at else (), stages[at + 1 : at + 2]
        for side, outward, neighbour in (
            ("input", [*(e for s in earlier for e in s.output), *stage.input][::-1], earlier),
            ("output", [*stage.output, *(e for s in later for e in s.input)], later),
        ):
            if not any(entry.parts[0].block for entry in takewhile(_passes_dc, outward)):
                found[side] = faults(outward, "the other stage" if neighbour else "its port")
        if stage.common and min(_ohms(stage.common, way) for way in (False, True)) == math.inf:
            found["common lead"] = ["has no DC path"]
        if stage.feedback and _ohms(stage.feedback, to_supply=False) < math.inf:
            found["feedback"] = ["passes DC from the output to the input"]
        whose = f"stage {at + 1}'s" if design.later_stages else "the"
        notes += [
            f"{whose} {side} {', and '.join(wrong)}." for side, wrong in found.items() if wrong
        ]
    return notes
