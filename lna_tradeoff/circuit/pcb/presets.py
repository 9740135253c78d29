"""Whether a board's values are still those that its stack-up and its package stand for.

A design holds both the names and the values, and only the values are simulated.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from lna_tradeoff import defaults
from lna_tradeoff.circuit.conventions import Conventions
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.pcb.packages import typical_parasitics
from lna_tradeoff.errors import InputError
from lna_tradeoff.text import with_unit

_SUBSTRATE = ("permittivity", "height_m", "copper_m", "loss_tangent")
_PADS = ("pad_width_m", "pad_length_m", "pad_gap_m")
_PAD_SIZES = {
    name: dict(zip(_PADS, sizes[:3], strict=True)) for name, sizes in defaults.PACKAGES.items()
}


def stackup_values(name: str, conventions: Conventions) -> dict[str, float]:
    """Return the fields of the substrate that a stack-up stands for."""
    values = {field: getattr(defaults.STACKUPS[name], field) for field in _SUBSTRATE}
    if conventions.plated_copper:
        values["copper_m"] = max(values["copper_m"], defaults.PLATED_COPPER_M)
    return values


def _differing(values: Mapping[str, Any], preset: Mapping[str, float]) -> list[str]:
    return [name for name, own in preset.items() if not math.isclose(values.get(name, -1), own)]


def _matching(values: Mapping[str, Any], presets: Mapping[str, Mapping[str, float]]) -> str:
    """Return the name of the preset that has exactly these values, or ""."""
    return next((name for name, own in presets.items() if not _differing(values, own)), "")


def other_laminate(values: Mapping[str, Any], stackup: str) -> str:
    """Return the stack-up whose values match exactly, if its permittivity is not `stackup`'s.

    The same laminate in another thickness does not count, because --height gives that too.
    """
    presets = {name: stackup_values(name, Conventions()) for name in defaults.STACKUPS}
    found = _matching(values, presets)
    is_other = found and stackup and "permittivity" in _differing(values, presets[stackup])
    return found if is_other else ""


def names_before_an_edit(values: Mapping[str, Any]) -> dict[str, str]:
    """Return the stack-up and the package whose values a design file has under another name.

    `values` are the file's own, by the names of their fields. The copper may be plated or not.
    """
    laminates = {
        name: {field: getattr(stackup, field) for field in _SUBSTRATE if field != "copper_m"}
        for name, stackup in defaults.STACKUPS.items()
    }
    found = {"stackup": _matching(values, laminates), "package": _matching(values, _PAD_SIZES)}
    return {
        key: old for key, old in found.items() if old and values.get(key) not in (None, "", old)
    }


def require_names_unedited(values: Mapping[str, Any]) -> None:
    """Refuse an older design file in which only the name of the stack-up or package was changed.

    `values` are the file's own, by the names of their fields.
    """
    stackup, package = values.get("stackup", ""), values.get("package", "")
    for key, named, what, found in (
        ("stackup", stackup, "[substrate] values", other_laminate(values, stackup)),
        ("package", package, "pads", _matching(values, _PAD_SIZES)),
    ):
        if named and found not in ("", named):
            raise InputError(
                f'{key} is "{named}", but the {what} are those of {found}, and changing the name '
                f'does not change them. Put back {key} = "{found}", and give --{key} {named} to '
                "analyze, or to design --start."
            )


def stackup_name(design: Design) -> str:
    """Return the board's stack-up, or "" if it has none or its substrate differs from that."""
    name = design.board.stackup if design.board else ""
    usual = stackup_values(name, design.conventions) if name else {}
    return "" if _differing(vars(design.substrate), usual) else name


def preset_warnings(design: Design) -> Iterator[str]:
    """Warn where a board's values are not those of its stack-up or its package."""
    assert design.board
    stackup, package = design.board.stackup, design.board.package
    if stackup and not stackup_name(design):
        own, usual = vars(design.substrate), stackup_values(stackup, design.conventions)
        changes = (
            f"its {field.removesuffix('_m').replace('_', ' ')} is {_shown(field, own)} and not "
            f"{_shown(field, usual)}"
            for field in _differing(own, usual)
        )
        yield (
            f"the substrate differs from the stack-up {stackup}: {', and '.join(changes)}. The "
            "figures are for these values, so order the board by them and not by that name."
        )
    if (nearest := _nearest_package(vars(design.board))) != package:
        yield f"the package is {package}, but the pads are nearer in size to those of {nearest}."
    for other in defaults.PACKAGES.keys() - {package} if design.conventions.package_models else ():
        typical = typical_parasitics(other, design.centre_hz)
        if replace(typical, bypass_f=design.parasitics.bypass_f) == design.parasitics:
            yield (
                f"the package is {package}, but the figures are for {other} parts, whose values "
                f"stand under [parts]. Change them to those of {package} parts."
            )


def _shown(field: str, values: Mapping[str, float]) -> str:
    return with_unit(values[field], "m") if field.endswith("_m") else f"{values[field]:g}"


def _nearest_package(rules: Mapping[str, Any]) -> str:
    def distance(name: str) -> float:
        return sum(math.log(rules[field] / size) ** 2 for field, size in _PAD_SIZES[name].items())

    return min(_PAD_SIZES, key=distance)
