"""Whether a change to a design's settings also changes its board's copper."""

from contextlib import suppress
from dataclasses import fields

import numpy as np

from lna_tradeoff.board.layout.rf_circuit import Layout
from lna_tradeoff.board.layout.whole_board import finished
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.errors import InputError
from lna_tradeoff.text import first_few, with_unit

#: An edge that moves by less than this has not moved, as etching goes.
_UNMOVED_M = 5e-6


def redrawing_warnings(stored: Design, changed: Design) -> list[str]:
    """Return a warning if both designs are boards, and their copper differs.

    Parameters
    ----------
    stored, changed : Design
        A design before and after `edit_design`.

    Returns
    -------
    list of str
    """
    if not (stored.board and changed.board) or stored == changed:
        return []
    with suppress(InputError):  # a board that cannot be drawn is not the stored one either
        if _same_copper(finished(stored), finished(changed)):
            return []
    sizes = [
        f"{name[:-2]} from {with_unit(old, 'm')} to {with_unit(new, 'm')}"
        for name in (field.name for field in fields(stored.board) if field.name.endswith("_m"))
        if (old := getattr(stored.board, name)) != (new := getattr(changed.board, name))
    ]
    which = f", changing {first_few(sizes, 3)}" * bool(sizes)
    return [
        f"these changes redraw the board's copper{which}. So the figures are for a new board, and "
        "not for one that was made from the design file as it stands."
    ]


def _same_copper(one: Layout, other: Layout) -> bool:
    if len(one.patches) != len(other.patches) or one.rules.via_m != other.rules.via_m:
        return False
    old, new = (np.array([patch.box for patch in layout.patches]) for layout in (one, other))
    return bool(np.abs(new - old).max() < _UNMOVED_M)
