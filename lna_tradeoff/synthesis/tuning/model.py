"""One topology recorded on a tape, which gives its figures and their gradients quickly."""

from collections.abc import Sequence

import numpy as np

from lna_tradeoff.amplifier.network.evaluator import supplied
from lna_tradeoff.autodiff.tape import Recorder, Tape
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.tuning.margins import MOST_K, K, compressed, figures_of
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, IntArray
from lna_tradeoff.twoport.chain import ONE


class Model:
    """Its methods take `values` with a row for each set of the circuit's `size` values.

    They take frequencies as `points`, which are indices into the search's grid. K is `compressed`.
    """

    def __init__(self, design: Design, spec: Specification, size: int) -> None:
        recorder = Recorder(size)
        amplifier = supplied(design, spec.grid.conditions, recorder.variables, spec.wire_gamma)
        in_50_ohm = amplifier if design.in_50_ohm else amplifier.between(ONE, ONE)
        figures = figures_of(spec, amplifier) | {K: in_50_ohm.k()}
        #: The index of each figure, by its name. It is the same for every model of one topology.
        self.index = {name: at for at, name in enumerate(figures)}
        self._whole = recorder.tape([*figures.values(), *in_50_ohm.nominal.return_differences()])
        # Noise data and a port's file may end in the range where only K is needed. The gradients
        # of all figures are found in one pass, in which their NaN would spread to K.
        np.copyto(self._whole.tables, 1, where=np.isnan(self._whole.tables))
        self._tapes: dict[tuple[int, ...], Tape] = {}

    def _only(self, which: Sequence[int]) -> Tape:
        if (key := tuple(which)) not in self._tapes:
            self._tapes[key] = self._whole.only(which)
        return self._tapes[key]

    def sweep(
        self, names: Sequence[str], values: FloatArray, points: IntArray
    ) -> dict[str, FloatArray]:
        """Return some figures, each indexed by row of `values` and then by point."""
        found = self._only([self.index[name] for name in names]).over(values, points).real
        return {k: compressed(x) if k == K else x for k, x in zip(names, found, strict=True)}

    def stability(self, values: FloatArray, points: IntArray) -> tuple[FloatArray, ComplexArray]:
        """Return K and each transistor's return difference, for one set of values."""
        which = range(self.index[K], self._whole.results.size)
        found = self._only(which).over(values[None], points)[:, 0]
        return compressed(found[0].real), found[1:]

    def with_gradients(
        self, values: FloatArray, rows: IntArray, points: IntArray, figures: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return a figure, given by its `index`, for each row and point. Its gradient follows."""
        tape = self._only(range(len(self.index)))
        found, gradients = tape.with_gradients(values, rows, points, figures)
        k = found[is_k := figures == self.index[K]]
        is_finite = (np.abs(k) < MOST_K)[:, None]
        gradients[is_k] = np.where(is_finite, gradients[is_k] / np.hypot(k, 1)[:, None], 0)
        found[is_k] = compressed(k)
        return found, gradients
