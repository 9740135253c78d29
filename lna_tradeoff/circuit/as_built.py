"""How a board that was built differs from its design: the `[built]` table of a design file.

The design still says what was drawn and ordered. Only the simulation uses these differences.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lna_tradeoff.circuit.parts import Chip, Part
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, quiet
from lna_tradeoff.twoport.correlation import matrix
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.transistor_spread import chain_of, s_of, varied

#: The unit of an `ActualValue`, by the letters of its designator.
VALUE_UNITS = {"R": "Ω", "L": "H", "C": "F", "TL": "m"}
NEPERS_PER_DB = math.log(10) / 20


class ActualValue(NamedTuple):
    """A chip's value or a line's length in SI units: as the design has it, and on the board."""

    designator: str
    designed: float
    actual: float


@dataclass(frozen=True)
class AsBuilt:
    """The differences of one board. The defaults are those of a board that has none."""

    #: Each is a fraction of the design's value. The ESL is that of the generic chip parts.
    permittivity_change: float = 0.0
    height_change: float = 0.0
    esl_change: float = 0.0
    #: The etching: how much wider all the copper is. An open stub is longer by half of this.
    width_change_m: float = 0.0
    #: By stage, the changes in the transistor's |S21| alone, its transconductance, its input
    #: capacitance as a fraction, and its inductance to ground. A stage that is not listed has none.
    gain_change_db: tuple[float, ...] = ()
    gm_change_db: tuple[float, ...] = ()
    input_capacitance_change: tuple[float, ...] = ()
    ground_inductance_change_h: tuple[float, ...] = ()
    #: Each is for the input's connector and then the output's. The loss is at the band's centre.
    connector_delay_s: tuple[float, ...] = ()
    connector_loss_db: tuple[float, ...] = ()
    values: tuple[ActualValue, ...] = ()
    #: Each names causes that the measurement could not tell apart, as in "C1 or L2". The other
    #: fields hold only the first, which is the likeliest.
    in_doubt: tuple[str, ...] = ()

    def for_next_revision(self) -> "AsBuilt | None":
        """Return all but the differences of single parts and of the connectors.

        A doubt is kept if the cause that was recorded for it is kept.
        """
        parts = {each.designator for each in self.values}
        doubts = tuple(each for each in self.in_doubt if each.split(" or ")[0] not in parts)
        lasting = replace(
            self, connector_delay_s=(), connector_loss_db=(), values=(), in_doubt=doubts
        )
        return None if lasting == AsBuilt() else lasting

    def on_another_substrate(self) -> "AsBuilt":
        return replace(self, permittivity_change=0.0, height_change=0.0)

    @quiet
    def transistor(self, stage: int, data: DeviceData) -> DeviceData:
        """Return a stage's transistor as it is on the board. Its noise data stay as they are."""
        s21, gm = (10 ** (nth(x, stage) / 20) for x in (self.gain_change_db, self.gm_change_db))
        capacitance = 1 + nth(self.input_capacitance_change, stage)
        if s21 == gm == capacitance == 1:
            return data
        chain = varied(chain_of(*data.s.reshape(-1, 4).T), s21, gm, capacitance)
        return replace(data, s=matrix(*s_of(chain)))

    def without(self, designator: str) -> "AsBuilt":
        """Return the differences that remain once a part has been replaced."""
        return replace(self, values=tuple(x for x in self.values if x.designator != designator))


def connector_exponent(
    delay_s: float, loss_db: float, freq_hz: FloatArray, centre_hz: float
) -> ComplexArray:
    """Return γ·l of the 50 Ω line that stands for a connector. Its loss grows as √f."""
    nepers = loss_db * NEPERS_PER_DB * np.sqrt(freq_hz / centre_hz)
    return np.asarray(nepers + 2j * np.pi * freq_hz * delay_s, dtype=complex)


def nth(values: tuple[float, ...], index: int) -> float:
    """Return the value for one stage or one port, which is zero if it is not listed."""
    return values[index] if index < len(values) else 0.0


def measurable_dimension(part: Part) -> int | None:
    """Return which of a part's `values` an `ActualValue` gives, or None if it can have none."""
    if isinstance(part, Chip):
        return 0 if part.values[0] else None
    return part.dimensions.index("length_m") if part.is_microstrip else None
