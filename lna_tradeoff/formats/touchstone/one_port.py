"""Read a one-port Touchstone file, such as an antenna's."""

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.assemble import DataRows, in_order, paired, refuse_negative
from lna_tradeoff.formats.touchstone.convert import gamma_to_50_ohm
from lna_tradeoff.formats.touchstone.header import Options, make_header
from lna_tradeoff.formats.touchstone.numbers import as_table, respell
from lna_tradeoff.formats.touchstone.outline import outline
from lna_tradeoff.formats.touchstone.ports import with_port_comments
from lna_tradeoff.formats.touchstone.rows import compare_count
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, quiet

_ROW = 3


@quiet
def read_one_port(text: str, name: str) -> tuple[FloatArray, ComplexArray]:
    """Return the frequencies of a decoded file, and Γ in 50 Ω. Raises `FileError`."""
    parts = outline(text, name)
    ports = parts.keywords.pop("number of ports", None)
    header = make_header(parts.options or Options(), parts.keywords, name)
    header = with_port_comments(header, text, parts, ports=1)
    options, reference_ohm = header.options, header.reference_ohm[0]
    respell(parts)
    if not parts.lines:
        raise FileError(name, "no data rows: the file has only comments or a header.")
    too_wide = (ports and ports.value != "1") or len(parts.lines[0].split()) > _ROW
    if too_wide or options.parameter not in "szy":
        raise FileError(
            name, "not a one-port, which has a frequency and one pair of numbers a row."
        )
    if parts.options is None:
        raise FileError(
            name, "it has no option line, such as '# MHz S MA R 50', to give its units."
        )
    lines, table = as_table(parts, _ROW)
    compare_count(parts, "number of frequencies", len(lines))
    if options.format == "ma":
        refuse_negative(name, lines, table[:, 1], "Should the option line say DB or RI?")
    value = paired(table[:, 1], table[:, 2], options.format)
    if options.parameter != "s":
        # Version 1 gives Z and Y normalised, and version 2 in ohms and siemens.
        z = (value if options.parameter == "z" else 1 / value) / (
            reference_ohm if header.version_2 else 1
        )
        value = np.asarray((z - 1) / (z + 1), dtype=complex)
    gamma = gamma_to_50_ohm(value, reference_ohm)
    freq_hz, rows = in_order(
        name, DataRows(lines, table[:, 0] * options.hz_per_unit, gamma[:, None])
    )
    return freq_hz, np.ascontiguousarray(rows[:, 0])
