"""What a board house must be told, besides what the Gerber files show."""

from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.pcb.stackup import layers_of, material_of, thickness_m
from lna_tradeoff.text import with_unit

#: A low-cost house makes no thinner board.
_THINNEST_M = 0.4e-3
#: Plating a whole panel leaves no thinner copper than this.
_THINNEST_PLATED_M = 30e-6


def finish_of(design: Design) -> str:
    """Return the copper's finish. The nickel under gold would add loss to bare lines."""
    return "Immersion silver" if design.is_microwave else "ENIG"


def fabrication_notes(design: Design) -> list[str]:
    """Return the notes for a board house, a sentence to each line."""
    substrate, whole_m = design.substrate, thickness_m(design)
    layers = sum(layer.kind == "copper" for layer in layers_of(design))
    notes = [
        f"Material: {material_of(design)}, {layers} layers, {whole_m * 1e3:.2f} mm in all.",
        f"Under the top copper: {with_unit(substrate.height_m, 'm')}, permittivity "
        f"{substrate.permittivity:g}. Do not substitute.",
        f"Finished outer copper: {with_unit(substrate.copper_m, 'm')}. Plate every hole.",
        f"Finish: {finish_of(design)}.",
    ]
    if design.is_microwave:
        notes[-1] += " OSP will do, but no nickel."
        notes.append("The lines are meant to be free of solder mask.")
    if substrate.copper_m < _THINNEST_PLATED_M:
        notes.append(
            "Panel plating would exceed that copper: plate only the holes and their lands."
        )
    if whole_m < _THINNEST_M:
        notes.append(f"Under {_THINNEST_M * 1e3:g} mm thick: this needs an RF board house.")
    return notes
