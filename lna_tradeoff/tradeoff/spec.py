"""Whether a device meets a gain and noise spec, and by how much."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lna_tradeoff.errors import FileError
from lna_tradeoff.text import ghz_list
from lna_tradeoff.tradeoff import solve
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.tradeoff.window import Rules
from lna_tradeoff.twoport.arrays import SLACK_DB, BoolArray, FloatArray
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.grid import Band


@dataclass(frozen=True, eq=False)
class Verdict:
    """A spec, with the least noise at its gain and the most gain at its noise figure."""

    gain_db: float
    nf_db: float
    min_noise: Solution
    max_gain: Solution

    @property
    def freq_hz(self) -> FloatArray:
        return self.min_noise.freq_hz

    @cached_property
    def nf_margin_db(self) -> FloatArray:
        """Noise figure to spare at the spec's gain. NaN where that gain is out of reach."""
        return self.nf_db - self.min_noise.nf_db

    @cached_property
    def gain_margin_db(self) -> FloatArray:
        """Gain to spare at the spec's noise figure. NaN where that figure is out of reach."""
        return self.max_gain.gain_db - self.gain_db

    @cached_property
    def passed(self) -> BoolArray:
        """Where one source meets both halves of the spec."""
        return self.nf_margin_db >= -SLACK_DB

    @property
    def all_passed(self) -> bool:
        return bool(self.passed.all())

    @property
    def unstable_input(self) -> BoolArray:
        """Where the source that passes leaves |Γin| ≥ 1 with the output matched."""
        return self.passed & ~self.min_noise.input_stable

    def ranges(self, where: BoolArray) -> list[Band]:
        """Return the first and last frequency of each unbroken run of `where`."""
        edges = np.flatnonzero(np.diff(where, prepend=False, append=False))
        first, last = self.freq_hz[edges[::2]], self.freq_hz[edges[1::2] - 1]
        return list(zip(first.tolist(), last.tolist(), strict=True))


def check(name: str, device: Device, gain_db: float, nf_db: float, rules: Rules) -> Verdict:
    """Judge the device at each of its frequencies. Bad data are an error, never a verdict."""
    if not device.valid.all():
        raise FileError(
            name,
            f"bad data at {ghz_list(device.freq_hz[~device.valid].tolist())} (NaN, Rn ≤ 0, "
            "|Γopt| ≥ 1 or NFmin < 0 dB, there or in the row beside), so the spec cannot be "
            "checked. Choose a --band clear of it.",
            reason="bad data",
        )
    return Verdict(
        gain_db,
        nf_db,
        solve.min_noise(device, np.array(gain_db), rules),
        solve.max_gain(device, np.array(nf_db), rules),
    )


def round_down(value_db: float, places: int = 2) -> float:
    """Round a gain limit so that it is reachable when typed back in."""
    return float(math.floor(value_db * 10**places + 1e-9) / 10**places)


def round_up(value_db: float, places: int = 2) -> float:
    """Round a noise limit so that it is reachable when typed back in."""
    return 0.0 - round_down(-value_db, places)
