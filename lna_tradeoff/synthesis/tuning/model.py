"""One topology recorded on a tape, which gives its margins and their gradients quickly."""

from collections.abc import Mapping
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.network.evaluator import supplied
from lna_tradeoff.autodiff.tape import Recorder
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.tuning import margins
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, IntArray
from lna_tradeoff.twoport.chain import ONE

#: The name of the stability factor, among those of the figures from `margins.in_band`.
K = "k"
#: A figure at some points, and its gradient at each.
WithGradients = tuple[FloatArray, FloatArray]


class Responses(NamedTuple):
    """Each figure has a row for each set of values, and a column for each frequency."""

    #: The figures of `margins.in_band`, by name.
    in_band: dict[str, FloatArray]
    #: Rollett's K, `compressed`.
    k: FloatArray
    #: One such table for each transistor, to test for internal oscillation.
    return_differences: ComplexArray


class TapePoints(NamedTuple):
    """Pairs of a row of the values and a column of the grid."""

    rows: IntArray
    columns: IntArray


class Request(NamedTuple):
    """Some figures, each at its own points, in the form that the tape takes."""

    rows: IntArray
    columns: IntArray
    results: IntArray
    #: Which of those belong to each figure, by its name.
    spans: dict[str, slice]


class Model:
    """Its methods take `values` with a row for each set of the circuit's `size` values."""

    def __init__(self, design: Design, spec: Specification, size: int) -> None:
        recorder = Recorder(size)
        amplifier = supplied(design, spec.grid.conditions, recorder.variables, spec.wire_gamma)
        in_50_ohm = amplifier if design.in_50_ohm else amplifier.between(ONE, ONE)
        figures = margins.in_band(spec, amplifier) | {K: in_50_ohm.k()}
        self._names = list(figures)
        #: The names of the spec's limits on which it has margins.
        self.limits = [name for name in figures if name in spec.limits.given]
        self.has_wires = margins.WIRE in figures
        self._whole = recorder.tape([*figures.values(), *in_50_ohm.nominal.return_differences()])
        self._figures = self._whole.only(range(len(figures)))
        self._k = self._whole.only([len(figures) - 1])

    def sweep(self, values: FloatArray, columns: IntArray) -> Responses:
        """Return the figures of every row of `values` at every one of the `columns`."""
        found, real_count = self._whole.over(values, columns), len(self._names)
        named = dict(zip(self._names, found[:real_count].real, strict=True))
        return Responses(named, margins.compressed(named.pop(K)), found[real_count:])

    def sweep_k(self, values: FloatArray, columns: IntArray) -> FloatArray:
        """Return only the `k` of `sweep`."""
        return margins.compressed(self._k.over(values, columns)[0].real)

    def request(self, points: Mapping[str, TapePoints]) -> Request:
        """Prepare to ask for each named figure at its own points. It suits any anchor's model."""
        counts = [each.rows.size for each in points.values()]
        rows, columns = map(np.concatenate, zip(*points.values(), strict=True))
        results = np.repeat([self._names.index(name) for name in points], counts)
        spans = (slice(*ends) for ends in pairwise(accumulate(counts, initial=0)))
        return Request(rows, columns, results, dict(zip(points, spans, strict=True)))

    def with_gradients(self, values: FloatArray, request: Request) -> WithGradients:
        """Return the requested figures, and their gradients in the values. K is `compressed`."""
        found, gradients = self._figures.with_gradients(values, *request[:3])
        if span := request.spans.get(K):
            k = found[span]
            is_finite = (np.abs(k) < margins.MOST_K)[:, None]
            gradients[span] = np.where(is_finite, gradients[span] / np.hypot(k, 1)[:, None], 0)
            found[span] = margins.compressed(k)
        return found, gradients
