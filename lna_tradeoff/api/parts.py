"""A design's parts list, from which its schematic is drawn too."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from lna_tradeoff.api.analyze import DesignLike, as_design
from lna_tradeoff.bias.active_bias import BiasCircuit, bias_circuit
from lna_tradeoff.board.models.microstrip import line_figures
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import Chip
from lna_tradeoff.circuit.parts_list import TO_GROUND, Item, parts_list
from lna_tradeoff.formats.design import keys
from lna_tradeoff.formats.design.links import Folder
from lna_tradeoff.result import Result


@dataclass(frozen=True, eq=False)
class PartsList(Result):
    """The parts of a design from source to load, and the names of its transistor's files."""

    design: Design
    items: tuple[Item, ...]
    devices: tuple[str, ...]
    #: The file name of the later stages' transistor, if that is a different one.
    second: str = ""
    #: The order code of the first transistor, and then that of any second.
    part_numbers: tuple[str, ...] = ()

    @cached_property
    def bias_circuit(self) -> BiasCircuit | None:
        """The bias circuit, if the design has a supply. Its parts are not among the `items`."""
        return bias_circuit(self.design)

    @property
    def chips(self) -> list[Item]:
        """The `items` that are bought and soldered on. A source inductance is copper instead."""
        return [i for i in self.items if isinstance(i.part, Chip) and i.place != TO_GROUND]

    def device_of(self, stage: int) -> str:
        """Return the file name of a stage's transistor, or "". Stages count from 0."""
        return self.second if stage and self.second else "".join(self.devices[:1])

    def part_number_of(self, stage: int) -> str:
        """Return the order code of a stage's transistor, or "". Stages count from 0."""
        is_second = bool(stage and (self.second or self.part_numbers[1:]))
        return "".join(self.part_numbers[is_second:][:1])


def parts(
    design: DesignLike,
    devices: Iterable[str] = (),
    second: str = "",
    *,
    part_number: str | Sequence[str] = (),
) -> PartsList:
    """Return the parts list of a design, from which its schematic is drawn too.

    Parameters
    ----------
    design : Design or path
        The circuit.
    devices : iterable of str
        The names of the first transistor's files. By default they are the design's.
    second : str
        The name of the later stages' transistor's file.
    part_number : str or list of str
        The order code of the first transistor, and then that of any second.

    Returns
    -------
    PartsList
    """
    design = as_design(design)
    stored = design.transistors
    names = tuple(map(os.path.basename, devices)) or tuple(link.name for link in stored.files)
    second = os.path.basename(second) or (stored.second.name if stored.second else "")
    numbers = keys.parsed({"part_number": part_number}, Folder())["part_number"]
    keys.require_part_numbers(design, numbers)
    items = parts_list(design, line_figures)
    return PartsList(design, items, names, second, numbers or stored.part_numbers)
