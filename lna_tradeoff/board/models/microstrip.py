"""The characteristic impedance Z0 and propagation constant γ of microstrip.

scikit-rf's `MLine` computes them, with the quasi-static model and conductor loss of Hammerstad and
Jensen 1980 and the dispersion of Kirschning and Jansen 1982. Those keys are in docs/references.md.
The dielectric does not vary with frequency, and only the real part of Z0 is used.
"""

import copy
import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, partial, reduce, wraps
from typing import Any, TypeVar, cast

import numpy as np
import skrf
from numpy.polynomial import chebyshev, polynomial
from typing_extensions import assert_never

from lna_tradeoff.circuit.design import Design, Substrate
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
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray

LIGHT_M_S = 299_792_458.0
_COPPER_OHM_M = 1.68e-8
NO_WIDTHS = np.empty(0)
#: A polynomial has the first number of terms, plus the second for each unit of half its span in the
#: logarithm of width. These are for Z0 and γ, for those in a search, and for their height's effect.
_TERMS, _SEARCH_TERMS, _SLOPE_TERMS = (5, 4), (3, 2.5), (1.5, 1)
_HEIGHT_STEP, _WIDTH_STEP_M = 0.05, 5e-6
#: Etching leaves at least this share of any line's width.
_LEAST_ETCHED = 0.1

#: A line's width in metres, as a number or as a variable of a tape.
Width = float | FloatArray
_F = TypeVar("_F", bound=Callable[..., Any])


def line_constants(
    substrate: Substrate, width_m: FloatArray, freq_hz: FloatArray
) -> tuple[FloatArray, ComplexArray]:
    """Return Z0 in ohms and γ = α + jβ per metre, each indexed by width and then frequency."""
    with warnings.catch_warnings():
        # scikit-rf warns of unsorted frequencies, and of copper thinner than three skin depths.
        warnings.simplefilter("ignore")
        line = skrf.media.MLine(
            skrf.Frequency.from_f(freq_hz, unit="Hz"),
            w=width_m[:, None],
            h=substrate.height_m,
            t=substrate.copper_m,
            ep_r=substrate.permittivity,
            tand=substrate.loss_tangent,
            diel="frequencyinvariant",
            rho=_COPPER_OHM_M,
            rough=substrate.roughness_m or 0,
        )
    return line.z0_characteristic.real, line.gamma


def width_for(substrate: Substrate, z0_ohm: float, freq_hz: float) -> float:
    """Return the width in metres of the line that has this impedance at `freq_hz`."""
    widths_m = substrate.height_m * np.geomspace(100, 0.01, 400)
    found_ohm = line_constants(substrate, widths_m, np.array([freq_hz]))[0][:, 0]
    return math.exp(np.interp(z0_ohm, found_ohm, np.log(widths_m)))


def line_figures(design: Design, part: Part) -> tuple[float, float, float]:
    """Return a line's impedance in ohms, angle in degrees and loss in nepers, at mid-band.

    They are NaN for a part that is not a uniform line.
    """
    match part:
        case IdealLine() | IdealStub():
            return part.z0_ohm, part.angle_deg, 0.0
        case MicrostripLine() | MicrostripStub():
            z0_ohm, gamma = line_constants(
                design.substrate, np.array([part.width_m]), np.array([design.centre_hz])
            )
            whole = complex(gamma[0, 0]) * part.length_m
            return float(z0_ohm[0, 0]), math.degrees(whole.imag), whole.real
        case Resistor() | Capacitor() | Inductor() | RadialStub() | SupplyPin() | SParameterBlock():
            return math.nan, math.nan, math.nan
        case _:
            assert_never(part)


def once(function: _F) -> _F:
    """Cache a function of a `Microstrip` and some widths, in that microstrip's `memo`."""

    @wraps(function)
    def remembered(lines: "Microstrip", *widths_m: Width) -> Any:
        if (key := (function, widths_m)) not in lines.memo:
            lines.memo[key] = function(lines, *widths_m)
        return lines.memo[key]

    return cast(_F, remembered)


def _slopes(
    tables: Callable[[FloatArray, float], tuple[FloatArray, ComplexArray]],
    step: float,
    width_m: FloatArray,
) -> tuple[FloatArray, ComplexArray]:
    """Return the fractional changes in Z0 and in γ, per unit of the second argument of `tables`."""
    each = zip(tables(width_m, -step), tables(width_m, step), strict=True)
    z0, gamma = ((b - a) / (b + a) / step for a, b in each)
    return z0.real, gamma + 0j


class _ByWidth:
    """A pair of tables by frequency, such as Z0 and γ, for a line of any width.

    A fixed width uses the function `exact`. A width that varies must lie within the range of
    `widths_m`, and uses polynomials in the logarithm of width that are fitted over that range.
    """

    def __init__(
        self,
        exact: Callable[[FloatArray], tuple[FloatArray, ComplexArray]],
        widths_m: FloatArray,
        terms: tuple[float, float],
    ) -> None:
        self._exact, self._terms = exact, terms
        self._known: dict[float, tuple[FloatArray, ComplexArray]] = {}
        self._expected: set[float] = set()
        if widths_m.size:
            least, most = math.log(widths_m.min()), math.log(widths_m.max())
            self._middle, self._half_span = (least + most) / 2, (most - least) / 2 + 1e-3

    def expect(self, widths_m: Iterable[float]) -> None:
        self._expected.update(widths_m)

    @cached_property
    def _coefficients(self) -> list[list[Any]]:
        """The polynomial coefficients of each table, from the highest power down."""
        count = self._terms[0] + self._terms[1] * self._half_span
        nodes = chebyshev.chebpts1(min(math.ceil(count), 20))
        exact = self._exact(np.exp(self._middle + self._half_span * nodes))
        inverse = np.linalg.inv(polynomial.polyvander(nodes, nodes.size - 1))
        return [list(inverse[::-1] @ table) for table in exact]

    def __call__(self, width_m: Width) -> tuple[FloatArray, ComplexArray]:
        if isinstance(width_m, float):
            if width_m not in self._known:
                new = sorted({width_m, *self._expected} - self._known.keys())
                self._known.update(
                    zip(new, zip(*self._exact(np.array(new)), strict=True), strict=True)
                )
            return self._known[width_m]
        x = (np.log(width_m) - self._middle) / self._half_span
        first, second = (reduce(lambda high, c: high * x + c, own) for own in self._coefficients)
        return first, second


