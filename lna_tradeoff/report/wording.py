"""How numbers, stages and rules are written for people."""

import cmath
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from lna_tradeoff.quantities import NoiseTemperature
from lna_tradeoff.text import ghz_range
from lna_tradeoff.tradeoff.window import Rules
from lna_tradeoff.twoport.arrays import SLACK_DB, FloatArray, to_kelvin
from lna_tradeoff.twoport.stage import POSITIONS, Stage

if TYPE_CHECKING:  # the main job does not wait for the circuit code to load
    from lna_tradeoff.amplifier.performance import Limits

NO_VALUE = "-"

#: How a spec states each limit. The noise's symbol goes in the braces.
LIMIT_WORDS = {
    "gain_db": "gain ≥",
    "nf_db": "{} ≤",
    "return_loss_db": "input return loss ≥",
    "output_return_loss_db": "output return loss ≥",
    "ripple_db": "ripple ≤",
}
LIMIT_NAMES = {
    "gain_db": "Gain",
    "nf_db": "Noise",
    "return_loss_db": "Input match",
    "output_return_loss_db": "Output match",
    "ripple_db": "Ripple",
}


def near(freq_hz: float) -> str:
    return f"{freq_hz / 1e9:.4g}"


def span(ends_hz: Iterable[float]) -> str:
    """Return "2.4–2.5", or one number if the ends are alike."""
    return "–".join(dict.fromkeys(map(near, ends_hz)))


def fixed(value: float, places: int, sign: str = "") -> str:
    """Return a number for a table: fixed point, or with an exponent if it is very large."""
    if math.isnan(value):
        return NO_VALUE
    if abs(value) >= 1e5:
        return f"{value:{sign}.1e}"
    return f"{round(value, places) + 0.0:{sign}.{places}f}"


def polar(gamma: complex) -> str:
    if cmath.isnan(gamma):
        return NO_VALUE
    return f"{fixed(abs(gamma), 3)}∠{fixed(math.degrees(cmath.phase(gamma)), 1):>6}°"


def cells(values: FloatArray, places: int) -> list[str]:
    return [fixed(value, places) for value in values.tolist()]


def impedances(z_ohm: list[complex]) -> list[str]:
    """Return impedances whose signs line up."""
    reactances = [f"j{fixed(abs(z.imag), 1)}" for z in z_ohm]
    width = max(map(len, reactances))
    return [
        NO_VALUE
        if cmath.isnan(z)
        else f"{fixed(z.real, 1)} {'-' if z.imag <= -0.05 else '+'} {reactance:>{width}}"
        for z, reactance in zip(z_ohm, reactances, strict=True)
    ]


def freq_places(freq_hz: FloatArray) -> int:
    """Return the fewest decimals of GHz that keep rising frequencies apart, and true to 0.01%."""
    exact = freq_hz / 1e9
    for places in range(1, 13):
        shown = exact.round(places)
        tolerance = 1e-4 if places >= 3 else 1e-12
        if (np.abs(shown - exact) <= tolerance * exact).all() and np.diff(shown).all():
            break
    return places


@dataclass(frozen=True)
class NoiseUnit:
    """How noise is shown: as a figure in dB, or in kelvin if the target was given in kelvin."""

    symbol: str = "NF"
    unit: str = "dB"
    places: int = 3
    quantity: str = "noise figure"

    @classmethod
    def of(cls, target_db: float | None) -> "NoiseUnit":
        in_kelvin = isinstance(target_db, NoiseTemperature)
        return cls("Te", "K", 2, "noise temperature") if in_kelvin else cls()

    @property
    def axis_label(self) -> str:
        return f"{self.quantity.capitalize()} ({self.unit})"

    def value(self, nf_db: ArrayLike) -> FloatArray:
        return to_kelvin(nf_db) if self.unit == "K" else np.asarray(nf_db)

    def cells(self, nf_db: FloatArray) -> list[str]:
        return cells(self.value(nf_db), self.places)

    def uncertainty(self, nf_db: ArrayLike, uncertainty_db: ArrayLike) -> FloatArray:
        """Return the uncertainty of a noise figure, in this unit."""
        return self.value(np.add(nf_db, uncertainty_db)) - self.value(nf_db)

    def typed(self, nf_db: float) -> str:
        """Return a target as it was typed."""
        return f"{self.value(nf_db):.6g} {self.unit}"

    def found(self, nf_db: float) -> str:
        return f"{self.value(nf_db):.{self.places}f} {self.unit}"

    def margin(self, limit_db: float, margin_db: float) -> float:
        """Return a margin below a limit, in this unit."""
        if self.unit == "dB":
            return margin_db
        return float(self.value(limit_db) - self.value(limit_db - margin_db))


