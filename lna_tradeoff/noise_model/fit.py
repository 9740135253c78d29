"""Fit the equivalent circuit to a transistor's S-parameters and its noise evidence.

The unknowns are the logarithms of the values. The S-parameters are fitted alone first, to find the
right minimum. They cannot settle the noise, because a fixture's loss looks like the gate's
resistance. So the last step fits them and the noise evidence together. Nothing is random.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from lna_tradeoff.noise_model.elements import NAMES, TYPICAL, Values, values_of
from lna_tradeoff.noise_model.equivalent_circuit import s_parameters
from lna_tradeoff.noise_model.evidence import Evidence
from lna_tradeoff.noise_model.residuals import noise_errors, s_errors, untypical
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, quiet, thin
from lna_tradeoff.twoport.data import DeviceData

#: The fit uses at most this many frequencies of the S-parameters, and of each kind of evidence.
_S_POINTS, _NOISE_POINTS = 30, 60
#: The fewest frequencies of S-parameters that can be fitted.
LEAST_S_POINTS = 3
#: A step of the fit ends when its sum of squares falls by less than this share in an iteration.
_ROUGHLY, _CLOSELY, _FINALLY = 3e-2, 3e-3, 1e-3
_MOST_EVALUATIONS = 60
_JACOBIAN_STEP = 1e-6

#: The starts are a typical transistor, scaled by e to these powers in four ways: its size, its
#: capacitances, its package and the lines at its ports.
_SCALINGS = (
    ((-2, -1, 0, 1, 2), {"gm": 1, "Cgs": 1, "Cgd": 1, "Cds": 1, "Rds": -1, "Rpi": -1}),
    ((-1, 0, 1, 2), {"Cgs": 1, "Cgd": 1, "Cds": 1}),
    ((-2, -1, 0, 1), dict.fromkeys(("Lg", "Ld", "Ls", "L1", "L2", "C1", "C2"), 1)),
    ((0, 1.5, 2.5, 3.2), {"T1": 1, "T2": 1}),
)
_STARTS = np.array(list(product(*(powers for powers, _ in _SCALINGS)))) @ np.array(
    [[scaled.get(name, 0) for name in NAMES] for _, scaled in _SCALINGS]
)

#: A row of errors for each row of logarithms.
_Errors = Callable[[FloatArray], FloatArray]


class Misfit(NamedTuple):
    """The rms differences between the circuit and the data. Each is 0 if there are no such data."""

    #: Of the S-parameters, as a fraction: see `residuals.s_errors`.
    s: float
    #: Of the noise figures, NFmin included, for the kind of evidence that fits worst.
    nf_db: float
    gamma_opt: float
    #: Of Rn, as a fraction.
    rn: float


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted circuit."""

    logarithms: FloatArray
    #: Whether it was held near a bipolar transistor's typical values, or else near a FET's.
    like_bipolar: bool
    #: The frequencies of the S-parameters that were fitted.
    s_freq_hz: FloatArray
    misfit: Misfit
    #: What `misfit.s` was before the noise evidence had to be fitted too.
    s_misfit_alone: float

    @property
    def values(self) -> Values:
        return values_of(self.logarithms)

    @property
    def from_typical(self) -> FloatArray:
        """The logarithm of each value over its typical one, in the order of `ELEMENTS`."""
        distances: FloatArray = self.logarithms - TYPICAL[int(self.like_bipolar)]
        return distances


class _Minimum(NamedTuple):
    cost: float
    logarithms: FloatArray


@quiet
def fit(data: DeviceData, evidence: Evidence) -> Fit:
    """Return the circuit that best fits the device's S-parameters and the evidence."""
    freq_hz, s = _s_points(data, evidence.reach_hz[1])
    as_fet, as_bipolar = (_fit_s(freq_hz, s, typical) for typical in TYPICAL)
    like_bipolar = as_bipolar.cost < as_fet.cost
    start = (as_bipolar if like_bipolar else as_fet).logarithms
    few = _thinned(evidence)

    def errors(logarithms: FloatArray) -> FloatArray:
        of_s = _s_and_prior(freq_hz, s, TYPICAL[int(like_bipolar)], logarithms)
        return np.hstack([of_s, noise_errors(values_of(logarithms), few).weighted()])

    found = _minimise(errors, start, _FINALLY).logarithms
    table_db, gamma_opt, rn, *figures_db = (
        float(np.linalg.norm(each)) for each in noise_errors(values_of(found), few)
    )
    misfit = Misfit(_s_misfit(found, freq_hz, s), max(table_db, *figures_db), gamma_opt, rn)
    return Fit(found, like_bipolar, freq_hz, misfit, _s_misfit(start, freq_hz, s))


