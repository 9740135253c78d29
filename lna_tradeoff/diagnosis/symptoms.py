"""Signs that a measured board is unstable, oscillating, unpowered or connected wrongly."""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lna_tradeoff.diagnosis.measurement import S_PARAMETERS, Measurement, Trace
from lna_tradeoff.text import first_few
from lna_tradeoff.twoport.arrays import FloatArray, power, quiet, runs
from lna_tradeoff.twoport.device import mu_of
from lna_tradeoff.twoport.grid import Band

#: A calibrated VNA can show a reflection this much too large, which is 0.3 dB.
_REFLECTION_ERROR = 1.035
#: Two gains that are within this of each other are alike.
_ALIKE_DB = 3.0
#: A board whose gain is this far short, and is under 0 dB, is not amplifying.
_DEAD_DB = 6.0
#: An attenuator lowers the gain by at least this, evenly to within the second figure (rms).
_LEAST_PAD_DB, _EVEN_DB = 5.0, 1.0
#: A spike stands this far above the points round it, and is above this level.
_SPIKE_DB, _SPIKE_LEVEL_DB = 5.0, -15.0
#: In a sweep with steps of more than this share of the frequency, a resonance can look like one.
_FINE_STEP = 0.03


class Symptom(NamedTuple):
    text: str
    #: Whether the measurement is so plainly not that of a working board that it cannot be fitted.
    certain: bool = False


class MeasuredStability(NamedTuple):
    """The port test of a measurement. K is NaN where it is not known."""

    freq_hz: FloatArray
    k: FloatArray
    #: The ranges in which it fails by more than a VNA's error.
    unstable_hz: list[Band]

    @property
    def has_k(self) -> bool:
        return bool(np.isfinite(self.k).any())


@quiet
def measured_stability(traces: Mapping[str, Trace]) -> MeasuredStability | None:
    """Test K, which needs all four S-parameters with their phases, or else only the reflections."""
    each = [traces[key] for key in S_PARAMETERS if key in traces and traces[key].has_phase]
    if len(each) == 4 and (shared_hz := reduce(np.intersect1d, (x.freq_hz for x in each))).size:
        each = [x.take(np.isin(x.freq_hz, shared_hz)) for x in each]
        s21, s11, s22, s12 = (trace.values for trace in each)
        loop, least = s12 * s21, 1 / _REFLECTION_ERROR
        k = (1 - power(s11) - power(s22) + power(s11 * s22 - loop)) / (2 * np.abs(loop))
        # Where a port reflects nearly everything, the VNA's error decides even the sign of K.
        k[np.abs(np.maximum(np.abs(s11), np.abs(s22)) - 1) < 1 - least] = np.nan
        fails = mu_of(s11 * least, s12, s21, s22 * least) < 1
        return MeasuredStability(each[0].freq_hz, k, runs(each[0].freq_hz, fails))
    if not (reflections := [traces[key] for key in ("s11", "s22") if key in traces]):
        return None
    spans = (runs(x.freq_hz, np.abs(x.values) > _REFLECTION_ERROR) for x in reflections)
    return MeasuredStability(np.empty(0), np.empty(0), sorted(x for own in spans for x in own))


@quiet
def symptoms(measured: Measurement, simulated: Mapping[str, Trace], band: Band) -> list[Symptom]:
    """Return what is wrong. `simulated` has all four S-parameters of the design."""
    return [*_not_amplifying(measured, simulated, band), *_oscillating(measured.traces)]


def _not_amplifying(
    measured: Measurement, simulated: Mapping[str, Trace], band: Band
) -> Iterator[Symptom]:
    def in_band_db(key: str) -> tuple[FloatArray, FloatArray]:
        """Return a trace in the band, and how far it is under the simulation. Both may be NaN."""
        trace = measured.traces.get(key)
        if not trace or not (trace := trace.take(trace.spanning(band))).freq_hz.size:
            return np.array([np.nan]), np.array([np.nan])
        return trace.db, simulated[key].db_at(trace.freq_hz) - trace.db

    (forward, shortfall), (reverse, reverse_shortfall) = in_band_db("s21"), in_band_db("s12")
    gain_db, short_db, reverse_db = (float(np.median(x)) for x in (forward, shortfall, reverse))
    seen = (
        f"its gain in the band is {gain_db:.1f} dB, where {gain_db + short_db:.1f} dB is expected"
    )
    unpowered = "Check the supply, its current and the transistor's voltages."
    # An attenuator lowers S12 as much as S21, and hides one port's reflection.
    is_even = short_db > _LEAST_PAD_DB and np.std(shortfall) < _EVEN_DB
    hides = any(measured.could_be_behind_pad(x, short_db - 1) for x in ("input", "output"))
    attenuator = (
        f"If the path has an attenuator of about {short_db:.0f} dB, give its marked value with "
        "--attenuator."
    )
    if reverse_db > gain_db + _ALIKE_DB and reverse_db > 0:
        yield Symptom(
            f"the board looks reversed: S12 is {reverse_db:.1f} dB in the band, and S21 is "
            f"{gain_db:.1f} dB. Measure it again with its input on port 1.",
            certain=True,
        )
    elif is_even and hides and abs(np.median(reverse_shortfall) - short_db) < _EVEN_DB:
        yield Symptom(f"{seen}, and S12 is low by as much. {attenuator}", certain=True)
    elif short_db > _DEAD_DB and gain_db < min(reverse_db + _ALIKE_DB, 0):
        text = f"the board looks unpowered: {seen}, and it passes as much backwards. {unpowered}"
        yield Symptom(text, certain=True)
    elif short_db > _DEAD_DB and gain_db < 0:
        causes = "unpowered, or reversed" if np.isnan(reverse_db) else "unpowered"
        text = f"the board may be {causes}, or may lack a part: {seen}. {unpowered}"
        yield Symptom(text + f" {attenuator}" * bool(is_even and hides))
    elif is_even and hides and np.isnan(reverse_db):
        yield Symptom(f"{seen}, and it is evenly low. {attenuator}")


def _oscillating(traces: Mapping[str, Trace]) -> Iterator[Symptom]:
    signs = []
    for key in (key for key in S_PARAMETERS if key in traces):
        freq_hz, size_db = traces[key].freq_hz, traces[key].db
        if key in ("s11", "s22") and np.abs(traces[key].values).max() > _REFLECTION_ERROR:
            at_hz = freq_hz[size_db.argmax()]
            signs.append(f"|{key.upper()}| is {size_db.max():+.1f} dB at {at_hz / 1e9:.4g} GHz")
        elif (spikes_hz := _spikes_hz(freq_hz, size_db)).size:
            signs.append(f"{key.upper()} has a spike at {spikes_hz[0] / 1e9:.4g} GHz")
    if signs:
        yield Symptom(
            f"the board may be oscillating: {first_few(signs)}. Look at its output with a spectrum "
            "analyser. While it oscillates, its gain and noise at other frequencies are wrong too."
        )


def _spikes_hz(freq_hz: FloatArray, size_db: FloatArray) -> FloatArray:
    """Return where a trace jumps up for a point or two, as it does when the VNA meets a tone."""
    if freq_hz.size < 7:
        return np.empty(0)
    around_db, middle = np.median(sliding_window_view(size_db, 7), axis=1), slice(3, -3)
    is_fine = freq_hz[6:] - freq_hz[:-6] < 6 * _FINE_STEP * freq_hz[middle]
    is_spike = size_db[middle] > np.maximum(around_db + _SPIKE_DB, _SPIKE_LEVEL_DB)
    found: FloatArray = freq_hz[middle][is_spike & is_fine]
    return found
