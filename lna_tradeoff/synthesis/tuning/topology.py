"""One topology as the optimiser sees it: the logarithms of its values, and a model near them.

On a board the copper depends on the values, and with kits so does the choice of each part. A
`Model` follows a line's width and length, with its junctions. It cannot follow a track that is
added to make room, the copper of a source inductance, or a step to the kit's next part. It holds
those as they are at one set of values, its anchor, and the optimiser asks for a new model whenever
it has moved.
"""

from dataclasses import replace

import numpy as np

from lna_tradeoff.amplifier.tolerance.tolerances import nominal_values
from lna_tradeoff.board.layout.rf_circuit import wiring
from lna_tradeoff.board.models.pieces import LineWidth, Piece, followed
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.factors import places_of
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.stock import INDUCTANCE_STEP_H
from lna_tradeoff.synthesis.tuning.model import Model
from lna_tradeoff.synthesis.tuning.ranges import ranges
from lna_tradeoff.twoport.arrays import FloatArray

#: No step, and the step in a logarithm over which a tolerance's change is found.
_NUDGES = np.array([[0], [1e-6]])


class Topology:
    """Its values are those of `Design.values`, and on a board a fixed 1 for each of its factors."""

    def __init__(self, design: Design, spec: Specification) -> None:
        self.design, self.spec, stock = design, spec, spec.stock
        self._whole = stock.whole(design)
        given = nominal_values(self._whole)
        self.size = given.size
        self.ranges = ranges(design, stock, self.size)
        # The source inductance may be zero, so a little is added before its logarithm is taken.
        self._offset = np.zeros(self.size)
        offset_h = settings.INDUCTANCE_OFFSET_OHM / (2 * np.pi * stock.centre_hz)
        self._offset[: len(design.stages)] = offset_h
        self.low, self.high = self.logs(self.ranges.least), self.logs(self.ranges.most)
        #: The logarithms of the design's own values, moved into their ranges.
        self.start = self.logs(given)
        #: An anchor's source inductance lies on such steps of its logarithm, so few are laid out.
        self.inductance_step = settings.SEARCH_INDUCTANCE_STEP

        parts = list(zip(design.parts, design.places, strict=True))
        #: Where the dimensions of its microstrip parts are among the values.
        self.microstrip_places = [
            at + n for part, at in parts if part.is_microstrip for n in range(len(part.dimensions))
        ]
        #: Where the factors on the transistors' S21 are among the values.
        self.s21_places = places_of(self._whole, "s21")
        self._in_kits = [
            (at, stock.sold[part.kind])
            for part, at in parts
            if part.kind in stock.kinds_in_kits and self.low[at] < self.high[at]
        ]
        self._models: dict[object, Model] = {}
        self._by_anchor: dict[bytes, Model] = {}
        anchor = self._anchor(self.values(self.start))
        graded = self._whole.with_values(anchor) if stock.kinds_in_kits else self._whole
        #: Gives the ± of each value's tolerance.
        self.half_widths = spec.tolerances.half_widths_for(graded)

    def places_of(self, dimension: str) -> list[int]:
        """Return where the dimensions of this name, such as "farad", are among the values."""
        return [
            at + part.dimensions.index(dimension)
            for part, at in zip(self.design.parts, self.design.places, strict=True)
            if dimension in part.dimensions
        ]

    def logs(self, values: FloatArray) -> FloatArray:
        return np.log(np.clip(values, self.ranges.least, self.ranges.most) + self._offset)

    def values(self, logs: FloatArray) -> FloatArray:
        values: FloatArray = np.exp(logs) - self._offset
        return values

    def trials(self, logs: FloatArray, deviations: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the values of some trials, and how each changes with its nominal logarithm.

        A row of `deviations` gives each value of one trial a place in its tolerance, from −1 to 1.
        """
        values = self.values(logs + _NUDGES)
        half_widths = self.half_widths(values)
        (value, nudged), (width, nudged_width) = values, half_widths
        per_log = ((nudged - value) + (nudged_width - width) * deviations) / _NUDGES[1]
        return value + width * deviations, per_log

    def model_at(self, logs: FloatArray) -> Model:
        """Return the model that is anchored there. Raises `InputError` if that has no layout."""
        anchor = self._anchor(self.values(logs))
        if (seen := anchor.tobytes()) not in self._by_anchor:
            depends = self._whole.board or self.spec.stock.kinds_in_kits
            design = self._whole.with_values(anchor) if depends else self._whole
            anchor[self.microstrip_places] = 0  # lines need a new model only if other copper moves
            if (key := (anchor.tobytes(), _copper(design))) not in self._models:
                self._models[key] = Model(design, self.spec, self.size)
            self._by_anchor[seen] = self._models[key]
        return self._by_anchor[seen]

    def _anchor(self, values: FloatArray) -> FloatArray:
        """Return the values on which a model depends. The others are set to their least."""
        least, most = self.ranges.least, self.ranges.most
        anchor = least.copy()
        for place, sold in self._in_kits:
            anchor[place] = sold[np.abs(np.log(sold / values[place])).argmin()]
        if board := self._whole.board:
            anchor[self.microstrip_places] = values[self.microstrip_places]
            # Snap each source inductance to a logarithmic grid, so that layouts can be reused.
            own, step = slice(len(self.design.stages)), self.inductance_step
            more_h = board.fixture_inductance_h + INDUCTANCE_STEP_H
            steps = np.log((values[own] + more_h) / (least[own] + more_h)) / step
            near_h = (least[own] + more_h) * np.exp(steps.round() * step) - more_h
            anchor[own] = np.clip(near_h.round(14), least[own], most[own])
        return anchor


def _copper(design: Design) -> tuple[object, ...]:
    """Return what tells one layout of a topology from another, apart from its lines' sizes."""
    stages = wiring(design, in_stretches=True) if design.board else ()
    pieces = (_without_line_widths(piece) for stage in stages for piece in stage.pieces)
    return tuple((piece, *followed(piece).values()) for piece in pieces)


def _without_line_widths(piece: Piece) -> Piece:
    widths = {name: LineWidth.of(0.0, at) for name, at in followed(piece).items()}
    return replace(piece, **widths) if widths else piece  # type: ignore[arg-type]
