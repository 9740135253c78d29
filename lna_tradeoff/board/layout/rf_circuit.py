"""Lay a design out on a board, giving both the geometry and the circuit that models it.

A saved design file must give the same copper in every later release. Any change to the geometry
therefore needs a new layout rule, which older files do not have.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from lna_tradeoff.board.fabrication.labels import Label, pin_1_marks, placed_labels, text_box
from lna_tradeoff.board.fabrication.mask import mask_openings
from lna_tradeoff.board.geometry import GROUND, Patch, extent, grown, islands, moved
from lna_tradeoff.board.layout.bias.arrangement import least_width_m
from lna_tradeoff.board.layout.connectors import CLEARANCE_M, CONNECTORS, EDGE_M
from lna_tradeoff.board.layout.run import Draft, Run, strip
from lna_tradeoff.board.layout.site import Site
from lna_tradeoff.board.models.stretches import with_constant_stretches
from lna_tradeoff.board.models.wiring import Wired, WiredStage, without_copper
from lna_tradeoff.board.part_types import PartType, rf_part_types
from lna_tradeoff.circuit.branch import Entry
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.pcb.rules import Box, LayoutRules
from lna_tradeoff.errors import InputError
from lna_tradeoff.limits import MAX_BOARD_M
from lna_tradeoff.twoport.arrays import quiet

# The pads at each port of a board that has no connectors, which lie outside the amplifier's
# reference planes: their length, each ground pad's width, and its gap to the signal pad. The line
# from a port to the circuit is `_LEAD_IN_LINKS` times the `link` rule long.
_LAUNCH_M, _GROUND_PAD_M, _GROUND_GAP_M = 2e-3, 2e-3, 0.8e-3
_LEAD_IN_LINKS = 4
_MARGIN_M = 1.5e-3
_TEXT_M = (0.4e-3, 0.6e-3)


@dataclass(frozen=True, eq=False)
class Layout:
    """The top layer of a board whose underside is a ground plane.

    A patch's net is an index into `nets`.
    """

    rules: LayoutRules
    outline: Box
    patches: tuple[Patch, ...]
    nets: tuple[str, ...]
    #: The type of each designator that owns patches.
    types: dict[str, PartType]
    stages: tuple[WiredStage, ...]
    #: A description of what each supply pad feeds, keyed by the pad's designator.
    supplies: dict[str, str]
    #: For each stage, the least source inductance that its copper could have.
    least_inductance_h: tuple[float, ...]
    #: For a microstrip board, whose tuned copper is left bare, the substrate's height.
    bare_over_m: float | None
    #: The height of the designators' text, and the distance from the ground plane to the edges.
    text_m: float
    plane_inset_m: float
    #: The tracks from the supply pads. They run upward without end, for `finishing` to connect.
    bias_tracks: tuple[Patch, ...]
    #: The openings in the ground plane.
    antipads: tuple[Box, ...] = ()
    #: Each other text on the silkscreen, with the place of its centre.
    legends: tuple[tuple[str, complex], ...] = ()

    @property
    def ground_plane(self) -> Box:
        return grown(self.outline, -self.plane_inset_m)

    @property
    def footprint_pads(self) -> list[tuple[str, Box]]:
        """The number and bounding rectangle of each pad of the transistors' KiCad footprints."""
        transistors = self.designators_of(PartType.TRANSISTOR)
        pads = [p for p in self.patches if p.role == "pad" and p.owner in transistors]
        whole = islands([pad.box for pad in pads]) if self.rules.footprint else []
        return [(pads[each[0]].pin, extent(pads[at].box for at in each)) for each in whole]

    def designators_of(self, wanted: PartType) -> list[str]:
        return [name for name, own in self.types.items() if own is wanted]

    def drill_m(self, via: Patch) -> float:
        return via.drill_m or self.rules.via_m

    @cached_property
    def stages_in_stretches(self) -> tuple[WiredStage, ...]:
        return tuple(map(with_constant_stretches, self.stages))

    @cached_property
    def labels(self) -> dict[str, Label]:
        marks = (Patch(box, "space") for box in self.pin_1_marks.values())
        return placed_labels([*self._taken, *marks], self.types, self.ground_plane, self.text_m)

    @cached_property
    def pin_1_marks(self) -> dict[str, Box]:
        """The place of a dot beside pin 1 of each transistor and of each IC."""
        return pin_1_marks(self._taken, self.types, self.outline)

    @cached_property
    def _taken(self) -> list[Patch]:
        """What the silkscreen must keep off."""
        texts = (text_box(at, len(text), self.text_m) for text, at in self.legends)
        return [*self.patches, *(Patch(box, "space") for box in (*self.mask_openings, *texts))]

    @cached_property
    def mask_openings(self) -> list[Box]:
        """Where the solder mask is opened over tuned copper. Every pad is bare as well."""
        if self.bare_over_m is None:
            return []
        return mask_openings(self.patches, self.bare_over_m, self.outline)


