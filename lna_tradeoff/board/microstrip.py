"""Microstrip, by scikit-rf's model: the real part of its impedance, and its γ."""

import math
import warnings
from functools import reduce

import numpy as np
import skrf
from numpy.polynomial import chebyshev, polynomial

from lna_tradeoff.circuit.branch import Part
from lna_tradeoff.circuit.design import Design, Substrate
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray

_COPPER_OHM_M = 1.68e-8


def line_constants(
    substrate: Substrate, width_m: FloatArray, freq_hz: FloatArray
) -> tuple[FloatArray, ComplexArray]:
    """Return Z0 in ohms and γ per metre, with a row for each width and a column a frequency."""
    with warnings.catch_warnings():
        # It warns of frequencies out of order, and of copper thinner than three skin depths.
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
            rough=0,
        )
    return line.z0_characteristic.real, line.gamma


def line_figures(design: Design, part: Part) -> tuple[float, float, float]:
    """Return a line's impedance in ohms, angle in degrees and loss in nepers, at mid-band."""
    if part.ideal:
        return part.values[0], part.values[1], 0.0
    width_m, length_m = part.values
    z0_ohm, gamma = line_constants(
        design.substrate, np.array([width_m]), np.array([design.centre_hz])
    )
    whole = complex(gamma[0, 0]) * length_m
    return float(z0_ohm[0, 0]), math.degrees(whole.imag), whole.real


class Microstrip:
    """Z0 and γ at some frequencies, for any width.

    Widths that vary, within `widths_m`, follow polynomials in the logarithm of width. The model
    costs a hundred times as much, and the two agree to a part in ten thousand, or far better over a
    narrow range. A `rough` fit has fewer terms, and is for a search that is checked afterwards.
    """

    def __init__(
        self, substrate: Substrate, freq_hz: FloatArray, widths_m: FloatArray, rough: bool = False
    ) -> None:
        self._substrate, self._freq_hz = substrate, freq_hz
        if not widths_m.size:
            return
        least, most = math.log(widths_m.min()), math.log(widths_m.max())
        self._middle, self._half_span = (least + most) / 2, (most - least) / 2 + 1e-3
        count = 3 + 2.5 * self._half_span if rough else 5 + 4 * self._half_span
        nodes = chebyshev.chebpts1(min(math.ceil(count), 20))
        exact = line_constants(substrate, np.exp(self._middle + self._half_span * nodes), freq_hz)
        inverse = np.linalg.inv(polynomial.polyvander(nodes, nodes.size - 1))
        #: Of Z0 and of γ, from the highest power down.
        self._terms = [list(inverse[::-1] @ table) for table in exact]

    def __call__(self, width_m: FloatArray) -> tuple[FloatArray, ComplexArray]:
        """`width_m` is one width, or a tape's variable."""
        if isinstance(width_m, float):
            z0_ohm, gamma = line_constants(self._substrate, np.array([width_m]), self._freq_hz)
            return z0_ohm[0], gamma[0]
        x = (np.log(width_m) - self._middle) * (1 / self._half_span)
        z0_ohm, gamma = (reduce(lambda so_far, term: so_far * x + term, own) for own in self._terms)
        return z0_ohm, gamma
