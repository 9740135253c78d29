"""Search for the unknowns that lie far outside their tolerances, as a wrong part does."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lna_tradeoff.diagnosis.board_model import BoardModel
from lna_tradeoff.diagnosis.fit import BoardFit, Fitter
from lna_tradeoff.diagnosis.measurement import S_PARAMETERS
from lna_tradeoff.diagnosis.unknowns import OF_TRANSISTOR, freed
from lna_tradeoff.twoport.arrays import FloatArray, quiet

#: A fit rivals the best if its log evidence is within this of the best's: odds of 20 to 1.
_RIVAL = 3.0
#: An uncertainty is this many standard deviations.
SIGMAS = 2.0
#: The scan tries each unknown at this many values on each side, the first this many sigmas out.
_TRIED, _NEAREST = 10, 3.0
#: The number of fits that start from the best of that scan, and from the unknowns that are already
#: stretched the most. Each takes a few steps, and then the best are finished.
_SCANNED, _STRETCHED, _FIRST_STEPS, _FINISHED = 8, 5, 3, 5
#: No further far unknown is looked for if none is this many sigmas out and the misfit is this low.
_STRETCH, _GOOD_MISFIT = 2.5, 0.25
#: A second far unknown must leave at most this share of the misfit. Otherwise it would only soak up
#: what the model cannot explain.
_SECOND_LEAVES = 0.45
#: In the fit that is recorded, the gain in the band has this weight beside the rest.
_GAIN_WEIGHT = 3.0


class Explanations(NamedTuple):
    model: BoardModel
    #: The likeliest fit, and then those that are nearly as likely.
    rivals: list[BoardFit]
    #: The likeliest one's values, fitted again with only what a design file can record.
    recorded: FloatArray


@quiet
def explanations(model: BoardModel) -> Explanations:
    fitter, nothing = Fitter(model), np.zeros(len(model.unknowns))
    (start,), _ = model.aligned(nothing[None], nothing)
    within = fitter.fitted(frozenset(), start)
    found = _ranked([within, *_with_one_more(fitter, within, start)])
    if (best := found[0]).far and best.misfit > _GOOD_MISFIT:
        pairs = _with_one_more(fitter, best, best.values)
        found = _ranked([*found, *(x for x in pairs if x.misfit < _SECOND_LEAVES * best.misfit)])
    # Now that the model's own error is known, the fits that still have a chance are weighed anew.
    fitter = replace(fitter, trust=fitter.trust_in(found[0]))
    most = found[0].negative_log_evidence + 3 * _RIVAL / fitter.trust
    found = _ranked(
        fitter.fitted(fit.far, fit.values) for fit in found if fit.negative_log_evidence < most
    )
    rivals = [
        fit for fit in found if fit.negative_log_evidence < found[0].negative_log_evidence + _RIVAL
    ]
    # Rivals that lean on a transistor's unrecorded spread can differ much in what a file can hold.
    leans = rivals[0].far & {*model.places("transistor")}
    recorded = [_recorded(model, fit) for fit in rivals[: _FINISHED if leans else 1]]
    first = min(range(len(recorded)), key=lambda at: recorded[at].negative_log_evidence)
    return Explanations(model, [rivals.pop(first), *rivals], recorded[first].values)


def _ranked(fits: Iterable[BoardFit]) -> list[BoardFit]:
    """Return the likeliest fit with each set of far unknowns, likeliest first."""
    best: dict[frozenset[int], BoardFit] = {}
    for fit in sorted(fits, key=lambda fit: fit.negative_log_evidence):
        best.setdefault(fit.far, fit)
    return list(best.values())


def _with_one_more(fitter: Fitter, base: BoardFit, start: FloatArray) -> list[BoardFit]:
    """Return the best fits in which one more unknown is far, besides those of `base`.

    A fit cannot climb from a part's designed value to one that is ten times as large. So each
    unknown is first scanned over its whole range, with the others held at `start`.
    """
    model, taken = fitter.model, freed(fitter.model.unknowns, base.far)
    others = [at for at, each in enumerate(model.unknowns) if each.can_be_far and at not in taken]
    stretches = np.abs(base.values / fitter.sigmas(base.far))
    if stretches[others].max() < _STRETCH and base.misfit < _GOOD_MISFIT / 2:
        return []
    rows = np.tile(start, (len(others), 2 * _TRIED, 1))
    for own, at in zip(rows, others, strict=True):
        unknown = model.unknowns[at]
        own[:, at] = np.ravel([_outward(unknown.sigma, x) for x in (unknown.least, unknown.most)])
    rows, simulated = model.aligned(rows.reshape(-1, start.size), model.anchor(start))
    costs = fitter.data_cost(simulated).reshape(len(others), -1)
    rows = rows.reshape(*costs.shape, -1)[range(len(others)), costs.argmin(axis=1)]
    starts = [(others[n], rows[n]) for n in costs.min(axis=1).argsort()[:_SCANNED]]
    stretched = sorted(others, key=lambda at: -stretches[at])[:_STRETCHED]
    starts += ((at, base.values) for at in {*stretched, *model.places("transistor")} - taken)
    drafts = _ranked(fitter.fitted(base.far | {at}, row, _FIRST_STEPS) for at, row in starts)
    return [fitter.fitted(draft.far, draft.values) for draft in drafts[:_FINISHED]]


def _outward(sigma: float, end: float) -> FloatArray:
    """Return values from just outside the tolerance to one end of the range."""
    return np.geomspace(min(_NEAREST / (abs(end) / sigma or 1), 0.5), 1, _TRIED) * end


def _recorded(model: BoardModel, best: BoardFit) -> BoardFit:
    """Return a fit that reproduces the measurement as closely as a design file can.

    Each unknown stays within its uncertainty of `best`. Those of the connectors and the transistors
    need not, since they must make up for what is not recorded. If a whole transistor differs from
    its data, that takes the help of every unknown that is within its tolerance.
    """
    seen = model.seen
    is_free = [each.is_of_connector or each.kind in OF_TRANSISTOR for each in model.unknowns]
    if best.far & {*model.places("transistor")}:
        is_free = [at not in best.far or own for at, own in enumerate(is_free)]
    room = np.where(is_free, np.inf, SIGMAS * best.sigmas)
    is_gain = (seen.parameters == S_PARAMETERS.index("s21")) & seen.in_band
    weights = np.where(seen.span_means(is_gain * 1.0) > 0.5, _GAIN_WEIGHT, 1.0)
    ends = best.values - room, best.values + room
    start = model.without_phases(best.values) * [each.is_recorded for each in model.unknowns]
    return Fitter(model, weights, ends).fitted(best.far, start)
