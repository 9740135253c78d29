"""Judge a rounded circuit with `analyze`'s own code.

The search's grid can miss a narrow dip of K, and its gradients can miss a trial in which one
resonance moves onto another. So the report also says where the circuit is weakest.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.out_of_band import stopband_gain
from lna_tradeoff.amplifier.performance import InBand, Limits, WithWires, across
from lna_tradeoff.amplifier.stability.criteria import stability, trials_stable
from lna_tradeoff.amplifier.tolerance.monte_carlo import judged_trials, trial_points
from lna_tradeoff.amplifier.tolerance.supply_effect import supply_effect
from lna_tradeoff.amplifier.tolerance.tolerances import (
    nominal_values,
    tolerance_kinds,
    trial_values,
)
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray

#: At least 99% of trials are promised to be stable. A circuit with just that share would have no
#: more than this many unstable ones in one verification of 400.
_MOST_UNSTABLE_TRIALS = 2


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
    #: The frequencies at which it is worst, and the deviations of its most unstable trials.
    weak_hz: list[float]
    unstable: list[FloatArray]


def verify(design: Design, spec: Specification, seed: int) -> list[Report]:
    """Return a report for each corner."""
    return [_report(lineup, spec, seed) for lineup in spec.lineups(design)]


def _extreme_trials(design: Design) -> FloatArray:
    """Return the deviations in which one poorly known property is at an end of its range.

    These are every transistor's S21, its inductance to ground, and every generic part's
    capacitance. A board must be stable in each, and random trials would only nearly show that.
    """
    kinds = np.array(tolerance_kinds(design))
    gain, inductance, capacitance = (
        1.0 * (kinds == kind) for kind in ("s21", "source_inductance", "self_capacitance")
    )
    return np.array([gain, inductance, -inductance, capacitance, -capacitance])[: 5 * gain.any()]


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
    for stopband in limits.stopbands:
        found = stopband_gain(lineup, stopband, wire_gamma)
        within_limits, weak_hz = (
            within_limits and found.wired_margin_db >= 0,
            [*weak_hz, found.freq_hz],
        )
    weak_hz += [freq_hz[merit.argmin()] for merit in worst.figures.merits]
    quiet_enough = bool(Limits(nf_db=spec.limits.nf_db).met(worst))
    none = np.zeros(defaults.TRIALS, dtype=bool)
    report = Report(
        figures, nominal.k_min, within_limits, quiet_enough, False, none, 0.0, weak_hz, []
    )
    if not nominal.stable:
        return report

    centre = nominal_values(design)
    half_widths = spec.tolerances.half_widths_for(design)(centre)
    extremes = centre + _extreme_trials(design) * half_widths
    values = np.vstack([extremes, trial_values(design, spec.tolerances, defaults.TRIALS, seed)])
    allowed = _MOST_UNSTABLE_TRIALS
    stable, k_mins, k_min_hz = trials_stable(lineup, values, nominal, wire_gamma, allowed)
    at_extremes, random = np.split(stable, [len(extremes)])
    if np.count_nonzero(~stable) > allowed or not at_extremes.all():
        rows = [at for at in np.argsort(k_mins)[few] if not stable[at]]
        deviations = np.nan_to_num((values[rows] - centre) / half_widths)
        return report._replace(weak_hz=[*weak_hz, *k_min_hz[rows]], unstable=list(deviations))
    points_hz = trial_points(lineup, freq_hz, figures)
    met = judged_trials(lineup, points_hz, spec.limits, values[len(extremes) :], wire_gamma).met
    share = float((random & met).mean())
    return report._replace(stable=True, stable_trials=random, passing_share=share)
