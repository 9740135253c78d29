"""Signs that data are wrong, though they can be read."""

import numpy as np

from lna_tradeoff.text import ghz_list
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, from_db, quiet
from lna_tradeoff.twoport.correlation import conductance
from lna_tradeoff.twoport.data import ONE_PATH, DeviceData

# Vendor data have a median L of 1.9 and a 99th percentile of 8.9; Rn in ohms multiplies L by 50.
_L_OF_RN_IN_OHMS = 25.0
# Typed figures can start from a low L. But no transistor has a high L with an Rn above 75 Ω too.
_HIGH_L, _HIGH_RN = 5.0, 1.5
#: A real L, divided by 50.
_L_OF_NORMALISED = (0.005, 0.2)
_SWAPPED_RATIO = 2.0


@quiet
def doubts(data: DeviceData, freq_hz: FloatArray) -> list[str]:
    """Return warnings about the file, and about the rows that answers at `freq_hz` come from."""
    warnings = list(data.origin.warnings)
    reverse, forward = np.abs(data.s[:, 0, 1]), np.abs(data.s[:, 1, 0])
    if np.mean((reverse > _SWAPPED_RATIO * forward) & (reverse > 1)) > 0.5:
        warnings.append(
            "S12 and S21 look swapped: the gain runs from output to input. A Touchstone row has "
            "S11, S21, S12, S22, unlike a textbook."
        )
    if data.one_path:
        warnings.append(
            f"{ONE_PATH}. So stability is not known, whatever K shows, and the gain is uncertain."
        )
    if data.has_noise:
        warnings += _noise_doubts(data, freq_hz, amplifies=bool((forward > 1.1).any()))
    return warnings


def lange_ratio(nf_min_db: FloatArray, gamma_opt: ComplexArray, rn: FloatArray) -> FloatArray:
    """Return L = 4·rn·Re(yopt)/(Fmin − 1), which is at least 1 for a real two-port."""
    ratio: FloatArray = 4 * rn * conductance(gamma_opt) / (from_db(nf_min_db) - 1)
    return ratio


def _noise_doubts(data: DeviceData, freq_hz: FloatArray, amplifies: bool) -> list[str]:
    table = data.noise_freq_hz
    low, high = data.noise_band_hz
    covered = freq_hz[(low <= freq_hz) & (freq_hz <= high)].clip(table[0], table[-1])
    used = np.zeros(table.size, dtype=bool)
    used[np.searchsorted(table, covered)] = True
    used[np.searchsorted(table, covered, side="right") - 1] = True

    warnings: list[str] = []
    if data.estimate and (used & data.estimated_points).any():
        warnings += data.estimate.warnings
        used = ~data.estimated_points  # an estimate comes from all the measured points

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
