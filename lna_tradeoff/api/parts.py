"""A design's parts list, from which its schematic is drawn too."""

import os
from collections.abc import Iterable
from dataclasses import dataclass

from lna_tradeoff.amplifier.parts_list import Item, bill
from lna_tradeoff.api.analyze import DesignLike, as_design
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.result import Result


@dataclass(frozen=True, eq=False)
class PartsList(Result):
    """The parts of a design from source to load, and the names of its transistor's files."""

    design: Design
    items: tuple[Item, ...]
    devices: tuple[str, ...]


def parts(design: DesignLike, devices: Iterable[str] = ()) -> PartsList:
    """Return the parts list of a design. `devices` are names for the transistor."""
    design = as_design(design)
    return PartsList(design, bill(design), tuple(map(os.path.basename, devices)))
