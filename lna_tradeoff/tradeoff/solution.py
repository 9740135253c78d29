"""The answer at each frequency, and the figures that follow from its source."""

from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lna_tradeoff.result import Result
from lna_tradeoff.tradeoff import tangency
from lna_tradeoff.tradeoff.window import Rules, Window
from lna_tradeoff.twoport.arrays import (
    SLACK_DB,
    TOLERANCE,
    BoolArray,
    ComplexArray,
    FloatArray,
    derived,
    from_db,
    impedance_ohm,
    only,
    to_db,
    to_kelvin,
    to_return_loss_db,
)
from lna_tradeoff.twoport.device import Device

#: Past this N, some 90 dB of noise, a source cannot be told from the chart's edge.
MAX_N = 1e9


class Obstacle(Enum):
    """Why a row has no answer."""

    MAG = "the gain is limited by MAG"
    CEILING = "the gain is capped"
    FLOOR = "this gain is below the allowed range"
    NF_MIN = "the noise is limited by NFmin"
    NOISE_AT_CAP = "the gain is capped, which rules out the noise match"
    UNBOUNDED = "the gain has no finite limit"
    INEXACT = "no allowed gain has exactly this noise"
    NO_GAIN = "there is no gain at all, as S21 is 0"
    NO_SOURCE = "no stable source is within the limits"
    BAD_DATA = "the data are bad"


@dataclass(frozen=True, eq=False)
class Target:
    """A target in dB, and as u or N. An answer that lies on it is reported as it was typed."""

    db: FloatArray
    is_noise: bool = False
    exact: bool = False
    u: FloatArray | float = np.nan
    n: FloatArray | float = np.nan


