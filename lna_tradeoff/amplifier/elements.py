"""The one model of each part, as an element normalised to 50 Ω."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lna_tradeoff.board.microstrip import Microstrip
from lna_tradeoff.board.pieces import Piece, Track, as_element
from lna_tradeoff.board.wiring import Wired
from lna_tradeoff.circuit.branch import Part
from lna_tradeoff.circuit.design import Design, Parasitics
from lna_tradeoff.circuit.part_data import PartData
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray
from lna_tradeoff.twoport.chain import (
    Admittance,
    Chain,
    Element,
    Impedance,
    hyperbolic,
    reciprocal,
    transmission_line,
)

# A jumper with no lead would be an exact short, and divide by zero.
_LEAST_OHM = 1e-9


class Unknowns(NamedTuple):
    """What nobody knows well on a board, each as a factor on its nominal value."""

    lead: FloatArray
    via: FloatArray
    #: On a bypass's whole impedance.
    bypass: FloatArray
    permittivity: FloatArray


class Models:
    """What the parts of any design with these parasitics do, at the frequencies of `lines`."""

    def __init__(
        self, parasitics: Parasitics, lines: Microstrip, unknowns: Unknowns | None = None
    ) -> None:
        self._parasitics, self._unknowns, self._freq_hz = parasitics, unknowns, lines.freq_hz
        self.lines = lines
        self._lines = lines.with_permittivity(unknowns.permittivity) if unknowns else lines
        self._pieces: dict[Piece, Element] = {}
        j_omega = np.asarray(2j * np.pi * lines.freq_hz, dtype=complex)
        #: The impedance of one lossless henry.
        self.henry: ComplexArray = j_omega / Z0_OHM
        lead = self.henry * parasitics.lead_inductance_h
        self._lead = _LEAST_OHM / Z0_OHM + (lead * unknowns.lead if unknowns else lead)
        self._esr_and_lead = parasitics.capacitor_esr_ohm / Z0_OHM + self._lead
        self._farad = reciprocal(j_omega * Z0_OHM)
        self._coil = reciprocal(self.henry + ohms_per_henry(parasitics, lines.freq_hz) / Z0_OHM)
        self._winding = j_omega * parasitics.inductor_capacitance_f * Z0_OHM

    def off_nominal(self, unknowns: Unknowns) -> "Models":
        return Models(self._parasitics, self.lines, unknowns)

    def of(self, design: Design, part: Wired, values: Sequence[FloatArray]) -> Element:
        """Return the element of a part or a piece of copper, given all the design's values."""
        if part.piece:
            if part.piece not in self._pieces:
                self._pieces[part.piece] = self._copper(part.piece)
            return self._pieces[part.piece]
        bought, start = design.as_bought(part), design.places[part.index]
        own = values[start : start + len(part.values)] or list(np.array(bought.values))
        if part.is_line:
            line = self._ideal(design.centre_hz, *own) if part.ideal else self._microstrip(*own)
            return Admittance(line.c / line.a) if part.kind == "stub" else line
        if makers := design.makers_part(part):
            element = self._makers(makers.data, bought.values[0], *own)
        else:
            lumped = {"resistor": self._resistor, "capacitor": self._capacitor}
            element = lumped.get(bought.kind, self._inductor)(*own)
        if part.kind == "supply" and self._unknowns and not isinstance(element, Chain):
            return Impedance(element.z * self._unknowns.bypass)
        return element

    def _copper(self, piece: Piece) -> Element:
        """Junctions are too small for a build to change them."""
        element = as_element(piece, self._lines if isinstance(piece, Track) else self.lines)
        if isinstance(element, Impedance) and self._unknowns:
            return Impedance(element.z * self._unknowns.via)
        return element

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
        return transmission_line(z0_ohm, gamma * length_m)

    def _ideal(self, centre_hz: float, z0_ohm: FloatArray, angle_deg: FloatArray) -> Chain:
        """Its loss is exactly zero, since rounding would grow without bound at a stub's null."""
        turn = np.exp(angle_deg * (1j * np.deg2rad(self._freq_hz / centre_hz)))
        return hyperbolic(z0_ohm, (turn + turn.conj()) * 0.5, (turn - turn.conj()) * 0.5)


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
    if part.is_line or part.kind in ("block", "copper") or design.makers_part(part):
        return part.ideal
    if part.kind == "inductor":
        return math.isinf(design.parasitics.inductor_q)
    return not (part.values[0] if part.kind == "resistor" else design.parasitics.capacitor_esr_ohm)
