"""What each piece of copper does: tracks, steps, tees, open ends and vias.

A piece is a few sections in cascade, normalised to 50 Ω. Each section is passive, so the piece is
too, however far its formula is stretched. docs/board.md gives the sources and the ranges.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lna_tradeoff.board.microstrip import LIGHT_M_S, Microstrip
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
#: A tee's formulas fail as q nears 1, and are held at their values for this q.
_MOST_TEE_Q = 0.3
TEE_RATIOS = (0.2, 5.0)
_LEAST_TEE_POWER = 0.25
#: The radiation formulas are for a thin board, and are held at their values for this k0·h.
_MOST_THICKNESS_RAD = 0.3

# Fitted together to finite-element solutions of small structures. Each of the first four scales a
# published term. Lewin's end is that of an endless line, and a stub's root cancels much of it.
_STEP_FRINGE, _TEE_MAIN_SHIFT, _TEE_ARM_SHIFT, _END_RADIATION = 0.5, 0.6, 0.9, 0.3
#: A via's radiation resistance over (k0·h)², and how far into its hole the land is still a line.
_VIA_RADIATION_OHM, VIA_DEPTH = 18.0, 1 / 3


class Line(NamedTuple):
    z0_ohm: FloatArray
    gamma_length: ComplexArray


class Turns(NamedTuple):
    """An ideal transformer, whose far voltage is `ratio` times its near one."""

    ratio: FloatArray


#: An `Impedance` is in series, and an `Admittance` in shunt.
Section = Impedance | Admittance | Line | Turns


@dataclass(frozen=True)
class Track:
    width_m: float
    length_m: float

    def sections(self, lines: Microstrip) -> list[Section]:
        z0_ohm, gamma = lines(self.width_m)
        return [Line(z0_ohm, gamma * self.length_m)]


@dataclass(frozen=True)
class Underside:
    """What a part has to ground at one end: the capacitance of half its gap, as a line."""

    width_m: float
    gap_m: float

    def sections(self, lines: Microstrip) -> list[Section]:
        return [Admittance(_capacitance(lines, self.width_m, self.gap_m / 2))]


@dataclass(frozen=True)
class Step:
    """Oliner's inductance, and the part of the wide line's open end that the narrow one leaves."""

    before_m: float
    after_m: float

    def sections(self, lines: Microstrip) -> list[Section]:
        narrow, wide = sorted((self.before_m, self.after_m))
        ratio = np.minimum(_plate_m(lines, narrow) / _plate_m(lines, wide), 1)
        henry = -_MU0 * lines.substrate.height_m / math.pi * np.log(np.sin(math.pi / 2 * ratio))
        bare = _STEP_FRINGE * (1 - narrow / wide)
        fringe = _capacitance(lines, wide, bare * _fringe_m(lines.substrate, wide))
        inward: list[Section] = [Impedance(_reactance(lines, henry)), Admittance(fringe)]
        return inward if self.before_m < self.after_m else inward[::-1]


@dataclass(frozen=True)
class OpenEnd:
    """Hammerstad's extra length, and Lewin's radiation."""

    width_m: float

    def sections(self, lines: Microstrip) -> list[Section]:
        fringe = _capacitance(lines, self.width_m, _fringe_m(lines.substrate, self.width_m))
        return [Admittance(fringe + _END_RADIATION * _radiation(lines, self.width_m))]


@dataclass(frozen=True)
class Via:
    """Down to the ground plane."""

    inductance_h: float
    #: Those of a common lead are taken not to, since the fit is for the end of a lone branch.
    radiates: bool = True

    def sections(self, lines: Microstrip) -> list[Section]:
        radiation = _VIA_RADIATION_OHM / Z0_OHM * _thickness_rad(lines) ** 2
        return [
            Impedance(_reactance(lines, np.array(self.inductance_h)) + radiation * self.radiates)
        ]


@dataclass(frozen=True)
class TeeThrough:
    """Half of a tee's main line: from the side arm's edge to Hammerstad's reference plane."""

    main_m: float
    arm_m: float

    def sections(self, lines: Microstrip) -> list[Section]:
        shift_m = _tee(lines, self.main_m, self.arm_m).main_shift_m
        return [_shifted(lines, self.main_m, self.arm_m / 2 - shift_m)]


@dataclass(frozen=True)
class TeeArm:
    """From a tee's centre to the main line's edge, or else `inward`."""

    main_m: float
    arm_m: float
    inward: bool = False

    def sections(self, lines: Microstrip) -> list[Section]:
        tee = _tee(lines, self.main_m, self.arm_m)
        ratio = np.sqrt(tee.power)
        sections: list[Section] = [
            Turns(1 / ratio if self.inward else ratio),
            Admittance(1j * tee.susceptance * Z0_OHM),
            _shifted(lines, self.arm_m, self.main_m / 2 - tee.arm_shift_m),
        ]
        return sections[::-1] if self.inward else sections


Piece = Track | Underside | Step | OpenEnd | Via | TeeThrough | TeeArm


def widths_of(piece: Piece) -> list[float]:
    """Return the widths of line that a piece's model asks for."""
    names = ("width_m", "before_m", "after_m", "main_m", "arm_m")
    return [value for name, value in vars(piece).items() if name in names]


