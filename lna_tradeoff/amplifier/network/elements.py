"""The electrical model of each part, as an impedance, an admittance or a chain matrix.

All are normalised to 50 Ω. The lumped models are listed in docs/design-file.md. A
value may be a number or a variable of a `tape`, so analysis, Monte Carlo trials and the search all
use the same models.
"""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from typing import Any

import numpy as np
from typing_extensions import assert_never

from lna_tradeoff.autodiff.tape import is_variable
from lna_tradeoff.board.models import radial
from lna_tradeoff.board.models.microstrip import Microstrip
from lna_tradeoff.board.models.pieces import (
    Piece,
    Stretch,
    Track,
    Via,
    as_element,
    followed,
    via_height_slope,
)
from lna_tradeoff.board.models.wiring import Copper, Numbered, Wired
from lna_tradeoff.circuit.as_built import AsBuilt
from lna_tradeoff.circuit.design import Design, Parasitics
from lna_tradeoff.circuit.factors import BoardFactors
from lna_tradeoff.circuit.makers.part_data import PartData
from lna_tradeoff.circuit.parts import (
    Capacitor,
    IdealLine,
    IdealStub,
    Inductor,
    MicrostripLine,
    MicrostripStub,
    RadialStub,
    Resistor,
    SParameterBlock,
    SupplyPin,
)
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray
from lna_tradeoff.twoport.chain import (
    ONE,
    Admittance,
    Chain,
    Element,
    Impedance,
    backward,
    cascaded,
    hyperbolic,
    reciprocal,
    shorted,
    transmission_line,
)

# A 0 Ω resistor with no ESL would be an exact short circuit, and cause a division by zero.
_LEAST_OHM = 1e-9
_CACHED_PIECES = 600
_HEIGHT_STEP = 0.01


