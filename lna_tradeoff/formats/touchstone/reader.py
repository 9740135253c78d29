"""Read a Touchstone file: one tidy-and-validate pass, then scikit-rf.

scikit-rf only ever sees a clean version 2 text with no comments. It is never given a path, which
`skrf.Network` would try to unpickle.
"""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from skrf.io.touchstone import Touchstone

from lna_tradeoff.formats.assemble import (
    DataRows,
    Reading,
    assemble,
    noise_block,
    paired,
    polar_doubts,
    refuse_negative,
)
from lna_tradeoff.formats.touchstone.convert import gamma_to_50_ohm, to_50_ohm_s
from lna_tradeoff.formats.touchstone.estimate_marks import with_marks
from lna_tradeoff.formats.touchstone.header import Header, Options, make_header
from lna_tradeoff.formats.touchstone.numbers import blaming_garbled, respell
from lna_tradeoff.formats.touchstone.outline import outline
from lna_tradeoff.formats.touchstone.ports import with_port_comments
from lna_tradeoff.formats.touchstone.rows import TextRows, split_rows
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray, quiet
from lna_tradeoff.twoport.data import DeviceData, Origin, no_noise

_PART_NUMBER = re.compile(r"Part Number:?[ \t]+(\w(?:[\w#./-]*\w)?)")
#: Only the whole comment lines within this much of the start are kept.
_HEADER_CHARACTERS = 2000
_NOISE_WORDS = re.compile(r"(?i)\b(?:n?f_?min|(?:gamma|g|γ)[_ ]?opt)")


@quiet
def read_touchstone(text: str, name: str, reading: Reading) -> DeviceData:
    """Return the two-port of a decoded file. Raises `FileError`, naming the line."""
    parts = outline(text, name)
    header = make_header(parts.options or Options(), parts.keywords, name)
    header = with_port_comments(header, text, parts)
    respell(parts)
    with blaming_garbled(parts):
        network, noise = split_rows(parts, header)
    if reading.require_noise and not noise.text:
        raise no_noise(name, _noise_in_comment(text))
    with blaming_garbled(parts):
        parsed = _parse(header, network, noise)

    notes, options = parts.notes, header.options
    if header.version_2 and header.row_length == 9 and "two-port data order" not in parts.keywords:
        notes.append("no [Two-Port Data Order], so S21 is taken to come before S12 (21_12).")
    s = s_rows_of(name, network.lines, parsed.s.real, parsed.s.imag, header)
    table = np.empty((0, 5)) if parsed.noise is None else parsed.noise.reshape(-1, 5)
    normalised = not (header.version_2 or reading.rn_ohms)
    noise_rows, doubts = noise_rows_of(
        noise.lines, table, replace(options, format="ma"), normalised
    )
    origin = Origin(
        header.version,
        options.parameter.upper(),
        header.reference_ohm,
        normalised,
        tuple(notes),
        doubts,
        "Touchstone",
        part_number=stated[1] if (stated := _PART_NUMBER.search(text, 0, 1000)) else "",
        comments="\n".join(re.findall("!(.*)\n", text[:_HEADER_CHARACTERS])),
    )
    s_rows = DataRows(network.lines, parsed.f * options.hz_per_unit, s)
    return with_marks(assemble(name, s_rows, noise_rows, origin), text)


def s_rows_of(
    name: str, lines: Sequence[int], first: FloatArray, second: FloatArray, header: Header
) -> ComplexArray:
    """Return S in 50 Ω, from matrices of the first and the second numbers of each pair."""
    options = header.options
    if options.format == "ma":
        refuse_negative(name, lines, first, "Should the option line say DB or RI?")
    values = paired(first, second, options.format)
    return to_50_ohm_s(values, options.parameter, header.reference_ohm, not header.version_2)


def noise_rows_of(
    lines: Sequence[int], table: FloatArray, options: Options, normalised: bool
) -> tuple[DataRows, tuple[str, ...]]:
    """Return rows of frequency, NFmin in dB, a pair for Γopt, and Rn; and any doubt about them.

    Γopt is referred to the option line's R, even where [Reference] differs.
    """
    freq, nf_min_db, first, second, rn = table.T
    resistance = options.resistance_ohm[0]
    gamma_opt = gamma_to_50_ohm(paired(first, second, options.format), resistance)
    rn = rn * ((resistance if normalised else 1) / Z0_OHM)
    block = noise_block(lines, freq * options.hz_per_unit, nf_min_db, gamma_opt, rn)
    return block, polar_doubts(first, second) if options.format == "ma" else ()


def _parse(header: Header, network: TextRows, noise: TextRows) -> Any:
    """Have scikit-rf read the rows. Every pair is called S and RI, so that it converts nothing."""
    # A half matrix is symmetric, and scikit-rf fills in its other half only in the 12_21 order.
    order = header.order if header.matrix_format == "full" else "12_21"
    lines = [
        "[Version] 2.0",
        "# Hz S RI R 50",
        f"[Two-Port Data Order] {order}",
        f"[Matrix Format] {header.matrix_format}",
        *network.text,
        "[Noise Data]",
        " ".join(noise.text),  # as one row, which takes scikit-rf half the time
    ]
    stream = io.StringIO("\n".join(lines))
    stream.name = "tidied.s2p"
    return Touchstone(stream)


def _noise_in_comment(text: str) -> str:
    if match := _NOISE_WORDS.search(text):
        line = text.count("\n", 0, match.start()) + 1
        return f"The comment on line {line} seems to hold them: retype it as such a row."
    return ""
