"""Quantities as people type them. Each parser raises `InputError` with an example."""

import cmath
import math
import re
from collections.abc import Callable
from typing import Literal

from lna_tradeoff.errors import InputError
from lna_tradeoff.limits import MAX_DB, MAX_RANGE_VALUES, MAX_SUPPLY_VOLTS, MAX_TEMPERATURE_K
from lna_tradeoff.text import excerpt

_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_QUANTITY = re.compile(rf"({_NUMBER})\s*([^\W\d_]*)")
_DASHES = str.maketrans("‐‑‒–—−", "------")
HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_TYPED_HERTZ = HERTZ | {"": 1e9, "k": 1e3, "m": 1e6, "g": 1e9}
_HENRIES = {"fh": 1e-15, "ph": 1e-12, "nh": 1e-9, "uh": 1e-6, "µh": 1e-6, "μh": 1e-6, "h": 1.0}
_FARADS = {f"{name[:-1]}f": scale for name, scale in _HENRIES.items()}
_SECONDS = {"fs": 1e-15, "ps": 1e-12, "ns": 1e-9}
_METRES = {
    "mm": 1e-3,
    "um": 1e-6,
    "µm": 1e-6,
    "μm": 1e-6,
    "cm": 1e-2,
    "mil": 25.4e-6,
    "mils": 25.4e-6,
}
_OHM_PREFIXES = {"": 1.0, "m": 1e-3, "k": 1e3, "K": 1e3, "M": 1e6}
T0_KELVIN = 290
_ZERO_CELSIUS_K = 273.15


class NoiseTemperature(float):
    """A noise figure in dB that was given in kelvin, and so is shown in kelvin."""


def kelvin(temperature_k: float) -> NoiseTemperature:
    """Return the noise figure of a noise temperature. As a target, it makes tables show kelvin.

    Parameters
    ----------
    temperature_k : float
        The noise temperature, in kelvin.

    Returns
    -------
    float
        The noise figure, in dB.
    """
    if not temperature_k >= 0:
        raise InputError("a noise temperature cannot be negative.")
    return NoiseTemperature(10 * math.log10(1 + temperature_k / T0_KELVIN))


def _split(text: str, example: str) -> tuple[float, str]:
    """Return the number and its unit."""
    text = text.translate(_DASHES).strip()
    match = _QUANTITY.fullmatch(text)
    if not match or not math.isfinite(float(match[1])):
        hint = " Write a decimal point, not a comma." if re.search(r"\d,\d", text) else ""
        raise InputError(f"{excerpt(text)} is not a value such as {example}.{hint}")
    return float(match[1]), match[2]


def _scaled(text: str, units: dict[str, float], example: str) -> float:
    value, unit = _split(text, example)
    if unit.lower() not in units:
        fault = f"has the wrong unit, {excerpt(unit)}" if unit else "needs a unit"
        raise InputError(f"{excerpt(text)} {fault}. Write it like {example}.")
    return _times(value, units[unit.lower()])


def _times(value: float, scale: float) -> float:
    """Return the product, rounded so that 1.8 pF is the same float as 1.8e-12."""
    return float(f"{value * scale:.15g}")


def _not_negative(value: float, text: str) -> float:
    if value < 0:
        raise InputError(f"{excerpt(text)} cannot be negative.")
    return value


def decibels(text: str) -> float:
    return _within_reason(_scaled(text, {"": 1.0, "db": 1.0}, "9dB"), text)


def _within_reason(value_db: float, text: str) -> float:
    if abs(value_db) > MAX_DB:
        raise InputError(f"{excerpt(text)} is beyond ±{MAX_DB} dB.")
    return value_db


def loss(text: str) -> float:
    """Return a return loss in dB, which is positive by convention."""
    return _not_negative(decibels(text), text)


def attenuator(text: str) -> tuple[float, str | None]:
    """Return the loss in dB and any side of 20dB, 20dB@input or 20dB@output."""
    amount, at, side = (each.strip().lower() for each in text.partition("@"))
    if at and side not in ("input", "output"):
        raise InputError(f"{excerpt(text)} is not an attenuator such as 20dB or 20dB@output.")
    return loss(amount), side or None


def vswr(text: str) -> float:
    """Return the return loss in dB of a VSWR, typed as 2 or 2:1."""
    ratio = _scaled(re.sub(r"\s*:\s*1(?:\.0*)?\s*$", "", text), {"": 1.0}, "2 or 1.5:1")
    if ratio <= 1:
        raise InputError(f"{excerpt(text)} cannot be a VSWR limit: it must be above 1.")
    return _within_reason(20 * math.log10((ratio + 1) / (ratio - 1)), text)


