"""Which of a fit's many differences matter, and which of them the data cannot tell apart."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from lna_tradeoff.circuit.design import Design
from lna_tradeoff.diagnosis.explanations import SIGMAS, Explanations
from lna_tradeoff.diagnosis.fit import BoardFit
from lna_tradeoff.diagnosis.measurement import S_PARAMETERS
from lna_tradeoff.diagnosis.unknowns import RATIOS, Unknown, expected_value, freed
from lna_tradeoff.twoport.arrays import quiet, to_db

#: An unknown is needed if the cost rises by this without it, which is three standard deviations.
_NEEDED = 4.5
#: Another can stand in for it if the cost then rises by less than this.
_ALIKE = 2.0
#: A finding matters if, in the band, it moves the gain by this many dB or a port's |Γ| by this.
_GAIN_DB, _REFLECTION = 0.1, 0.02
#: This many of its prior's sigmas put an unknown at the end of its tolerance, and far outside it.
_EDGE_SIGMAS, _FAR_SIGMAS = 1.7, 3.0

#: Unknowns that the data cannot tell apart, each with the fit that gives its size.
_Group = dict[int, BoardFit]


class Cause(NamedTuple):
    """One difference from the design. Its figures are in `unit`, which is an SI unit, dB or "".

    The kind "transistor" is one that differs from its data in many ways, and it has no figures.
    """

    name: str
    kind: str
    unit: str
    designed: float
    found: float
    #: Two standard deviations.
    uncertainty: float
    #: Whether `found` is at the end of the range that is tried, so that it may truly be further.
    is_at_limit: bool = False


class Finding(NamedTuple):
    """One cause, or several that the data cannot tell apart, the likeliest first."""

    causes: tuple[Cause, ...]
    #: Whether it surely lies far outside its tolerance. Only one of its causes is then to blame,
    #: and each has the size that it would need alone. Otherwise they may share the blame.
    is_far: bool
    #: The most that it moves the gain, and either port's |Γ|, in the band.
    gain_db: float
    reflection: float

    @property
    def importance(self) -> float:
        """Its effect, as a multiple of the least that matters."""
        return max(abs(self.gain_db) / _GAIN_DB, abs(self.reflection) / _REFLECTION)


def cause_of(design: Design, unknown: Unknown, value: float, sigma: float) -> Cause:
    if unknown.kind == "transistor":
        return Cause(unknown.name, unknown.kind, "", np.nan, np.nan, np.nan)
    designed, unit = expected_value(design, unknown)
    is_ratio = unknown.kind in RATIOS
    found = float(designed * np.exp(value) if is_ratio else designed + value)
    uncertainty = float(SIGMAS * sigma * (found if is_ratio else 1))
    is_at_limit = bool(value and not unknown.least < value < unknown.most)
    return Cause(unknown.name, unknown.kind, unit, designed, found, uncertainty, is_at_limit)


@quiet
def findings(design: Design, found: Explanations) -> list[Finding]:
    """Return those that are far outside tolerance, and then the rest, by their effect."""
    best, unknowns = found.rivals[0], found.model.unknowns

    def finding(group: _Group) -> Finding:
        causes = (cause_of(design, unknowns[n], x.values[n], x.sigmas[n]) for n, x in group.items())
        own = {at for at, fit in group.items() if fit is best}
        far = freed(unknowns, own & best.far)
        is_far = any(abs(best.values[at]) > _FAR_SIGMAS * unknowns[at].sigma for at in far)
        is_needless = any(rival.far <= best.far - own for rival in found.rivals)
        return Finding(tuple(causes), is_far and not is_needless, *_effect(found, own | far))

    groups = [*_far_groups(found), *(others := list(_other_groups(found)))]
    # A rival that has one more far unknown is an alternative to what it relieves the most.
    for rival in (each for each in found.rivals if each.far > best.far and others):
        reliefs = (np.abs(best.values) - np.abs(rival.values)) / [each.sigma for each in unknowns]
        group = max(others, key=lambda group: reliefs[list(group)].max())
        group |= {at: rival for at in rival.far if all(at not in each for each in groups)}
    listed = [each for each in map(finding, groups) if each.is_far or each.importance >= 1]
    return sorted(listed, key=lambda each: (not each.is_far, -each.importance))


def _far_groups(found: Explanations) -> Iterator[_Group]:
    """Yield each far unknown with those that rival it."""
    best, unknowns = found.rivals[0], found.model.unknowns
    for at in sorted(best.far):
        group = {at: best}
        for rival in (each for each in found.rivals if at not in each.far):
            # A rival that has no far unknown in its place stretches some tolerances instead.
            instead = sorted(rival.far - best.far) or [
                other
                for other, each in enumerate(unknowns)
                if each.is_recorded and each.can_be_far and other not in best.far
                if abs(rival.values[other]) - abs(best.values[other]) > _EDGE_SIGMAS * each.sigma
            ]
            group |= {other: rival for other in instead if other not in group}
        yield group


def _other_groups(found: Explanations) -> Iterator[_Group]:
    """Yield each other unknown that the fit needs, with those that could stand in for it.

    Near the best fit, the cost of holding any set of unknowns at zero has a closed form. Unknowns
    are added to that set, cheapest first, for as long as the cost hardly rises.
    """
    best, unknowns = found.rivals[0], found.model.unknowns
    sizes = best.values / best.sigmas
    correlations = best.covariance / np.outer(best.sigmas, best.sigmas)

    def cost(zeros: Collection[int]) -> float:
        at = list(zeros)
        return float(sizes[at] @ np.linalg.solve(correlations[np.ix_(at, at)], sizes[at]) / 2)

    needed = {
        at for at, each in enumerate(unknowns) if each.is_recorded and not each.is_of_connector
    }
    needed -= freed(unknowns, best.far)
    zeros: set[int] = set()
    while needed:
        cheapest = min(sorted(needed), key=lambda at: cost({*zeros, at}))
        if cost({*zeros, cheapest}) > cost(zeros) + _NEEDED:
            break
        zeros, needed = zeros | {cheapest}, needed - {cheapest}
    unlisted = set(zeros)
    for at in sorted(needed):
        most = min(cost(zeros) + _ALIKE, cost({*zeros, at}) - _NEEDED)
        others = sorted(other for other in unlisted if cost(zeros - {other} | {at}) < most)
        unlisted -= {*others}
        yield dict.fromkeys([at, *others], best)


def _effect(found: Explanations, which: Collection[int]) -> tuple[float, float]:
    """Return the most that some unknowns move the gain in dB, and any port's |Γ|, in the band."""
    rows = np.tile(found.recorded, (2, 1))
    rows[1, list(which)] = 0
    with_them, without = (np.abs(found.model.in_band(row)) for row in rows)
    gain, ports = S_PARAMETERS.index("s21"), [S_PARAMETERS.index(key) for key in ("s11", "s22")]
    gain_db = to_db((with_them[gain] / without[gain]) ** 2)
    reflection = (with_them[ports] - without[ports]).ravel()
    return float(gain_db[np.abs(gain_db).argmax()]), float(reflection[np.abs(reflection).argmax()])
