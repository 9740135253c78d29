"""A measurement beside the simulation of its design, both between 50 Ω ports."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.evaluator import measure
from lna_tradeoff.amplifier.network.response import Amplifier
from lna_tradeoff.amplifier.performance import InBand, Limits
from lna_tradeoff.diagnosis.measurement import S_PARAMETERS, Measurement, Trace
from lna_tradeoff.diagnosis.symptoms import MeasuredStability, Symptom, measured_stability, symptoms
from lna_tradeoff.errors import FileError
from lna_tradeoff.text import ghz_range
from lna_tradeoff.twoport.arrays import SLACK_DB, ComplexArray, FloatArray, derived, quiet, thin
from lna_tradeoff.twoport.coverage import covers
from lna_tradeoff.twoport.grid import Band, in_band, within

#: The shift is judged from this far beyond each edge of the band, as a ratio of frequencies. It is
#: also the largest shift that is looked for.
_SHIFT_RANGE = 1.3
_SHIFTS, _SHIFT_POINTS = 1051, 200
_FEWEST_SHIFT_POINTS = 5
#: The trace that each limit applies to.
_TRACE_OF = {
    **{"gain_db": "s21", "ripple_db": "s21", "nf_db": "nf"},
    **{"return_loss_db": "s11", "output_return_loss_db": "s22"},
}


class Difference(NamedTuple):
    """Measured less simulated, by frequency. A reflection's is in |Γ|, and any other's in dB."""

    freq_hz: FloatArray
    amount: FloatArray

    @property
    def worst(self) -> tuple[float, float]:
        """The largest difference with its sign, and its frequency."""
        at = np.abs(self.amount).argmax()
        return float(self.amount[at]), float(self.freq_hz[at])

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.amount**2)))


class Shift(NamedTuple):
    #: How far the measured response lies above the simulated one, as a fraction of the frequency.
    fraction: float
    #: The share of the squared difference between the two that goes away with that shift.
    explained: float


@dataclass(frozen=True, eq=False)
class Comparison:
    """Raises `FileError` if nothing was measured in the band."""

    measurement: Measurement
    lineup: Lineup
    band_hz: Band

    def __post_init__(self) -> None:
        traces = self.measurement.traces.values()
        if not any(trace.spanning(self.band_hz).any() for trace in traces):
            ends_hz = [end for trace in traces for end in trace.band_hz]
            covered = ghz_range(min(ends_hz), max(ends_hz)) if ends_hz else "nothing"
            raise FileError(
                self.measurement.name,
                f"it covers {covered}, which is outside the band, {ghz_range(*self.band_hz)}. "
                "Check its frequency unit, or give another --band.",
            )

    @quiet
    def simulated(self, freq_hz: FloatArray) -> dict[str, Trace]:
        """Return each quantity of the design, with NaN where its data end."""
        *s, factor = measure(
            self.lineup.in_50_ohm(),
            freq_hz,
            lambda a: [*s_parameters(a), a.noise_factor()],
        )
        traces = {key: Trace(freq_hz, x, True) for key, x in zip(S_PARAMETERS, s, strict=True)}
        return traces | {"nf": Trace(freq_hz, np.sqrt(factor) + 0j)}

    @derived
    def _at_measured_points(self) -> dict[str, Trace]:
        each = [trace.freq_hz for trace in self.measurement.traces.values()]
        return self.simulated(np.unique(np.concatenate(each)))

    @derived
    def differences(self) -> dict[str, Difference]:
        """Each trace's difference, at all its points that the simulation covers."""
        found = {}
        for key, trace in self.measurement.traces.items():
            ours = self._at_measured_points[key]
            ours = ours.take(np.searchsorted(ours.freq_hz, trace.freq_hz))
            amount = trace.db - ours.db
            if key in ("s11", "s22"):
                amount = np.abs(trace.values) - np.abs(ours.values)
            known = np.isfinite(amount)
            found[key] = Difference(trace.freq_hz[known], amount[known])
        return found

    @derived
    def in_band(self) -> dict[str, Difference]:
        """The same in the band, for the traces that have points there."""
        found = {}
        for key, (freq_hz, amount) in self.differences.items():
            trace = self.measurement.traces[key]
            if (inside := np.isin(freq_hz, trace.freq_hz[trace.spanning(self.band_hz)])).any():
                found[key] = Difference(freq_hz[inside], amount[inside])
        return found

    def measured(self, freq_hz: FloatArray) -> InBand:
        """Return the measured figures, interpolated, with NaN for what was not measured."""
        return _figures(self.measurement.traces, freq_hz)

    def expected(self, freq_hz: FloatArray) -> InBand:
        """Return the simulated figures, between 50 Ω ports."""
        return _figures(self.simulated(freq_hz), freq_hz)

    def band_points_hz(self, key: str) -> FloatArray:
        """Return a trace's frequencies in the band, with those edges of the band that it covers."""
        if not (trace := self.measurement.traces.get(key)):
            return np.empty(0)
        freq_hz = within(trace.freq_hz, self.band_hz)
        return freq_hz[in_band(freq_hz, trace.band_hz)]

    @derived
    def worst(self) -> dict[str, float]:
        """The worst measured value in the band, by the name of its limit, where that is known."""
        return {
            name: float(self.measured(freq_hz).worst()[name])
            for name, key in _TRACE_OF.items()
            if (freq_hz := self.band_points_hz(key)).size
        }

    def margins_db(self, limits: Limits) -> dict[str, float]:
        """Return the measured margin on each limit whose quantity was measured."""
        return {
            name: float(
                limits.margins_db(self.measured(self.band_points_hz(_TRACE_OF[name])))[name]
            )
            for name in limits.given
            if name in self.worst
        }

    def stopband_margins_db(self, limits: Limits) -> list[float]:
        """Return the measured margin in each stopband, or NaN where it has no measured gain."""
        trace = self.measurement.traces.get("s21")
        each = (trace.db[trace.spanning(x.band_hz)] if trace else () for x in limits.stopbands)
        return [
            stopband.gain_db - max(gain_db, default=np.nan)
            for stopband, gain_db in zip(limits.stopbands, each, strict=True)
        ]

    def passes(self, limits: Limits) -> bool:
        """Whether the measured board seems sound and stable, and misses none of the limits."""
        margins_db = [*self.margins_db(limits).values(), *self.stopband_margins_db(limits)]
        is_missed = any(margin_db < -SLACK_DB for margin_db in margins_db)
        return not (self.symptoms or self.stable is False or is_missed)

    @derived
    def stability(self) -> MeasuredStability | None:
        return measured_stability(self.measurement.traces)

    @property
    def stable(self) -> bool | None:
        """Whether the measurement passes the port test, or None if it cannot tell."""
        if self.stability and self.stability.unstable_hz:
            return False
        return True if self.stability and self.stability.has_k else None

    @derived
    def symptoms(self) -> list[Symptom]:
        return symptoms(self.measurement, self._at_measured_points, self.band_hz)

    @derived
    def shift(self) -> Shift | None:
        """The scaling of frequency that best lays the simulated gain and matches on the measured.

        The gain may also move up or down as a whole. It is None if no such scaling is found.
        """
        low_hz, high_hz = self.band_hz[0] / _SHIFT_RANGE, self.band_hz[1] * _SHIFT_RANGE
        ours = self.simulated(np.geomspace(low_hz / _SHIFT_RANGE, high_hz * _SHIFT_RANGE, _SHIFTS))
        ratios = np.geomspace(1 / _SHIFT_RANGE, _SHIFT_RANGE, _SHIFTS)
        costs = []
        for key in sorted(self.measurement.traces.keys() & {"s21", "s11", "s22"}):
            trace = self.measurement.traces[key]
            trace = trace.take(in_band(trace.freq_hz, (low_hz, high_hz)))
            if trace.freq_hz.size >= _FEWEST_SHIFT_POINTS:
                trace = trace.take(thin(trace.freq_hz.size, _SHIFT_POINTS))
                shifted = 10 ** (ours[key].db_at(trace.freq_hz / ratios[:, None]) / 20)
                costs.append(_misfit(np.abs(trace.values), shifted, may_scale=key == "s21"))
        if not costs or self.symptoms or not np.isfinite(cost := sum(costs, np.zeros(1))).any():
            return None
        best = int(np.nanargmin(cost))
        if not (0 < best < _SHIFTS - 1 and np.isfinite(cost[[best - 1, best + 1]]).all()):
            return None
        return Shift(float(ratios[best] - 1), float(1 - cost[best] / cost[_SHIFTS // 2]))

    @property
    def notes(self) -> list[str]:
        name, found = self.measurement.name, list(self.measurement.notes)
        traces = self.measurement.traces.items()
        if partly := [key.upper() for key, x in traces if not covers(x.band_hz, self.band_hz)]:
            found.append(f"{name}: the band is not wholly covered by {', '.join(partly)}.")
        if not self.lineup.design.in_50_ohm:
            found.append(
                f"{name} is compared with the design between 50 Ω ports, as a VNA measures it, and "
                "not between the design's own source and load."
            )
        return found

    @property
    def warnings(self) -> list[str]:
        return [f"{self.measurement.name}: {symptom.text}" for symptom in self.symptoms]


def s_parameters(amplifier: Amplifier) -> list[ComplexArray]:
    return [getattr(amplifier, key)() for key in S_PARAMETERS]


def _figures(traces: Mapping[str, Trace], freq_hz: FloatArray) -> InBand:
    gain_db, nf_db, input_db, output_db = (
        traces[key].db_at(freq_hz) if key in traces else np.full(freq_hz.shape, np.nan)
        for key in ("s21", "nf", "s11", "s22")
    )
    return InBand(gain_db, nf_db, -input_db, -output_db)


def _misfit(measured: FloatArray, shifted: FloatArray, may_scale: bool) -> FloatArray:
    """Return the mean squared difference in magnitude, for each row of `shifted`.

    It is NaN for a row that has left the range of the design's data at most of its points.
    """
    known = np.isfinite(shifted)
    count, shifted, measured = known.sum(axis=1), np.nan_to_num(shifted), measured * known
    if may_scale:
        measured = measured / measured.max()
        shifted = shifted * ((shifted * measured).sum(axis=1) / (shifted**2).sum(axis=1))[:, None]
    cost = ((measured - shifted) ** 2).sum(axis=1) / count
    return np.where(2 * count > count.max(), cost, np.nan)
