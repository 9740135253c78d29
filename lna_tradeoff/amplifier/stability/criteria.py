"""Whether an amplifier is stable, at every frequency point of its S data and between them.

Two tests must pass, both with 50 Ω terminations:

- The port test requires K ≥ 1 (Rollett 1962), |S11| < 1 and |S22| < 1.
- The return-difference test requires the unwrapped phase of each transistor's det(I − S·P) to stay
  within ±180° (Bode 1945). It finds internal oscillation, which resistors at the ports can hide
  behind a high K.

The second test has the same purpose as the normalised determinant function of Platzker and Struble
1993, but is not that function. The citation keys are those of docs/references.md.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.evaluator import measure, measure_trials
from lna_tradeoff.amplifier.network.response import Amplifier
from lna_tradeoff.amplifier.network.wires import Supplied
from lna_tradeoff.twoport.arrays import (
    TOLERANCE,
    BoolArray,
    ComplexArray,
    FloatArray,
    blocks_of,
    quiet,
    thin,
)
from lna_tradeoff.twoport.chain import squared
from lna_tradeoff.twoport.dips import Figures, around_dips, beside, dips, refined, subdivided

#: The return difference has a phase of 0° at 0 Hz, but at the first frequency point its phase is
#: known only modulo 360°. Beyond this angle it may already have passed ±180°, so the test fails.
#: Most stable circuits start within 45°.
_TRUSTED_START_DEG = 90
# The grid's relative step. An inductor's resonance is about 1% wide, and a line's about 0.3%.
_FINE_STEP = 0.001
_ROUNDS = 10
_MOST_PHASE_STEP_RAD = 0.3
# Monte Carlo trials are many, so they start from a coarser grid, plus the frequencies at which the
# nominal circuit's K has a local minimum.
_TRIAL_STEP = 0.015
_MOST_FILE_POINTS = 401
_TRIAL_ROUNDS = 4
_TRIALS_AT_ONCE = 340
_MOST_DIPS = 20


@dataclass(frozen=True, eq=False)
class Stability:
    """K, the larger of |S11| and |S22|, and each return difference's phase, on a refined grid."""

    freq_hz: FloatArray
    k: FloatArray
    reflection: FloatArray
    #: Indexed by transistor and then by frequency.
    phases_deg: FloatArray

    @property
    def phase_deg(self) -> FloatArray:
        """The phase of whichever return difference goes furthest from 0°."""
        furthest: FloatArray = self.phases_deg[np.abs(self.phases_deg).max(axis=1).argmax()]
        return furthest

    @property
    def k_min(self) -> float:
        return float(self.k.min())

    @property
    def k_min_freq_hz(self) -> float:
        return float(self.freq_hz[self.k.argmin()])

    @property
    def ports_stable(self) -> BoolArray:
        """Whether the port test passes, at each frequency."""
        return _ports_stable(self.k, self.reflection)

    @property
    def loop_stable(self) -> bool:
        """Whether the return-difference test passes, so that there is no internal oscillation."""
        return bool(_phase_passes(self.phases_deg).all())

    @property
    def turns_over(self) -> BoolArray:
        """For each transistor, whether the phase of its return difference reaches ±180°."""
        return np.asarray(~(np.abs(self.phases_deg) < 180).all(axis=1))

    @property
    def starts_far(self) -> BoolArray:
        """For each transistor, whether that phase starts too far from 0° to be trusted."""
        return np.abs(self.phases_deg[:, 0]) > _TRUSTED_START_DEG

    @property
    def stable(self) -> bool:
        return bool(self.ports_stable.all()) and self.loop_stable

    @property
    def dips_hz(self) -> FloatArray:
        """The frequencies of the lowest local minima of K."""
        at = np.flatnonzero(dips(self.k)[0])
        return self.freq_hz[at[np.argsort(self.k[at])[:_MOST_DIPS]]]

    @property
    def thinned_hz(self) -> FloatArray:
        """Every other frequency and the dips, for testing small changes to the same circuit."""
        return np.union1d(self.freq_hz[::2], [*self.dips_hz, self.freq_hz[-1]])


class TrialStability(NamedTuple):
    """For each Monte Carlo trial: whether both tests pass, and the minimum K with its frequency."""

    stable: BoolArray
    k_min: FloatArray
    k_min_freq_hz: FloatArray


@quiet
def stability(lineup: Lineup) -> Stability:
    """Test the nominal design over the whole range of its S data.

    The grid is refined around every local extreme, and wherever a phase changes quickly.
    """
    lineup = lineup.in_50_ohm().without_noise()

    def figures(freq_hz: FloatArray) -> Figures:
        s21, *others = measure(lineup, freq_hz, lambda a: [a.s21(), *_terms(Supplied(a))])
        return [s21, *_figures(*others)]

    def gaps_to_refine(found: Figures) -> BoolArray:
        s21, k, reflection, *differences = found
        turning = (
            np.abs(_phase_steps_rad(np.array([s21, *differences]))).max(axis=0)
            > _MOST_PHASE_STEP_RAD
        )
        curves = k, -reflection, *np.abs(differences)
        gaps: BoolArray = np.any([turning, *map(around_dips, curves)], axis=0)
        return gaps

    freq_hz, (_, k, reflection, *differences) = refined(
        figures,
        gaps_to_refine,
        above_dc(subdivided(lineup.s_freq_hz, _FINE_STEP)),
        _ROUNDS,
    )
    return Stability(freq_hz, k, reflection, _phase_deg(np.array(differences)))