def source(text: str) -> complex:
    """Return a passive source's impedance in ohms: 50ohm, 30+j20, or a Γ in 50 Ω as 0.5@120."""
    example = "50ohm, 30+j20 or 0.5@120"
    plain = re.sub(r"(?i)\s*([-+@∠ji])\s*", r"\1", text.translate(_DASHES).strip())
    if polar := re.fullmatch(rf"({_NUMBER})[@∠]({_NUMBER})\s*(?:°|deg)?", plain):
        if not (0 <= float(polar[1]) < 1 and math.isfinite(float(polar[2]))):
            raise InputError(f"{excerpt(text)} is not a passive source: |Γ| must be below 1.")
        gamma = cmath.rect(float(polar[1]), math.radians(float(polar[2])))
        return 50 * (1 + gamma) / (1 - gamma)
    size = _NUMBER.removeprefix("[-+]?")
    pair = rf"(?i)\(?({_NUMBER})([-+])(?:[ji]({size})|({size})[ji])\)?\s*(?:ohms?|ω)?"
    if parts := re.fullmatch(pair, plain):
        z_ohm = complex(float(parts[1]), float(parts[2] + (parts[3] or parts[4])))
    else:
        _split(text, example)
        z_ohm = complex(resistance(text))
    if not (z_ohm.real > 0 and abs(z_ohm) < 1e12):
        raise InputError(f"{excerpt(text)} must have a resistance above zero.")
    return z_ohm


def noise_figure(text: str) -> float:
    """Return a noise figure in dB, from dB or from a noise temperature."""
    example = "1.5dB or 75K"
    value = _not_negative(_scaled(text, {"": 1.0, "db": 1.0, "k": 1.0}, example), text)
    if _split(text, example)[1].lower() == "k":
        value = kelvin(value)
    return _within_reason(value, text)


def temperature(text: str) -> float:
    """Return kelvin, from 77K, 85C or -40°C."""
    plain = re.sub(r"(?i)\s*(?:°|deg)\s*(?=c\s*$)", "", text.replace("℃", "C"))
    value = _scaled(plain, {"k": 1.0, "c": 1.0}, "77K or 85C")
    kelvin = round(value + _ZERO_CELSIUS_K, 9) if plain.strip()[-1] in "cC" else value
    if not 0 <= kelvin <= MAX_TEMPERATURE_K:
        raise InputError(f"{excerpt(text)} is outside 0 to {MAX_TEMPERATURE_K:,} K.")
    return kelvin


def frequency(text: str) -> float:
    """Return Hz. A bare number is in GHz."""
    freq_hz = _not_negative(_scaled(text, _TYPED_HERTZ, "20GHz or 900MHz"), text)
    if freq_hz > 1e18:
        hint = "" if _split(text, "")[1] else " A bare number is in GHz."
        raise InputError(f"{excerpt(text)} is too high a frequency.{hint}")
    return freq_hz


def nf_at_frequency(text: str) -> tuple[float, float]:
    """Return the frequency in Hz and the noise figure in dB of 0.6dB@20GHz."""
    figure, at, where = text.partition("@")
    if not (at and figure.strip() and where.strip()):
        raise InputError(f"{excerpt(text)} needs a noise figure and a frequency: 0.6dB@20GHz.")
    return frequency(where), noise_figure(figure)


def step(text: str) -> float:
    if (step_hz := frequency(text)) == 0:
        raise InputError("the step must be more than zero.")
    return step_hz


def band(text: str) -> tuple[float, float] | Literal["all"]:
    """Return the edges in Hz, or "all"."""
    text = text.translate(_DASHES).strip()
    if text.lower() == "all":
        return "all"
    low, high = map(frequency, _ends(text, "a band such as 18-26GHz, 900MHz-2.4GHz or all"))
    if round(low, 3) > round(high, 3):
        raise InputError(f"{excerpt(text)} runs downward. Give the lower edge first.")
    return low, high


def stopband(text: str) -> tuple[float, float, float]:
    """Return the edges in Hz and the most gain in dB, from 1.7-1.9GHz:10dB."""
    where, _, most = text.rpartition(":")
    if not (where and most.strip().lower().endswith("db")) or (edges := band(where)) == "all":
        raise InputError(
            f"{excerpt(text)} is not a range and its highest gain, such as 1.7-1.9GHz:10dB."
        )
    return *edges, decibels(most)


def inductance(text: str) -> float:
    """Return henries. The unit is required, since pH and nH are equally likely."""
    return _bounded(_scaled(text, _HENRIES, "40pH or 0.3nH"), text)


def inductance_range(text: str) -> tuple[float, float]:
    """Return the ends of 0.1-0.5nH or 50pH:1nH, or one value twice."""
    low, high = _ends(text, "an inductance such as 0.3nH or 0.1-0.5nH")
    return inductance(low), inductance(high)


