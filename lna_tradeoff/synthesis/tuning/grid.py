"""The frequencies at which the search simulates, with the transistors' data sampled there once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.elements import Models
from lna_tradeoff.amplifier.network.evaluator import Conditions
from lna_tradeoff.amplifier.network.transistor import Core
from lna_tradeoff.amplifier.performance import Stopband, band_points
from lna_tradeoff.amplifier.stability.criteria import coarse_grid
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerance
from lna_tradeoff.board.models import radial
from lna_tradeoff.board.models.microstrip import NO_WIDTHS
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import RadialStub
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.stock import Stock
from lna_tradeoff.twoport.arrays import FloatArray, IntArray, quiet, thin
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.dips import subdivided
from lna_tradeoff.twoport.grid import Band, within

_MOST_BAND_POINTS, _MOST_SPARSE_POINTS = 100, 24
#: Two frequencies are near each other if their natural logarithms differ by less than this.
_NEAR = 0.2


@dataclass(frozen=True, eq=False)
class SearchGrid:
    """Every corner's frequencies, end to end. A point is an index into them."""

    conditions: Conditions
    #: For each corner, the points that span all its S-parameters, where stability is checked.
    stability_spans: tuple[slice, ...]
    #: For each corner, the points in the band.
    bands: tuple[slice, ...]
    #: For each corner and each stopband, the points in that stopband.
    stopbands: tuple[tuple[Stopband, slice], ...]
    #: The points that repeat the frequencies far above the band with less loss. They come last.
    low_loss: slice

    @cached_property
    def stability_points(self) -> IntArray:
        points: IntArray = np.r_[self.stability_spans]
        return points

    @cached_property
    def stability_starts(self) -> list[int]:
        """Where each corner after the first starts, among the `stability_points`."""
        return list(accumulate(span.stop - span.start for span in self.stability_spans[:-1]))

    @cached_property
    def limit_points(self) -> IntArray:
        """The points of every band and stopband."""
        points: IntArray = np.r_[(*self.bands, *(span for _, span in self.stopbands))]
        return points

    def sparse_points(self, span: slice) -> IntArray:
        """Return a few points of a stability span, about evenly spaced in log frequency."""
        log_hz = np.log(self.conditions.freq_hz[span])
        steps = int((log_hz[-1] - log_hz[0]) / settings.BAND_PROBE_STEP)
        even = np.linspace(log_hz[0], log_hz[-1], min(steps + 2, _MOST_SPARSE_POINTS))
        points: IntArray = span.start + np.unique(np.searchsorted(log_hz, even))
        return points

    def band_points_at(self, freq_hz: float) -> list[int]:
        """Return the point of each corner's band that is nearest to a frequency."""
        away_hz = np.abs(self.conditions.freq_hz - freq_hz)
        return [band.start + int(away_hz[band].argmin()) for band in self.bands]

    def points_near(self, point: int) -> IntArray:
        """Return the stability points of every corner at about the frequency of this one."""
        freq_hz, points = self.conditions.freq_hz, self.stability_points
        near: IntArray = points[np.abs(np.log(freq_hz[points] / freq_hz[point])) < _NEAR]
        return near


@quiet
def search_grid(
    lineups: Sequence[Lineup],
    stock: Stock,
    width: Tolerance,
    stopbands: Sequence[Stopband] = (),
    extra_hz: Sequence[float] = (),
) -> SearchGrid:
    """Return the grid for some corners. It holds `extra_hz` wherever those are in range."""
    sampled: list[tuple[Lineup, FloatArray]] = []

    def span_of(lineup: Lineup, ends_hz: Band, own_hz: FloatArray | None = None) -> slice:
        if own_hz is None:
            own_hz = band_points(lineup.all_freq_hz, ends_hz, settings.BAND_POINTS)
            own_hz = own_hz[thin(own_hz.size, _MOST_BAND_POINTS)]
        start = sum(each.size for _, each in sampled)
        sampled.append((lineup, within(np.union1d(own_hz, extra_hz), ends_hz)))
        return slice(start, start + sampled[-1][1].size)

    wide = [span_of(x, x.s_band_hz, coarse_grid(x, settings.STABILITY_STEP)) for x in lineups]
    bands = [span_of(lineup, stock.band_hz) for lineup in lineups]
    stops = [(each, span_of(lineup, each.band_hz)) for lineup in lineups for each in stopbands]
    lossy_count = sum(each.size for _, each in sampled)
    sampled += ((each, own_hz) for each in lineups if (own_hz := _low_loss_hz(each, stock)).size)
    freq_hz = np.concatenate([own_hz for _, own_hz in sampled])
    low_loss = slice(lossy_count, freq_hz.size)

    def core(stage: int) -> Core:
        each = [lineup.actual_transistors[stage].sample(own_hz) for lineup, own_hz in sampled]
        return Core.of(Device.concatenated(each))

    design = lineups[0].design
    loss_share = np.where(np.arange(freq_hz.size) < low_loss.start, 1, settings.LOW_LOSS_SHARE)
    widths_m = _widths_m(design, stock, width)
    models = Models.for_design(design, freq_hz, widths_m, for_search=True, loss_share=loss_share)
    conditions = Conditions(freq_hz, models, [core(stage) for stage in range(stock.stages)])
    return SearchGrid(conditions, tuple(wide), tuple(bands), tuple(stops), low_loss)


def _widths_m(design: Design, stock: Stock, tolerance: Tolerance) -> FloatArray:
    """Return widths that span those of every line that the search may try."""
    if stock.technology != "microstrip":
        return NO_WIDTHS
    narrow_m, wide_m = stock.width_m
    found = [narrow_m - tolerance.half_width(narrow_m), wide_m + tolerance.half_width(wide_m)]
    if design.board or any(isinstance(part, RadialStub) for part in design.parts):
        found += radial.width_span_m(*(most for _, most in stock.radial_ranges)).tolist()
    return np.array(found)


def _low_loss_hz(lineup: Lineup, stock: Stock) -> FloatArray:
    """Return the frequencies at which a lumped board is also checked with less loss.

    Far above its band such a circuit passes little signal, so even slight loss gives a high K. But
    that fails in a narrow dip wherever two resonances meet, and the inductors' uncertain
    capacitance moves them from trial to trial. With little loss those dips are wide, so a few
    trials find them, and the search learns to damp them with a resistor.
    """
    low_hz, high_hz = settings.LOW_LOSS_FROM * stock.band_hz[1], lineup.s_band_hz[1]
    if not (stock.blank.board and stock.technology == "lumped" and low_hz < high_hz):
        return np.empty(0)
    return subdivided(np.array([low_hz, high_hz]), settings.LOW_LOSS_STEP)
