"""`rank`: order a library of devices by how well each meets a spec."""

import math
import os
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import chain

import lna_tradeoff as lt  # lazily, so that SciPy loads only for --design
from lna_tradeoff import defaults
from lna_tradeoff.amplifier.performance import Limits
from lna_tradeoff.api.design.choices import Architecture
from lna_tradeoff.api.design.stock import (
    Layout,
    SubstrateLike,
    first_stock,
    parsed,
    placed,
    substrate_values,
)
from lna_tradeoff.api.device_points import NO_PARTS, DevicePoints, selection_for
from lna_tradeoff.api.devices import DeviceLike, finite, listed, named
from lna_tradeoff.api.rank.circuits import DesignAttempts, design_for_best, fingerprint
from lna_tradeoff.api.rank.entries import RankedFile, best_first, judged, skipped
from lna_tradeoff.api.rank.library import BATCH, Work, batches, pieces
from lna_tradeoff.api.selection import BandLike, Selection
from lna_tradeoff.api.workers import Progress, cores, workers
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.assemble import Reading
from lna_tradeoff.formats.find import find_files
from lna_tradeoff.formats.members import Member, members, members_or_fault
from lna_tradeoff.formats.stated_bias import stated_bias
from lna_tradeoff.result import Result
from lna_tradeoff.synthesis.bounds import any_bounds
from lna_tradeoff.synthesis.stock import Stock, Technology
from lna_tradeoff.text import counted, first_few, typed, with_unit
from lna_tradeoff.tradeoff.spec import judge
from lna_tradeoff.tradeoff.window import MethodName, Rules
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.grid import Band
from lna_tradeoff.twoport.plausibility import doubts
from lna_tradeoff.twoport.stage import Stage

# With fewer files than this for each worker, starting the workers costs more than it saves.
_FILES_PER_WORKER = 100
#: The same when files may need an estimate of their noise, which takes a hundred times as long.
_FITS_PER_WORKER = 2
#: The source inductance that is suggested for a first try has this reactance.
_FIRST_TRY_OHM = 8.0
#: An NFmin belongs to one transistor, so `rank` has no --nfmin of its own.
_BY_NF_MIN = (
    "write a copy with noise estimated from the data sheet's NFmin, as in: "
    "model FILE --nfmin 0.6dB@20GHz -o NEW.s2p."
)


@dataclass(frozen=True)
class Question:
    """The spec and the options that every file is checked with."""

    gain_db: float
    nf_db: float | None
    selection: Selection
    stage: Stage
    rules: Rules
    rn_ohms: bool
    #: Whether circuits are to be designed, and in which technology.
    designs: bool = False
    technology: Technology | None = None
    #: The circuits' layout rules and substrate, and whether they may have feedback.
    board: tuple[tuple[str, object], ...] = ()
    feedback: bool = True
    extrapolate: bool = False
    estimate_noise: bool = False
    reverse_ports: bool = False

    @property
    def reading(self) -> Reading:
        estimate = self.estimate_noise and self.selection.needs_noise_over(defaults.BAND_HZ)
        return Reading(self.rn_ohms, True, self.extrapolate, estimate, self.reverse_ports)

    def data_of(self, device: DeviceData | Member) -> DeviceData:
        """Return a device's data, with its noise extended if that was asked for and is needed."""
        reading = self.reading
        return device.read(reading) if isinstance(device, Member) else reading.finished(device)

    def answers(self, work: Work) -> list[RankedFile]:
        """Return an entry for a device, or for each device in a small file."""
        return [
            self.answer(each)
            for each in (members_or_fault(work) if isinstance(work, str) else [work])
        ]

    def answer(self, device: DeviceData | Member) -> RankedFile:
        try:
            data = self.data_of(device)
            device_points = DevicePoints.for_spec(data, self.selection, self.stage, self.rules)
            nf_db = math.inf if self.nf_db is None else self.nf_db
            judge_by = partial(judge, device_points.valid_device(), self.gain_db, nf_db)
            verdict, any_return_loss = judge_by(self.rules), None
        except FileError as error:
            return skipped(error)
        if self.rules.return_loss_db is not None and not verdict.passed:
            any_return_loss = judge_by(replace(self.rules, return_loss_db=None))
        remarks = [*data.origin.notes, *doubts(data, device_points.freq_hz)]
        entry = judged(data.name, verdict, remarks, any_return_loss)
        stated, is_extrapolated = stated_bias(data), data.extrapolated(device_points.freq_hz).any()
        entry = replace(entry, bias=stated and stated.bias, extrapolated=bool(is_extrapolated))
        if not self.designs:
            return entry
        band = float(device_points.freq_hz[0]), float(device_points.freq_hz[-1])
        choices = self.technology, self.board, self.feedback
        stock, limits = _stock(band, *choices, self.stage.source_inductance_h), Limits(self.gain_db)
        bound = any_bounds(
            [[data]], band, stock.possible_inductance_h, limits, defaults.MIN_K, stock.feedback
        )
        return replace(entry, fingerprint=fingerprint(data), bound_nf_db=bound.nf_db)


