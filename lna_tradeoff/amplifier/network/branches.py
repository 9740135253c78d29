"""Reduce a branch to a single element, and find the power that each of its parts dissipates.

An element is an impedance, an admittance or a chain matrix, normalised to 50 Ω. Each function takes
one element for each of the branch's parts, in the order of those parts.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import add

from lna_tradeoff.circuit.branch import Entry, LeafT, Parallel, Series, Tree, parts_of
from lna_tradeoff.circuit.parts import Leaf
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray
from lna_tradeoff.twoport.chain import (
    ONE,
    Admittance,
    Chain,
    Element,
    Impedance,
    backward,
    bridged,
    cascaded,
    dissipated,
    entering,
    in_series,
    leaving,
    reciprocal,
    shorted,
)


def rung(entry: Entry[LeafT], elements: Iterator[Element]) -> Element:
    """Return a ladder's entry as one element of the cascade, in shunt or in series."""
    if entry.shunt:
        return Admittance(grounded(entry.branch, elements).y)
    return in_series(spanning(entry.branch, elements))


def spanning(branch: Tree[LeafT], elements: Iterator[Element]) -> Element:
    """Return the element of a branch between two nodes.

    It is an impedance or an admittance, unless the branch contains a two-port such as a line.
    """
    if isinstance(branch, Leaf):
        return next(elements)
    items = [spanning(item, elements) for item in branch.items]
    one_ports = [item for item in items if not isinstance(item, Chain)]
    two_ports = [item for item in items if isinstance(item, Chain)]
    if isinstance(branch, Series):
        if two_ports:
            return cascaded([in_series(item) for item in items])
        return Impedance(reduce(add, (item.z for item in one_ports)))
    if not two_ports:
        return Admittance(reduce(add, (item.y for item in one_ports)))
    whole = reduce(bridged, [*two_ports[1:], *one_ports], two_ports[0])
    scale = reciprocal(whole.forward)
    return Chain(*(term * scale for term in whole[:4]))


def grounded(branch: Tree[LeafT], elements: Iterator[Element]) -> Impedance | Admittance:
    """Return the impedance or admittance seen looking into a branch that ends at ground."""
    if isinstance(branch, Leaf):
        return shorted(next(elements))
    if isinstance(branch, Parallel):
        return Admittance(reduce(add, [grounded(item, elements).y for item in branch.items]))
    upper = [in_series(spanning(item, elements)) for item in branch.items[:-1]]
    z = grounded(branch.items[-1], elements).z
    for element in reversed(upper):
        if isinstance(element, Chain):
            v, i = backward((z, ONE), element)
            z = v / i
        else:
            z = z + element.z
    return Impedance(z)


def losses(
    branch: Tree[LeafT], elements: Sequence[Element], voltage: ComplexArray, current: ComplexArray
) -> list[FloatArray]:
    """Return the power dissipated in each part, given the voltage and current into the branch."""
    if isinstance(branch, Leaf):
        return [dissipated(elements[0], voltage, current)]
    far, _ = leaving(spanning(branch, iter(elements)), voltage, current)
    found: list[FloatArray] = []
    for item in branch.items:
        own = elements[len(found) : len(found) + len(list(parts_of(item)))]
        element = spanning(item, iter(own))
        if isinstance(branch, Parallel):
            found += losses(item, own, voltage, entering(element, voltage, far))
        else:
            found += losses(item, own, voltage, current)
            voltage, current = leaving(element, voltage, current)
    return found
