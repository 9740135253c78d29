"""The tolerance of each of a design's values, and the random values of its Monte Carlo trials."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from typing_extensions import assert_never

from lna_tradeoff import defaults
from lna_tradeoff.circuit.conventions import FOR_ASSEMBLY
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.factors import factors_of
from lna_tradeoff.circuit.parts import (
    Capacitor,
    IdealLine,
    IdealStub,
    Inductor,
    MicrostripLine,
    MicrostripStub,
    Part,
    RadialStub,
    Resistor,
    SParameterBlock,
    SupplyPin,
)
from lna_tradeoff.circuit.pcb.stackup import stackup_of
from lna_tradeoff.errors import InputError
from lna_tradeoff.twoport.arrays import FloatArray

# An absolute tolerance can exceed a very small part's value. The value never falls below this
# fraction of nominal, so it stays positive.
_LEAST_FRACTION = 0.01


@dataclass(frozen=True)
class Tolerance:
    """± a `fraction` of the value, or ± `least` in SI units if that is larger."""

    fraction: float = 0.0
    least: float = 0.0
    #: Whether this is the default, which the tolerance in a maker's part number overrides.
    usual: bool = field(default=False, compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if not (0 <= self.fraction < 1 and 0 <= self.least < math.inf):
            raise InputError("a tolerance must be zero or more, and under 100%.")

    def half_width(self, value: float) -> float:
        """Return the largest deviation from a nominal value, in that value's unit."""
        return float(_half_width(self.fraction, self.least, False, np.array(value)))

    spread = half_width  # its name up to 0.3.0


_USUAL = {kind: Tolerance(*amounts, usual=True) for kind, amounts in defaults.TOLERANCES.items()}


@dataclass(frozen=True)
class Tolerances:
    """The tolerance of each kind of value. Every distribution is uniform.

    `line` applies to a microstrip line's width and to its length. Ideal lines do not vary. Those
    from `lead` on apply only where they are among a design's `board_tolerances`.
    docs/design-file.md says what each one varies.
    """

    resistor: Tolerance = _USUAL["resistor"]
    inductor: Tolerance = _USUAL["inductor"]
    capacitor: Tolerance = _USUAL["capacitor"]
    line: Tolerance = _USUAL["line"]
    source_inductance: Tolerance = _USUAL["source_inductance"]
    lead: Tolerance = _USUAL["lead"]
    via: Tolerance = _USUAL["via"]
    bypass: Tolerance = _USUAL["bypass"]
    permittivity: Tolerance = _USUAL["permittivity"]
    #: Its `fraction` is the greatest |Γ| of a supply wire, in 150 Ω. Zero leaves the pads open.
    supply: Tolerance = _USUAL["supply"]
    #: Its `fraction` is of each transistor's |S21|, so 0.059 is about 0.5 dB.
    s21: Tolerance = _USUAL["s21"]
    self_capacitance: Tolerance = _USUAL["self_capacitance"]
    height: Tolerance = _USUAL["height"]
    #: The error of the models of a T junction and its branch, as an error in the length of each
    #: line and stub in that branch. Its `fraction` is of the substrate's height.
    junction: Tolerance = _USUAL["junction"]

    def wire_gamma(self, design: Design) -> float:
        """Return the greatest |Γ| of the supply wires in a design's trials, or zero for no wire."""
        return self.supply.fraction if "supply" in design.board_tolerances else 0.0

    def ground_inductance(self, design: Design, with_fixture: bool = False) -> Tolerance:
        """Return the tolerance of the source inductance, whose default may be wider on a board.

        `with_fixture` makes it so, whatever the design's conventions.
        """
        own = self.source_inductance
        least_h = FOR_ASSEMBLY.least_ground_tolerance_h if with_fixture else _fixture_h(design)
        if own.usual and least_h:
            return Tolerance(own.fraction, least_h)
        return own

    def half_widths_for(self, design: Design) -> Callable[[FloatArray], FloatArray]:
        """Return a function from values, ordered as `nominal_values`, to their half-widths."""
        each = [self.ground_inductance(design)] * len(design.stages)
        for part in design.parts:
            own = self.of(design, part)
            each += [Tolerance() if name == "fan_deg" else own for name in part.dimensions]
        each += [self.of_factor(design, factor.kind) for factor in factors_of(design)]
        fraction, least = np.array([(own.fraction, own.least) for own in each]).T
        # A transistor's data may include more fixture inductance than its board has, so the
        # source inductance may fall below zero.
        signed = np.zeros(len(each), dtype=bool)
        signed[: len(design.stages)] = bool(_fixture_h(design))
        return partial(_half_width, fraction, least, signed)

    def of_factor(self, design: Design, kind: str) -> Tolerance:
        """Return the tolerance of one of a board's factors, whose nominal value is 1."""
        own: Tolerance = getattr(self, kind)
        if own.usual and kind in ("height", "permittivity") and (stackup := stackup_of(design)):
            return Tolerance(getattr(stackup, f"{kind}_tolerance"))
        if kind in ("height", "junction"):  # the factor is 1, but `least` is in metres
            return Tolerance(own.fraction, own.least / design.substrate.height_m)
        return own

    spreads_for = half_widths_for  # its name up to 0.3.0

    def of(self, design: Design, part: Part) -> Tolerance:
        """Return the tolerance on each of a part's values."""
        match part:
            case Resistor():
                own = self.resistor
            case Capacitor():
                own = self.capacitor
            case Inductor():
                own = self.inductor
            case MicrostripLine() | MicrostripStub() | RadialStub():
                own = self.line
            case IdealLine() | IdealStub() | SupplyPin() | SParameterBlock():
                return Tolerance()
            case _:
                assert_never(part)
        if own.usual and (makers := design.makers_part(part)) and makers.tolerance:
            return Tolerance(*makers.tolerance)
        return own


def _fixture_h(design: Design) -> float:
    """Return the ± of the unknown inductance that the maker's test fixture had."""
    return design.conventions.least_ground_tolerance_h if design.board else 0.0


def _half_width(
    fraction: ArrayLike, least: ArrayLike, signed: ArrayLike, values: FloatArray
) -> FloatArray:
    """Return the ± of each value. One that is not `signed` stays above zero."""
    half_width = np.maximum(np.multiply(fraction, values), least)
    return np.where(signed, half_width, np.minimum(half_width, (1 - _LEAST_FRACTION) * values))


def nominal_values(design: Design) -> FloatArray:
    """Return the design's values, followed on a board by a 1 for each of its `factors_of`."""
    return np.append(design.values, np.ones(len(factors_of(design))))


def tolerance_kinds(design: Design) -> list[str]:
    """Return the field of `Tolerances` that applies to each of the `nominal_values`."""
    parts = ("line" if p.is_line else p.kind for p in design.parts for _ in p.dimensions)
    factors = (factor.kind for factor in factors_of(design))
    return [*["source_inductance"] * len(design.stages), *parts, *factors]


def trial_values(design: Design, tolerances: Tolerances, count: int, seed: int) -> FloatArray:
    """Return the random values of `count` Monte Carlo trials, one trial to a row."""
    nominal = nominal_values(design)
    draws = np.random.default_rng(seed).uniform(-1, 1, (count, nominal.size))
    return nominal + draws * tolerances.half_widths_for(design)(nominal)