@lru_cache(maxsize=16)
def _stock(
    band: Band,
    technology: Technology | None,
    board: tuple[tuple[str, object], ...],
    feedback: bool,
    given_h: float | None,
) -> Stock:
    """Return the stock of parts that `design` will use for a file with this band."""
    usual = first_stock(band, technology, None, Architecture(feedback=feedback))
    stock = placed(usual, dict(board), None)
    return stock.with_inductance(None if given_h is None else (given_h, given_h))


@dataclass(frozen=True, eq=False)
class Ranking(Result):
    """Every file's entry, best first. The table shows the `top` ones."""

    question: Question
    entries: tuple[RankedFile, ...]
    top: int
    #: The circuits that were designed, if any were asked for. The field keeps its released name.
    contest: DesignAttempts | None = None

    @property
    def passed(self) -> bool:
        """Whether any file meets the spec; with circuits designed, whether any of those does."""
        if self.contest:
            return any(attempt.outcome == "meets" for attempt in self.contest.attempts)
        return self.entries[0].verdict == "pass"

    @property
    def tally(self) -> str:
        """How many files pass, fail and were skipped, as a sentence."""
        count = Counter(entry.verdict for entry in self.entries)
        text = (
            f"{counted(len(self.entries), 'file')}: {count['pass']:,} pass, {count['fail']:,} fail"
        )
        if reasons := Counter(entry.skip_reason for entry in self.entries if entry.skip_reason):
            why = ", ".join(f"{files:,} {reason}" for reason, files in reasons.most_common())
            text += f", {count['skipped']:,} skipped ({why})"
        return f"{text}."

    @property
    def ways_to_include(self) -> list[str]:
        """A sentence for each set of options that would let some skipped files be judged."""
        files = defaultdict(list)
        for entry in self.entries:
            if entry.options_to_try:
                files[entry.options_to_try].append(os.path.basename(entry.file))
        return [
            f"To include {first_few(names, 3)}, "
            + (_BY_NF_MIN if options == ("--nfmin",) else f"add {' or '.join(options)}.")
            for options, names in sorted(files.items())
        ]

    @property
    def advice(self) -> str:
        """A suggestion if the input return loss limit fails any file, and otherwise ""."""
        blocked = [entry for entry in self.entries if "return loss" in entry.fails_on]
        if not blocked:
            return ""
        only = sum(len(entry.fails_on) == 1 for entry in blocked)
        henry = _FIRST_TRY_OHM / (2 * math.pi * max(blocked[0].worst_freq_hz, 1))
        to_try = f"such as {typed(with_unit(float(f'{henry:.1g}'), 'H'))}"
        if self.question.stage.source_inductance_h:
            to_try = "try another value"
        return (
            f"The input return loss of {self.question.rules.return_loss_db:.4g} dB stands in the "
            f"way of {counted(len(blocked), 'file')}, and {only:,} would pass without it. "
            f"--source-inductance usually helps ({to_try}): it "
            "raises K, and brings the noise match nearer to the conjugate match."
        )


