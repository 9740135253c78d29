"""The design file: TOML, in format 1. Users store these, so what it reads must stay readable."""

import math
import re
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple, TypeVar

from lna_tradeoff import quantities
from lna_tradeoff.circuit.design import Design, Entry, Parasitics, Substrate
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.decoding import Source, decode, read_bytes, source_name
from lna_tradeoff.formats.design.notation import entry_text, parse_entry
from lna_tradeoff.limits import MAX_DESIGN_BYTES, MAX_DESIGN_LINE, MAX_DESIGN_PARTS
from lna_tradeoff.text import excerpt, ghz, typed, with_unit

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

FORMAT = 1


class _Key(NamedTuple):
    """A key of a table: its field, how it is read, its unit if it has one, and its range."""

    field: str
    parse: Callable[[str], float]
    unit: str
    least: float
    most: float


_TABLES = {
    "parts": {
        "inductor_q": _Key("inductor_q", quantities.quality, "", 1e-3, math.inf),
        "inductor_q_at": _Key("inductor_q_at_hz", quantities.frequency, "Hz", 1, 1e13),
        "inductor_capacitance": _Key(
            "inductor_capacitance_f", quantities.capacitance, "F", 0, 1e-9
        ),
        "capacitor_esr": _Key("capacitor_esr_ohm", quantities.resistance, "Ω", 0, 1e3),
        "lead_inductance": _Key("lead_inductance_h", quantities.inductance, "H", 0, 1e-6),
        "bypass": _Key("bypass_f", quantities.capacitance, "F", 1e-15, 1),
    },
    "substrate": {
        "permittivity": _Key("permittivity", quantities.number, "", 1.01, 100),
        "height": _Key("height_m", quantities.length, "m", 1e-6, 0.02),
        "copper": _Key("copper_m", quantities.length, "m", 1e-8, 1e-3),
        "loss_tangent": _Key("loss_tangent", quantities.number, "", 0, 0.5),
    },
}
_TOP_KEYS = ("format", "band", "source_inductance", "input", "output", *_TABLES)


def read_design(source: Source, *, name: str | None = None) -> Design:
    """Read a design file from a path or a stream. Raises `InputError`, naming the entry."""
    name = source_name(source) if name is None else name
    text = decode(read_bytes(source, name, MAX_DESIGN_BYTES), name)
    try:
        return _design(_toml(text))
    except InputError as error:
        raise FileError(name, str(error)) from None


def design_lines(design: Design) -> Iterator[str]:
    """Yield the text of a design file, which states every key."""
    low, high = design.band_hz
    yield f"format = {FORMAT}\n"
    yield f'band = "{ghz(low)}{"" if low == high else f"-{ghz(high)}"}GHz"\n'
    yield f"source_inductance = {_value_text(design.source_inductance_h, 'H')}\n"
    for side, entries in (("input", design.input), ("output", design.output)):
        yield f"{side} = [\n"
        yield from (f'  "{entry_text(entry)}",\n' for entry in entries)
        yield "]\n"
    tables: dict[str, object] = {"parts": design.parasitics}
    if any(part.is_microstrip for part in design.parts) or design.substrate != Substrate():
        tables["substrate"] = design.substrate
    for title, values in tables.items():
        yield f"\n[{title}]\n"
        for name, key in _TABLES[title].items():
            yield f"{name} = {_value_text(getattr(values, key.field), key.unit)}\n"


def require_storable(design: Design) -> None:
    """Refuse a substrate or parasitics that a design file could not hold."""
    for title, values in (("parts", design.parasitics), ("substrate", design.substrate)):
        for name, key in _TABLES[title].items():
            if not key.least <= (value := getattr(values, key.field)) <= key.most:
                ends = (
                    _value_text(end, key.unit).strip('"') for end in (value, key.least, key.most)
                )
                raise InputError("{}: {} is outside {} to {}.".format(name, *ends))


def _value_text(value: float, unit: str) -> str:
    if not unit:
        return f"{value:.15g}"
    return f'"{typed(with_unit(value, unit, digits=15))}"'


