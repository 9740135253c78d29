"""An amplifier's gain outside its band: over the whole range of its data, and in stopbands."""

from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.performance import InBand, Stopband, across, in_band, with_wires
from lna_tradeoff.amplifier.stability.criteria import Stability
from lna_tradeoff.twoport.arrays import FloatArray, quiet
from lna_tradeoff.twoport.grid import Band


class WideResponse(NamedTuple):
    """The gain and return losses over all the S data. They are NaN where a port's file ends."""

    freq_hz: FloatArray
    figures: InBand

    def highest_outside(self, band: Band) -> tuple[float, float]:
        """Return the highest gain in dB outside a band and its frequency, or else two NaNs."""
        is_outside = (self.freq_hz < band[0]) | (band[1] < self.freq_hz)
        gain_db = np.where(is_outside, self.figures.gain_db, np.nan)
        if np.isnan(gain_db).all():
            return np.nan, np.nan
        return float(np.nanmax(gain_db)), float(self.freq_hz[np.nanargmax(gain_db)])


class StopbandGain(NamedTuple):
    """The highest gain in a stopband with the supply pads open, and its frequency."""

    stopband: Stopband
    gain_db: float
    freq_hz: float
    #: The highest gain with any supply wires.
    wired_gain_db: float

    @property
    def margin_db(self) -> float:
        return float(self.stopband.gain_db - self.gain_db)

    @property
    def wired_margin_db(self) -> float:
        return float(self.stopband.gain_db - self.wired_gain_db)


@quiet
def wide_response(lineup: Lineup, nominal: Stability) -> WideResponse:
    """Return the response on the grid of the stability test, which follows every resonance."""
    return WideResponse(nominal.freq_hz, in_band(lineup.without_noise(), nominal.freq_hz))


@quiet
def stopband_gain(lineup: Lineup, stopband: Stopband, wire_gamma: float) -> StopbandGain:
    lineup = lineup.without_noise()
    freq_hz, figures = across(lineup, stopband.band_hz)
    at = figures.gain_db.argmax()
    wired_db = with_wires(lineup, freq_hz, wire_gamma).highest_gain_db.max()
    return StopbandGain(stopband, float(figures.gain_db[at]), float(freq_hz[at]), float(wired_db))
