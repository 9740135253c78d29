"""Read a design file, which is TOML. Users store these, so what it reads must stay readable."""

import io
import os
import re
import sys
from collections.abc import Collection, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any, TypeVar

from lna_tradeoff.circuit.as_built import AsBuilt
from lna_tradeoff.circuit.design import Design, DesignStage, Parasitics, require_stages
from lna_tradeoff.circuit.parts import RadialStub
from lna_tradeoff.circuit.pcb.presets import names_before_an_edit, require_names_unedited
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.decoding import Source, decode, plain, read_bytes, source_name
from lna_tradeoff.formats.design import keys
from lna_tradeoff.formats.design.built_keys import DRAWN_IN_FORMAT
from lna_tradeoff.formats.design.edit import (
    changed,
    first_format,
    unaffected,
    without_records,
    without_typical_parts,
)
from lna_tradeoff.formats.design.key import Key
from lna_tradeoff.formats.design.links import BACKSLASH_ADVICE, Folder
from lna_tradeoff.formats.design.versions import CONVENTIONS, NEWEST, in_format
from lna_tradeoff.limits import MAX_DESIGN_BYTES, MAX_DESIGN_LINE
from lna_tradeoff.text import excerpt

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_T = TypeVar("_T")
_TOP_KEYS = ("format", *keys.TOP, "stage", *keys.STAGE, *keys.TABLES)
#: The keys that name a stack-up and a package, and those that hold what the names stand for.
_OF_PRESETS = {"stackup", *keys.SUBSTRATE, "package", "pad_width", "pad_length", "pad_gap"}


def read_design(
    source: Source, *, name: str | None = None, changes: Mapping[str, object] | None = None
) -> Design:
    """Read a design file. A bad one raises `InputError`, which names the entry.

    Parameters
    ----------
    source : path or stream
        The file.
    name : str
        The name to use in messages.
    changes : dict
        Keys whose values stand in for the file's, as for `edit_design`. The file's own are then not
        read, so a kit that it names need not be there.

    Returns
    -------
    Design
    """
    is_file = isinstance(source, str | os.PathLike) and os.path.isfile(source)
    path = source_name(source) if is_file else ""
    folder = os.path.dirname(os.path.realpath(path) if os.path.islink(path) else path)
    return _read(source, source_name(source) if name is None else name, folder, changes or {})


def parse_design(text: str, *, folder: str | os.PathLike[str] = "") -> Design:
    """Return the design that the text of a design file describes.

    Parameters
    ----------
    text : str
        The text.
    folder : path
        The folder to which the design's paths are relative.

    Returns
    -------
    Design
    """
    return _read(io.StringIO(text), "<text>", os.fspath(folder), {})


def as_stored(holder: _T, table: Mapping[str, Key]) -> _T:
    """Return the values of one table as they come back from a file, rounded to its digits."""
    text = "".join(
        f"{name} = {k.text(getattr(holder, k.field), '')}\n" for name, k in table.items()
    )
    return type(holder)(**keys.fields(keys.parsed(tomllib.loads(text), Folder()), table))


def _read(source: Source, name: str, folder: str, changes: Mapping[str, object]) -> Design:
    text = decode(read_bytes(source, name, MAX_DESIGN_BYTES), name, keep_lookalikes=True)
    given = keys.parsed(_known(changes, keys.KEYS, ""), Folder())
    try:
        return _design(_toml(text), Folder(folder), given)
    except InputError as error:
        raise FileError(name, str(error)) from None


def _toml(text: str) -> dict[str, Any]:
    if max(map(len, text.split("\n"))) > MAX_DESIGN_LINE:
        raise InputError(f"a line is longer than the limit of {MAX_DESIGN_LINE:,} characters.")
    try:
        return tomllib.loads(_plain_outside_quotes(text.translate(str.maketrans("“”", '""'))))
    except RecursionError:
        raise InputError("its brackets nest too deeply for a design file.") from None
    except ValueError as error:
        has_keys = re.search(r"(?m)^[ \t]*[\w.]+[ \t]*=", text)
        if not has_keys and re.search(r"(?im)^\s*(!|#\s*[kmg]?hz\b|\[version\])", text):
            raise InputError(
                "this looks like a Touchstone file. The design file comes first."
            ) from None
        if (at := re.search(r"line (\d+)", str(error))) and re.match(
            r'[^#]*"[^"]*\\', f"{text}\n".split("\n")[int(at[1]) - 1]
        ):
            raise InputError(f"line {at[1]}: {BACKSLASH_ADVICE}") from None
        raise InputError(
            f"not a TOML design file: {error}. Values with units go in quotes."
        ) from None


def _plain_outside_quotes(text: str) -> str:
    """What is in quotes may be a path, in which an en dash must stay an en dash."""
    pieces = re.split(r"""("[^"\n]*"|'[^'\n]*')""", text)
    return "".join(piece if at % 2 else plain(piece) for at, piece in enumerate(pieces))