def _s_points(data: DeviceData, highest_hz: float) -> tuple[FloatArray, ComplexArray]:
    """Return evenly spread S-parameters, up to the highest frequency that can be estimated."""
    freq_hz, s = data.s_freq_hz[data.usable_s], data.s[data.usable_s]
    count = max(int(np.count_nonzero(freq_hz <= highest_hz)), LEAST_S_POINTS)
    even_hz = np.linspace(freq_hz[0], freq_hz[count - 1], _S_POINTS)
    chosen = np.unique(np.searchsorted(freq_hz, even_hz))
    return freq_hz[chosen], s[chosen]


def _thinned(evidence: Evidence) -> Evidence:
    table, minima, readings = evidence.table, evidence.minima, evidence.readings
    return Evidence(
        table.take(thin(table.freq_hz.size, _NOISE_POINTS)),
        minima.take(thin(minima.freq_hz.size, _NOISE_POINTS)),
        readings.take(thin(readings.freq_hz.size, _NOISE_POINTS)),
    )


def _fit_s(freq_hz: FloatArray, s: ComplexArray, typical: FloatArray) -> _Minimum:
    """Fit the S-parameters alone, with the values held near `typical`.

    Where a phase has turned far, the fit can settle a whole turn off. So the starts are judged on
    the lower half of the frequencies. Over a narrow band, long lines can mimic the right phases
    too, so the best start with short lines is tried as well as the best of all.
    """
    half = max(freq_hz.size // 2, 2)
    lower = partial(_s_and_prior, freq_hz[:half], s[:half], typical)
    costs = (lower(typical + _STARTS) ** 2).sum(axis=1)
    has_short_lines = _STARTS[:, NAMES.index("T1")] == 0
    chosen = np.unique([costs.argmin(), np.where(has_short_lines, costs, np.inf).argmin()])
    rough = [_minimise(lower, typical + start, _ROUGHLY) for start in _STARTS[chosen]]
    best = min(rough, key=lambda minimum: minimum.cost)
    return _minimise(partial(_s_and_prior, freq_hz, s, typical), best.logarithms, _CLOSELY)


def _s_and_prior(
    freq_hz: FloatArray, s: ComplexArray, typical: FloatArray, logarithms: FloatArray
) -> FloatArray:
    modelled = s_parameters(values_of(logarithms), freq_hz)
    return np.hstack([s_errors(modelled, s), untypical(logarithms, typical)])


def _s_misfit(logarithms: FloatArray, freq_hz: FloatArray, s: ComplexArray) -> float:
    """Return the rms error over the frequencies and over the four S-parameters."""
    return float(np.linalg.norm(s_errors(s_parameters(values_of(logarithms), freq_hz), s))) / 4**0.5


def _minimise(errors: _Errors, start: FloatArray, tolerance: float) -> _Minimum:
    """Run Levenberg–Marquardt. One call of `errors` gives all of the Jacobian's differences."""
    from scipy.optimize import least_squares  # it takes longer to load than all else together

    steps = np.vstack([np.zeros(start.size), _JACOBIAN_STEP * np.eye(start.size)])

    def jacobian(logarithms: FloatArray) -> FloatArray:
        rows = errors(logarithms + steps)
        gradients: FloatArray = (rows[1:] - rows[0]).T / _JACOBIAN_STEP
        return gradients

    found = least_squares(
        lambda logarithms: errors(logarithms[None])[0],
        start,
        jacobian,
        method="lm",
        x_scale=1.0,
        ftol=tolerance,
        max_nfev=_MOST_EVALUATIONS,
    )
    return _Minimum(found.cost, found.x)
