"""What a design says about its power: the supplies, and each transistor's kind and bias."""

import math
from dataclasses import dataclass

from lna_tradeoff.errors import InputError
from lna_tradeoff.text import with_unit

#: The names of the input, output and common terminals of each kind of transistor.
TERMINALS = {
    "npn": ("base", "collector", "emitter"),
    **dict.fromkeys(("enhancement", "depletion"), ("gate", "drain", "source")),
}


@dataclass(frozen=True)
class Bias:
    """The bias at which a transistor's data were taken: Vds and Id, or Vce and Ic."""

    volts: float
    amps: float

    def __post_init__(self) -> None:
        if not (0 < self.volts < math.inf and 0 < self.amps < math.inf):
            raise InputError("a bias has a voltage and a current above zero, such as 2V,10mA.")

    @property
    def label(self) -> str:
        return f"{self.volts:g} V at {with_unit(self.amps, 'A')}"


@dataclass(frozen=True)
class Power:
    """The `[power]` table of a design file.

    `transistors` and `biases` are listed by stage, and the last of each also applies to any later
    stages. A design has a bias circuit if it has a supply.
    """

    #: The positive supply's voltage, followed by the negative supply's if there is one.
    supply_volts: tuple[float, ...] = ()
    #: Each is one of `defaults.TRANSISTOR_KINDS`.
    transistors: tuple[str, ...] = ()
    biases: tuple[Bias, ...] = ()
    #: One of `defaults.PROTECTIONS`.
    protection: str = "auto"

    def transistor_of(self, stage: int) -> str:
        """Return the kind of a stage's transistor, or "" if it is unknown. Stages count from 0."""
        return self.transistors[: stage + 1][-1] if self.transistors else ""

    def bias_of(self, stage: int) -> Bias | None:
        return self.biases[: stage + 1][-1] if self.biases else None