def _ends(text: str, kind: str) -> tuple[str, str]:
    """Return the two ends of a range. A lower end without a unit takes the upper end's."""
    ends = re.split(r":|\.\.|(?<=[^eE])-|\bto\b", text.translate(_DASHES).strip())
    if len(ends) > 2 or not all(end.strip() for end in ends):
        raise InputError(f"{excerpt(text)} is not {kind}.")
    example = kind.partition("such as ")[2]
    return ends[0] + ("" if _split(ends[0], example)[1] else _split(ends[-1], example)[1]), ends[-1]


def capacitance(text: str) -> float:
    return _bounded(_scaled(text, _FARADS, "1.8pF or 10nF"), text)


def length(text: str) -> float:
    """Return metres."""
    return _bounded(_scaled(text, _METRES, "0.5mm, 17um or 10mil"), text)


def delay(text: str) -> float:
    """Return seconds."""
    return _bounded(_scaled(text, _SECONDS, "85ps or 1.2ns"), text)


def angle(text: str) -> float:
    """Return degrees."""
    return _bounded(_scaled(text.replace("°", "deg"), {"deg": 1.0, "degrees": 1.0}, "43deg"), text)


def number(text: str) -> float:
    return _not_negative(_scaled(text, {"": 1.0}, "3.66"), text)


def quality(text: str) -> float:
    """Return a Q, which is infinite for a lossless part."""
    return math.inf if text.strip().lower() == "inf" else number(text)


def tolerance(text: str) -> tuple[str, float, float]:
    """Return the kind, fraction and absolute minimum in C=5%, L=0.3nH or C=2%:0.1pF."""
    kinds: dict[str, tuple[str, Callable[[str], float]]] = {
        "r": ("resistor", resistance),
        "l": ("inductor", inductance),
        "c": ("capacitor", capacitance),
        "line": ("line", length),
        "ls": ("source_inductance", inductance),
        **{name: (name, _in_percent) for name in ("lead", "via", "bypass", "permittivity")},
        **{name: (name, length) for name in ("height", "junction")},
        "self-capacitance": ("self_capacitance", _in_percent),
        "self_capacitance": ("self_capacitance", _in_percent),
        "s21": ("s21", _amplitude_fraction),
        "supply": ("supply", _wire_gamma),
    }
    name, _, values = text.partition("=")
    if name.strip().lower() not in kinds or not values or values.count(":") > 1:
        raise InputError(
            f"{excerpt(text)} is not a tolerance such as C=5%, L=2%:0.1nH or line=50um. "
            "The kinds are R, L, C, line and LS (source inductance), and on a board lead (ESL), "
            "via, bypass, permittivity, height, junction, self-capacitance, S21 and supply."
        )
    (kind, parse), fraction, least = kinds[name.strip().lower()], 0.0, 0.0
    for value in values.split(":"):
        if value.strip().endswith("%"):
            fraction = share(value)
        elif kind in ("s21", "supply"):  # these are fractions, however they are typed
            fraction = parse(value)
        elif _split(value, "5%")[1]:
            least = parse(value)
        elif number(value):
            raise InputError(f"{excerpt(value)} needs a unit, or %.")
    return kind, fraction, least


def _in_percent(text: str) -> float:
    raise InputError(f"{excerpt(text)} must be a percentage, such as 20%.")


def _amplitude_fraction(text: str) -> float:
    """Return the fraction by which some dB raise a magnitude, such as 0.122 for 1dB."""
    if not 0 <= (value_db := decibels(text)) <= 3:
        raise InputError(f"{excerpt(text)} must be from 0dB to 3dB, as in S21=1dB.")
    return float(10 ** (value_db / 20) - 1)


def _wire_gamma(text: str) -> float:
    if _split(text, "0.5")[1] or not 0 <= (gamma := number(text)) < 1:
        raise InputError(
            f"{excerpt(text)} must be the supply wire's |Γ|, from 0 to under 1, as in supply=0.5."
        )
    return gamma


def share(text: str) -> float:
    """Return a fraction, from a percentage under 100."""
    if not text.strip().endswith("%") or (percent := number(text.strip()[:-1])) >= 100:
        raise InputError(f"{excerpt(text)} is not a percentage under 100%, such as 90%.")
    return percent / 100


def resistance(text: str) -> float:
    """Return ohms. As in SI, m is milli and M is mega."""
    example = "10ohm or 2kohm"
    value, unit = _split(text, example)
    prefix = re.sub(r"(?i)(?:ohms?|ω|r)$", "", unit)
    if prefix not in _OHM_PREFIXES:
        raise InputError(f"{excerpt(text)} has the wrong unit. Write it like {example}.")
    return _bounded(_times(value, _OHM_PREFIXES[prefix]), text)


