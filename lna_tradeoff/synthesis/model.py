"""One topology on a tape, to be evaluated at any of the table's columns, with slopes."""

from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.evaluator import assembled
from lna_tradeoff.amplifier.tape import Recorder
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.synthesis import margins
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, IntArray

# The source inductance may be zero, so its logarithm is taken with this much reactance added.
_OFFSET_OHM = 3.0


class Topology:
    """A design's shape, and the map from its values to the logarithms that are tuned."""

    def __init__(self, design: Design, spec: Specification) -> None:
        self.design, self.spec = design, spec
        self._least, self._most = spec.stock.ranges(design)
        self.size = self._least.size
        self._offset = np.zeros(self.size)
        self._offset[0] = _OFFSET_OHM / (2 * np.pi * spec.stock.centre_hz)
        self.low, self.high = self.logs(self._least), self.logs(self._most)
        self.spreads = spec.tolerances.spreads_for(design)

    def places(self, *kinds: str) -> list[int]:
        """Return where the values of the parts of these kinds start."""
        pairs = zip(self.design.parts, self.design.places, strict=True)
        return [place for part, place in pairs if part.kind in kinds]

    def logs(self, values: FloatArray) -> FloatArray:
        return np.log(np.clip(values, self._least, self._most) + self._offset)

    def values(self, logs: FloatArray) -> FloatArray:
        values: FloatArray = np.exp(logs) - self._offset
        return values


class Survey(NamedTuple):
    """Figures by row of values and by column."""

    aim: FloatArray
    spare: dict[str, FloatArray]
    #: Compressed.
    k: FloatArray
    return_differences: ComplexArray


class Points(NamedTuple):
    """Each has a row of the values, and a column of the table."""

    rows: IntArray
    columns: IntArray


class Model:
    def __init__(self, topology: Topology) -> None:
        design, spec, recorder = topology.design, topology.spec, Recorder(topology.size)
        amplifier = assembled(design, spec.table.conditions, recorder.variables)
        in_band = margins.in_band(spec, amplifier)
        #: The limits, in the order in which they follow the aim.
        self.limits = list(in_band)[1:]
        self._whole = recorder.tape(
            [*in_band.values(), amplifier.k(), *amplifier.return_differences()]
        )
        self._in_band = self._whole.only(slice(len(in_band)))
        self._k = self._whole.only(slice(len(in_band), len(in_band) + 1))

    def survey(self, values: FloatArray, columns: IntArray) -> Survey:
        """Return every row of `values` at every one of the `columns`."""
        found = self._whole.over(values, columns)
        aim, *spare, k = found[: len(self.limits) + 2].real
        named = dict(zip(self.limits, spare, strict=True))
        return Survey(aim, named, margins.compressed(k), found[len(self.limits) + 2 :])

    def in_band(self, values: FloatArray, points: Points) -> tuple[FloatArray, FloatArray]:
        """Return the aim and the limits by point, and their slopes by point and value."""
        return self._in_band.sloped(values, *points)

    def k(self, values: FloatArray, points: Points) -> tuple[FloatArray, FloatArray]:
        """Return K, compressed, and its slopes."""
        (k,), (slopes,) = self._k.sloped(values, *points)
        slopes[~(np.abs(k) < margins.MOST_K)] = 0
        return margins.compressed(k), slopes / np.hypot(k, 1)[:, None]
