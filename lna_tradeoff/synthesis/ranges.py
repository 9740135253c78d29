"""The values that each part of a circuit may take, given what it is there for."""

import math
from typing import NamedTuple

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.circuit.bias import dc_blocks, feeds_of
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.supply import supplies
from lna_tradeoff.synthesis.stock import Range, Stock
from lna_tradeoff.twoport.arrays import TOLERANCE, FloatArray

#: On a board a part's own impedance is at least this share of its lead's, so that it is not there
#: for the lead alone. A DC block is there to block.
_OWN_SHARE = 0.5
#: On a board a capacitor in the signal's path has at least this reactance at the band's bottom. Any
#: match can absorb that much, and a larger part has resonances that its model lacks.
_LEAST_SERIES_OHM = 2.0


class Ranges(NamedTuple):
    """The least and the most of each value, and the limits on feeds that have several resistors."""

    least: FloatArray
    most: FloatArray
    #: `feed_slopes` times the values, plus `feed_room`, is not to be negative.
    feed_slopes: FloatArray
    feed_room: FloatArray


def ranges(design: Design, stock: Stock, size: int) -> Ranges:
    """Return the ranges of `size` values. Any past the design's own are factors, fixed at 1."""
    wanted = _for_own_sake(design, stock) if stock.blank.board else {}
    slopes, room = [], []
    for feed in feeds_of(design):
        low, high = stock.feed_range_ohm(feed.side)
        amps = stock.biases[feed.stage].amps if stock.biases and feed.side == "output" else 0
        weights = np.zeros(size)
        for at, share in feed.shares.items():
            weights[design.places[at]] = share**2  # by Tellegen's theorem
            least, most = wanted.get(at, (0.0, math.inf))
            most = min(most, stock.resistor_watts / (amps * share) ** 2) if amps else most
            wanted[at] = (
                (least, most) if len(feed.shares) > 1 else (max(least, low), min(most, high))
            )
        if len(feed.shares) > 1 or (feed.shares and high < stock.sold["resistor"][0]):
            for sign, limit in [(1, low)] * (low > 0) + [(-1, high)] * (high < math.inf):
                slopes.append(sign * weights / max(limit, 1))
                room.append(-sign * limit / max(limit, 1))

    found = [stock.inductance_range_h(stage) for stage in design.stages]
    for at, (part, side) in enumerate(zip(design.parts, _sides(design), strict=True)):
        if side == "common":  # it sets the bias
            found += [(value, value) for value in part.values]
        elif part.is_line:
            found += [stock.width_m, stock.length_m]
        elif part.values:
            found.append(_sold_within(stock.sold[part.kind], *wanted.get(at, (0.0, math.inf))))
    least_values, most_values = np.array(found + [(1.0, 1.0)] * (size - len(found))).T
    return Ranges(least_values, most_values, np.reshape(slopes, (-1, size)), np.array(room))


def feeds_hold(design: Design, stock: Stock) -> bool:
    """Whether no feed has too much resistance or power, and none that has a resistor too little."""
    for feed in feeds_of(design):
        low, high = stock.feed_range_ohm(feed.side)
        if feed.shares and not low * (1 - TOLERANCE) <= feed.ohms <= high * (1 + TOLERANCE):
            return False
    watts = (each for supply in supplies(design, stock.biases) for each in supply.watts.values())
    return max(watts, default=0) <= stock.resistor_watts * (1 + TOLERANCE)


def _sides(design: Design) -> list[str]:
    """For each part its side, or "series" if it is in the signal's path."""
    return [
        side if entry.shunt or side == "feedback" else "series"
        for stage in design.stages
        for side, entries in stage.sides.items()
        for entry in entries
        for _ in entry.parts
    ]


def _for_own_sake(design: Design, stock: Stock) -> dict[int, Range]:
    omega, blocks = 2 * math.pi * stock.centre_hz, dc_blocks(design)
    own_ohm = max(_OWN_SHARE * omega * stock.parasitics.lead_inductance_h, TOLERANCE)
    series_f = 1 / (2 * math.pi * stock.band_hz[0] * _LEAST_SERIES_OHM)
    found = {}
    for at, (part, side) in enumerate(zip(design.parts, _sides(design), strict=True)):
        if part.kind == "resistor":
            found[at] = min(own_ohm, defaults.LEAST_FEED_OHM), math.inf
        elif part.kind == "capacitor" and side != "feedback":
            most_f = math.inf if at in blocks else 1 / (omega * own_ohm)
            found[at] = 0.0, min(most_f, series_f if side == "series" else math.inf)
    return found


def _sold_within(sold: FloatArray, low: float, high: float) -> Range:
    """The ends of the values in a range. If there are none, the nearest one below it, or above."""
    top = max(int(np.searchsorted(sold, high * (1 + TOLERANCE))) - 1, 0)
    return sold[min(int(np.searchsorted(sold, low * (1 - TOLERANCE))), top)], sold[top]
