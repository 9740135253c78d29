"""What a circuit is asked to do."""

from dataclasses import dataclass
from functools import cached_property

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.performance import Limits
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerances
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.mapper import Resent
from lna_tradeoff.synthesis.stock import Stock
from lna_tradeoff.synthesis.tuning.grid import SearchGrid, search_grid
from lna_tradeoff.twoport.data import DeviceData


@dataclass(frozen=True, eq=False)
class Specification(Resent):
    """With a gain among the limits, the objective is the least noise; without, the most gain."""

    #: The transistor's data at each bias or temperature that the one circuit must serve.
    corners: tuple[DeviceData, ...]
    stock: Stock
    limits: Limits
    min_k: float
    tolerances: Tolerances
    #: The yield that is demanded, from 0 to 1. None is the default aim, and zero is no aim.
    yield_share: float | None = None
    #: A circuit whose topology is to be kept.
    start: Design | None = None
    #: Frequencies that the grid must hold, since verification found a circuit to be worst there.
    extra_hz: tuple[float, ...] = ()
    #: The transistor of the later stages, if that is another.
    second: DeviceData | None = None

    @property
    def maximises_gain(self) -> bool:
        return self.limits.gain_db is None

    @property
    def searches_for_yield(self) -> bool:
        """Whether topologies compete on their yield, or only the finalists are tuned for it."""
        return bool(self.stock.blank.board if self.yield_share is None else self.yield_share)

    @property
    def wire_gamma(self) -> float:
        """The greatest |Γ| of the supply wires with which the spec must be met. Zero is no wire."""
        return self.tolerances.wire_gamma(self.stock.blank)

    def lineups(self, design: Design) -> list[Lineup]:
        """Return a circuit with the transistors of each corner."""
        return [Lineup(self.stock.whole(design), data, self.second) for data in self.corners]

    @cached_property
    def grid(self) -> SearchGrid:
        lineups = self.lineups(self.start or self.stock.blank)
        return search_grid(
            lineups, self.stock, self.tolerances.line, self.limits.stopbands, self.extra_hz
        )
