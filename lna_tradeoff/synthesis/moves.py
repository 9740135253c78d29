"""Topologies: the entries that an engineer would try, random ladders of them, and small changes.

A side is handled from the transistor outward. A value that is yet to be chosen is negative, and its
size is a typical one, round which several are drawn.
"""

import math
import random
from collections.abc import Iterator, Mapping
from itertools import groupby

from lna_tradeoff.circuit.bias import faults
from lna_tradeoff.circuit.branch import Branch, Entry, Kind, Parallel, Part, Series
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.synthesis.stock import Stock

Side = list[Entry]
_SUPPLY = Part("supply")
# The input decides most of the noise, so it is the side that is more often drawn anew.
_KEEP_OUTPUT = 0.7
_DAMPED = 0.25
_MOST_SHUNTS = {"lumped": 4, "microstrip": 2}


def shape(branch: Branch) -> str:
    """Return a branch without its values."""
    if isinstance(branch, Part):
        return branch.kind
    return f"({('+' if isinstance(branch, Series) else '|').join(map(shape, branch.items))})"


def _series(*items: Branch) -> Branch:
    return items[0] if len(items) == 1 else Series(items)


class Moves:
    def __init__(self, stock: Stock, rng: random.Random) -> None:
        self._stock, self._rng = stock, rng
        omega = 2 * math.pi * stock.centre_hz

        def r(ohm: float) -> Part:
            return Part("resistor", (-ohm,))

        def c(ohm: float) -> Part:
            return Part(
                "capacitor", (-1 / (omega * (ohm + omega * stock.parasitics.lead_inductance_h)),)
            )

        def coil(ohm: float) -> Part:
            return Part("inductor", (-ohm / omega,))

        def line(width: float, degrees: float, kind: Kind = "line") -> Part:
            narrow, wide = stock.width_m
            half_wave_m = stock.length_m[1] * stock.band_hz[1] / stock.centre_hz
            return Part(kind, (-narrow * (wide / narrow) ** width, -half_wave_m * degrees / 180))

        def series(branch: Branch) -> Entry:
            return Entry(False, branch)

        def shunt(*items: Branch) -> Entry:
            return Entry(True, _series(*items))

        self._block = series(c(20))
        self._matching: dict[Entry, float]
        damped = _series(r(30), _SUPPLY)
        if stock.technology == "lumped":
            self._feeds = {
                shunt(coil(300), _SUPPLY): 3,
                shunt(coil(200), r(40), _SUPPLY): 3,
                shunt(coil(100), Parallel((c(15), damped))): 2,
                shunt(r(300), _SUPPLY): 0.3,
            }
            self._matching = {
                series(coil(25)): 3,
                shunt(c(200)): 3,
                shunt(coil(120)): 2,
                self._block: 1,
            }
            self._damping = {
                series(r(8)): 1,
                series(Parallel((r(100), coil(40)))): 2,
                series(Parallel((r(100), c(40)))): 0.3,
                shunt(r(500)): 0.5,
                shunt(r(60), c(200)): 1,
                shunt(coil(150), r(40)): 0.5,
            }
        else:
            choke = line(0.1, 75)
            self._feeds = {
                shunt(choke, _SUPPLY): 1,
                shunt(r(60), choke, _SUPPLY): 3,
                shunt(choke, r(20), _SUPPLY): 1.5,
                shunt(choke, Parallel((line(0.9, 85, "stub"), damped))): 2,
                shunt(choke, Parallel((c(5), damped))): 2,
            }
            self._matching = {
                series(line(0.7, 45)): 4,
                shunt(line(0.6, 25, "stub")): 3,
                shunt(line(0.3, 65)): 0.7,
                self._block: 0.5,
            }
            self._damping = {
                series(r(6)): 1,
                shunt(r(60), line(0.4, 30, "stub")): 0.7,
                shunt(r(60), line(0.2, 75)): 0.5,
                series(Parallel((r(60), c(20)))): 0.2,
            }

    def seed(self, other: Design | None = None) -> Design:
        """Return a small random circuit that can be biased. One side may come from `other`."""
        low, high = self._stock.source_inductance_h
        while True:
            sides = [self._random_side(), self._random_side()]
            inductance_h = -(low + (high - low) * self._rng.random() ** 2) - 1e-15
            if other:
                kept = self._rng.random() < _KEEP_OUTPUT
                sides[kept] = list(other.output if kept else other.input[::-1])
                inductance_h = other.source_inductance_h
            if design := self._built(inductance_h, *sides):
                return design

    def _random_side(self) -> Side:
        """A feed and a block; mostly with a matching part or an L section, and at times damping."""
        side = [self._pick(self._feeds), self._block]
        at = self._rng.randint(0, 2)
        side[at:at] = self._section()[: self._rng.choice([0, 1, 1, 2, 2, 2])]
        if self._rng.random() < _DAMPED:
            side.insert(self._rng.randint(0, len(side)), self._pick(self._damping))
        return side

    def _section(self) -> Side:
        """A matching part in series and one in shunt, in either order."""
        first = self._pick(self._matching)
        return [
            first,
            self._pick({e: w for e, w in self._matching.items() if e.shunt != first.shunt}),
        ]

    def changed(self, design: Design, other: Design) -> Design | None:
        """Return the design with one change, which may take a side from `other`; or None."""
        rng, sides = self._rng, [list(design.input[::-1]), list(design.output)]
        which = rng.randrange(2)
        side = sides[which]
        at = rng.randrange(len(side))
        move = rng.choices(
            ["insert", "remove", "replace", "shift", "cross", "pair", "redraw"],
            [6, 3, 4, 2.5, 2, 1.5, 1],
        )[0]
        if move in ("insert", "pair"):
            at = rng.randint(0, len(side))
            side[at:at] = (
                self._section() if move == "pair" else [self._pick(self._matching | self._damping)]
            )
        elif move == "remove":
            side[at : at + 1] = rng.choice(_less(side[at]))
        elif move == "replace":
            feeds = _SUPPLY in side[at].parts
            side[at] = self._pick(self._feeds if feeds else self._matching | self._damping)
        elif move == "shift":
            side.insert(rng.randrange(len(side)), side.pop(at))
        elif move == "cross":
            sides[which] = list(other.output if which else other.input[::-1])
        else:
            side[:] = (self._redrawn(entry) for entry in side)
        made = self._built(design.source_inductance_h, *sides)
        return None if made == design else made

    def smaller(self, design: Design) -> Iterator[Design]:
        """Yield the design without each of its parts or entries in turn."""
        sides = [list(design.input[::-1]), list(design.output)]
        for which, side in enumerate(sides):
            for at, entry in enumerate(side):
                for rest in _less(entry):
                    pair = [
                        *sides[:which],
                        [*side[:at], *rest, *side[at + 1 :]],
                        *sides[which + 1 :],
                    ]
                    if made := self._built(design.source_inductance_h, *pair):
                        yield made

    def _pick(self, weighted: Mapping[Entry, float]) -> Entry:
        return self._rng.choices(list(weighted), list(weighted.values()))[0]

    def _redrawn(self, entry: Entry) -> Entry:
        alike = [
            e
            for e in self._feeds | self._matching | self._damping
            if (e.shunt, shape(e.branch)) == (entry.shunt, shape(entry.branch))
        ]
        return alike[0] if alike else entry

    def _built(self, inductance_h: float, before: Side, after: Side) -> Design | None:
        """The design, in a standard order; or None if it could not be biased or laid out."""
        sides = []
        for side in (before, after):
            ordered = []
            # Shunts at one node can come in any order, and so can lumped parts in series.
            for (shunt, is_line), run in groupby(
                side, lambda e: (e.shunt, not e.shunt and e.parts[0].is_line)
            ):
                group = sorted(run, key=lambda entry: "" if is_line else shape(entry.branch))
                shapes = {shape(entry.branch) for entry in group}
                if len(group) > (
                    _MOST_SHUNTS[self._stock.technology] if shunt else 3 if is_line else len(shapes)
                ):
                    return None
                ordered += group
            if faults(ordered) or sum(_SUPPLY in entry.parts for entry in ordered) != 1:
                return None
            sides.append(ordered)
        # At the input the search would take this for its lead alone, as a coil too small to buy.
        if any(shape(entry.branch) == "(resistor|capacitor)" for entry in sides[0]):
            return None
        design = self._stock.design(inductance_h, sides[0][::-1], sides[1])
        return design if design.part_count <= self._stock.most_parts else None


def _less(entry: Entry) -> list[list[Entry]]:
    """What could stand in an entry's place with a part fewer, or with none of it."""
    fewer = [[Entry(entry.shunt, b)] for b in _without_one(entry.branch) if not _bare_supply(b)]
    return [*fewer, []]


def _bare_supply(branch: Branch) -> bool:
    """A bypass straight on the signal's path would leave its own lead to act as the choke."""
    return branch == _SUPPLY or (isinstance(branch, Parallel) and _SUPPLY in branch.items)


def _without_one(branch: Branch) -> Iterator[Branch]:
    """Each branch that has one part fewer. A supply stays."""
    if isinstance(branch, Part):
        return
    for at, item in enumerate(branch.items):
        before, after = branch.items[:at], branch.items[at + 1 :]
        options = (
            [()]
            if isinstance(item, Part) and item != _SUPPLY
            else [(x,) for x in _without_one(item)]
        )
        for middle in options:
            items = (*before, *middle, *after)
            flat = tuple(
                x
                for each in items
                for x in (
                    each.items
                    if type(each) is type(branch) and not isinstance(each, Part)
                    else [each]
                )
            )
            yield flat[0] if len(flat) == 1 else type(branch)(flat)
