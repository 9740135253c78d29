"""The frequencies at which the search simulates, with the transistors' data sampled there once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from lna_tradeoff.amplifier.elements import Models
from lna_tradeoff.amplifier.evaluator import Conditions
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.performance import band_points
from lna_tradeoff.amplifier.stability import coarse_grid
from lna_tradeoff.amplifier.tolerance import Tolerance
from lna_tradeoff.amplifier.transistor import Core
from lna_tradeoff.board import radial
from lna_tradeoff.board.microstrip import NO_WIDTHS, Microstrip
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.stock import Stock
from lna_tradeoff.twoport.arrays import IntArray, quiet, thin
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.grid import within


@dataclass(frozen=True, eq=False)
class Grid:
    """Every corner's frequencies, end to end. A column is an index into them."""

    conditions: Conditions
    #: For each corner, the columns that span all its S-parameters, where stability is checked.
    stability_spans: tuple[slice, ...]
    #: For each corner, the columns in the band, where the limits are checked.
    bands: tuple[slice, ...]
    #: For each corner, the column at the centre of the band.
    centres: tuple[int, ...]

    @cached_property
    def stability_columns(self) -> IntArray:
        return np.concatenate([np.arange(span.start, span.stop) for span in self.stability_spans])

    def columns_near(self, column: int) -> IntArray:
        """Return the stability columns of every corner at about the frequency of this one."""
        freq_hz, columns = self.conditions.freq_hz, self.stability_columns
        steps = np.log(freq_hz[columns] / freq_hz[column])
        near: IntArray = columns[np.abs(steps) < settings.NEAR_STEP]
        return near

    @cached_property
    def sparse_columns(self) -> list[int]:
        """A few columns of each stability span, about evenly spaced in log frequency."""
        found = []
        for span in self.stability_spans:
            log_hz = np.log(self.conditions.freq_hz[span])
            steps = int((log_hz[-1] - log_hz[0]) / settings.SPARSE_STEP)
            even = np.linspace(log_hz[0], log_hz[-1], min(steps + 2, settings.MOST_SPARSE_POINTS))
            found += (span.start + np.unique(np.searchsorted(log_hz, even))).tolist()
        return found


@quiet
def search_grid(
    lineups: Sequence[Lineup], stock: Stock, width: Tolerance, extra_hz: Sequence[float] = ()
) -> Grid:
    """Return the grid for some corners. It holds `extra_hz` wherever those are in range."""
    spans_hz, devices = [], []
    for lineup in lineups:
        wide_hz = coarse_grid(lineup, settings.STABILITY_STEP)
        band_hz = band_points(lineup.all_freq_hz, stock.band_hz, settings.BAND_POINTS)
        band_hz = band_hz[thin(band_hz.size, settings.MOST_BAND_POINTS)]
        for own_hz, ends_hz in ((wide_hz, lineup.s_band_hz), (band_hz, stock.band_hz)):
            spans_hz.append(within(np.union1d(own_hz, extra_hz), ends_hz))
            devices.append(lineup.transistors[0].sample(spans_hz[-1]))
    edges = accumulate((each.size for each in spans_hz), initial=0)
    spans, freq_hz = tuple(slice(*pair) for pair in pairwise(edges)), np.concatenate(spans_hz)

    first, second = _core(Device.concatenated(devices)), lineups[0].second
    later = _core(second.sample(freq_hz)) if second else first
    narrow_m, wide_m = stock.width_m
    widths_m = np.array([narrow_m - width.half_width(narrow_m), wide_m + width.half_width(wide_m)])
    if stock.blank.is_format_3:  # it may have a radial stub
        largest = (most for _, most in stock.radial_ranges)
        widths_m = np.append(widths_m, radial.width_span_m(*largest))
    has_lines = stock.technology == "microstrip"
    lines = Microstrip(
        stock.substrate, freq_hz, widths_m if has_lines else NO_WIDTHS, for_search=True
    )
    cores = [first, *[later] * (stock.stages - 1)]
    conditions, bands = Conditions(freq_hz, Models(stock.parasitics, lines), cores), spans[1::2]
    centres = (band.start + int(np.abs(freq_hz[band] - stock.centre_hz).argmin()) for band in bands)
    return Grid(conditions, spans[::2], bands, tuple(centres))


def _core(device: Device) -> Core:
    """Return a transistor whose noise is zero, and not NaN, where it has no noise data.

    Only K is used there, but the gradients of all figures are found in one pass, in which a NaN
    would spread from the noise to K.
    """
    core = Core.of(device)
    c_vv, c_ii = np.nan_to_num([core.c_vv, core.c_ii])
    return core._replace(c_vv=c_vv, c_vi=np.nan_to_num(core.c_vi), c_ii=c_ii)
