"""Signs that data are wrong, though they can be read."""

import numpy as np

from lna_tradeoff.text import ghz_list
from lna_tradeoff.twoport.arrays import BoolArray, ComplexArray, FloatArray, from_db, quiet
from lna_tradeoff.twoport.correlation import conductance
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.grid import in_band
from lna_tradeoff.twoport.outliers import outliers
from lna_tradeoff.twoport.port_faults import has_gain_backwards, input_port

# Vendor data have a median L of 1.9 and a 99th percentile of 8.9; Rn in ohms multiplies L by 50.
_L_OF_RN_IN_OHMS = 25.0
# Typed figures can start from a low L. But no transistor has a high L with an Rn above 75 Ω too.
_HIGH_L, _HIGH_RN = 5.0, 1.5
#: A real L, divided by 50.
_L_OF_NORMALISED = (0.005, 0.2)
_REVERSED = (
    "the ports look reversed, with the output on port 1. Add --reverse-ports to turn them round"
)
_SWAPPED = "S12 and S21 look swapped. A Touchstone row has S11, S21, S12, S22, unlike a textbook"
#: How far a point must lie from its neighbours' trend to matter: a reflection, a transmission as a
#: share of itself but no less than a floor, NFmin in dB, Γopt, and rn as a share with a floor.
_REFLECTION, _TRANSMISSION, _NF_MIN_DB, _GAMMA_OPT, _RN = (
    0.05,
    (0.1, 0.01),
    0.15,
    0.08,
    (0.25, 0.02),
)
#: And by how many of the trend's standard errors. Noise data are coarser, and have fewer digits.
_S_ERRORS, _NOISE_ERRORS = 8.0, 12.0


@quiet
def doubts(data: DeviceData, freq_hz: FloatArray, whole_range: bool = False) -> list[str]:
    """Return warnings about the file, and about the points that answers at `freq_hz` come from.

    `whole_range` means that the answer also uses all the S-parameters, as a test of stability does.
    """
    warnings = list(data.origin.warnings)
    if has_gain_backwards(data.s):
        warnings.append(f"its gain runs from port 2 to port 1: {_why_backwards(data)}.")
    elif data.origin.ports_reversed and input_port(data.s) == 2:
        warnings.append(
            f"with --reverse-ports, port 2 reflects like its input. Instead, {_SWAPPED}."
        )
    if "S21" in data.unmeasured:
        warnings.append(f"{data.unmeasured_words}. So no gain, match or stability can be given.")
    elif data.unmeasured:
        warnings.append(
            f"{data.unmeasured_words}. So stability is not known, whatever K shows, and the gain "
            "is uncertain."
        )
    used_s, used_noise = (_used(table, freq_hz) for table in (data.s_freq_hz, data.noise_freq_hz))
    if data.extrapolated(freq_hz).any():
        used_noise |= _used(data.noise_freq_hz, freq_hz.clip(*data.noise_freq_hz[[0, -1]]))
    if data.estimate and (used_noise & data.estimated_points).any():
        warnings += data.estimate.warnings
        used_noise, whole_range = ~data.estimated_points, True  # all that the estimate came from
    if used_noise.any():
        warnings += _noise_doubts(data, used_noise)
    return warnings + _outlier_warnings(data, used_s | whole_range, used_noise)


def _why_backwards(data: DeviceData) -> str:
    if data.origin.ports_reversed:
        return "it was the right way round, so drop --reverse-ports"
    port = input_port(data.s)
    return {1: _SWAPPED, 2: _REVERSED, None: f"either {_REVERSED}; or {_SWAPPED}"}[port]


def _used(table_hz: FloatArray, freq_hz: FloatArray) -> BoolArray:
    """Return which of a table's points are at, or next to, any of the frequencies within it."""
    used = np.zeros(table_hz.size, dtype=bool)
    if table_hz.size:
        covered = freq_hz[in_band(freq_hz, (table_hz[0], table_hz[-1]))]
        used[np.searchsorted(table_hz, covered)] = True
        used[np.searchsorted(table_hz, covered, side="right") - 1] = True
    return used


