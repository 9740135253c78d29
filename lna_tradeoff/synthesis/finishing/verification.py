"""Step 6: judge a rounded circuit with `analyze`'s own code.

The search's grid can miss a narrow dip of K, and its gradients can miss a trial in which one
resonance moves onto another. So the report also says where the circuit is weakest.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.performance import InBand, Limits, WithWires, across
from lna_tradeoff.amplifier.stability.criteria import stability, trials_stable
from lna_tradeoff.amplifier.tolerance.monte_carlo import judged_trials, trial_points
from lna_tradeoff.amplifier.tolerance.supply_effect import supply_effect
from lna_tradeoff.amplifier.tolerance.tolerances import nominal_values, trial_values
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.worst_case import extreme_draws
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray


class Report(NamedTuple):
    """What was found with one corner's transistors."""

    figures: InBand
    #: The least K with the supply pads open.
    k_min: float
    #: Whether the nominal circuit meets the limits and the least K, with any supply wires.
    within_limits: bool
    #: Whether it meets `--nf`, if that is given. `within_limits` omits it if noise is minimised.
    quiet_enough: bool
    #: Whether it is stable, nominally and in nearly all Monte Carlo trials.
    stable: bool
    stable_trials: BoolArray
    #: The yield.
    passing_share: float
    #: The frequencies at which it is worst, and the draws of its most unstable trials.
    weak_hz: list[float]
    unstable_draws: list[FloatArray]


def verify(design: Design, spec: Specification, seed: int) -> list[Report]:
    """Return a report for each corner."""
    return [_report(lineup, spec, seed) for lineup in spec.lineups(design)]


def has_yield(report: Report, spec: Specification) -> bool:
    """Whether a demanded yield is passed by so much that other trials would confirm it."""
    share = spec.yield_share or 0.0
    standard_error = math.sqrt(share * (1 - share) / settings.TRIALS)
    return report.passing_share >= min(share + settings.YIELD_ERRORS * standard_error, 1)


def _report(lineup: Lineup, spec: Specification, seed: int) -> Report:
    design, few, wire_gamma = lineup.design, slice(settings.WEAK_POINTS), spec.wire_gamma
    # Where noise is the objective, the search has already made it as low as it can.
    limits = spec.limits if spec.maximises_gain else replace(spec.limits, nf_db=None)
    nominal, (freq_hz, figures) = stability(lineup), across(lineup, design.band_hz)
    worst, wired_k, weak_hz = (
        WithWires(figures, figures.gain_db),
        nominal.k_min,
        [*nominal.dips_hz[few]],
    )
    if wire_gamma:
        effect = supply_effect(lineup, freq_hz, nominal, wire_gamma)
        worst, wired_k, weak_hz = effect.in_band, effect.k_min, [*weak_hz, effect.k_min_freq_hz]
    within_limits = bool(limits.met(worst)) and wired_k >= spec.min_k
    weak_hz += [freq_hz[merit.argmin()] for merit in worst.figures.merits]
    quiet_enough = bool(Limits(nf_db=spec.limits.nf_db).met(worst))
    none = np.zeros(settings.TRIALS, dtype=bool)
    report = Report(
        figures, nominal.k_min, within_limits, quiet_enough, False, none, 0.0, weak_hz, []
    )
    if not nominal.stable:
        return report

    centre = nominal_values(design)
    half_widths = spec.tolerances.half_widths_for(design)(centre)
    extremes = centre + extreme_draws(design) * half_widths
    values = np.vstack([extremes, trial_values(design, spec.tolerances, settings.TRIALS, seed)])
    allowed = settings.MOST_UNSTABLE_TRIALS
    stable, k_mins, k_min_hz = trials_stable(lineup, values, nominal, wire_gamma, allowed)
    at_extremes, random = np.split(stable, [len(extremes)])
    if np.count_nonzero(~stable) > allowed or not at_extremes.all():
        rows = [at for at in np.argsort(k_mins)[few] if not stable[at]]
        draws = np.nan_to_num((values[rows] - centre) / half_widths)
        return report._replace(weak_hz=[*weak_hz, *k_min_hz[rows]], unstable_draws=list(draws))
    points_hz = trial_points(lineup, freq_hz, figures)
    met = judged_trials(lineup, points_hz, limits, values[len(extremes) :], wire_gamma).met
    share = float((random & met).mean())
    return report._replace(stable=True, stable_trials=random, passing_share=share)
