"""The bias, and the kind of transistor, that a device file's header states beyond doubt.

A bias circuit is built on these, so anything that could mean something else gives no answer: a
range, a list, a rating, a decimal comma, or a voltage of some other terminal.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lna_tradeoff.circuit.power import Bias
from lna_tradeoff.twoport.data import DeviceData

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?"
_TERMINALS = r"_?(?:[dgcbse]{1,3}[qo]?|in|out|p|th|sat)\d?"
#: A voltage or a current, with any name before it: "Vds = 2 V", "Vgs -0.5V" or "10mA".
_READING = re.compile(
    rf"(?:(?<![^\W_])(?P<name>(?!i[sn]\b|use)[VIUl]{_TERMINALS})\s*[=:\s]\s*|(?<![\w.]))"
    rf"(?P<number>{_NUMBER})\s*(?P<prefix>[muµμ]?)(?P<unit>[VA])(?![^\W_])",
    re.I,
)
#: Maury's noise systems write no units. A current is in mA.
_MAURY = re.compile(rf"\bVAR (?P<name>[VI]_(?:in|out))\s*=\s*(?P<number>{_NUMBER})\s*$")
#: The names of the output's voltage and current. One maker's files have a small L for the I.
_OUTPUT = re.compile(r"[vu](?:dsq?|d|ceq?|c|out)|[il](?:dsq?|dq?|cq?|out)")
#: What may stand before or after a number that is only one of a range or a list.
_AFTER_ANOTHER = re.compile(
    r"(?i)(?:(?<![\w.-])[\d.]+\s*(?:[-–~/…,;]|\.\.+|or|and|&)|[<>≤≥]=?|\b(?:to|from|above|below))\s*$"
)
_BEFORE_ANOTHER = re.compile(
    r"(?i)\s*(?:[-–~/…]|\.\.+|to\b|or\b|and\b(?!\s*[\d.]+\s*[muµμ]?A))\s*\.?\d"
)
_RATING = re.compile(r"(?i)\b(?:abs|rat(?:ed|ing)|limit|breakdown|pinch|leakage|bv|v\W?br)")
_EXTREME = re.compile(r"(?i)(?:\b|_|\b[vi][dsce]{1,2})(?:max|min)(?:imum)?\b")
_OTHER_TERMINAL = re.compile(r"(?i)\b(?:gate|base|supply|vgs?|vbe?|vcc|vdd)\b")
_STARTS_CONDITIONS = re.compile(r"(?i)\b(?:bias|condition|measured|parameters)")
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6}
#: A reading such as 9.99 mA is taken for the round value that is within this fraction of it.
_ROUNDING = 0.006
#: No FET's gate leaks this share of its drain current, and any base takes more.
_BASE_SHARE = 2e-4


class StatedBias(NamedTuple):
    bias: Bias
    #: The header's own words.
    quote: str


class _Quantity(NamedTuple):
    #: In lower case and without underscores, such as "vds". It is empty for a bare value.
    name: str
    unit: str
    value: float
    #: Whether it is one of a range or a list.
    is_vague: bool
    line: str


def stated_bias(data: DeviceData) -> StatedBias | None:
    """Return the bias if the header gives exactly one output voltage and one output current."""
    readings = list(_readings(data))
    found = [each for each in readings if _OUTPUT.fullmatch(each.name)]
    bare = [each for each in readings if not (each.name or _OTHER_TERMINAL.search(each.line))]
    # An unnamed value beside a named one either conflicts with it, or is the missing V or I.
    lines = {each.line for each in found}
    found += [each for each in bare if each.line in lines or not lines]
    volts, amps = ({_rounded(x.value) for x in found if x.unit == unit} for unit in "VA")
    quoted = list(dict.fromkeys(each.line for each in found))
    if len(volts) != 1 or len(amps) != 1 or any(each.is_vague for each in found):
        return None
    if not all(0 < value < 1e3 for value in volts | amps) or not (lines or len(quoted) == 1):
        return None
    return StatedBias(Bias(*volts, *amps), "; ".join(quoted))


def kinds_ruled_out(data: DeviceData) -> dict[str, str]:
    """Return each kind of transistor that the header contradicts, and the words that do so."""
    readings = list(_readings(data))
    found: dict[str, str] = {}
    output_amps = max((x.value for x in readings if x.name == "iout"), default=0)
    for name, _, value, _, line in readings:
        has_base_current = name == "iin" and value > _BASE_SHARE * output_amps > 0
        ruled_out = {
            ("enhancement", "depletion"): name in ("vce", "vc", "vbe", "ib") or has_base_current,
            ("npn",): name in ("vds", "vd", "vgs", "vg"),
            ("depletion",): name in ("vgs", "vg", "vin") and value > 0.2,
            ("npn", "enhancement"): name in ("vgs", "vg", "vin") and value < 0,
        }
        for kind in (kind for kinds, holds in ruled_out.items() if holds for kind in kinds):
            found[kind] = "; ".join(dict.fromkeys([*filter(None, [found.get(kind)]), line]))
    return found


def bias_comment(data: DeviceData) -> list[str]:
    """Return a comment that states the device's bias again, or none if its header states none."""
    if not (stated := stated_bias(data)):
        return []
    ruled_out = kinds_ruled_out(data).keys()
    volts, amps = ("Vds = ", "Id = ") if "npn" in ruled_out else ("", "")
    if ruled_out == {"enhancement", "depletion"}:
        volts, amps = "Vce = ", "Ic = "
    return [f"Measured at {volts}{stated.bias.volts:g} V, {amps}{stated.bias.amps * 1e3:g} mA"]


def _readings(data: DeviceData) -> Iterator[_Quantity]:
    for line in _lines(data):
        if maury := _MAURY.search(line):
            name = maury["name"].lower().replace("_", "")
            unit, scale = ("V", 1.0) if name[0] == "v" else ("A", 1e-3)
            yield _Quantity(name, unit, float(maury["number"]) * scale, False, line)
        # In "2V-10mA" or "2V/10mA" the sign only parts a voltage from a current.
        text = re.sub(r"(?i)(?<=[\d ]V)\s*[-/@+]\s*(?=[\d.]+\s*[muµμ]?A\b)", ", ", line)
        for found in _READING.finditer(text):
            name = (found["name"] or "").lower().replace("_", "")
            is_vague = bool(
                _AFTER_ANOTHER.search(text[: found.start("number")])
                or _BEFORE_ANOTHER.match(text, found.end())
            )
            value = float(found["number"]) * _PREFIXES[found["prefix"].lower()]
            yield _Quantity(name, found["unit"].upper(), value, is_vague, line)


def _lines(data: DeviceData) -> Iterator[str]:
    """Yield the header's lines, except those that give ratings or stand under such a heading.

    The header of a device in an MDIF file is its VAR values, which are the end of its name.
    """
    text = data.name.rpartition(":")[2] if data.origin.form == "MDIF" else data.origin.comments
    under_ratings = has_rows = False
    for line in (" ".join(each.strip("! \t").split()) for each in text.split("\n")):
        if _RATING.search(line):
            under_ratings, has_rows = not _READING.search(line), False
        elif (has_rows and not line) or _STARTS_CONDITIONS.search(line):
            under_ratings = False
        else:
            has_rows = has_rows or bool(line)
        if not (under_ratings or _RATING.search(line) or _EXTREME.search(line)):
            yield line


def _rounded(value: float) -> float:
    short = float(f"{value:.2g}")
    return short if abs(short - value) <= _ROUNDING * value else float(f"{value:.6g}")