def _outlier_warnings(data: DeviceData, used_s: BoolArray, used_noise: BoolArray) -> list[str]:
    """Warn of each used point that lies far off the trend of its neighbours."""
    sound, measured = data.usable_s, data.usable_noise & ~data.estimated_points
    (s11, s12), (s21, s22) = data.s[sound].transpose(1, 2, 0)
    of_s = data.s_freq_hz[sound], used_s[sound], _S_ERRORS
    of_noise = data.noise_freq_hz[measured], used_noise[measured], _NOISE_ERRORS
    found = []
    for name, values, (share, floor), (table_hz, used, errors) in (
        ("S11", s11, (0, _REFLECTION), of_s),
        ("S21", s21, _TRANSMISSION, of_s),
        ("S12", s12, _TRANSMISSION, of_s),
        ("S22", s22, (0, _REFLECTION), of_s),
        ("NFmin", data.nf_min_db[measured], (0, _NF_MIN_DB), of_noise),
        ("Γopt", data.gamma_opt[measured], (0, _GAMMA_OPT), of_noise),
        ("Rn", data.rn[measured], _RN, of_noise),
    ):
        least_miss = np.maximum(share * np.abs(values), floor)
        if (off := outliers(table_hz, values, used, least_miss, errors)).any():
            found.append(f"{name} at {ghz_list(table_hz[off].tolist())}")
    if not found:
        return []
    lies = "lies" if len(found) == 1 else "lie"
    return [
        f"{' and '.join(found)} {lies} far off the trend of the neighbouring points, and the "
        "result depends on it. Check the file for a mistyped number."
    ]


def lange_ratio(nf_min_db: FloatArray, gamma_opt: ComplexArray, rn: FloatArray) -> FloatArray:
    """Return L = 4·rn·Re(yopt)/(Fmin − 1), which is at least 1 for a real two-port."""
    ratio: FloatArray = 4 * rn * conductance(gamma_opt) / (from_db(nf_min_db) - 1)
    return ratio


def _noise_doubts(data: DeviceData, used: BoolArray) -> list[str]:
    table, warnings = data.noise_freq_hz, []
    amplifies = bool((np.abs(data.s[:, 1, 0]) > 1.1).any())
    usable = data.usable_noise
    lange = lange_ratio(data.nf_min_db, data.gamma_opt, data.rn)

    faults = {
        "bad data at {}": used & ~usable,
        "Fmin − 1 > 4·Rn·Gopt at {}": used & usable & (lange < 1 - 1e-6),
    }
    found = [text.format(ghz_list(table[at].tolist())) for text, at in faults.items() if at.any()]
    if found:
        warnings.append(f"no real two-port has these noise parameters: {'; '.join(found)}.")
    judged = used & usable & np.isfinite(lange)
    if data.origin.rn_normalised and judged.any():
        typical = _median(lange[judged])
        if typical > _L_OF_RN_IN_OHMS or (
            amplifies and typical > _HIGH_L and _median(data.rn[judged]) > _HIGH_RN
        ):
            warnings.append(
                "Rn looks like ohms, but its heading says that it is divided by 50."
                if data.origin.form == "Table"
                else "Rn looks like ohms, but a version 1 file gives Rn divided by the reference. "
                "If it is in ohms, add --rn-ohms."
            )
    elif judged.any() and _L_OF_NORMALISED[0] < _median(lange[judged]) < _L_OF_NORMALISED[1]:
        warnings.append(
            "Rn looks divided by 50, but is read as ohms, so noise away from Γopt comes out far "
            "too low. Head its column Rn/50, or multiply it by 50."
        )
    return warnings


def _median(values: FloatArray) -> float:
    """`np.median` would add 10 ms of imports to every run."""
    ordered = np.sort(values)
    return float(ordered[ordered.size // 2] + ordered[(ordered.size - 1) // 2]) / 2
