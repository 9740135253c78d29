"""The ladder entries that an engineer would try, each with how often to try it.

Their values are typical ones, round which the search draws its own. Lumped parts are given by their
reactance at the band's centre, and lines by their electrical length there.
"""

import math
from typing import NamedTuple

from lna_tradeoff.circuit.branch import Branch, Entry, Parallel, Series
from lna_tradeoff.circuit.parts import (
    Capacitor,
    Inductor,
    MicrostripLine,
    MicrostripStub,
    Part,
    RadialStub,
    Resistor,
    SupplyPin,
)
from lna_tradeoff.synthesis.stock import Stock

SUPPLY = SupplyPin()


class Palette(NamedTuple):
    """Each dictionary gives the relative weight with which an entry is drawn."""

    dc_block: Entry[Part]
    bias_feeds: dict[Entry[Part], float]
    matching: dict[Entry[Part], float]
    #: Entries with a resistor, which make the transistor stable.
    damping: dict[Entry[Part], float]
    #: Branches from the transistor's output to its input. Each has its DC block.
    feedback: dict[Branch, float]
    #: Entries to put right at the transistor's output, where they damp all high frequencies.
    output_damping: dict[Entry[Part], float]


def palette(stock: Stock) -> Palette:
    return _lumped(stock) if stock.technology == "lumped" else _microstrip(stock)


def _lumped(stock: Stock) -> Palette:
    def capacitor(ohm: float) -> Part:
        return _capacitor(stock, ohm)

    def inductor(ohm: float) -> Part:
        return Inductor(ohm / (2 * math.pi * stock.centre_hz))

    dc_block = _series(capacitor(20))
    output_damping = {
        _series(Resistor(30)): 2.0,
        _series(_either(Resistor(50), inductor(100))): 1.0,
    }
    return Palette(
        dc_block,
        bias_feeds={
            _shunt(inductor(300), SUPPLY): 3,
            _shunt(inductor(200), Resistor(40), SUPPLY): 3,
            _shunt(inductor(100), _either(capacitor(15), _chain(Resistor(30), SUPPLY))): 2,
            _shunt(Resistor(300), SUPPLY): 0.3,
        },
        matching={
            _series(inductor(25)): 3,
            _shunt(capacitor(200)): 3,
            _shunt(inductor(120)): 2,
            dc_block: 1,
        },
        damping={
            _series(Resistor(8)): 1,
            _series(_either(Resistor(100), inductor(40))): 2,
            _series(_either(Resistor(100), capacitor(40))): 0.3,
            _shunt(Resistor(500)): 0.5,
            _shunt(Resistor(60), capacitor(200)): 1,
            _shunt(inductor(150), Resistor(40)): 0.5,
        },
        feedback={
            _chain(Resistor(500), capacitor(5)): 1,
            _chain(Resistor(400), inductor(100), capacitor(5)): 2,
        },
        output_damping=output_damping if stock.blank.board else {},
    )


def _microstrip(stock: Stock) -> Palette:
    def size_m(wideness: float, degrees: float) -> tuple[float, float]:
        """`wideness` runs from 0 for the stock's narrowest line to 1 for its widest."""
        narrow_m, wide_m = stock.width_m
        half_wave_m = stock.length_m[1] * stock.band_hz[1] / stock.centre_hz
        return narrow_m * (wide_m / narrow_m) ** wideness, half_wave_m * degrees / 180

    def line(wideness: float, degrees: float) -> Part:
        return MicrostripLine(*size_m(wideness, degrees))

    def stub(wideness: float, degrees: float) -> Part:
        return MicrostripStub(*size_m(wideness, degrees))

    dc_block, choke = _series(_capacitor(stock, 20)), line(0.1, 75)
    damped_supply = _chain(Resistor(30), SUPPLY)
    bias_feeds = {
        _shunt(choke, SUPPLY): 1,
        _shunt(Resistor(60), choke, SUPPLY): 3,
        _shunt(choke, Resistor(20), SUPPLY): 1.5,
        _shunt(choke, _either(stub(0.9, 85), damped_supply)): 2,
        _shunt(choke, _either(_capacitor(stock, 5), damped_supply)): 2,
    }
    if stock.blank.board:  # the pads of the resistor and the bypass are a line already
        bias_feeds[_shunt(Resistor(100), SUPPLY)] = 0.5
        # An open stub keeps the supply wire from the signal.
        fan = RadialStub(*size_m(0.4, 50), fan_deg=50)
        bias_feeds = {entry: weight / 3 for entry, weight in bias_feeds.items()}
        for short, weight in ((stub(0.9, 70), 3.0), (fan, 1.5)):
            bias_feeds[_shunt(choke, _either(short, damped_supply))] = weight
            bias_feeds[_shunt(Resistor(60), choke, _either(short, SUPPLY))] = weight / 3
    return Palette(
        dc_block,
        bias_feeds,
        matching={
            _series(line(0.7, 45)): 4,
            _shunt(stub(0.6, 25)): 3,
            _shunt(line(0.3, 65)): 0.7,
            dc_block: 0.5,
        },
        damping={
            _series(Resistor(6)): 1,
            _shunt(Resistor(60), stub(0.4, 30)): 0.7,
            _shunt(Resistor(60), line(0.2, 75)): 0.5,
            _series(_either(Resistor(60), _capacitor(stock, 20))): 0.2,
        },
        feedback={},
        output_damping={},
    )


def _capacitor(stock: Stock, ohm: float) -> Part:
    """A capacitor whose reactance, with its series inductance (ESL), is −`ohm`."""
    omega = 2 * math.pi * stock.centre_hz
    return Capacitor(1 / (omega * (ohm + omega * stock.parasitics.lead_inductance_h)))


def _chain(*items: Branch) -> Branch:
    return items[0] if len(items) == 1 else Series(items)


def _either(*items: Branch) -> Branch:
    return Parallel(items)


def _series(branch: Branch) -> Entry[Part]:
    return Entry(False, branch)


def _shunt(*items: Branch) -> Entry[Part]:
    return Entry(True, _chain(*items))
