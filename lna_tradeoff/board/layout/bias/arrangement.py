"""Lay out a design's bias circuit, in the arrangement that its conventions ask for."""

from collections.abc import Sequence

from lna_tradeoff.bias.active_bias import BiasCircuit
from lna_tradeoff.bias.parts import Node
from lna_tradeoff.board.geometry import Patch
from lna_tradeoff.board.layout.bias import column, row
from lna_tradeoff.board.layout.bias.pen import BiasLayout, Pen
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.pcb.rules import Box

_HEADER_NETS: dict[Node, str] = {"supply": "V+", "negative": "V-"}


def least_width_m(design: Design) -> float:
    """Return the least width of a board that has a bias circuit."""
    width_m = column.width_m if design.conventions.narrow_bias_circuit else row.width_m
    return width_m(len(design.stages))


def bias_layout(
    design: Design, circuit: BiasCircuit, tracks: Sequence[Patch], first_net: int, clear: Box
) -> BiasLayout:
    """Return the bias circuit, above the area `clear` and centred on it.

    `tracks` are those that come straight up from the supply pads, from left to right.
    """
    assert design.board
    pen = Pen(circuit, design.board, first_net)
    shared = [*circuit.rails, *(node for part in circuit.shared_parts for node in part.nodes)]
    pen.name_nets({node: _HEADER_NETS.get(node, node.upper()) for node in shared if node != "0"})
    draw = column.draw if design.conventions.narrow_bias_circuit else row.draw
    draw(pen, circuit, tracks, clear)
    return pen.finished()
