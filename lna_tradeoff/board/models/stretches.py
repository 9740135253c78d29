"""Merge pieces of copper that lie end to end into one piece, called a stretch.

This saves time in the search, which meets the same few stretches in circuit after circuit. `Models`
computes the chain matrix of each only once.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from lna_tradeoff.board.models.pieces import OpenEnd, Piece, Stretch, Via, followed
from lna_tradeoff.board.models.wiring import Copper, Wired, WiredStage
from lna_tradeoff.circuit.branch import Entry, Parallel, Series, Tree

#: Says whether a piece may be part of a stretch.
Joinable = Callable[[Piece], bool]


def with_constant_stretches(stage: WiredStage) -> WiredStage:
    """Return a stage in which the copper that does not vary during a search is merged."""

    def joined(branch: Tree[Wired] | None) -> Tree[Wired] | None:
        return branch and _joined(branch, _is_constant)

    return replace(
        stage,
        input=with_stretches(stage.input, _is_constant),
        output=with_stretches(stage.output, _is_constant),
        common=joined(stage.common),
        feedback=joined(stage.feedback),
        gate=joined(stage.gate),
        drain=joined(stage.drain),
    )


def _is_constant(piece: Piece) -> bool:
    """Return whether a piece can be merged.

    A via cannot, because it has a tolerance, nor can a piece that varies with a line's width. An
    open end cannot because it is a one-port.
    """
    return not (isinstance(piece, Via | OpenEnd) or followed(piece))


def with_stretches(ladder: Sequence[Entry[Wired]], joinable: Joinable) -> tuple[Entry[Wired], ...]:
    """Return a ladder in which each sequence of `joinable` pieces is one stretch."""
    found: list[Entry[Wired]] = []
    for shunt, run in groupby(ladder, lambda entry: entry.shunt):
        branches = [entry.branch for entry in run]
        if shunt:
            found += (Entry(True, _joined(branch, joinable)) for branch in branches)
        else:
            found += (Entry(False, branch) for branch in _end_to_end(branches, joinable))
    return tuple(found)


def _joined(branch: Tree[Wired], joinable: Joinable) -> Tree[Wired]:
    if isinstance(branch, Series):
        return Series(tuple(_end_to_end(branch.items, joinable)))
    if isinstance(branch, Parallel):
        return Parallel(tuple(_joined(item, joinable) for item in branch.items))
    return branch


def _end_to_end(branches: Sequence[Tree[Wired]], joinable: Joinable) -> Iterator[Tree[Wired]]:
    pieces: list[Piece] = []
    for branch in (*branches, None):
        if isinstance(branch, Copper) and joinable(branch.piece):
            pieces.append(branch.piece)
            continue
        if pieces:
            yield Copper(Stretch(tuple(pieces)))
            pieces = []
        if branch:
            yield _joined(branch, joinable)
