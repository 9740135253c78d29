"""The answer at each frequency, and the figures that follow from its source."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lna_tradeoff.tradeoff.window import Window
from lna_tradeoff.twoport.arrays import (
    TOLERANCE,
    BoolArray,
    ComplexArray,
    FloatArray,
    from_db,
    impedance_ohm,
    only,
    quiet,
    to_db,
)
from lna_tradeoff.twoport.device import Device

# A perfect match has an infinite return loss, and rounding would report noise in its place.
_MAX_RETURN_LOSS_DB = 100.0


@dataclass(frozen=True, eq=False)
class Target:
    """A target in dB, and as u or N. An answer that lies on it is reported as it was typed."""

    db: FloatArray
    u: FloatArray | float = np.nan
    n: FloatArray | float = np.nan


@dataclass(frozen=True, eq=False)
class Solution:
    """A source for each frequency and target. Answers are NaN where `solved` is false.

    The tangency fixes u and N. Each figure is worked out from them when it is first read.
    """

    device: Device
    solved: BoolArray
    _u: FloatArray
    _n: FloatArray
    _source: Callable[[], ComplexArray]
    _target: Target
    _window: Window
    #: Where the source is Γopt because it is enough, and not because the ceiling lies there.
    _noise_match: BoolArray

    @property
    def freq_hz(self) -> FloatArray:
        return self.device.freq_hz

    @cached_property
    def target_db(self) -> FloatArray:
        return np.broadcast_to(self._target.db, self.solved.shape)

    @cached_property
    def gain_db(self) -> FloatArray:
        """The available gain."""
        gain_db = self.device.gain_db(self._u)
        np.copyto(gain_db, self._target.db, where=self._u == self._target.u)
        return gain_db

    @cached_property
    def nf_db(self) -> FloatArray:
        nf_db = np.where(
            self._n == 0, self.device.nf_min_db, to_db(self.device.noise_factor(self._n))
        )
        return only(self.solved, np.where(self._n == self._target.n, self._target.db, nf_db))

    @cached_property
    @quiet
    def status(self) -> NDArray[np.str_]:
        """What decided each answer: docs/fields.md lists the six values."""
        at_ceiling = self._u <= self._window.u_min * (1 + TOLERANCE)
        cases = {
            "bad-data": ~self.device.valid,
            "unreachable": ~self.solved,
            "noise-match": self._noise_match,
            "gain-match": at_ceiling & self.limited_by_mag,
            "capped": at_ceiling | (self._u >= self._window.u_max),
        }
        return np.select(list(cases.values()), list(cases), "tradeoff")

    @cached_property
    def limited_by_mag(self) -> BoolArray:
        """Where `gain_limit_db` is MAG, and not the ceiling or the return loss."""
        at_mag = self._window.u_min <= self.device.u_max_gain
        return self.device.unconditionally_stable & at_mag

    @cached_property
    def gain_limit_db(self) -> FloatArray:
        """The most gain allowed at any noise figure. NaN where no source is allowed."""
        return self.device.gain_db(self._window.u_min)

    @cached_property
    def gamma_s(self) -> ComplexArray:
        """The source reflection coefficient."""
        return only(self.solved, self._source())

    @cached_property
    def gamma_l(self) -> ComplexArray:
        """The load: the conjugate match to the output."""
        return self.device.gamma_out(self.gamma_s).conj()

    @cached_property
    def zs_ohm(self) -> ComplexArray:
        return impedance_ohm(self.gamma_s)

    @cached_property
    def zl_ohm(self) -> ComplexArray:
        return impedance_ohm(self.gamma_l)

    @cached_property
    @quiet
    def input_return_loss_db(self) -> FloatArray:
        """The match between source and input, with the output matched. Negative if unstable."""
        mismatch = (self.device.r(self._u) / self._u) ** 2
        return -to_db(np.maximum(mismatch, from_db(-_MAX_RETURN_LOSS_DB)))

    @cached_property
    @quiet
    def input_stable(self) -> BoolArray:
        """|Γin| < 1 with the output matched, which is Ga < 2K·MSG. False where not solved."""
        return 2 * self.device.km * self._u > self.device.m_squared

    @cached_property
    def noise_measure(self) -> FloatArray:
        """M = (F − 1)/(1 − 1/Ga), linear. NaN where there is no gain."""
        return noise_measure(self.nf_db, self.gain_db)


@quiet
def noise_measure(nf_db: FloatArray, gain_db: FloatArray) -> FloatArray:
    """Return M = (F − 1)/(1 − 1/Ga), or NaN where Ga ≤ 1."""
    return np.where(gain_db > 0, (from_db(nf_db) - 1) / (1 - from_db(-gain_db)), np.nan)
