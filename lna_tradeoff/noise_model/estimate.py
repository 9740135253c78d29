"""Fill in a transistor's noise data, wherever it has S-parameters within reach of the evidence."""

from dataclasses import dataclass, replace

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.noise_model.evidence import Evidence
from lna_tradeoff.noise_model.fit import Fit, fit
from lna_tradeoff.noise_model.joining import joined
from lna_tradeoff.noise_model.suitability import (
    fit_warnings,
    require_close_fit,
    require_one_transistor,
)
from lna_tradeoff.noise_model.uncertainty import uncertainties
from lna_tradeoff.twoport.arrays import FloatArray, quiet
from lna_tradeoff.twoport.data import GIVE_NF_MIN, NO_NOISE_REASON, DeviceData
from lna_tradeoff.twoport.estimate import Estimate, NoiseFigures
from lna_tradeoff.twoport.grid import in_band


@dataclass(frozen=True, eq=False)
class Estimation:
    """A device with its noise data filled in, and the fit and the evidence that they come from."""

    data: DeviceData
    fit: Fit
    evidence: Evidence


@quiet
def estimate(data: DeviceData, figures: NoiseFigures) -> Estimation:
    """Fit the circuit to the device's measured noise data and `figures`, and fill in the rest.

    Measured points are never changed, and any earlier estimate is replaced. Raises `FileError` if
    there is no evidence, or if the data are not those of one transistor.
    """
    measured = data.measured()
    require_one_transistor(measured)
    evidence = Evidence.of(measured, figures)
    if not evidence.freq_hz.size:
        problem = "no noise data to estimate from, and S-parameters alone are not enough."
        raise FileError(
            data.name, f"{problem} {GIVE_NF_MIN}", reason=NO_NOISE_REASON, options=("--nfmin",)
        )
    fitted = fit(measured, evidence)
    require_close_fit(measured, fitted)
    if not (freq_hz := _missing_hz(measured, evidence)).size:
        return Estimation(measured, fitted, evidence)
    new = joined(fitted.values, evidence, freq_hz)
    order = np.argsort(np.r_[measured.noise_freq_hz, freq_hz])
    nf_min_uncertainty_db, rn_uncertainty = (
        np.r_[np.zeros(measured.noise_freq_hz.size), each][order]
        for each in uncertainties(new, evidence, fitted)
    )
    basis, warnings = evidence.description, fit_warnings(fitted)
    filled = replace(
        measured,
        noise_freq_hz=np.r_[measured.noise_freq_hz, freq_hz][order],
        nf_min_db=np.r_[measured.nf_min_db, new.nf_min_db][order],
        gamma_opt=np.r_[measured.gamma_opt, new.gamma_opt][order],
        rn=np.r_[measured.rn, new.rn][order],
        estimate=Estimate(nf_min_uncertainty_db, rn_uncertainty, basis, warnings, figures),
    )
    return Estimation(filled, fitted, evidence)


def _missing_hz(data: DeviceData, evidence: Evidence) -> FloatArray:
    """Return the frequencies of the S-parameters and of each given NFmin that need an estimate."""
    freq_hz = np.union1d(data.s_freq_hz, evidence.minima.freq_hz)
    return freq_hz[in_band(freq_hz, evidence.reach_hz) & data.lacks_measured_noise(freq_hz)]
