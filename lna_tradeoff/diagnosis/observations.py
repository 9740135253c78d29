"""The measured points that are fitted, and how far each can be trusted.

Neighbouring points share most of their error, whether it is the VNA's or our models'. So each trace
is cut into short spans of frequency, and a span counts as one observation, however finely it was
swept.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lna_tradeoff.diagnosis.measurement import S_PARAMETERS, Measurement, Trace
from lna_tradeoff.twoport.arrays import BoolArray, ComplexArray, FloatArray, IntArray, thin
from lna_tradeoff.twoport.grid import Band, in_band

#: Points are used from (the band's lower edge / _BELOW) to (its upper edge × _ABOVE).
_BELOW, _ABOVE = 3.0, 2.0
#: The number of spans in the band, the most on each side of it, and the points taken from each.
_BAND_SPANS, _SIDE_SPANS, _SPAN_POINTS = 6, 7, 4
#: A span outside the band is at least this wide, in the logarithm of frequency.
_NARROWEST = 0.04
#: The error of a good measurement with a good model: in Γ, and as a fraction of S21 and of S12.
_ERRORS = {"s11": 0.01, "s22": 0.01, "s21": 0.008, "s12": 0.03}
#: Leakage limits both transmissions: as a share of the one in the band, and as a magnitude.
_LEAST_SHARE, _LEAKAGE = 0.1, 0.003


@dataclass(frozen=True, eq=False)
class Observations:
    """Every point of every trace, end to end. Each array but the first has a value for each."""

    #: All their frequencies, rising, and each point's index among them.
    freq_hz: FloatArray
    columns: IntArray
    #: Each point's index in `S_PARAMETERS`, and the number of its span.
    parameters: IntArray
    spans: IntArray
    values: ComplexArray
    has_phase: BoolArray
    #: The error that is expected in each value.
    errors: FloatArray
    in_band: BoolArray

    @classmethod
    def of(cls, measurement: Measurement, band: Band, known_hz: Band) -> "Observations":
        """Choose the points. `known_hz` is the range in which the design can be simulated."""
        low_hz, high_hz = max(band[0] / _BELOW, known_hz[0]), min(band[1] * _ABOVE, known_hz[1])
        edges_hz = _span_edges_hz(min(low_hz, band[0]), band, max(high_hz, band[1]))
        spans: list[tuple[int, Trace, FloatArray]] = []
        for parameter, key in enumerate(S_PARAMETERS):
            if trace := measurement.traces.get(key):
                trace = trace.take(in_band(trace.freq_hz, (edges_hz[0], edges_hz[-1])))
                errors = _ERRORS[key] * _sizes(key, trace, band)
                starts = np.searchsorted(trace.freq_hz, edges_hz[:-1])
                for start, stop in pairwise([*starts, trace.freq_hz.size]):
                    if (rows := start + thin(stop - start, _SPAN_POINTS + 1)[:_SPAN_POINTS]).size:
                        spans.append((parameter, trace.take(rows), errors[rows]))
        sizes = [errors.size for *_, errors in spans]
        each_hz = np.concatenate([np.empty(0), *(trace.freq_hz for _, trace, _ in spans)])
        freq_hz, columns = np.unique(each_hz, return_inverse=True)
        return cls(
            freq_hz,
            columns,
            np.repeat([parameter for parameter, *_ in spans], sizes),
            np.repeat(np.arange(len(spans)), sizes),
            np.concatenate([np.empty(0, complex), *(trace.values for _, trace, _ in spans)]),
            np.repeat([trace.has_phase for _, trace, _ in spans], sizes),
            np.concatenate([np.empty(0), *(errors for *_, errors in spans)]),
            in_band(each_hz, band),
        )

    @property
    def point_freq_hz(self) -> FloatArray:
        return self.freq_hz[self.columns]

    def residuals(self, simulated: ComplexArray) -> ComplexArray:
        """Return simulated less measured, over the expected error. The last axis is the points."""
        magnitudes = np.abs(simulated) - np.abs(self.values)
        differences = np.where(self.has_phase, simulated - self.values, magnitudes)
        return np.asarray(differences / self.errors, dtype=complex)

    def span_means(self, values: NDArray[Any]) -> NDArray[Any]:
        """Return the mean over each span, of values whose last axis is the points."""
        starts = np.flatnonzero(np.diff(self.spans, prepend=-1))
        means: NDArray[Any] = np.add.reduceat(values, starts, axis=-1) / np.bincount(self.spans)
        return means


def _span_edges_hz(low_hz: float, band: Band, high_hz: float) -> FloatArray:
    def side(start_hz: float, end_hz: float) -> FloatArray:
        count = np.clip(np.log(end_hz / start_hz) // _NARROWEST, 1, _SIDE_SPANS)
        return np.geomspace(start_hz, end_hz, int(count) + 1)

    inside = np.linspace(*band, _BAND_SPANS + 1)
    return np.unique([*side(low_hz, band[0]), *inside, *side(band[1], high_hz)])


def _sizes(key: str, trace: Trace, band: Band) -> FloatArray:
    """Return what each point's error is a fraction of."""
    size = np.abs(trace.values)
    if key in ("s11", "s22"):
        return np.ones(size.size)
    usual = size[trace.spanning(band)].max(initial=0) or size.max(initial=0)
    return np.hypot(size, max(_LEAST_SHARE * usual, _LEAKAGE))