class Models:
    """The part models for any design with these parasitics, at the frequencies of `lines`."""

    def __init__(self, parasitics: Parasitics, lines: Microstrip) -> None:
        self._parasitics, self._freq_hz = parasitics, lines.freq_hz
        self._factors: BoardFactors | None = None
        #: `lines` keeps the nominal substrate, and `_shifted_lines` includes its tolerances.
        self.lines = self._shifted_lines = lines
        self._fixed = lru_cache(_CACHED_PIECES)(self._nominal_copper)
        self._height_slopes = lru_cache(_CACHED_PIECES)(self._slopes_in_height)
        self._varied: dict[Piece, Element] = {}
        self._data_at = cache(partial(PartData.at, freq_hz=lines.freq_hz))
        j_omega = np.asarray(2j * np.pi * lines.freq_hz, dtype=complex)
        #: The impedance of one lossless henry.
        self.henry: ComplexArray = j_omega / Z0_OHM
        self._esr = parasitics.capacitor_esr_ohm / Z0_OHM * lines.loss_share
        self._set_esl(self.henry * parasitics.lead_inductance_h)
        self._z_farad = reciprocal(j_omega * Z0_OHM)
        self._y_lossy_henry = reciprocal(
            self.henry + ohms_per_henry(parasitics, lines.freq_hz) / Z0_OHM * lines.loss_share
        )
        self._y_winding = j_omega * parasitics.inductor_capacitance_f * Z0_OHM
        farad = parasitics.resistor_capacitance_f
        self._y_across_ohm = j_omega * farad if farad else None

    @classmethod
    def for_design(
        cls, design: Design, freq_hz: FloatArray, widths_m: FloatArray, **options: Any
    ) -> "Models":
        """Return the models of a design's parts, with any differences of its built board.

        `widths_m` and the `options` are those of `Microstrip`.
        """
        substrate, parasitics, built = (
            design.substrate,
            design.parasitics,
            design.built or AsBuilt(),
        )
        substrate = replace(
            substrate,
            permittivity=substrate.permittivity * (1 + built.permittivity_change),
            height_m=substrate.height_m * (1 + built.height_change),
        )
        esl_h = parasitics.lead_inductance_h * (1 + built.esl_change)
        lines = Microstrip(
            substrate, freq_hz, widths_m, width_change_m=built.width_change_m, **options
        )
        return cls(replace(parasitics, lead_inductance_h=esl_h), lines)

    def _nominal_copper(self, piece: Piece) -> Element:
        if isinstance(piece, Stretch):
            return cascaded(map(self._fixed, piece.pieces))
        return as_element(piece, self.lines)

    def _set_esl(self, z_esl: ComplexArray) -> None:
        self._nominal_esl, self._esl = z_esl, _LEAST_OHM / Z0_OHM + z_esl
        self._esr_and_esl = self._esr + self._esl

    def for_tape(self, factors: BoardFactors | None) -> "Models":
        """Return a copy for recording one tape, on which the board's `factors` may vary too."""
        other = copy.copy(self)
        other._factors, other._varied = factors, {}
        other.lines = other._shifted_lines = self.lines.for_tape()
        if factors:
            other._shifted_lines = other.lines.on_other_substrate(
                factors.permittivity, factors.height, factors.width_change_m
            )
            other._set_esl(self._nominal_esl * factors.lead)
        return other

    def of(self, design: Design, wired: Wired, values: Sequence[FloatArray]) -> Element:
        """Return the element of a part or a piece of copper, given all the design's values."""
        if isinstance(wired, Copper):
            lines = followed(wired.piece).items()
            widths = {key: values[design.places[at]] for key, at in lines}
            return self._copper(design, wired.piece, widths)
        start = design.places[wired.index]
        own = values[start : start + len(wired.part.dimensions)]
        if design.built:
            own = [x * design.actual_ratios.get(at, 1.0) for at, x in enumerate(own, start)]
        return self._part(design, wired, own)

    def _part(self, design: Design, numbered: Numbered, own: Sequence[FloatArray]) -> Element:
        """Return a part's element. `own` are its values, which need not be the nominal ones."""
        across = self._factors.self_capacitance.get(numbered.index, 1.0) if self._factors else 1.0
        error = self._factors.junction.get(numbered.index) if self._factors else None
        error_m = None if error is None else (error - 1) * design.substrate.height_m
        match part := numbered.part:
            case Resistor():
                return self._resistor(own[0], across)
            case Capacitor() | Inductor() if makers := design.makers_part(part):
                return self._makers(makers.data, part.values[0], *own)
            case Capacitor():
                return self._capacitor(*own)
            case Inductor():
                return self._inductor(own[0], across)
            case MicrostripLine():
                return self._microstrip(own[0], own[1], error_m)
            case MicrostripStub():
                return _open_ended(self._microstrip(own[0], self._etched(own[1]), error_m))
            case RadialStub():
                return self._radial([own[0], self._etched(own[1]), own[2]], error_m)
            case IdealLine():
                return self._ideal(design.centre_hz, *own)
            case IdealStub():
                return _open_ended(self._ideal(design.centre_hz, *own))
            case SupplyPin():
                return self._bypass(design)
            case SParameterBlock():
                raise AssertionError("a block has noise of its own, so it is a noisy two-port")
            case _:
                assert_never(part)

    def _etched(self, length_m: FloatArray) -> FloatArray:
        """Return an open stub's length, given that etching moves its end as it does each side."""
        varied_m = self._factors.width_change_m if self._factors else None
        return length_m + (self.lines.width_change_m + (0 if varied_m is None else varied_m)) * 0.5

    def _bypass(self, design: Design) -> Element:
        capacitor = Capacitor(design.parasitics.bypass_f)
        factor = self._factors.bypass if self._factors else 1.0
        if makers := design.makers_part(capacitor):
            series, shunt = self._data_at(makers.data)
            series = series * factor
            return Impedance(series) if shunt is None else _symmetric(series, shunt)
        return Impedance(self._capacitor(np.array(capacitor.farad)).z * factor)

    def _copper(self, design: Design, piece: Piece, widths: Mapping[str, Any]) -> Element:
        """Return the element of a piece of copper, given the `widths` of the lines it touches."""
        factors, piece = self._factors, replace(piece, **widths) if widths else piece
        if isinstance(piece, Via) and design.built:
            taller = (1 + design.built.height_change) ** _via_slope(design)
            piece = replace(piece, inductance_h=piece.inductance_h * taller)
        if isinstance(piece, Via) and factors:
            return Impedance(shorted(self._fixed(piece)).z * _via_factor(design, factors))
        height = factors.height if factors else None
        follows_a_line = any(map(is_variable, widths.values()))
        if self.lines.for_search and not follows_a_line:
            return self._fixed(piece) if height is None else self._at_height(piece, height)
        # The tolerance of the permittivity is too small to matter to a junction. That of the height
        # is not, so where the height varies, every piece is put on the substrate that varies.
        shifts = factors is not None and (height is not None or isinstance(piece, Track))
        if not (shifts or follows_a_line):
            return self._fixed(piece)
        if piece not in self._varied:
            self._varied[piece] = as_element(piece, self._shifted_lines if shifts else self.lines)
        return self._varied[piece]

    def _at_height(self, piece: Piece, factor: FloatArray) -> Element:
        """Return constant copper on a substrate of another height, to first order, for speed."""
        nominal, change = self._fixed(piece), factor - 1
        each = zip(nominal, self._height_slopes(piece), strict=True)
        return type(nominal)(*(term + slope * change for term, slope in each))

    def _slopes_in_height(self, piece: Piece) -> list[ComplexArray]:
        """Return the change in each of an element's terms, per fractional change in the height."""
        each = zip(self._fixed(piece), self._thicker._fixed(piece), strict=True)
        return [(thicker - term) / _HEIGHT_STEP for term, thicker in each]

    @cached_property
    def _thicker(self) -> "Models":
        substrate = self.lines.substrate
        thicker = replace(substrate, height_m=substrate.height_m * (1 + _HEIGHT_STEP))
        same = {name: getattr(self.lines, name) for name in ("loss_share", "width_change_m")}
        return Models(self._parasitics, Microstrip(thicker, self._freq_hz, **same))

    def _resistor(self, ohm: FloatArray, capacitance_factor: FloatArray | float) -> Element:
        """Z = R/(1 + jωRC) + jω·ESL, where C is the capacitance across the resistor."""
        if self._y_across_ohm is None:
            return Impedance(self._esl + ohm / Z0_OHM)
        shunted = 1 + self._y_across_ohm * (ohm * capacitance_factor)
        return Impedance(self._esl + ohm / Z0_OHM / shunted)

    def _capacitor(self, farad: FloatArray) -> Impedance:
        """Z = 1/(jωC) + ESR + jω·ESL."""
        return Impedance(self._z_farad / farad + self._esr_and_esl)

    def _inductor(self, henry: FloatArray, capacitance_factor: FloatArray | float) -> Element:
        """Y = 1/(R + jωL) + jωC, where R = L·`ohms_per_henry` and C is the winding capacitance."""
        return Admittance(self._y_lossy_henry / henry + self._y_winding * capacitance_factor)

    def _makers(self, data: PartData, nominal: float, value: FloatArray) -> Element:
        """Return a maker's model of a part, adjusted from its `nominal` value to `value`.

        The adjustment keeps a capacitor's ESR and an inductor's Q, so the model stays passive.
        """
        series, shunt = self._data_at(data)
        # `data.value` is what the data show, which can be under the marked value. The change is
        # then scaled down with it, so that the result stays above zero.
        shifted = data.value + (value - nominal) * min(data.value / nominal, 1)
        change = 1 / shifted - 1 / data.value
        between: Impedance | Admittance = (
            Impedance(series + self._z_farad * change)
            if data.kind == "capacitor"
            else Admittance(1 / series + change * (1 / self.henry + data.value * (1 / series).real))
        )
        return between if shunt is None else _symmetric(between.z, shunt)

    def _microstrip(
        self, width_m: FloatArray, length_m: FloatArray | float, error_m: FloatArray | None
    ) -> Chain:
        """Return a line. An error in its length may be negative, so it changes only the phase."""
        z0_ohm, gamma = self._shifted_lines(width_m)
        gamma_length = gamma * length_m
        if error_m is not None:
            gamma_length = gamma_length + (gamma - gamma.real) * error_m
        return transmission_line(z0_ohm, gamma_length)

    def _radial(self, own: Sequence[FloatArray], error_m: FloatArray | None) -> Admittance:
        """Return a radial stub, with any error in its length as a line at its root."""
        fan = radial.admittance(self._shifted_lines, *own)
        if error_m is None:
            return fan
        voltage, current = backward((ONE, fan.y), self._microstrip(own[0], 0.0, error_m))
        return Admittance(current / voltage)

    def _ideal(self, centre_hz: float, z0_ohm: FloatArray, angle_deg: FloatArray) -> Chain:
        """Return a lossless line whose electrical length is `angle_deg` at `centre_hz`.

        cosh is made exactly real and sinh exactly imaginary. Otherwise rounding error would act as
        a loss, which grows without bound at a stub's null.
        """
        turn = np.exp(angle_deg * (1j * np.deg2rad(self._freq_hz / centre_hz)))
        return hyperbolic(z0_ohm, (turn + turn.conj()) * 0.5, (turn - turn.conj()) * 0.5)


