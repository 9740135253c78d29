"""Add what the user knows of a device's noise to its file's data, and estimate the rest."""

import math
from collections.abc import Mapping

import numpy as np

from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.assemble import noise_block, with_more_noise
from lna_tradeoff.formats.decoding import Source, read_text, source_name
from lna_tradeoff.formats.tables.noise_table import join_noise
from lna_tradeoff.noise_model import lane
from lna_tradeoff.text import ghz_list, ghz_range
from lna_tradeoff.twoport.arrays import on_grid
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.estimate import NO_FIGURES, NoiseFigures
from lna_tradeoff.twoport.grid import in_band

#: Readings that Lane's method fits worse than this (rms) draw a warning.
_POOR_READINGS_DB = 0.1
_STORED_ESTIMATE = (
    "the estimate in the file is discarded. If it came from --nfmin or --noise, give those again."
)


def with_added_noise(
    data: DeviceData, noise: Source | None, nf_min_db: Mapping[float, float] | None, rn_ohms: bool
) -> tuple[DeviceData, NoiseFigures]:
    """Return the device with any measured noise parameters added, and the single figures left over.

    `noise` is a table, and `nf_min_db` maps frequencies in Hz to NFmin. The figures are evidence
    for an estimate. Any earlier estimate is dropped, since it was made without them.
    """
    figures = data.estimate.figures if data.estimate else NO_FIGURES
    if data.estimate:
        stored = not data.estimate.basis
        data = data.measured().remarked([_STORED_ESTIMATE] * stored)
    if noise is not None:
        name = source_name(noise)
        data, listed = join_noise(data, read_text(noise, name), name, rn_ohms)
        data, listed = _within_s_parameters(data, listed, name)
        data, listed = _solved_by_lane(data, listed, name)
        figures = figures.joined(listed)
    if nf_min_db:
        figures = figures.joined(_given_minima(data, nf_min_db))
    return _without_conflicts(data, figures)


def _given_minima(data: DeviceData, nf_min_db: Mapping[float, float]) -> NoiseFigures:
    if not all(0 < each < math.inf for pair in nf_min_db.items() for each in pair):
        raise InputError("each NFmin must be above 0 dB, at a frequency above 0 Hz.")
    figures = NoiseFigures.minimum(on_grid(list(nf_min_db)), np.array([*nf_min_db.values()], float))
    if outside_hz := figures.freq_hz[~in_band(figures.freq_hz, data.s_band_hz)].tolist():
        raise FileError(
            data.name,
            f"NFmin is given at {ghz_list(outside_hz)}, outside its S-parameters "
            f"({ghz_range(*data.s_band_hz)}). Give it at a frequency within that range.",
        )
    return figures


def _within_s_parameters(
    data: DeviceData, figures: NoiseFigures, name: str
) -> tuple[DeviceData, NoiseFigures]:
    """Leave out the figures at frequencies that have no S-parameters."""
    inside = in_band(figures.freq_hz, data.s_band_hz) & (figures.freq_hz > 0)
    if inside.all():
        return data, figures
    where = f"outside the S-parameters ({ghz_range(*data.s_band_hz)})"
    if not inside.any():
        raise FileError(name, f"all its noise figures lie {where}.")
    outside = ghz_list(np.unique(figures.freq_hz[~inside]).tolist())
    note = f"the noise figures at {outside} lie {where}, and are not used."
    return data.remarked([note]), figures.take(inside)


def _without_conflicts(data: DeviceData, figures: NoiseFigures) -> tuple[DeviceData, NoiseFigures]:
    """Refuse two values of NFmin at one frequency, and leave out any that the device has."""
    minima = figures.take(figures.is_minimum)
    differ = (np.diff(minima.freq_hz) == 0) & (np.diff(minima.nf_db) != 0)
    if differ.any():
        where = ghz_list(np.unique(minima.freq_hz[1:][differ]).tolist())
        raise FileError(data.name, f"NFmin is given twice at {where}, with different values.")
    known = figures.is_minimum & ~data.lacks_measured_noise(figures.freq_hz)
    if known.any():
        where = ghz_list(figures.freq_hz[known].tolist())
        note = f"the NFmin given at {where} is not used, as measured noise data already cover that."
        data = data.remarked([note])
    return data, figures.take(~known)


def _solved_by_lane(
    data: DeviceData, figures: NoiseFigures, name: str
) -> tuple[DeviceData, NoiseFigures]:
    """Turn the readings into noise parameters, at each frequency that has enough sources."""
    readings = figures.take(~figures.is_minimum)
    solved: dict[float, lane.Solved] = {}
    badly_spread, unphysical = [], []
    all_hz, counts = np.unique(readings.freq_hz, return_counts=True)
    for freq_hz in all_hz[counts >= lane.LEAST_SOURCES].tolist():
        _, nf_db, gamma_s = readings.take(readings.freq_hz == freq_hz)
        if not lane.well_spread(gamma_s):
            badly_spread.append(freq_hz)
        elif found := lane.solve(gamma_s, nf_db):
            solved[freq_hz] = found
        else:
            unphysical.append(freq_hz)
    for failed_hz, why in (
        (badly_spread, "their sources are too few, or lie near one circle or line"),
        (unphysical, "no two-port has those noise figures"),
    ):
        if failed_hz:
            note = f"the readings at {ghz_list(failed_hz)} do not give noise parameters, as {why}."
            data = data.remarked([f"{note} They serve only as evidence for an estimate."])
    if not solved:
        return data, figures
    nf_min_db, gamma_opt, rn, misfit_db = map(np.array, zip(*solved.values(), strict=True))
    note = (
        f"its noise parameters at {ghz_list(list(solved))} are solved from the readings in {name} "
        f"by Lane's method, and match them within {misfit_db.max():.3f} dB (rms)."
    )
    data = data.remarked([note])
    solved_hz = np.array(list(solved))
    if (poor := misfit_db > _POOR_READINGS_DB).any():
        warning = (
            f"the readings at {ghz_list(solved_hz[poor].tolist())} differ from their best-fit "
            f"noise parameters by up to {misfit_db.max():.2f} dB (rms). Check them for a wrong "
            "source or noise figure."
        )
        data = data.remarked(warnings=[warning])
    rows = noise_block([1] * len(solved), solved_hz, nf_min_db, gamma_opt, rn)
    used = np.isin(figures.freq_hz, solved_hz) & ~figures.is_minimum
    return with_more_noise(data, rows, name), figures.take(~used)
