"""`design`: from a transistor's file to a stable amplifier."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.performance import Limits
from lna_tradeoff.amplifier.tolerance import Tolerances
from lna_tradeoff.api.analyze import Analysis, DesignLike, analyze, as_design
from lna_tradeoff.api.device_rows import DeviceRows, selection_for
from lna_tradeoff.api.devices import DeviceLike, every_device, finite, listed, named
from lna_tradeoff.api.lineup import sound_rows
from lna_tradeoff.api.parts import PartsList, parts
from lna_tradeoff.api.selection import BandLike, Selection
from lna_tradeoff.api.workers import Progress, cores, workers
from lna_tradeoff.circuit.bias import bias_notes
from lna_tradeoff.circuit.design import Design, Substrate
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.design.keys import require_storable
from lna_tradeoff.formats.design.writer import lowest_format
from lna_tradeoff.limits import MAX_CORNERS, MAX_EFFORT
from lna_tradeoff.result import Result
from lna_tradeoff.synthesis.bounds import Bounds, bounds, rules_out
from lna_tradeoff.synthesis.finish import BUILDS, Built
from lna_tradeoff.synthesis.plan import synthesise
from lna_tradeoff.synthesis.search import TASKS
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.stock import Stock, Technology
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.grid import Band, overlap_or_first

_STEPS = 1000


@dataclass(frozen=True, eq=False)
class Synthesis(Result):
    """The circuit that was found, as `analyze` judges it on each corner. There may be none.

    If it misses the spec it is the nearest stable circuit. `fewer` has the best one found with each
    smaller count of parts.
    """

    brief: Specification
    subjects: tuple[DeviceRows, ...]
    bound: Bounds
    parts: PartsList | None = None
    analyses: tuple[Analysis, ...] = ()
    fewer: tuple[Built, ...] = ()
    #: The bounds again, for the source inductance that the circuit has.
    own_bound: Bounds | None = None

    @property
    def ruled_out(self) -> bool:
        """Whether the bound shows that no circuit can meet the spec."""
        return rules_out(self.bound, self.brief.limits)

    @property
    def design(self) -> Design | None:
        return self.parts.design if self.parts else None

    @property
    def nf_db(self) -> float:
        """The worst noise figure, over the band and the corners."""
        return max((each.worst["nf_db"] for each in self.analyses), default=math.nan)

    @property
    def gain_db(self) -> float:
        """The least transducer gain."""
        return min((each.worst["gain_db"] for each in self.analyses), default=math.nan)

    @property
    def k_min(self) -> float:
        return min((each.stability.k_min for each in self.analyses), default=math.nan)

    @property
    def passing_share(self) -> float:
        """The share of builds that meets the limits, on the worst corner."""
        return min((each.trials.passing_share for each in self.analyses if each.trials), default=0)

    @property
    def passed(self) -> bool:
        """Whether it meets the whole spec."""
        met = all(each.passed for each in self.analyses) and self.k_min >= self.brief.min_k
        return met and self.passing_share >= (self.brief.yield_share or 0)

    @property
    def notes(self) -> Sequence[str]:
        own = bias_notes(self.design) if self.design else []
        return [*(note for subject in self.subjects for note in subject.notes), *own]

    @property
    def warnings(self) -> Sequence[str]:
        return [warning for subject in self.subjects for warning in subject.warnings]


def design(
    devices: DeviceLike | Iterable[DeviceLike],
    *,
    gain_db: float | None = None,
    nf_db: float | None = None,
    band: BandLike = None,
    return_loss_db: float | None = None,
    output_return_loss_db: float | None = defaults.OUTPUT_RETURN_LOSS_DB,
    ripple_db: float | None = None,
    min_k: float = defaults.MIN_K,
    yield_share: float | None = None,
    tolerances: Tolerances | None = None,
    start: DesignLike | None = None,
    technology: Technology | None = None,
    substrate: Substrate | None = None,
    min_width_m: float | None = None,
    max_width_m: float | None = None,
    inductor_q: float | None = None,
    series: str = defaults.SERIES,
    source_inductance_h: float | tuple[float, float] | None = None,
    feed_ohm: float = defaults.FEED_OHM,
    max_parts: int | None = None,
    effort: float = defaults.EFFORT,
    seed: int = defaults.SEED,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Synthesis:
    """Find a stable circuit of stock parts: the quietest with `gain_db`, or most gain at `nf_db`.

    Several devices are corners, which one circuit must serve. The same arguments give the same
    circuit, whatever `jobs` is. The keywords are the command's options: docs/commands.md.
    """
    limits = Limits(gain_db, nf_db, return_loss_db, output_return_loss_db, ripple_db)
    if gain_db is None and nf_db is None:
        raise InputError("give a gain, a noise figure or both: --gain 8dB, or --nf 0.8dB.")
    if not 0 < effort <= MAX_EFFORT or seed < 0:
        raise InputError(
            f"effort must be above 0 and at most {MAX_EFFORT}, and seed cannot be negative."
        )
    if finite("min_k", min_k) < 1 or not 0 <= (yield_share or 0) < 1:
        raise InputError("min_k must be 1 or more, and yield_share from 0 to under 1.")
    given = listed(devices)
    corners = tuple(named([data for device in given for data in every_device(device)]))
    if not 1 <= len(corners) <= MAX_CORNERS:
        raise InputError(
            f"one circuit is designed for 1 to {MAX_CORNERS} corners, not {len(corners):,}. "
            "`rank --design` chooses among many."
        )
    kept = None if start is None else as_design(start)
    edges = _band(selection_for(given[0], band), corners, kept)
    for data in corners:
        data.require(edges)
    subjects = tuple(sound_rows(data, edges) for data in corners)

    stock = _started(kept, edges, technology) if kept else Stock.usual(edges, technology)
    inductance_h = np.ravel(
        stock.source_inductance_h if source_inductance_h is None else source_inductance_h
    )
    stock = replace(
        stock,
        parasitics=stock.parasitics
        if inductor_q is None
        else replace(stock.parasitics, inductor_q=inductor_q, inductor_q_at_hz=stock.centre_hz),
        substrate=substrate or stock.substrate,
        series=series.upper(),
        source_inductance_h=(float(inductance_h[0]), float(inductance_h[-1])),
        feed_ohm=feed_ohm,
        most_parts=stock.most_parts if max_parts is None else max_parts,
    )
    require_storable(stock.design(0, (), ()))
    stock = stock.with_widths(min_width_m, max_width_m)
    stock.require(kept)
    brief = Specification(
        corners, stock, limits, min_k, tolerances or Tolerances(), yield_share, kept
    )
    bound = bounds(corners, edges, stock.source_inductance_h, limits, min_k)
    if rules_out(bound, limits):
        return Synthesis(brief, subjects, bound)

    def done(share: float) -> None:
        if progress:
            progress(round(share * _STEPS), _STEPS)

    with workers(min(jobs or cores(), TASKS)) as spread:
        found = synthesise(brief, effort, seed, spread, done)
    if not found:
        return Synthesis(brief, subjects, bound)
    best = found[0].design
    judge = partial(analyze, best, trials=BUILDS, tolerances=brief.tolerances, seed=seed)
    return Synthesis(
        brief,
        subjects,
        bound,
        parts(best, [data.name for data in corners]),
        tuple(judge(data, **vars(limits)) for data in corners),
        tuple(found[1:]),
        bounds(corners, edges, (best.source_inductance_h,) * 2, limits, min_k),
    )


def _band(selection: Selection, corners: Sequence[DeviceData], start: Design | None) -> Band:
    """The band never falls back. "all" is what every corner covers."""
    shared = overlap_or_first([data.band_hz for data in corners])
    return selection.asked(shared) or (start.band_hz if start else defaults.BAND_HZ)


def _started(start: Design, band: Band, technology: Technology | None) -> Stock:
    """The stock for retuning a circuit, which keeps its own board and its own kind of parts."""
    if lowest_format(start) > 1:
        raise InputError(
            "--start takes one stage of generic parts between 50 Ω at 290 K, with no common, "
            "feedback, file or board. `analyze` judges the others."
        )
    if any(part.ideal for part in start.parts):
        raise InputError("--start needs lines that can be built: give each its width and length.")
    own: Technology = "microstrip" if any(part.is_line for part in start.parts) else "lumped"
    if technology not in (None, own):
        raise InputError(f"--start keeps its parts, which are {own}, so drop --technology.")
    return replace(Stock.usual(band, own), parasitics=start.parasitics, substrate=start.substrate)