def _toml(text: str) -> dict[str, Any]:
    if max(map(len, text.split("\n"))) > MAX_DESIGN_LINE:
        raise InputError(f"a line is longer than the limit of {MAX_DESIGN_LINE:,} characters.")
    try:
        return tomllib.loads(text.translate(str.maketrans("“”", '""')))
    except RecursionError:
        raise InputError("its brackets nest too deeply for a design file.") from None
    except ValueError as error:
        if re.search(r"(?im)^\s*(!|#\s*[kmg]?hz\b|\[version\])", text):
            raise InputError(
                "this looks like a Touchstone file. The design file comes first."
            ) from None
        raise InputError(
            f"not a TOML design file: {error}. Values with units go in quotes."
        ) from None


def _design(document: Mapping[str, Any]) -> Design:
    version = next((value for key, value in document.items() if key.lower() == "format"), FORMAT)
    if type(version) is not int or version < 1:
        raise InputError(f"format must be a whole number, as in: format = {FORMAT}")
    if version > FORMAT:
        raise InputError(
            f"it is format {version}, and this release reads format {FORMAT}. Upgrade lna-tradeoff."
        )
    top = _known(document, _TOP_KEYS, "")
    if "band" not in top:
        raise InputError('it has no band. Add one, such as: band = "2.4-2.5GHz"')
    band = _parsed("band", top["band"], quantities.band)
    if band == "all" or band[0] < 1:
        raise InputError("band must be frequencies above zero, such as 2.4-2.5GHz.")
    parts, substrate = (_table(title, top.get(title, {})) for title in _TABLES)
    inductance = top.get("source_inductance", "0pH")
    design = Design(
        (round(band[0], 3), round(band[1], 3)),
        _parsed("source_inductance", inductance, quantities.inductance),
        _ladder("input", top.get("input", [])),
        _ladder("output", top.get("output", [])),
        Parasitics(**{"inductor_q_at_hz": round(sum(band) / 2, 3)} | parts),
        Substrate(**substrate),
    )
    if len(design.parts) > MAX_DESIGN_PARTS:
        raise InputError(
            f"it has {len(design.parts):,} parts, past the limit of {MAX_DESIGN_PARTS}."
        )
    require_storable(design)
    return design


def _known(table: Mapping[str, Any], keys: Collection[str], where: str) -> dict[str, Any]:
    """The table with its keys in lower case, having refused any other key."""
    found: dict[str, Any] = {}
    for given, value in table.items():
        key = given.lower()
        if key in found:
            raise InputError(f"the key {excerpt(given)}{where} is given twice.")
        if key not in keys:
            homes = [f"It belongs under [{title}]." for title in _TABLES if key in _TABLES[title]]
            homes += ["It belongs above the first [table]."] * (key in _TOP_KEYS)
            homes += [f"Did you mean {near}?" for near in get_close_matches(key, keys, 1)]
            hint = homes[0] if homes else f"The keys are {', '.join(keys)}."
            raise InputError(f"unknown key {excerpt(given)}{where}. {hint}")
        found[key] = value
    return found


def _table(title: str, table: object) -> dict[str, float]:
    if not isinstance(table, dict):
        raise InputError(f"{title} must be a table, under the heading [{title}].")
    keys = _TABLES[title]
    given = _known(table, keys, f" in [{title}]")
    return {
        keys[name].field: _parsed(name, value, keys[name].parse) for name, value in given.items()
    }


_T = TypeVar("_T")


def _parsed(where: str, value: object, parse: Callable[[str], _T]) -> _T:
    try:
        if type(value) not in (str, int, float):
            raise InputError("it must be text in quotes, or a number.")
        return parse(str(value))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _ladder(side: str, entries: object) -> tuple[Entry, ...]:
    if not isinstance(entries, list):
        raise InputError(
            f'{side} must be a list, such as ["series 1.8pF", "shunt 4.3nH + supply"].'
        )
    return tuple(
        _parsed(f"{side} entry {number}, {excerpt(str(text), 60)}", text, parse_entry)
        for number, text in enumerate(entries, 1)
    )
