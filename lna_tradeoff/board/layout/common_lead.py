"""Lay out the copper from a transistor's common pads to ground, to give its source inductance.

A leg is the path to ground from one common pad. For a small inductance it is a wide strip that ends
in a row of vias. For a larger one it is a neck, which is a track of the minimum width, that ends in
one via. The legs are in parallel, and their length sets the inductance.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lna_tradeoff.board.geometry import GROUND, Patch, distance_m, islands, moved, too_near
from lna_tradeoff.board.layout.run import Draft, Run
from lna_tradeoff.board.models.microstrip import Microstrip
from lna_tradeoff.board.models.pieces import Track, Via, as_element, via_inductance_h
from lna_tradeoff.board.models.wiring import Copper, Wired, as_branch
from lna_tradeoff.circuit.branch import Entry, Parallel, Series, Tree, parts_of
from lna_tradeoff.circuit.design import Design, Substrate
from lna_tradeoff.circuit.pcb.rules import Box, LayoutRules
from lna_tradeoff.errors import InputError
from lna_tradeoff.twoport.arrays import Z0_OHM
from lna_tradeoff.twoport.chain import ONE, ZERO, backward

#: A leg's length is solved to this precision, and then rounded to ten times this.
_PRECISION_M = 1e-9
_MOST_TRIES = 60


class Leg(NamedTuple):
    """A common pad, and the side of the signal path on which it is grounded: 1 is down, −1 up."""

    pad: Box
    side: int
    #: Whether vias may be drilled in the pad itself, as they are in the generic footprint.
    drilled: bool = False


class CommonLead(NamedTuple):
    """The copper from a transistor's common pads to ground, and the branch that models it."""

    patches: Sequence[Patch]
    branch: Tree[Wired]
    #: The least inductance that this copper could have.
    least_h: float


class _Grounding:
    """Draws and models a transistor's legs, which all have the same length."""

    def __init__(self, draft: Draft, legs: Sequence[Leg], owner: str) -> None:
        self._draft, self._legs, self._owner = draft, legs, owner
        self._lines = _lines_at(draft.design.substrate, draft.design.centre_hz)

    def drawn(self, vias: int, length_m: float) -> tuple[list[list[Patch]], Parallel[Wired]]:
        """Return each leg's patches, and the model of all the legs in parallel.

        `vias` is the number of vias in each leg's row. Zero means a neck that ends in one via.
        """
        rules, patches, ladders = self._draft.rules, [], []
        for leg in self._legs:
            in_pad = bool(vias) and leg.drilled
            run = Run(self._draft, GROUND, rules.min_width_m, leg.pad.width)
            if leg.drilled and not in_pad:  # model the pad from where its holes would start
                run.model(Track(leg.pad.width, leg.pad.height - rules.ring_m))
            run.track(vias * rules.via_land_m or rules.min_width_m, length_m)
            run.ground(vias or 1, under_lead=in_pad)
            own = _beside(leg, run, from_edge=not in_pad)
            patches.append([patch._replace(owner=self._owner) for patch in own])
            ladders.append(run.ladder[:-1])
        holes = tuple(complex(p.box.x, p.box.y) for own in patches for p in own if p.has_hole)
        shared_h = via_inductance_h(self._draft.design.substrate.height_m, rules.via_m, holes)
        via = Entry(False, Copper(Via(shared_h * len(ladders), radiates=False)))
        return patches, Parallel(tuple(as_branch([*ladder, via]) for ladder in ladders))

    def inductance_h(self, vias: int, length_m: float) -> float:
        """Return the legs' inductance at the band's centre. It is infinite past resonance."""
        return _inductance_h(self.drawn(vias, length_m)[1], self._lines)

    def length_m(self, vias: int, wanted_h: float) -> float:
        """Return the leg length that gives `wanted_h`, or zero if the vias alone exceed it.

        It uses the secant method, and bisects whenever a step would leave the bracket.
        """
        henry = partial(self.inductance_h, vias)
        if (excess := henry(0.0) - wanted_h) >= 0:
            return 0.0
        beta = float(self._lines(self._draft.rules.min_width_m)[1].imag[0])
        short, long = 0.0, math.pi / 2 / beta
        last, length_m = 0.0, min(self._draft.rules.via_land_m, long / 2)
        for _ in range(_MOST_TRIES):
            before, excess = excess, henry(length_m) - wanted_h
            short, long = (length_m, long) if excess < 0 else (short, length_m)
            step = excess * (last - length_m) / (excess - before or math.nan)
            last, length_m = length_m, length_m + step
            if math.isinf(before) or not short <= length_m <= long:
                length_m = (short + long) / 2
            if abs(length_m - last) < _PRECISION_M:
                break
        return round(length_m, 8)


