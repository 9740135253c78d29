"""The table that --noise gives: noise parameters, or single noise figures."""

import re
from dataclasses import replace

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.assemble import (
    NO_ROWS,
    polar_doubts,
    with_more_noise,
)
from lna_tradeoff.formats.kinds import kind_of
from lna_tradeoff.formats.tables.bare_rows import HEADINGS, bare_rows, with_header_uncommented
from lna_tradeoff.formats.tables.grid import HeadedTable, has_figure_header
from lna_tradeoff.formats.tables.noise_figures import minima, readings
from lna_tradeoff.formats.tables.noise_parameters import noise_rows
from lna_tradeoff.formats.tables.reader import (
    ESTIMATES_LEFT_OUT,
    checked_grids,
    columns_for,
    frequencies,
)
from lna_tradeoff.formats.tables.titles import (
    NF_MIN_NAMES,
    NOISE_NAMES,
    PARAMETER_NAMES,
    READING_NAMES,
    title_of,
)
from lna_tradeoff.formats.touchstone.estimate_marks import ROW_MARK
from lna_tradeoff.formats.touchstone.numbers import as_table
from lna_tradeoff.formats.touchstone.outline import Outline
from lna_tradeoff.formats.touchstone.reader import noise_rows_of
from lna_tradeoff.twoport.arrays import Z0_OHM, quiet
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.estimate import NO_FIGURES, NoiseFigures


@quiet
def join_noise(
    data: DeviceData, text: str, name: str, rn_ohms: bool
) -> tuple[DeviceData, NoiseFigures]:
    """Return the device with the noise parameters in `text`, or else the single figures in it.

    `text` is a table, or rows of five numbers.
    """
    notes: list[str] = []
    doubts: tuple[str, ...] = ()
    text = with_header_uncommented(_without_marked_rows(text, notes))
    found, parts = _noise_grids(text, name, notes)
    rows, normalised, figures = NO_ROWS, data.origin.rn_normalised, NO_FIGURES
    if parts and parts.options:
        normalised = not (rn_ohms or parts.keywords)
        rows, doubts = noise_rows_of(
            *as_table(parts, 5), replace(parts.options, format="ma"), normalised
        )
    elif columns_for(found, PARAMETER_NAMES, name, notes):
        noise = columns_for(found, NOISE_NAMES, name, notes)
        assert noise
        rows, normalised = noise_rows(noise, frequencies(noise, data.s_band_hz), rn_ohms)
        doubts = polar_doubts(*as_table(parts, 5)[1].T[2:4]) if parts else ()
        notes += ["Γopt and Rn are taken as referred to 50 Ω."] * (
            data.origin.reference_ohm[0] != Z0_OHM
        )
    else:
        for names, figures_of in ((NF_MIN_NAMES, minima), (READING_NAMES, readings)):
            if columns := columns_for(found, names, name, notes):
                figures = figures.joined(figures_of(columns, frequencies(columns, data.s_band_hz)))
        if not figures.freq_hz.size:
            raise FileError(name, "the table has no noise data: NFmin, Γopt and Rn, or NF.")
    data = data.remarked([f"in the noise data, {note}" for note in notes], doubts)
    data = replace(data, origin=replace(data.origin, rn_normalised=normalised, noise_source=name))
    return with_more_noise(data, rows, name) if rows.lines else data, figures


def _noise_grids(
    text: str, name: str, notes: list[str]
) -> tuple[list[HeadedTable], Outline | None]:
    """Return a noise table's parts, and its outline if it is rows of five bare numbers."""
    kind = kind_of(text, name)
    if kind == "mdif":
        raise FileError(name, "--noise takes a table or rows of five numbers, and this is MDIF.")
    if kind == "table":
        return checked_grids(text, name, notes), None
    if has_figure_header(text):
        return checked_grids(text, name, notes, single_figures=True), None
    parts = bare_rows(text, name)
    cells, titles = [line.split() for line in parts.lines], list(map(title_of, HEADINGS))
    return [HeadedTable(parts.numbers[0], HEADINGS, titles, cells, parts.numbers)], parts


def _without_marked_rows(text: str, notes: list[str]) -> str:
    """Blank any estimated rows that were copied from a Touchstone file of ours."""
    text, count = re.subn(rf"(?m)^[ \t]*[\d.].*{ROW_MARK}[ \t]*$", "", text)
    notes += [ESTIMATES_LEFT_OUT] * bool(count)
    return text
