"""The admittances that a bias feed can have when an unknown wire is attached to its supply pad.

The wire may have any impedance whose |Γ| is within a limit, so its admittances fill a disc. A
passive two-port maps a disc onto a disc, so those of the whole feed fill a disc too. That disc is
small if the feed isolates the amplifier well from its supply. All are normalised to 50 Ω.
"""

from collections.abc import Iterator
from functools import reduce
from operator import add
from typing import NamedTuple

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.network.branches import grounded, spanning
from lna_tradeoff.board.models.pieces import SupplyPadEnd
from lna_tradeoff.board.models.wiring import Copper, Wired
from lna_tradeoff.circuit.branch import Parallel, Series, Tree, parts_of
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, FloatArray
from lna_tradeoff.twoport.chain import ZERO, Chain, Element, cascaded, in_series, squared


class Disc(NamedTuple):
    """The disc of a branch's admittances with a wire, and its admittance with none."""

    centre: ComplexArray
    radius: FloatArray
    without_wire: ComplexArray

    def at(self, point: complex | ComplexArray | None) -> ComplexArray:
        """Return the admittance at a point in the disc, from 0 at its centre to 1 on its rim.

        The point None means that no wire is attached.
        """
        return self.without_wire if point is None else self.centre + self.radius * point


def has_supply_pad(branch: Tree[Wired]) -> bool:
    pieces = (part.piece for part in parts_of(branch) if isinstance(part, Copper))
    return any(isinstance(piece, SupplyPadEnd) for piece in pieces)


def feed_disc(branch: Tree[Wired], elements: Iterator[Element], wire_gamma: float) -> Disc:
    """Return the admittances of a branch to ground, with a wire of up to this |Γ| on each pad."""
    if not has_supply_pad(branch):
        y = grounded(branch, elements).y
        return Disc(y, ZERO.real, y)
    if isinstance(branch, Parallel):
        each = [feed_disc(item, elements, wire_gamma) for item in branch.items]
        return Disc(*(reduce(add, terms) for terms in zip(*each, strict=True)))
    if isinstance(branch, Series):
        before = cascaded([in_series(spanning(item, elements)) for item in branch.items[:-1]])
        return _seen_through(before, feed_disc(branch.items[-1], elements, wire_gamma))
    # A wire has y = (50/150)·(1 − Γ)/(1 + Γ). For |Γ| ≤ g, that fills the disc whose centre is
    # (50/150)·(1 + g²)/(1 − g²) and whose radius is (50/150)·2g/(1 − g²).
    pad, scale = grounded(branch, elements).y, Z0_OHM / defaults.WIRE_OHM / (1 - wire_gamma**2)
    return Disc(pad + (1 + wire_gamma**2) * scale, ZERO.real + 2 * wire_gamma * scale, pad)


def _seen_through(two_port: Chain, load: Disc) -> Disc:
    """Map a disc by Y → (C + D·Y)/(A + B·Y), for a reciprocal two-port, in which AD − BC = 1."""
    a, b, c, d, *_ = two_port
    voltage, current = a + b * load.centre, c + d * load.centre
    radius_squared = load.radius * load.radius
    scale = 1 / (squared(voltage) - squared(b) * radius_squared)
    return Disc(
        (current * voltage.conj() - d * b.conj() * radius_squared) * scale,
        load.radius * scale,
        (c + d * load.without_wire) / (a + b * load.without_wire),
    )