def _inductance_h(legs: Parallel[Wired], lines: Microstrip) -> float:
    """Return Im(Z)/ω of the legs in parallel, or infinity if any leg is not inductive."""
    admittance = 0j
    for leg in legs.items:
        column = ZERO, ONE
        for part in reversed(list(parts_of(leg))):
            assert isinstance(part, Copper)
            column = backward(column, as_element(part.piece, lines))
        if (own := complex((column[1] / column[0])[0])).imag >= 0:
            return math.inf
        admittance += own
    return (1 / admittance).imag * Z0_OHM / (2 * math.pi * float(lines.freq_hz[0]))


@lru_cache(maxsize=8)
def _lines_at(substrate: Substrate, freq_hz: float) -> Microstrip:
    return Microstrip(substrate, np.array([freq_hz]))


def grounded(
    draft: Draft, legs: Sequence[Leg], others: Sequence[Patch], wanted_h: float, owner: str
) -> CommonLead:
    """Return legs with the inductance `wanted_h` at the band's centre, or the least possible.

    A leg has one via instead of two if two would come too near the patches in `others`.
    """
    design, spaces = draft.design, tuple(Patch(patch.box, "space") for patch in others)
    bare = Design(design.band_hz, 0.0, (), (), design.parasitics, design.substrate)
    return _grounded(bare, draft.rules, tuple(legs), spaces, wanted_h, owner)


@lru_cache(maxsize=512)  # a search lays out many circuits with the same few common leads
def _grounded(
    design: Design,
    rules: LayoutRules,
    legs: Sequence[Leg],
    others: Sequence[Patch],
    wanted_h: float,
    owner: str,
) -> CommonLead:
    draft = Draft(design, rules)
    grounding, gap_m = _Grounding(draft, legs, owner), rules.gap_m

    def fits(vias: int) -> bool:
        own = grounding.drawn(vias, draft.rules.via_land_m)[0]
        return not (_overlap(own) or any(too_near(each, others, gap_m) for each in own))

    row = 2 if fits(2) else 1
    vias = 0 if grounding.inductance_h(0, draft.rules.min_width_m) <= wanted_h else row
    patches, branch = grounding.drawn(vias, grounding.length_m(vias, wanted_h))
    if _overlap(patches):
        raise InputError("the common pads are too close for a via each. Try a smaller via.")
    return CommonLead([p for own in patches for p in own], branch, grounding.inductance_h(row, 0.0))


def vias_by_leg(legs: Sequence[Leg], copper: Sequence[Patch]) -> dict[Leg, list[Patch]]:
    """Return the vias in a footprint's own `copper` that each leg is connected to, if any."""
    patches = [*(Patch(leg.pad, "pad") for leg in legs), *copper]
    return {
        legs[at]: vias
        for island in islands([patch.box for patch in patches])
        if (vias := [patches[at] for at in island if patches[at].has_hole])
        for at in island
        if at < len(legs)
    }