def _bounded(value: float, text: str) -> float:
    if _not_negative(value, text) > 1e12:
        raise InputError(f"{excerpt(text)} is too large for a real part.")
    return value


def bias(text: str) -> tuple[float, float]:
    """Return the volts and the amperes of 2V,10mA."""
    example, pair = "2V,10mA", re.split(r"\s*[,/@]\s*|(?<=[vVaA])\s+", text.strip())
    if len(pair) != 2:
        raise InputError(f"{excerpt(text)} is not a voltage and a current, such as {example}.")
    voltage, current = pair[::-1] if pair[0].lower().endswith("a") else pair
    volts = _scaled(voltage, {"v": 1.0, "mv": 1e-3}, example)
    amps = _scaled(current, {"a": 1.0, "ma": 1e-3, "ua": 1e-6, "µa": 1e-6, "μa": 1e-6}, example)
    if not (0 < volts <= 1e3 and 0 < amps <= 1e2):
        raise InputError(f"{excerpt(text)} must be above zero, and within 1000V and 100A.")
    return volts, amps


def supply(text: str) -> tuple[float, ...]:
    """Return the positive voltage of 5V or of 5V,-2.5V, and then any negative one."""
    words = re.split(r"\s*[,/]\s*|(?<=[vV])\s+", text.strip())
    volts = sorted((_scaled(word, {"v": 1.0}, "5V or 5V,-2.5V") for word in words), reverse=True)
    if [(each > 0) - (each < 0) for each in volts] not in ([1], [1, -1]):
        raise InputError(
            f"{excerpt(text)} must be one positive voltage, such as 5V, or a positive and a "
            "negative one, such as 5V,-2.5V."
        )
    if max(map(abs, volts)) > MAX_SUPPLY_VOLTS:
        raise InputError(f"{excerpt(text)} is past the limit of {MAX_SUPPLY_VOLTS} V.")
    return tuple(volts)


def shunt(text: str) -> float:
    if (ohm := resistance(text)) < 1e-6:
        raise InputError("a shunt of zero ohms shorts the port. For no resistor, drop the option.")
    return ohm


def stability_factor(text: str) -> float:
    if (mu := _scaled(text, {"": 1.0}, "1.05")) < 1:
        raise InputError(f"{excerpt(text)} is below 1, which is not stable.")
    return mu


def several(text: str, parse: Callable[[str], float], default_unit: str) -> list[float]:
    """Return the values of a list, 8,9,10, whose items may be ranges, 8:12:0.5."""
    if pair := re.fullmatch(r"\s*([-+−–]?\d+),(\d+)\s*([^\W\d_]*)\s*", text):
        whole, rest, unit = pair[1], pair[2], pair[3] or default_unit
        raise InputError(
            f"{excerpt(text)} could be a decimal comma or a list. "
            f"Write {whole}.{rest}{unit}, or {whole}{unit},{rest}{unit}."
        )
    if ":" in text and re.search(r"(?<![\d.])\d+,\d+(?![\d.])", text):
        raise InputError(
            f"{excerpt(text)} could hold a decimal comma. Write a range like 8:12:0.5, "
            "and repeat the option for more values."
        )
    items = [item.split(":") for item in text.split(",")]
    example = f"9{default_unit}, 8,9,10 or 8:12:0.5"
    units = {max(_split(part, example)[1].lower() for part in item) for item in items}
    if "" in units and units - {"", default_unit.lower()}:
        raise InputError(f"{excerpt(text)} mixes units and bare numbers. Give each its unit.")
    values: list[float] = []
    for item in items:
        values += [parse(item[0])] if len(item) == 1 else _range(item, parse, example, len(values))
    return values


def _range(
    parts: list[str], parse: Callable[[str], float], example: str, so_far: int
) -> list[float]:
    text = excerpt(":".join(parts))
    numbers, written = zip(*(_split(part, example) for part in parts), strict=True)
    units = {unit.lower() for unit in written} - {""}
    if len(parts) != 3 or len(units) > 1:
        raise InputError(f"{text} is not a range start:stop:step in one unit, such as 8:12:0.5.")
    start, stop, stride = numbers
    if stride <= 0 or stop < start:
        raise InputError(f"{text} must run upward, by a step of more than zero.")
    steps = (stop - start) / stride
    if so_far + steps > MAX_RANGE_VALUES:
        raise InputError(
            f"{text} passes the limit of {MAX_RANGE_VALUES:,} steps. Use a larger step."
        )
    unit = "".join(units)
    return [parse(f"{start + i * stride:.14g}{unit}") for i in range(int(steps + 1e-9) + 1)]
