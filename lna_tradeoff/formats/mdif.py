"""MDIF: a device for each set of VAR values, with its ACDATA and NDATA blocks.

A block's rows are read as Touchstone's are.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.assemble import NO_ROWS, DataRows, Reading, assemble
from lna_tradeoff.formats.generic_mdif import read_generic
from lna_tradeoff.formats.mdif_blocks import Piece, option_line
from lna_tradeoff.formats.touchstone.header import make_header, not_two_port
from lna_tradeoff.formats.touchstone.numbers import as_table
from lna_tradeoff.formats.touchstone.outline import Outline
from lna_tradeoff.formats.touchstone.reader import noise_rows_of, s_rows_of
from lna_tradeoff.twoport.arrays import FloatArray, quiet
from lna_tradeoff.twoport.data import DeviceData, Origin, no_noise

_S_COLUMNS = [f"n{ports}{part}" for ports in ("11", "12", "21", "22") for part in "xy"]
_NOISE_COLUMNS = ["nfmin", "n11x", "n11y", "rn"]
#: ACDATA and NDATA blocks too may name their columns as generic MDIF does.
_GENERIC_TITLE = re.compile(r"(?i)%[^\n]*\b(?:S[\[(]1, ?1[\])]|Sopt)")


@quiet
def read_mdif(pieces: Sequence[Piece], name: str, reading: Reading) -> DeviceData:
    """Return one device from its blocks. Blocks of other kinds are passed over."""
    blocks: dict[str, Piece] = {}
    classic = (piece for piece in pieces if piece.kind in ("ACDATA", "NDATA"))
    if all(_GENERIC_TITLE.search(piece.text, 0, 1000) for piece in classic):
        return read_generic(pieces, name, reading)
    for piece in (piece for piece in pieces if piece.kind in ("ACDATA", "NDATA")):
        if blocks.setdefault(piece.kind, piece) is not piece:
            raise FileError(
                name, f"a second {piece.kind} block has the same VAR values.", piece.line
            )
    if "ACDATA" not in blocks:
        raise FileError(name, "it has no ACDATA block, so no S-parameters.", pieces[0].line)
    network, titles = _outline(blocks["ACDATA"], name)
    noise, noise_titles = _outline(blocks.get("NDATA", Piece("NDATA", "", 0)), name)
    if reading.require_noise and not noise.lines:
        raise no_noise(name)
    if network.options is None or not network.lines:
        lack = "rows" if network.options else "option line, such as '# AC ( GHZ S MA R 50 FC 1 0 )'"
        raise FileError(name, f"the ACDATA block has no {lack}.", blocks["ACDATA"].line)

    options, notes = network.options, []
    lines, table = _columns(network, titles, _S_COLUMNS)
    first, second = (table[:, at::2].reshape(-1, 2, 2) for at in (1, 2))
    s = s_rows_of(name, lines, first, second, make_header(options, {}, name))
    if options.parameter != "s" and options.resistance_ohm != (1, 1):
        notes.append(f"its {options.parameter.upper()}-parameters are taken as normalised to R.")
    noise_rows = NO_ROWS
    doubts: tuple[str, ...] = ()
    if noise.lines:
        if noise.options is None:
            notes.append("NDATA has no option line, so it takes ACDATA's unit and R, with MA.")
        own = noise.options or replace(options, format="ma")
        noise_rows, doubts = noise_rows_of(
            *_columns(noise, noise_titles, _NOISE_COLUMNS), own, not reading.rn_ohms
        )
    origin = Origin(
        "",
        options.parameter.upper(),
        options.resistance_ohm,
        not reading.rn_ohms,
        tuple(notes),
        doubts,
        "MDIF",
    )
    return assemble(name, DataRows(lines, table[:, 0] * options.hz_per_unit, s), noise_rows, origin)


def _outline(piece: Piece, name: str) -> tuple[Outline, list[str]]:
    """A block's option line and data lines, and the titles on its % lines."""
    parts, titles = Outline(name), []
    for number, whole in enumerate(piece.text.split("\n"), piece.line):
        line = whole.partition("!")[0].strip().rstrip(" \t,;")
        if not line or line[:3].upper() == "REM":
            continue
        if line[0] == "%":
            line = re.sub(r"(?i)\bS[\[(](\d), ?(\d)[\])]", r"n\1\2x n\1\2y", line)
            titles += re.sub(r"\(\w+\)|[%,;]", " ", line).lower().split()
        elif line[0] == "#":
            options = option_line(line, name, number)
            if parts.options not in (None, options):
                raise FileError(name, "the block has a second, different option line.", number)
            parts.options = options
        else:
            parts.lines.append(line)
            parts.numbers.append(number)
    return parts, titles


def _columns(parts: Outline, titles: list[str], wanted: list[str]) -> tuple[list[int], FloatArray]:
    """The rows' lines, and their frequency and `wanted` columns, wherever the % line puts them."""
    titles = ["f" if title in ("freq", "frequency") else title for title in titles]
    if any(re.fullmatch(r"n(\d[3-9]|[3-9]\d)[xy]", title) for title in titles):
        raise not_two_port(parts.name, "its % line names a third port", parts.numbers[0])
    if faulty := [title for title in ("f", *wanted) if titles.count(title) != 1]:
        problem = (
            f"the block's % line must name each of F {' '.join(wanted)} once; see {faulty[0]}."
        )
        raise parts.error(0, problem)
    lines, table = as_table(parts, len(titles), wrapped=True)
    return lines, table[:, [titles.index(title) for title in ("f", *wanted)]]