def _design(document: Mapping[str, Any], folder: Folder, given: Mapping[str, Any]) -> Design:
    version, top = _version(document), _known(document, _TOP_KEYS, "")
    if "built" not in top:
        return _as_drawn(top, version, folder, given)
    # A board that has been built keeps the conventions, and so the copper, of its own format.
    _require_in_format({"[built]": 4}, version)
    records = _table("built", top.pop("built"), [DRAWN_IN_FORMAT, *keys.TABLES["built"]])
    drawn_in = records.pop(DRAWN_IN_FORMAT, version)
    if drawn_in is not None and (type(drawn_in) is not int or drawn_in not in CONVENTIONS):
        raise InputError(f"{DRAWN_IN_FORMAT} must be a whole number from 1 to {NEWEST}.")
    for title in ("spec", "transistors"):
        records |= _table(title, top.pop(title, {}), keys.TABLES[title])
    design = replace(_as_drawn(top, drawn_in, folder, without_records(given)), built=AsBuilt())
    given = {name: value for name, value in given.items() if name in keys.RECORDS}
    return changed(design, keys.parsed(records, folder) | given)


def _as_drawn(
    top: Mapping[str, Any], version: int | None, folder: Folder, given: Mapping[str, Any]
) -> Design:
    stages = _stages(top)
    others = {name: top[name] for name in keys.TOP if name in top}
    for title, table in keys.TABLES.items():
        others |= _table(title, top.get(title, {}), table)
    used = {name: keys.KEYS[name].format for own in (others, *stages) for name in own}
    used |= {title: 2 for title in ("[[stage]]", "[board]") if title.strip("[]") in top}
    others |= {"layout": True} if "board" in top else {}
    _require_in_format(used, version)

    presets = {name: others[name] for name in others.keys() & _OF_PRESETS}
    if "stackup" in given:
        presets.pop("stackup", None)
    named = keys.fields(keys.parsed(presets, folder), keys.KEYS)
    if version and version >= 4:  # an edited name does what its option does
        renamed = names_before_an_edit(named)
        given = {key: named[key] for key in renamed} | dict(given)
        named |= renamed
    else:
        require_names_unedited(named)
    stated = keys.parsed(unaffected(others, given), folder)
    # Its keys have been checked, which leaves only this.
    _require_in_format({"this footprint, named by its package,": first_format(stated)}, version)
    values = stated | dict(given)
    if "band" not in values:
        raise InputError('it has no band. Add one, such as: band = "2.4-2.5GHz"')
    built = []
    for number, stage in enumerate(stages, 1):
        own = keys.parsed(stage, folder, f"stage {number}, " * ("stage" in top))
        built.append(DesignStage(**keys.fields(own, keys.STAGE)))
    bare = Design(values["band"], 0.0, (), (), Parasitics(round(sum(values["band"]) / 2, 3)))
    design = bare.with_stages(built)
    if design.blocks:
        _require_in_format({"'series file'": 2}, version)
    if any(isinstance(part, RadialStub) for part in design.parts):
        _require_in_format({"'radial'": 3}, version)
    declares_packages = CONVENTIONS[version or 1].package_models
    is_older = not (declares_packages or design.is_format_3 or first_format(stated) >= 3)
    if is_older and "board" in top and first_format(given) >= 3:
        # An older board that gains a key of format 3 keeps its copper.
        values = {"connector": "none", "supply_neck": 0.0} | values
    if declares_packages and "package" in given.keys() & others.keys():
        values = without_typical_parts(values, named["package"], design) | dict(given)
    return changed(in_format(design, version or 1), values)


def _require_in_format(first_formats: Mapping[str, int], version: int | None) -> None:
    """Refuse anything that is newer than the format which the file states, if it states one."""
    for name, first in first_formats.items():
        if version and first > version:
            raise InputError(
                f"{name} is not in format {version}. Start the file with: format = {first}"
            )


def _version(document: Mapping[str, Any]) -> int | None:
    """Return the format that a file states. Without one it has the lowest that holds its keys."""
    version = next((value for key, value in document.items() if key.lower() == "format"), None)
    if version is None:
        return None
    if type(version) is not int or version < 1:
        raise InputError(f"format must be a whole number, as in: format = {NEWEST}")
    if version > NEWEST:
        raise InputError(
            f"it is format {version}, and this release reads up to format {NEWEST}. "
            "Upgrade lna-tradeoff."
        )
    return version


def _stages(top: Mapping[str, Any]) -> list[dict[str, Any]]:
    lone = {name: top[name] for name in keys.STAGE if name in top}
    if "stage" not in top:
        return [lone]
    if lone:
        raise InputError(f"with [[stage]] tables, {next(iter(lone))} belongs in one of them.")
    stages = top["stage"] if isinstance(top["stage"], list) else [top["stage"]]
    require_stages(len(stages))
    return [_table("[stage]", stage, keys.STAGE) for stage in stages]


def _table(title: str, table: object, known: Collection[str]) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{title.strip('[]')} must be a table, under the heading [{title}].")
    return _known(table, known, f" in [{title}]")


def _known(table: Mapping[str, Any], known: Collection[str], where: str) -> dict[str, Any]:
    """The table with its keys in lower case, having refused any other key."""
    found: dict[str, Any] = {}
    for typed, value in table.items():
        key = typed.lower()
        if key in found:
            raise InputError(f"the key {excerpt(typed)}{where} is given twice.")
        if key not in known:
            homes = [f"It belongs under [{t}]." for t, own in keys.TABLES.items() if key in own]
            homes += ["It belongs above the first [table]."] * (key in _TOP_KEYS)
            homes += [f"Did you mean {near}?" for near in get_close_matches(key, known, 1)]
            hint = homes[0] if homes else f"The keys are {', '.join(known)}."
            raise InputError(f"unknown key {excerpt(typed)}{where}. {hint}")
        found[key] = value
    return found