def through_own_vias(
    draft: Draft, vias: Mapping[Leg, Sequence[Patch]], body: Box, rest: CommonLead | None
) -> CommonLead:
    """Return the path to ground through a footprint's own vias, in parallel with `rest`.

    `rest` holds the legs that reach none of those vias. The current is taken to leave each lead
    where its pad meets the package body, and to use only the nearest few vias.
    """
    design, tracks, used = draft.design, [], set()
    for leg, own in vias.items():
        start = _under(leg.pad, body)
        away_m = {via: distance_m(start, via.box) for via in own}
        nearest = min(own, key=away_m.__getitem__)
        used |= {via for via in own if away_m[via] <= away_m[nearest] + nearest.box.width}
        runs_across = abs(nearest.box.x - start.x) > abs(nearest.box.y - start.y)
        tracks.append(Track(leg.pad.height if runs_across else leg.pad.width, away_m[nearest]))
    holes = tuple(complex(via.box.x, via.box.y) for via in sorted(used))
    shared_h = via_inductance_h(design.substrate.height_m, min(v.drill_m for v in used), holes)
    via = Copper(Via(shared_h * len(tracks), radiates=False))
    ways: list[Tree[Wired]] = [Series((Copper(track), via)) for track in tracks]
    if rest:
        assert isinstance(rest.branch, Parallel)
        ways += rest.branch.items
    branch = Parallel(tuple(ways))
    least_h = _inductance_h(branch, _lines_at(design.substrate, design.centre_hz))
    return CommonLead(rest.patches if rest else (), branch, least_h)


def _under(pad: Box, body: Box) -> Box:
    """Return the part of a pad that is under the body, or else its nearest edge or corner."""
    left, right = (min(max(x, pad.left), pad.right) for x in (body.left, body.right))
    top, bottom = (min(max(y, pad.top), pad.bottom) for y in (body.top, body.bottom))
    return Box(left, top, right, bottom)


def _overlap(legs: Sequence[Sequence[Patch]]) -> bool:
    return any(too_near(one, other, 0) for one, other in combinations(legs, 2))


def through_branch(
    draft: Draft,
    leg: Leg,
    net: int,
    common: Tree[Wired],
    wanted_h: float,
    owner: str,
    body: Box,
    others: Sequence[Patch],
) -> CommonLead:
    """Lay out a neck followed by the stage's `common` branch.

    The neck and one via together have the inductance `wanted_h`, except that the neck is always
    long enough to bring the branch out from under the transistor's `body`. The branch's parts also
    keep clear of `others`.
    """
    rules, design = draft.rules, draft.design
    via_h = via_inductance_h(design.substrate.height_m, rules.via_m)
    z0_ohm, gamma = _lines_at(design.substrate, design.centre_hz)(rules.min_width_m)
    omega, beta = 2 * math.pi * design.centre_hz, float(gamma.imag[0])
    under_m = max(body.bottom - leg.pad.bottom if leg.side > 0 else leg.pad.top - body.top, 0)
    length_m = max(round(math.atan(omega * (wanted_h - via_h) / z0_ohm[0]) / beta, 8), under_m)
    run = Run(draft, net, rules.pad_width_m, leg.pad.width, on_pad=True)
    run.track(rules.min_width_m, length_m, owner=owner)
    outer = leg.pad.bottom if leg.side > 0 else leg.pad.top
    run.wings = moved(others, -leg.side * outer, -leg.pad.x, 1j, leg.side)
    run.to_end(common)
    del run.wings[: len(others)]
    return CommonLead(
        _beside(leg, run, from_edge=True),
        as_branch(run.ladder),
        via_h + z0_ohm[0] * beta * under_m / omega,
    )


def _beside(leg: Leg, run: Run, from_edge: bool) -> list[Patch]:
    """Return a run's patches, moved to start at the outer edge of a leg's pad, or the inner."""
    outer, inner = (leg.pad.bottom, leg.pad.top)[:: leg.side]
    return moved(run.patches, leg.pad.x, outer if from_edge else inner, leg.side * 1j, 1)
