"""Generic MDIF, as ADS exports a dataset: named columns, in hertz and ohms, real and imaginary."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.assemble import NO_ROWS, Block, Reading, assemble, no_noise
from lna_tradeoff.formats.touchstone.header import make_header, not_two_port, parse_options
from lna_tradeoff.formats.touchstone.numbers import as_table
from lna_tradeoff.formats.touchstone.outline import Outline
from lna_tradeoff.formats.touchstone.reader import noise_rows_of, s_rows_of
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, quiet
from lna_tradeoff.twoport.data import DeviceData, Origin

#: A simulator may put its path before a name, and indices after it.
_TITLE = re.compile(
    r"(?:\w+\.)*(\w+)(?:[\[(]([\d, ]+)[\])])?\s*\((real|complex|int(?:eger)?)\)", re.I
)
_S = ("s[1,1]", "s[1,2]", "s[2,1]", "s[2,2]")
_NOISE = ("nfmin", "sopt", "rn")


class _Table:
    """A block's columns, by their names in lower case."""

    def __init__(self, text: str, first_line: int, name: str) -> None:
        self.line, self._parts, heading = first_line, Outline(name), ""
        for number, whole in enumerate(text.split("\n"), first_line):
            if (line := whole.partition("!")[0].strip()).startswith("%"):
                heading += f" {line[1:]}"
            elif line and line[0] != "#" and line[:3].upper() != "REM":
                self._parts.lines.append(line)
                self._parts.numbers.append(number)
        self._unread = _TITLE.sub("", heading).split()
        self._widths = [
            (word.lower() + f"[{at.replace(' ', '')}]" * bool(at), 1 + (kind.lower() == "complex"))
            for word, at, kind in _TITLE.findall(heading)
        ]
        self.names = [title for title, _ in self._widths]

    def read(self, *wanted: str) -> tuple[list[int], dict[str, ComplexArray]]:
        """Return the rows' lines and every column, having refused a block that lacks some."""
        name, missing = self._parts.name, [x for x in ("freq", *wanted) if self.names.count(x) != 1]
        if self._unread or missing or not self._parts.lines:
            problem = "has no rows."
            if self._unread:
                problem = f"names {self._unread[0]} without (real) or (complex)."
            elif missing:
                problem = f"must name each of freq {' '.join(wanted)} once; see {missing[0]}."
            raise FileError(name, f"this block {problem}", self.line)
        lines, table = as_table(self._parts, sum(width for _, width in self._widths), wrapped=True)
        columns, at = {}, 0
        for title, width in self._widths:
            if title in (*_S, "sopt") and width == 1:
                raise FileError(name, f"{title} must be a (complex) column.", self.line)
            columns[title] = table[:, at] + 1j * (table[:, at + 1] if width == 2 else 0)
            at += width
        return lines, columns


@quiet
def read_generic(blocks: Sequence[tuple[str, int]], name: str, reading: Reading) -> DeviceData:
    """Return one device from its blocks, each with its line. Its noise may have a block apart."""
    tables = [_Table(text, line, name) for text, line in blocks]
    network, noise = (_having(tables, titles, name) for titles in (_S, ("nfmin", "sopt")))
    if not network:
        raise FileError(name, "no block has ACDATA, or a column S[1,1].", blocks[0][1])
    if any(re.fullmatch(r"s\[\d+,\d+\]", title) and title not in _S for title in network.names):
        raise not_two_port(name, "its % line names a third port", network.line)
    if reading.require_noise and not noise:
        raise no_noise(name)
    lines, columns = network.read(*_S)
    ohms = np.unique([Z0_OHM] if not (given := _references(columns)) else given)
    if ohms.size > 1 or ohms[0].imag or not 0 < ohms[0].real < np.inf:
        problem = "PortZ must be one resistance, at both ports and in every row."
        raise FileError(name, f"{problem} Simulate it in 50 Ω.", network.line)
    options = parse_options(f"Hz S RI R {float(ohms[0].real)!r}", name, network.line)
    s = np.column_stack([columns[title] for title in _S]).reshape(-1, 2, 2)
    s = s_rows_of(name, lines, s.real, s.imag, make_header(options, {}, name))
    rows = NO_ROWS
    if noise:
        noise_lines, own = noise.read(*_NOISE)
        polar = np.abs(own["sopt"]), np.angle(own["sopt"], deg=True)
        table = np.column_stack([own["freq"].real, own["nfmin"].real, *polar, own["rn"].real])
        rows, _ = noise_rows_of(noise_lines, table, replace(options, format="ma"), False)
    origin = Origin(reference_ohm=options.resistance_ohm, form="MDIF")
    return assemble(name, Block(lines, columns["freq"].real, s), rows, origin)


def _having(tables: Sequence[_Table], titles: Sequence[str], name: str) -> _Table | None:
    found = [table for table in tables if set(titles) & set(table.names)]
    if len(found) > 1:
        raise FileError(name, f"a second block with {titles[0]} has the same VARs.", found[1].line)
    return found[0] if found else None


def _references(columns: dict[str, ComplexArray]) -> list[ComplexArray]:
    return [column for title, column in columns.items() if title.startswith("portz")]
