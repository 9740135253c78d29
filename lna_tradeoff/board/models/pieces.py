"""The electrical models of a board's copper: tracks, steps, T junctions, open ends and vias.

A piece is one such feature of the layout. Its model is a cascade of sections, each of which is a
series impedance, a shunt admittance, a line or an ideal transformer. Impedances and admittances are
normalised to 50 Ω. Every section is passive, so a piece stays passive even outside its formula's
range of validity.

In the formulas, h and εr are the substrate's height and permittivity, and k0 is the free-space
wavenumber. The citation keys are those of docs/references.md, and docs/board.md gives the ranges.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np

from lna_tradeoff.board.models.microstrip import LIGHT_M_S, Microstrip, Width, once
from lna_tradeoff.circuit.design import Substrate
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray
from lna_tradeoff.twoport.chain import (
    ZERO,
    Admittance,
    Chain,
    Element,
    Impedance,
    cascaded,
    reciprocal,
    transmission_line,
)

_MU0 = 4e-7 * math.pi
_FREE_SPACE_OHM = 376.7
#: The T junction's formulas fail as their frequency term q nears 1, so q is limited to this.
_MOST_TEE_Q = 0.3
#: The limits on a T junction's impedance ratio, main line over side arm.
TEE_RATIOS = (0.2, 5.0)
_LEAST_TEE_TURNS_SQUARED = 0.25
#: The radiation formulas assume a thin substrate, so k0·h is limited to this in them.
_MOST_THICKNESS_RAD = 0.3

# These four factors and the via's two constants were fitted together to finite-element solutions of
# small structures. Each factor scales one term of a model below.
_STEP_FRINGE, _TEE_MAIN_SHIFT, _TEE_ARM_SHIFT, _END_RADIATION = 0.5, 0.6, 0.9, 1.2
#: A via's radiation resistance divided by (k0·h)², and the fraction of the way across its hole up
#: to which its land is modelled as a line.
_VIA_RADIATION_OHM, VIA_DEPTH = 18.0, 1 / 3


class LineSection(NamedTuple):
    z0_ohm: FloatArray
    gamma_length: ComplexArray


class Turns(NamedTuple):
    """An ideal transformer, whose output voltage is `ratio` times its input voltage."""

    ratio: FloatArray


#: An `Impedance` is in series, and an `Admittance` in shunt.
Section = Impedance | Admittance | LineSection | Turns


@dataclass(frozen=True)
class Track:
    """A uniform length of microstrip, which also models a pad."""

    width_m: float
    length_m: float

    def sections(self, lines: Microstrip) -> list[Section]:
        z0_ohm, gamma = lines(self.width_m)
        return [LineSection(z0_ohm, gamma * self.length_m)]


@dataclass(frozen=True)
class Underside:
    """The capacitance to ground at one end of a chip part.

    It is that of a line as wide as the pads, and half as long as the gap between them.
    """

    width_m: float
    gap_m: float

    def sections(self, lines: Microstrip) -> list[Section]:
        return [Admittance(_capacitance(lines, self.width_m) * (self.gap_m / 2))]


@dataclass(frozen=True)
class Step:
    """A step in width, modelled as a series inductance and a shunt capacitance on the wide side.

    The inductance is L = −(μ0·h/π)·ln sin(π·Dnarrow/(2·Dwide)), where D is a line's equivalent
    parallel-plate width (Oliner 1955). `_step_capacitance` gives the capacitance.
    """

    before_m: float
    after_m: float

    def sections(self, lines: Microstrip) -> list[Section]:
        ratio = _plate_m(lines, self.before_m) / _plate_m(lines, self.after_m)
        narrowing = np.log(np.sin(math.pi / 2 * np.minimum(ratio, 1 / ratio)))
        inductance = Impedance(_reactance(lines, -_MU0 / math.pi) * lines.height_m * narrowing)
        ends = self.before_m, self.after_m
        return [
            *_step_capacitance(lines, *ends),
            inductance,
            *_step_capacitance(lines, *ends[::-1]),
        ]


@dataclass(frozen=True)
class OpenEnd:
    """An open end: a fringing capacitance (Hammerstad 1981) and radiation (Lewin 1960)."""

    width_m: float

    def sections(self, lines: Microstrip) -> list[Section]:
        return [Admittance(open_end_admittance(lines, self.width_m))]


@dataclass(frozen=True)
class SupplyPadEnd(OpenEnd):
    """The far end of a supply pad. It is open in the nominal circuit, and takes the supply wire."""


@dataclass(frozen=True)
class Via:
    """A via to the ground plane: Z = jωL, plus a fitted radiation resistance of 18·(k0·h)² Ω."""

    inductance_h: float
    #: False for a common lead's vias, since the fit was made for a via at the end of a lone branch.
    radiates: bool = True

    def sections(self, lines: Microstrip) -> list[Section]:
        angle = _thickness_rad(lines)
        radiation = _VIA_RADIATION_OHM / Z0_OHM * lines.loss_share * angle * angle
        return [Impedance(_reactance(lines, self.inductance_h) + radiation * self.radiates)]


@dataclass(frozen=True)
class TeeThrough:
    """Half of a T junction's main line, from the side arm's edge to the reference plane.

    `main_m` and `arm_m` are the widths of the two lines. `_tee` has the model.
    """

    main_m: float
    arm_m: float

    def sections(self, lines: Microstrip) -> list[Section]:
        shift_m = _tee(lines, self.main_m, self.arm_m).main_shift_m
        return [_shifted(lines, self.main_m, self.arm_m / 2 - shift_m)]


@dataclass(frozen=True)
class TeeArm:
    """A T junction's side arm: a transformer, a shunt susceptance and a reference-plane shift.

    It runs from the junction's centre to the main line's edge, or the other way if `inward`.
    `main_m` and `arm_m` are the widths of the two lines. `_tee` has the model.
    """

    main_m: float
    arm_m: float
    inward: bool = False

    def sections(self, lines: Microstrip) -> list[Section]:
        tee = _tee(lines, self.main_m, self.arm_m)
        ratio = np.sqrt(tee.turns_squared)
        sections: list[Section] = [
            Turns(1 / ratio if self.inward else ratio),
            Admittance(1j * Z0_OHM * tee.susceptance),
            _shifted(lines, self.arm_m, self.main_m / 2 - tee.arm_shift_m),
        ]
        return sections[::-1] if self.inward else sections


@dataclass(frozen=True)
class Stretch:
    """Several pieces end to end, treated as one so that their chain matrix can be cached."""

    pieces: tuple["Piece", ...]

    def sections(self, lines: Microstrip) -> list[Section]:
        return [section for piece in self.pieces for section in piece.sections(lines)]


Piece = Track | Underside | Step | OpenEnd | Via | TeeThrough | TeeArm | Stretch


class LineWidth(float):
    """A width that remembers which of the design's lines it belongs to.

    When that line's width varies, the steps and junctions that touch it can then vary with it.
    """

    #: The line's index in `Design.parts`.
    index: int

    @classmethod
    def of(cls, width_m: float, index: int) -> "LineWidth":
        width = cls(width_m)
        width.index = index
        return width


def widths_of(piece: Piece) -> list[float]:
    """Return the line widths for which a piece's model needs Z0 and γ."""
    names = ("width_m", "before_m", "after_m", "main_m", "arm_m")
    return [value for name, value in vars(piece).items() if name in names]


