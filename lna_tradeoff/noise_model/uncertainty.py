"""How far an estimate's NFmin and Rn may be from the true ones.

The noise factor is F = Fmin + 4·rn·|Γs − Γopt|²/((1 − |Γs|²)·|1 + Γopt|²). So these two
uncertainties give that of the noise figure with any source. An error in Γopt changes only the
second term, and is counted in Rn's uncertainty.

The constants are empirical. They were chosen so that the true noise figure lies within the
uncertainty in about nine cases of ten on makers' files: see docs/performance.md.
"""

from typing import NamedTuple

import numpy as np

from lna_tradeoff.noise_model.elements import NAMES
from lna_tradeoff.noise_model.evidence import Evidence, distance
from lna_tradeoff.noise_model.fit import Fit
from lna_tradeoff.twoport.arrays import FloatArray, to_db
from lna_tradeoff.twoport.device import Device


class _Shares(NamedTuple):
    """Relative uncertainties of Fmin − 1 and of Rn."""

    excess: float
    rn: float


#: At the evidence itself, for each kind of evidence.
_TABLE, _MINIMA, _READINGS = _Shares(0.06, 0.1), _Shares(0.09, 0.8), _Shares(0.13, 0.3)
#: What is added for a unit of ln(frequency) from the evidence, and for a unit of misfit in S.
_PER_DISTANCE, _PER_S_MISFIT = _Shares(0.12, 0.24), _Shares(3.0, 6.0)
#: A floor on the misfit in S, added in quadrature, as narrow-band data are easy to fit.
_LEAST_S_MISFIT = 0.015
#: An uncertainty of Fmin that does not shrink with the noise, and its growth with distance.
_FLOOR, _FLOOR_PER_DISTANCE = 0.005, 0.02


def uncertainties(model: Device, evidence: Evidence, fit: Fit) -> tuple[FloatArray, FloatArray]:
    """Return the uncertainty of NFmin in dB, and that of rn, at the model's frequencies.

    Each kind of evidence gives its own figures, and the smallest of them hold. Noise figures with
    other sources leave NFmin to depend on γ, which the fit holds near its typical value. If they
    have moved γ even so, it is probably further off still, and that share of Fmin − 1 is added.
    """
    s_misfit = np.hypot(fit.misfit.s, _LEAST_S_MISFIT)
    drain_noise_shift = abs(fit.from_typical[NAMES.index("gamma")])
    of_fmin, of_rn = [], []
    for known_hz, least in (
        (evidence.table.freq_hz, _TABLE),
        (evidence.minima.freq_hz, _MINIMA),
        (evidence.readings.freq_hz, _READINGS),
    ):
        if known_hz.size:
            far = distance(model.freq_hz, known_hz)
            excess_share, rn_share = (
                at_evidence + per_distance * far + per_misfit * s_misfit
                for at_evidence, per_distance, per_misfit in zip(
                    least, _PER_DISTANCE, _PER_S_MISFIT, strict=True
                )
            )
            excess_share += drain_noise_shift * (least is _READINGS)
            of_fmin.append((model.fmin - 1) * excess_share + _FLOOR + _FLOOR_PER_DISTANCE * far)
            of_rn.append(model.rn * rn_share)
    nf_min_db = to_db(1 + np.min(of_fmin, axis=0) / model.fmin) + fit.misfit.nf_db
    return nf_min_db, np.min(of_rn, axis=0)
