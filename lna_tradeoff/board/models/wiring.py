"""A circuit as it is simulated: its parts, and on a board the pieces of copper between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from lna_tradeoff.board.models.pieces import Piece, widths_of
from lna_tradeoff.circuit.branch import Branch, Entry, Parallel, Series, Tree, mapped
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import Leaf, Part


@dataclass(frozen=True)
class Numbered(Leaf):
    """One of a design's parts, with its index in `Design.parts`."""

    part: Part
    index: int


@dataclass(frozen=True)
class Copper(Leaf):
    """A piece of copper that the layout adds, such as a pad, a track or a tee."""

    piece: Piece


Wired = Numbered | Copper


@dataclass(frozen=True)
class WiredStage:
    """A `DesignStage` with its parts numbered, and with its copper if it is on a board."""

    source_inductance_h: float
    input: tuple[Entry[Wired], ...]
    output: tuple[Entry[Wired], ...]
    #: On a board, this includes all the copper from the transistor's common lead to ground.
    common: Tree[Wired] | None = None
    feedback: Tree[Wired] | None = None
    #: The inductance that this copper accounts for. It is subtracted from the source inductance,
    #: and the rest, which can be negative, is simulated as an ideal inductor.
    in_copper_h: float = 0.0
    #: The copper inside the feedback loop: before the transistor's input, and after its output.
    gate: Tree[Wired] | None = None
    drain: Tree[Wired] | None = None

    @cached_property
    def sides(self) -> dict[str, tuple[Entry[Wired], ...]]:
        """Each of its networks as a ladder, which is empty if it has no such network."""

        def alone(shunt: bool, branch: Tree[Wired] | None) -> tuple[Entry[Wired], ...]:
            return (Entry(shunt, branch),) if branch else ()

        return {
            "input": self.input,
            "common": alone(True, self.common),
            "feedback": alone(False, self.feedback),
            "output": self.output,
            "gate": alone(False, self.gate),
            "drain": alone(False, self.drain),
        }

    @cached_property
    def parts(self) -> tuple[Wired, ...]:
        return tuple(part for side in self.sides.values() for e in side for part in e.parts)

    @property
    def pieces(self) -> list[Piece]:
        return [part.piece for part in self.parts if isinstance(part, Copper)]


def without_copper(design: Design) -> tuple[WiredStage, ...]:
    """Return the stages without layout parasitics, so that their parts meet at ideal nodes."""
    indices = count()

    def numbered(branch: Branch) -> Tree[Wired]:
        return mapped(branch, lambda part: Numbered(part, next(indices)))

    def ladder(entries: Sequence[Entry[Part]]) -> tuple[Entry[Wired], ...]:
        return tuple(Entry(entry.shunt, numbered(entry.branch)) for entry in entries)

    return tuple(  # the keywords are in the order of `Design.parts`
        WiredStage(
            stage.source_inductance_h,
            input=ladder(stage.input),
            common=numbered(stage.common) if stage.common else None,
            feedback=numbered(stage.feedback) if stage.feedback else None,
            output=ladder(stage.output),
        )
        for stage in design.stages
    )


def line_widths_m(stages: Sequence[WiredStage]) -> Iterator[float]:
    """Yield the width of every microstrip line, and every width that the copper's models need."""
    for wired in (part for stage in stages for part in stage.parts):
        if isinstance(wired, Copper):
            yield from widths_of(wired.piece)
        elif wired.part.is_microstrip:
            yield wired.part.values[0]


def as_branch(ladder: Sequence[Entry[Wired]]) -> Tree[Wired]:
    """Return a ladder as one branch.

    If it has shunt entries, it must end at ground or in an open circuit.
    """
    items: list[Tree[Wired]] = []
    for entry in reversed(ladder):
        if entry.shunt:
            items = [Parallel((entry.branch, Series(tuple(items))))]
        else:
            items.insert(0, entry.branch)
    return Series(tuple(items))