def followed(piece: Piece) -> dict[str, int]:
    """Return the names of a piece's fields that are a `LineWidth`, each with its line's index."""
    if LineWidth not in map(type, vars(piece).values()):
        return {}
    return {name: value.index for name, value in vars(piece).items() if type(value) is LineWidth}


def as_element(piece: Piece, lines: Microstrip) -> Element:
    """Return an open end or a via as a one-port, and any other piece as its chain matrix."""
    elements = [_section_element(section) for section in piece.sections(lines)]
    return elements[0] if isinstance(piece, Track | OpenEnd | Via) else cascaded(elements)


def _section_element(section: Section) -> Element:
    if isinstance(section, Turns):
        ratio = section.ratio + 0j
        return Chain(reciprocal(ratio), ZERO, ZERO, ratio)
    return transmission_line(*section) if isinstance(section, LineSection) else section


def open_end_admittance(lines: Microstrip, width_m: Width) -> ComplexArray:
    return _fringe(lines, width_m) + _END_RADIATION * _radiation(lines, width_m)


@lru_cache(maxsize=64)
def via_inductance_h(height_m: float, drill_m: float, places: tuple[complex, ...] = (0,)) -> float:
    """Return the inductance of vias in parallel, whose centres are at `places` (x + jy, in m).

    One via of radius r has L = μ0/(2π)·[h·ln((h + s)/r) + 1.5·(r − s)], where s = √(r² + h²)
    (Goldfarb and Pucel 1991). For the mutual inductance of two vias we use the same formula, with
    their spacing in place of r.
    """
    apart = np.maximum(np.abs(np.subtract.outer(places, places)), drill_m / 2)
    slant = np.hypot(apart, height_m)
    each = height_m * np.log((height_m + slant) / apart) + 1.5 * (apart - slant)
    return float(_MU0 / (2 * math.pi) / np.linalg.pinv(each).sum())


