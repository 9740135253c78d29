"""Change a design by the keys of its file, and by its designators."""

from collections.abc import Mapping, Set
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from typing import Any

from lna_tradeoff import defaults
from lna_tradeoff.board.layout.rules import completed, wire_pad_rules
from lna_tradeoff.circuit.design import Design, DesignStage, Substrate
from lna_tradeoff.circuit.pcb.packages import (
    defaults_without_a_package,
    still_default,
    typical_parasitics,
    with_typical_parts,
)
from lna_tradeoff.circuit.pcb.presets import other_laminate
from lna_tradeoff.circuit.pcb.rules import LayoutRules
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.design import keys, notation
from lna_tradeoff.formats.design.links import Folder
from lna_tradeoff.formats.design.versions import in_format, lowest_format
from lna_tradeoff.text import excerpt

_WIDTHS = ("port_width", "track_width")
_OF_A_STACKUP = ("permittivity", "height", "copper", "loss_tangent")
#: The values that are worked out anew, unless they are given too, when each of these keys changes.
_FOLLOWERS = {
    "package": (
        "pad_width",
        "pad_length",
        "pad_gap",
        "transistor_pad",
        "supply_pad",
        "track_width",
    ),
    "pad_width": ("track_width",),
    "via": ("via_land", "transistor_span"),
    "via_land": ("transistor_span",),
    "gap": ("branch_gap", "transistor_span"),
    "footprint": ("pins",),
    "height": (*_WIDTHS, "branch_gap"),
    "permittivity": _WIDTHS,
    "copper": _WIDTHS,
    "stackup": (*_OF_A_STACKUP, *_WIDTHS, "branch_gap"),
}


def edit_design(design: Design, *, stage: int = 1, **changes: object) -> Design:
    """Return a design with other values, each given as its file would give it.

    A keyword is a key of the file, such as `load="75ohm"`, or a designator, such as `C1="2.2pF"`.
    A stage's keys are those of `stage`, which is added if it is the one after the last. Paths are
    relative to the current folder. `layout` gives it a board or takes that away.
    """
    for name, value in changes.items():
        if name not in keys.KEYS:
            design = keys.blamed(name, partial(_revalued, design, name, str(value)))
    given = {name: value for name, value in changes.items() if name in keys.KEYS}
    return changed(design, keys.parsed(given, Folder()), stage)


def changed(design: Design, values: Mapping[str, Any], stage: int = 1) -> Design:
    """Return a design with the values that `keys.parsed` gives."""
    stages, values = list(design.stages), _with_substrate_of_stackup(values)
    if not 1 <= stage <= len(stages) + 1:
        raise InputError(f"stage must be from 1 to {len(stages) + 1}, which adds one.")
    if own := keys.fields(values, keys.STAGE):
        stages[stage - 1 : stage] = [replace([*stages, DesignStage()][stage - 1], **own)]
    edited = replace(
        design.with_stages(stages),
        parasitics=replace(design.parasitics, **keys.fields(values, keys.PARASITICS)),
        substrate=replace(design.substrate, **keys.fields(values, keys.SUBSTRATE)),
        power=replace(design.power, **keys.fields(values, keys.POWER)),
        **keys.fields(values, keys.TOP | keys.KITS),
    )
    keys.require_storable(edited)
    if is_format_3 := edited.is_format_3 or needs_format_3(values):
        edited = in_format(edited, max(lowest_format(edited), 3))
    edited = replace(edited, board=_rules(edited, values))
    edited = _with_parts_that_follow(design, edited, values)
    # An older board that gains one key of format 3 keeps its smooth copper.
    return _with_unstated_roughness(edited, 0.0) if is_format_3 and edited.board else edited


def needs_format_3(values: Mapping[str, Any]) -> bool:
    """Whether any of the keys that `keys.parsed` gives is one that only format 3 holds."""
    is_built_in = bool(values.get("footprint") and values["footprint"].is_built_in)
    return is_built_in or any(keys.KEYS[name].format == 3 for name in values)


def _with_substrate_of_stackup(values: Mapping[str, Any]) -> Mapping[str, Any]:
    """Return the values with those of any stack-up's substrate that they do not give themselves."""
    if not values.get("stackup"):
        return values
    own = Substrate.of_stackup(values["stackup"])
    return {name: getattr(own, keys.KEYS[name].field) for name in _OF_A_STACKUP} | dict(values)


