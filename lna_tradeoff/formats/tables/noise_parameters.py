"""A table's noise parameters, in any of their usual forms, as NFmin, Γopt and rn.

The best source may be Γopt, Zopt or Yopt. The fourth parameter may be Rn, Lange's N = Rn·Gopt, or
the noise conductance gn = Rn·|Yopt|².
"""

import numpy as np

from lna_tradeoff.formats.assemble import DataRows, noise_block
from lna_tradeoff.formats.tables.columns import Columns
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray, power
from lna_tradeoff.twoport.correlation import conductance
from lna_tradeoff.twoport.plausibility import lange_ratio

# The median of L = 4·rn·Re(yopt)/(Fmin − 1) for real transistors. Ohms and rn differ by 50 times.
_LEAST_L, _MOST_L, MOST_RN = 0.5, 10.0, 1.5
#: What normalises an impedance, and an admittance, from each unit.
_OHMS = {"ohm": 1 / Z0_OHM, "norm": 1.0}
_SIEMENS = {"s": Z0_OHM, "ms": Z0_OHM / 1000, "norm": 1.0}
#: Without a unit, a median impedance above this is in ohms, and admittances below this in S.
_SURELY_OHMS, _SURELY_SIEMENS = 8.0, 0.1


def noise_rows(columns: Columns, freq_hz: FloatArray, rn_ohms: bool) -> tuple[DataRows, bool]:
    """Return the noise rows, and whether the table gave a normalised Rn."""
    nf_min_db, gamma_opt, normalised = columns.nf_min_db(), _gamma_opt(columns), False
    if columns.has("rn") or not (columns.has("lange_n") or columns.has("g_n")):
        rn, normalised = _rn(columns, nf_min_db, gamma_opt, rn_ohms)
    elif columns.has("lange_n"):
        rn = _lange_n(columns, nf_min_db) / conductance(gamma_opt)
    else:
        g_n = columns.plain("g_n", _SIEMENS)[0] * _scale(columns, "g_n", _SIEMENS, "")
        rn = g_n * power((1 + gamma_opt) / (1 - gamma_opt))
    return noise_block(columns.lines, freq_hz, nf_min_db, gamma_opt, rn), normalised


def _gamma_opt(columns: Columns) -> ComplexArray:
    if not columns.has("gamma_opt"):
        if (z := impedance(columns, "opt")) is not None:
            return (z - 1) / (z + 1)
        if (y := _admittance(columns)) is not None:
            return (1 - y) / (1 + y)
    return columns.complex("gamma_opt")


def impedance(columns: Columns, suffix: str) -> ComplexArray | None:
    """Return Z / 50 Ω from the columns of Z, or of R and X, with this suffix. None if neither."""
    if found := _one_or_two(columns, *(f"{letter}_{suffix}" for letter in "zrx")):
        name, z = found
        return z * _scale(columns, name, _OHMS, "ohm" * bool(np.median(abs(z)) > _SURELY_OHMS))
    return None


def _admittance(columns: Columns) -> ComplexArray | None:
    if found := _one_or_two(columns, "y_opt", "g_opt", "b_opt"):
        name, y = found
        return y * _scale(columns, name, _SIEMENS, "s" * bool((abs(y) < _SURELY_SIEMENS).all()))
    return None


def _one_or_two(
    columns: Columns, whole: str, real: str, imaginary: str
) -> tuple[str, ComplexArray] | None:
    """Return a complex quantity, and the name of the column that gives its unit."""
    if columns.has(whole):
        return whole, columns.complex(whole)
    if not (columns.has(real) or columns.has(imaginary)):
        return None
    (re, re_unit), (im, im_unit) = (columns.plain(x, _OHMS | _SIEMENS) for x in (real, imaginary))
    if re_unit and im_unit and re_unit != im_unit:
        raise columns.error(f"{columns.label(real)} and {columns.label(imaginary)} differ in unit.")
    return real if re_unit else imaginary, re + 1j * im


def _scale(columns: Columns, name: str, scales: dict[str, float], inferred: str) -> float:
    """Return what normalises a column. `inferred` is the unit that its size shows, if any."""
    label, units = columns.label(name), "(ohm)" if "ohm" in scales else "(S) or (mS)"
    stated = columns.unit_of(name, scales)
    if not (stated or inferred):
        raise columns.error(
            f"{label} needs a unit. Add {units} to its heading, or (norm) if it is normalised."
        )
    if not stated:
        words = "ohms" if inferred == "ohm" else "siemens"
        columns.note(f"{label} has no unit, and is taken to be in {words}.")
    return scales[stated or inferred]


def _lange_n(columns: Columns, nf_min_db: FloatArray) -> FloatArray:
    """Return N, unless the column cannot be that, as when it only counts the rows."""
    lange_n = columns.plain("lange_n", ())[0]
    ratios = lange_ratio(nf_min_db, np.zeros(lange_n.size, dtype=complex), lange_n)
    if not _LEAST_L <= _typical(ratios) <= _MOST_L:
        raise columns.error(
            "the table has no column for Rn, and its N is not Lange's N = Rn·Gopt, which is "
            "usually 1 to 2 times Tmin/(4·290 K)."
        )
    return lange_n


def _rn(
    columns: Columns, nf_min_db: FloatArray, gamma_opt: ComplexArray, rn_ohms: bool
) -> tuple[FloatArray, bool]:
    """Return Rn / 50 Ω, and whether the table gave it so."""
    rn, unit = columns.plain("rn", ["ohm", "norm"])
    if not unit and not rn_ohms:
        for label, values in (("NFmin", nf_min_db), ("Γopt", gamma_opt), ("Rn", rn)):
            if not np.isfinite(values).any():
                raise columns.error(f"{label} is not a number in any row.")
        typical = _typical(lange_ratio(nf_min_db, gamma_opt, rn))
        if _LEAST_L <= typical <= _MOST_L and np.median(rn[np.isfinite(rn)]) <= MOST_RN:
            unit = "norm"
        elif not _LEAST_L <= typical / Z0_OHM <= _MOST_L:
            raise columns.error(
                "Rn could be in ohms or divided by 50. Head its column Rn (ohm) or Rn/50."
            )
        columns.note(
            f"Rn has no unit, and is taken to be {'divided by 50' if unit else 'in ohms'}, as only "
            "that fits NFmin."
        )
    return (rn, True) if unit == "norm" else (rn / Z0_OHM, False)


def _typical(ratios: FloatArray) -> float:
    good = ratios[np.isfinite(ratios) & (ratios > 0)]
    return float(np.median(good)) if good.size else np.nan
