"""The design file's formats: the conventions that each stands for, and which one a design needs."""

from dataclasses import replace

from lna_tradeoff import defaults
from lna_tradeoff.circuit.conventions import FOR_ASSEMBLY, FOR_ORDERING, Conventions
from lna_tradeoff.circuit.design import Design

#: Stored files rely on these, so they never change.
CONVENTIONS = {1: Conventions(), 2: Conventions(), 3: FOR_ORDERING, 4: FOR_ASSEMBLY}
NEWEST = max(CONVENTIONS)


def in_format(design: Design, version: int) -> Design:
    """Return a design with the conventions of a format."""
    return replace(design, conventions=CONVENTIONS[version], declared_format_3=version >= 3)


def lowest_format(design: Design) -> int:
    """Return the first format that can hold a design, apart from any `[built]` table."""
    if design.conventions == CONVENTIONS[4]:
        return 4
    if design.is_format_3:
        return 3
    return 1 if is_plain(design) else 2


def is_plain(design: Design) -> bool:
    """Whether it is one stage between 50 Ω ports, with none of what format 2 added."""
    return (
        design.in_50_ohm
        and design.temperature_k == defaults.TEMPERATURE_K
        and not (design.later_stages or design.stages[0].has_feedback)
        and not (design.blocks or design.inductors or design.capacitors or design.board)
    )