def shortfall(limits: "Limits", name: str, margin_db: float) -> str:
    """Return a missed limit and the amount by which it is missed, such as "9 dB by 0.2 dB"."""
    limit_db = limits.given[name]
    unit = NoiseUnit.of(limit_db)
    return f"{unit.typed(limit_db)} by {-unit.margin(limit_db, margin_db):.3g} {unit.unit}"


def limit_words(limits: "Limits", name: str, margin_db: float) -> str:
    """Return "; meets 9 dB" or "; MISSES 9 dB by 0.2 dB", to follow a figure."""
    if margin_db < -SLACK_DB:
        return f"; MISSES {shortfall(limits, name, margin_db)}"
    return f"; meets {NoiseUnit.of(limits.given[name]).typed(limits.given[name])}"


def short_names(names: Sequence[str]) -> list[str]:
    """Return files' names without their folders, unless two would then be alike."""
    short = [os.path.basename(name) for name in names]
    return short if len(set(short)) == len(set(names)) else list(names)


def spec_line(
    limits: "Limits", min_k: float, yield_share: float | None, band: tuple[float, float]
) -> str:
    """Return all that a circuit is asked to do."""
    symbol = NoiseUnit.of(limits.nf_db).symbol
    asked = [
        f"{LIMIT_WORDS[name].format(symbol)} "
        + NoiseUnit.of(value).typed(round(value, 4) if "loss" in name else value)
        for name, value in limits.given.items()
    ]
    asked += (f"gain ≤ {x.gain_db:g} dB at {ghz_range(*x.band_hz)}" for x in limits.stopbands)
    asked.append(f"K ≥ {min_k:g}")
    if yield_share:
        asked.append(f"yield ≥ {yield_share * 100:g}%")
    return f"{', '.join(asked)}; {ghz_range(*band)}"


def spec_words(gain_db: float, nf_db: float) -> str:
    noise = NoiseUnit.of(nf_db)
    return f"Ga ≥ {decibels(gain_db)} with {noise.symbol} ≤ {noise.typed(nf_db)}"


def decibels(value_db: float) -> str:
    return f"{value_db:.6g} dB"


def match_words(return_loss_db: float) -> str:
    """Return a return loss with its VSWR, if it has one."""
    size = 10 ** (-return_loss_db / 20)
    vswr = f" (VSWR {(1 + size) / (1 - size):.3g})" if size < 1 else ""
    return f"{return_loss_db:.4g} dB{vswr}"


def stage_options(stage: Stage, positions: tuple[str, ...] | None = None) -> str:
    """Return the options that build `stage`, or just its resistors at `positions`."""
    options = [
        f"--{position} {ohm:.12g}ohm"
        for position in positions or POSITIONS
        if (ohm := stage.resistance_ohm(position))
    ]
    if stage.source_inductance_h and not positions:
        options.insert(0, f"--source-inductance {stage.source_inductance_h * 1e12:.12g}pH")
    return " ".join(options)


def conditions(stage: Stage, rules: Rules) -> str:
    """Return the sentences that state the added parts and the rules, or "" if there are none."""
    sentences = [stage.description] if stage.description else []
    if (backoff := rules.msg_backoff_db) is not None:
        sentences.append(f"Ceiling: MSG {'+' if backoff < 0 else '-'} {decibels(abs(backoff))}.")
    if rules.return_loss_db is not None:
        sentences.append(f"Input return loss: at least {match_words(rules.return_loss_db)}.")
    if rules.method == "search":
        sentences.append("Found by search.")
    return " ".join(sentences)
