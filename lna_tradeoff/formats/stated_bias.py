"""The bias that a device file's header states, where it does so plainly."""

import re
from typing import NamedTuple

from lna_tradeoff.circuit.power import Bias
from lna_tradeoff.twoport.data import DeviceData

_NUMBER = r"(\d+(?:\.\d*)?|\.\d+)"
_STARTS, _EQUALS = r"(?<![^\W_])", r"\s*[=:]\s*"
_VOLTS, _AMPS = rf"{_NUMBER}\s*(m?)V(?![^\W_])", rf"{_NUMBER}\s*([muµ]?)A(?![^\W_])"
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "µ": 1e-6}
#: "Vds = 2 V" and "IC=10mA". One maker's files have a small L for the I.
_NAMED = (
    re.compile(rf"{_STARTS}V(?:ds?|ce?){_EQUALS}{_VOLTS}", re.I),
    re.compile(rf"{_STARTS}[Il](?:dsq?|dq?|cq?){_EQUALS}{_AMPS}", re.I),
)
#: Maury's noise systems write no units. The current is in mA.
_MAURY = (
    re.compile(rf"\bVAR V_out{_EQUALS}{_NUMBER}()\s*$", re.M),
    re.compile(rf"\bVAR I_out{_EQUALS}{_NUMBER}()\s*$", re.M),
)
#: "2V 20mA" or "3 V, 30 mA", as words of their own and not as part of a file's name or a range.
_PAIR = re.compile(
    rf"(?:^|(?<=[,(])|(?<=[^=:\s-])\s)\s*(?<!to ){_VOLTS}[, ]\s*{_AMPS}(?!\s*(?:to|-|_))", re.M
)
#: A reading such as 9.99 mA is taken for the round value that is within this fraction of it.
_ROUNDING = 0.006


class StatedBias(NamedTuple):
    bias: Bias
    #: Whether the header speaks of a collector. It is None if it names neither that nor a drain.
    is_bipolar: bool | None


def stated_bias(data: DeviceData) -> StatedBias | None:
    """Return the bias if the header gives exactly one output voltage and one output current.

    The header of a device in an MDIF file is its VAR values, which are the end of its name.
    """
    text = data.name.rpartition(":")[2] if data.origin.form == "MDIF" else data.origin.comments
    pairs = _PAIR.findall(text)
    for volts, amps, usual_prefix in (
        (_NAMED[0].findall(text), _NAMED[1].findall(text), ""),
        (_MAURY[0].findall(text), _MAURY[1].findall(text), "m"),
        ([pair[:2] for pair in pairs], [pair[2:] for pair in pairs], ""),
    ):
        if volts or amps:
            found = _values(volts, ""), _values(amps, usual_prefix)
            if any(len(values) != 1 or not 0 < min(values) < 1e3 for values in found):
                return None
            named = _NAMED[0].search(text)
            is_bipolar = named[0][1] in "cC" if named else None
            return StatedBias(Bias(*(values.pop() for values in found)), is_bipolar)
    return None


def bias_comment(data: DeviceData) -> list[str]:
    """Return a comment that states the device's bias again, or none if its header states none."""
    if not (stated := stated_bias(data)):
        return []
    volts, amps = {True: ("Vce = ", "Ic = "), False: ("Vds = ", "Id = "), None: ("", "")}[
        stated.is_bipolar
    ]
    return [f"Measured at {volts}{stated.bias.volts:g} V, {amps}{stated.bias.amps * 1e3:g} mA"]


def _values(matches: list[tuple[str, str]], usual_prefix: str) -> set[float]:
    return {
        _rounded(float(number) * _PREFIXES[prefix.lower().replace("μ", "µ") or usual_prefix])
        for number, prefix in matches
    }


def _rounded(value: float) -> float:
    short = float(f"{value:.2g}")
    return short if abs(short - value) <= _ROUNDING * value else float(f"{value:.6g}")