def wiring(design: Design, in_stretches: bool = False) -> tuple[WiredStage, ...]:
    """Return the circuit to simulate: a design's parts, and its copper if it has a board.

    With `in_stretches`, adjacent pieces of constant copper are merged, which is quicker to search.
    """
    if not design.board:
        return without_copper(design)
    layout = laid_out(design)
    return layout.stages_in_stretches if in_stretches else layout.stages


@lru_cache(maxsize=8)
@quiet
def laid_out(design: Design) -> Layout:
    """Return the layout of the RF circuit of a design that has layout rules.

    Raises `InputError` if it cannot be laid out, as when it has an ideal line.
    """
    assert design.board
    _require_copper(design)
    draft = Draft(design, rules := design.board)
    run = Run(draft, draft.nets.new(), rules.track_width_m)
    _input_port(run)
    stages, least_h = [], []
    for number, stage in enumerate(without_copper(design), 1):
        _ladder(run, stage.input, lean=-1)
        site = Site(draft, stage, number, run.net)
        placed = site.put_on(run)
        _ladder(run, stage.output, lean=1)
        if number == len(design.stages):
            _output_port(run)
        stages.append(replace(placed, output=tuple(run.ladder)))
        least_h.append(site.common.least_h - rules.fixture_inductance_h)
        run.ladder = []

    supplies = _named_supplies(draft, run.patches)
    places, names = draft.nets.named()
    patches = [
        Patch(p.box, p.role, places[p.net], *p[3:]) for p in run.patches if p.role != "space"
    ]
    tracks = tuple(patch for patch in patches if patch.role == "dc")
    patches = [patch for patch in patches if patch.role != "dc"]
    left, top, right, bottom = extent(patch.box for patch in patches)
    outline = Box(left - rules.gap_m, top - _MARGIN_M, right + rules.gap_m, bottom + _MARGIN_M)
    if max(outline.width, outline.height) > MAX_BOARD_M:
        raise InputError(f"its board would be over the limit of {MAX_BOARD_M:g} m across.")
    return Layout(
        rules,
        outline,
        tuple(patches),
        tuple(names),
        rf_part_types(design) | dict.fromkeys(supplies, PartType.SUPPLY_PAD),
        tuple(stages),
        supplies,
        tuple(least_h),
        design.substrate.height_m if design.is_microwave else None,
        min(max(rules.pad_width_m, _TEXT_M[0]), _TEXT_M[1]),
        rules.gap_m,
        tracks,
    )


def _require_copper(design: Design) -> None:
    """Refuse ideal lines and S-parameter blocks, which have no geometry."""
    for number, stage in enumerate(design.stages, 1):
        for side, entries in stage.sides.items():
            for at, entry in enumerate(entries, 1):
                if not (bare := [part for part in entry.parts if part.ideal or part.block]):
                    continue
                where = f"stage {number}, {side}" if design.later_stages else side
                if side in ("input", "output"):
                    where += f" entry {at}"
                what, advice = ("an ideal line", "Give its width and length")
                if bare[0].block:
                    what, advice = "a file", "Take it out"
                raise InputError(
                    f"{where} has {what} ({bare[0].label}), which has no copper to lay out. "
                    f"{advice}, or use --no-layout."
                )


