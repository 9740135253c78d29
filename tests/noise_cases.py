"""Hide some of a maker's noise data, estimate them from the rest, and compare the answers."""

import csv
import io
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import lna_tradeoff as lt

KINDS = ("short table", "NFmin there", "NFmin lower", "50 Ω figures")


class Outcome(NamedTuple):
    """The estimated noise figure less the true one, what the estimated source costs, and the ±."""

    error_db: float
    cost_db: float
    uncertainty_db: float


def with_points(data, s=slice(None), noise=slice(None)):
    """Return the device with only these points of its S-parameters and of its noise data."""
    columns = ("noise_freq_hz", "nf_min_db", "gamma_opt", "rn")
    kept = {name: getattr(data, name)[noise] for name in columns}
    return replace(data, s_freq_hz=data.s_freq_hz[s], s=data.s[s], **kept)


def true_nf_db(device, gamma_s):
    """The textbook's formula."""
    excess = 4 * device.rn * abs(gamma_s - device.gamma_opt) ** 2
    excess /= (1 - abs(gamma_s) ** 2) * abs(1 + device.gamma_opt) ** 2
    return 10 * np.log10(10 ** (device.nf_min_db / 10) + excess)


def from_table(whole, low_hz, high_hz):
    kept = (low_hz <= whole.noise_freq_hz) & (whole.noise_freq_hz <= high_hz)
    return lt.model(with_points(whole, noise=kept)).data


def from_nf_min(whole, freq_hz):
    given = {freq_hz: whole.at(freq_hz).nf_min_db[0]}
    return lt.model(with_points(whole, noise=slice(0)), nf_min_db=given).data


def from_50_ohm(whole, high_hz):
    freq_hz = good_hz(whole)
    device = whole.at(freq_hz[freq_hz <= high_hz])
    rows = zip(device.freq_hz, true_nf_db(device, 0), strict=True)
    table = "Freq (Hz),NF (dB)\n" + "".join(f"{hz},{nf_db}\n" for hz, nf_db in rows)
    return lt.model(with_points(whole, noise=slice(0)), noise=io.StringIO(table)).data


def good_hz(data):
    low, high = data.band_hz
    freq_hz = data.noise_freq_hz
    return freq_hz[data.usable_noise & (low <= freq_hz) & (freq_hz <= high)]


def compared(whole, estimated, freq_hz, gain_db, nf_db=None):
    """Return the `Outcome` of min-noise at one frequency. `nf_db` is the true answer."""
    real, found = whole.at(freq_hz), lt.min_noise(estimated.at(freq_hz), gain_db)
    nf_db = lt.min_noise(real, gain_db).nf_db[0] if nf_db is None else nf_db
    cost_db = true_nf_db(real, found.gamma_s)[0] - nf_db
    return Outcome(found.nf_db[0] - nf_db, cost_db, found.nf_uncertainty_db[0])


def outcomes(whole, kept_to_hz, freq_hz, gain_db, nf_db=None):
    """Return an `Outcome` for each of `KINDS`. The S-parameters end 5% above `freq_hz`."""
    whole = with_points(whole, s=whole.s_freq_hz <= 1.05 * freq_hz)
    estimates = (
        from_table(whole, 0, kept_to_hz),
        from_nf_min(whole, freq_hz),
        from_nf_min(whole, kept_to_hz),
        from_50_ohm(whole, freq_hz),
    )
    return [compared(whole, each, freq_hz, gain_db, nf_db) for each in estimates]


def listed_cases(vendor):
    """Return the arguments of `outcomes` for each line of noise-cases.csv, by file."""
    with open(vendor / "noise-cases.csv") as stream:
        return {
            row["file"]: (
                lt.read(vendor / row["file"]),
                *(round(float(row[name]) * 1e9) for name in ("kept_to_ghz", "freq_ghz")),
                *(float(row[name]) for name in ("gain_db", "nf_db")),
            )
            for row in csv.DictReader(stream)
        }
