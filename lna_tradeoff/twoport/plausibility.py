"""Signs that noise data are wrong, though they can be read."""

import numpy as np

from lna_tradeoff.text import ghz_list
from lna_tradeoff.twoport.arrays import FloatArray, from_db, power, quiet
from lna_tradeoff.twoport.data import DeviceData

# Vendor data have a median L of 1.9 and a 99th percentile of 8.9; Rn in ohms multiplies L by 50.
_L_OF_RN_IN_OHMS = 25.0


@quiet
def doubts(data: DeviceData, freq_hz: FloatArray) -> list[str]:
    """Return warnings about the noise rows that the answers at `freq_hz` are made from.

    A real two-port has L = 4·rn·Re(yopt)/(Fmin − 1) ≥ 1.
    """
    if not data.has_noise:
        return []
    table = data.noise_freq_hz
    covered = freq_hz[(freq_hz >= table[0]) & (freq_hz <= table[-1])]
    used = np.zeros(table.size, dtype=bool)
    used[np.searchsorted(table, covered)] = True
    used[np.searchsorted(table, covered, side="right") - 1] = True

    usable = data.usable_noise
    g_opt = (1 - power(data.gamma_opt)) / power(1 + data.gamma_opt)
    lange = 4 * data.rn * g_opt / (from_db(data.nf_min_db) - 1)

    faults = {
        "bad data at {}": used & ~usable,
        "Fmin − 1 > 4·Rn·Gopt at {}": used & usable & (lange < 1 - 1e-6),
    }
    found = [text.format(ghz_list(table[at].tolist())) for text, at in faults.items() if at.any()]
    warnings = []
    if found:
        warnings.append(f"no real two-port has these noise parameters: {'; '.join(found)}.")
    judged = np.sort(lange[used & usable & np.isfinite(lange)])
    if data.origin.rn_normalised and judged.size:
        median = (judged[judged.size // 2] + judged[(judged.size - 1) // 2]) / 2
        if median > _L_OF_RN_IN_OHMS:
            warnings.append(
                "Rn looks like ohms, but a version 1 file gives Rn divided by the reference. "
                "If it is in ohms, add --rn-ohms."
            )
    return warnings
