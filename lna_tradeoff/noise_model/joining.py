"""Join the fitted circuit's noise parameters to the measured ones, without a step between them.

The circuit misses each measured point a little. That miss is added to it at the point itself, is
interpolated between two points, and fades with distance beyond the first and the last.
"""

from dataclasses import replace

import numpy as np

from lna_tradeoff.noise_model.elements import Values
from lna_tradeoff.noise_model.equivalent_circuit import simulate
from lna_tradeoff.noise_model.evidence import Evidence, distance
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, from_db, to_db
from lna_tradeoff.twoport.correlation import conductance
from lna_tradeoff.twoport.device import Device

#: A miss fades by a factor of e over this much of ln(frequency), which is a ratio of 1.65.
_FADING = 0.5


def joined(values: Values, evidence: Evidence, freq_hz: FloatArray) -> Device:
    """Return the circuit at `freq_hz`, with its noise parameters bent to meet the evidence.

    Rn is handled as Lange's N = Rn·Gopt, which a package's reactances do not change. N is kept at
    or above (Fmin − 1)/4, as it is in any real two-port.
    """
    model, table = simulate(values, freq_hz), evidence.table
    excess, gamma_opt, lange_n = model.fmin - 1, model.gamma_opt, _lange_n(model)
    known_hz, first = np.unique(np.r_[table.freq_hz, evidence.minima.freq_hz], return_index=True)
    if known_hz.size:
        known = from_db(np.r_[table.nf_min_db, evidence.minima.nf_db][first]) - 1
        miss = np.log(known / (simulate(values, known_hz).fmin - 1))
        excess = excess * np.exp(_carried(miss, known_hz, freq_hz))
    if table.freq_hz.size:
        own = simulate(values, table.freq_hz)
        miss = np.log(_lange_n(table) / _lange_n(own))
        lange_n = lange_n * np.exp(_carried(miss, table.freq_hz, freq_hz))
        shift = _shifted(table.gamma_opt, -own.gamma_opt)
        real, imag = (_carried(part, table.freq_hz, freq_hz) for part in (shift.real, shift.imag))
        gamma_opt = _shifted(real + 1j * imag, gamma_opt)
    rn = np.maximum(lange_n, excess / 4) / conductance(gamma_opt)
    return replace(model, nf_min_db=to_db(1 + excess), gamma_opt=gamma_opt, rn=rn)


def _lange_n(device: Device) -> FloatArray:
    return device.rn * conductance(device.gamma_opt)


def _carried(miss: FloatArray, known_hz: FloatArray, freq_hz: FloatArray) -> FloatArray:
    """Return the misses at `known_hz`, interpolated between those frequencies and faded outside."""
    outside = (freq_hz < known_hz[0]) | (freq_hz > known_hz[-1])
    fade = np.exp(-distance(freq_hz, known_hz) * outside / _FADING)
    carried: FloatArray = np.interp(freq_hz, known_hz, miss) * fade
    return carried


def _shifted(gamma: ComplexArray, by: ComplexArray) -> ComplexArray:
    """Return (Γ + a)/(1 + a*·Γ). It moves Γ as adding `by` would, but never off the Smith chart."""
    return (gamma + by) / (1 + by.conj() * gamma)
