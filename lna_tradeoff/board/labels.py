"""Where each designator is printed: near its part, and clear of copper and of the others."""

from collections.abc import Sequence

import numpy as np

from lna_tradeoff.board.geometry import Patch, extent
from lna_tradeoff.circuit.rules import Box

# In heights of the text: a character's width, the room kept round a label, and how far it may go.
_CHARACTER, _ROOM, _REACH = 0.8, 0.2, 10
_STEPS = np.linspace(-_REACH, _REACH, 81)


def placed_labels(patches: Sequence[Patch], outline: Box, text_m: float) -> dict[str, Box]:
    """Return the box of each owner's label. Parts to be soldered choose first."""
    taken, labels = [patch.box for patch in patches], {}
    soldered = [patch.owner for patch in patches if patch.role == "pad"]
    for name in filter(None, dict.fromkeys([*soldered, *(patch.owner for patch in patches)])):
        own = [patch.box for patch in patches if patch.owner == name]
        whole = extent(own)
        # One that lies on both sides of the signal is labelled at one of them.
        anchor = min(own, key=lambda box: box.top) if name.startswith(("LS", "J")) else whole
        half_x, half_y = (len(name) * _CHARACTER / 2 + _ROOM) * text_m, (0.5 + _ROOM) * text_m
        x, y = (
            grid.ravel()
            for grid in np.meshgrid(anchor.x + _STEPS * text_m, anchor.y + _STEPS * text_m)
        )
        left, top, right, bottom = np.array(taken).T[:, :, None]
        near = (left < x.max() + half_x) & (right > x.min() - half_x)
        left, top, right, bottom = (edge[near[:, 0]] for edge in (left, top, right, bottom))
        hits = (
            (x + half_x > left) & (x - half_x < right) & (y + half_y > top) & (y - half_y < bottom)
        )
        off = abs(x - outline.x) + half_x > outline.width / 2
        off |= abs(y - outline.y) + half_y > outline.height / 2
        # The gap to the part, and a little for not being level with its middle.
        gap_x = np.maximum(abs(x - anchor.x) - half_x - anchor.width / 2, 0)
        gap_y = np.maximum(abs(y - anchor.y) - half_y - anchor.height / 2, 0)
        cost = np.hypot(gap_x, gap_y) + 0.5 * np.minimum(abs(x - anchor.x), abs(y - anchor.y))
        best = (cost + outline.width * (hits.any(axis=0) | off)).argmin()
        labels[name] = Box.around(float(x[best]), float(y[best]), 2 * half_x, 2 * half_y)
        taken.append(labels[name])
    return labels
