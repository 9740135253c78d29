"""Lay out a run: a straight path of copper and parts, with branches that leave at T junctions.

The main signal line is a run, and so is each branch. A run is drawn from the origin along +x, and
moved into place afterwards. Its axis is the copper on that path, and its wings are whatever stands
out to the sides, such as its branches. The axis only advances, so it can collide only with wings.
An item that would come too near a wing is moved further along, and a track fills the distance.

Each operation adds both the shapes and the pieces that model them, so the drawing and the
simulation cannot differ.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from typing_extensions import assert_never

from lna_tradeoff.board.geometry import (
    FAR_M,
    GROUND,
    SLACK_M,
    Nets,
    Patch,
    Role,
    barred,
    extent,
    least_shift,
    moved,
)
from lna_tradeoff.board.layout.bias.tracks import way_out
from lna_tradeoff.board.models import radial
from lna_tradeoff.board.models.pieces import (
    VIA_DEPTH,
    LineWidth,
    OpenEnd,
    Piece,
    Step,
    SupplyPadEnd,
    TeeArm,
    TeeThrough,
    Track,
    Underside,
    Via,
    via_inductance_h,
)
from lna_tradeoff.board.models.wiring import Copper, Numbered, Wired, as_branch
from lna_tradeoff.circuit.branch import Entry, Parallel, Series, Tree
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import (
    Capacitor,
    Chip,
    IdealLine,
    IdealStub,
    Inductor,
    MicrostripLine,
    MicrostripStub,
    RadialStub,
    Resistor,
    SParameterBlock,
    SupplyPin,
)
from lna_tradeoff.circuit.pcb.rules import Box, LayoutRules

#: Track lengths are rounded to 1 nm, so that equal tracks share one cached model wherever they lie.
_PLACES = 9


@dataclass
class Draft:
    """The state that all the runs of one board share."""

    design: Design
    rules: LayoutRules
    nets: Nets = field(default_factory=Nets)
    #: The nets on the signal path, which keep their names even if a shorted line grounds them.
    signal: set[int] = field(default_factory=set)
    #: For each supply pad's designator, the index of its `SupplyPin` in `Design.parts`.
    supplies: dict[str, int] = field(default_factory=dict)


class Shape(NamedTuple):
    """An item to add to a run: its patches on the axis, and those that stand out to the sides."""

    axis: Sequence[Patch]
    wings: Sequence[Patch] = ()


def strip(start_m: float, length_m: float, width_m: float, y_m: float = 0.0) -> Box:
    """Return a rectangle that starts at x = `start_m` and is centred on y = `y_m`."""
    return Box(start_m, y_m - width_m / 2, start_m + length_m, y_m + width_m / 2)


class Run:
    """A run as it is laid out, with its circuit model so far in `ladder`.

    `track_m` is the width of the connecting tracks that it adds. (`x`, `y`) is its present end.
    `width_m` is the width of the copper there, or zero if there is none yet, and `on_pad` says
    whether that copper is a pad.
    """

    def __init__(
        self, draft: Draft, net: int, track_m: float, width_m: float = 0.0, on_pad: bool = False
    ) -> None:
        self.draft, self.rules, self.net, self.track_m = draft, draft.rules, net, track_m
        self.x = self.y = 0.0
        self.width_m, self.on_pad = width_m, on_pad
        #: No wing may extend back past this x.
        self.behind_m = 0.0
        #: The width of the copper at the start of the run.
        self.root_m = width_m
        self.axis: list[Patch] = []
        self.wings: list[Patch] = []
        self.ladder: list[Entry[Wired]] = []
        self._side = -1

    @property
    def patches(self) -> list[Patch]:
        return self.axis + self.wings

    def model(self, *pieces: Piece) -> None:
        """Add pieces in series to the circuit model, without drawing anything."""
        self.ladder += (Entry(False, Copper(piece)) for piece in pieces)

    def put(
        self, width_m: float, length_m: float, shapes: Iterable[Shape], pad: bool = False
    ) -> int:
        """Add whichever of the alternative `shapes` needs the least shift, and return its index.

        This models any track and step in width that lead up to the shape, but not the shape itself.
        """
        link_m = self.rules.link_m if pad and self.on_pad else 0.0
        shift_m, chosen, here = math.inf, 0, Shape(())
        for at, shape in enumerate(shapes):
            placed = Shape(*(moved(group, self.x, self.y) for group in shape))
            if (own_m := least_shift(self._barred(placed), link_m)) < shift_m:
                shift_m, chosen, here = own_m, at, placed
            if shift_m == link_m:
                break
        if shift_m:
            widest_m = width_m if shift_m == link_m else max(width_m, self.width_m)
            self._fill(min(self.track_m, widest_m), shift_m)
        self._step(width_m)
        self.axis += moved(here.axis, shift_m, 0)
        self.wings += moved(here.wings, shift_m, 0)
        self.x, self.on_pad = self.x + length_m, pad
        return chosen

    def _barred(self, shape: Shape) -> list[tuple[float, float]]:
        """Return the intervals of shift along x in which a shape would break a clearance."""
        gap_m, apart_m = self.rules.gap_m, self.rules.branch_gap_m
        if not shape.wings:
            return barred(shape.axis, self.wings, gap_m)
        behind = Patch(Box(-FAR_M, -FAR_M, self.behind_m, FAR_M), "space")
        return [
            *barred(shape.axis, self.wings, gap_m),
            *barred(shape.wings, self.axis, gap_m),
            *barred(shape.wings, [*self.wings, behind], apart_m),
        ]

    def _step(self, width_m: float) -> None:
        if self.width_m and self.width_m != width_m:
            self.model(Step(self.width_m, width_m))
        self.width_m, self.root_m = width_m, self.root_m or width_m

    def _fill(self, width_m: float, length_m: float) -> None:
        self._step(width_m)
        self.axis.append(Patch(strip(self.x, length_m, width_m, self.y), "track", self.net))
        self.model(Track(width_m, round(length_m, _PLACES)))
        self.x += length_m

    def track(
        self, width_m: float, length_m: float, role: Role = "track", owner: str = "", pin: str = ""
    ) -> None:
        if length_m > SLACK_M:
            patch = Patch(strip(0, length_m, width_m), role, self.net, owner, pin)
            self.put(width_m, length_m, [Shape([patch])], pad=role == "pad")
            self.model(Track(width_m, round(length_m, _PLACES)))

    def through(self, branch: Tree[Wired]) -> None:
        """Lay out a branch in series, along the axis."""
        if isinstance(branch, Series):
            for item in branch.items:
                self.through(item)
        elif isinstance(branch, Parallel):
            if chips := _chips(branch):
                self._chips(chips)
            else:
                self._lanes(branch)
        elif isinstance(branch, Numbered):
            self._part(branch)

    def _part(self, numbered: Numbered) -> None:
        match part := numbered.part:
            case Resistor() | Capacitor() | Inductor() | SupplyPin():
                self._chips([numbered])
            case MicrostripLine():
                self._line(part, numbered.index)
            case MicrostripStub():
                self._line(MicrostripLine(part.width_m, part.length_m), numbered.index)
                self.model(OpenEnd(self.width_m))
            case RadialStub():
                self._radial(part, numbered.index)
            case IdealLine() | IdealStub() | SParameterBlock():
                raise AssertionError("the layout has refused parts that have no copper")
            case _:
                assert_never(part)

    def to_end(self, branch: Tree[Wired]) -> None:
        """Finish the run with a branch that ends at ground or in an open circuit."""
        match branch:
            case Series(items):
                self.through(Series(items[:-1]))
                self.to_end(items[-1])
            case Parallel(items) if not _chips(branch):
                for item in items[1:]:
                    self.tee(item, self.width_m or self.track_m)
                self.to_end(items[0])
            case Numbered(part) if part.is_line and part.ends_branch:
                self.through(branch)
            case Numbered(MicrostripLine(width_m, length_m), index) if self._is_signal:
                # A shorted line is all that lies between this net and ground, so a short one is
                # lengthened to the least gap between two nets.
                name = self.draft.design.designators[index]
                more_m = self.rules.gap_m - length_m
                self.track(LineWidth.of(width_m, index), more_m, owner=name, pin="1")
                self.through(branch)
                self.ground(tie=name)
            case _:
                self.through(branch)
                self.ground()

    @property
    def _is_signal(self) -> bool:
        return self.net in self.draft.signal

    def ground(self, vias: int = 1, tie: str = "", under_lead: bool = False) -> None:
        """Finish the run with a row of vias.

        `tie` is the designator of a shorted line whose net keeps its own name. With `under_lead`,
        the copper before the holes lies under the package's lead, and is not modelled.
        """
        land_m, rules = self.rules.via_land_m, self.rules
        across = tuple(land_m * (at - (vias - 1) / 2) for at in range(vias))
        role: Role = "tie" if tie else "via"
        lands = [
            Patch(strip(0, land_m, land_m, y), role, GROUND, tie, "2" if tie else "")
            for y in across
        ]
        self.put(vias * land_m, land_m, [Shape(lands)])
        if not under_lead:
            self.model(Track(vias * land_m, rules.ring_m + VIA_DEPTH * rules.via_m))
        self.model(Via(via_inductance_h(self.draft.design.substrate.height_m, rules.via_m, across)))
        if not tie:
            self.draft.nets.join(self.net, GROUND)

    def tee(self, branch: Tree[Wired], main_m: float, lean: int = 1, fed: bool = False) -> None:
        """Add a shunt branch at a T junction whose main line is `main_m` wide.

        Branches go to alternate sides unless the other side fits sooner. The branch's own side
        branches preferably point forward if `lean` is 1, and backward if it is −1. If the
        branch is `fed` from a bias circuit, it goes upward, with a way out from its supply pad.
        """
        arm = Run(self.draft, self.net, self.rules.pad_width_m, on_pad=True)
        arm.to_end(branch)
        pads = [patch for patch in arm.patches if patch.owner in self.draft.supplies] if fed else []
        for pad in pads:
            arm.wings += way_out(pad, arm.patches, self.rules)
        link_m = self.rules.link_m
        length_m = arm.root_m + 2 * link_m
        body = [Patch(strip(0, length_m, main_m), "track", self.net)]
        sides = (-1,) if pads else (self._side, -self._side)
        ways = [(side, way) for side in sides for way in (lean, -lean)]
        shapes = (
            Shape(body, moved(arm.patches, length_m / 2, side * main_m / 2, side * 1j, -way))
            for side, way in ways
        )
        self._side = -ways[self.put(main_m, length_m, shapes)][0]
        self._junction(main_m, arm, link_m)

    def _junction(self, main_m: float, arm: "Run", beside_m: float) -> None:
        """Model a T junction and its arm, with a length `beside_m` of main line on each side."""
        through, beside = TeeThrough(main_m, arm.root_m), Track(main_m, beside_m)
        root = Entry(False, Copper(TeeArm(main_m, arm.root_m)))
        self.model(beside, through)
        self.ladder.append(Entry(True, as_branch([root, *arm.ladder])))
        self.model(through, beside)
        self.track_m = min(self.track_m, main_m)

    def _line(self, line: MicrostripLine, index: int) -> None:
        width_m, length_m = LineWidth.of(line.width_m, index), line.length_m
        name = self.draft.design.designators[index]
        self.put(
            width_m,
            length_m,
            [Shape([Patch(strip(0, length_m, width_m), "track", self.net, name, "1")])],
        )
        self.ladder.append(Entry(False, Numbered(line, index)))

    def _radial(self, stub: RadialStub, index: int) -> None:
        width_m, name = LineWidth.of(stub.width_m, index), self.draft.design.designators[index]
        if not self.width_m:  # it starts a branch, so a neck keeps its sides clear of the main line
            self.track(width_m, self.rules.gap_m, owner=name, pin="1")
        fan = Patch.of_polygon(radial.outline(stub), self.net, name)._replace(pin="1")
        self.put(width_m, stub.length_m, [Shape([fan])])
        self.ladder.append(Entry(False, Numbered(stub, index)))

    def _chips(self, parts: Sequence[Numbered]) -> None:
        """Lay out one chip part, or several in parallel that share two pads.

        A bypass capacitor also gets a supply pad, beside its first pad.
        """
        rules, nets = self.rules, (self.net, self.draft.nets.new())
        pad_m, gap_m = rules.pad_length_m, rules.pad_gap_m
        pitch_m = rules.pad_width_m + rules.branch_gap_m
        width_m = rules.pad_width_m + (len(parts) - 1) * pitch_m
        ends = list(zip((0, pad_m + gap_m), nets, "12", strict=True))
        axis = []
        if len(parts) > 1:  # copper joins the parts' pads at each end
            axis = [Patch(strip(x, pad_m, width_m), "track", net) for x, net, _ in ends]
        for at, part in enumerate(parts):
            name, y = (
                self.draft.design.designators[part.index],
                pitch_m * (at - (len(parts) - 1) / 2),
            )
            axis += [
                Patch(strip(x, pad_m, rules.pad_width_m, y), "pad", net, name, pin)
                for x, net, pin in ends
            ]
            axis.append(
                Patch(
                    strip(pad_m / 2, pad_m + gap_m, 0.9 * rules.pad_width_m, y), "body", owner=name
                )
            )
        if isinstance(parts[0].part, SupplyPin):
            arm = self._supply_pad(parts[0])
            wings = (
                moved(arm.patches, pad_m / 2, side * width_m / 2, side * 1j, 1) for side in (-1, 1)
            )
            self.put(width_m, 2 * pad_m + gap_m, (Shape(axis, wing) for wing in wings), pad=True)
            self._junction(width_m, arm, (pad_m - arm.root_m) / 2)
        else:
            self.put(width_m, 2 * pad_m + gap_m, [Shape(axis)], pad=True)
            self.model(Track(width_m, pad_m))
        self.model(Underside(width_m, gap_m))
        self.ladder.append(Entry(False, parts[0] if len(parts) == 1 else Parallel(tuple(parts))))
        self.model(Underside(width_m, gap_m), Track(width_m, pad_m))
        self.net = nets[1]

    def _supply_pad(self, supply: Numbered) -> "Run":
        """Return a neck and a pad for the supply wire."""
        rules, name = self.rules, f"P{len(self.draft.supplies) + 1}"
        self.draft.supplies[name] = supply.index
        arm = Run(self.draft, self.net, rules.min_width_m)
        to_via_m = 1.5 * rules.pad_length_m + rules.pad_gap_m - rules.supply_pad_m / 2
        # If the pad would reach the bypass's via, move it out past the edge of that via's land.
        near_via = to_via_m < rules.gap_m
        overhang_m = max(rules.via_land_m - rules.pad_width_m, 0) / 2 if near_via else 0.0
        neck_m = max(max(rules.link_m, rules.gap_m) + overhang_m, rules.supply_neck_m)
        arm.track(rules.min_width_m, neck_m)
        arm.track(rules.supply_pad_m, rules.supply_pad_m, "pad", name, "1")
        arm.model(SupplyPadEnd(rules.supply_pad_m))
        return arm

    def _lanes(self, branch: Parallel[Wired]) -> None:
        """Lay out parallel branches side by side, as lanes between two crosswise bars of copper.

        Tracks extend the shorter lanes to the length of the longest. For a lane that is off the
        axis, the distance along each bar is modelled as a further track.
        """
        rules, bar_m = self.rules, self.rules.pad_width_m
        lanes = [Run(self.draft, self.net, bar_m) for _ in branch.items]
        for lane, item in zip(lanes, branch.items, strict=True):
            lane.through(item)
        length_m = max(lane.x for lane in lanes)
        sizes_m = [extent(patch.box for patch in lane.patches).height for lane in lanes]
        width_m = sum(sizes_m) + (len(lanes) - 1) * rules.branch_gap_m
        patches, branches, edge = [], [], -width_m / 2
        for lane, size_m in zip(lanes, sizes_m, strict=True):
            lane.track(lane.width_m, length_m - lane.x)
            self.draft.nets.join(lane.net, lanes[0].net)
            patches += moved(lane.patches, bar_m, y := edge + size_m / 2)
            along = Entry(False, Copper(Track(bar_m, max(abs(y) - bar_m / 2, 0.0))))
            branches.append(as_branch([along, *lane.ladder, along]))
            edge += size_m + rules.branch_gap_m
        ends = (0, self.net), (bar_m + length_m, lanes[0].net)
        bars = [Patch(strip(x, bar_m, width_m), "track", net) for x, net in ends]
        self.put(bar_m, length_m + 2 * bar_m, [Shape(bars + patches)])
        self.model(Track(bar_m, bar_m))
        self.ladder.append(Entry(False, Parallel(tuple(branches))))
        self.model(Track(bar_m, bar_m))
        self.net = lanes[0].net


def _chips(branch: Parallel[Wired]) -> list[Numbered]:
    """Return a branch's items if all are chip parts, which can share two pads, or else []."""
    chips = [x for x in branch.items if isinstance(x, Numbered) and isinstance(x.part, Chip)]
    return chips if len(chips) == len(branch.items) else []
