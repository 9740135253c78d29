"""New topologies: random circuits from the `palette`, and small changes to known ones."""

import random
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from lna_tradeoff.bias.dc_paths import blocks_dc
from lna_tradeoff.circuit.branch import Branch, Entry, Parallel, Series
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import Leaf, Part
from lna_tradeoff.limits import SEARCH_PARTS
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.stock import Stock
from lna_tradeoff.synthesis.topologies.palette import SUPPLY, palette
from lna_tradeoff.synthesis.topologies.sketch import (
    Proposal,
    Slot,
    StageSketch,
    has_feed_resistor_if_needed,
    proposal_of,
    sketch_of,
)

_T = TypeVar("_T")
#: The fewest parts that one side of a transistor can have: a bias feed and a DC block.
_FEWEST_ON_A_SIDE = SEARCH_PARTS[0] // 2
#: How often a random side has 0, 1 or 2 matching parts, and the share that has a damping entry.
_MATCHING_PARTS, _DAMPED_SHARE = {0: 1.0, 1: 2.0, 2: 3.0}, 0.25
#: On a lumped board, the share of random outputs that start with a resistor in series.
_OUTPUT_DAMPED_SHARE = 0.7
#: The share of random stages that have feedback: in a narrow band, and from an octave up.
_FEEDBACK_SHARES = (0.02, 0.5)
#: Each try at `--start` draws one of these shares of its values anew.
_REDRAWN_SHARES = (0, 0.3, 1, 1)


class Moves:
    """Makes circuits for one stock, with random choices from `rng`."""

    def __init__(self, stock: Stock, rng: random.Random) -> None:
        self._stock, self._rng, self._palette = stock, rng, palette(stock)
        self._additions = self._palette.matching | self._palette.damping
        (low_hz, high_hz), (narrow, wide) = stock.band_hz, _FEEDBACK_SHARES
        wideness = min(high_hz / low_hz - 1, 1) ** 2
        self._feedback_share = narrow + (wide - narrow) * wideness if stock.feedback else 0.0
        self._moves = settings.MOVES | {"feedback": settings.MOVES["feedback"] * stock.feedback}

    def random_circuit(self) -> Proposal:
        """Return a small random circuit that can be biased."""
        while True:
            sketch = [self._random_stage(at) for at in range(self._stock.stages)]
            if proposal := proposal_of(sketch, self._stock):
                return proposal

    def changed(self, design: Design) -> Proposal | None:
        """Return a design after one random move, or None if that gives no allowed new circuit."""
        rng, sketch = self._rng, sketch_of(design)
        stage = rng.choice(sketch)
        side = rng.choice([stage.input, stage.output])
        at, between = rng.randrange(len(side)), rng.randint(0, len(side))
        match self._pick(self._moves):
            case "add an entry":
                side.insert(between, self._new(self._additions))
            case "add an L section":
                side[between:between] = self._l_section()
            case "remove a part":
                side[at : at + 1] = rng.choice(_reduced(side[at]))
            case "replace an entry":
                is_feed = SUPPLY in side[at].entry.parts
                side[at] = self._new(self._palette.bias_feeds if is_feed else self._additions)
            case "feedback":
                drops = stage.feedback and rng.random() < 0.5
                stage.feedback = None if drops else self._new_feedback()
        proposal = proposal_of(sketch, self._stock)
        return None if proposal and proposal.design == design else proposal

    def smaller(self, design: Design) -> Iterator[Design]:
        """Yield the design without each of its parts, its entries and its feedback in turn."""
        proposals = (proposal_of(sketch, self._stock) for sketch in _smaller(design))
        return (proposal.design for proposal in proposals if proposal)

    def _random_stage(self, number: int) -> StageSketch:
        low_h, high_h = self._stock.source_inductance_h
        return StageSketch(
            low_h + (high_h - low_h) * self._rng.random() ** 2,  # small ones are the more useful
            self._random_side("input", number),
            self._random_side("output", number),
            self._new_feedback() if self._rng.random() < self._feedback_share else None,
            is_new=True,
        )

    def _random_side(self, name: str, stage: int) -> list[Slot]:
        """A bias feed and a DC block, mostly with some matching, and at times with damping."""
        rng = self._rng
        while True:
            side = [self._new(self._palette.bias_feeds)]
            if name == "output" or stage == 0:  # between two stages, the earlier has the DC block
                side.append(Slot(self._palette.dc_block, is_new=True))
            at = rng.randint(0, len(side))
            side[at:at] = self._l_section()[: self._pick(_MATCHING_PARTS)]
            damps_at_once = name == "output" and self._palette.output_damping
            if damps_at_once and rng.random() < _OUTPUT_DAMPED_SHARE:
                side.insert(0, self._new(self._palette.output_damping))
            elif rng.random() < _DAMPED_SHARE:
                side.insert(rng.randint(0, len(side)), self._new(self._palette.damping))
            entries = [slot.entry for slot in side]
            count = sum(part != SUPPLY for entry in entries for part in entry.parts)
            leaves_room = count <= self._stock.most_parts - _FEWEST_ON_A_SIDE
            if leaves_room and has_feed_resistor_if_needed(entries, name, self._stock):
                return side

    def _l_section(self) -> list[Slot]:
        """A matching part in series and one in shunt, in either order."""
        first = self._new(matching := self._palette.matching)
        others = {e: weight for e, weight in matching.items() if e.shunt != first.entry.shunt}
        return [first, self._new(others)]

    def _new_feedback(self) -> Slot:
        return Slot(Entry(False, self._pick(self._palette.feedback)), is_new=True)

    def _new(self, entries: Mapping[Entry[Part], float]) -> Slot:
        return Slot(self._pick(entries), is_new=True)

    def _pick(self, weighted: Mapping[_T, float]) -> _T:
        return self._rng.choices(list(weighted), list(weighted.values()))[0]


