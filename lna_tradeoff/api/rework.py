"""`rework`: the fewest changes to a built board that restore its spec, with its copper kept."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.performance import Limits, Stopband, band_points, in_band
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerances
from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.api.analyze import DesignLike, analyze, as_design
from lna_tradeoff.api.design.choices import Architecture
from lna_tradeoff.api.design.stock import first_stock
from lna_tradeoff.api.devices import DeviceLike
from lna_tradeoff.api.purpose import spec_to_store, wanted_spec, with_files_named
from lna_tradeoff.circuit.as_built import AsBuilt
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.diagnosis.adjustments import (
    Change,
    adjustments,
    reworked,
    wrong_parts,
)
from lna_tradeoff.diagnosis.rework import Reworker, ReworkPlan
from lna_tradeoff.errors import InputError
from lna_tradeoff.limits import E_SERIES
from lna_tradeoff.result import Result
from lna_tradeoff.text import excerpt, first_few
from lna_tradeoff.twoport.arrays import SLACK_DB

#: If no rework meets the spec, one more change is worth making if it gains this much margin, in
#: dB of gain.
_WORTH_A_CHANGE = 0.15


@dataclass(frozen=True, eq=False)
class Rework(Result):
    """The changes to make to a board. If none restores its spec, they are the nearest found."""

    changes: tuple[Change, ...]
    #: The board as it is, and as it will be. Both are judged by the spec.
    before: Analysis
    after: Analysis
    min_k: float
    #: The parts that are not as designed, and that need not be replaced for the spec's sake.
    wrong_parts_left: tuple[Change, ...] = ()

    @property
    def design(self) -> Design:
        """The board after the rework."""
        return self.after.design

    @property
    def passed(self) -> bool:
        return meets_spec(self.after, self.min_k)

    @property
    def notes(self) -> Sequence[str]:
        none = "the design has no [built] table, so it is reworked as drawn. `diagnose` adds one."
        return [*self.after.notes, *[none] * (self.before.design.built is None)]

    @property
    def warnings(self) -> Sequence[str]:
        found = [*self.after.warnings]
        found += (
            f"{each.designator} carries the bias, so set the supply again after you change it."
            for each in self.changes
            if each.moves_bias
        )
        found += (
            f"the measurement could not tell whether the cause is {causes}. The rework takes it to "
            "be the first, so inspect them all."
            for causes in (self.design.built or AsBuilt()).in_doubt
            if self.changes
        )
        return found


def meets_spec(found: Analysis, min_k: float) -> bool:
    """Whether a board is stable and within its limits, with any supply wires that it may have."""
    wired = found.supply_effect if found.tolerances.wire_gamma(found.design) else None
    if wired and not (found.limits.met(wired.in_band) and wired.k_min >= min_k):
        return False
    stops = all(each.wired_margin_db >= -SLACK_DB for each in found.stopband_gains)
    return found.passed and stops and found.stability.k_min >= min_k


def rework(
    built: DesignLike,
    device: DeviceLike | None = None,
    *,
    second: DeviceLike | None = None,
    gain_db: float | None = None,
    nf_db: float | None = None,
    return_loss_db: float | None = None,
    output_return_loss_db: float | None = defaults.OUTPUT_RETURN_LOSS_DB,
    ripple_db: float | None = None,
    stopbands: Iterable[Stopband] = (),
    min_k: float = defaults.MIN_K,
    lock: Iterable[str] = (),
    series: str = defaults.SERIES,
    tolerances: Tolerances | None = None,
) -> Rework:
    """Find the fewest new chip parts and shortened stubs with which a built board meets its spec.

    Each limit is by default the one that the design has stored.

    Parameters
    ----------
    built : Design or path
        The board, as `diagnose` found it.
    device : path, DeviceData, Device or skrf.Network
        The transistor. By default it is the one that the design names.
    second : path, DeviceData, Device or skrf.Network
        The transistor of the later stages, if that is another.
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
    stopbands : iterable of Stopband
        Limits on the gain outside the band.
    min_k : float
        The minimum stability factor K, over the whole range of the S-parameters.
    lock : iterable of str
        The designators of parts that must stay as they are.
    series : str
        The series of standard values, from "E6" to "E96".
    tolerances : Tolerances
        How far each kind of value varies. By default they are the design's.

    Returns
    -------
    Rework
    """
    design = as_design(built)
    given = Limits(gain_db, nf_db, return_loss_db, output_return_loss_db, ripple_db)
    limits, min_k, tolerances = wanted_spec(design.spec, given, stopbands, min_k, tolerances)
    if series.upper() not in E_SERIES:
        raise InputError(f"series must be one of {', '.join(E_SERIES)}.")
    locked = _locked(design, [lock] if isinstance(lock, str) else lock)
    before = analyze(design, device, second=second, tolerances=tolerances, **vars(limits))
    spec = spec_to_store(limits, min_k, design.spec.yield_share, tolerances)
    design = with_files_named(
        replace(design, spec=spec, built=design.built or AsBuilt()), before.lineup
    )
    lineup = replace(before.lineup, design=design)
    stock = replace(
        first_stock(design.band_hz, None, design, Architecture()), series=series.upper()
    )

    def result(proposal: ReworkPlan) -> Rework:
        new = reworked(design, proposal.changes)
        after = analyze(
            new, lineup.first, second=lineup.second, tolerances=tolerances, **vars(limits)
        )
        left = wrong_parts(new, tolerances)
        return Rework(proposal.changes, before, replace(after, stored=None), min_k, tuple(left))

    # The first search keeps the bias and the noise as they should be. The second need not.
    for is_strict in (True, False):
        may_move_bias = not (is_strict or design.power.supply_volts)
        own = list(adjustments(design, stock.sold, tolerances, locked, may_move_bias))
        aim = _with_objective_kept(limits, lineup, tolerances) if is_strict else limits
        tried = []
        for proposal in Reworker(
            lineup, own, aim, min_k, tolerances.wire_gamma(design)
        ).proposals():
            tried.append(proposal)
            if proposal.is_enough and (found := result(proposal)).passed:
                return found
        for proposal in (each for each in tried if each.margin >= 0 and not each.is_enough):
            if (found := result(proposal)).passed:
                return found
    return result(max(tried, key=lambda each: each.margin - _WORTH_A_CHANGE * len(each.changes)))


def _locked(design: Design, names: Iterable[str]) -> set[str]:
    locked = {name.strip().upper() for each in names for name in each.split(",")} - {""}
    if unknown := sorted(locked - {*design.designators}):
        raise InputError(
            f"--lock names {excerpt(unknown[0])}, which is not a part of the RF circuit. Its parts "
            f"are {first_few(design.designators, 40)}."
        )
    return locked


def _with_objective_kept(limits: Limits, lineup: Lineup, tolerances: Tolerances) -> Limits:
    """Return the limits, with one on whichever of noise and gain the spec leaves open.

    It is YIELD_GAIN_DB or YIELD_NF_DB looser than the board's figure with the right parts.
    """
    design = reworked(lineup.design, wrong_parts(lineup.design, tolerances))
    figures = in_band(
        replace(lineup, design=design), band_points(lineup.all_freq_hz, design.band_hz)
    )
    if limits.gain_db is None:
        return replace(limits, gain_db=float(figures.gain_db.min()) - defaults.YIELD_GAIN_DB)
    if limits.nf_db is None and math.isfinite(nf_db := float(figures.nf_db.max())):
        return replace(limits, nf_db=nf_db + defaults.YIELD_NF_DB)
    return limits
