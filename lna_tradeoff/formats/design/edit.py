"""Change a design by the keys of its file, and by its designators."""

from collections.abc import Mapping, Set
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from typing import Any

from lna_tradeoff import defaults
from lna_tradeoff.board.layout.rules import completed, wire_pad_rules
from lna_tradeoff.circuit.as_built import AsBuilt
from lna_tradeoff.circuit.conventions import Conventions
from lna_tradeoff.circuit.design import Design, DesignStage
from lna_tradeoff.circuit.pcb.packages import (
    defaults_without_a_package,
    still_default,
    typical_parasitics,
    with_typical_parts,
)
from lna_tradeoff.circuit.pcb.presets import names_before_an_edit, other_laminate, stackup_values
from lna_tradeoff.circuit.pcb.rules import LayoutRules
from lna_tradeoff.circuit.pcb.transistor_packages import REVERSED
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.design import keys, notation
from lna_tradeoff.formats.design.links import Folder
from lna_tradeoff.formats.design.versions import CONVENTIONS, NEWEST, in_format, lowest_format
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
    "supply": ("protection",),
}


def edit_design(design: Design, *, stage: int = 1, **changes: object) -> Design:
    """Return a design with other values, each given as its file would give it.

    Parameters
    ----------
    design : Design
        The circuit.
    stage : int
        The stage whose keys are meant, from 1. The one after the last is added.
    **changes
        Keys of the file, such as load="75ohm", or designators, such as C1="2.2pF". Paths are
        relative to the current folder. layout=True gives it a board, and False takes that away.

    Returns
    -------
    Design
    """
    for name, value in changes.items():
        if name not in keys.KEYS:
            design = keys.blamed(name, partial(_revalued, design, name, str(value)))
    given = {name: value for name, value in changes.items() if name in keys.KEYS}
    return changed(design, keys.parsed(given, Folder()), stage)


def changed(design: Design, values: Mapping[str, Any], stage: int = 1) -> Design:
    """Return a design with the values that `keys.parsed` gives."""
    differences = keys.fields(values, keys.TABLES["built"])
    built = replace(design.built or AsBuilt(), **differences) if differences else design.built
    version = max(lowest_format(design), first_format(without_records(values) if built else values))
    stages, values = list(design.stages), _with_implied(design, values, CONVENTIONS[version])
    if not 1 <= stage <= len(stages) + 1:
        raise InputError(f"stage must be from 1 to {len(stages) + 1}, which adds one.")
    if own := keys.fields(values, keys.STAGE):
        stages[stage - 1 : stage] = [replace([*stages, DesignStage()][stage - 1], **own)]
    edited = replace(
        design.with_stages(stages),
        parasitics=replace(design.parasitics, **keys.fields(values, keys.PARASITICS)),
        substrate=replace(design.substrate, **keys.fields(values, keys.SUBSTRATE)),
        power=replace(design.power, **keys.fields(values, keys.POWER)),
        spec=replace(design.spec, **keys.fields(values, keys.TABLES["spec"])),
        transistors=replace(design.transistors, **keys.fields(values, keys.TABLES["transistors"])),
        built=built,
        **keys.fields(values, keys.TOP | keys.KITS),
    )
    old, new = ((x.substrate.permittivity, x.substrate.height_m) for x in (design, edited))
    if built and old != new:  # what was measured on one laminate says nothing of another
        edited = replace(edited, built=built.on_another_substrate())
    keys.require_storable(edited)
    if (version := max(version, lowest_format(edited))) >= 3:
        edited = in_format(edited, version)
    edited = replace(edited, board=_rules(edited, values))
    edited = _with_parts_that_follow(design, edited, values)
    # An older board that gains one key of format 3 keeps its smooth copper.
    return _with_unstated_roughness(edited, 0.0) if version >= 3 and edited.board else edited


def without_records(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name not in keys.RECORDS}


def first_format(values: Mapping[str, Any]) -> int:
    """Return the first format that holds the keys which `keys.parsed` gives, with their values."""
    names = values.keys() - ({"protection"} if values.get("protection") != "regulator" else set())
    formats = [keys.KEYS[name].format for name in names]
    if (footprint := values.get("footprint")) and footprint.is_built_in:
        formats.append(4 if footprint.link.name in REVERSED else 3)
    return max(formats, default=1)


def _with_implied(
    design: Design, values: Mapping[str, Any], conventions: Conventions
) -> dict[str, Any]:
    """Return the `values`, with those that they imply and do not give themselves."""
    implied: dict[str, Any] = {}
    gains_board = not design.board and _has_board(design, values)
    is_plated = gains_board and design.conventions.plated_copper
    if is_plated and design.substrate.copper_m == defaults.COPPER_M:
        implied["copper"] = defaults.PLATED_COPPER_M
    if values.get("stackup"):
        own = stackup_values(values["stackup"], conventions)
        implied |= {name: own[keys.KEYS[name].field] for name in _OF_A_STACKUP}
    if "supply" in values:
        implied["protection"] = "auto"
    found = implied | dict(values)
    if not conventions.protected_supply:  # older formats have no regulator, and cannot store this
        found["protection"] = "auto"
    return found


def _has_board(design: Design, values: Mapping[str, Any]) -> bool:
    return bool(values.get("layout", design.board or values.keys() & keys.BOARD))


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
    if not _has_board(design, values):
        return None
    kept = {
        name: getattr(design.board, key.field) for name, key in keys.BOARD.items() if design.board
    }
    rules = keys.fields(unaffected(kept, values) | dict(values), keys.BOARD)
    keys.require_in_span(keys.BOARD, rules)
    if lowest_format(design) >= 4:  # or else its file would be read as if a name was edited
        rules |= names_before_an_edit(vars(design.substrate) | rules)
    elif true_name := other_laminate(vars(design.substrate), rules.get("stackup", "")):
        rules["stackup"] = true_name  # the overrides have made it exactly that one
    return completed(design, rules)


def upgraded(old: Design, new: Design, stated: Mapping[str, Any]) -> Design:
    """Return `new`, which is `old` with some `stated` values, in the newest format.

    A board gets that format's defaults in place of any earlier ones that are not `stated`.
    """
    if new.board and not (old.board and old.conventions.package_models):
        new = _with_package_models(new, stated.get("roughness", old.substrate.roughness_m))
    new = in_format(new, NEWEST)
    if not new.board or (old.board and old.conventions.plated_copper):
        return new
    is_foil = new.substrate.copper_m == defaults.COPPER_M and "copper" not in stated
    return changed(new, {"copper": defaults.PLATED_COPPER_M} if is_foil else {})


def _with_package_models(board: Design, roughness_m: float | None) -> Design:
    """Return a board of format 2 with format 3's defaults, and any roughness that is given."""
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
    return replace(
        design.with_values(values), built=design.built and design.built.without(designator)
    )
