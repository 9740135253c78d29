"""Lay out a transistor's site: its pads, its common lead's path to ground, and its feedback.

`run` explains runs and wings, and `common_lead` explains legs.
"""

from collections.abc import Sequence
from functools import partial

from lna_tradeoff.board.geometry import (
    FAR_M,
    GROUND,
    Patch,
    barred,
    extent,
    least_shift,
    moved,
    too_near,
)
from lna_tradeoff.board.layout import common_lead
from lna_tradeoff.board.layout.common_lead import CommonLead, Leg
from lna_tradeoff.board.layout.run import Draft, Run, Shape, strip
from lna_tradeoff.board.layout.transistor_pads import generic_footprint, turned
from lna_tradeoff.board.models.pieces import Step, TeeArm, TeeThrough, Track
from lna_tradeoff.board.models.wiring import Copper, Wired, WiredStage, as_branch
from lna_tradeoff.circuit.branch import Entry, Tree
from lna_tradeoff.circuit.pcb.rules import Box
from lna_tradeoff.errors import InputError
from lna_tradeoff.text import excerpt

# A right-angle corner counts as a line this many times as long as it is wide. See "Microstrip"
# in docs/references.md.
_CORNER_SQUARES = 0.56


class Site:
    """One transistor's copper, drawn with its input reference plane at the origin.

    `put_on` then adds it to the main signal line.
    """

    def __init__(self, draft: Draft, stage: WiredStage, number: int, net: int) -> None:
        self._draft, self._rules, self._stage, self._name = draft, draft.rules, stage, f"Q{number}"
        rules, self._nets = draft.rules, (net, draft.nets.new())
        self._pads = pads = (
            turned(rules.footprint, rules.pins, rules.gap_m)
            if rules.footprint and rules.pins
            else generic_footprint(rules, one_leg=bool(stage.common or stage.feedback))
        )
        self._signal = [
            Patch(box, "pad", own, self._name, pin)
            for (pin, box), own in zip((pads.input, pads.output), self._nets, strict=True)
        ]
        source = draft.nets.new() if stage.common else GROUND
        for own, role in zip((*self._nets, source), ("IN", "OUT", "COMMON"), strict=True):
            draft.nets.call(own, f"{self._name}_{role}")
        self._wings = [Patch(leg.pad, "pad", source, self._name, pin) for pin, leg in pads.common]
        self._wings += [patch._replace(net=source, owner=self._name) for patch in pads.more_common]
        self._unconnected = [
            Patch(box, "pad", draft.nets.new(), self._name, pin) for pin, box in pads.unconnected
        ]
        self.common = self._common_lead(source, draft.design.source_inductors[number - 1])
        self._wings += [*self.common.patches, *self._unconnected]
        self._wings.append(Patch(pads.body, "body", owner=self._name))

    def _common_lead(self, net: int, owner: str) -> CommonLead:
        stage, rules, legs = self._stage, self._rules, [leg for _, leg in self._pads.common]
        wanted_h = stage.source_inductance_h + rules.fixture_inductance_h
        clear = [*self._signal, *self._unconnected, *self._signal_keepouts(None)]
        own_vias = common_lead.vias_by_leg(legs, self._pads.more_common)
        if rules.own_vias and (stage.common or not own_vias):
            why = "would short its common branch" if own_vias else "reach none of its common pads"
            raise InputError(f"the vias of {self._name}'s footprint {why}. Take them out of it.")
        outer, straps = self._outer_legs([leg for leg in legs if leg not in own_vias], legs)
        if not stage.common:
            self._wings += [Patch(box, "track", net) for box in straps]
            grounded = partial(common_lead.grounded, self._draft, outer, clear, owner=owner)
            if own_vias:
                rest = grounded(wanted_h=0.0) if outer else None
                lead = common_lead.through_own_vias(self._draft, own_vias, self._pads.body, rest)
            else:
                lead = grounded(wanted_h=wanted_h)
        else:
            leg = max(outer, key=lambda leg: leg.side)
            others = [patch for patch in self._wings if patch.box != leg.pad]
            lead = common_lead.through_branch(
                self._draft,
                leg,
                net,
                stage.common,
                wanted_h,
                owner,
                self._pads.body,
                [*clear, *others],
            )
            self._wings += self._strap(legs, net) if len(legs) > 1 else []
        if too_near([*self._wings, *lead.patches], clear, rules.gap_m):
            raise InputError(
                f"{self._name}'s common lead has no room beside its other pads. Try a smaller "
                "via, package or gap."
            )
        return lead

    def _outer_legs(self, legs: Sequence[Leg], every: Sequence[Leg]) -> tuple[list[Leg], list[Box]]:
        """Return the `legs` that have a clear path to ground, and straps that connect the rest.

        A pad that is blocked by another common pad is strapped to that pad. One that is blocked by
        an unconnected pad is strapped to a common pad beside it, such as one under the package.
        """
        width_m, outer, straps = self._rules.min_width_m, [], []

        def blocker(leg: Leg) -> str | None:
            in_the_way = (p for p in self._unconnected if _is_ahead(Leg(p.box, leg.side), leg))
            return next((patch.pin for patch in in_the_way), None)

        for leg in legs:
            pad = leg.pad
            if (pin := blocker(leg)) is not None:
                level = (g for g in every if g.pad.top <= pad.y <= g.pad.bottom)
                free = [g.pad for g in level if blocker(g) is None]
                if not free:
                    raise InputError(
                        f"{self._name}'s unconnected pad {excerpt(pin)} lies between a common pad "
                        "and ground. If it may be grounded, name it as common in --pins too."
                    )
                beside = min(free, key=lambda box: abs(box.x - pad.x))
                straps.append(
                    Box.between(pad.x, pad.y - width_m / 2, beside.x, pad.y + width_m / 2)
                )
            elif ahead := next((g.pad for g in every if _is_ahead(g, leg)), None):
                x = (max(pad.left, ahead.left) + min(pad.right, ahead.right)) / 2
                straps.append(Box.between(x - width_m / 2, pad.y, x + width_m / 2, ahead.y))
            else:
                outer.append(leg)
        return outer, straps

    def _signal_keepouts(self, width_m: float | None) -> list[Patch]:
        """Return the areas to keep clear for the input and output lines.

        They are `width_m` wide, or as wide as the signal pads if that is None.
        """
        first, last = self._pads.input[1], self._pads.output[1]
        return [
            Patch(strip(first.left - FAR_M, FAR_M, width_m or first.height, first.y), "space"),
            Patch(strip(last.right, FAR_M, width_m or last.height, last.y), "space"),
        ]

    def _ends(self) -> list[Run]:
        """Return a run outward from each reference plane, the input's first.

        Each keeps its pad's width until a track of the full width would clear the site's copper.
        """
        rules, ends = self._rules, []
        pads = self._pads.input[1], self._pads.output[1]
        each = zip(
            self._nets, pads, self._signal_keepouts(rules.track_width_m), (-1, 1), strict=True
        )
        for net, pad, keepout, outward in each:
            end = Run(self._draft, net, rules.track_width_m, pad.height)
            end.model(Track(pad.height, pad.width))
            copper = [patch for patch in self._wings if patch.is_copper]
            ahead, others = (moved(patches, 0, 0, outward) for patches in ([keepout], copper))
            end.track(pad.height, least_shift(barred(ahead, others, rules.gap_m)))
            ends.append(end)
        return ends

    def _strap(self, legs: Sequence[Leg], net: int) -> list[Patch]:
        """Return the copper that joins the common pads under the package body."""
        x, width_m = self._pads.output[1].left / 2, self._rules.min_width_m
        arms = [
            Box.around((x + g.pad.x) / 2, g.pad.y, abs(x - g.pad.x) + width_m, width_m)
            for g in legs
        ]
        span = extent(arms)
        return [
            Patch(box, "track", net) for box in (*arms, Box.around(x, span.y, width_m, span.height))
        ]

    def put_on(self, run: Run) -> WiredStage:
        """Add the site to `run`, whose ladder so far is the stage's input network.

        The returned stage has no output network yet. The run's ladder restarts to collect it.
        """
        first, last = self._pads.input[1], self._pads.output[1]
        ends = self._ends()
        feedback, inside = None, [0, 0]
        if self._stage.feedback:
            feedback, inside = self._feedback(self._stage.feedback, ends)
        start_m = first.left - ends[0].x
        axis = [
            *self._signal,
            *moved(ends[0].patches, first.left, 0, -1),
            *moved(ends[1].patches, last.right, last.y),
        ]
        length_m = last.right + ends[1].x - start_m
        onward = Patch(strip(start_m + length_m, FAR_M, run.track_m, last.y), "space")
        shape = Shape(moved([*axis, onward], -start_m, 0), moved(self._wings, -start_m, 0))
        run.put(ends[0].width_m, length_m, [shape], pad=not feedback)
        run.axis.pop()  # remove `onward`, which only had to be clear of earlier branches
        run.y, run.net, run.width_m = run.y + last.y, self._nets[1], ends[1].width_m

        arriving = [_reversed(entry) for entry in ends[0].ladder[::-1]]
        outside = len(arriving) - inside[0]
        ladder = (*run.ladder, *arriving[:outside])
        run.ladder = ends[1].ladder[inside[1] :]
        return WiredStage(
            self._stage.source_inductance_h,
            ladder,
            (),
            self.common.branch,
            feedback,
            self._stage.source_inductance_h + self._rules.fixture_inductance_h,
            as_branch(arriving[outside:]) if feedback else None,
            as_branch(ends[1].ladder[: inside[1]]) if feedback else None,
        )

    def _feedback(self, branch: Tree[Wired], ends: Sequence[Run]) -> tuple[Tree[Wired], list[int]]:
        """Lay out the feedback branch above the site, between a T junction on each of `ends`.

        Return its model, and how many entries of each end's ladder lie inside the feedback loop.
        """
        rules, first, last = self._rules, self._pads.input[1], self._pads.output[1]
        width_m, main_m, link_m = rules.pad_width_m, rules.track_width_m, rules.link_m
        across = Run(self._draft, self._nets[1], width_m, width_m, on_pad=True)
        across.through(branch)
        across.track(width_m, link_m)
        self._draft.nets.join(across.net, self._nets[0])

        # The two vertical tracks must clear the site, and leave room for the branch between them.
        above = [p.box for p in (*self._wings, *self._signal) if p.box.top < max(first.y, last.y)]
        site = extent(above)
        left = min(first.left - ends[0].x - link_m, site.left - rules.gap_m)
        right = max(last.right + ends[1].x + link_m, site.right + rules.gap_m)
        more_m = max(across.x - (right - left), 0) / 2
        left, right = left - more_m, right + more_m
        across.track(width_m, right - left - across.x)
        half_m = extent(patch.box for patch in across.patches).height / 2
        level = min(site.top, min(first.y, last.y) - main_m / 2) - rules.branch_gap_m - half_m

        inside, uprights = [], []
        for end, pad, reach_m, x in zip(
            ends,
            (first, last),
            (first.left - left, right - last.right),
            (left - width_m / 2, right + width_m / 2),
            strict=True,
        ):
            end.track(main_m, reach_m - end.x)
            tee = Patch(strip(0, width_m, main_m), "track", end.net)
            end.put(main_m, width_m, [Shape([tee])])
            end.model(TeeThrough(main_m, width_m))
            inside.append(len(end.ladder))
            end.model(TeeThrough(main_m, width_m))
            end.track(main_m, link_m)
            box = Box(x - width_m / 2, level - width_m / 2, x + width_m / 2, pad.y - main_m / 2)
            self._wings.append(Patch(box, "track", end.net))
            uprights.append(Track(width_m, box.height - (1 - _CORNER_SQUARES) * width_m))
        self._wings += moved(across.patches, right, level, -1)
        whole = Run(self._draft, GROUND, width_m)
        whole.model(TeeArm(main_m, width_m), uprights[1])
        whole.ladder += across.ladder
        whole.model(uprights[0], TeeArm(main_m, width_m, inward=True))
        return as_branch(whole.ladder), inside


def _is_ahead(other: Leg, leg: Leg) -> bool:
    """Return whether `other` lies in the path from `leg` to ground."""
    in_line = other.pad.left < leg.pad.right and leg.pad.left < other.pad.right
    return in_line and other.side == leg.side and (other.pad.y - leg.pad.y) * leg.side > 0


def _reversed(entry: Entry[Wired]) -> Entry[Wired]:
    """Reverse an entry of a run that was laid out against the signal's direction."""
    match entry.branch:
        case Copper(Step(before_m, after_m)):
            return Entry(False, Copper(Step(after_m, before_m)))
    return entry
