"""The keys of a design file: where each stands, and how its value is read and written."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, TypeVar

from lna_tradeoff import defaults, quantities
from lna_tradeoff.circuit.branch import Branch, Entry
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.linked import OnePort, Port
from lna_tradeoff.circuit.makers.kit import Kit
from lna_tradeoff.circuit.makers.part_data import PartKind
from lna_tradeoff.circuit.parts import Part
from lna_tradeoff.circuit.power import Bias
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.decoding import plain
from lna_tradeoff.formats.design import notation
from lna_tradeoff.formats.design.built_keys import BUILT, require_fitting
from lna_tradeoff.formats.design.key import (
    Key,
    as_typed,
    flag,
    list_in_lines,
    one_or_list,
    plain_text,
    quoted,
)
from lna_tradeoff.formats.design.links import Folder, link_text
from lna_tradeoff.formats.design.purpose_keys import SPEC, TRANSISTORS
from lna_tradeoff.limits import MAX_DESIGN_PARTS, MAX_KITS
from lna_tradeoff.text import counted, excerpt, ghz, typed, with_unit
from lna_tradeoff.twoport.grid import Band

_T = TypeVar("_T")


def blamed(where: str, parse: Callable[[], _T]) -> _T:
    """Return what `parse` does, with `where` put before its error."""
    try:
        return parse()
    except InputError as error:
        raise InputError(
            f"{where}{' ' if str(error).startswith('entry ') else ': '}{error}"
        ) from None


def _number(field: str, parse: Callable[[str], float], unit: str, *span: float) -> Key:
    def text(value: float | None, _: str) -> str:
        value = value or 0.0
        return quoted(typed(with_unit(value, unit, digits=15))) if unit else f"{value:.15g}"

    limits = (span[0], span[1]) if span else None
    return Key(field, lambda value, _: parse(plain_text(value)), text, span=limits)


def _band(value: object, _: Folder) -> Band:
    band = quantities.band(plain_text(value))
    if band == "all" or band[0] < 1:
        raise InputError("it must be frequencies above zero, such as 2.4-2.5GHz.")
    return round(band[0], 3), round(band[1], 3)


def _band_text(band: Band, _: str) -> str:
    low, high = band
    return f'"{ghz(low)}{"" if low == high else f"-{ghz(high)}"}GHz"'


def _port(value: object, folder: Folder) -> Port:
    text = as_typed(value)
    try:
        return quantities.source(plain(text))
    except InputError:
        if not (folder.has(text) or re.search(r"(?i)[/\\]|\.[a-z]\w{0,3}$", text)):
            raise
    return folder.one_port(text)


def _port_text(port: Port, folder: str) -> str:
    if isinstance(port, OnePort):
        return quoted(link_text(port.link, folder))
    real, imag = (repr(float(abs(x))).removesuffix(".0") for x in (port.real, port.imag))
    reactance = f"{'-' if port.imag < 0 else '+'}j{imag}" if port.imag else ""
    return f'"{real}{reactance}ohm"'


def _kits(kind: PartKind, value: object, folder: Folder) -> tuple[Kit, ...]:
    paths = value if isinstance(value, list | tuple) else [value]
    if len(paths) > MAX_KITS:
        raise InputError(f"it names {len(paths):,} kits, past the limit of {MAX_KITS}.")
    return tuple(folder.kit(as_typed(path), kind) for path in paths)


def _kits_text(kits: tuple[Kit, ...], folder: str) -> str:
    return _list_text([quoted(link_text(kit.link, folder)) for kit in kits])


def _list_text(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"[{', '.join(items)}]"


def _ladder(entries: object, folder: Folder) -> tuple[Entry[Part], ...]:
    if not isinstance(entries, list | tuple):
        raise InputError('it must be a list, such as ["series 1.8pF", "shunt 4.3nH + supply"].')

    def entry(value: object) -> Entry[Part]:
        return notation.parse_entry(as_typed(value), folder.block)

    return tuple(
        blamed(f"entry {number}, {excerpt(str(value), 60)}", partial(entry, value))
        for number, value in enumerate(entries, 1)
    )


def _ladder_text(entries: tuple[Entry[Part], ...], folder: str) -> str:
    texts = (notation.entry_text(entry, partial(link_text, folder=folder)) for entry in entries)
    return list_in_lines(texts)


def _branch(field: str, parse: Callable[[str], Branch]) -> Key:
    def text(branch: Branch | None, _: str) -> str:
        return quoted(notation.branch_text(branch) if branch else "")

    return Key(field, lambda value, _: parse(plain_text(value)) if value != "" else None, text, 2)


def _package(value: object, _: Folder) -> str:
    if (package := plain_text(value).strip().zfill(4)) not in defaults.PACKAGES:
        raise InputError(
            f"{excerpt(plain_text(value))} is not one of {', '.join(defaults.PACKAGES)}."
        )
    return package


def _one_of(choices: Collection[str], value: object) -> str:
    if (choice := plain_text(value).strip().lower()) not in choices:
        raise InputError(f"{excerpt(plain_text(value))} is not one of {', '.join(choices)}.")
    return choice


def _by_stage(field: str, parse: Callable[[object], _T], text: Callable[[_T], str]) -> Key:
    """A key that has one value for all the stages, or a list of them."""

    def each(value: object, _: Folder) -> tuple[_T, ...]:
        return tuple(map(parse, one_or_list(value)))

    def listed(values: tuple[_T, ...], _: str) -> str:
        return _list_text([quoted(text(value)) for value in values])

    return Key(field, each, listed, 3)


def _bias(value: object) -> Bias:
    return value if isinstance(value, Bias) else Bias(*quantities.bias(plain_text(value)))


def _bias_text(bias: Bias) -> str:
    return typed(f"{bias.volts:.15g}V,{with_unit(bias.amps, 'A', 15)}")


def _supply(value: object, _: Folder) -> tuple[float, ...]:
    words = value if isinstance(value, list | tuple) else [value]
    text = ",".join(
        plain_text(word) if isinstance(word, str) else f"{plain_text(word)}V" for word in words
    )
    return quantities.supply(text) if text else ()


def _pins(value: object, _: Folder) -> tuple[str, ...] | None:
    words = value if isinstance(value, list | tuple) else plain_text(value).split(",")
    pins = [plain_text(word).strip() for word in words]
    if pins == [""]:
        return None
    if len(pins) < 2 or len(set(pins)) < len(pins):
        raise InputError(
            "give two pads, the input's and then the output's, such as 1,3. The common pads may "
            "follow, each once, as in 1,3,2,4."
        )
    return tuple(pins)


def _size(name: str) -> Key:
    return _number(f"{name}_m", quantities.length, "m", 1e-6, 0.1)._replace(format=2)


TOP = {
    "band": Key("band_hz", _band, _band_text),
    "source": Key("source", _port, _port_text, 2),
    "load": Key("load", _port, _port_text, 2),
    "temperature": Key(
        "temperature_k",
        lambda value, _: quantities.temperature(plain_text(value)),
        lambda kelvin, _: f'"{kelvin:.15g}K"',
        2,
    ),
}
STAGE = {
    "source_inductance": _number("source_inductance_h", quantities.inductance, "H"),
    "input": Key("input", _ladder, _ladder_text),
    "common": _branch("common", notation.parse_common),
    "feedback": _branch("feedback", notation.parse_feedback),
    "output": Key("output", _ladder, _ladder_text),
}
PARASITICS = {
    "inductor_q": _number("inductor_q", quantities.quality, "", 1e-3, math.inf),
    "inductor_q_at": _number("inductor_q_at_hz", quantities.frequency, "Hz", 1, 1e13),
    "inductor_capacitance": _number("inductor_capacitance_f", quantities.capacitance, "F", 0, 1e-9),
    "capacitor_esr": _number("capacitor_esr_ohm", quantities.resistance, "Ω", 0, 1e3),
    "lead_inductance": _number("lead_inductance_h", quantities.inductance, "H", 0, 1e-6),
    "bypass": _number("bypass_f", quantities.capacitance, "F", 1e-15, 1),
    "resistor_capacitance": _number(
        "resistor_capacitance_f", quantities.capacitance, "F", 0, 1e-9
    )._replace(format=3),
}
KITS = {
    "inductors": Key("inductors", partial(_kits, "inductor"), _kits_text, 2),
    "capacitors": Key("capacitors", partial(_kits, "capacitor"), _kits_text, 2),
}
SUBSTRATE = {
    "permittivity": _number("permittivity", quantities.number, "", 1.01, 100),
    "height": _number("height_m", quantities.length, "m", 1e-6, 0.02),
    "copper": _number("copper_m", quantities.length, "m", 1e-8, 1e-3),
    "loss_tangent": _number("loss_tangent", quantities.number, "", 0, 0.5),
    "roughness": _number("roughness_m", quantities.length, "m", 0, 1e-4)._replace(format=3),
}
_SIZES = (
    *("pad_width", "pad_length", "pad_gap", "via", "via_land", "gap", "branch_gap", "min_width"),
    *("track_width", "port_width", "link", "transistor_pad", "transistor_span", "supply_pad"),
)
BOARD = {
    "package": Key("package", _package, lambda package, _: quoted(package), 2),
    **{name: _size(name) for name in _SIZES},
    "fixture_inductance": _number(
        "fixture_inductance_h", quantities.inductance, "H", 0, 1e-8
    )._replace(format=2),
    "footprint": Key(
        "footprint",
        lambda value, folder: folder.footprint(as_typed(value)) if value != "" else None,
        lambda own, folder: quoted(link_text(own.link, folder) if own else ""),
        2,
    ),
    "pins": Key("pins", _pins, lambda pins, _: quoted(",".join(pins or ())), 2),
    "supply_neck": _number("supply_neck_m", quantities.length, "m", 0, 0.1)._replace(format=3),
    "connector": Key(
        "connector",
        lambda value, _: _one_of(defaults.CONNECTORS, value),
        lambda name, _: quoted(name),
        3,
    ),
    "stackup": Key(
        "stackup",
        lambda value, _: _one_of(defaults.STACKUPS, value) if value != "" else "",
        lambda name, _: quoted(name),
        3,
    ),
}
POWER = {
    "supply": Key(
        "supply_volts",
        _supply,
        lambda volts, _: quoted(",".join(f"{each:.15g}V" for each in volts)),
        3,
    ),
    "transistor": _by_stage("transistors", partial(_one_of, defaults.TRANSISTOR_KINDS), str),
    "bias": _by_stage("biases", _bias, _bias_text),
    "protection": Key(
        "protection",
        lambda value, _: _one_of(defaults.PROTECTIONS, value),
        lambda name, _: quoted(name),
        4,
    ),
}
TABLES = {
    **{"spec": SPEC, "transistors": TRANSISTORS, "parts": PARASITICS | KITS},
    **{"substrate": SUBSTRATE, "board": BOARD, "power": POWER, "built": BUILT},
}
#: These record facts about a circuit. One that has been built may have them, whatever the format in
#: which it was drawn.
RECORDS = SPEC | TRANSISTORS | BUILT
#: In a file, the `[board]` table's being there is what says this.
LAYOUT = {"layout": Key("board", flag, lambda *_: "", 2)}
KEYS = TOP | STAGE | PARASITICS | KITS | SUBSTRATE | BOARD | POWER | RECORDS | LAYOUT


def parsed(given: Mapping[str, object], folder: Folder, where: str = "") -> dict[str, Any]:
    """Return the value of each key that is given."""
    return {
        name: blamed(f"{where}{name}", partial(KEYS[name].parse, value, folder))
        for name, value in given.items()
    }


def fields(values: Mapping[str, Any], keys: Mapping[str, Key]) -> dict[str, Any]:
    """Return those of the `values` that are among `keys`, by the names of their fields."""
    return {key.field: values[name] for name, key in keys.items() if name in values}


def require_storable(design: Design) -> None:
    """Refuse a design that a design file could not hold."""
    if len(design.parts) > MAX_DESIGN_PARTS:
        count = len(design.parts)
        raise InputError(f"it has {count:,} parts, past the limit of {MAX_DESIGN_PARTS}.")
    for name in ("transistor", "bias"):
        if (given := len(getattr(design.power, POWER[name].field))) > len(design.stages):
            stages = counted(len(design.stages), "stage")
            raise InputError(f"--{name} is given {given} times, for {stages}.")
    require_part_numbers(design, design.transistors.part_numbers)
    if design.power.protection == "regulator" and not design.power.supply_volts:
        raise InputError("a regulator is part of the bias circuit, so give --supply too.")
    if design.built:
        require_fitting(design.built, design)
    require_in_span(PARASITICS, vars(design.parasitics))
    require_in_span(SUBSTRATE, vars(design.substrate))


def require_part_numbers(design: Design, given: Collection[str]) -> None:
    if len(given) > min(len(design.stages), 2):
        raise InputError(
            f"--part-number is given {len(given)} times. Give it once, and again only for a "
            "--second transistor."
        )


def require_in_span(keys: Mapping[str, Key], by_field: Mapping[str, Any]) -> None:
    for name, key in keys.items():
        if (
            key.span
            and by_field.get(key.field) is not None
            and not key.span[0] <= by_field[key.field] <= key.span[1]
        ):
            ends = (key.text(end, "").strip('"') for end in (by_field[key.field], *key.span))
            raise InputError("{}: {} is outside {} to {}.".format(name, *ends))
