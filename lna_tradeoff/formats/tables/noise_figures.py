"""A table of single noise figures: NFmin alone, or noise figures measured with known sources."""

import re

import numpy as np

from lna_tradeoff.formats.tables.columns import Columns
from lna_tradeoff.formats.tables.noise_parameters import impedance
from lna_tradeoff.text import excerpt
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, on_grid
from lna_tradeoff.twoport.estimate import NoiseFigures

#: A heading that is not understood, but may well give the source or a noise parameter.
_LIKE_A_SOURCE = re.compile(
    r"(?i)gamma|γ|rho|source|tuner|opt|imped|(?<![a-z])(?:mag|ang|deg|phase|re(?:al)?|im(?:ag)?"
    r"|[gyz]_?(?:s|src|in)?)(?![a-z])"
)


def minima(columns: Columns, freq_hz: FloatArray) -> NoiseFigures:
    """Return a column of NFmin."""
    _refuse_unread(columns, "Γopt (as in Gopt mag and Gopt deg)")
    return _checked(columns, NoiseFigures.minimum(on_grid(freq_hz), columns.nf_min_db()))


def readings(columns: Columns, freq_hz: FloatArray) -> NoiseFigures:
    """Return a column of noise figures, with the sources that the table lists, or else 50 Ω."""
    nf_db = columns.noise_db("nf" if columns.has("nf") else "t_e")
    gamma_s = _sources(columns)
    columns.require(np.abs(gamma_s) < 1, "the source is not passive: its |Γ| must be below 1.")
    return _checked(columns, NoiseFigures(on_grid(freq_hz), nf_db, gamma_s))


def _sources(columns: Columns) -> ComplexArray:
    if columns.has("gamma_s"):
        return columns.complex("gamma_s")
    if (z := impedance(columns, "s")) is not None:
        return (z - 1) / (z + 1)
    _refuse_unread(columns, "the source (as in Gs mag and Gs deg, or Rs and Xs)")
    columns.note(
        "no source is listed, so the noise figures are taken as measured with 50 Ω. If they are a "
        "data sheet's figures at the noise match, head their column NFmin."
    )
    return np.zeros(len(columns.lines), dtype=complex)


def _refuse_unread(columns: Columns, what: str) -> None:
    """Refuse a column that could change the meaning of the noise figures, if it were understood."""
    if unread := next(filter(_LIKE_A_SOURCE.search, columns.nameless_headings), ""):
        raise columns.error(
            f"the heading {excerpt(unread)} is not understood. If it gives {what}, rename it. "
            "Otherwise remove its column."
        )


def _checked(columns: Columns, figures: NoiseFigures) -> NoiseFigures:
    columns.require(np.isfinite(figures.freq_hz), "the frequency is not a finite number.")
    is_positive = np.isfinite(figures.nf_db) & (figures.nf_db > 0)
    columns.require(is_positive, "the noise figure must be a number above 0 dB.")
    return figures
