"""The layers of a design's board, from top to bottom."""

from typing import NamedTuple

from lna_tradeoff import defaults
from lna_tradeoff.circuit.design import Design

#: The copper of the inner planes of a four-layer board.
_INNER_COPPER_M = 15e-6


class Layer(NamedTuple):
    #: "copper", or the kind of dielectric: "core" or "prepreg".
    kind: str
    thickness_m: float


def stackup_of(design: Design) -> defaults.Stackup | None:
    return defaults.STACKUPS.get(design.board.stackup) if design.board else None


def layers_of(design: Design) -> list[Layer]:
    """Return the layers. All the copper below the top is ground."""
    outer, height_m = Layer("copper", design.substrate.copper_m), design.substrate.height_m
    if not (own := stackup_of(design)) or not own.core_m:
        return [outer, Layer("core", height_m), outer]
    half = [outer, Layer("prepreg", height_m), Layer("copper", _INNER_COPPER_M)]
    return [*half, Layer("core", own.core_m), *half[::-1]]


def thickness_m(design: Design) -> float:
    return sum(layer.thickness_m for layer in layers_of(design))


def material_of(design: Design) -> str:
    """Return the name of the dielectric, or else a description of it."""
    substrate, own = design.substrate, stackup_of(design) or defaults.STACKUPS[defaults.STACKUP]
    if (substrate.permittivity, substrate.loss_tangent) == (own.permittivity, own.loss_tangent):
        return own.material
    return f"laminate of permittivity {substrate.permittivity:g}"