def via_height_slope(height_m: float, drill_m: float) -> float:
    """Return the fractional change in a via's inductance, per fractional change in its height."""
    step = 1.01
    return math.log(
        via_inductance_h(height_m * step, drill_m) / via_inductance_h(height_m, drill_m), step
    )


def tee_limit_hz(substrate: Substrate, main_ohm: float) -> float:
    """Return the highest frequency at which the T junction's model holds on this main line."""
    return math.sqrt(_MOST_TEE_Q) * 0.4e6 * main_ohm / substrate.height_m


def thin_limit_hz(substrate: Substrate) -> float:
    """Return the highest frequency at which the substrate is electrically thin: k0·h ≤ 0.3."""
    return _MOST_THICKNESS_RAD * LIGHT_M_S / (2 * math.pi * substrate.height_m)


class _Tee(NamedTuple):
    main_shift_m: FloatArray
    arm_shift_m: FloatArray
    #: The square of the turns ratio, and the shunt susceptance on the arm's side of it in siemens.
    turns_squared: FloatArray
    susceptance: FloatArray


@once
def _tee(lines: Microstrip, main_m: Width, arm_m: Width) -> _Tee:
    """Return the equivalent circuit of a microstrip T junction (Hammerstad 1981).

    From the widths of the main line and the side arm, it gives the distance in metres of each one's
    reference plane from the junction's centre, the turns ratio squared and the susceptance.
    Z₀, the parallel-plate width D and the guided wavelength λ are the main line's, and Z₂ and D₂
    are the side arm's. The distances d and d₂ are then scaled by fitted factors.

        R  = Z₀/Z₂        Q = (f·h/(4·10⁵·Z₀))², in Hz, m and Ω
        d  = 0.055·D₂·R·(1 − 2·R·Q)
        d₂ = D·[0.5 − R·(0.05 + 0.7·exp(−1.6·R) + 0.25·R·Q − 0.17·ln R)]
        T² = 1 − π·Q·[R²/12 + (0.5 − d₂/D)²]
        B  = 5.5·(εr + 2)/εr·D·d/(λ·D₂·Z₂·T²)
             ·[1 + 0.9·ln R + 4.5·R·Q − 4.4·exp(−1.3·R) − 20·(Z₂/376.7 Ω)²]
    """
    (z, gamma), z2, er = lines(main_m), lines(arm_m)[0], lines.substrate.permittivity
    plate, plate2 = _plate_m(lines, main_m), _plate_m(lines, arm_m)
    rho = np.minimum(np.maximum(z / z2, TEE_RATIOS[0]), TEE_RATIOS[1])
    root_q = lines.freq_hz / 0.4e6 * lines.height_m / z
    q = np.minimum(root_q * root_q, _MOST_TEE_Q)
    d = 0.055 * plate2 * rho * (1 - 2 * q * rho)
    inset = rho * (0.05 + 0.7 * np.exp(-1.6 * rho) + 0.25 * q * rho - 0.17 * np.log(rho))
    turns_squared = np.maximum(
        1 - math.pi * q * (rho * rho / 12 + inset * inset), _LEAST_TEE_TURNS_SQUARED
    )
    shape = 1 + 0.9 * np.log(rho) + 4.5 * q * rho - 4.4 * np.exp(-1.3 * rho)
    shape = shape - 20 / _FREE_SPACE_OHM**2 * z2 * z2
    size = (
        5.5 * (er + 2) / er / (2 * math.pi) * plate * gamma.imag * d / (turns_squared * plate2 * z2)
    )
    return _Tee(
        _TEE_MAIN_SHIFT * d, _TEE_ARM_SHIFT * plate * (0.5 - inset), turns_squared, size * shape
    )


