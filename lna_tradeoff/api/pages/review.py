"""The page of `analyze`, `design` and `diagnose`: all that a design review needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.bound import degenerated
from lna_tradeoff.amplifier.network.evaluator import measure
from lna_tradeoff.amplifier.performance import BAND_POINTS
from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.api.analyze import with_trials
from lna_tradeoff.api.board import Board
from lna_tradeoff.api.bom import Bom, bom_of
from lna_tradeoff.api.design.result import Synthesis
from lna_tradeoff.api.diagnose import Diagnosis
from lna_tradeoff.api.parts import PartsList, parts
from lna_tradeoff.api.purpose import with_stored_limits
from lna_tradeoff.api.rework import Rework
from lna_tradeoff.board.layout.whole_board import finished
from lna_tradeoff.errors import InputError
from lna_tradeoff.limits import MAX_PAGE_FILES
from lna_tradeoff.result import Result
from lna_tradeoff.tradeoff import tangency
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, from_db, quiet, thin

#: Noise circles are drawn at these distances above NFmin.
NOISE_STEPS_DB = (0.1, 0.25, 0.5)
_SOURCE_POINTS = 21


@dataclass(frozen=True, eq=False)
class SeenSource:
    """The source that the first transistor sees across the band, beside its Γopt."""

    freq_hz: FloatArray
    gamma_s: ComplexArray
    #: These include the transistor's inductance to ground, and no other feedback.
    gamma_opt: ComplexArray
    #: The index of the middle frequency, and the circles of `NOISE_STEPS_DB` there.
    middle: int
    noise_circles: tangency.Circle

    @classmethod
    @quiet
    def of(cls, found: Analysis) -> "SeenSource":
        freq_hz = found.judged.freq_hz[thin(found.judged.freq_hz.size, _SOURCE_POINTS)]
        (gamma_s,) = measure(found.lineup, freq_hz, lambda amplifier: [amplifier.source_seen()])
        device, middle = degenerated(found.lineup, 0, freq_hz), freq_hz.size // 2
        point = device.take(np.array([middle]))
        n = point.n_for(from_db(point.nf_min_db + np.array(NOISE_STEPS_DB)))
        return cls(freq_hz, gamma_s, device.gamma_opt, middle, tangency.noise_circle(point, n))


@dataclass(frozen=True, eq=False)
class Review(Result):
    #: The results that were asked for, whose verdict opens the page.
    results: Sequence[Result]
    #: Each corner with its trials, up to as many as a page holds, and how many there are in all.
    corners: Sequence[tuple[Analysis, SeenSource]]
    corner_count: int
    parts: PartsList
    #: These are None for a design with no layout.
    board: Board | None
    bom: Bom | None
    #: Whether the corners' limits are the stored spec's, because the analysis had none.
    has_stored_limits: bool


def review(results: Sequence[Result]) -> Review:
    analyses = [each for result in results for each in _analyses(result)]
    if len(results) > 1 and not all(
        isinstance(each, Analysis) and _circuit(each) == _circuit(analyses[0]) for each in results
    ):
        raise InputError("a page shows one design, so give one result or that design's analyses.")
    if not analyses:
        raise InputError("no circuit was found, so there is none to write.")
    first = analyses[0]
    listed = parts(first.design, [first.name], first.second_name)
    has_board = bool(first.design.board)
    return Review(
        results,
        [(_with_spread(each), SeenSource.of(each)) for each in analyses[:MAX_PAGE_FILES]],
        len(analyses),
        listed,
        Board(listed, finished(first.design)) if has_board else None,
        bom_of(listed, first.tolerances) if has_board else None,
        bool(first.stored and not first.limits),
    )


def _circuit(found: Analysis) -> tuple[object, ...]:
    return found.design.stages, found.design.band_hz, found.design.substrate, found.design.board


def _analyses(result: Result) -> Sequence[Analysis]:
    match result:
        case Analysis():
            return [result]
        case Synthesis():
            return result.analyses
        case Diagnosis():
            return [result.analysis]
        case Rework():
            return [result.after]
    raise InputError(f"there is no HTML page of a {type(result).__name__}.")


def _with_spread(found: Analysis) -> Analysis:
    """Return it with Monte Carlo trials. With no limits of its own, it takes the stored spec's."""
    if found.trials and (found.limits or not found.stored):
        return found
    if not found.limits and found.stored:
        limits = with_stored_limits(found.limits, found.stored)
        # A limit that these data cannot test is left out.
        known = {k for k, margin in found.spec_margins.items() if np.isfinite(margin)}
        limits = replace(limits, nf_db=limits.nf_db if "nf_db" in known else None)
        limits = replace(limits, stopbands=limits.stopbands if "stopband_db" in known else ())
        found = replace(found, limits=limits)
    count, seed = defaults.TRIALS, defaults.SEED
    if found.trials:
        count, seed = found.trials.count, found.trials.seed
    return with_trials(found, count, seed, named=found.judged.freq_hz.size < BAND_POINTS)
