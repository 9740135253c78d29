"""The supply voltage that a transistor's bias needs, and the power in its feed's resistors."""

from collections.abc import Sequence
from typing import NamedTuple

from lna_tradeoff.bias.dc_paths import common_ohms, feeds_of
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.power import Bias


class Supply(NamedTuple):
    """The supply for one stage's drain or collector. Stages count from 1."""

    stage: int
    bias: Bias
    #: The voltage needed at the bypass capacitor: the bias voltage plus the drop in the resistors
    #: of the feed and the common lead. Inductors and lines have no DC resistance.
    volts: float
    #: The power in each resistor that carries the current, by its designator.
    watts: dict[str, float]


def supplies(design: Design, biases: Sequence[Bias]) -> tuple[Supply, ...]:
    """Return the supply of each output that has a feed. `biases` has one per stage, or is empty."""
    found = []
    for feed in feeds_of(design) if biases else ():
        if feed.side == "output":
            bias = biases[feed.stage]
            watts = {
                design.designators[at]: (bias.amps * share) ** 2 * design.parts[at].values[0]
                for at, share in feed.shares.items()
            }
            ohms = feed.ohms + common_ohms(design.stages[feed.stage])
            found.append(Supply(feed.stage + 1, bias, bias.volts + bias.amps * ohms, watts))
    return tuple(found)
