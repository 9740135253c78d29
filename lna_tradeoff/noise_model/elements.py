"""The elements of a transistor's equivalent circuit, and their typical values."""

from typing import NamedTuple

import numpy as np

from lna_tradeoff.twoport.arrays import FloatArray

#: The values of the elements by name, in SI units. Each is an array, to evaluate many circuits.
Values = dict[str, FloatArray]


class Element(NamedTuple):
    """An element, with its typical value in a small FET and in a small bipolar transistor."""

    name: str
    unit: str
    fet: float
    bipolar: float
    #: How widely real transistors differ: the standard deviation of the value's logarithm.
    spread: float
    meaning: str


#: From the chip outwards. For a bipolar transistor, read base, collector and emitter.
ELEMENTS = (
    Element("Cgs", "F", 0.2e-12, 0.6e-12, 1.5, "gate to source, in series with Ri"),
    Element("Ri", "Ω", 2.0, 0.3, 1.0, "the channel's resistance under the gate"),
    Element("gm", "S", 0.06, 0.2, 1.5, "transconductance, from the voltage on Cgs"),
    Element("tau", "s", 0.4e-12, 0.4e-12, 0.5, "the delay of gm"),
    Element("Cgd", "F", 25e-15, 25e-15, 1.5, "gate to drain"),
    Element("Cds", "F", 50e-15, 50e-15, 1.5, "drain to source"),
    Element("Rds", "Ω", 170.0, 3e3, 1.5, "drain to source"),
    Element("Rpi", "Ω", 1e6, 1.5e3, 1.5, "across the input; a base current flows in it"),
    Element("gamma", "", 0.62, 0.55, 0.08, "the drain's noise, as i²/Δf over 4kT·gm"),
    Element("Ig", "A", 0.25e-6, 0.25e-6, 1.5, "the gate's leakage, which has shot noise"),
    Element("Rg", "Ω", 1.0, 6.0, 1.0, "in series with the gate"),
    Element("Rs", "Ω", 1.0, 1.5, 1.0, "in series with the source"),
    Element("Cx", "F", 3e-15, 30e-15, 1.5, "gate to drain, outside Rg"),
    Element("Rd", "Ω", 1.5, 5.0, 1.0, "in series with the drain"),
    Element("Lg", "H", 0.2e-9, 0.5e-9, 1.0, "the gate's bond wire"),
    Element("Ld", "H", 0.2e-9, 0.5e-9, 1.0, "the drain's bond wire"),
    Element("Ls", "H", 30e-12, 100e-12, 1.0, "the source's bond wire and lead"),
    Element("C1", "F", 40e-15, 40e-15, 1.0, "package, input to ground"),
    Element("C2", "F", 40e-15, 40e-15, 1.0, "package, output to ground"),
    Element("C12", "F", 2e-15, 2e-15, 1.5, "package, input to output"),
    Element("L1", "H", 80e-12, 80e-12, 1.0, "the input lead"),
    Element("L2", "H", 80e-12, 80e-12, 1.0, "the output lead"),
    Element("R1", "Ω", 0.2, 0.2, 1.0, "the input lead's loss, at 10 GHz"),
    Element("R2", "Ω", 0.2, 0.2, 1.0, "the output lead's loss, at 10 GHz"),
    Element("T1", "s", 1e-12, 1e-12, 1.5, "a 50 Ω line at the input"),
    Element("T2", "s", 1e-12, 1e-12, 1.5, "a 50 Ω line at the output"),
)
NAMES = tuple(element.name for element in ELEMENTS)
SPREAD = np.array([element.spread for element in ELEMENTS])
#: The logarithms of the typical values: a row for a FET, and one for a bipolar transistor.
TYPICAL = np.log([[each.fet for each in ELEMENTS], [each.bipolar for each in ELEMENTS]])


def values_of(logarithms: FloatArray) -> Values:
    """Return the values, from their logarithms in the order of `ELEMENTS`.

    `logarithms` is one circuit, or has a row for each of many. The values broadcast against an
    array of frequencies.
    """
    return dict(zip(NAMES, np.exp(logarithms).T[..., None], strict=True))
