"""Write a device, a design or a result to a file."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import IO, Literal, cast, get_args

from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.api.assembly import write_assembly
from lna_tradeoff.api.board import write_board
from lna_tradeoff.api.bom import Bom, bom_of
from lna_tradeoff.api.design.result import Synthesis
from lna_tradeoff.api.device_points import NO_PARTS
from lna_tradeoff.api.devices import DeviceLike
from lna_tradeoff.api.export import Export, export
from lna_tradeoff.api.parts import PartsList, parts
from lna_tradeoff.api.purpose import with_stored_tolerances
from lna_tradeoff.api.selection import BandLike
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.checksum import BLANK_CHECKSUM, with_checksum
from lna_tradeoff.formats.design.writer import design_lines
from lna_tradeoff.formats.files import write_text
from lna_tradeoff.formats.overwrite import Content, board_content, require_replaceable
from lna_tradeoff.formats.spice.netlist import netlist_lines
from lna_tradeoff.formats.targets import (
    TOUCHSTONE_EXTENSIONS,
    extension,
    format_for,
    is_picture,
    require_html,
    require_picture,
)
from lna_tradeoff.result import Result
from lna_tradeoff.twoport.stage import Stage

Form = Literal[
    "assembly", "board", "bom", "design", "html", "netlist", "parts", "schematic", "touchstone"
]
_Target = str | os.PathLike[str] | IO[str]

_FORMS: dict[str, Form] = {".toml": "design"}
_FORMS |= dict.fromkeys(TOUCHSTONE_EXTENSIONS, "touchstone")
_FORMS |= dict.fromkeys((".cir", ".sp", ".spice", ".net", ".lib"), "netlist")
_FORMS |= dict.fromkeys((".kicad_pcb", ".dxf"), "board")
_FORMS |= dict.fromkeys((".html", ".htm"), "html")


def write(
    value: DeviceLike | Export | Design | Result | Sequence[Result],
    target: _Target,
    *,
    form: Form | None = None,
    band: BandLike = None,
    stage: Stage = NO_PARTS,
    force: bool = False,
    part_number: str | Sequence[str] = (),
) -> None:
    """Write a device, a design or a result to a file, whole or not at all.

    Parameters
    ----------
    value : device, Export, Design, result or list of results
        A device is written as a Touchstone file. A result gives its table as .txt, its fields as
        .csv or .json, its plot as .png, .svg or .pdf, and its page as .html. A list of sweeps, or
        of one design's analyses, gives one page.
    target : path or text stream
        Where to write it.
    form : str
        What to write of a design or of a result that has one, if the extension does not say:
        "design" (.toml), "netlist" (.cir), "board" (.kicad_pcb, .dxf or a picture), "schematic",
        "parts", "bom" or "assembly" (a folder). An analysis also has "touchstone" (.s2p), and so
        has a `NoiseModel`. "html" is a page.
    band, stage
        For a device, as in `export`.
    force : bool
        Replace a file of another kind, or a board, BOM or netlist that has been edited.
    part_number : str or list of str
        As in `parts`.
    """
    path = os.fspath(target) if isinstance(target, str | os.PathLike) else ""
    form = form or _FORMS.get(extension(path))
    if not isinstance(value, Export | Design | Result | list | tuple):
        value = export(cast(DeviceLike, value), band=band, stage=stage)
    elif band is not None or stage != NO_PARTS:
        raise InputError("band and stage apply to a device, and to nothing else.")
    if isinstance(value, list | tuple) or (form == "html" and isinstance(value, Result)):
        _write_page(value if isinstance(value, list | tuple) else [value], target, form, force)
        return
    if isinstance(value, Export):
        _write_device(value.lines(), target, force)
        return
    if form == "touchstone":
        # Imported here, so that writing any other kind of file does not load the noise model.
        from lna_tradeoff.api.model import NoiseModel

        if isinstance(value, NoiseModel):
            _write_device(value.touchstone(), target, force)
            return
    if path and not (force or form == "assembly"):
        require_replaceable(path, _content(form, path))
    if isinstance(value, Bom) and path and not (form or is_picture(path)):
        text = replace(value, checksum=BLANK_CHECKSUM)._text(format_for(path))
        write_text(path, [with_checksum(text)])
        return
    if isinstance(value, Design):
        value, form = parts(value, part_number=part_number), form or (None if path else "design")
    if not isinstance(value, Analysis | PartsList) and (form or is_picture(path)):
        value = _circuit_of(value, form)
    if form == "touchstone":
        if not isinstance(value, Analysis):
            raise InputError(
                "only a device, or the analysis of a design, has S-parameters to write."
            )
        _write_lines(value.touchstone(), target)
    elif form == "board":
        write_board(_parts_of(value, part_number), path)
    elif form in ("bom", "assembly"):
        listed = _parts_of(value, part_number)
        given = value.tolerances if isinstance(value, Analysis) else None
        tolerances = with_stored_tolerances(given, listed.design.spec)
        if form == "bom":
            write(bom_of(listed, tolerances), target, force=force)
        else:
            write_assembly(listed, tolerances, path, force)
    elif form == "design":
        folder = os.path.dirname(os.path.realpath(path)) if path else ""
        _write_lines(design_lines(_parts_of(value).design, folder), target)
    elif form == "netlist":
        listed = _parts_of(value)
        names = [*listed.devices, *filter(None, [listed.second])]
        _write_lines(
            [with_checksum("".join(netlist_lines(listed.design, listed.items, names)))], target
        )
    elif form == "schematic" or (isinstance(value, PartsList) and is_picture(path)):
        require_picture(path, "schemdraw")
        _parts_of(value)._save(path)
    elif form not in (None, "parts"):
        raise InputError(f"form must be one of {', '.join(get_args(Form))}.")
    elif path:
        (_parts_of(value) if form else value)._save(path)
    else:
        _write_lines([f"{_parts_of(value) if form else value}\n"], target)


def design_text(design: Design, *, folder: str | os.PathLike[str] = "") -> str:
    """Return the text of a design's file.

    Parameters
    ----------
    design : Design
        The circuit.
    folder : path
        The folder to which the design's paths are relative.

    Returns
    -------
    str
    """
    return "".join(design_lines(design, os.fspath(folder)))


def _write_page(results: Sequence[Result], target: _Target, form: Form | None, force: bool) -> None:
    if form != "html":
        raise InputError("several results can be written together only as an HTML page.")
    require_html()
    if isinstance(target, str | os.PathLike) and not force:
        require_replaceable(os.fspath(target), Content.PAGE)
    # Imported here, so that writing any other kind of file does not load the pages.
    from lna_tradeoff.api.pages import page_of

    _write_lines([page_of(results)._text("html")], target)


def _write_device(lines: Iterable[str], target: _Target, force: bool) -> None:
    if isinstance(target, str | os.PathLike) and not force:
        require_replaceable(os.fspath(target), Content.DEVICE)
    _write_lines(lines, target)


def _content(form: Form | None, path: str) -> Content:
    if form == "board":
        return board_content(path)
    by_form = {
        "bom": Content.BOM,
        "design": Content.DESIGN,
        "netlist": Content.NETLIST,
        "touchstone": Content.AMPLIFIER,
    }
    return by_form.get(form or "", Content.PICTURE if is_picture(path) else Content.REPORT)


def _circuit_of(found: Result, form: Form | None) -> Result:
    if not isinstance(found, Synthesis):
        return found
    if found.parts is None:
        raise InputError("no circuit was found, so there is none to write.")
    if form == "touchstone" and len(found.analyses) > 1:
        raise InputError("each corner has its own S-parameters, so write one of `analyses`.")
    if form in ("bom", "assembly"):  # an analysis has the tolerances too
        return found.analyses[0]
    return found.analyses[0] if form == "touchstone" else found.parts if form else found


def _parts_of(value: Result, part_number: str | Sequence[str] = ()) -> PartsList:
    if isinstance(value, Analysis):
        return parts(value.design, [value.name], value.second_name, part_number=part_number)
    if not isinstance(value, PartsList):
        raise InputError(f"a {type(value).__name__} has no circuit to write.")
    return value


def _write_lines(lines: Iterable[str], target: _Target) -> None:
    if isinstance(target, str | os.PathLike):
        write_text(os.fspath(target), lines)
    else:
        target.writelines(lines)
