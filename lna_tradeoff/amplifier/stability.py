"""Whether an amplifier is stable, at every frequency of the S data and between them.

Two tests must hold. At the ports, K ≥ 1, |S11| < 1 and |S22| < 1. Inside, the return difference
keeps its unwrapped phase within ±180°: resistors at the ports can give a high K to a circuit that
oscillates behind them.
"""

from dataclasses import dataclass

import numpy as np

from lna_tradeoff.amplifier.response import Amplifier, measure
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.twoport.arrays import (
    TOLERANCE,
    BoolArray,
    ComplexArray,
    FloatArray,
    blocks_of,
    power,
    quiet,
    thin,
)
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.dips import Figures, around_dips, beside, dips, refined, subdivided

# An inductor's resonance is about 1% wide, and a line's a third of that.
_FINE_STEP = 0.001
_ROUNDS = 10
_SMOOTH_TURN_RAD = 0.3
# Builds are many, so they start from a coarser grid and from the nominal circuit's dips.
_BUILD_STEP = 0.015
_BUILD_ROWS = 400
_BUILD_ROUNDS = 4
_BUILDS_AT_ONCE = 500
_MOST_DIPS = 20


@dataclass(frozen=True, eq=False)
class Stability:
    """K, the larger of |S11| and |S22|, and the return difference's phase, on a refined grid."""

    freq_hz: FloatArray
    k: FloatArray
    reflection: FloatArray
    phase_deg: FloatArray

    @property
    def k_min(self) -> float:
        return float(self.k.min())

    @property
    def k_min_freq_hz(self) -> float:
        return float(self.freq_hz[self.k.argmin()])

    @property
    def ports_stable(self) -> BoolArray:
        """Where the first test holds."""
        return _ports_stable(self.k, self.reflection)

    @property
    def loop_stable(self) -> bool:
        """Whether the second test holds."""
        return bool((np.abs(self.phase_deg) < 180).all())

    @property
    def stable(self) -> bool:
        return bool(self.ports_stable.all()) and self.loop_stable

    @property
    def dips_hz(self) -> FloatArray:
        """The frequencies of K's deepest dips."""
        at = np.flatnonzero(dips(self.k)[0])
        return self.freq_hz[at[np.argsort(self.k[at])[:_MOST_DIPS]]]


@quiet
def stability(design: Design, data: DeviceData) -> Stability:
    """Test the design over all of the device's S data, refining around every dip and fast turn."""
    data = data.without_noise()

    def figures(amplifier: Amplifier) -> Figures:
        return [*_figures(amplifier), amplifier.s21()]

    def rough(found: Figures) -> BoolArray:
        k, reflection, difference, s21 = found
        turning = np.maximum(np.abs(_turns(difference)), np.abs(_turns(s21))) > _SMOOTH_TURN_RAD
        return around_dips(k) | around_dips(-reflection) | around_dips(np.abs(difference)) | turning

    freq_hz, (k, reflection, difference, _) = refined(
        lambda freq_hz: measure(design, data.sample(freq_hz), figures),
        rough,
        above_dc(subdivided(data.s_freq_hz, _FINE_STEP)),
        _ROUNDS,
    )
    return Stability(freq_hz, k, reflection, np.rad2deg(phase(difference)))


@quiet
def builds_stable(
    design: Design, data: DeviceData, values: FloatArray, nominal: Stability
) -> tuple[BoolArray, FloatArray]:
    """Return whether each build, a row of `values`, passes both tests; and its least K."""
    data = data.without_noise()
    rows_hz = data.s_freq_hz[thin(data.s_freq_hz.size, _BUILD_ROWS)]
    grid_hz = np.union1d(above_dc(subdivided(rows_hz, _BUILD_STEP)), nominal.dips_hz)

    def rough(found: Figures) -> BoolArray:
        k, _, difference = found
        undecided = k.min(axis=-1) >= 1
        lowest, rise = dips(k[undecided])
        turning = (np.abs(_turns(difference[undecided])) > np.pi / 2).any(axis=0)
        return beside(lowest & (k[undecided] - 2 * rise < 1)) | np.asarray(turning)

    def judged(some: FloatArray) -> tuple[BoolArray, FloatArray]:
        _, (k, reflection, difference) = refined(
            lambda freq_hz: measure(design, data.sample(freq_hz), _figures, some),
            rough,
            grid_hz,
            _BUILD_ROUNDS,
        )
        good = _ports_stable(k, reflection) & (np.abs(phase(difference)) < np.pi)
        return np.asarray(good.all(axis=-1)), k.min(axis=-1)

    found = (judged(values[rows]) for rows in blocks_of(len(values), _BUILDS_AT_ONCE))
    stable, k_min = map(np.concatenate, zip(*found, strict=True))
    return stable, k_min


def above_dc(freq_hz: FloatArray) -> FloatArray:
    """A blocking capacitor has no finite impedance at 0 Hz."""
    return freq_hz[freq_hz > 0]


def phase(values: ComplexArray) -> FloatArray:
    """Return the phase along the last axis, unwrapped from its first value."""
    steps = np.concatenate([np.angle(values[..., :1]), _turns(values)], axis=-1)
    return np.cumsum(steps, axis=-1)


def _turns(values: ComplexArray) -> FloatArray:
    turns: FloatArray = np.angle(values[..., 1:] * values[..., :-1].conj())
    return turns


def _figures(amplifier: Amplifier) -> Figures:
    reflection = np.sqrt(np.maximum(power(amplifier.s11()), power(amplifier.s22())))
    return [amplifier.k(), reflection, amplifier.return_difference()]


def _ports_stable(k: FloatArray, reflection: FloatArray) -> BoolArray:
    """A lossless ladder that reflects everything comes within rounding of |S| = 1."""
    return (k >= 1 - TOLERANCE) & (reflection < 1 + TOLERANCE)
