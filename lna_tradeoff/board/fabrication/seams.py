"""Small patches that cover the seams where two pieces of copper only touch.

Gerber viewers show a hairline along such a seam, and a board house may ask about it. Each patch
lies wholly within the two pieces, so the copper stays the same.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from lna_tradeoff.board.geometry import GROUND, SLACK_M, Patch
from lna_tradeoff.circuit.pcb.rules import Box

#: How far a patch reaches into each piece.
_DEPTH_M = 0.05e-3
_Edge = tuple[Patch, float, float]


def seam_patches(patches: Sequence[Patch]) -> list[Patch]:
    """Return a patch across each seam in the top copper."""
    copper = [patch for patch in patches if patch.is_copper and patch.role != "hole"]
    across = map(_transposed, _upright_seams([_transposed(patch) for patch in copper]))
    return [*_upright_seams(copper), *across]


def _transposed(patch: Patch) -> Patch:
    left, top, right, bottom = patch.box
    corners = tuple(complex(at.imag, at.real) for at in patch.polygon)
    return patch._replace(box=Box(top, left, bottom, right), polygon=corners)


def _upright_seams(patches: Sequence[Patch]) -> Iterator[Patch]:
    shorted = {patch.owner for patch in patches if patch.role == "tie"}
    # The upright edges at each x: those of the patches on its left, and of those on its right.
    edges: defaultdict[int, tuple[list[_Edge], list[_Edge]]] = defaultdict(lambda: ([], []))
    for patch in patches:
        for start, end in zip(patch.corners, (*patch.corners[1:], patch.corners[0]), strict=True):
            if abs(start.real - end.real) < SLACK_M:
                sides = edges[round(start.real / SLACK_M + 0.137)]
                low, high = sorted((start.imag, end.imag))
                sides[patch.box.x > start.real].append((patch, low, high))
    for place, sides in edges.items():
        for (left, *ours), (right, *theirs) in product(*sides):
            top, bottom, x = max(ours[0], theirs[0]), min(ours[1], theirs[1]), place * SLACK_M
            if bottom - top > SLACK_M:
                before, after = (min(_DEPTH_M, patch.box.width) for patch in (left, right))
                # KiCad lets only a shorted line's own copper come near the via that ends it.
                owner = next((each.owner for each in (left, right) if each.owner in shorted), "")
                net = left.net if right.net == GROUND else right.net
                yield Patch(Box(x - before, top, x + after, bottom), "track", net, owner)
