"""Generic MDIF, as ADS exports a dataset: blocks of named columns, each with its type.

Without an option line its frequencies are in hertz, and its complex values are real and imaginary.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.assemble import NO_ROWS, DataRows, Reading, assemble, paired
from lna_tradeoff.formats.mdif_blocks import Piece, block_options
from lna_tradeoff.formats.touchstone.header import Options, make_header, not_two_port
from lna_tradeoff.formats.touchstone.numbers import as_table
from lna_tradeoff.formats.touchstone.outline import Outline
from lna_tradeoff.formats.touchstone.reader import noise_rows_of, s_rows_of
from lna_tradeoff.text import excerpt
from lna_tradeoff.twoport.arrays import FloatArray, quiet
from lna_tradeoff.twoport.data import DeviceData, Origin, no_noise

#: A column's title: any path that a simulator put before it, its name, any indices, and its type.
_TITLE = re.compile(
    r"(?:\w+\.)*(\w+)(\[[\d, ]+\]|\(\d+ ?, ?\d+\)|\(\d+\)(?=\s*\())?(?:\s*\((\w+)\))?"
)
#: How many numbers a column of each type has in a row. A type is named, or given by its code.
_WIDTHS = {"int": 1, "integer": 1, "0": 1, "real": 1, "1": 1, "complex": 2, "3": 2}
_S = ("s[1,1]", "s[1,2]", "s[2,1]", "s[2,2]")
_NOISE = ("nfmin", "sopt", "rn")
_NO_OPTION_LINE = Options(unit="hz", format="ri")


class _Table:
    """A block's option line, and its columns by their names in lower case."""

    def __init__(self, piece: Piece, name: str) -> None:
        self.line, self._parts, heading = piece.line, Outline(name), ""
        self._piece = piece
        for number, whole in enumerate(piece.text.split("\n"), piece.line):
            if (line := whole.partition("!")[0].strip()).startswith("%"):
                heading += f" {line[1:]}"
            elif line and line[0] != "#" and line[:3].upper() != "REM":
                self._parts.lines.append(line)
                self._parts.numbers.append(number)
        self._titles = _TITLE.findall(heading)
        self.names = [_column_name(word.lower(), indices) for word, indices, _ in self._titles]

    def options(self, defaults: Options) -> Options:
        """Return the block's option line, with `defaults` for what that leaves out."""
        options = block_options(self._piece, self._parts.name, defaults)
        if options.parameter != "s":
            problem = f"its option line says {options.parameter.upper()}, but its columns are S."
            raise FileError(self._parts.name, problem, self.line)
        return options

    def read(self, *wanted: str) -> tuple[list[int], dict[str, FloatArray]]:
        """Return the rows' lines, and the one or two numbers of every column in each row."""
        missing = [title for title in ("freq", *wanted) if self.names.count(title) != 1]
        if missing:
            raise self._error(f"must name each of freq {' '.join(wanted)} once; see {missing[0]}.")
        widths = [self._width(word, kind.lower()) for word, _, kind in self._titles]
        if not self._parts.lines:
            raise self._error("has no rows.")
        lines, table = as_table(self._parts, sum(widths), wrapped=True)
        columns = np.split(table, np.cumsum(widths)[:-1], axis=1)
        return lines, dict(zip(self.names, columns, strict=True))

    def _width(self, title: str, kind: str) -> int:
        if not kind and title.lower() == "f":  # as in ACDATA's own form
            return 1
        if not kind:
            raise self._error(f"names {title} without (real) or (complex).")
        if kind not in _WIDTHS:
            raise self._error(
                f"gives {title} the type {excerpt(kind)}. Only integer (0), real (1) and complex "
                "(3) columns are read."
            )
        if title.lower() in ("s", "sopt") and _WIDTHS[kind] == 1:
            raise FileError(self._parts.name, f"{title} must be a (complex) column.", self.line)
        return _WIDTHS[kind]

    def _error(self, problem: str) -> FileError:
        return FileError(self._parts.name, f"this block {problem}", self.line)


def _column_name(word: str, indices: str) -> str:
    if word in ("f", "frequency"):
        return "freq"
    return f"{word}[{indices[1:-1].replace(' ', '')}]" if indices else word


@quiet
def read_generic(pieces: Sequence[Piece], name: str, reading: Reading) -> DeviceData:
    """Return one device from its blocks. Its noise may have a block of its own."""
    tables = [_Table(piece, name) for piece in pieces]
    network, noise = (_having(tables, titles, name) for titles in (_S, ("nfmin", "sopt")))
    if not network:
        raise FileError(name, "no block has ACDATA, or a column S[1,1].", pieces[0].line)
    if any(re.fullmatch(r"s\[\d+,\d+\]", title) and title not in _S for title in network.names):
        raise not_two_port(name, "its % line names a third port", network.line)
    if reading.require_noise and not noise:
        raise no_noise(name)
    lines, columns = network.read(*_S)
    options = _with_port_z(network.options(_NO_OPTION_LINE), columns, name, network.line)
    first, second = (np.column_stack([columns[title][:, at] for title in _S]) for at in (0, 1))
    header = make_header(options, {}, name)
    s = s_rows_of(name, lines, first.reshape(-1, 2, 2), second.reshape(-1, 2, 2), header)
    rows = NO_ROWS
    doubts: tuple[str, ...] = ()
    if noise:
        noise_lines, own = noise.read(*_NOISE)
        table = np.hstack([own["freq"][:, :1], own["nfmin"][:, :1], own["sopt"], own["rn"][:, :1]])
        own_options = noise.options(replace(_NO_OPTION_LINE, resistance_ohm=options.resistance_ohm))
        rows, doubts = noise_rows_of(noise_lines, table, own_options, normalised=False)
    origin = Origin(reference_ohm=options.resistance_ohm, warnings=doubts, form="MDIF")
    freq_hz = columns["freq"][:, 0] * options.hz_per_unit
    return assemble(name, DataRows(lines, freq_hz, s), rows, origin)


def _having(tables: Sequence[_Table], titles: Sequence[str], name: str) -> _Table | None:
    found = [table for table in tables if set(titles) & set(table.names)]
    if len(found) > 1:
        raise FileError(name, f"a second block with {titles[0]} has the same VARs.", found[1].line)
    return found[0] if found else None


def _with_port_z(options: Options, columns: dict[str, FloatArray], name: str, line: int) -> Options:
    """Return the options with the reference that any PortZ columns give."""
    given = [
        paired(column[:, 0], column[:, 1], options.format) if column.shape[1] == 2 else column[:, 0]
        for title, column in columns.items()
        if title.startswith("portz")
    ]
    if not given:
        return options
    ohms = np.unique(given)
    if ohms.size > 1 or ohms[0].imag or not 0 < ohms[0].real < np.inf:
        problem = "PortZ must be one resistance, at both ports and in every row."
        raise FileError(name, f"{problem} Simulate it in 50 Ω.", line)
    ohm = float(ohms[0].real)
    if options.gives_resistance and options.resistance_ohm != (ohm, ohm):
        problem = f"PortZ is {ohm:g} Ω, but the option line says {options.resistance_ohm[0]:g} Ω."
        raise FileError(name, problem, line)
    return replace(options, resistance_ohm=(ohm, ohm))
