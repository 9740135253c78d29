"""Whether data are those of one transistor, and whether a fit to them can be trusted."""

from typing import NoReturn

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.noise_model.elements import SPREAD
from lna_tradeoff.noise_model.fit import LEAST_S_POINTS, Fit
from lna_tradeoff.text import counted
from lna_tradeoff.twoport.arrays import FloatArray, runs
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.passivity import SLIGHTLY_ACTIVE

#: A matched amplifier has |S11| and |S22| below `_MATCHED` over an octave, in which its |S21|
#: changes by less than the factor `_FLAT` (3 dB). Where a transistor is as well matched as that,
#: its gain falls by about 6 dB in an octave.
_MATCHED, _FLAT = 0.5, 2**0.5
#: A two-port is reciprocal, and so passive, if the peaks of |S21| and |S12| are within this factor.
_RECIPROCAL = 1.12
#: The rms misfits of the S-parameters that draw a warning, and a refusal. Makers' transistors have
#: 0.01 to 0.05 as a rule, and 0.11 at most.
_POOR_S, _HOPELESS_S = 0.07, 0.15
#: The rms misfits of the noise evidence that draw a warning.
_POOR_NF_DB, _POOR_GAMMA_OPT = 0.15, 0.15
#: So does this distance from the typical values, as a root-sum-square of standard deviations.
#: Makers' transistors lie at 2 to 8.
_UNTYPICAL = 8.5


def require_one_transistor(data: DeviceData) -> None:
    """Refuse S-parameters that are too few to fit, or that no single transistor could have."""
    data.require_both_paths("its noise cannot be estimated")
    freq_hz, s = data.s_freq_hz[data.usable_s], data.s[data.usable_s]
    if freq_hz.size < LEAST_S_POINTS:
        has = counted(freq_hz.size, "frequency", "frequencies")
        problem = f"it has S-parameters at {has}, and an estimate needs {LEAST_S_POINTS} or more."
        raise FileError(data.name, problem, reason="too few S-parameters")
    (s11, s12), (s21, s22) = np.abs(s).transpose(1, 2, 0)
    forward, reverse = s21.max(), s12.max()
    if max(forward, reverse) < _RECIPROCAL * min(forward, reverse):
        _refuse(data, "it is passive, like a filter or a cable")
    if max(forward, reverse) ** 2 <= SLIGHTLY_ACTIVE:
        _refuse(data, "it has no gain between 50 Ω ports at any frequency")
    if reverse > forward:
        _refuse(
            data, "it has more gain from port 2 to port 1 than the other way; see --reverse-ports"
        )
    for low_hz, high_hz in runs(freq_hz, np.maximum(s11, s22) < _MATCHED):
        if (flat_hz := _flat_octaves(freq_hz, s21, low_hz, high_hz)).size:
            octave = f"{flat_hz[0] / 1e9:.3g} to {2 * flat_hz[0] / 1e9:.3g} GHz"
            _refuse(data, f"it is matched and has a flat gain from {octave}, like an MMIC")


def _flat_octaves(
    freq_hz: FloatArray, s21: FloatArray, low_hz: float, high_hz: float
) -> FloatArray:
    """Return the start of each octave within a range in which |S21| is flat and above 1."""
    starts = (low_hz <= freq_hz) & (2 * freq_hz <= high_hz) & (s21 > 1)
    change = np.interp(2 * freq_hz[starts], freq_hz, s21) / s21[starts]
    flat_hz: FloatArray = freq_hz[starts][(change > 1 / _FLAT) & (change < _FLAT)]
    return flat_hz


def require_close_fit(data: DeviceData, fit: Fit) -> None:
    """Refuse a fit that misses the S-parameters too widely to say anything about the noise."""
    if not fit.s_misfit_alone <= _HOPELESS_S:
        _refuse(
            data,
            f"a transistor's equivalent circuit misses its S-parameters by "
            f"{fit.s_misfit_alone:.0%} (rms), as it would those of an MMIC or a matched stage",
        )
    if not fit.misfit.s <= _HOPELESS_S:
        raise FileError(
            data.name,
            "no transistor has both these S-parameters and this noise, so no estimate is given. "
            "Check that the noise figures are for this part at this bias, and are in dB.",
            reason="noise does not fit",
        )


def _refuse(data: DeviceData, why: str) -> NoReturn:
    problem = f"its noise cannot be estimated, because these are not one transistor's data: {why}."
    raise FileError(data.name, problem, reason="not one transistor")


def fit_warnings(fit: Fit) -> tuple[str, ...]:
    """Return a warning if the circuit fits the S-parameters or the noise evidence poorly."""
    misfit = fit.misfit
    deviations = np.linalg.norm(fit.from_typical / SPREAD)
    faults = {
        f"misses the S-parameters by {misfit.s:.0%}": misfit.s > _POOR_S,
        f"misses the noise figures by {misfit.nf_db:.2f} dB": misfit.nf_db > _POOR_NF_DB,
        f"misses Γopt by {misfit.gamma_opt:.2f}": misfit.gamma_opt > _POOR_GAMMA_OPT,
        "needs values that are far from a typical transistor's": deviations > _UNTYPICAL,
    }
    if not (found := [fault for fault, is_found in faults.items() if is_found]):
        return ()
    return (
        f"the noise estimate rests on a poor fit: the equivalent circuit {', and '.join(found)}. "
        "Check that the data are one transistor's, and that the noise figures are for this bias. "
        "The best source may be far from the estimated one. `model --plot` shows the fit.",
    )