def rescaled(start: Design, stock: Stock, rng: random.Random) -> Proposal:
    """Return the circuit of `--start` scaled to the new band, with some values to be drawn anew."""
    ratio = start.centre_hz / stock.centre_hz
    names = [name for part in start.parts for name in part.dimensions]
    factors = [ratio] * len(start.stages)
    factors += [1.0 if name in ("ohm", "width_m", "fan_deg") else ratio for name in names]
    pairs = zip(start.with_values(start.values * factors).stages, start.stages, strict=True)
    design = stock.design([replace(new, common=old.common) for new, old in pairs])
    share = rng.choice(_REDRAWN_SHARES)
    return Proposal(design, np.array([rng.random() < share for _ in factors]))


def _smaller(design: Design) -> Iterator[list[StageSketch]]:
    for number, stage in enumerate(sketch_of(design)):
        for name, side in stage.sides.items():
            for at, slot in enumerate(side):
                for rest in _reduced(slot):
                    (sketch := sketch_of(design))[number].sides[name][at : at + 1] = rest
                    yield sketch
        if stage.feedback:
            loops = filter(blocks_dc, _without_one_part(stage.feedback.entry.branch))
            for loop in [*(Slot(Entry(False, branch)) for branch in loops), None]:
                (sketch := sketch_of(design))[number].feedback = loop
                yield sketch


def _reduced(slot: Slot) -> list[list[Slot]]:
    """Return what could stand in an entry's place: itself less one part, or nothing."""
    branches = (b for b in _without_one_part(slot.entry.branch) if not _is_bare_supply(b))
    return [*([Slot(Entry(slot.entry.shunt, branch))] for branch in branches), []]


def _is_bare_supply(branch: Branch) -> bool:
    """A bypass straight on the signal's path would have only its own ESL to act as the choke."""
    return branch == SUPPLY or (isinstance(branch, Parallel) and SUPPLY in branch.items)


def _without_one_part(branch: Branch) -> Iterator[Branch]:
    """Yield each branch that has one part fewer. The supply always stays."""
    if isinstance(branch, Leaf):
        return
    for at, item in enumerate(branch.items):
        before, after = branch.items[:at], branch.items[at + 1 :]
        if isinstance(item, Leaf) and item != SUPPLY:
            yield _flattened(branch, (*before, *after))
        for smaller in _without_one_part(item):
            yield _flattened(branch, (*before, smaller, *after))


def _flattened(like: Series[Part] | Parallel[Part], items: tuple[Branch, ...]) -> Branch:
    """Join some items as `like` joins its own, with no needless nesting."""
    flat: list[Branch] = []
    for item in items:
        flat += item.items if isinstance(item, type(like)) else [item]
    return flat[0] if len(flat) == 1 else type(like)(tuple(flat))
