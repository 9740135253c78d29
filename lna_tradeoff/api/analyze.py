"""`analyze`: the true response of a whole amplifier."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from lna_tradeoff import __version__, defaults
from lna_tradeoff.amplifier import tolerance
from lna_tradeoff.amplifier.budget import Share, noise_budget
from lna_tradeoff.amplifier.performance import InBand, Limits, across, band_points, in_band
from lna_tradeoff.amplifier.response import as_two_port, measure
from lna_tradeoff.amplifier.stability import Stability, above_dc, stability
from lna_tradeoff.amplifier.tolerance import Tolerances, Trials, trial_points
from lna_tradeoff.api.device_rows import DeviceRows, FileResult, held, sound_s_rows
from lna_tradeoff.api.devices import DeviceLike, as_data
from lna_tradeoff.api.selection import BandLike, Selection
from lna_tradeoff.circuit.bias import bias_notes
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.design.file import read_design
from lna_tradeoff.formats.touchstone.writer import touchstone_lines
from lna_tradeoff.limits import BLOCK_ROWS, MAX_TRIALS
from lna_tradeoff.tradeoff.bound import noise_bound_db
from lna_tradeoff.twoport.arrays import FloatArray, on_grid, runs, thin
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.dips import subdivided
from lna_tradeoff.twoport.grid import Band, spread, within
from lna_tradeoff.twoport.stage import Stage, embed

DesignLike = Design | str | os.PathLike[str]

#: A band with fewer of the file's frequencies than this gets even steps too, to show its shape.
_FEW_ROWS, _EVEN_ROWS = 9, 11
# A matched amplifier changes faster than its transistor, so its Touchstone file has finer steps.
_TOUCHSTONE_STEP = 0.01


@dataclass(frozen=True, eq=False)
class Response:
    """The amplifier at some frequencies. NFmin and the bound are with its source inductance."""

    freq_hz: FloatArray
    figures: InBand
    k: FloatArray
    mu: FloatArray
    bound_nf_db: FloatArray
    nf_min_db: FloatArray

    @classmethod
    def of(cls, design: Design, device: Device) -> "Response":
        *in_order, k, s11, s12, s21, s22 = measure(
            design, device, lambda a: [*InBand.of(a), a.k(), a.s11(), a.s12(), a.s21(), a.s22()]
        )
        figures, mu = InBand(*in_order), replace(device, s11=s11, s12=s12, s21=s21, s22=s22).mu
        core = embed(device, Stage(design.source_inductance_h))
        bound_db = noise_bound_db(core, figures.gain_db)
        return cls(device.freq_hz, figures, k, mu, bound_db, core.nf_min_db)


@dataclass(frozen=True, eq=False)
class Analysis(FileResult):
    """A design on one transistor. `blocks` are its rows, and `judged` is the whole band."""

    design: Design
    limits: Limits
    blocks: Iterable[Response]
    judged: Response
    #: The least worst noise figure of any circuit with this inductance, and this gain or its limit.
    bound_nf_db: float
    stability: Stability
    #: The noise of each source, at the frequency of the worst noise figure.
    budget: tuple[Share, ...]
    trials: Trials | None

    @property
    def stable(self) -> bool:
        return self.stability.stable

    @property
    def passed(self) -> bool:
        """Whether it is stable and within the limits."""
        return self.stable and bool(self.limits.met(self.judged.figures))

    @property
    def worst(self) -> dict[str, float]:
        """The worst of each figure in the band, by the name of its limit."""
        return {name: float(value) for name, value in self.judged.figures.worst().items()}

    @property
    def margins_db(self) -> dict[str, float]:
        """What is to spare on each limit that was given."""
        return {name: float(x) for name, x in self.limits.margins_db(self.judged.figures).items()}

    @property
    def notes(self) -> Sequence[str]:
        return [*self.subject.notes, *bias_notes(self.design)]

    def touchstone(self) -> Iterator[str]:
        """Yield the amplifier as a Touchstone file, with noise as far as it is known."""
        data, band = self.subject.data, (self.judged.freq_hz[0], self.judged.freq_hz[-1])
        table_hz = within(data.all_freq_hz, data.s_band_hz)
        grid_hz = above_dc(on_grid(subdivided(table_hz, _TOUCHSTONE_STEP)))
        rows_hz = self.freq_hz[thin(self.freq_hz.size, BLOCK_ROWS)]
        whole = as_two_port(
            self.design, data.sample(reduce(np.union1d, [grid_hz, rows_hz, spread(band, 21)]))
        )
        known = np.zeros(whole.freq_hz.size, dtype=bool)
        for low, high in runs(whole.freq_hz, whole.valid):
            known |= (
                (low <= whole.freq_hz)
                & (whole.freq_hz <= high)
                & (low <= band[1])
                & (band[0] <= high)
            )
        comments = [
            f"Written by lna-tradeoff {__version__} from {os.path.basename(self.name)}",
            "Modelled amplifier, with lossy parts at 290 K.",
            *([] if self.stable else ["Caution: this amplifier is not stable."]),
        ]
        return touchstone_lines(whole, whole.take(known), comments)


def as_design(design: DesignLike) -> Design:
    return design if isinstance(design, Design) else read_design(design)


def analyze(
    design: DesignLike,
    device: DeviceLike,
    *,
    band: BandLike = None,
    gain_db: float | None = None,
    nf_db: float | None = None,
    return_loss_db: float | None = None,
    output_return_loss_db: float | None = None,
    ripple_db: float | None = None,
    trials: int = 0,
    tolerances: Tolerances | None = None,
    seed: int = defaults.SEED,
) -> Analysis:
    """Return what a design does with a transistor, between 50 Ω ports, over the design's band.

    Stability is tested over all the S data. The limits are optional, and `trials` is a number of
    builds to draw within `tolerances`.
    """
    limits = Limits(gain_db, nf_db, return_loss_db, output_return_loss_db, ripple_db)
    if not 0 <= trials <= MAX_TRIALS or seed < 0:
        raise InputError(f"trials must be from 0 to {MAX_TRIALS:,}, and seed cannot be negative.")
    design, data, selection = as_design(design), as_data(device), Selection.of(band)
    edges = selection.asked(data.band_hz) or design.band_hz
    rows_hz = selection.frequencies(edges, data.all_freq_hz)
    circuit_subject(data, edges, rows_hz if selection.freq_hz else None)

    judged_hz = rows_hz if selection.freq_hz else across(design, data, edges)[0]
    sampled = data.sample(judged_hz)
    judged = Response.of(design, sampled)
    if not np.isfinite(judged.figures).all():
        raise FileError(data.name, "no signal reaches the load at some frequency of the band.")
    if not (selection.freq_hz or selection.step_hz or selection.points):
        rows_hz = _telling_rows(design, data, edges, rows_hz)
    subject = DeviceRows(data, rows_hz)
    blocks = held(lambda: (Response.of(design, block) for block in subject.blocks), rows_hz.size)
    tested = stability(design, data)
    budget = noise_budget(design, data.sample(judged_hz[[judged.figures.nf_db.argmax()]]))
    drawn = None
    if trials:
        points_hz = (
            judged_hz if selection.freq_hz else trial_points(data, judged_hz, judged.figures)
        )
        drawn = tolerance.trials(
            design, data, points_hz, tested, limits, tolerances or Tolerances(), trials, seed
        )
    needed_db = np.minimum(judged.figures.gain_db, np.inf if gain_db is None else gain_db)
    core = embed(sampled, Stage(design.source_inductance_h))
    bound_db = float(noise_bound_db(core, needed_db).max())
    return Analysis(subject, design, limits, blocks, judged, bound_db, tested, budget, drawn)


def circuit_subject(data: DeviceData, band: Band, freq_hz: FloatArray | None = None) -> DeviceRows:
    """Return the file's rows in a band, or `freq_hz`, having refused data that cannot serve."""
    data.require(band)
    if band[0] <= 0:
        raise InputError("a circuit works above 0 Hz. Choose a --band that starts there.")
    sound_s_rows(data, data.s_band_hz, "Stability cannot be tested across it.")
    subject = DeviceRows(data, within(data.all_freq_hz, band) if freq_hz is None else freq_hz)
    subject.sound_device()
    return subject


def _telling_rows(design: Design, data: DeviceData, band: Band, rows_hz: FloatArray) -> FloatArray:
    """Add rows that show a narrow band's shape, and any that are worse than the rest."""
    if rows_hz.size < _FEW_ROWS:
        rows_hz = band_points(data, band, _EVEN_ROWS)
    points_hz = band_points(data, band)
    worst = [merit.argmin() for merit in in_band(design, data.sample(points_hz)).merits]
    return np.union1d(rows_hz, points_hz[worst])
