"""The frequencies at which the search simulates, with the transistors' data sampled there once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.elements import Models
from lna_tradeoff.amplifier.network.evaluator import Conditions
from lna_tradeoff.amplifier.network.transistor import Core
from lna_tradeoff.amplifier.performance import band_points
from lna_tradeoff.amplifier.stability.criteria import coarse_grid
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerance
from lna_tradeoff.board.models import radial
from lna_tradeoff.board.models.microstrip import NO_WIDTHS, Microstrip
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import RadialStub
from lna_tradeoff.synthesis import settings
from lna_tradeoff.synthesis.stock import Stock
from lna_tradeoff.twoport.arrays import FloatArray, IntArray, quiet, thin
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.dips import subdivided
from lna_tradeoff.twoport.grid import within


@dataclass(frozen=True, eq=False)
class SearchGrid:
    """Every corner's frequencies, end to end. A column is an index into them."""

    conditions: Conditions
    #: For each corner, the columns that span all its S-parameters, where stability is checked.
    stability_spans: tuple[slice, ...]
    #: For each corner, the columns in the band, where the limits are checked.
    bands: tuple[slice, ...]
    #: The columns that repeat the frequencies far above the band with less loss. They come last.
    low_loss: range

    @cached_property
    def stability_columns(self) -> IntArray:
        return np.concatenate([np.arange(span.start, span.stop) for span in self.stability_spans])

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

    def band_columns_at(self, freq_hz: float) -> list[int]:
        """Return the column of each corner's band that is nearest to a frequency."""
        away_hz = np.abs(self.conditions.freq_hz - freq_hz)
        return [band.start + int(away_hz[band].argmin()) for band in self.bands]

    def columns_near(self, column: int) -> IntArray:
        """Return the stability columns of every corner at about the frequency of this one."""
        freq_hz, columns = self.conditions.freq_hz, self.stability_columns
        steps = np.log(freq_hz[columns] / freq_hz[column])
        near: IntArray = columns[np.abs(steps) < settings.NEAR_STEP]
        return near


@quiet
def search_grid(
    lineups: Sequence[Lineup], stock: Stock, width: Tolerance, extra_hz: Sequence[float] = ()
) -> SearchGrid:
    """Return the grid for some corners. It holds `extra_hz` wherever those are in range."""
    sampled: list[tuple[Lineup, FloatArray]] = []
    for lineup in lineups:
        wide_hz = coarse_grid(lineup, settings.STABILITY_STEP)
        band_hz = band_points(lineup.all_freq_hz, stock.band_hz, settings.BAND_POINTS)
        band_hz = band_hz[thin(band_hz.size, settings.MOST_BAND_POINTS)]
        for own_hz, ends_hz in ((wide_hz, lineup.s_band_hz), (band_hz, stock.band_hz)):
            sampled.append((lineup, within(np.union1d(own_hz, extra_hz), ends_hz)))
    edges = list(accumulate((own_hz.size for _, own_hz in sampled), initial=0))
    spans = tuple(slice(*pair) for pair in pairwise(edges))
    sampled += ((each, own_hz) for each in lineups if (own_hz := _low_loss_hz(each, stock)).size)
    freq_hz = np.concatenate([own_hz for _, own_hz in sampled])
    low_loss = range(edges[-1], freq_hz.size)

    devices = [lineup.transistors[0].sample(own_hz) for lineup, own_hz in sampled]
    first, second = _core(Device.concatenated(devices)), lineups[0].second
    later = _core(second.sample(freq_hz)) if second else first
    loss_share = np.where(np.arange(freq_hz.size) < low_loss.start, 1, settings.LOW_LOSS_SHARE)
    lines = Microstrip(
        stock.substrate,
        freq_hz,
        _widths_m(lineups[0].design, stock, width),
        for_search=True,
        loss_share=loss_share,
    )
    cores = [first, *[later] * (stock.stages - 1)]
    conditions = Conditions(freq_hz, Models(stock.parasitics, lines), cores)
    return SearchGrid(conditions, spans[::2], spans[1::2], low_loss)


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


def _core(device: Device) -> Core:
    """Return a transistor whose noise is zero, and not NaN, where it has no noise data.

    Only K is used there, but the gradients of all figures are found in one pass, in which a NaN
    would spread from the noise to K.
    """
    core = Core.of(device)
    c_vv, c_ii = np.nan_to_num([core.c_vv, core.c_ii])
    return core._replace(c_vv=c_vv, c_vi=np.nan_to_num(core.c_vi), c_ii=c_ii)
