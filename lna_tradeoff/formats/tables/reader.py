"""A table as a device.

What the header does not say is inferred only where one reading alone is physical, with a note.
"""

import re
from collections.abc import Collection, Sequence

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.assemble import (
    NO_ROWS,
    DataRows,
    Reading,
    assemble,
)
from lna_tradeoff.formats.tables.columns import Columns
from lna_tradeoff.formats.tables.grid import HeadedTable, grids
from lna_tradeoff.formats.tables.listings import as_plain_table
from lna_tradeoff.formats.tables.noise_parameters import noise_rows
from lna_tradeoff.formats.tables.titles import (
    NOISE_NAMES,
    S_NAMES,
)
from lna_tradeoff.formats.touchstone.outline import SEVERAL_SETS
from lna_tradeoff.quantities import HERTZ
from lna_tradeoff.twoport.arrays import TOLERANCE, Z0_OHM, FloatArray, quiet
from lna_tradeoff.twoport.correlation import matrix
from lna_tradeoff.twoport.data import DeviceData, Origin, no_noise
from lna_tradeoff.twoport.grid import Band

# No transistor's data start this high in kHz, so such numbers are in hertz.
_SURELY_HZ = 1e6
_REFERENCE = re.compile(r"(?i)\b(?:z[_ ]?[0o]|z_?ref)\s*[=:]\s*(\d+(?:\.\d+)?)")
_KEEP_AN_ESTIMATE = "To keep an estimate with its uncertainty, write it with `model -o FILE.s2p`."
ESTIMATES_LEFT_OUT = f"the rows that are marked as estimated are left out. {_KEEP_AN_ESTIMATE}"


@quiet
def read_table(text: str, name: str, reading: Reading) -> DeviceData:
    """Return the two-port of a decoded table. Raises `FileError`, naming the line."""
    notes: list[str] = []
    found = checked_grids(text, name, notes)
    network, noise = (columns_for(found, names, name, notes) for names in (S_NAMES, NOISE_NAMES))
    if network is None:
        raise FileError(
            name,
            "the table has noise data and no S-parameters. Give it with --noise, beside their "
            "file.",
        )
    if noise is None and reading.require_noise:
        raise no_noise(name)
    freq_hz = frequencies(network, None)
    s = matrix(*map(network.complex, S_NAMES))
    rows, normalised = NO_ROWS, False
    if noise:
        rows, normalised = noise_rows(
            noise, frequencies(noise, (freq_hz.min(), freq_hz.max())), reading.rn_ohms
        )
    origin = Origin(rn_normalised=normalised, notes=tuple(notes), form="Table")
    return assemble(name, DataRows(network.lines, freq_hz, s), rows, origin)


def _drop_estimates(grid: HeadedTable, name: str, notes: list[str]) -> None:
    """Drop the rows that the `estimated` field of our own CSV marks, lest they pass as measured."""
    for at, title in enumerate(grid.titles):
        if title.name == "estimated":
            kept = [i for i, row in enumerate(grid.rows) if row[at].lower() != "true"]
            if not kept:
                raise FileError(name, f"every row is an estimate. {_KEEP_AN_ESTIMATE}", grid.line)
            notes += [ESTIMATES_LEFT_OUT] * (len(kept) < len(grid.rows))
            grid.rows, grid.lines = [grid.rows[i] for i in kept], [grid.lines[i] for i in kept]


def checked_grids(
    text: str, name: str, notes: list[str], single_figures: bool = False
) -> list[HeadedTable]:
    found = grids(as_plain_table(text, name), name, single_figures)
    ohms = [float(match[1]) for match in _REFERENCE.finditer(text)]
    for grid in found:
        _drop_estimates(grid, name, notes)
        if (columns := Columns(grid, ["z0"], name, notes)).lines:
            ohms += columns.plain("z0", ["ohm"])[0].tolist()
    if other := [ohm for ohm in ohms if ohm != Z0_OHM]:
        raise FileError(
            name,
            f"a table is read in 50 Ω, and this one says {other[0]:g} Ω. Export it as Touchstone.",
        )
    return found


def columns_for(
    found: Sequence[HeadedTable], names: Collection[str], name: str, notes: list[str]
) -> Columns | None:
    """The one part of the table that has rows for these quantities, if any has."""
    having = [
        (grid, columns) for grid in found if (columns := Columns(grid, names, name, notes)).lines
    ]
    if len(having) > 1:
        raise FileError(
            name, f"a second table gives the same quantities, {SEVERAL_SETS}", having[1][0].line
        )
    return having[0][1] if having else None


def frequencies(columns: Columns, within_hz: Band | None) -> FloatArray:
    """In hertz. Without a unit, one is taken only if no other would meet the range `within_hz`."""
    values, units = columns.real("freq")
    if not set(units) <= {"", *HERTZ} or (any(units) and not all(units)):
        raise columns.error(
            "the frequency needs a unit such as GHz, in its heading or in every cell."
        )
    if all(units):
        return np.asarray(values * [HERTZ[unit] for unit in units])
    fitting = ["hz"] * (not ((values > 0) & (values < _SURELY_HZ)).any())
    if within_hz and not fitting:
        low, high = within_hz
        fitting = [
            u
            for u, hz in HERTZ.items()
            if values.min() * hz <= high * (1 + TOLERANCE)
            and low <= values.max() * hz * (1 + TOLERANCE)
        ]
    if len(fitting) != 1:
        raise columns.error(
            "the frequency could be in GHz, MHz or another unit. Say which in a header, as in "
            "Freq (GHz)."
        )
    columns.note(
        "the frequency has no unit, and is taken to be in "
        f"{fitting[0][:-2].upper().replace('K', 'k')}Hz."
    )
    return values * HERTZ[fitting[0]]
