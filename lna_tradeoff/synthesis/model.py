"""One topology at some of the table's columns, with slopes, as quickly as NumPy allows.

A call to NumPy costs more than its arithmetic at these sizes. So all the parts of one kind are
worked out together, once as they are and once nudged, and the ladder is then walked a single time
with a row for each slope.
"""

from collections.abc import Callable, Iterable

import numpy as np

from lna_tradeoff.amplifier.parts import Element, Lumped, Section, section
from lna_tradeoff.amplifier.response import Amplifier
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.synthesis.specification import Specification, Table
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, IntArray

#: The step of the forward differences, in the logarithm of a value.
NUDGE = 1e-6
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
        #: For each kind: its parts' indices in the design, and where their values start.
        self.kinds: dict[str, tuple[list[int], list[int]]] = {}
        for index, (part, place) in enumerate(zip(design.parts, design.places, strict=True)):
            indices, places = self.kinds.setdefault("line" if part.is_line else part.kind, ([], []))
            indices.append(index)
            places.append(place)

    def logs(self, values: FloatArray) -> FloatArray:
        return np.log(np.clip(values, self._least, self._most) + self._offset)

    def values(self, logs: FloatArray) -> FloatArray:
        values: FloatArray = np.exp(logs) - self._offset
        return values


class Model:
    """`draws` puts each column's values off nominal, in units of their tolerances."""

    def __init__(self, topology: Topology, table: Table, draws: FloatArray | None = None) -> None:
        self._topology, self._table = topology, table
        self._draws = draws if draws is not None and draws.any() else None
        self._lumped = Lumped(topology.design.parasitics, table.freq_hz)

    def at(self, values: FloatArray) -> Amplifier:
        """Return the amplifier for each row of `values`."""
        elements = self._elements(values[:, :, None], lambda _, found: found.swapaxes(0, 1))
        return Amplifier(self._topology.design, self._table.core, values[:, :1], elements)

    def sloped(self, free: IntArray) -> Callable[[FloatArray], Amplifier]:
        """Return a function of the logarithms, whose later rows each nudge one of the `free`."""
        topology = self._topology
        nudged = np.arange(topology.size)[:, None] == np.append(-1, free)
        picks = {}
        for kind, (_, places) in topology.kinds.items():
            if kind != "supply":
                # Variant 1 has the part's first value nudged, and variant 2 a line's length.
                variant = nudged[places] + (2 * nudged[np.add(places, 1)] if kind == "line" else 0)
                picks[kind] = variant * len(places) + np.arange(len(places))[:, None]
        steps, inductance_rows = np.array([[0], [NUDGE]]), nudged[0].astype(int)

        def rows(kind: str, variants: ComplexArray) -> ComplexArray:
            by_part: ComplexArray = variants.reshape(-1, variants.shape[-1]).take(picks[kind], 0)
            return by_part

        def amplifier(logs: FloatArray) -> Amplifier:
            pair = topology.values(logs + steps)
            values = pair[:, :, None]
            if self._draws is not None:
                values = values + topology.spreads(pair)[:, :, None] * self._draws
            elements = self._elements(values, rows, nudged=True)
            inductance_h = values[:, 0].take(inductance_rows, axis=0)
            return Amplifier(topology.design, self._table.core, inductance_h, elements)

        return amplifier

    def _elements(
        self,
        values: FloatArray,
        by_part: Callable[[str, ComplexArray], ComplexArray],
        nudged: bool = False,
    ) -> list[Element]:
        """`values` are by variant, value and column. `by_part` gives each part its rows."""
        elements: list[Element] = [self._lumped.bypass] * len(self._topology.design.parts)
        for kind, (indices, places) in self._topology.kinds.items():
            found: Iterable[Element]
            if kind == "supply":
                continue
            if kind == "line" and self._table.lines:
                z0_ohm, gamma = self._table.lines.at(values.take(places, axis=1))
                length_m = values[:, 1:].take(places, axis=1)
                if nudged:
                    z0_ohm, gamma = z0_ohm.take((0, 1, 0), axis=0), gamma.take((0, 1, 0), axis=0)
                    length_m = length_m.take((0, 0, 1), axis=0)
                terms = section(z0_ohm, gamma * length_m)
                found = map(Section, *(by_part(kind, term) for term in terms))
            else:
                found = by_part(kind, getattr(self._lumped, kind)(values.take(places, axis=1)))
            for index, element in zip(indices, found, strict=True):
                elements[index] = element
        return elements