def as_element(piece: Piece, lines: Microstrip) -> Element:
    """Return an end as a one-port, and any other piece as its chain matrix."""
    rungs = [_rung(section) for section in piece.sections(lines)]
    return rungs[0] if isinstance(piece, Track | OpenEnd | Via) else cascaded(rungs)


def _rung(section: Section) -> Element:
    if isinstance(section, Turns):
        ratio = section.ratio.astype(complex)
        return Chain(reciprocal(ratio), ZERO, ZERO, ratio)
    return transmission_line(*section) if isinstance(section, Line) else section


def via_inductance_h(height_m: float, drill_m: float, places: Sequence[complex] = (0,)) -> float:
    """Return that of vias in parallel, by Goldfarb and Pucel, with distance for radius in M."""
    apart = np.maximum(np.abs(np.subtract.outer(places, places)), drill_m / 2)
    slant = np.hypot(apart, height_m)
    each = height_m * np.log((height_m + slant) / apart) + 1.5 * (apart - slant)
    return float(_MU0 / (2 * math.pi) / np.linalg.pinv(each).sum())


def tee_limit_hz(substrate: Substrate, main_ohm: float) -> float:
    """Return the frequency up to which a tee on a line of that impedance is trusted."""
    return math.sqrt(_MOST_TEE_Q) * 0.4e6 * main_ohm / substrate.height_m


def thin_limit_hz(substrate: Substrate) -> float:
    """Return the frequency up to which the board is thin enough for any piece."""
    return _MOST_THICKNESS_RAD * LIGHT_M_S / (2 * math.pi * substrate.height_m)


class _Tee(NamedTuple):
    main_shift_m: FloatArray
    arm_shift_m: FloatArray
    #: The square of the turns ratio, and the susceptance behind it in siemens.
    power: FloatArray
    susceptance: FloatArray


def _tee(lines: Microstrip, main_m: float, arm_m: float) -> _Tee:
    """Hammerstad's."""
    (z, gamma), z2, er = lines(main_m), lines(arm_m)[0], lines.substrate.permittivity
    plate, plate2 = _plate_m(lines, main_m), _plate_m(lines, arm_m)
    rho = np.clip(z / z2, *TEE_RATIOS)
    q = np.minimum((lines.freq_hz * lines.substrate.height_m / (0.4e6 * z)) ** 2, _MOST_TEE_Q)
    d = 0.055 * plate2 * rho * (1 - 2 * rho * q)
    inset = rho * (0.05 + 0.7 * np.exp(-1.6 * rho) + 0.25 * rho * q - 0.17 * np.log(rho))
    power = np.maximum(1 - math.pi * q * (rho**2 / 12 + inset**2), _LEAST_TEE_POWER)
    shape = 1 + 0.9 * np.log(rho) + 4.5 * rho * q - 4.4 * np.exp(-1.3 * rho)
    shape -= 20 * (z2 / _FREE_SPACE_OHM) ** 2
    size = 5.5 * (er + 2) / er * d * plate * gamma.imag / (2 * math.pi * power * plate2 * z2)
    return _Tee(_TEE_MAIN_SHIFT * d, _TEE_ARM_SHIFT * plate * (0.5 - inset), power, size * shape)


def _shifted(lines: Microstrip, width_m: float, length_m: FloatArray) -> Line:
    """A move of a reference plane. It can be backwards, and then has no loss to give back."""
    z0_ohm, gamma = lines(width_m)
    return Line(z0_ohm, gamma * length_m - gamma.real * np.minimum(length_m, 0))


def _plate_m(lines: Microstrip, width_m: float) -> FloatArray:
    """The width of the parallel plates that have a line's impedance and speed."""
    z0_ohm, gamma = lines(width_m)
    plate: FloatArray = _MU0 * 2 * math.pi * lines.freq_hz * lines.substrate.height_m
    return plate / (z0_ohm * gamma.imag)


def _fringe_m(substrate: Substrate, width_m: float) -> float:
    u, er = width_m / substrate.height_m, substrate.permittivity
    spread = 1.166 + (er + 1) / er * (0.9 + math.log(u + 2.475))
    return 0.102 * substrate.height_m * (u + 0.106) / (u + 0.264) * spread


def _capacitance(lines: Microstrip, width_m: float, length_m: float) -> ComplexArray:
    """The admittance that this length of line has to ground."""
    z0_ohm, gamma = lines(width_m)
    return np.asarray(1j * gamma.imag * length_m * Z0_OHM / z0_ohm, dtype=complex)


def _reactance(lines: Microstrip, henry: FloatArray) -> ComplexArray:
    return np.asarray(2j * math.pi * lines.freq_hz * henry / Z0_OHM, dtype=complex)


def _radiation(lines: Microstrip, width_m: float) -> FloatArray:
    """An open end's conductance, 60·(k0·h)²·F/Z0², where F is about 8/(3·εeff)."""
    z0_ohm, gamma = lines(width_m)
    index = gamma.imag * LIGHT_M_S / (2 * math.pi * lines.freq_hz)
    conductance: FloatArray = 160 * (_thickness_rad(lines) / (index * z0_ohm)) ** 2 * Z0_OHM
    return conductance


def _thickness_rad(lines: Microstrip) -> FloatArray:
    """k0·h."""
    angle = 2 * math.pi * lines.freq_hz / LIGHT_M_S * lines.substrate.height_m
    return np.minimum(angle, _MOST_THICKNESS_RAD)
