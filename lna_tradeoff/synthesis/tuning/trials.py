"""The fixed Monte Carlo trials on which the search tunes a circuit, and their smoothed yield.

A trial is given by its deviations: a place for each value within its tolerance, from −1 to 1.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.tuning.margins import Requirement
from lna_tradeoff.synthesis.tuning.model import Model
from lna_tradeoff.synthesis.tuning.topology import Topology
from lna_tradeoff.twoport.arrays import FloatArray, IntArray

#: A yield is taken to be no nearer than this to 100%, and a margin's spread no less than this.
_TINY = 1e-6
#: A trial whose share in the yield's gradient is under this, beside the greatest, is left out.
_LEAST_SHARE = 0.05


@lru_cache(maxsize=256)
def fixed_trials(count: int, size: int, seed: int = 0) -> FloatArray:
    """Return the deviations of some quasi-random trials, which stand for many more random ones.

    They come in opposite pairs, each value's deviations are evenly spaced, and those of any two
    values are nearly uncorrelated. So a figure that is linear in them has its true spread.
    """
    pairs = count // 2
    random = np.random.default_rng([seed, count, size]).normal(size=(pairs, size))
    left, _, right = np.linalg.svd(random, full_matrices=False)
    uncorrelated = left @ right
    ranks = np.abs(uncorrelated).argsort(axis=0).argsort(axis=0)
    half = np.sign(uncorrelated) * (ranks + 0.5) / pairs
    return np.vstack([half, -half])


def worst_trials(sensitivities: FloatArray, tail: float) -> FloatArray:
    """For each row, return the mean of that share of all trials which lower its figure most.

    A row of `sensitivities` has the change in one figure as each value moves by its tolerance.
    """
    trials = fixed_trials(settings.PREDICTED_TRIALS, sensitivities.shape[1])
    changes, count = sensitivities @ trials.T, round(tail * len(trials))
    worst: FloatArray = trials[changes.argpartition(count)[:, :count]].mean(axis=1)
    return worst


def log_odds(share: float) -> float:
    """Return a yield as ln(Y/(1 − Y)), which is nearly linear in the margins on the limits."""
    return math.log(max(share, _TINY) / max(1 - share, _TINY))


class SmoothYield:
    """The `log_odds` of one topology's yield, in a form that has a gradient.

    A real trial passes a limit or fails it. Here it passes by a logistic function of its margin,
    whose width is a small share of how far that margin spreads over the trials.
    """

    def __init__(self, topology: Topology, limits: Sequence[Requirement], count: int) -> None:
        self._topology, self._limits = topology, limits
        self._deviations = fixed_trials(count, topology.size).copy()
        self._deviations[:, topology.s21_places] = 0  # a spec is for a typical transistor
        self._names = list(dict.fromkeys(name for limit in limits for name in limit.figures))
        #: More trials need less smoothing. This is the usual rule for a kernel density estimate.
        self._smoothing = settings.YIELD_SMOOTHING * count**-0.2
        self._lasting = {at for limit in limits for at in limit.few}
        self._points, self._widths = np.array(sorted(self._lasting)), np.empty(0)

    def refocus(self, nominally_worst: Sequence[int]) -> None:
        """Also judge the trials at these points from now on, and measure the spreads anew."""
        self._points, self._widths = (
            np.array(sorted({*self._lasting, *nominally_worst})),
            np.empty(0),
        )

    def add_weak_points(self, model: Model, logs: FloatArray) -> bool:
        """Try every frequency, and keep for each limit the one that fails most trials unseen."""
        trials, _ = self._topology.trials(logs, self._deviations)
        every = np.unique(np.r_[tuple(limit.span for limit in self._limits)])
        seen, _ = self._margins(model, trials, self._points)
        margins, worst_at = self._margins(model, trials, every)
        unseen = (margins < 0) & (seen >= 0).all(axis=0)
        new = {
            int(np.bincount(points[failed]).argmax())
            for failed, own in zip(unseen, worst_at, strict=True)
            for points in own
            if failed.any()
        }
        self._lasting |= new
        return bool(new)

    def _margins(
        self, model: Model, trials: FloatArray, points: IntArray
    ) -> tuple[FloatArray, list[list[IntArray]]]:
        """Return the margins by limit and trial, and where each of their figures is worst."""
        figures = model.sweep(self._names, trials, points)
        margins, worst_at = np.empty((len(self._limits), len(trials))), []
        for row, limit in zip(margins, self._limits, strict=True):
            own = slice(*points.searchsorted([limit.span.start, limit.span.stop]))
            each = [figures[name][:, own] for name in limit.figures]
            row[:] = limit.offset + sum(figure.min(axis=1) for figure in each)
            worst_at.append([points[own][figure.argmin(axis=1)] for figure in each])
        return margins, worst_at

    def at(self, model: Model, logs: FloatArray) -> tuple[float, FloatArray]:
        """Return the log odds of the yield, and their gradient in the logarithms of the values."""
        trials, per_log = self._topology.trials(logs, self._deviations)
        margins, worst_at = self._margins(model, trials, self._points)
        if not self._widths.size:
            self._widths = self._smoothing * margins.std(axis=1, keepdims=True) + _TINY
        log_passes = -np.logaddexp(0, -margins / self._widths)  # by limit and trial
        of_trials = log_passes.sum(axis=0)
        if not math.isfinite(best := of_trials.max()):
            return math.nan, np.zeros(logs.size)
        passes = np.exp(of_trials - best)
        log_yield, failing = best + math.log(passes.mean()), _TINY - np.expm1(of_trials).mean()

        # Only trials that are near a limit move the yield, so only those need their gradients.
        shares = passes * -np.expm1(log_passes)
        weights = shares / (self._widths * passes.sum() * failing)
        is_kept = shares >= _LEAST_SHARE * shares.max()
        weights *= shares.sum() / (shares[is_kept].sum() or 1)
        wanted = [
            (rows, points[rows], np.full(rows.size, model.index[name]), own_weights[rows])
            for limit, own, kept, own_weights in zip(
                self._limits, worst_at, is_kept, weights, strict=True
            )
            for rows in [np.flatnonzero(kept)]
            for name, points in zip(limit.figures, own, strict=True)
        ]
        rows, points, figures, by = map(np.concatenate, zip(*wanted, strict=True))
        _, gradients = model.with_gradients(trials, rows, points, figures)
        return log_yield - math.log(failing), by @ (gradients * per_log[rows])
