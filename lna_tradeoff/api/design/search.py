"""`design`: check what is asked, rule out what the bound can, search, and judge what is found."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.performance import Limits, Stopband
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerances
from lna_tradeoff.api.analyze import DesignLike, analyze, as_design, with_trials
from lna_tradeoff.api.design.choices import Architecture, Surroundings
from lna_tradeoff.api.design.result import Synthesis
from lna_tradeoff.api.design.stock import (
    Layout,
    SubstrateLike,
    by_stage,
    first_stock,
    parsed,
    placed,
    powered,
    substrate_values,
    upgrade_notes,
    with_damped_feeds,
    with_inductor_q,
)
from lna_tradeoff.api.device_points import selection_for
from lna_tradeoff.api.devices import DeviceLike, as_data, every_device, listed, named
from lna_tradeoff.api.lineup import (
    require_noise_of,
    require_passive,
    require_stopbands,
    sound_rows,
)
from lna_tradeoff.api.parts import parts
from lna_tradeoff.api.power import stated_biases
from lna_tradeoff.api.purpose import (
    files_to_store,
    spec_to_store,
    stored_devices,
    stored_second,
    wanted_spec,
)
from lna_tradeoff.api.selection import BandLike, Selection
from lna_tradeoff.api.workers import Progress, cores, workers
from lna_tradeoff.board.layout.rf_circuit import wiring
from lna_tradeoff.circuit.design import Design, DesignStage
from lna_tradeoff.circuit.power import Bias
from lna_tradeoff.circuit.purpose import StoredSpec, TransistorFiles
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.design import keys
from lna_tradeoff.formats.design.links import Folder
from lna_tradeoff.limits import MAX_CORNERS, MAX_EFFORT
from lna_tradeoff.synthesis.bounds import Bounds, any_bounds, rules_out
from lna_tradeoff.synthesis.candidate import Verified
from lna_tradeoff.synthesis.settings import TASKS
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.synthesis.steps import Found, synthesise, with_fewer_parts
from lna_tradeoff.synthesis.stock import Stock, Technology
from lna_tradeoff.text import counted, ghz_range
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.grid import Band, overlap_or_first

_STEPS = 1000
_NEXT_REVISION = (
    "the new board is designed for the substrate and the transistors that were measured, which "
    "stay under [built]. To rework the board that you have instead, add --keep-copper."
)


def design(
    devices: DeviceLike | Iterable[DeviceLike] | None = None,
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
    layout: Layout = None,
    architecture: Architecture | None = None,
    surroundings: Surroundings | None = None,
    bias: Bias | Sequence[Bias] | None = None,
    technology: Technology | None = None,
    substrate: SubstrateLike = None,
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
    supply: str | float | Sequence[float] | None = None,
    transistor: str | Sequence[str] | None = None,
    stopbands: Iterable[Stopband] = (),
    protection: str | None = None,
    part_number: str | Sequence[str] = (),
) -> Synthesis:
    """Find a stable circuit of stock parts: the quietest with `gain_db`, or most gain at `nf_db`.

    The same arguments give the same circuit, whatever `jobs` is.

    Parameters
    ----------
    devices : device or list of devices
        The transistor. Several are corners, which one circuit must serve.
    gain_db : float
        The minimum transducer gain, in dB.
    nf_db : float
        The maximum noise figure, in dB.
    band : str, float, (float, float) or Selection
        Text as for --band, or one frequency or two band edges in Hz.
    return_loss_db : float
        The minimum input return loss, in dB.
    output_return_loss_db : float
        The minimum output return loss, in dB.
    ripple_db : float
        The maximum peak-to-peak variation of the gain, in dB.
    min_k : float
        The minimum stability factor K, over the whole range of the S-parameters.
    yield_share : float
        The required yield, from 0 to 1. With 0, nothing is paid for yield.
    tolerances : Tolerances
        How far each kind of value varies. By default they are the design's.
    start : Design or path
        A design to retune. Its layout, its stored spec and its files become the defaults.
    layout : bool or BoardRules
        The layout rules. False designs without layout parasitics.
    architecture : Architecture
        The number of stages, and whether feedback is allowed.
    surroundings : Surroundings
        The source, the load, the temperature and any kits.
    bias : Bias or list of Bias
        The bias of the transistor's data, for each stage.
    technology : "lumped" or "microstrip"
        By default it is lumped up to 6 GHz.
    substrate : Substrate or dict
        A whole substrate, or keys of a design file such as {"height": "0.5mm"}.
    min_width_m, max_width_m : float
        The range of the lines' widths, in metres.
    inductor_q : float
        The inductors' Q at the band's centre.
    series : str
        The series of standard values, from "E6" to "E96".
    source_inductance_h : float or (float, float)
        The source inductance, or a range to search, in henries.
    feed_ohm : float
        The maximum DC resistance of the output's feed, in ohms.
    max_parts : int
        The maximum number of parts in each stage.
    effort : float
        How long to search, as a multiple of the usual.
    seed : int
        The seed of the random numbers.
    jobs : int or None
        The number of worker processes. None uses every core.
    progress : callable
        It is called with the work done so far and the total.
    supply, transistor, protection : as in a design file's [power] table
        For example, supply="9V" and transistor="npn" add a bias circuit.
    stopbands : iterable of Stopband
        Limits on the gain outside the band.
    part_number : str or list of str
        The order code of the first transistor, and then that of any second.

    Returns
    -------
    Synthesis
    """
    kept, wanted = None if start is None else as_design(start), architecture or Architecture()
    stored = kept.spec if kept else StoredSpec()
    asked = Limits(gain_db, nf_db, return_loss_db, output_return_loss_db, ripple_db)
    limits, min_k, tolerances = wanted_spec(stored, asked, stopbands, min_k, tolerances)
    yield_share = stored.yield_share if yield_share is None else yield_share
    if kept and kept.built:
        kept = replace(kept, built=kept.built.for_next_revision())
    if not 0 < effort <= MAX_EFFORT or seed < 0:
        raise InputError(
            f"effort must be above 0 and at most {MAX_EFFORT}, and seed cannot be negative."
        )
    if not 0 <= (yield_share or 0) < 1:
        raise InputError("yield_share must be from 0 to under 1.")
    given, corners, second = _transistors(devices, wanted.second, kept, band)
    transistors = (*corners, *filter(None, [second]))
    edges = _band(selection_for(given[0], band), transistors, kept)
    for data in transistors:
        data.require(edges)
    device_points = tuple(sound_rows(data, edges) for data in transistors)

    stock = first_stock(edges, technology, kept, wanted)
    values = parsed(True if layout is None and not kept else layout, surroundings)
    values |= substrate_values(substrate)
    stock = replace(
        with_inductor_q(placed(stock, values, min_width_m), inductor_q),
        series=series.upper(),
        feed_ohm=feed_ohm,
        most_parts=stock.most_parts if max_parts is None else max_parts,
    )
    biases = by_stage(bias, stock.stages, unlike=second is not None)
    power = {"supply": supply, "transistor": transistor, "protection": protection}
    stock = powered(stock, power, biases, stated_biases(corners, second))
    ends = None if source_inductance_h is None else np.ravel(source_inductance_h).tolist()
    stock = stock.with_inductance(ends and (ends[0], ends[-1])).with_widths(
        min_width_m, max_width_m
    )
    stock = stock.with_protection_settled(kept)
    stock.require(kept)
    if biases or stock.blank.power.supply_volts:
        stock.require_resistor_rating()
    for port in stock.blank.one_ports:
        require_passive(port, edges, None)
    changes: tuple[str, ...] = ()
    if kept:
        kept, changes = _kept(kept, stock)
    stock = _with_purpose(
        stock,
        spec_to_store(limits, min_k, yield_share, tolerances),
        files_to_store(corners, second),
        part_number,
        kept,
    )
    spec = Specification(
        corners, stock, limits, min_k, tolerances, yield_share, kept, second=second
    )
    for lineup in spec.lineups(kept or stock.blank):
        require_stopbands(lineup, limits.stopbands)
    _require_room_for_gain(limits, edges)
    is_from_headers = not (biases or (kept and kept.power.biases))
    found = _with_other_bounds(
        Synthesis(
            spec, device_points, _bounds(spec, stock.feedback), bias_is_from_headers=is_from_headers
        )
    )
    if found.ruled_out:
        return found

    def done(share: float) -> None:
        if progress:
            progress(round(share * _STEPS), _STEPS)

    processes = min(jobs or cores(), TASKS)
    with workers(processes) as map_jobs:
        circuits = synthesise(spec, effort, seed, map_jobs, done)
    found = replace(found, obstacles=circuits.obstacles)
    if not circuits.best:
        return found
    best = circuits.best.design
    nominal = (
        replace(
            analyze(best, data, second=second, tolerances=tolerances, **vars(limits)), stored=None
        )
        for data in corners
    )
    analyses = tuple(
        with_trials(each, defaults.TRIALS, seed, stable=stable)
        for each, stable in zip(nominal, circuits.best.stable_trials, strict=True)
    )
    done(1)
    own_h = [stage.source_inductance_h for stage in best.stages]
    own = replace(stock, source_inductance_h=(min(own_h), max(own_h)))
    fed_back = any(stage.has_feedback for stage in best.stages)
    return replace(
        found,
        parts=parts(best, [data.name for data in corners], second.name if second else ""),
        analyses=analyses,
        fewer=partial(_fewer, spec, circuits, seed, processes),
        own_bound=_bounds(replace(spec, stock=own), fed_back),
        changes=changes,
    )


def _transistors(
    devices: DeviceLike | Iterable[DeviceLike] | None,
    second: DeviceLike | None,
    start: Design | None,
    band: BandLike,
) -> tuple[Sequence[DeviceLike], tuple[DeviceData, ...], DeviceData | None]:
    """Return the devices as they were given or stored, their corners, and any second transistor."""
    needed = Selection.of(band).needs_noise_over(start.band_hz) if start else False
    if devices is None:
        if not start:
            raise InputError("give a transistor's data, or a start that names their file.")
        devices = stored_devices(start, needed)
    given = listed(devices)
    corners = tuple(named([data for device in given for data in every_device(device)]))
    if not 1 <= len(corners) <= MAX_CORNERS:
        raise InputError(
            f"one circuit is designed for 1 to {MAX_CORNERS} corners, not {len(corners):,}. "
            "`rank --design` chooses among many."
        )
    if second is not None:
        return given, corners, as_data(second)
    return given, corners, stored_second(start, needed) if start else None


def _with_purpose(
    stock: Stock,
    spec: StoredSpec,
    files: TransistorFiles,
    part_number: str | Sequence[str],
    start: Design | None,
) -> Stock:
    """Return the stock with what its circuits' files are to record.

    A start's part numbers are kept only with its own files, since others may be of another part.
    """
    old = start.transistors if start else TransistorFiles()
    is_same = not old.files or (old.files, old.second) == (files.files, files.second)
    numbers = keys.parsed({"part_number": part_number}, Folder())["part_number"]
    files = replace(files, part_numbers=numbers or old.part_numbers * is_same)
    blank = replace(stock.blank, spec=spec, transistors=files)
    keys.require_storable(blank)
    return replace(stock, blank=blank)


def _fewer(spec: Specification, found: Found, seed: int, processes: int) -> tuple[Verified, ...]:
    with workers(processes) as map_jobs:
        return with_fewer_parts(spec, found, seed, map_jobs)


def _require_room_for_gain(limits: Limits, band: Band) -> None:
    """Refuse a stopband that contradicts the gain which is asked for in the band."""
    for stopband in limits.stopbands if limits.gain_db is not None else ():
        overlaps = stopband.low_hz <= band[1] and band[0] <= stopband.high_hz
        if overlaps and stopband.gain_db <= (limits.gain_db or 0):
            raise InputError(
                f"the stopband {ghz_range(*stopband.band_hz)} allows {stopband.gain_db:g} dB, but "
                f"it overlaps the band, where the gain must be {limits.gain_db:g} dB or more."
            )


def _kept(start: Design, stock: Stock) -> tuple[Design, tuple[str, ...]]:
    """Return the circuit to retune, and notes on what was changed. Refuses one that cannot be."""
    for block in start.blocks:
        sound_rows(block.data, stock.band_hz)
        require_noise_of(block)
    kept = with_damped_feeds(start, stock) if not start.board else start
    keys.require_storable(kept)
    wiring(stock.whole(kept))
    added = kept.part_count - start.part_count
    note = f"{counted(added, 'resistor')} added to the start, since each feed on a board needs one."
    return kept, (
        *[note] * bool(added),
        *upgrade_notes(start, stock.blank),
        *[_NEXT_REVISION] * bool(start.built),
    )


def _bounds(spec: Specification, feedback: bool, stages: int = 0) -> Bounds:
    stock, later = spec.stock, (stages or spec.stock.stages) - 1
    blank = stock.blank.with_stages([DesignStage()] * (1 + later))
    lineups = [Lineup(blank, data, spec.second).actual_transistors for data in spec.corners]
    blocks = spec.start.blocks if spec.start else ()
    return any_bounds(
        lineups,
        stock.band_hz,
        stock.possible_inductance_h,
        spec.limits,
        spec.min_k,
        feedback,
        blocks,
    )


def _with_other_bounds(found: Synthesis) -> Synthesis:
    """Add the bounds that say whether feedback or a second stage makes the difference."""
    spec = found.spec
    ladders = _bounds(spec, feedback=False) if spec.stock.feedback else None
    two = None if spec.start or spec.stock.stages > 1 else _bounds(spec, feedback=False, stages=2)
    return replace(
        found,
        ladder_bound=ladders if ladders and rules_out(ladders, spec.limits) else None,
        two_stage_bound=two if two and not rules_out(two, spec.limits) else None,
    )


def _band(selection: Selection, corners: Sequence[DeviceData], start: Design | None) -> Band:
    """The band asked for, else the start's, else the default. "all" is what corners share."""
    shared = overlap_or_first([data.band_hz for data in corners])
    return selection.asked(shared) or (start.band_hz if start else defaults.BAND_HZ)
