"""`analyze`: simulate a complete amplifier, and test its stability."""

import os
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.bound import bound_db
from lna_tradeoff.amplifier.budget import noise_budget
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.performance import (
    Limits,
    Stopband,
    across,
    band_points,
    in_band,
)
from lna_tradeoff.amplifier.stability.criteria import stability
from lna_tradeoff.amplifier.tolerance import monte_carlo
from lna_tradeoff.amplifier.tolerance.monte_carlo import trial_points
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerances
from lna_tradeoff.api.analysis import Analysis, Response
from lna_tradeoff.api.device_points import (
    DevicePoints,
    stored_or_streamed,
)
from lna_tradeoff.api.devices import DeviceLike, as_data
from lna_tradeoff.api.lineup import (
    as_stopbands,
    covered_hz,
    require_noise_of,
    require_passive,
    require_stopbands,
    sound_rows,
)
from lna_tradeoff.api.measurement import MeasurementLike, read_measurement
from lna_tradeoff.api.power import (
    with_stated_bias,
)
from lna_tradeoff.api.purpose import (
    stored_devices,
    stored_second,
    with_stored_limits,
    with_stored_tolerances,
)
from lna_tradeoff.api.selection import BandLike, Selection
from lna_tradeoff.bias.active_bias import bias_circuit
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.diagnosis.comparison import Comparison
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.design.reader import read_design
from lna_tradeoff.limits import MAX_TRIALS
from lna_tradeoff.twoport.arrays import (
    BoolArray,
    FloatArray,
    blocks_of,
)
from lna_tradeoff.twoport.coverage import covers
from lna_tradeoff.twoport.data import no_noise
from lna_tradeoff.twoport.grid import Band

DesignLike = Design | str | os.PathLike[str]

#: If the file has too few frequency points in the band, the table adds evenly spaced ones.
_FEW_POINTS, _EVEN_POINTS = 9, 11


def as_design(design: DesignLike) -> Design:
    return design if isinstance(design, Design) else read_design(design)


