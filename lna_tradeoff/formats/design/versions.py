"""The design file's formats: the conventions that each stands for, and which one a design needs."""

from dataclasses import replace

from lna_tradeoff import defaults
from lna_tradeoff.circuit.conventions import FOR_MICROSTRIP, FOR_ORDERING, Conventions
from lna_tradeoff.circuit.design import Design

#: Stored files rely on these, so they never change.
CONVENTIONS = {1: Conventions(), 2: Conventions(), 3: FOR_ORDERING, 4: FOR_MICROSTRIP}
NEWEST = max(CONVENTIONS)


def in_format(design: Design, version: int) -> Design:
    """Return a design with the conventions of a format."""
    return replace(design, conventions=CONVENTIONS[version], declared_format_3=version >= 3)


def lowest_format(design: Design) -> int:
    """Return the first format that can hold a design."""
    if design.conventions == CONVENTIONS[4]:
        return 4
    if design.is_format_3:
        return 3
    plain = (
        design.in_50_ohm
        and design.temperature_k == defaults.TEMPERATURE_K
        and not (design.later_stages or design.stages[0].has_feedback)
        and not (design.blocks or design.inductors or design.capacitors or design.board)
    )
    return 1 if plain else 2
