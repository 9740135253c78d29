"""Write a device or a result to a file."""

import os
from typing import IO

from lna_tradeoff.api.devices import DeviceLike
from lna_tradeoff.api.export import Export, export
from lna_tradeoff.api.selection import BandLike
from lna_tradeoff.api.subject import NO_PARTS
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.files import write_text
from lna_tradeoff.result import Result
from lna_tradeoff.twoport.stage import Stage


def write(
    value: DeviceLike | Export | Result,
    target: str | os.PathLike[str] | IO[str],
    *,
    band: BandLike = None,
    stage: Stage = NO_PARTS,
) -> None:
    """Write `value` to a path, whole or not at all, or to a text stream.

    A device is written as Touchstone, with `band` and `stage` as for `export`. A result is written
    as its path's extension says: .txt, .csv, .json, or a picture as .png, .svg or .pdf.
    """
    if not isinstance(value, Export | Result):
        value = export(value, band=band, stage=stage)
    elif band is not None or stage != NO_PARTS:
        raise InputError("band and stage apply to a device, and a result already has its own.")
    if not isinstance(target, str | os.PathLike):
        target.writelines(value.lines() if isinstance(value, Export) else [f"{value}\n"])
    elif isinstance(value, Export):
        write_text(os.fspath(target), value.lines())
    else:
        value._save(os.fspath(target))
