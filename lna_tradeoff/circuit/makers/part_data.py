"""A maker's S-parameters for an inductor or a capacitor, as a passive model at any frequency.

A chip part can be mounted either way round, so it is modelled as a symmetric two-port. That splits
into two one-ports: the odd mode, with its ends driven in antiphase, and the even mode, with them
driven in phase. The part is passive exactly where both modes are, so each mode can be interpolated
and extrapolated on its own.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lna_tradeoff.errors import InputError
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray, quiet
from lna_tradeoff.twoport.grid import Band
from lna_tradeoff.twoport.passivity import LEAST_LOSS, SLIGHTLY_ACTIVE, most_gain

PartKind = Literal["inductor", "capacitor"]

# Rounding S-parameters to three decimals can give this much normalised shunt admittance where there
# is really none.
_ROUNDING = 0.003
_MOST_SHUNT = 0.2
#: The part's value is estimated from the lowest frequency at which it is mostly reactive and its
#: impedance is within `_READABLE_OHM`, up to `_LOW_SPAN` times that frequency.
_READABLE_OHM, _LOW_SPAN = (0.2, 2e4), 2.5


@dataclass(frozen=True, eq=False)
class PartData:
    """A part's odd and even modes against frequency, normalised to 50 Ω.

    `value` is its inductance in H or capacitance in F, as estimated from the lowest frequencies.
    """

    kind: PartKind
    value: float
    freq_hz: FloatArray
    #: The odd mode: the impedance from end to end.
    series: ComplexArray
    #: The even mode: the admittance from each end to ground. It is None if it is negligible.
    shunt: ComplexArray | None

    @classmethod
    @quiet
    def of(cls, freq_hz: FloatArray, s: ComplexArray) -> "PartData":
        """Return the model of a part that was measured in series between two ports.

        Raises `InputError`, with a brief cause, if the data are not of such an inductor or
        capacitor.
        """
        usable = (freq_hz > 0) & np.isfinite(s).all(axis=(1, 2))
        freq_hz, s = freq_hz[usable], s[usable]
        if not freq_hz.size:
            raise InputError("no data above 0 Hz")
        if most_gain(s).max() > SLIGHTLY_ACTIVE:
            raise InputError("not passive")
        reflected, transmitted = (
            _mean_reflection(s[:, 0, 0], s[:, 1, 1]),
            (s[:, 0, 1] + s[:, 1, 0]) / 2,
        )
        shunt = _passive(-(reflected + transmitted))
        if no_shunt := bool(np.abs(shunt).max() < _ROUNDING):
            # This ratio preserves the loss, which the difference of two rounded numbers would not.
            series: ComplexArray = 2 * reflected / transmitted
            series = np.maximum(series.real, LEAST_LOSS) + 1j * series.imag
        else:
            series = 2 * _passive(reflected - transmitted)
        usable = np.isfinite(series + shunt)
        freq_hz, series, shunt = freq_hz[usable], series[usable], shunt[usable]
        kind, value = _identified(freq_hz, series, shunt)
        return cls(kind, value, freq_hz, series, None if no_shunt else shunt)

    @property
    def band_hz(self) -> Band:
        return float(self.freq_hz[0]), float(self.freq_hz[-1])

    @quiet
    def at(self, freq_hz: FloatArray) -> tuple[ComplexArray, ComplexArray | None]:
        """Return `series` and `shunt` at `freq_hz`, interpolating within the data.

        Outside the data, the loss keeps its value at the edge. The reactance is that of the part's
        value, with whatever ESL or winding capacitance makes it meet the data.
        """
        table_hz, below = self.freq_hz, freq_hz < self.freq_hz[0]
        if self.kind == "capacitor":
            series = _resonant(freq_hz, table_hz, self.series, 1 / (self.value * Z0_OHM))
        else:
            series = 1 / _resonant(freq_hz, table_hz, 1 / self.series, Z0_OHM / self.value)
            inductor = self.series[0].real + 1j * self.series[0].imag * freq_hz / table_hz[0]
            series = np.where(below, inductor, series)
        if self.shunt is None:
            return series, None
        shunt = np.interp(freq_hz, table_hz, self.shunt / table_hz) * freq_hz
        above = _extended(freq_hz, table_hz[-1], self.shunt[-1], 0.0)
        return series, np.where(freq_hz > table_hz[-1], above, shunt)


def _mean_reflection(s11: ComplexArray, s22: ComplexArray) -> ComplexArray:
    """Return the mean of S11 and S22 in magnitude and angle. A complex mean would add loss."""
    turn = np.exp(0.5j * np.angle(s22 * s11.conj()))
    mean: ComplexArray = (s11 * turn + s22 / turn) / 2
    return mean


def _passive(gamma: ComplexArray) -> ComplexArray:
    """Return (1 + Γ)/(1 − Γ), after limiting |Γ| to just under 1 so that the result is passive."""
    gamma = gamma / np.maximum(np.abs(gamma) * (1 + LEAST_LOSS), 1)
    return (1 + gamma) / (1 - gamma)


def _identified(
    freq_hz: FloatArray, series: ComplexArray, shunt: ComplexArray
) -> tuple[PartKind, float]:
    """Return the part's kind and value, extrapolated to 0 Hz from the lowest usable points."""
    ohm = series * Z0_OHM
    least, most = _READABLE_OHM
    readable = (np.abs(ohm.imag) > np.maximum(ohm.real, least)) & (np.abs(ohm) < most)
    if not readable.any() or np.abs(shunt[first := readable.argmax()]) > _MOST_SHUNT:
        raise InputError("not an inductor or a capacitor in series")
    low = (freq_hz >= freq_hz[first]) & (freq_hz <= _LOW_SPAN * freq_hz[first])
    omega, reactance, is_inductor = 2 * np.pi * freq_hz[low], ohm.imag[low], ohm.imag[first] > 0
    # Below the first resonance, the apparent L or 1/C is close to a straight line against ω².
    curve = reactance / omega if is_inductor else -reactance * omega
    at_dc = np.polyfit((omega / omega[0]) ** 2, curve, 1)[1] if curve.size > 2 else curve[0]
    at_dc = float(at_dc if at_dc > 0 else curve[0])
    return ("inductor", at_dc) if is_inductor else ("capacitor", 1 / at_dc)


def _resonant(
    freq_hz: FloatArray, table_hz: FloatArray, table: ComplexArray, pole: float
) -> ComplexArray:
    """Interpolate and extrapolate a capacitor's impedance or an inductor's admittance.

    Either tends to `pole`/jω at low frequencies. Multiplied by ω it is smooth, even through
    self-resonance, and linear interpolation of that product keeps it passive.
    """
    inside = np.interp(freq_hz, table_hz, table * table_hz) / freq_hz
    below, above = (_extended(freq_hz, table_hz[at], table[at], pole) for at in (0, -1))
    return np.where(freq_hz < table_hz[0], below, np.where(freq_hz > table_hz[-1], above, inside))


def _extended(freq_hz: FloatArray, edge_hz: float, edge: complex, pole: float) -> ComplexArray:
    """Extrapolate as R + jωL + 1/(jωC), or its dual, from the value `edge` at `edge_hz`.

    1/C is `pole`, or more if L would otherwise be negative.
    """
    falling = max(pole / (2 * np.pi * edge_hz), -edge.imag)
    ratio = freq_hz / edge_hz
    value: ComplexArray = edge.real + 1j * ((edge.imag + falling) * ratio - falling / ratio)
    return value