class Microstrip:
    """Z0 in ohms and γ per metre at fixed frequencies. Call it with a width to get them.

    A width that varies must lie within the range of `widths_m`. It uses polynomials, which are a
    hundred times faster than the model, and agree with it to 1 part in 10,000, or far better over a
    narrow range. A `for_search` fit has fewer terms, and is for a search whose result is checked
    afterwards.
    """

    def __init__(
        self,
        substrate: Substrate,
        freq_hz: FloatArray,
        widths_m: FloatArray = NO_WIDTHS,
        for_search: bool = False,
        loss_share: FloatArray | float = 1.0,
        width_change_m: float = 0.0,
    ) -> None:
        self.substrate, self.freq_hz, self.for_search = substrate, freq_hz, for_search
        #: At each frequency, the share of the copper's and the generic parts' loss that is counted.
        self.loss_share = loss_share
        #: How much wider every line is than it was drawn.
        self.width_change_m = width_change_m
        #: The substrate's height, which is a variable on a tape where it varies.
        self.height_m: Width = substrate.height_m
        #: The cache for `once`, keyed by function and widths.
        self.memo: dict[object, Any] = {}

        def thicker(width_m: FloatArray, share: float) -> tuple[FloatArray, ComplexArray]:
            etched_m = np.maximum(width_m + width_change_m, _LEAST_ETCHED * width_m)
            own = replace(substrate, height_m=substrate.height_m * (1 + share))
            return line_constants(own, etched_m, freq_hz)

        def wider(width_m: FloatArray, more_m: float) -> tuple[FloatArray, ComplexArray]:
            return thicker(width_m + more_m, 0.0)

        def constants(width_m: FloatArray) -> tuple[FloatArray, ComplexArray]:
            z0_ohm, gamma = thicker(width_m, 0.0)
            return z0_ohm, gamma - gamma.real * (1 - loss_share)

        self._constants = _ByWidth(constants, widths_m, _SEARCH_TERMS if for_search else _TERMS)
        self._by_height = _ByWidth(partial(_slopes, thicker, _HEIGHT_STEP), widths_m, _SLOPE_TERMS)
        self._by_width = _ByWidth(partial(_slopes, wider, _WIDTH_STEP_M), widths_m, _SLOPE_TERMS)
        self._permittivity: FloatArray | None = None
        self._changes: list[tuple[_ByWidth, FloatArray]] = []

    def expect(self, widths_m: Iterable[float]) -> None:
        """Name fixed widths that will be needed, since several cost little more than one."""
        widths_m = list(widths_m)
        for tables in (self._constants, self._by_height, self._by_width):
            tables.expect(widths_m)

    def for_tape(self) -> "Microstrip":
        """Return a copy with an empty `memo`, since a variable is valid only on its own tape."""
        other = copy.copy(self)
        other.memo = {}
        return other

    def on_other_substrate(
        self, permittivity: FloatArray, height: FloatArray | None, wider_m: FloatArray | None = None
    ) -> "Microstrip":
        """Return the same lines with these factors on the substrate's values, to first order.

        They may also be etched wider by `wider_m`.
        """
        other = self.for_tape()
        other._permittivity, other._changes = permittivity, []
        if height is not None:
            other.height_m = self.height_m * height
            other._changes.append((self._by_height, height - 1))
        if wider_m is not None:
            other._changes.append((self._by_width, wider_m))
        return other

    def __call__(self, width_m: Width) -> tuple[FloatArray, ComplexArray]:
        if self._permittivity is not None:
            return self._shifted(width_m)
        return self._nominal(width_m)

    @once
    def _nominal(self, width_m: Width) -> tuple[FloatArray, ComplexArray]:
        return self._constants(width_m)

    @once
    def _shifted(self, width_m: Width) -> tuple[FloatArray, ComplexArray]:
        assert self._permittivity is not None
        z0_ohm, gamma = self._nominal(width_m)
        # To first order, √εeff changes by the fraction (1 − 1/εeff)·εr/(εr − 1)·(factor − 1)/2.
        # `speed` is the phase velocity over c, so its square is 1/εeff.
        er, speed = self.substrate.permittivity, 2j * np.pi * self.freq_hz / LIGHT_M_S / gamma
        slower = 1 + (1 - (speed * speed).real) * (er / (er - 1) / 2) * (self._permittivity - 1)
        z0_ohm, gamma = z0_ohm / slower, gamma * slower
        for slopes, change in self._changes:
            z0_slope, gamma_slope = slopes(width_m)
            z0_ohm, gamma = z0_ohm * (1 + z0_slope * change), gamma * (1 + gamma_slope * change)
        return z0_ohm, gamma