def _with_parts_that_follow(old: Design, new: Design, values: Mapping[str, Any]) -> Design:
    """Return `new` with the part models that a board takes from its package and band."""
    if not (old.conventions.package_models and new.board):
        return new
    given = keys.fields(values, keys.PARASITICS).keys()
    if not old.board:  # this is its first layout
        return _with_package_defaults(new, given)
    if values.keys() & {"package", "band"}:
        typical = typical_parasitics(old.board.package, old.centre_hz)
        return with_typical_parts(new, _besides(still_default(old.parasitics, [typical]), given))
    return new


def _besides(names: set[str], given: Set[str]) -> set[str]:
    """Return the `names` that are not `given`. A Q that is given keeps its frequency too."""
    return names - given - ({"inductor_q_at_hz"} if "inductor_q" in given else set())


def _rules(design: Design, values: Mapping[str, Any]) -> LayoutRules | None:
    """Return a design's layout rules after some changes, or None if it is to have no layout."""
    if not values.get("layout", design.board or values.keys() & keys.BOARD):
        return None
    kept = {
        name: getattr(design.board, key.field) for name, key in keys.BOARD.items() if design.board
    }
    rules = keys.fields(unaffected(kept, values) | dict(values), keys.BOARD)
    keys.require_in_span(keys.BOARD, rules)
    if true_name := other_laminate(vars(design.substrate), rules.get("stackup", "")):
        rules["stackup"] = true_name  # the overrides have made it exactly that one
    return completed(design, rules)


def upgraded(board: Design, roughness_m: float | None) -> Design:
    """Return a board of format 2 in format 3, with that format's defaults.

    `roughness_m` is the copper's roughness if a user has stated it.
    """
    board = replace(board, substrate=replace(board.substrate, roughness_m=roughness_m))
    board = in_format(_with_package_defaults(board), 3)
    rules = board.board
    assert rules
    if rules.supply_pad_m == defaults.PACKAGES[rules.package][-1]:  # too small for a wire
        rules = replace(rules, **wire_pad_rules(board, rules.package))
    return replace(board, board=rules)


def _with_package_defaults(board: Design, kept: Set[str] = frozenset()) -> Design:
    """Return a board with format 3's part models and copper, in place of the earlier defaults.

    The parasitics that are named in `kept` stay as they are, and so do any that a user has chosen.
    """
    own = board.parasitics
    # The earlier formats' Q applies at the centre of whatever band the circuit was made for.
    names = still_default(own, defaults_without_a_package(own.inductor_q_at_hz))
    board = with_typical_parts(board, _besides(names, kept))
    return _with_unstated_roughness(board, defaults.ROUGHNESS_M)


def _with_unstated_roughness(design: Design, roughness_m: float) -> Design:
    if design.substrate.roughness_m is not None:
        return design
    return replace(design, substrate=replace(design.substrate, roughness_m=roughness_m))


def without_typical_parts(
    values: Mapping[str, Any], package: str, design: Design
) -> dict[str, Any]:
    """Return a file's `values` without those that are only the defaults of its `package`."""
    typical = typical_parasitics(package, design.centre_hz)
    gone = still_default(replace(typical, **keys.fields(values, keys.PARASITICS)), [typical])
    return {name: value for name, value in values.items() if keys.KEYS[name].field not in gone}


def edited_substrate(substrate: Substrate, changes: Mapping[str, object]) -> Substrate:
    """Return a substrate with other values, each given as a design file would give it."""
    return replace(substrate, **keys.fields(keys.parsed(changes, Folder()), keys.SUBSTRATE))


def unaffected(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `values` that are not among the `changes`, and do not follow from them."""
    gone = {*changes, *(name for key in changes for name in _FOLLOWERS.get(key, ()))}
    if changes.get("layout") is False:
        gone |= keys.BOARD.keys()
    return {name: value for name, value in values.items() if name not in gone}


def _revalued(design: Design, designator: str, text: str) -> Design:
    if designator in design.source_inductors:
        stage = design.source_inductors.index(designator) + 1
        return changed(design, keys.parsed({"source_inductance": text}, Folder()), stage)
    if designator not in design.designators:
        near = get_close_matches(designator, [*keys.KEYS, *design.designators], 1)
        hint = f" Did you mean {near[0]}?" if near else ""
        raise InputError(f"it is no key of a design file, and no part of this design.{hint}")
    at = design.designators.index(designator)
    old, new, start = design.parts[at], notation.parse_part(text), design.places[at]
    if not old.values:
        raise InputError("it has no value of its own. Change bypass, or its ladder.")
    if type(new) is not type(old):
        like = excerpt(notation.branch_text(old))
        raise InputError(f"give a value like its own, {like}, or else change its ladder.")
    values = design.values
    values[start : start + len(new.values)] = new.values
    return design.with_values(values)