def _shifted(lines: Microstrip, width_m: Width, length_m: FloatArray) -> LineSection:
    """Return the line that moves a reference plane by `length_m`.

    A negative length is made lossless, since it would otherwise have gain.
    """
    z0_ohm, gamma = lines(width_m)
    return LineSection(z0_ohm, gamma * length_m - gamma.real * np.minimum(length_m, 0))


@once
def _plate_m(lines: Microstrip, width_m: Width) -> FloatArray:
    """Return the equivalent parallel-plate width of a line, D = 376.7 Ω·h/(Z0·√εeff)."""
    z0_ohm, gamma = lines(width_m)
    plate: FloatArray = _MU0 * 2 * math.pi * lines.freq_hz * lines.height_m
    return plate / (z0_ohm * gamma.imag)


@once
def _fringe(lines: Microstrip, width_m: Width) -> ComplexArray:
    """Return the admittance of an open end's fringing capacitance (Hammerstad 1981).

    It is that of an extra length Δl of the line. With u = W/h,

        Δl = 0.102·h·(u + 0.106)/(u + 0.264)·[1.166 + (εr + 1)/εr·(0.9 + ln(u + 2.475))]
    """
    height_m, er = lines.height_m, lines.substrate.permittivity
    u = width_m / height_m
    permittivity_term = 1.166 + (er + 1) / er * (0.9 + np.log(u + 2.475))
    length_m: FloatArray = 0.102 * height_m * (u + 0.106) / (u + 0.264) * permittivity_term
    return _capacitance(lines, width_m) * length_m


def _step_capacitance(lines: Microstrip, width_m: Width, next_m: Width) -> list[Section]:
    """Return the fringing capacitance on one side of a step, which is zero on the narrow side.

    It is the open-end capacitance times the fraction of the width that the next line leaves
    uncovered, times a fitted factor. This approximation is our own.
    """
    uncovered = _STEP_FRINGE * np.maximum(1 - next_m / width_m, 0)
    none = isinstance(uncovered, float) and not uncovered
    return [] if none else [Admittance(_fringe(lines, width_m) * uncovered)]


@once
def _capacitance(lines: Microstrip, width_m: Width) -> ComplexArray:
    """Return the admittance of a line's capacitance to ground, jβ/Z0 per metre."""
    z0_ohm, gamma = lines(width_m)
    return cast(ComplexArray, 1j * Z0_OHM * gamma.imag / z0_ohm)


def _reactance(lines: Microstrip, henry: float) -> ComplexArray:
    return np.asarray(2j * math.pi * henry / Z0_OHM * lines.freq_hz, dtype=complex)


def _radiation(lines: Microstrip, width_m: Width) -> FloatArray:
    """Return an open end's radiation conductance, 40·(k0·h)²/(εeff·Z0²) (Lewin 1960)."""
    z0_ohm, gamma = lines(width_m)
    free_space = 2 * math.pi / LIGHT_M_S * lines.freq_hz
    root = _thickness_rad(lines) * free_space / (z0_ohm * gamma.imag)
    conductance: FloatArray = 40 * Z0_OHM * lines.loss_share * root * root
    return conductance


def _thickness_rad(lines: Microstrip) -> FloatArray:
    """Return the substrate's electrical thickness k0·h, limited to the formulas' range."""
    angle = 2 * math.pi * lines.freq_hz / LIGHT_M_S * lines.height_m
    return np.minimum(angle, _MOST_THICKNESS_RAD)
