"""A ladder's chain matrix, and the share that each part has in its loss.

A row (left, right) is carried through the rungs by multiplying it by each one's chain matrix. From
(1, Zs) it ends as a pair whose ratio right/left is the impedance seen looking back. It then acts as
a current and a voltage: the power that a part would take from them is that part's thermal noise, as
a noise factor at the source.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lna_tradeoff.amplifier.parts import Element, Section
from lna_tradeoff.circuit.design import Branch, Entry, Parallel, Part, Series, parts_of
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray


class Rung(NamedTuple):
    """An entry at some frequencies: a branch's impedance, or a through line."""

    shunt: bool
    element: Element


def rungs(entries: Sequence[Entry], elements: Iterator[Element]) -> list[Rung]:
    """Return the rungs of a ladder, taking an element for each of its parts in turn."""
    found = []
    for entry in entries:
        element = _element(entry.branch, elements)
        found.append(Rung(entry.shunt, _ended(element) if entry.shunt else element))
    return found


def through(
    left: ComplexArray, right: ComplexArray, ladder: Sequence[Rung]
) -> tuple[ComplexArray, ComplexArray]:
    """Return the row (left, right) times the ladder's chain matrix."""
    for shunt, element in ladder:
        if isinstance(element, Section):
            left, right = left * element.a + right * element.c, left * element.b + right * element.a
        elif shunt:
            left = left + right * (1 / element)
        else:
            right = right + left * element
    return left, right


def losses(
    left: ComplexArray, right: ComplexArray, entries: Sequence[Entry], elements: Sequence[Element]
) -> list[FloatArray]:
    """Return what each part adds to Re(right·left*), as the row goes through the ladder."""
    found: list[FloatArray] = []
    for entry in entries:
        own = elements[len(found) : len(found) + len(entry.parts)]
        (rung,) = rungs([entry], iter(own))
        after = through(left, right, [rung])
        if isinstance(rung.element, Section):
            found.append(taken(*after) - taken(left, right))
        else:
            found += _shares(entry.branch, own, right / rung.element if entry.shunt else left)
        left, right = after
    return found


def taken(current: ComplexArray, voltage: ComplexArray) -> FloatArray:
    """Return Re(V·I*)."""
    return (voltage * current.conj()).real


def _element(branch: Branch, elements: Iterator[Element]) -> Element:
    """A branch's impedance; or a lone line, which what follows it will terminate."""
    if isinstance(branch, Part):
        element = next(elements)
        is_stub = isinstance(element, Section) and branch.kind == "stub"
        return element[0] / element[2] if is_stub else element
    *others, last = [_element(item, elements) for item in branch.items]
    z = _ended(last)
    for other in reversed(others):
        if isinstance(branch, Series):
            z = _ahead(other, z)
        else:
            beside = _ended(other)
            z = z * beside / (z + beside)
    return z


def _ended(element: Element) -> ComplexArray:
    """The impedance of an element whose far end is grounded."""
    return element.b / element.a if isinstance(element, Section) else element


def _ahead(element: Element, z: ComplexArray) -> ComplexArray:
    """The impedance of an element that is terminated by `z`."""
    if isinstance(element, Section):
        return (element.a * z + element.b) / (element.c * z + element.a)
    return element + z


def _shares(branch: Branch, elements: Sequence[Element], current: ComplexArray) -> list[FloatArray]:
    """The power that each part takes when `current` flows into the branch."""
    voltage = _ended(_element(branch, iter(elements))) * current
    if isinstance(branch, Part):
        return [taken(current, voltage)]
    found: list[FloatArray] = []
    for item in branch.items:
        own = elements[len(found) : len(found) + len(list(parts_of(item)))]
        element = _element(item, iter(own))
        if isinstance(branch, Parallel):
            found += _shares(item, own, voltage / _ended(element))
        elif isinstance(element, Section):
            a, b, c = element
            entering = taken(current, voltage)
            current, voltage = a * current - c * voltage, a * voltage - b * current
            found.append(entering - taken(current, voltage))
        else:
            found += _shares(item, own, current)
            voltage = voltage - element * current
    return found
