"""The likeliest values of the unknowns, given which of them may be far outside tolerance.

The cost is the negative logarithm of their probability. Each unknown has a normal prior. Each span
of the observations has a Student's t error, so one that cannot be fitted, such as a notch, loses
its weight and does not bias the fitted values. Those weights change at every step, and the
bounds are simple, so the steps are Gauss–Newton ones on reweighted least squares.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lna_tradeoff.diagnosis.board_model import BoardModel
from lna_tradeoff.diagnosis.unknowns import freed
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, power

#: The degrees of freedom of a span's error. Fewer make a misfit cheaper.
_FREEDOM = 2.0
#: The odds that any one unknown is far outside its tolerance, and how far: as a share of its range.
_FAR_ODDS, _FAR_SHARE = 0.015, 0.2
#: No unknown goes beyond this many of its prior's sigmas.
_MOST_SIGMAS = 4.0
_STEP_SHARES = 2.0 ** -np.arange(-1, 7)
_MOST_STEPS, _MOST_ANCHORS = 25, 3
#: A fit has settled once a step lowers its cost by less than this.
_SETTLED = 0.03


class BoardFit(NamedTuple):
    #: The indices of the unknowns that may be far outside their tolerances.
    far: frozenset[int]
    values: FloatArray
    #: The negative logarithm of how likely it is that just these are far, by Laplace's method.
    negative_log_evidence: float
    covariance: FloatArray
    #: The mean residual of each span, in expected errors. Noise and ripple largely cancel in it.
    trend: ComplexArray

    @property
    def misfit(self) -> float:
        """How far the trend is from the measurement, on a scale that a notch hardly moves."""
        return float(np.log1p(power(self.trend)).mean())

    @property
    def sigmas(self) -> FloatArray:
        return np.sqrt(self.covariance.diagonal())


@dataclass(frozen=True, eq=False)
class Fitter:
    model: BoardModel
    #: The share of the observations that count as independent, or a weight for each span.
    trust: float | FloatArray = 1.0
    #: For a fit that is to be recorded in a design file, the least and the most of each unknown.
    #: Those that the file cannot hold then stay at zero.
    recorded_within: tuple[FloatArray, FloatArray] | None = None

    def sigmas(self, far: frozenset[int]) -> FloatArray:
        """Return the standard deviation of each unknown's prior."""
        unknowns = self.model.unknowns
        found = np.array([each.sigma for each in unknowns])
        for at in freed(unknowns, far):
            found[at] = max(_FAR_SHARE * (unknowns[at].most - unknowns[at].least), found[at])
        if self.recorded_within:
            found[[not each.is_recorded for each in unknowns]] *= 1e-9
        return found

    def _ends(self, sigmas: FloatArray) -> tuple[FloatArray, FloatArray]:
        least, most = np.array([(each.least, each.most) for each in self.model.unknowns]).T
        least, most = (
            np.maximum(least, -_MOST_SIGMAS * sigmas),
            np.minimum(most, _MOST_SIGMAS * sigmas),
        )
        if self.recorded_within:
            least, most = np.clip(self.recorded_within, least, most)
        return least, most

    def data_cost(self, simulated: ComplexArray) -> FloatArray:
        """Return the observations' part of the cost, for each row of S-parameters."""
        seen = self.model.seen
        squares = seen.span_means(power(seen.residuals(simulated)))
        shares = (_FREEDOM + 1 + seen.span_means(seen.has_phase * 1.0)) / 2
        cost = np.log1p(squares / _FREEDOM) @ (self.trust * shares)
        return np.asarray(np.nan_to_num(cost, nan=np.inf))

    def fitted(self, far: frozenset[int], start: FloatArray, steps: int = _MOST_STEPS) -> BoardFit:
        anchor = self.model.anchor(start)
        for _ in range(_MOST_ANCHORS):
            fit = self._descended(far, start, anchor, steps)
            start, last, anchor = fit.values, anchor, self.model.anchor(fit.values)
            if (anchor == last).all() or steps < _MOST_STEPS:
                break
        return fit

    def _descended(
        self, far: frozenset[int], values: FloatArray, anchor: FloatArray, steps: int
    ) -> BoardFit:
        model, sigmas = self.model, self.sigmas(far)
        least, most = self._ends(sigmas)
        values = np.clip(values, least, most)
        for _ in range(steps):
            simulated, gradients = model.with_gradients(values, anchor)
            cost = self.data_cost(simulated) + np.sum((values / sigmas) ** 2) / 2
            curvature, slope = self._quadratic(simulated, gradients * sigmas)
            slope += values / sigmas
            free = ~((values <= least) & (slope > 0) | (values >= most) & (slope < 0))
            step = np.zeros(values.size)
            step[free] = -np.linalg.solve(curvature[np.ix_(free, free)], slope[free])
            rows = np.clip(values + np.outer(_STEP_SHARES, step * sigmas), least, most)
            tried = model.at(rows, anchor)
            costs = self.data_cost(tried) + np.sum((rows / sigmas) ** 2, axis=1) / 2
            if (saved := cost - costs.min()) > 0:
                values, simulated, cost = rows[costs.argmin()], tried[costs.argmin()], costs.min()
            if not saved > _SETTLED:
                break
        against = cost + np.linalg.slogdet(curvature)[1] / 2 - len(far) * np.log(_FAR_ODDS)
        covariance = np.linalg.inv(curvature) * np.outer(sigmas, sigmas)
        trend = model.seen.span_means(model.seen.residuals(simulated) * model.derotation(values))
        return BoardFit(far, values, float(against), covariance, trend)

    def _quadratic(
        self, simulated: ComplexArray, gradients: ComplexArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the curvature of the whole cost, and the slope of the observations' part."""
        seen = self.model.seen
        residuals = seen.residuals(simulated)
        along = (gradients * (simulated.conj() / np.abs(simulated))[:, None]).real
        slopes = np.where(seen.has_phase[:, None], gradients, along) / seen.errors[:, None]
        by_span = (
            self.trust / (_FREEDOM + seen.span_means(power(residuals))) / np.bincount(seen.spans)
        )
        weighted = slopes.conj().T * (by_span[seen.spans] * (_FREEDOM + 1 + seen.has_phase))
        return (weighted @ slopes).real + np.eye(len(weighted)), (weighted @ residuals).real

    def trust_in(self, fit: BoardFit) -> float:
        """Return the share of the spans whose errors are independent, going by what a fit leaves.

        Where the model is wrong, the residuals run smoothly from span to span. With a correlation ρ
        between neighbours, only (1 − ρ)/(1 + ρ) of them are new information.
        """
        seen = self.model.seen
        signs = fit.trend / np.sqrt(1 + power(fit.trend))
        is_pair = np.diff(seen.span_means(seen.parameters * 1.0)) == 0
        correlation = max((signs[1:] * signs[:-1].conj()).real[is_pair].sum(), 0) / signs.size
        return float((1 - correlation) / (1 + correlation))
