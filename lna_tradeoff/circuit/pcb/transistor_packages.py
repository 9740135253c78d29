"""The land patterns of the transistor packages that `--footprint` knows by name.

docs/references.md gives their sources. Each is seen from above, with y downward.
"""

from collections.abc import Sequence

from lna_tradeoff.circuit.linked import Link
from lna_tradeoff.circuit.pcb.rules import Box, Footprint, Pad

_Size = tuple[float, float]
#: In mm: the width and height of the body, and the x, y, width and height of each pad from pad 1.
_PATTERNS_MM: dict[str, tuple[_Size, list[tuple[float, float, float, float]]]] = {
    "sot-343": (
        (1.35, 2.2),
        [(x * 0.95, y * 0.65, 0.65, 0.4) for x, y in ((-1, -1), (-1, 1), (1, 1), (1, -1))],
    ),
    "sot-23": (
        (1.3, 2.9),
        [(x * 0.9375, y * 0.95, 1.475, 0.6) for x, y in ((-1, -1), (-1, 1), (1, 0))],
    ),
    "sot-143": (
        (1.3, 2.9),
        [(-1, -0.75, 0.7, 1), (-1, 0.95, 0.7, 0.6), (1, 0.95, 0.7, 0.6), (1, -0.95, 0.7, 0.6)],
    ),
    "micro-x": (
        (2.6, 2.6),
        [(0, -1.35, 1, 0.65), (-1.35, 0, 0.65, 1), (0, 1.35, 1, 0.65), (1.35, 0, 0.65, 1)],
    ),
}
#: A reversed package is the mirror image of another, so its pins run clockwise.
REVERSED = {"sot-343r": "sot-343", "sot-143r": "sot-143"}
#: The pad of a SOT-343's wide lead, in mm: its distance from the package's centre, and its width.
_WIDE_PAD_MM = 0.5, 0.7


def built_in_footprint(name: str, pins: Sequence[str] | None = None) -> Footprint:
    """Return the footprint of one of `defaults.TRANSISTOR_PACKAGES`.

    A SOT-343 has a pad for its wide lead only if `pins` are given, as in the layout rules. Some
    makers number that lead 1 and others 2, but it is a common lead, so `pins` tell which it is.
    """
    pattern = REVERSED.get(name, name)
    (width_mm, height_mm), pads_mm = _PATTERNS_MM[pattern]
    if pattern == "sot-343" and pins:
        is_second = name not in REVERSED and "1" in pins[:2] and "2" not in pins[:2]
        (x, y, length, _), (offset, width) = pads_mm[is_second], _WIDE_PAD_MM
        pads_mm = pads_mm.copy()
        pads_mm[is_second] = x, offset if y > 0 else -offset, length, width
    if name in REVERSED:  # mirrored in the diagonal, as KiCad's library draws SOT-143R
        pads_mm = [(y, x, width, length) for x, y, length, width in pads_mm]
        width_mm, height_mm = height_mm, width_mm
    pads = (
        Pad(str(number), Box.around(*(mm / 1e3 for mm in pad)))
        for number, pad in enumerate(pads_mm, 1)
    )
    body = Box.around(0, 0, width_mm / 1e3, height_mm / 1e3)
    return Footprint(Link(name, name, relative=False), tuple(pads), body, is_built_in=True)