def _via_factor(design: Design, factors: BoardFactors) -> FloatArray:
    """Return the factor on a via's impedance, from its own tolerance and that of its height."""
    if factors.height is None:
        return factors.via
    return factors.via * (1 + _via_slope(design) * (factors.height - 1))


def _via_slope(design: Design) -> float:
    assert design.board
    return via_height_slope(design.substrate.height_m, design.board.via_m)


def _open_ended(line: Chain) -> Admittance:
    return Admittance(line.c / line.a)


def _symmetric(series: ComplexArray, shunt: ComplexArray) -> Chain:
    """Return the chain matrix of a symmetric two-port, from its odd and even modes.

    `series` is the impedance between its ends when they are driven in antiphase. `shunt` is the
    admittance from each end to ground when they are driven in phase.
    """
    product = series * shunt * 0.5
    scale = reciprocal(1 - product)
    diagonal = (1 + product) * scale
    return Chain(diagonal, series * scale, 2 * shunt * scale, diagonal)


def ohms_per_henry(parasitics: Parasitics, freq_hz: FloatArray) -> FloatArray:
    """Return an inductor's series resistance per henry, 2π·√(f·f_Q)/Q.

    Q is the quality factor at the frequency f_Q. The square root models the skin effect.
    """
    loss: FloatArray = 2 * np.pi * np.sqrt(freq_hz * parasitics.inductor_q_at_hz)
    return loss / parasitics.inductor_q


def is_lossless(design: Design, wired: Wired) -> bool:
    if isinstance(wired, Copper) or design.makers_part(wired.part):
        return False
    match part := wired.part:
        case Resistor():
            return not part.ohm
        case Capacitor() | SupplyPin():
            return not design.parasitics.capacitor_esr_ohm
        case Inductor():
            return math.isinf(design.parasitics.inductor_q)
        case IdealLine() | IdealStub():
            return True
        case MicrostripLine() | MicrostripStub() | RadialStub() | SParameterBlock():
            return False
        case _:
            assert_never(part)
