"""The comments that mark a Touchstone file's noise data as estimated, written and read back.

They stand above the option line, where other programs are most likely to keep them. They list the
uncertainties by frequency, so they still hold if such a program resamples the data.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.text import ghz, ghz_ranges
from lna_tradeoff.twoport.arrays import Z0_OHM, on_grid, runs
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.estimate import Estimate

#: The comment that ends each estimated row of noise data.
ROW_MARK = "! estimated"
_HEADLINE = "ESTIMATED NOISE"
_NUMBER = r"(\d+(?:\.\d*)?(?:e[-+]?\d+)?)"
_POINT = re.compile(rf"Uncertainty at {_NUMBER} GHz: {_NUMBER} dB in NFmin, {_NUMBER} ohm in Rn")
_WARNING = re.compile(r"Caution: .*?(the noise estimate rests on a poor fit.*)")


def headline(noise: Device) -> Iterator[str]:
    """Yield the comment that says where the noise data are estimated, if they are anywhere."""
    if noise.estimated.any():
        where = ghz_ranges(runs(noise.freq_hz, noise.estimated))
        yield f"{_HEADLINE}: the noise data for {where} are an estimate, and not a measurement."


def uncertainty_table(noise: Device) -> Iterator[str]:
    """Yield a comment for each estimated point, and one with zeros for its measured neighbours."""
    beside = np.pad(noise.estimated, 1)
    for at in np.flatnonzero(beside[:-2] | beside[1:-1] | beside[2:]).tolist():
        nf_min_db, rn_ohm = noise.nf_min_uncertainty_db[at], noise.rn_uncertainty[at] * Z0_OHM
        where = f"{ghz(noise.freq_hz[at])} GHz"
        yield f"Uncertainty at {where}: {nf_min_db:.6g} dB in NFmin, {rn_ohm:.6g} ohm in Rn"


def with_marks(data: DeviceData, text: str) -> DeviceData:
    """Return the device with the estimate that the comments in `text` record, if there is one."""
    if not (data.has_noise and _HEADLINE in text):
        return data
    if not (points := _POINT.findall(text)):
        raise FileError(
            data.name,
            f"a comment says {_HEADLINE}, but the comments that give its uncertainty are gone. "
            "Write the file again with `model`.",
        )
    ghz_values, nf_min_db, rn_ohm = np.array(sorted(np.array(points, dtype=float).tolist())).T
    nf_min_db, rn = (
        np.interp(data.noise_freq_hz, on_grid(ghz_values * 1e9), column)
        for column in (nf_min_db, rn_ohm / Z0_OHM)
    )
    warnings = tuple(dict.fromkeys(_WARNING.findall(text)))
    return replace(data, estimate=Estimate(nf_min_db, rn, warnings=warnings))
