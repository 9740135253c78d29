"""An amplifier's in-band gain, noise figure and return losses, and the limits they must meet."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.evaluator import measure_supplied, measure_trials
from lna_tradeoff.amplifier.network.wires import Supplied
from lna_tradeoff.errors import InputError
from lna_tradeoff.twoport.arrays import (
    SLACK_DB,
    BoolArray,
    FloatArray,
    quiet,
    to_db,
    to_return_loss_db,
)
from lna_tradeoff.twoport.dips import Figures, around_dips, refined, subdivided
from lna_tradeoff.twoport.grid import Band, evenly_spaced, within

#: The band is checked at this many evenly spaced points, at the files' frequency points, and more
#: finely around every local extreme.
BAND_POINTS = 101
_FINE_STEP = 0.002
_ROUNDS = 6


class InBand(NamedTuple):
    """Figures by frequency, between the source and the load. The gain is transducer gain."""

    gain_db: FloatArray
    nf_db: FloatArray
    input_return_loss_db: FloatArray
    output_return_loss_db: FloatArray

    @property
    def merits(self) -> list[FloatArray]:
        """Each figure, signed so that more is better."""
        return [self.gain_db, -self.nf_db, self.input_return_loss_db, self.output_return_loss_db]

    @quiet
    def worst(self) -> dict[str, FloatArray]:
        """Return each figure's worst value over frequency, keyed by its field in `Limits`."""
        return {
            "gain_db": self.gain_db.min(axis=-1),
            "nf_db": self.nf_db.max(axis=-1),
            "return_loss_db": self.input_return_loss_db.min(axis=-1),
            "output_return_loss_db": self.output_return_loss_db.min(axis=-1),
            "ripple_db": np.ptp(self.gain_db, axis=-1),
        }


class WithWires(NamedTuple):
    """The worst of each figure over all supply wires, and the highest gain that any wire gives."""

    figures: InBand
    highest_gain_db: FloatArray

    @classmethod
    def of(
        cls, lowest: FloatArray, highest: FloatArray, factor: FloatArray, *reflected: FloatArray
    ) -> "WithWires":
        """Convert the lowest and highest gains, the noise factor, |S11|² and |S22|² to dB."""
        figures = InBand(to_db(lowest), to_db(factor), *map(to_return_loss_db, reflected))
        return cls(figures, to_db(highest))

    @quiet
    def worst(self) -> dict[str, FloatArray]:
        """Return the same as `InBand.worst`. The ripple is from the lowest gain to the highest."""
        worst = self.figures.worst()
        return worst | {"ripple_db": self.highest_gain_db.max(axis=-1) - worst["gain_db"]}


@dataclass(frozen=True)
class Stopband:
    """A range of frequencies in which the transducer gain may be at most `gain_db`."""

    low_hz: float
    high_hz: float
    gain_db: float

    def __post_init__(self) -> None:
        if not (0 < self.low_hz <= self.high_hz < math.inf and math.isfinite(self.gain_db)):
            raise InputError("a stopband runs upward from above 0 Hz, and has a finite gain.")

    @property
    def band_hz(self) -> Band:
        return self.low_hz, self.high_hz


@dataclass(frozen=True)
class Limits:
    """The limits on an amplifier. None means no limit. Ripple is peak to peak.

    All but the `stopbands` hold across the band, and the methods are for those alone.
    """

    gain_db: float | None = None
    nf_db: float | None = None
    return_loss_db: float | None = None
    output_return_loss_db: float | None = None
    ripple_db: float | None = None
    stopbands: tuple[Stopband, ...] = ()

    def __post_init__(self) -> None:
        for name, value in self.given.items():
            if not math.isfinite(value) or (value < 0 and name != "gain_db"):
                raise InputError(
                    f"{name} must be finite{'' if name == 'gain_db' else ' and not negative'}."
                )

    @property
    def given(self) -> dict[str, float]:
        return {k: x for k, x in vars(self).items() if k.endswith("_db") and x is not None}

    def margins_db(self, figures: InBand | WithWires) -> dict[str, FloatArray]:
        """Return the margin on each given limit, which is negative if the limit is missed."""
        worst = figures.worst()
        return {name: self.margin_db(name, worst[name]) for name in self.given}

    def margin_db(self, limit: str | Stopband, worst_db: FloatArray) -> FloatArray:
        """Return the margin of a figure's worst value on a stopband, or on a limit by its name."""
        if isinstance(limit, Stopband):
            return limit.gain_db - worst_db
        limit_db = self.given[limit]
        return limit_db - worst_db if limit in ("nf_db", "ripple_db") else worst_db - limit_db

    def __bool__(self) -> bool:
        """Whether there is any limit at all."""
        return bool(self.given or self.stopbands)

    def met(self, figures: InBand | WithWires) -> BoolArray:
        met = np.ones(figures.worst()["gain_db"].shape, dtype=bool)
        for margin_db in self.margins_db(figures).values():
            met &= margin_db >= -SLACK_DB
        return met


def in_band(lineup: Lineup, freq_hz: FloatArray, values: FloatArray | None = None) -> InBand:
    """Return the figures of the nominal design, or of each Monte Carlo trial in `values`."""
    return with_wires(lineup, freq_hz, 0.0, values).figures


def with_wires(
    lineup: Lineup, freq_hz: FloatArray, wire_gamma: float, values: FloatArray | None = None
) -> WithWires:
    """Return the same as `in_band`, with a wire of up to this |Γ| on each supply pad."""
    found = (
        measure_supplied(lineup, freq_hz, _ratios, wire_gamma)
        if values is None
        else measure_trials(lineup, freq_hz, _ratios, values, wire_gamma).real
    )
    return WithWires.of(*found)


def _ratios(amplifier: Supplied) -> list[FloatArray]:
    """Return the lowest and the highest transducer gain, the noise factor, |S11|² and |S22|²."""
    gains = amplifier.lowest_gain(), amplifier.highest_gain()
    return [*gains, amplifier.noise_factor(), amplifier.s11_squared(), amplifier.s22_squared()]


def band_points(table_hz: FloatArray, band: Band, points: int = BAND_POINTS) -> FloatArray:
    """Return evenly spaced points across the band, merged with those of `table_hz` in it."""
    return np.union1d(evenly_spaced(band, points), within(table_hz, band))


@quiet
def across(lineup: Lineup, band: Band) -> tuple[FloatArray, InBand]:
    """Return a grid refined to catch each figure's worst in-band value, and the figures on it."""

    def gaps_to_refine(found: Figures) -> BoolArray:
        figures = InBand(*found)
        gaps: BoolArray = np.any([around_dips(x) for x in (*figures.merits, -figures.gain_db)], 0)
        return gaps

    freq_hz, found = refined(
        lambda freq_hz: in_band(lineup, freq_hz),
        gaps_to_refine,
        subdivided(band_points(lineup.all_freq_hz, band), _FINE_STEP),
        _ROUNDS,
    )
    return freq_hz, InBand(*found)