@dataclass(frozen=True, eq=False)
class Solution(Result):
    """A source for each frequency and target. Answers are NaN where `solved` is false.

    The tangency fixes u, N and Γs. The other figures follow from those.
    """

    device: Device
    rules: Rules
    target: Target
    solved: BoolArray
    gamma_s: ComplexArray
    _u: FloatArray
    _n: FloatArray
    _window: Window
    #: Where the source is Γopt because it is enough, and not because the ceiling lies there.
    _noise_match: BoolArray

    @property
    def freq_hz(self) -> FloatArray:
        return self.device.freq_hz

    def flat(self) -> "Solution":
        """Return the answers in one row, by target and then by frequency."""

        def repeated(values: Any) -> NDArray[Any]:
            return np.broadcast_to(values, self.solved.shape).ravel()

        target, window = self.target, self._window
        return Solution(
            self.device.take(repeated(np.arange(self.freq_hz.size))),
            self.rules,
            replace(target, db=repeated(target.db), u=repeated(target.u), n=repeated(target.n)),
            repeated(self.solved),
            repeated(self.gamma_s),
            repeated(self._u),
            repeated(self._n),
            Window(repeated(window.u_min), repeated(window.u_max)),
            repeated(self._noise_match),
        )

    @derived
    def target_db(self) -> FloatArray:
        return np.broadcast_to(self.target.db, self.solved.shape)

    @derived
    def gain_db(self) -> FloatArray:
        """The available gain."""
        gain_db = self.device.gain_db(self._u)
        np.copyto(gain_db, self.target.db, where=self._u == self.target.u)
        return gain_db

    @derived
    def nf_db(self) -> FloatArray:
        on_target = self._n == self.target.n
        elsewhere_db = np.nan if np.all(on_target) else self._nf_db(self._n)
        return only(self.solved, np.where(on_target, self.target.db, elsewhere_db))

    def _nf_db(self, n: FloatArray) -> FloatArray:
        return np.where(n == 0, self.device.nf_min_db, to_db(self.device.noise_factor(n)))

    @property
    def estimated(self) -> BoolArray:
        """Where the answer comes from estimated noise data."""
        return np.broadcast_to(self.device.estimated, self.solved.shape)

    @derived
    def nf_uncertainty_db(self) -> FloatArray:
        """How far the true noise figure may be from `nf_db`. NaN unless that is an estimate."""
        return self.device.nf_uncertainty_db(self.gamma_s)

    @derived
    def noise_temp_k(self) -> FloatArray:
        return to_kelvin(self.nf_db)

    @derived
    def status(self) -> NDArray[np.str_]:
        """What decided each answer: docs/commands.md lists the six values."""
        at_ceiling = self._u <= self._window.u_min * (1 + TOLERANCE)
        cases = {
            "bad-data": ~self.device.valid,
            "unreachable": ~self.solved,
            "noise-match": self._noise_match,
            "gain-match": at_ceiling & self.limited_by_mag,
            "capped": at_ceiling | (self._u >= self._window.u_max),
        }
        return np.select(list(cases.values()), list(cases), "tradeoff")

    @derived
    def limited_by_mag(self) -> BoolArray:
        """Where `gain_limit_db` is MAG, and not the ceiling or the return loss."""
        at_mag = self._window.u_min <= self.device.u_max_gain
        return self.device.unconditionally_stable & at_mag

    @derived
    def gain_limit_db(self) -> FloatArray:
        """The most gain allowed at any noise figure. NaN where no source is allowed."""
        return self.device.gain_db(self._window.u_min)

    @derived
    def nf_limit_db(self) -> FloatArray:
        """The least noise figure allowed at any gain. NaN where no source is allowed."""
        u = self._window.clamp(self.device.u_opt)
        n = tangency.least_n(self.device, u)
        return only((u > 0) & (n < MAX_N), self._nf_db(n))

    @derived
    def obstacles(self) -> NDArray[np.object_]:
        """The `Obstacle` of each row without an answer, and None for the others."""
        if self.target.is_noise:
            too_quiet = self.nf_limit_db > self.target_db
            cases = {
                Obstacle.NO_SOURCE: np.isnan(self.nf_limit_db),
                Obstacle.NF_MIN: too_quiet & (self.nf_limit_db <= self.device.nf_min_db + SLACK_DB),
                Obstacle.NOISE_AT_CAP: too_quiet,
                Obstacle.UNBOUNDED: np.isinf(self.gain_limit_db),
                Obstacle.INEXACT: ~self.solved,
            }
        else:
            cases = {
                Obstacle.NO_SOURCE: ~np.isfinite(self.gain_limit_db),
                Obstacle.FLOOR: self.target_db < self.gain_limit_db - 1e-6,
                Obstacle.MAG: self.limited_by_mag,
                Obstacle.CEILING: ~self.solved,
            }
        first = [self.solved, ~self.device.valid, self.device.s21_power == 0]
        causes = np.array([None, Obstacle.BAD_DATA, Obstacle.NO_GAIN, *cases])
        found: NDArray[np.object_] = causes[
            np.argmax(np.broadcast_arrays(*first, *cases.values()), axis=0)
        ]
        return found

    @derived
    def gamma_l(self) -> ComplexArray:
        """The load: the conjugate match to the output."""
        return self.device.gamma_out(self.gamma_s).conj()

    @derived
    def gain_circle(self) -> tangency.Circle:
        return tangency.gain_circle(self.device, self._u)

    @derived
    def noise_circle(self) -> tangency.Circle:
        return tangency.noise_circle(self.device, only(self.solved, self._n))

    @derived
    def zs_ohm(self) -> ComplexArray:
        return impedance_ohm(self.gamma_s)

    @derived
    def zl_ohm(self) -> ComplexArray:
        return impedance_ohm(self.gamma_l)

    @derived
    def input_return_loss_db(self) -> FloatArray:
        """The match between source and input, with the output matched. Negative if unstable."""
        return to_return_loss_db((self.device.r(self._u) / self._u) ** 2)

    @derived
    def input_stable(self) -> BoolArray:
        """|Γin| < 1 with the output matched, which is Ga < 2K·MSG. False where not solved."""
        return 2 * self.device.km * self._u > self.device.m_squared

    @derived
    def unstable_input(self) -> BoolArray:
        """Where there is an answer, and it leaves |Γin| ≥ 1."""
        return self.solved & ~self.input_stable

    @derived
    def noise_measure(self) -> FloatArray:
        """M = (F − 1)/(1 − 1/Ga), linear. NaN where there is no gain."""
        return noise_measure(self.nf_db, self.gain_db)


def noise_measure(nf_db: FloatArray, gain_db: FloatArray) -> FloatArray:
    """Return M = (F − 1)/(1 − 1/Ga), or NaN where Ga ≤ 1.

    See Haus and Adler 1958 in docs/references.md.
    """
    return np.where(gain_db > 0, (from_db(nf_db) - 1) / (1 - from_db(-gain_db)), np.nan)