def _ladder(run: Run, entries: tuple[Entry[Wired], ...], lean: int) -> None:
    """Lay out a matching network along the main line. `lean` is as in `Run.tee`."""
    for entry in entries:
        run.draft.signal.add(run.net)
        if entry.shunt:
            fed = bool(run.draft.design.power.supply_volts)
            run.tee(entry.branch, run.rules.track_width_m, lean, fed)
        else:
            run.through(entry.branch)


def _input_port(run: Run) -> None:
    """Start the main line with J1, and keep later branches clear of it."""
    rules = run.rules
    run.draft.nets.call(run.net, "IN")
    if connector := CONNECTORS.get(rules.connector):
        run.track(connector.pad_width_m(rules), connector.pin_end_m - EDGE_M, "pad", "J1", "1")
        under_m = connector.reach_m + CLEARANCE_M - connector.pin_end_m
        run.track(connector.line_width_m(rules), under_m)
        run.behind_m = run.x
    else:
        _port_pads(run, "J1")
        run.track(rules.port_width_m, _LEAD_IN_LINKS * rules.link_m)


def _output_port(run: Run) -> None:
    """End the main line with J2, beyond every branch and far enough for any bias circuit."""
    rules, design = run.rules, run.draft.design
    connector = CONNECTORS.get(rules.connector)
    run.draft.nets.call(run.net, "OUT")
    if not connector:
        run.track(rules.port_width_m, _LEAD_IN_LINKS * rules.link_m)
    end_m = extent(patch.box for patch in run.patches).right + rules.gap_m
    if design.power.supply_volts:
        own_m = connector.reach_m + CLEARANCE_M + EDGE_M if connector else _LAUNCH_M
        end_m = max(end_m, least_width_m(design) - own_m)
    run.track(rules.port_width_m, end_m - run.x)
    if connector:
        under_m = connector.reach_m + CLEARANCE_M - connector.pin_end_m
        run.track(connector.line_width_m(rules), under_m)
        run.track(connector.pad_width_m(rules), connector.pin_end_m - EDGE_M, "pad", "J2", "1")
    else:
        _port_pads(run, "J2")


def _port_pads(run: Run, name: str) -> None:
    """Add a signal pad and two ground pads that are not simulated, in place of a connector."""
    rules, land_m = run.rules, run.rules.via_land_m
    width_m = max(_GROUND_PAD_M, land_m)
    length_m = max(_LAUNCH_M, 2 * land_m)
    patches = [Patch(strip(0, length_m, rules.port_width_m), "pad", run.net, name, "1")]
    for side in (-1, 1):
        y = side * (rules.port_width_m / 2 + max(_GROUND_GAP_M, rules.gap_m) + width_m / 2)
        patches.append(Patch(strip(0, length_m, width_m, y), "pad", GROUND, name, "2"))
        for x in (length_m / 4, 3 * length_m / 4):
            box = Box.around(x, y - side * (width_m - land_m) / 2, land_m, land_m)
            patches.append(Patch(box, "via"))
    run.axis += moved(patches, run.x, run.y)
    run.x = run.behind_m = run.x + length_m
    run.width_m = rules.port_width_m


def _named_supplies(draft: Draft, patches: list[Patch]) -> dict[str, str]:
    """Name the net of each supply pad, and return what each pad feeds."""
    design, found = draft.design, {}
    places = [
        (number, side)
        for number, stage in enumerate(design.stages, 1)
        for side, entries in stage.sides.items()
        for entry in entries
        for _ in entry.parts
    ]
    for name, index in draft.supplies.items():
        found[name] = "Q{} {} bias".format(*places[index])
        draft.nets.call(next(p.net for p in patches if p.owner == name), f"BIAS_{name}")
    return found
