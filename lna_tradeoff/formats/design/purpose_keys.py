"""The keys of a design file's `[spec]` and `[transistors]` tables. Each takes an option's text."""

from collections.abc import Callable

from lna_tradeoff import quantities
from lna_tradeoff.circuit.linked import Link
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.design.key import (
    Key,
    as_typed,
    flag,
    plain_text,
    quoted,
    several,
    several_texts,
)
from lna_tradeoff.formats.design.links import Folder, link_text
from lna_tradeoff.limits import MAX_PART_NUMBER
from lna_tradeoff.text import excerpt, ghz
from lna_tradeoff.twoport.arrays import to_kelvin

_FORMAT = 4
#: For each field of `Tolerances` that is not typed by that name, or that may have an absolute
#: minimum: its name in --tolerance, and the unit of that minimum with its size.
_TOLERANCES = {
    "resistor": ("R", "ohm", 1.0),
    "inductor": ("L", "nH", 1e-9),
    "capacitor": ("C", "pF", 1e-12),
    "source_inductance": ("LS", "pH", 1e-12),
    **{kind: (kind, "um", 1e-6) for kind in ("line", "height", "junction")},
}


def _optional(field: str, parse: Callable[[str], float], text: Callable[[float], str]) -> Key:
    return Key(
        field,
        lambda value, _: parse(plain_text(value)) if value not in ("", None) else None,
        lambda value, _: quoted("" if value is None else text(value)),
        _FORMAT,
    )


def _file(field: str) -> Key:
    return Key(
        field,
        lambda value, folder: _data_link(value, folder) if value != "" else None,
        lambda link, folder: quoted(link_text(link, folder) if link else ""),
        _FORMAT,
    )


def _data_link(value: object, folder: Folder) -> Link:
    return folder.link(as_typed(value))


def _switch(field: str) -> Key:
    return Key(field, flag, lambda is_on, _: str(is_on).lower(), _FORMAT)


def _db(value: float) -> str:
    return f"{value:.12g}dB"


def _noise_figure(nf_db: float) -> str:
    in_kelvin = isinstance(nf_db, quantities.NoiseTemperature)
    return f"{to_kelvin(nf_db):.12g}K" if in_kelvin else _db(nf_db)


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.12g}%"


def _stopband(edges_and_gain: tuple[float, float, float]) -> str:
    low_hz, high_hz, gain_db = edges_and_gain
    return f"{ghz(low_hz)}-{ghz(high_hz)}GHz:{_db(gain_db)}"


def _tolerance(amounts: tuple[str, float, float]) -> str:
    kind, fraction, least = amounts
    name, unit, size = _TOLERANCES.get(kind, (kind, "", 0.0))
    absolute = [f"{least / size:.12g}{unit}"] if least and unit else []
    return f"{name}={':'.join([_percent(fraction)] * bool(fraction or not absolute) + absolute)}"


def part_number(text: str) -> str:
    """Return a transistor's order code, which goes into spreadsheets and onto drawings."""
    text = text.strip()
    if not (text[:1].isalnum() and text.isprintable() and len(text) <= MAX_PART_NUMBER):
        raise InputError(
            f"{excerpt(text)} is not a part number, such as BFU725F/N1. It starts with a letter "
            f"or a digit, and has at most {MAX_PART_NUMBER} characters."
        )
    return text


SPEC = {
    "gain": _optional("gain_db", quantities.decibels, _db),
    "nf": _optional("nf_db", quantities.noise_figure, _noise_figure),
    "return_loss": _optional("return_loss_db", quantities.loss, _db),
    "output_return_loss": _optional("output_return_loss_db", quantities.loss, _db),
    "ripple": _optional("ripple_db", quantities.loss, _db),
    "stopband": several_texts("stopbands", quantities.stopband, _stopband, _FORMAT),
    "min_k": _optional("min_k", quantities.stability_factor, "{:.12g}".format),
    "yield": _optional("yield_share", quantities.share, _percent),
    "tolerance": several_texts("tolerances", quantities.tolerance, _tolerance, _FORMAT),
}
#: A file states these only where they are used.
READING: dict[str, Key] = {
    **{
        name: _switch(name)
        for name in ("rn_ohms", "extrapolate", "estimate_noise", "reverse_ports")
    },
    "noise": _file("noise"),
    "nfmin": several_texts(
        "nf_min_db",
        quantities.nf_at_frequency,
        lambda pair: f"{_db(pair[1])}@{ghz(pair[0])}GHz",
        _FORMAT,
    ),
}
TRANSISTORS = {
    "files": several("files", _data_link, link_text, _FORMAT),
    "second": _file("second"),
    "part_number": several_texts("part_numbers", part_number, str, _FORMAT),
    **READING,
}