def analyze(
    design: DesignLike,
    device: DeviceLike | None = None,
    *,
    second: DeviceLike | None = None,
    band: BandLike = None,
    gain_db: float | None = None,
    nf_db: float | None = None,
    return_loss_db: float | None = None,
    output_return_loss_db: float | None = None,
    ripple_db: float | None = None,
    trials: int = 0,
    tolerances: Tolerances | None = None,
    seed: int = defaults.SEED,
    yield_share: float | None = None,
    stopbands: Iterable[Stopband] = (),
    spec: bool = False,
    measured: MeasurementLike | None = None,
) -> Analysis:
    """Simulate a design with a transistor, between the design's source and load.

    Stability is tested over the whole range of the S-parameters. Every limit is optional.

    Parameters
    ----------
    design : Design or path
        The circuit.
    device : path, DeviceData, Device or skrf.Network
        The transistor. By default it is the one that the design names.
    second : path, DeviceData, Device or skrf.Network
        The transistor of the later stages, if that is another.
    band : str, float, (float, float) or Selection
        Text as for --band, or one frequency or two band edges in Hz.
    gain_db : float
        The minimum transducer gain, in dB.
    nf_db : float
        The maximum noise figure, in dB.
    return_loss_db : float
        The minimum input return loss, in dB.
    output_return_loss_db : float
        The minimum output return loss, in dB.
    ripple_db : float
        The maximum peak-to-peak variation of the gain, in dB.
    trials : int
        The number of Monte Carlo trials.
    tolerances : Tolerances
        How far each kind of value varies. By default they are the design's.
    seed : int
        The seed of the random numbers.
    yield_share : float
        The minimum yield, from 0 to 1. It implies 1,000 trials.
    stopbands : iterable of Stopband
        Limits on the gain outside the band.
    spec : bool
        Take the minimum K, and any limit that is not given, from the design's stored spec.
    measured : Measurement, path, skrf.Network or a list of them
        A measurement of the board.

    Returns
    -------
    Analysis
    """
    design, selection = as_design(design), Selection.of(band)
    limits = Limits(
        gain_db, nf_db, return_loss_db, output_return_loss_db, ripple_db, as_stopbands(stopbands)
    )
    if spec:
        if not design.spec.has_limits:
            raise InputError("the design has no stored spec, so drop --spec and give its limits.")
        limits = with_stored_limits(limits, design.spec)
        yield_share = design.spec.yield_share or None if yield_share is None else yield_share
    gain_db, nf_db = limits.gain_db, limits.nf_db
    if yield_share is not None:
        if not 0 <= yield_share <= 1:
            raise InputError("yield_share must be from 0 to 1.")
        trials = trials or defaults.TRIALS
    if not 0 <= trials <= MAX_TRIALS or seed < 0:
        raise InputError(f"trials must be from 0 to {MAX_TRIALS:,}, and seed cannot be negative.")
    lineup = lineup_of(design, device, second, selection)
    design = with_stated_bias(lineup.design, lineup.first, lineup.second)
    is_from_headers = design.power != lineup.design.power
    lineup = replace(lineup, design=design)
    require_stopbands(lineup, limits.stopbands)
    bias_circuit(design)  # a supply that cannot bias it is refused before any work is done
    if nf_db is not None and lineup.with_unknown_noise:
        for block in design.blocks:
            require_noise_of(block)
        raise no_noise(
            lineup.with_unknown_noise[0].name, "Drop --nf to analyse everything but noise."
        )
    edges = selection.asked(covered_hz(lineup)) or design.band_hz
    shown_hz = selection.frequencies(edges, lineup.all_freq_hz)
    named_hz = shown_hz if selection.freq_hz else None
    _, *others = (sound_rows(data, edges, named_hz, nf_db is not None) for data in lineup.two_ports)
    for port in design.one_ports:
        require_passive(port, edges, named_hz)

    judged_hz = across(lineup, edges)[0] if named_hz is None else named_hz
    judged = Response.of(lineup, judged_hz)
    has_noise = not lineup.with_unknown_noise and covers(covered_hz(lineup), edges)
    known = judged.figures if has_noise else judged.figures._replace(nf_db=judged.figures.gain_db)
    if not np.isfinite(known).all():
        raise FileError(
            lineup.first.name, "no signal reaches the load at some frequency of the band."
        )
    if not (is_chosen := bool(selection.freq_hz or selection.step_hz or selection.points)):
        shown_hz = _table_freq_hz(lineup, edges, shown_hz)
    blocks = stored_or_streamed(
        lambda: (Response.of(lineup, shown_hz[rows]) for rows in blocks_of(shown_hz.size)),
        shown_hz.size,
    )
    tested = stability(lineup)
    noisiest_hz = judged_hz[judged.figures.nf_db.argmax()]
    budget = noise_budget(lineup, noisiest_hz) if has_noise else ()
    needed_db = np.minimum(judged.figures.gain_db, np.inf if gain_db is None else gain_db)
    bounds_db = bound_db(lineup, judged_hz, needed_db)
    least_db = float(np.fmax.reduce(bounds_db)) if has_noise else np.nan
    rows = DevicePoints(lineup.first, shown_hz, whole_range=True)
    found = Analysis(
        rows, design, limits, blocks, judged, least_db, tested, budget, None, lineup, tuple(others)
    )
    found = replace(
        found,
        tolerances=with_stored_tolerances(tolerances, design.spec),
        judged_by_spec=spec,
        lists_frequencies=is_chosen,
        stored=design.spec if design.spec.has_limits else None,
        yield_share=yield_share,
        bound_freq_hz=float(judged_hz[np.nan_to_num(bounds_db).argmax()]),
        bias_is_from_headers=is_from_headers,
    )
    if measured is not None:
        found = replace(
            found, comparison=Comparison(read_measurement(measured, band=edges), lineup, edges)
        )
    return with_trials(found, trials, seed, named_hz is not None) if trials else found


def lineup_of(
    design: Design, device: DeviceLike | None, second: DeviceLike | None, selection: Selection
) -> Lineup:
    """Return the design with these transistors, or with its own for any that is None."""
    if second is not None and not design.later_stages:
        raise InputError("the design has one stage, so it takes no --second transistor.")
    needed = selection.needs_noise_over(design.band_hz)
    if device is None:
        if (count := len(design.transistors.files)) > 1:
            raise InputError(f"the design names {count} corners, so give the device to analyse.")
        (device,) = stored_devices(design, needed)
    later = stored_second(design, needed) if second is None else as_data(second)
    return Lineup(design, as_data(device), later)


def with_trials(
    found: Analysis,
    count: int,
    seed: int,
    named: bool = False,
    stable: BoolArray | None = None,
) -> Analysis:
    """Return the analysis with `count` Monte Carlo trials added.

    `named` means that the user listed the frequencies, so only those are tested. `stable` gives
    each trial's stability verdict, if it is already known.
    """
    lineup, tolerances = found.lineup, found.tolerances
    points_hz = trial_points(lineup, found.judged.freq_hz, found.judged.figures, named)
    drawn = monte_carlo.trials(
        lineup, points_hz, found.stability, found.limits, tolerances, count, seed, stable
    )
    return replace(found, trials=drawn)


def _table_freq_hz(lineup: Lineup, band: Band, shown_hz: FloatArray) -> FloatArray:
    """Return `shown_hz`, filled in if it is sparse, plus each figure's worst frequency."""
    if shown_hz.size < _FEW_POINTS:
        shown_hz = band_points(lineup.all_freq_hz, band, _EVEN_POINTS)
    points_hz = band_points(lineup.all_freq_hz, band)
    worst = [merit.argmin() for merit in in_band(lineup, points_hz).merits]
    return np.union1d(shown_hz, points_hz[worst])
