"""What each part does at each frequency, normalised to 50 Ω. Values broadcast against ω."""

import math
from typing import NamedTuple

import numpy as np

from lna_tradeoff.board.microstrip import WidthFit, line_constants
from lna_tradeoff.circuit.design import Design, Parasitics, Part
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray

# A jumper with no lead would be an exact short, and divide by zero.
_LEAST_OHM = 1e-9


class Section(NamedTuple):
    """A line's chain matrix, in which D = A."""

    a: ComplexArray
    b: ComplexArray
    c: ComplexArray


#: A lumped part's impedance, or a line.
Element = ComplexArray | Section


class Lumped:
    """The impedances of real resistors, capacitors and inductors at some frequencies."""

    def __init__(self, parasitics: Parasitics, freq_hz: FloatArray) -> None:
        j_omega = np.asarray(2j * np.pi * freq_hz, dtype=complex)
        self._lead = (_LEAST_OHM + j_omega * parasitics.lead_inductance_h) / Z0_OHM
        self._esr_and_lead = parasitics.capacitor_esr_ohm / Z0_OHM + self._lead
        self._one_farad = np.reciprocal(j_omega * Z0_OHM)
        self._one_henry: ComplexArray = (j_omega + ohms_per_henry(parasitics, freq_hz)) / Z0_OHM
        self._winding = j_omega * parasitics.inductor_capacitance_f * Z0_OHM
        self.bypass = self.capacitor(np.array(parasitics.bypass_f))

    def resistor(self, ohm: FloatArray) -> ComplexArray:
        """R + jω·lead."""
        z: ComplexArray = self._lead + ohm * (1 / Z0_OHM)
        return z

    def capacitor(self, farad: FloatArray) -> ComplexArray:
        """1/(jωC) + ESR + jω·lead."""
        z: ComplexArray = self._one_farad * (1 / farad) + self._esr_and_lead
        return z

    def inductor(self, henry: FloatArray) -> ComplexArray:
        """The lossy coil, in parallel with its capacitance."""
        coil = self._one_henry * henry
        z: ComplexArray = coil / (1 + coil * self._winding)
        return z


def ohms_per_henry(parasitics: Parasitics, freq_hz: FloatArray) -> FloatArray:
    """An inductor's loss, 2π·√(f·f_Q)/Q, which rises as the skin effect does."""
    loss: FloatArray = 2 * np.pi * np.sqrt(freq_hz * parasitics.inductor_q_at_hz)
    return loss / parasitics.inductor_q


def section(z0_ohm: FloatArray, gamma_length: ComplexArray) -> Section:
    """Return the line of that impedance and γ·length."""
    growing: ComplexArray = np.exp(gamma_length - math.log(2))
    fading: ComplexArray = np.divide(0.25, growing)
    sinh, z0 = growing - fading, z0_ohm * (1 / Z0_OHM)
    return Section(growing + fading, sinh * z0, sinh * (1 / z0))


class Elements:
    """A design's parts at some frequencies, ready for sets of values that lie within `values`."""

    def __init__(self, design: Design, freq_hz: FloatArray, values: FloatArray) -> None:
        self._design, self._freq_hz = design, freq_hz
        self._lumped = Lumped(design.parasitics, freq_hz)
        pairs = zip(design.parts, design.places, strict=True)
        widths = values[:, [place for part, place in pairs if part.is_microstrip]]
        self._fit = None
        if len(values) > 1 and widths.size:
            self._fit = WidthFit.over(design.substrate, widths.min(), widths.max(), freq_hz)

    def __call__(self, values: FloatArray) -> list[Element]:
        """Return each part's element, with a row for each set of values."""
        pairs = zip(self._design.parts, self._design.places, strict=True)
        return [self._element(part, values.T[place:, :, None]) for part, place in pairs]

    def _element(self, part: Part, values: FloatArray) -> Element:
        if part.kind == "supply":
            return self._lumped.bypass
        if not part.is_line:
            impedance: ComplexArray = getattr(self._lumped, part.kind)(values[0])
            return impedance
        if part.ideal:
            angle = np.deg2rad(values[1]) * self._freq_hz / self._design.centre_hz
            return section(values[0], 1j * angle)
        z0_ohm, gamma = (
            self._fit.at(values[0])
            if self._fit
            else line_constants(self._design.substrate, values[0, :, 0], self._freq_hz)
        )
        return section(z0_ohm, gamma * values[1])
