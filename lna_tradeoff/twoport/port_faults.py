"""Signs that a two-port was measured or written the wrong way round, or only in part."""

from typing import Literal

import numpy as np

from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray

#: Programs write a zero in dB as −200 dB or less, and no measurement comes near this.
_PLACEHOLDER = 1e-8
_PLACES = {"S11": (0, 0), "S21": (1, 0), "S12": (0, 1), "S22": (1, 1)}
#: The gain runs backwards if |S12| is above 1 and this many times |S21|.
_BACKWARDS = 2.0
#: One port's phase lag, or reflection, must be this many times the other's to tell them apart.
_CLEARLY = 1.15
#: Below this |Γ| at both ports, a part is matched or has feedback, and its ports look alike.
_MATCHED = 0.63


def unmeasured(s: ComplexArray, reference_ohm: tuple[float, float]) -> tuple[str, ...]:
    """Return the names of the S-parameters that are only a VNA's placeholders at every frequency.

    A placeholder is 0 dB at 0°, or else S11 = S21 = 0, or S22 = S12 = 0.
    An ideal model may have one such value, but hardly a reflection and a transmission together.
    """

    def always(name: str, value: float) -> bool:
        row, column = _PLACES[name]
        # The first frequency nearly always settles it, and is much quicker to test.
        return abs(s[0, row, column] - value) < _PLACEHOLDER and bool(
            (np.abs(s[:, row, column] - value) < _PLACEHOLDER).all()
        )

    found = {name for name in _PLACES if always(name, 1)}
    if not (found & {"S11", "S22"} and found & {"S21", "S12"}):
        found = set()
    for ohm, reflected, passed in zip(reference_ohm, ("S11", "S22"), ("S21", "S12"), strict=True):
        matched = (ohm - Z0_OHM) / (ohm + Z0_OHM)  # what a zero in the file has become
        if always(passed, 0) and always(reflected, matched):
            found |= {reflected, passed}
    return tuple(name for name in _PLACES if name in found)


def has_gain_backwards(s: ComplexArray) -> bool:
    reverse, forward = np.abs(s[:, 0, 1]), np.abs(s[:, 1, 0])
    return bool(np.mean((reverse > _BACKWARDS * forward) & (reverse > 1)) > 0.5)


def input_port(s: ComplexArray) -> Literal[1, 2] | None:
    """Return which port reflects as a transistor's gate or base does, or None if that is unclear.

    The input has the more capacitance, so at low frequencies its phase lags further. Where the
    lags are alike or both large, the input is the port that reflects more.
    """
    reflections = s[np.isfinite(s).all(axis=(1, 2))].diagonal(axis1=1, axis2=2)
    reflections = reflections[: max(len(reflections) // 3, 1)]
    if not (np.abs(reflections[:1]) > _MATCHED).any():
        return None
    lags = (np.pi / 2 - np.angle(reflections)) % (2 * np.pi) - np.pi / 2  # from −90° to 270°
    is_low = np.logical_and.accumulate(lags.min(axis=1) < np.pi / 3)
    for first, second in (lags[is_low].sum(axis=0), np.abs(reflections[0])):
        if max(first, second) > max(_CLEARLY * min(first, second), 0):
            return 1 if first > second else 2
    return None