def rank(
    devices: DeviceLike | Iterable[DeviceLike],
    gain_db: float,
    nf_db: float | None = None,
    *,
    band: BandLike = None,
    stage: Stage = NO_PARTS,
    msg_backoff_db: float | None = None,
    return_loss_db: float | None = None,
    method: MethodName = defaults.METHOD,
    rn_ohms: bool = False,
    extrapolate: bool = False,
    estimate_noise: bool = False,
    reverse_ports: bool = False,
    top: int = defaults.RANK_TOP,
    design: int = 0,
    technology: Technology | None = None,
    layout: Layout = None,
    substrate: SubstrateLike = None,
    architecture: Architecture | None = None,
    effort: float = defaults.EFFORT,
    seed: int = defaults.SEED,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Ranking:
    """Give each device the verdict of `check`, and order them.

    A file that cannot be judged is an entry too, with its reason.

    Parameters
    ----------
    devices : device, folder or list of them
        The transistors.
    gain_db : float
        The minimum available gain, in dB.
    nf_db : float
        The maximum noise figure, in dB. Without it, any device that has the gain passes.
    band : str, float, (float, float) or Selection
        Text as for --band, or one frequency or two band edges in Hz.
    stage : Stage
        Parts to add around the transistor first.
    msg_backoff_db : float
        How far below MSG the gain is capped where the transistor is potentially unstable, in dB.
    return_loss_db : float
        The minimum input return loss, in dB.
    method : "closed-form" or "search"
        The search is a slow cross-check of the closed form.
    rn_ohms : bool
        Read Rn as ohms where it would be taken as normalised.
    extrapolate : bool
        Extend the noise data by up to 10% in frequency.
    estimate_noise : bool
        Estimate the noise of each file whose noise data do not cover the band.
    reverse_ports : bool
        Exchange the ports, for data that have the output on port 1.
    top : int
        The number of files that the table shows.
    design : int
        This many of the best distinct files get a circuit, and come first in the order of its noise
        figure. The keywords from `technology` to `seed` are for those circuits.
    technology : "lumped" or "microstrip"
        By default it is lumped up to 6 GHz.
    layout : bool or BoardRules
        The layout rules. False designs without layout parasitics.
    substrate : Substrate or dict
        A whole substrate, or keys of a design file such as {"height": "0.5mm"}.
    architecture : Architecture
        The number of stages, and whether feedback is allowed.
    effort : float
        How long to search, as a multiple of the usual.
    seed : int
        The seed of the random numbers.
    jobs : int or None
        The number of worker processes. None uses every core.
    progress : callable
        It is called with the work done so far and the total.

    Returns
    -------
    Ranking
    """
    if design and replace(stage, source_inductance_h=None) != NO_PARTS:
        raise InputError("--design chooses its own resistors, so drop the options that add them.")
    wanted = architecture or Architecture()
    if wanted.stages not in (None, 1) or wanted.second is not None:
        raise InputError("rank compares circuits of one stage. For more, use design.")
    given = listed(devices)
    paths = [os.fspath(each) for each in given if isinstance(each, str | os.PathLike)]
    loaded = named([each for each in given if not isinstance(each, str | os.PathLike)])
    files = find_files(paths)
    if not files and not loaded:
        raise InputError(f"found no device files in {first_few(paths) or 'an empty list'}.")
    board = (
        parsed(True if layout is None else layout) | substrate_values(substrate) if design else {}
    )
    question = Question(
        finite("gain_db", gain_db),
        None if nf_db is None else finite("nf_db", nf_db),
        selection_for(given[0], band),
        stage,
        Rules(msg_backoff_db, return_loss_db, method),
        rn_ohms,
        design > 0,
        technology,
        tuple(board.items()),
        wanted.feedback,
        extrapolate,
        estimate_noise,
        reverse_ports,
    )
    in_memory: dict[str, DeviceData | Member] = {data.name: data for data in loaded}
    entries = best_first(
        _judged(question, chain(loaded, pieces(files, in_memory)), len(files), jobs, progress)
    )
    if not entries:
        raise InputError(f"found no device files in {first_few(paths)}.")
    if not design:
        return Ranking(question, tuple(entries), top)

    def run_design(entry: RankedFile, place: int) -> "lt.Synthesis":
        def steps(done: int, whole: int) -> None:
            if progress:
                progress(place * whole + done, design * whole)

        device = in_memory.get(entry.file) or next(members(entry.file))
        return lt.design(
            question.data_of(device),
            gain_db=gain_db,
            nf_db=nf_db,
            band=question.selection,
            return_loss_db=return_loss_db,
            source_inductance_h=stage.source_inductance_h,
            technology=technology,
            layout=layout,
            substrate=substrate,
            architecture=wanted,
            effort=effort,
            seed=seed,
            jobs=jobs,
            progress=steps,
        )

    tried = design_for_best(entries, design, run_design)
    circuit_nf_db = {attempt.file: attempt.nf_db for attempt in tried.attempts}
    entries.sort(key=lambda entry: circuit_nf_db.get(entry.file, math.inf))
    return Ranking(question, tuple(entries), top, tried)


def _judged(
    question: Question,
    work: Iterator[Work],
    expected: int,
    jobs: int | None,
    progress: Progress | None,
) -> Iterator[RankedFile]:
    """Yield every entry. Files are checked in batches, so an archive is never all in memory.

    The next batch is read while the workers check the current one.
    """
    pending = batches(work)
    first = next(pending)
    # A full batch of one file's members has an unknown number more behind it.
    known = sys.maxsize if expected < len(first) == BATCH else max(len(first), expected)
    done = sent = 0
    each = _FITS_PER_WORKER if question.estimate_noise else _FILES_PER_WORKER
    with workers(min(jobs, known) if jobs else min(cores(), known // each)) as map_jobs:
        earlier: Iterator[list[RankedFile]] = iter(())
        for batch in chain([first], pending, [[]]):
            sent += len(batch)
            later = map_jobs(question.answers, batch)
            for entries in earlier:
                yield from entries
                done += 1
                if progress:
                    progress(done, max(sent, expected))
            earlier = later
