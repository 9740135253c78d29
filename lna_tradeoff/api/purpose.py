"""Record a design's spec and its transistors' files, and take them from it again."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from typing import Any

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.performance import Limits, Stopband
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerance, Tolerances
from lna_tradeoff.api.devices import finite
from lna_tradeoff.api.lineup import as_stopbands
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.linked import Link
from lna_tradeoff.circuit.purpose import StoredSpec, TransistorFiles
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.decoding import file_of
from lna_tradeoff.formats.design import keys
from lna_tradeoff.formats.design.links import Folder
from lna_tradeoff.formats.design.reader import as_stored
from lna_tradeoff.formats.reading import read
from lna_tradeoff.twoport.data import DeviceData, ReadWith
from lna_tradeoff.twoport.grid import Band

_IN_BAND = [field.name for field in fields(Limits) if field.name != "stopbands"]


def spec_to_store(
    limits: Limits, min_k: float, yield_share: float | None, tolerances: Tolerances
) -> StoredSpec:
    chosen = [(kind, x.fraction, x.least) for kind, x in vars(tolerances).items() if not x.usual]
    spec = StoredSpec(
        **{name: getattr(limits, name) for name in _IN_BAND},
        stopbands=tuple((*each.band_hz, each.gain_db) for each in limits.stopbands),
        min_k=min_k,
        yield_share=yield_share,
        tolerances=tuple(chosen),
    )
    return as_stored(spec, keys.TABLES["spec"])


def with_stored_limits(given: Limits, stored: StoredSpec) -> Limits:
    """Return the `given` limits, with the `stored` one in place of each that is missing."""
    own = {name: getattr(stored, name) for name in _IN_BAND} | given.given
    stopbands = given.stopbands or tuple(Stopband(*each) for each in stored.stopbands)
    return Limits(**own, stopbands=stopbands)


def with_stored_tolerances(given: Tolerances | None, stored: StoredSpec) -> Tolerances:
    """Return the `given` tolerances, with the `stored` one in place of each default."""
    given = given or Tolerances()
    own = {k: Tolerance(*amounts) for k, *amounts in stored.tolerances if getattr(given, k).usual}
    return replace(given, **own)


def wanted_spec(
    stored: StoredSpec,
    given: Limits,
    stopbands: Iterable[Stopband],
    min_k: float,
    tolerances: Tolerances | None,
) -> tuple[Limits, float, Tolerances]:
    """Return the limits, the least K and the tolerances: as they are given, or else as stored."""
    output_db = given.output_return_loss_db
    unstated = replace(given, output_return_loss_db=None, stopbands=as_stopbands(stopbands))
    limits = with_stored_limits(unstated, stored)
    if not (isinstance(output_db, defaults.Unstated) and stored.has_limits):
        limits = replace(limits, output_return_loss_db=output_db)
    if limits.gain_db is None and limits.nf_db is None:
        raise InputError("give a gain, a noise figure or both: --gain 8dB, or --nf 0.8dB.")
    min_k = stored.min_k if isinstance(min_k, defaults.Unstated) and stored.min_k else min_k
    if finite("min_k", min_k) < 1:
        raise InputError("min_k must be 1 or more.")
    return limits, min_k, with_stored_tolerances(tolerances, stored)


def with_files_named(design: Design, lineup: Lineup) -> Design:
    """Return a design that names the files of a lineup's transistors, if they have any."""
    files = files_to_store([lineup.first], lineup.second)
    return replace(design, transistors=replace(files, part_numbers=design.transistors.part_numbers))


def files_to_store(corners: Sequence[DeviceData], second: DeviceData | None) -> TransistorFiles:
    """Return the files of these data, and how to read them.

    It is empty unless that would give all of them back, which it would not for a stream.
    """
    how = corners[0].origin.read_with
    if second and (how.noise or how.nf_min_db):  # these imply an estimate for the first alone
        how = replace(how, estimate_noise=second.origin.read_with.estimate_noise)
    for_second = ReadWith(how.rn_ohms, how.extrapolate, how.estimate_noise)
    names = [data.name for data in (*corners, *filter(None, [second]))]
    if not (
        all(map(_is_a_file, [*names, *filter(None, [how.noise])]))
        and all(data.origin.read_with == corners[0].origin.read_with for data in corners)
        and (not second or second.origin.read_with == for_second)
    ):
        return TransistorFiles()
    options: dict[str, Any] = vars(how) | {"noise": _link(how.noise) if how.noise else None}
    stored = TransistorFiles(
        tuple(_link(data.name) for data in corners),
        _link(second.name) if second else None,
        **options,
    )
    return as_stored(stored, keys.TABLES["transistors"])


def _is_a_file(name: str) -> bool:
    is_text = name == name.encode(errors="ignore").decode()  # TOML cannot hold any other name
    return is_text and os.path.isfile(file_of(name)) and not name.startswith(("/dev/", "/proc/"))


def _link(name: str) -> Link:
    return replace(Folder().link(name), relative=True)


def stored_paths(design: Design) -> list[str]:
    """Return the paths of the first transistor's files. Raises `InputError` if there are none."""
    if not design.transistors.files:
        raise InputError("the design does not name its transistor's data, so give their FILE.")
    return [path_of(link) for link in design.transistors.files]


def path_of(link: Link) -> str:
    """Return the shorter of a stored file's two paths: from the current folder, or in full."""
    path = link.path
    if os.path.splitdrive(path)[0] == os.path.splitdrive(os.getcwd())[0]:
        path = min(os.path.relpath(path), path, key=len)
    if not os.path.exists(file_of(path)):
        raise FileError(
            path,
            "no such file, though the design names it. Mend its path under [transistors], or give "
            "the data on the command line.",
        )
    return os.path.join(os.curdir, path) if path == "-" else path


def stored_devices(design: Design, band: Band | bool) -> list[DeviceData]:
    """Read the first transistor's files as they were read for the design.

    Noise data are estimated only if they were then, and if they do not cover `band`.
    """
    stored = design.transistors
    mends: dict[str, Any] = {
        "reverse_ports": stored.reverse_ports,
        "noise": stored.noise and path_of(stored.noise),
        "nf_min_db": dict(stored.nf_min_db),
    }
    return [read(path, **_options(stored, band), **mends) for path in stored_paths(design)]


def stored_second(design: Design, band: Band | bool) -> DeviceData | None:
    """Read the later stages' transistor, if the design names one."""
    stored = design.transistors
    if not (stored.second and design.later_stages):
        return None
    return read(path_of(stored.second), **_options(stored, band))


def _options(stored: TransistorFiles, band: Band | bool) -> dict[str, Any]:
    return {
        "rn_ohms": stored.rn_ohms,
        "extrapolate": stored.extrapolate,
        "estimate_noise": stored.estimate_noise and band,
    }
