"""A noisy two-port at a set of frequencies.

Equation numbers are the paper's, as in docs/method.md. Citation keys are in docs/references.md.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lna_tradeoff.limits import BLOCK_ROWS
from lna_tradeoff.twoport.arrays import (
    BoolArray,
    ComplexArray,
    FloatArray,
    IntArray,
    blocks_of,
    derived,
    from_db,
    only,
    power,
    quiet,
    to_db,
)
from lna_tradeoff.twoport.correlation import conductance


def usable_noise(nf_min_db: FloatArray, p_opt: FloatArray, rn: FloatArray) -> BoolArray:
    """Return where noise parameters are finite, with NFmin ≥ 0 dB, 1 − |Γopt|² > 0 and rn > 0."""
    # A magnitude written as 1 can come back from polar form a rounding error short of it.
    return (p_opt > 1e-12) & (nf_min_db >= 0) & (rn > 0) & np.isfinite(nf_min_db + rn)


@quiet
def mu_of(s11: ComplexArray, s12: ComplexArray, s21: ComplexArray, s22: ComplexArray) -> FloatArray:
    """Return μ, the distance from the chart's centre to the nearest unstable load.

    The source is Edwards and Sinsky 1992.
    """
    loop, spare = s12 * s21, 1 - power(s11)
    # S22 − Δ·S11*, with Δ multiplied out.
    mu: FloatArray = spare / (np.abs(s22 * spare + loop * s11.conj()) + np.abs(loop))
    return mu


@dataclass(frozen=True, eq=False)
class Device:
    """S and noise parameters, one value a frequency, referred to 50 Ω. `rn` is Rn / 50 Ω.

    The solvers measure gain by u = |S21|²/Ga and noise by the paper's N. Unlike Ga, u passes
    smoothly through zero into the unstable region, so u > 0 is the stability test (30).
    """

    freq_hz: FloatArray
    s11: ComplexArray
    s12: ComplexArray
    s21: ComplexArray
    s22: ComplexArray
    nf_min_db: FloatArray
    gamma_opt: ComplexArray
    rn: FloatArray
    interpolated: BoolArray
    #: Where the noise lies past the data. By default, nowhere.
    extrapolated: BoolArray = field(default_factory=lambda: np.empty(0, dtype=bool))
    #: How far NFmin and rn may be off where the noise is estimated. Both are 0 elsewhere.
    nf_min_uncertainty_db: FloatArray = field(default_factory=lambda: np.empty(0))
    rn_uncertainty: FloatArray = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        for name in ("extrapolated", "nf_min_uncertainty_db", "rn_uncertainty"):
            if not (empty := getattr(self, name)).size:
                object.__setattr__(self, name, np.zeros(np.shape(self.freq_hz), empty.dtype))

    def take(self, index: IntArray | BoolArray | slice) -> "Device":
        """Return the device at some of its frequencies."""
        return Device(*(getattr(self, each.name)[index] for each in fields(self)))

    def blocks(self) -> Iterator["Device"]:
        """Yield the device a block of frequencies at a time, which bounds the memory of a solve."""
        count = self.freq_hz.size
        return iter([self]) if count <= BLOCK_ROWS else map(self.take, blocks_of(count))

    @classmethod
    def concatenated(cls, devices: Sequence["Device"]) -> "Device":
        """Return the devices' frequencies one after another, as one device."""
        return cls(*(np.concatenate([getattr(d, f.name) for d in devices]) for f in fields(cls)))

    @classmethod
    def joined(cls, blocks: Iterable["Device"], count: int) -> "Device":
        """Return blocks of `count` frequencies in all as one device, holding one at a time."""
        columns: list[NDArray[Any]] = []
        for rows, block in zip(blocks_of(count), blocks, strict=True):
            values = [getattr(block, each.name) for each in fields(cls)]
            columns = columns or [np.empty(count, value.dtype) for value in values]
            for column, value in zip(columns, values, strict=True):
                column[rows] = value
        return cls(*columns)

    @derived
    def estimated(self) -> BoolArray:
        """Where the noise parameters are an estimate, or are interpolated from one."""
        return self.nf_min_uncertainty_db > 0

    @derived
    def noisiest(self) -> "Device":
        """The device with NFmin and rn at the top of their uncertainties, and with none left."""
        if not self.estimated.any():
            return self
        return replace(
            self,
            nf_min_db=self.nf_min_db + self.nf_min_uncertainty_db,
            rn=self.rn + self.rn_uncertainty,
            nf_min_uncertainty_db=np.empty(0),
            rn_uncertainty=np.empty(0),
        )

    @quiet
    def uncertain_up_to(self, noisiest: "Device") -> "Device":
        """Return the device with the uncertainties that would make it as noisy as `noisiest`.

        This carries an uncertainty through a circuit: simulate it twice, once with `noisiest`
        transistors. The two results have nearly the same Γopt, and this keeps the first.
        """
        more_db = noisiest.nf_db_with(self.gamma_opt) - self.nf_min_db
        more_rn = (
            noisiest.rn * conductance(noisiest.gamma_opt) / conductance(self.gamma_opt) - self.rn
        )
        # Where nothing is estimated the two are equal, and `more_db` is only rounding.
        differs = (noisiest.rn != self.rn) & (more_db > 0)
        return replace(
            self,
            nf_min_uncertainty_db=np.where(differs, more_db, 0),
            rn_uncertainty=np.where(differs, np.fmax(more_rn, 0), 0),
        )

    @derived
    def delta(self) -> ComplexArray:
        """Δ = S11·S22 − S12·S21."""
        return self.s11 * self.s22 - self.s12 * self.s21

    @derived
    def c1(self) -> ComplexArray:
        """C1 = S11 − Δ·S22*, eq. (7)."""
        return self.s11 - self.delta * self.s22.conj()

    @derived
    def a(self) -> FloatArray:
        """a = 1 − |S22|²."""
        return 1 - power(self.s22)

    @derived
    def b(self) -> FloatArray:
        """b = |S11|² − |Δ|²."""
        return power(self.s11) - power(self.delta)

    @derived
    def b1(self) -> FloatArray:
        """B1 = a + b, eq. (22)."""
        return self.a + self.b

    @derived
    def s21_power(self) -> FloatArray:
        """|S21|²."""
        return power(self.s21)

    @derived
    def m_squared(self) -> FloatArray:
        return power(self.s12) * self.s21_power

    @derived
    def m(self) -> FloatArray:
        """m = |S12·S21|, which is also the u of MSG."""
        m: FloatArray = np.sqrt(self.m_squared)
        return m

    @derived
    def km(self) -> FloatArray:
        """K·m = (a − b)/2, which stays finite where S12 = 0."""
        return (self.a - self.b) * 0.5

    @derived
    def discriminant(self) -> FloatArray:
        """(K² − 1)·m², which is under the root of (31)."""
        value: FloatArray = self.km**2 - self.m_squared
        return value

    @derived
    def k(self) -> FloatArray:
        """The stability factor K (Rollett 1962), eq. (12). Infinite where S12 = 0."""
        return self.km / self.m

    @derived
    def mu(self) -> FloatArray:
        return mu_of(self.s11, self.s12, self.s21, self.s22)

    @derived
    def unconditionally_stable(self) -> BoolArray:
        """K ≥ 1 and B1 > 0."""
        return (self.discriminant >= 0) & (self.km > 0) & (self.b1 > 0)

    @derived
    def potentially_unstable(self) -> BoolArray:
        """Where the S-parameters are known, and not unconditionally stable."""
        return ~self.unconditionally_stable & ~np.isnan(self.km)

    @derived
    def u_max_gain(self) -> FloatArray:
        """The u of MAG, eq. (31), where unconditionally stable, and of MSG elsewhere."""
        stable = self.unconditionally_stable
        u_mag: FloatArray = self.km + np.sqrt(self.discriminant)
        return u_mag if stable.all() else np.where(stable, u_mag, self.m)

    @derived
    def max_gain_db(self) -> FloatArray:
        """MAG where unconditionally stable, and MSG elsewhere."""
        return self.gain_db(self.u_max_gain)

    @derived
    def fmin(self) -> FloatArray:
        """The least noise factor, linear."""
        return from_db(self.nf_min_db)

    @derived
    def p_opt(self) -> FloatArray:
        """P = 1 − |Γopt|²."""
        return 1 - power(self.gamma_opt)

    @derived
    def noise_slope(self) -> FloatArray:
        """4·rn/|1 + Γopt|², the rise in noise factor for a unit of N."""
        return 4 * self.rn / ((1 + self.gamma_opt.real) ** 2 + self.gamma_opt.imag**2)

    @derived
    def u_opt(self) -> FloatArray:
        """The u of Γopt. NaN where the data are bad, which every answer then inherits."""
        u = self.u_at(self.gamma_opt, self.p_opt)
        return only(usable_noise(self.nf_min_db, self.p_opt, self.rn) & np.isfinite(u), u)

    @derived
    def r_opt(self) -> FloatArray:
        """The r of the gain circle through Γopt."""
        return self.r(self.u_opt)

    @derived
    def valid(self) -> BoolArray:
        """False where the data are bad."""
        return ~np.isnan(self.u_opt)

    @derived
    def associated_gain_db(self) -> FloatArray:
        """Ga(Γopt). NaN where Γopt is an unstable source."""
        return self.gain_db(self.u_opt)

    def u_at(self, gamma_s: ComplexArray, p_s: FloatArray | None = None) -> FloatArray:
        """Return u = |S21|²/Ga for a source, eq. (6). `p_s` is 1 − |Γs|², if that is at hand."""
        p_s = 1 - power(gamma_s) if p_s is None else p_s
        u: FloatArray = (self.b1 - 2 * (self.c1 * gamma_s).real) / p_s - self.b
        return u

    def gain_db(self, u: FloatArray) -> FloatArray:
        """Return the available gain for `u`. NaN where u < 0."""
        return to_db(self.s21_power / u)

    def noise_factor(self, n: FloatArray) -> FloatArray:
        """Return the noise factor for N, eqs. (1) and (2)."""
        factor: FloatArray = self.fmin + self.noise_slope * n
        return factor

    def n_for(self, noise_factor: FloatArray) -> FloatArray:
        """Return N for a noise factor, eq. (2). Negative below Fmin."""
        n: FloatArray = (noise_factor - self.fmin) / self.noise_slope
        return n

    @quiet
    def with_source(self, gamma_s: ComplexArray) -> tuple[FloatArray, FloatArray]:
        """Return NF and Ga in dB for a source, eqs. (1) and (6). Ga is NaN for an unstable one."""
        return only(self.valid, self.nf_db_with(gamma_s)), self.gain_db(self.u_at(gamma_s))

    @quiet
    def nf_db_with(self, gamma_s: ComplexArray) -> FloatArray:
        """Return the noise figure with a source, eqs. (1) and (2)."""
        return to_db(self.noise_factor(power(gamma_s - self.gamma_opt) / (1 - power(gamma_s))))

    @quiet
    def nf_uncertainty_db(self, gamma_s: ComplexArray) -> FloatArray:
        """Return the uncertainty of the noise figure with a source, or NaN if not estimated."""
        if not self.estimated.any():
            return np.full(np.broadcast(self.freq_hz, gamma_s).shape, np.nan)
        more_db = self.noisiest.nf_db_with(gamma_s) - self.nf_db_with(gamma_s)
        return np.where(self.estimated, more_db, np.nan)

    def gamma_out(self, gamma_s: ComplexArray) -> ComplexArray:
        """Return the output reflection for a source, eq. (29)."""
        return (self.s22 - self.delta * gamma_s) / (1 - self.s11 * gamma_s)

    def r(self, u: FloatArray) -> FloatArray:
        """Return r = √(u² − 2Km·u + m²) for a `u` that exists, where r² < 0 is only rounding.

        The gain circle's radius is r/|u + b|, eq. (10), and with the output matched the input's
        mismatch is r/u.
        """
        r: FloatArray = np.sqrt(np.abs(u * (u - 2 * self.km) + self.m_squared))
        return r
