"""Noise data as rows of five numbers in Touchstone's order, which need no header.

If there is a header, it is never ignored: one that is not understood is refused.
"""

import re

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.assemble import (
    NOISE_COLUMN_ORDER,
    out_of_order,
)
from lna_tradeoff.formats.tables.noise_parameters import MOST_RN
from lna_tradeoff.formats.tables.titles import (
    not_understood,
    split_header,
    title_of,
    titles_of,
)
from lna_tradeoff.formats.touchstone.numbers import as_table, respell
from lna_tradeoff.formats.touchstone.outline import Outline, outline

HEADINGS = ["freq", "NFmin dB", "Γopt mag", "Γopt deg", "Rn"]
_TOUCHSTONE_PLACES = {"freq": 0, "nf_min": 1, "f_min": 1, "nf": 1, "gamma_opt": 2, "rn": 3}
_ROW = re.compile(r"[-+]?[.,]?\d[^\s,;]*[\s,;]+[-+.\d]")
_PROSE = re.compile(r"(?i)\b(?:parameters?|data|typical|table|of|for|from|vs|versus)\b|=")
_GAIN = re.compile(r"(?i)g_?a(?:s+|ssoc)?\b|gain|assoc")
_ADD_A_HEADER = (
    "Is a column missing? For other columns, add a header row that names them, such as: "
    "Freq (GHz), NFmin (dB)."
)
_NAME_VECTORS = "If it is from ngspice's wrdata, `set wr_vecnames` first, to give it a header."


def bare_rows(text: str, name: str) -> Outline:
    """Return rows of five numbers in Touchstone's order, under nothing but a title."""
    parts = outline(text, name)
    while parts.lines and not _ROW.match(parts.lines[0]):
        above, number = parts.lines.pop(0), parts.numbers.pop(0)
        if _is_header(above):
            raise FileError(name, _unknown_header(above), number)
    if not parts.lines:
        raise FileError(name, "it has neither a noise table's header nor rows of five numbers.")
    respell(parts)
    for index, line in enumerate(parts.lines):
        if (count := len(words := line.split())) != len(HEADINGS):
            problem = f"expected 5 numbers (frequency, NFmin, |Γopt|, angle, Rn), found {count}."
            is_wrdata = count > len(HEADINGS) and (words[2] == words[-1] or words[0] in words[1:])
            raise parts.error(index, f"{problem} {_NAME_VECTORS if is_wrdata else _ADD_A_HEADER}")
    _, _, magnitude, angle_deg, rn = as_table(parts, 5)[1].T
    # With Γopt in the last two columns, its magnitude stands for the angle, and its angle for Rn.
    gamma_opt_last = ((angle_deg > 0) & (angle_deg < 1)).all() and (np.abs(rn) > MOST_RN).any()
    if out_of_order(magnitude) or gamma_opt_last:
        sign = "every angle is under 1°" if gamma_opt_last else "|Γopt| is above 1"
        raise parts.error(
            0, f"{sign}. {NOISE_COLUMN_ORDER} For any other, add a header row that names them."
        )
    return parts


def _cells_of(line: str) -> list[str]:
    line = re.sub(r"\([^()]*=[^()]*\)", "", line)  # a remark, such as (Vds = 2 V)
    cells = [cell.strip(' "') for cell in re.split(r"[,;\t|]", line) if cell.strip(' "')]
    return cells if len(cells) > 1 else split_header(line)


def _is_header(line: str) -> bool:
    """Whether a line of text above the numbers heads their columns, and is not just a title."""
    cells = _cells_of(line)
    titles = titles_of(cells)
    if (
        len(cells) < 2
        or _PROSE.search(" ".join(cells))
        or any(re.match(r"[-+.]?\d", x) for x in cells)
    ):
        return False
    return len(cells) >= 4 or any(title.name or title.only_qualifies for title in titles)


def _unknown_header(line: str) -> str:
    cells = _cells_of(line)
    titles = titles_of(cells)
    lacks = "NFmin or NF" if any(title.name == "freq" for title in titles) else "the frequency"
    hint = not_understood(cells)
    return (
        f"the header has no column for {lacks}.{hint} A full header is: Freq (GHz), NFmin (dB), "
        "Gopt mag, Gopt deg, Rn (ohm). If the line is only a title, start it with '!'."
    )


def with_header_uncommented(text: str) -> str:
    """Uncomment a header that is in a comment, if it contradicts Touchstone's order of columns."""
    comment = None
    for line in re.finditer(r"(?m)^[ \t]*(!+)?(.*)", text):
        if not line[1] and _ROW.match(line[2]):
            break
        if line[1] and _is_header(line[2]) and title_of(_cells_of(line[2])[0]).name == "freq":
            comment = line
    if not comment or _in_touchstone_order(_cells_of(comment[2])):
        return text
    return text[: comment.start()] + comment[2] + text[comment.end() :]


def _in_touchstone_order(cells: list[str]) -> bool:
    """Whether no heading names another quantity, or form of Γopt, than Touchstone has there."""
    titles = titles_of(cells)
    if any("rad" in title.unit or title.part in ("real", "imag") for title in titles):
        return False
    names = [title.name for title in titles if title.name not in ("", "z0")]
    places = [_TOUCHSTONE_PLACES.get(name, -1) for name in names]
    return min(places) >= 0 and places == sorted(places) and not _GAIN.match(cells[-1])
