"""The values that each part of a circuit may take, given what it is there for."""

import math
from typing import NamedTuple

import numpy as np
from typing_extensions import assert_never

from lna_tradeoff import defaults
from lna_tradeoff.bias.dc_paths import dc_blocks, feeds_of
from lna_tradeoff.bias.supply import supplies
from lna_tradeoff.board.models.radial import lines_into_radial_stubs
from lna_tradeoff.circuit.design import Design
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
from lna_tradeoff.synthesis.stock import Range, Stock
from lna_tradeoff.twoport.arrays import TOLERANCE, FloatArray

# These two are rules of good practice on a board, and do not tune the search.
#: A resistor's or capacitor's own impedance is at least this share of that of its series inductance
#: (ESL), so that the search does not add it just to use its ESL. A DC block is exempt.
_LEAST_SHARE_OF_ESL = 0.5
#: A capacitor in the signal's path has at least this reactance at the bottom of the band. Any match
#: can absorb that much, and a larger part has resonances that its model lacks.
_LEAST_SERIES_OHM = 2.0
_PER_MM = 1e3
_ANY_VALUE = (0.0, math.inf)


class LinearLimits(NamedTuple):
    """Limits that tie several values together. Each is linear in those values."""

    gradients: FloatArray
    room: FloatArray

    def margins(self, values: FloatArray) -> FloatArray:
        margins: FloatArray = self.gradients @ values + self.room
        return margins


class Ranges(NamedTuple):
    """The least and the most of each value."""

    least: FloatArray
    most: FloatArray
    #: Those on a feed that has several resistors, and on the line into a radial stub.
    linear: LinearLimits


def ranges(design: Design, stock: Stock, size: int) -> Ranges:
    """Return the ranges of `size` values. Any past the design's own are factors, fixed at 1."""
    wanted = _ranges_on_a_board(design, stock) if stock.blank.board else {}
    gradients, room = [], []
    for feed in feeds_of(design):
        low, high = stock.feed_range_ohm(design, feed)
        amps = stock.biases[feed.stage].amps if stock.biases and feed.side == "output" else 0
        # By Tellegen's theorem, each resistor adds its own value times its share of the current
        # squared to the feed's resistance.
        weights = np.zeros(size)
        for at, share in feed.shares.items():
            weights[design.places[at]] = share**2
            least, most = wanted.get(at, _ANY_VALUE)
            most = min(most, stock.most_watts / (amps * share) ** 2) if amps else most
            is_alone = len(feed.shares) == 1
            wanted[at] = (max(least, low), min(most, high)) if is_alone else (least, most)
        # One resistor's range covers its feed, unless no stock value is small enough. Any other
        # feed needs low ≤ resistance and resistance ≤ high as constraints.
        if len(feed.shares) > 1 or (feed.shares and high < stock.sold["resistor"][0]):
            for sign, limit_ohm, holds in ((1, low, low > 0), (-1, high, high < math.inf)):
                if holds:
                    gradients.append(sign * weights / max(limit_ohm, 1))
                    room.append(-sign * limit_ohm / max(limit_ohm, 1))

    for line, stub in lines_into_radial_stubs(design):  # the root is at least as wide as the line
        gradients.append(np.zeros(size))
        gradients[-1][[design.places[line], design.places[stub]]] = -_PER_MM, _PER_MM
        room.append(0.0)

    found = [stock.inductance_range_h(stage) for stage in design.stages]
    for at, (part, side) in enumerate(zip(design.parts, _roles(design), strict=True)):
        if side == "common":  # these set the bias, so they stay as they are
            found += [(value, value) for value in part.values]
        else:
            found += _ranges_of(part, stock, wanted.get(at, _ANY_VALUE))
    least_values, most_values = np.array(found + [(1.0, 1.0)] * (size - len(found))).T
    return Ranges(
        least_values, most_values, LinearLimits(np.reshape(gradients, (-1, size)), np.array(room))
    )


def _ranges_of(part: Part, stock: Stock, wanted: Range) -> list[Range]:
    """Return the range of each of a part's values."""
    match part:
        case Resistor() | Capacitor() | Inductor():
            return [_sold_within(stock.sold[part.kind], *wanted)]
        case MicrostripLine() | MicrostripStub():
            return [stock.width_m, stock.length_m]
        case RadialStub():
            return stock.radial_ranges
        case IdealLine() | IdealStub() | SupplyPin() | SParameterBlock():
            return [(value, value) for value in part.values]
        case _:
            assert_never(part)


def feeds_are_within_limits(design: Design, stock: Stock) -> bool:
    """Whether each feed with a resistor is in its range, and each resistor in its power rating."""
    for feed in feeds_of(design):
        low, high = stock.feed_range_ohm(design, feed)
        if feed.shares and not low * (1 - TOLERANCE) <= feed.ohms <= high * (1 + TOLERANCE):
            return False
    watts = (each for supply in supplies(design, stock.biases) for each in supply.watts.values())
    return max(watts, default=0) <= stock.most_watts * (1 + TOLERANCE)


def _roles(design: Design) -> list[str]:
    """Return each part's side of its transistor, or "series" if it is in the signal's path."""
    return [
        side if entry.shunt or side == "feedback" else "series"
        for stage in design.stages
        for side, entries in stage.sides.items()
        for entry in entries
        for _ in entry.parts
    ]


def _ranges_on_a_board(design: Design, stock: Stock) -> dict[int, Range]:
    """Return the ranges that those two rules leave, by each part's index."""
    omega, blocks = 2 * math.pi * stock.centre_hz, dc_blocks(design)
    own_ohm = max(_LEAST_SHARE_OF_ESL * omega * stock.parasitics.lead_inductance_h, TOLERANCE)
    series_f = 1 / (2 * math.pi * stock.band_hz[0] * _LEAST_SERIES_OHM)
    found = {}
    for at, (part, side) in enumerate(zip(design.parts, _roles(design), strict=True)):
        if isinstance(part, Resistor):
            found[at] = min(own_ohm, defaults.LEAST_FEED_OHM), math.inf
        elif isinstance(part, Capacitor) and side != "feedback":
            most_f = math.inf if at in blocks else 1 / (omega * own_ohm)
            found[at] = 0.0, min(most_f, series_f if side == "series" else math.inf)
    return found


def _sold_within(sold: FloatArray, low: float, high: float) -> Range:
    """Return the least and most stock value in a range, or else the one just below, or above."""
    top = max(int(np.searchsorted(sold, high * (1 + TOLERANCE))) - 1, 0)
    return sold[min(int(np.searchsorted(sold, low * (1 - TOLERANCE))), top)], sold[top]
