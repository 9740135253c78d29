"""A design's board layout, and its KiCad, DXF and picture files."""

from dataclasses import dataclass
from functools import cached_property

from lna_tradeoff.api.parts import PartsList
from lna_tradeoff.bias.active_bias import HEADER
from lna_tradeoff.board.fabrication.notes import fabrication_notes
from lna_tradeoff.board.layout.connectors import CONNECTORS
from lna_tradeoff.board.layout.rf_circuit import Layout
from lna_tradeoff.board.layout.whole_board import finished
from lna_tradeoff.board.part_types import PartType
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.files import all_or_none, write_text
from lna_tradeoff.formats.kicad.board import board_text
from lna_tradeoff.formats.kicad.project import write_project
from lna_tradeoff.formats.targets import extension, require_board
from lna_tradeoff.result import Result
from lna_tradeoff.text import ascii_units


@dataclass(frozen=True, eq=False)
class Board(Result):
    """A layout with the parts that go on it."""

    parts: PartsList
    layout: Layout

    @cached_property
    def values(self) -> dict[str, str]:
        """The label of each designator: a part's value, a transistor's name or a pad's use."""
        parts, footprint = self.parts, self.layout.rules.footprint
        pads = footprint.name if footprint else "generic footprint"
        found = {"J1": "input", "J2": "output"}
        for at in range(len(parts.design.stages)):
            found[f"Q{at + 1}"] = ", ".join(
                filter(None, (parts.part_number_of(at) or parts.device_of(at), pads))
            )
        found |= {item.designator: item.part.label for item in parts.items} | self.layout.supplies
        if circuit := parts.bias_circuit:
            found |= {each.designator: each.product.name for each in circuit.semiconductors}
            found[HEADER] = "power"
            found |= {each.designator: each.part.label for each in circuit.parts}
        holes = self.layout.designators_of(PartType.MOUNTING_HOLE)
        return found | dict.fromkeys(holes, "M2 mounting hole")

    @cached_property
    def packages(self) -> dict[str, str]:
        """The name of the package of each designator at which a part is fitted."""
        rules, parts = self.layout.rules, self.parts
        transistor = rules.footprint.name if rules.footprint else "generic_transistor"
        found = {f"Q{at + 1}": transistor for at in range(len(parts.design.stages))}
        found |= {item.designator: f"{item.part.letters}_{rules.package}" for item in parts.chips}
        if connector := CONNECTORS.get(rules.connector):
            found |= dict.fromkeys(("J1", "J2"), connector.package)
        if circuit := parts.bias_circuit:
            found |= {each.designator: each.product.package for each in circuit.semiconductors}
            found |= {p.designator: f"{p.part.letters}_{p.package}" for p in circuit.parts}
            found[HEADER] = f"PinHeader_1x{len(circuit.header_pins):02}_P2.54mm"
        return found

    @property
    def fabrication_notes(self) -> list[str]:
        return fabrication_notes(self.parts.design)


def write_board(parts: PartsList, path: str) -> None:
    """Write a design's board in the format that the path's extension names."""
    require_board(path)
    if not parts.design.board:
        raise InputError(
            "the design has no layout, and layout parasitics would change its response. Add "
            "one with "
            "edit_design(design, layout=True), and analyze that."
        )
    board = Board(parts, finished(parts.design))
    if extension(path) == ".kicad_pcb":
        values = {name: ascii_units(value) for name, value in board.values.items()}
        with all_or_none():
            write_text(path, [board_text(parts.design, board.layout, values, board.packages)])
            write_project(board.layout.rules, path, parts.design.conventions.whole_board)
    elif extension(path) == ".dxf":
        from lna_tradeoff.formats.dxf import dxf_text  # it needs the optional `dxf` extra

        write_text(path, [dxf_text(board.layout)])
    else:
        board._save(path)
