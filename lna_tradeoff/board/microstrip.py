"""Microstrip, by scikit-rf's model: the real part of its impedance, and its γ."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
import skrf
from numpy.polynomial import chebyshev, polynomial

from lna_tradeoff.circuit.design import Substrate
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, IntArray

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


@dataclass(frozen=True, eq=False)
class WidthFit:
    """Z0, α and β as polynomials in the logarithm of width, for trying many widths at once.

    The model costs a hundred times as much, and the two agree to about a part in a million.
    """

    middle: float
    half_span: float
    #: By power, then Z0, α and β, then frequency.
    coefficients: FloatArray

    @classmethod
    def over(
        cls,
        substrate: Substrate,
        least_m: float,
        most_m: float,
        freq_hz: FloatArray,
        rough: bool = False,
    ) -> "WidthFit":
        """A `rough` fit has fewer terms, and is good to about a part in ten thousand."""
        middle, half_span = math.log(least_m * most_m) / 2, math.log(most_m / least_m) / 2 + 1e-3
        nodes = chebyshev.chebpts1(
            min(3 + math.ceil(2.5 * half_span) if rough else 5 + math.ceil(4 * half_span), 20)
        )
        z0_ohm, gamma = line_constants(substrate, np.exp(middle + half_span * nodes), freq_hz)
        table = np.stack([z0_ohm, gamma.real, gamma.imag], axis=1)
        inverse = np.linalg.inv(polynomial.polyvander(nodes, nodes.size - 1))
        return cls(middle, half_span, np.tensordot(inverse, table, 1))

    def take(self, columns: IntArray) -> "WidthFit":
        """Return the fit at some of its frequencies."""
        return WidthFit(self.middle, self.half_span, self.coefficients[..., columns])

    def at(self, width_m: FloatArray) -> tuple[FloatArray, ComplexArray]:
        """Return Z0 and γ. The widths' last axis has one for each frequency, or one for all."""
        x = (np.log(width_m) - self.middle) / self.half_span
        if x.shape[-1] == 1:
            powers = polynomial.polyvander(x[..., 0], len(self.coefficients) - 1)
            table = np.tensordot(powers, self.coefficients, 1)
        else:
            table = self.coefficients[-1]
            for coefficient in self.coefficients[-2::-1]:
                table = table * x[..., None, :] + coefficient
        return table[..., 0, :], table[..., 1, :] + 1j * table[..., 2, :]
