"""Reserve the way for a track from each supply pad out to the bias circuit.

The bias circuit lies above the RF circuit, so a track must leave its branch in the direction in
which that branch leaves the main line. In the branch's own frame, that is +x.
"""

from collections.abc import Sequence

from lna_tradeoff.board.geometry import (
    FAR_M,
    SLACK_M,
    Patch,
    barred,
    distance_m,
    grown,
    least_shift,
    moved,
    too_near,
)
from lna_tradeoff.circuit.pcb.rules import Box, LayoutRules
from lna_tradeoff.errors import InputError

TRACK_M = 0.25e-3
#: A track keeps this far from the RF copper, if its supply pad is large enough to allow that.
_CLEARANCE_M = 0.5e-3


def way_out(pad: Patch, branch: Sequence[Patch], rules: LayoutRules) -> list[Patch]:
    """Return a track from a supply pad to far away along +x, and the space to keep beside it.

    If the rest of its `branch` is in the way, the track first goes to one side.
    """
    # The track passes the bypass capacitor's via, whose land may be wider than the capacitor.
    overhang_m = max(rules.via_land_m - rules.pad_width_m, 0) / 2
    spare_m = max((pad.box.width - TRACK_M) / 2 - overhang_m, 0)
    clearance_m = min(_CLEARANCE_M, rules.gap_m + spare_m)
    others = [patch for patch in branch if distance_m(patch.box, pad.box) > SLACK_M]
    start = Box.around(pad.box.x, pad.box.y, TRACK_M, TRACK_M)
    straight = Patch(start._replace(right=FAR_M), "dc", pad.net)
    options = []
    for side in (-1, 1):
        ours, theirs = (moved(each, 0, 0, 1j, side) for each in ([straight], others))
        shift_m = side * least_shift(barred(ours, theirs, clearance_m))
        aside = straight._replace(
            box=grown(Box.between(start.x, start.y, start.x, start.y + shift_m), TRACK_M / 2)
        )
        if not too_near([aside], others, clearance_m):
            options.append((abs(shift_m), [aside] * bool(shift_m) + moved([straight], 0, shift_m)))
    if not options:
        raise InputError(
            f"the supply pad {pad.owner} is shut in by its own branch, so no track can reach it. "
            "Write the path to the supply first where that branch forks."
        )
    tracks = min(options, key=lambda option: option[0])[1]
    beside_m = max(clearance_m - rules.branch_gap_m, 0)
    return [*tracks, *(Patch(grown(track.box, beside_m), "space") for track in tracks)]
