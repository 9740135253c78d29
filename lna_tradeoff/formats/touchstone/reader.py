"""Read a Touchstone file: one tidy-and-validate pass, then scikit-rf.

scikit-rf only ever sees a clean version 2 text with no comments. It is never given a path, which
`skrf.Network` would try to unpickle.
"""

import io
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray
from skrf.io.touchstone import Touchstone

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.touchstone.convert import gamma_to_50_ohm, to_50_ohm_s
from lna_tradeoff.formats.touchstone.header import Header, Options, make_header
from lna_tradeoff.formats.touchstone.numbers import blaming_garbled, respell
from lna_tradeoff.formats.touchstone.outline import SEVERAL_SETS, outline
from lna_tradeoff.formats.touchstone.ports import with_port_comments
from lna_tradeoff.formats.touchstone.rows import Rows, split_rows
from lna_tradeoff.text import ghz, ghz_range
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray, from_polar, on_grid, quiet
from lna_tradeoff.twoport.data import NO_NOISE, DeviceData, Origin

_NOISE_WORDS = re.compile(r"(?i)\b(?:n?f_?min|(?:gamma|g|γ)[_ ]?opt)")


@quiet
def read_touchstone(text: str, name: str, rn_ohms: bool, require_noise: bool) -> DeviceData:
    """Return the two-port of a decoded file. Raises `FileError`, naming the line."""
    parts = outline(text, name)
    header = make_header(parts.options or Options(), parts.keywords, name)
    header = with_port_comments(header, text, parts)
    respell(parts)
    with blaming_garbled(parts):
        network, noise = split_rows(parts, header)
    if require_noise and not noise.text:
        raise FileError(name, _no_noise(text), reason="no noise data")
    with blaming_garbled(parts):
        parsed = _parse(header, network, noise)
    _refuse_negative_magnitudes(name, header, network)

    notes = parts.notes
    if header.version_2 and header.row_length == 9 and "two-port data order" not in parts.keywords:
        notes.append("no [Two-Port Data Order], so S21 is taken to come before S12 (21_12).")
    unit = header.options.hz_per_unit
    s_freq_hz, values = _in_order(name, network, parsed.f * unit, parsed.s)
    table = np.empty((0, 5)) if parsed.noise is None else parsed.noise.reshape(-1, 5)
    noise_freq_hz, table = _in_order(name, noise, table[:, 0] * unit, table[:, 1:])

    # Γopt is referred to the option line's R, even where [Reference] differs.
    resistance = header.options.resistance_ohm[0]
    normalised = not (header.version_2 or rn_ohms)
    parameter = header.options.parameter
    data = DeviceData(
        name,
        s_freq_hz,
        to_50_ohm_s(values, parameter, header.reference_ohm, normalised=not header.version_2),
        noise_freq_hz,
        table[:, 0],
        gamma_to_50_ohm(from_polar(table[:, 1], np.deg2rad(table[:, 2])), resistance),
        table[:, 3] * ((resistance if normalised else 1) / Z0_OHM),
        Origin(
            header.version,
            parameter.upper(),
            header.reference_ohm,
            normalised,
            tuple(notes),
            _polar_doubts(table[:, 1], table[:, 2]),
        ),
    )
    if data.has_noise and data.band_hz[0] > data.band_hz[1]:
        raise FileError(
            name,
            f"the noise data ({ghz_range(*data.noise_band_hz)}) and the S-parameters "
            f"({ghz_range(*data.s_band_hz)}) do not meet: their ranges must overlap.",
            noise.lines[0],
        )
    return data


def _parse(header: Header, network: Rows, noise: Rows) -> Any:
    """Have scikit-rf read the rows. Every matrix is called S, so that it converts nothing."""
    # A half matrix is symmetric, and scikit-rf fills in its other half only in the 12_21 order.
    order = header.order if header.matrix_format == "full" else "12_21"
    lines = [
        "[Version] 2.0",
        f"# Hz S {header.options.format} R 50",
        f"[Two-Port Data Order] {order}",
        f"[Matrix Format] {header.matrix_format}",
        *network.text,
        "[Noise Data]",
        " ".join(noise.text),  # as one row, which takes scikit-rf half the time
    ]
    stream = io.StringIO("\n".join(lines))
    stream.name = "tidied.s2p"
    return Touchstone(stream)


def _refuse_negative_magnitudes(name: str, header: Header, network: Rows) -> None:
    """Catch dB or real and imaginary data that the option line calls magnitude and angle."""
    if header.options.format != "ma":
        return
    words = " ".join(network.text).split()
    for column in range(1, header.row_length, 2):
        magnitudes = words[column :: header.row_length]
        if " -" not in " " + " ".join(magnitudes):
            continue
        for line, word in zip(network.lines, magnitudes, strict=True):
            if float(word) < 0:
                problem = f"the magnitude {word} is negative. Should the option line say DB or RI?"
                raise FileError(name, problem, line)


def _polar_doubts(magnitude: FloatArray, angle_deg: FloatArray) -> tuple[str, ...]:
    """Catch a Γopt pasted as real and imaginary parts: no angle then passes one degree."""
    if (angle_deg != 0).any() and (magnitude**2 + angle_deg**2 < 1).all():
        return (
            "Γopt looks like real and imaginary parts, as every angle is under 1°. A noise row "
            "always gives its magnitude and angle, even in an RI file.",
        )
    return ()


def _in_order(
    name: str, rows: Rows, freq_hz: FloatArray, values: FloatArray | ComplexArray
) -> tuple[FloatArray, NDArray[Any]]:
    """Drop rows that repeat the one above, and refuse any other frequency that does not rise."""
    freq_hz = on_grid(freq_hz)
    if (bad := ~(np.isfinite(freq_hz) & (freq_hz >= 0))).any():
        raise FileError(name, "the frequency is negative or not finite.", rows.lines[bad.argmax()])
    stalled = np.flatnonzero(freq_hz[1:] <= freq_hz[:-1]) + 1
    if not stalled.size:
        return freq_hz, values
    for row in stalled:
        here, before = f"{ghz(freq_hz[row])} GHz", f"{ghz(freq_hz[row - 1])} GHz"
        if freq_hz[row] == freq_hz[row - 1]:
            if np.array_equal(values[row], values[row - 1], equal_nan=True):
                continue
            problem = f"the frequency {here} is repeated with other values."
        elif freq_hz[row] == freq_hz[0]:
            problem = f"the frequencies are out of order: they restart at {here}, {SEVERAL_SETS}"
        else:
            problem = f"the frequencies are out of order: {here} follows {before}."
        raise FileError(name, problem, rows.lines[row])
    return np.delete(freq_hz, stalled), np.delete(values, stalled, axis=0)


def _no_noise(text: str) -> str:
    if match := _NOISE_WORDS.search(text):
        line = text.count("\n", 0, match.start()) + 1
        return f"{NO_NOISE} The comment on line {line} seems to hold them: retype it as such a row."
    return NO_NOISE
