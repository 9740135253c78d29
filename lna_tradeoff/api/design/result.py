"""What `design` returns."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.out_of_band import StopbandGain
from lna_tradeoff.amplifier.tolerance.supply_effect import SupplyEffect
from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.api.device_points import DevicePoints
from lna_tradeoff.api.parts import PartsList
from lna_tradeoff.api.power import header_notes, header_warnings
from lna_tradeoff.bias.dc_paths import feeds_of
from lna_tradeoff.bias.supply import Supply, supplies
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.power import Power
from lna_tradeoff.result import Result
from lna_tradeoff.synthesis.bounds import Bounds, rules_out
from lna_tradeoff.synthesis.candidate import Verified
from lna_tradeoff.synthesis.specification import Specification
from lna_tradeoff.twoport.arrays import SLACK_DB, TOLERANCE
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.estimate import uncertainty_of_worst

_Circuits = tuple[Verified, ...]


class _WhenAsked:
    """A dataclass field for some circuits, or for a function that finds them when first read."""

    def __get__(self, result: object, _: object = None) -> _Circuits:
        if result is None:
            return ()  # the field's default
        if callable(found := vars(result)["_fewer"]):
            found = vars(result)["_fewer"] = found()
        return cast(_Circuits, found)

    def __set__(self, result: object, value: _Circuits | Callable[[], _Circuits]) -> None:
        vars(result)["_fewer"] = value


@dataclass(frozen=True, eq=False)
class Synthesis(Result):
    """The circuit that was found, as `analyze` judges it on each corner. There may be none.

    If it misses the spec it is the nearest stable circuit. `fewer` has the best one found with each
    smaller count of parts. It takes some seconds to find those, the first time that they are read.
    """

    #: The field keeps its released name. Use `spec`.
    brief: Specification
    #: Each transistor's data in the band.
    subjects: tuple[DevicePoints, ...]
    bound: Bounds
    parts: PartsList | None = None
    analyses: tuple[Analysis, ...] = ()
    fewer: _WhenAsked = _WhenAsked()
    #: The bounds again, for the source inductance that the circuit has.
    own_bound: Bounds | None = None
    #: Where feedback was allowed, the bounds without it, if those rule the spec out.
    ladder_bound: Bounds | None = None
    #: Where one stage was asked for, the bounds on two, if those do not rule the spec out.
    two_stage_bound: Bounds | None = None
    #: What was changed in the circuit that it started from.
    changes: tuple[str, ...] = ()
    #: If a board misses its spec, the fields of `Tolerances` without which it could be met.
    obstacles: tuple[str, ...] = ()
    #: Whether any bias came from the files' headers.
    bias_is_from_headers: bool = False
    #: Whether its report has the table of `fewer`.
    lists_fewer: bool = False

    @property
    def spec(self) -> Specification:
        """What the circuit was asked to do, and what it could be made of."""
        return self.brief

    @property
    def ruled_out(self) -> bool:
        """Whether the bound shows that no circuit can meet the spec."""
        return rules_out(self.bound, self.spec.limits)

    @property
    def design(self) -> Design | None:
        return self.parts.design if self.parts else None

    @property
    def nf_db(self) -> float:
        """The worst noise figure, over the band and the corners."""
        return max((each.worst["nf_db"] for each in self.analyses), default=math.nan)

    @property
    def nf_uncertainty_db(self) -> float:
        """How far above `nf_db` the noise figure may be. NaN unless it is estimated."""
        return uncertainty_of_worst(
            np.array([each.worst["nf_db"] for each in self.analyses]),
            np.array([each.nf_uncertainty_db for each in self.analyses]),
        )

    @property
    def gain_db(self) -> float:
        """The least transducer gain."""
        return min((each.worst["gain_db"] for each in self.analyses), default=math.nan)

    @property
    def k_min(self) -> float:
        return min((each.stability.k_min for each in self.analyses), default=math.nan)

    @property
    def passing_share(self) -> float:
        """The Monte Carlo yield, from 0 to 1, on the worst corner."""
        return min((each.trials.passing_share for each in self.analyses if each.trials), default=0)

    @property
    def supply_effects(self) -> list[SupplyEffect]:
        """What supply wires do on each corner, if the spec must be met with them attached."""
        effects = (each.supply_effect for each in self.analyses if self.spec.wire_gamma)
        return list(filter(None, effects))

    @property
    def margins_db(self) -> dict[str, float]:
        """The least margin on each limit, over the corners and over any supply wires."""
        each = [analysis.margins_db for analysis in self.analyses]
        for effect in self.supply_effects:
            each.append(
                {k: float(x) for k, x in self.spec.limits.margins_db(effect.in_band).items()}
            )
        return {name: min(own[name] for own in each) for name in self.spec.limits.given if each}

    @property
    def supplied_k_min(self) -> float:
        """The least K, over the corners and over any supply wires."""
        return min([self.k_min, *(effect.k_min for effect in self.supply_effects)])

    @property
    def passed(self) -> bool:
        """Whether it meets the whole spec. A board must meet it with supply wires too."""
        met = all(each.passed for each in self.analyses) and self.supplied_k_min >= self.spec.min_k
        met = met and all(margin_db >= -SLACK_DB for margin_db in self.margins_db.values())
        return (
            met and not self.missed_stopbands and self.passing_share >= (self.spec.yield_share or 0)
        )

    @property
    def missed_stopbands(self) -> list[StopbandGain]:
        """Each stopband in which some corner has too much gain, with or without supply wires."""
        corners = zip(*(each.stopband_gains for each in self.analyses), strict=True)
        worst = (max(gains, key=lambda each: each.wired_gain_db) for gains in corners)
        return [each for each in worst if each.wired_margin_db < -SLACK_DB]

    @property
    def supplies(self) -> tuple[Supply, ...]:
        """Each output's supply, if a bias was given."""
        return supplies(self.design, self.spec.stock.biases) if self.design else ()

    @property
    def notes(self) -> Sequence[str]:
        found = (note for each in self.analyses or self.subjects for note in each.notes)
        headers = self._about_headers(header_notes) if self.bias_is_from_headers else ()
        return [*dict.fromkeys([*found, *headers]), *self.changes]

    def _about_headers(
        self, say: Callable[[Power, Sequence[DeviceData]], Iterable[str]]
    ) -> list[str]:
        power = replace(self.spec.stock.blank.power, biases=self.spec.stock.biases)
        lineups = self.spec.lineups(self.spec.stock.blank)
        return [text for each in lineups for text in say(power, each.transistors)]

    @property
    def warnings(self) -> Sequence[str]:
        found = (warning for each in self.analyses or self.subjects for warning in each.warnings)
        feeds = feeds_of(self.design) if self.design and self.design.board else []
        return [
            *dict.fromkeys([*found, *self._about_headers(header_warnings)]),
            *(
                f"Q{feed.stage + 1}'s {feed.side} feed has {feed.ohms:g} Ω, and a board should "
                f"have {defaults.LEAST_FEED_OHM:g} Ω: nothing is known below the file's range."
                for feed in feeds
                if feed.ohms < defaults.LEAST_FEED_OHM * (1 - TOLERANCE)
            ),
        ]
