"""How far a circuit is from the data, as the weighted errors whose squares the fit minimises.

Each function takes many circuits at once, and returns a row of errors for each.
"""

from typing import NamedTuple

import numpy as np

from lna_tradeoff.noise_model.elements import SPREAD, Values
from lna_tradeoff.noise_model.equivalent_circuit import simulate
from lna_tradeoff.noise_model.evidence import Evidence
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray

#: An S-parameter's error is relative to its magnitude, or to this if that is larger.
_S_ERROR_FLOOR = np.array([[1.0, 0.15], [0.3, 1.0]])
#: The weights beside the S-parameters' 1: of a dB of NFmin, of a dB of noise figure with a known
#: source, of Γopt, of the logarithm of Rn, and of a standard deviation from a typical value.
_NF_MIN, _READING, _GAMMA_OPT, _RN, _PRIOR = 0.6, 1.0, 0.3, 0.1, 0.01


class NoiseErrors(NamedTuple):
    """The model less the evidence. The root of a field's sum of squares is its rms error."""

    table_nf_min_db: FloatArray
    gamma_opt: ComplexArray
    log_rn: FloatArray
    minima_db: FloatArray
    readings_db: FloatArray

    def weighted(self) -> FloatArray:
        """Return the errors as real numbers in one row, with their weights."""
        gamma_opt = _GAMMA_OPT * self.gamma_opt
        errors = [_NF_MIN * self.table_nf_min_db, gamma_opt.real, gamma_opt.imag, _RN * self.log_rn]
        return np.hstack([*errors, _NF_MIN * self.minima_db, _READING * self.readings_db])


def s_errors(modelled: ComplexArray, s: ComplexArray) -> FloatArray:
    """Return the relative errors of S matrices. Their sum of squares is a mean over frequency."""
    errors = (modelled - s) / (np.maximum(np.abs(s), _S_ERROR_FLOOR) * len(s) ** 0.5)
    parts: FloatArray = errors.reshape(*modelled.shape[:-3], -1).view(float)
    return parts


def untypical(logarithms: FloatArray, typical: FloatArray) -> FloatArray:
    """Return the prior: the price of each value's distance from the typical one."""
    price: FloatArray = _PRIOR * (logarithms - typical) / SPREAD
    return price


def noise_errors(values: Values, evidence: Evidence) -> NoiseErrors:
    """Return the circuits' errors at the frequencies of the evidence."""
    table, minima, readings = evidence.table, evidence.minima, evidence.readings
    grids = table.freq_hz, minima.freq_hz, readings.freq_hz
    model = simulate(values, np.concatenate(grids))
    in_table, in_minima, in_readings = np.split(
        np.arange(model.freq_hz.size), np.cumsum([grids[0].size, grids[1].size])
    )
    gamma_s = np.r_[np.zeros(in_table.size + in_minima.size), readings.gamma_s]
    by_table, by_minima, by_readings = map(_frequency_weights, grids)
    return NoiseErrors(
        by_table * (model.nf_min_db[..., in_table] - table.nf_min_db),
        by_table * (model.gamma_opt[..., in_table] - table.gamma_opt),
        by_table * np.log(model.rn[..., in_table] / table.rn),
        by_minima * (model.nf_min_db[..., in_minima] - minima.nf_db),
        by_readings * (model.nf_db_with(gamma_s)[..., in_readings] - readings.nf_db),
    )


def _frequency_weights(freq_hz: FloatArray) -> FloatArray:
    """Return weights whose squares sum to 1, and grow in proportion to frequency.

    At low frequencies the noise is small, and makers often extrapolate it and do not measure it.
    """
    shares: FloatArray = np.sqrt(freq_hz / freq_hz.sum())
    return shares
