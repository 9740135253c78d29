"""MDIF: a device for each set of VAR values, with its ACDATA and NDATA blocks.

The file is cut into devices in one quick pass, so that workers can parse them side by side. A
block's rows are then read as Touchstone's are.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.assemble import (
    NO_ROWS,
    Block,
    Reading,
    assemble,
    no_noise,
)
from lna_tradeoff.formats.generic_mdif import read_generic
from lna_tradeoff.formats.touchstone.header import Options, make_header, not_two_port, parse_options
from lna_tradeoff.formats.touchstone.numbers import as_table
from lna_tradeoff.formats.touchstone.outline import Outline
from lna_tradeoff.formats.touchstone.reader import noise_rows_of, s_rows_of
from lna_tradeoff.limits import MAX_MDIF_DEVICES, MAX_MDIF_LABEL
from lna_tradeoff.text import excerpt
from lna_tradeoff.twoport.arrays import FloatArray, quiet
from lna_tradeoff.twoport.data import DeviceData, Origin

# It starts with a newline, and not with ^, since that is ten times as quick to search for.
_STATEMENT = re.compile(r"\n[ \t]*(VAR|BEGIN|END)\b([^\n!]*)", re.I)
_VARIABLE = re.compile(r"([^=(]+)(?:\([^)]*\))?\s*=(.*)")
_WRAPPED_OPTIONS = re.compile(r"(?i)#\s*(?:AC\b)?\s*\(?(.*?)(?:\bFC\b([^)]*))?\)?[\s,;]*$")
_AFTER_OPTIONS = re.compile(r"(?i)(?:\)|\bFC(?:[\s,;]+[-+.\d][-+.,\de]*){2}\s)[\s,;]*([^\s,;)].*)")
_S_COLUMNS = [f"n{ports}{part}" for ports in ("11", "12", "21", "22") for part in "xy"]
_NOISE_COLUMNS = ["nfmin", "n11x", "n11y", "rn"]


class Piece(NamedTuple):
    """The text inside a block, which starts on the line of its BEGIN."""

    kind: str
    text: str
    line: int


def split_mdif(text: str, name: str) -> dict[str, list[Piece]]:
    """Return each device's blocks, by a label such as Vc=2.0V+Ic=5.0mA."""
    text = "\n" + text
    devices: dict[str, list[Piece]] = {}
    values: dict[str, str] = {}
    line = counted_to = 0
    begun: tuple[str, int, int] | None = None
    for match in _STATEMENT.finditer(text):
        line += text.count("\n", counted_to, match.end())
        word, rest, between = (
            match[1].upper(),
            match[2].strip(" \t,;"),
            text[counted_to : match.start()] if not begun else "",
        )
        if stray := re.search(r"\n[ \t]*[-+.\d]", between):
            at = line - between.count("\n", stray.start())
            raise FileError(name, "these numbers stand outside any BEGIN and END.", at)
        counted_to = match.end()
        if bool(begun) != (word == "END"):
            problem = f"BEGIN on line {begun[2]} has no END." if begun else "this END has no BEGIN."
            raise FileError(name, problem, line)
        if begun:
            label = "+".join(values.values())
            if len(label) > MAX_MDIF_LABEL:
                problem = f"this block's VARs pass the limit of {MAX_MDIF_LABEL:,} characters."
                raise FileError(name, problem, begun[2])
            if label not in devices and len(devices) == MAX_MDIF_DEVICES:
                raise FileError(
                    name, f"it has more than the limit of {MAX_MDIF_DEVICES:,} devices."
                )
            devices.setdefault(label, []).append(
                Piece(begun[0], text[begun[1] : match.start()], begun[2])
            )
            begun = None
        elif word == "BEGIN":
            begun = rest.upper(), match.end(), line
        elif variable := _VARIABLE.fullmatch(rest):
            key, value = (_plain(part) for part in variable.groups())
            values[key.lower()] = f"{key}={value}"
        else:
            raise FileError(name, "write a variable as in: VAR Ic = 5 mA", line)
    if begun:
        raise FileError(name, "this BEGIN has no END. Is the file cut short?", begun[2])
    return devices


@quiet
def read_mdif(pieces: Sequence[Piece], name: str, reading: Reading) -> DeviceData:
    """Return one device from its blocks. Blocks of other kinds are passed over."""
    blocks: dict[str, Piece] = {}
    if not any(piece.kind in ("ACDATA", "NDATA") for piece in pieces):
        return read_generic([(piece.text, piece.line) for piece in pieces], name, reading)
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
    return assemble(name, Block(lines, table[:, 0] * options.hz_per_unit, s), noise_rows, origin)


def _plain(text: str) -> str:
    """A word that a shell and a CSV take as it is."""
    text = re.sub(r"(?<=\d),(?=\d)", ".", re.sub(r"[\s\"']", "", text)).strip(",;")
    return re.sub(r"[^\w.+-]", "_", text)


def _outline(piece: Piece, name: str) -> tuple[Outline, list[str]]:
    """A block's option line and data lines, and the titles on its % lines."""
    parts, titles = Outline(name), []
    for number, whole in enumerate(piece.text.split("\n"), piece.line):
        line = whole.partition("!")[0].strip().rstrip(" \t,;")
        if not line or line[:3].upper() == "REM":
            continue
        if line[0] == "%":
            titles += re.sub(r"\(\w+\)|[%,;]", " ", line).lower().split()
        elif line[0] == "#":
            options = _options(line, name, number)
            if parts.options not in (None, options):
                raise FileError(name, "the block has a second, different option line.", number)
            parts.options = options
        else:
            parts.lines.append(line)
            parts.numbers.append(number)
    return parts, titles


def _options(line: str, name: str, number: int) -> Options:
    if more := _AFTER_OPTIONS.search(line):
        problem = f"{excerpt(more[1])} follows the option line. Start a comment with '!'."
        raise FileError(name, problem, number)
    match = _WRAPPED_OPTIONS.match(line)
    fields, conversion = match.groups() if match else (line, None)
    if conversion is not None and not re.fullmatch(
        r"[\s,;]*1([.,]0*)?[\s,;]+0([.,]0*)?[\s,;]*", conversion
    ):
        problem = (
            f"FC {conversion.strip()} converts the frequency, and only FC 1 0 is an amplifier."
        )
        raise FileError(name, problem, number)
    return parse_options(fields, name, number)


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