@quiet
def trials_stable(
    lineup: Lineup,
    values: FloatArray,
    nominal: Stability,
    wire_gamma: float = 0.0,
    give_up_after: float = np.inf,
) -> TrialStability:
    """Test each Monte Carlo trial, which is a row of `values`.

    Once more than `give_up_after` are unstable, the later rows may be left out of the result.

    K is the least that any supply wires of up to this |Γ| give. The other tests are made without
    wires, since K falls below 1 before a wire can make either of them fail.

    The grid is refined where a trial's K might dip below 1 between points, or where the phase of a
    return difference changes by more than 90° in one step.
    """
    lineup = lineup.in_50_ohm().without_noise()
    grid_hz = np.union1d(coarse_grid(lineup, _TRIAL_STEP), nominal.dips_hz)

    def gaps_to_refine(found: Figures) -> BoolArray:
        k, _, *differences = found
        undecided = k.min(axis=-1) >= 1
        lowest, rise = dips(k[undecided])
        gaps = beside(lowest & (k[undecided] - 2 * rise < 1))
        for difference in differences:
            gaps |= (_steps(difference[undecided]).real < 0).any(axis=0)
        return gaps

    def judged(some: FloatArray) -> TrialStability:
        freq_hz, (k, reflection, *differences) = refined(
            lambda freq_hz: _figures(*measure_trials(lineup, freq_hz, _terms, some, wire_gamma)),
            gaps_to_refine,
            grid_hz,
            _TRIAL_ROUNDS,
        )
        tests = [_ports_stable(k, reflection).all(axis=-1), *map(loop_stable, differences)]
        return TrialStability(
            np.asarray(np.all(tests, axis=0)), k.min(axis=-1), freq_hz[k.argmin(axis=-1)]
        )

    found: list[TrialStability] = []
    for rows in blocks_of(len(values), _TRIALS_AT_ONCE):
        found.append(judged(values[rows]))
        if sum(np.count_nonzero(~each.stable) for each in found) > give_up_after:
            break
    return TrialStability(*map(np.concatenate, zip(*found, strict=True)))


def coarse_grid(lineup: Lineup, relative_step: float) -> FloatArray:
    """Return the files' frequency points, thinned to a few hundred, with the gaps subdivided.

    The search and the Monte Carlo trials share these points, because in measured data a dip in K
    can be only one point wide.
    """
    points_hz = lineup.s_freq_hz[thin(lineup.s_freq_hz.size, _MOST_FILE_POINTS)]
    return above_dc(subdivided(points_hz, relative_step))


def loop_stable(difference: ComplexArray) -> BoolArray:
    """Return whether the return-difference test passes. The last axis is frequency."""
    return _phase_passes(_phase_deg(difference))


def above_dc(freq_hz: FloatArray) -> FloatArray:
    """Return the frequencies without 0 Hz, where a capacitor's impedance is infinite."""
    return freq_hz[freq_hz > 0]


def _phase_passes(phase_deg: FloatArray) -> BoolArray:
    size = np.abs(phase_deg)
    passes: BoolArray = (size.max(axis=-1) < 180) & (size[..., 0] <= _TRUSTED_START_DEG)
    return passes


def _phase_deg(values: ComplexArray) -> FloatArray:
    """The phase along the last axis, unwrapped from its first value."""
    steps = np.concatenate([np.angle(values[..., :1]), _phase_steps_rad(values)], axis=-1)
    return np.rad2deg(np.cumsum(steps, axis=-1))


def _steps(values: ComplexArray) -> ComplexArray:
    """Return numbers whose angles are the phase changes from each value to the next."""
    return values[..., 1:] * values[..., :-1].conj()


def _phase_steps_rad(values: ComplexArray) -> FloatArray:
    steps_rad: FloatArray = np.angle(_steps(values))
    return steps_rad


def passes_both_tests(amplifier: Amplifier) -> bool:
    """Return whether an amplifier between 50 Ω ports is stable at its own frequencies."""
    k, reflection, *differences = _figures(*_terms(Supplied(amplifier)))
    return bool(_ports_stable(k, reflection).all() and all(map(loop_stable, differences)))


def _terms(amplifier: Supplied) -> Figures:
    """Return K, |S11|², |S22|² and each return difference."""
    nominal = amplifier.nominal
    reflected = map(squared, (nominal.s11(), nominal.s22()))
    return [amplifier.k(), *reflected, *nominal.return_differences()]


def _figures(
    k: ComplexArray, at_input: ComplexArray, at_output: ComplexArray, *differences: ComplexArray
) -> Figures:
    """Return K, the larger of |S11| and |S22|, and each return difference, from `_terms`."""
    return [k.real.copy(), np.sqrt(np.maximum(at_input.real, at_output.real)), *differences]


def _ports_stable(k: FloatArray, reflection: FloatArray) -> BoolArray:
    """Apply the port test, allowing for rounding where a lossless network makes |S| = 1."""
    return (k >= 1 - TOLERANCE) & (reflection < 1 + TOLERANCE)
