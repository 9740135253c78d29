"""One topology on a tape, to be evaluated at any of the table's columns, with slopes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.evaluator import assembled
from lna_tradeoff.amplifier.tape import Recorder
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.synthesis import margins
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, IntArray
from lna_tradeoff.twoport.chain import ONE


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
    def __init__(self, design: Design, spec: Specification, size: int) -> None:
        recorder = Recorder(size)
        amplifier = assembled(design, spec.table.conditions, recorder.variables)
        tested = amplifier if design.in_50_ohm else replace(amplifier, source=ONE, load=ONE)
        in_band = margins.in_band(spec, amplifier)
        #: The limits, in the order in which they follow the aim.
        self.limits = list(in_band)[1:]
        self._whole = recorder.tape([*in_band.values(), tested.k(), *tested.return_differences()])
        self._in_band = self._whole.only(slice(len(in_band)))
        self._k = self._whole.only(slice(len(in_band), len(in_band) + 1))

    def survey(self, values: FloatArray, columns: IntArray) -> Survey:
        """Return every row of `values` at every one of the `columns`."""
        found = self._whole.over(values, columns)
        aim, *spare, k = found[: len(self.limits) + 2].real
        named = dict(zip(self.limits, spare, strict=True))
        return Survey(aim, named, margins.compressed(k), found[len(self.limits) + 2 :])

    def k_over(self, values: FloatArray, columns: IntArray) -> FloatArray:
        """Return K itself, for every row of `values` at every one of the `columns`."""
        k: FloatArray = self._k.over(values, columns)[0].real
        return k

    def in_band(self, values: FloatArray, points: Points) -> tuple[FloatArray, FloatArray]:
        """Return the aim and the limits by point, and their slopes by point and value."""
        return self._in_band.sloped(values, *points)

    def k(self, values: FloatArray, points: Points) -> tuple[FloatArray, FloatArray]:
        """Return K, compressed, and its slopes."""
        (k,), (slopes,) = self._k.sloped(values, *points)
        slopes[~(np.abs(k) < margins.MOST_K)] = 0
        return margins.compressed(k), slopes / np.hypot(k, 1)[:, None]
