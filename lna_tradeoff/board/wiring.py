"""A circuit as it is evaluated: its parts, and on a board the pieces of copper between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from lna_tradeoff.board.pieces import Piece
from lna_tradeoff.circuit.branch import Branch, Entry, Kind, Parallel, Part, Series
from lna_tradeoff.circuit.design import Design, DesignStage


@dataclass(frozen=True)
class Wired(Part):
    """One of a design's parts, with its place among them; or a `piece` of copper."""

    index: int = -1
    piece: Piece | None = None

    @classmethod
    def copper(cls, piece: Piece) -> "Wired":
        return cls("copper", piece=piece)

    def as_kind(self, kind: Kind) -> "Wired":
        return Wired(kind, self.values, self.ideal, self.block, self.index)


@dataclass(frozen=True)
class WiredStage(DesignStage):
    """A stage of `Wired` parts. On a board its `common` has all the copper to ground.

    The ideal inductance in series with that is the source inductance less `in_copper_h`.
    """

    in_copper_h: float = 0.0
    #: The copper that lies inside the feedback, before the transistor and after it.
    gate: Branch | None = None
    drain: Branch | None = None

    @cached_property
    def sides(self) -> dict[str, tuple[Entry, ...]]:
        inner = {"gate": self.gate, "drain": self.drain}
        return super().sides | {name: (Entry(False, b),) for name, b in inner.items() if b}


def as_wired(part: Part) -> Wired:
    assert isinstance(part, Wired)
    return part


def without_copper(design: Design) -> tuple[WiredStage, ...]:
    """Return the stages with parts of no size, which meet at points."""
    indices = count()

    def wired(branch: Branch) -> Branch:
        if isinstance(branch, Part):
            return Wired(branch.kind, branch.values, branch.ideal, branch.block, next(indices))
        return type(branch)(tuple(map(wired, branch.items)))

    def each(stage: DesignStage) -> Iterator[tuple[Entry, ...]]:
        for side in stage.sides.values():
            yield tuple(Entry(entry.shunt, wired(entry.branch)) for entry in side)

    found = []
    for stage in design.stages:
        before, common, feedback, after = each(stage)
        lone = [side[0].branch if side else None for side in (common, feedback)]
        found.append(WiredStage(stage.source_inductance_h, before, after, lone[0], lone[1]))
    return tuple(found)


def as_branch(ladder: Sequence[Entry]) -> Branch:
    """Return a ladder as one branch. If it has shunts, it must end at ground or in the open."""
    items: list[Branch] = []
    for entry in reversed(ladder):
        if entry.shunt:
            items = [Parallel((entry.branch, Series(tuple(items))))]
        else:
            items.insert(0, entry.branch)
    return Series(tuple(items))
