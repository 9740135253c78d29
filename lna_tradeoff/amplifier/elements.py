"""The one model of each part, as an element normalised to 50 Ω."""

import math

import numpy as np

from lna_tradeoff.amplifier.chain import Admittance, Chain, Element, Impedance, reciprocal
from lna_tradeoff.board.microstrip import Microstrip
from lna_tradeoff.circuit.branch import Part
from lna_tradeoff.circuit.design import Design, Parasitics
from lna_tradeoff.circuit.part_data import PartData
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray

# A jumper with no lead would be an exact short, and divide by zero.
_LEAST_OHM = 1e-9


class Models:
    """What the parts of any design with these parasitics and lines do at some frequencies."""

    def __init__(self, parasitics: Parasitics, lines: Microstrip, freq_hz: FloatArray) -> None:
        self._lines, self._freq_hz = lines, freq_hz
        j_omega = np.asarray(2j * np.pi * freq_hz, dtype=complex)
        #: The impedance of one lossless henry.
        self.henry: ComplexArray = j_omega / Z0_OHM
        self._lead = _LEAST_OHM / Z0_OHM + self.henry * parasitics.lead_inductance_h
        self._esr_and_lead = parasitics.capacitor_esr_ohm / Z0_OHM + self._lead
        self._farad = reciprocal(j_omega * Z0_OHM)
        self._coil = reciprocal(self.henry + ohms_per_henry(parasitics, freq_hz) / Z0_OHM)
        self._winding = j_omega * parasitics.inductor_capacitance_f * Z0_OHM

    def of(self, design: Design, part: Part, *values: FloatArray) -> Element:
        """Return a part's element when it has these values, or else its own."""
        part = design.as_bought(part)
        values = values or tuple(np.array(part.values))
        if part.is_line:
            line = (
                self._ideal(design.centre_hz, *values) if part.ideal else self._microstrip(*values)
            )
            return Admittance(line.c / line.a) if part.kind == "stub" else line
        if makers := design.makers_part(part):
            return self._makers(makers.data, part.values[0], *values)
        lumped = {"resistor": self._resistor, "capacitor": self._capacitor}
        return lumped.get(part.kind, self._inductor)(*values)

    def _resistor(self, ohm: FloatArray) -> Element:
        """R + jω·lead."""
        return Impedance(self._lead + ohm / Z0_OHM)

    def _capacitor(self, farad: FloatArray) -> Element:
        """1/(jωC) + ESR + jω·lead."""
        return Impedance(self._farad / farad + self._esr_and_lead)

    def _inductor(self, henry: FloatArray) -> Element:
        """The lossy coil, in parallel with its capacitance."""
        return Admittance(self._coil / henry + self._winding)

    def _makers(self, data: PartData, nominal: float, value: FloatArray) -> Element:
        """Off its nominal value a maker's part gains pure reactance, and so stays passive."""
        series, shunt = data.at(self._freq_hz)
        shifted = data.value + (value - nominal) * min(data.value / nominal, 1)
        change = 1 / shifted - 1 / data.value
        between: Impedance | Admittance = (
            Impedance(series + self._farad * change)
            if data.kind == "capacitor"
            else Admittance(1 / series + change / self.henry)
        )
        return between if shunt is None else _symmetric(between.z, shunt)

    def _microstrip(self, width_m: FloatArray, length_m: FloatArray) -> Chain:
        z0_ohm, gamma = self._lines(width_m)
        growing: ComplexArray = np.exp(gamma * length_m - math.log(2))
        fading = reciprocal(growing) * 0.25
        return _line(z0_ohm, growing + fading, growing - fading)

    def _ideal(self, centre_hz: float, z0_ohm: FloatArray, angle_deg: FloatArray) -> Chain:
        """Its loss is exactly zero, since rounding would grow without bound at a stub's null."""
        turn = np.exp(angle_deg * (1j * np.deg2rad(self._freq_hz / centre_hz)))
        return _line(z0_ohm, (turn + turn.conj()) * 0.5, (turn - turn.conj()) * 0.5)


def _line(z0_ohm: FloatArray, cosh: ComplexArray, sinh: ComplexArray) -> Chain:
    z0 = z0_ohm / Z0_OHM
    return Chain(cosh, sinh * z0, sinh / z0, cosh)


def _symmetric(series: ComplexArray, shunt: ComplexArray) -> Chain:
    """The two-port whose ends show `series` between them, and `shunt` each when driven alike."""
    product = series * shunt * 0.5
    scale = reciprocal(1 - product)
    diagonal = (1 + product) * scale
    return Chain(diagonal, series * scale, 2 * shunt * scale, diagonal)


def ohms_per_henry(parasitics: Parasitics, freq_hz: FloatArray) -> FloatArray:
    """An inductor's loss, 2π·√(f·f_Q)/Q, which rises as the skin effect does."""
    loss: FloatArray = 2 * np.pi * np.sqrt(freq_hz * parasitics.inductor_q_at_hz)
    return loss / parasitics.inductor_q


def is_lossless(design: Design, part: Part) -> bool:
    if part.is_line or part.block or design.makers_part(part):
        return part.ideal
    if part.kind == "inductor":
        return math.isinf(design.parasitics.inductor_q)
    return not (part.values[0] if part.kind == "resistor" else design.parasitics.capacitor_esr_ohm)
