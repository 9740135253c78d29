"""The parts that a circuit may be made of, and the values in which they are sold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal, get_args

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.bias import headroom, protection
from lna_tradeoff.bias.dc_paths import Feed, common_ohms, feeds_of
from lna_tradeoff.board.layout.bias.pen import require_fine_enough
from lna_tradeoff.board.layout.rf_circuit import laid_out
from lna_tradeoff.board.models import radial
from lna_tradeoff.board.models.microstrip import line_constants, width_for
from lna_tradeoff.circuit import e_series
from lna_tradeoff.circuit.branch import Branch
from lna_tradeoff.circuit.design import Design, DesignStage, Parasitics, Substrate
from lna_tradeoff.circuit.makers.part_data import PartKind
from lna_tradeoff.circuit.parts import Capacitor, Chip, Inductor
from lna_tradeoff.circuit.pcb.packages import self_resonance_hz, usual_parasitics, value_ranges
from lna_tradeoff.circuit.power import Bias, Power
from lna_tradeoff.errors import InputError
from lna_tradeoff.limits import E_SERIES, SEARCH_PARTS
from lna_tradeoff.text import ghz_range, with_unit
from lna_tradeoff.twoport.arrays import TOLERANCE, Z0_OHM, FloatArray
from lna_tradeoff.twoport.grid import Band

Technology = Literal["lumped", "microstrip"]
Range = tuple[float, float]

#: The least and the most of each generic kind, in Ω, F and H. A board's package narrows them.
_RANGES = {"resistor": (1.0, 1e4), "capacitor": (0.2e-12, 1e-9), "inductor": (1e-9, 470e-9)}
#: Below 1 pF, capacitors come in steps of 0.1 pF and not in those of an E series.
_SMALL_CAPACITORS_F, _STEPPED_FROM_F = np.arange(2, 10) / 1e13, 1e-12
#: A shorter line or stub is mostly its own junctions, and too small to matter.
_SHORTEST_M = 0.4e-3
_WIDEST_M = 0.02
# Lines and the source inductance are not sold in steps, but no drawing needs finer ones.
WIDTH_STEP_M, LENGTH_STEP_M, INDUCTANCE_STEP_H, FAN_STEP_DEG = 10e-6, 1e-6, 1e-12, 1.0
_OF_KIND: dict[str, type[Chip]] = {"inductor": Inductor, "capacitor": Capacitor}
_ANY_FEEDBACK = Capacitor(1e-12)


@dataclass(frozen=True)
class Stock:
    """What may be used for one band. `most_parts` and the source inductance are for each stage."""

    technology: Technology
    #: The amplifier with empty stages: its band, ports, models, kits and board.
    blank: Design
    most_parts: int
    source_inductance_h: Range
    width_m: Range = defaults.WIDTH_M
    series: str = defaults.SERIES
    #: The most resistance between an output's supply and its transistor.
    feed_ohm: float = defaults.FEED_OHM
    feedback: bool = False
    #: One for each stage, or none.
    biases: tuple[Bias, ...] = ()

    @classmethod
    def usual(cls, band_hz: Band, technology: Technology | None = None) -> "Stock":
        """Return the default stock: lumped parts at low frequencies, and microstrip above."""
        if technology not in (None, *get_args(Technology)):
            raise InputError(f"technology must be 'lumped' or 'microstrip', not {technology!r}.")
        technology = technology or (
            "lumped" if band_hz[1] <= defaults.LUMPED_UP_TO_HZ else "microstrip"
        )
        usual = defaults.TECHNOLOGIES[technology]
        blank = Design(band_hz, 0.0, (), (), usual_parasitics(usual, sum(band_hz) / 2))
        return cls(technology, blank, usual.most_parts, usual.source_inductance_h)

    def with_widths(self, narrow_m: float | None, wide_m: float | None) -> "Stock":
        """Return it with these widths. By default the widest grows as the 50 Ω line does."""
        usual_m, own_m = (
            width_for(substrate, Z0_OHM, self.centre_hz)
            for substrate in (Substrate(), self.substrate)
        )
        grown_m = min(round(self.width_m[1] * max(own_m / usual_m, 1), 5), _WIDEST_M)
        narrow_m = narrow_m or self.width_m[0]
        return replace(self, width_m=(narrow_m, wide_m or max(grown_m, narrow_m)))

    def with_inductance(self, given_h: Range | None) -> "Stock":
        """Return it with this source inductance. On a board, its default least is the vias'."""
        if self.blank.board and self.blank.board.own_vias:
            fixed_h = self._least_inductance_h(DesignStage())
            if given_h and given_h[0] > fixed_h:
                raise InputError(
                    "the footprint's own vias fix the source inductance at "
                    f"{with_unit(fixed_h, 'H', 3)}. Drop --source-inductance, or take them out."
                )
            given_h = fixed_h, fixed_h
        elif not given_h and self.blank.board:
            least_h = self._least_inductance_h(DesignStage())
            given_h = least_h, max(self.source_inductance_h[1], 2 * least_h)
        return replace(self, source_inductance_h=given_h or self.source_inductance_h)

    @property
    def band_hz(self) -> Band:
        return self.blank.band_hz

    @property
    def centre_hz(self) -> float:
        return self.blank.centre_hz

    @property
    def parasitics(self) -> Parasitics:
        return self.blank.parasitics

    @property
    def substrate(self) -> Substrate:
        return self.blank.substrate

    @property
    def stages(self) -> int:
        return len(self.blank.stages)

    @property
    def package(self) -> str:
        usual = defaults.PACKAGE if self.technology == "lumped" else defaults.SMALL_PACKAGE
        return self.blank.board.package if self.blank.board else usual

    @property
    def resistor_watts(self) -> float:
        return defaults.RESISTOR_WATTS[self.package]

    @cached_property
    def most_watts(self) -> float:
        """The most that a feed's resistor may dissipate.

        On a board that is under its rating, unless even the least resistor of a feed exceeds it.
        """
        if not self.blank.board:
            return self.resistor_watts
        return max(defaults.RESISTOR_DERATING * self.resistor_watts, self._least_feed_watts)

    @property
    def _least_feed_watts(self) -> float:
        amps = max((bias.amps for bias in self.biases), default=0)
        return amps**2 * self.least_feed_ohm("output")

    def least_feed_ohm(self, side: str) -> float:
        least = defaults.LEAST_FEED_OHM if self.blank.board else 0.0
        if side == "input":
            return least
        sold = self.sold["resistor"]
        return min(least, float(sold[sold <= self.feed_ohm].max(initial=0)))

    @cached_property
    def has_room_for_one_feed_value(self) -> bool:
        """Whether the supply leaves an output's feed one stock value, which a sum would miss."""
        most_ohm = headroom.most_feed_ohm(self._rails, 0, "output", 0.0) * (1 + TOLERANCE)
        sold = self.sold["resistor"]
        return len(sold[(self.least_feed_ohm("output") <= sold) & (sold <= most_ohm)]) == 1

    def with_protection_settled(self, kept: Design | None) -> "Stock":
        """Return it with a regulator if one can work with the least resistance in its feeds.

        An older circuit that is `kept` gets one by default only if its own feeds leave room.
        """
        ohms = dict.fromkeys(range(self.stages), self.least_feed_ohm("output"))
        if kept and not kept.conventions.protected_supply and self.blank.power.protection == "auto":
            ohms |= {feed.stage: feed.ohms for feed in feeds_of(kept) if feed.side == "output"}
        power = protection.settled(self.whole(kept or self.blank), list(ohms.values())).power
        return replace(self, blank=replace(self.blank, power=power))

    @cached_property
    def _rails(self) -> Power:
        return protection.highest_rails(self.blank)

    def feed_range_ohm(self, design: Design, feed: Feed) -> Range:
        """Return the least and the most resistance between a supply and its transistor."""
        common_ohm = common_ohms(design.stages[feed.stage])
        most = headroom.most_feed_ohm(self._rails, feed.stage, feed.side, common_ohm)
        most = min(most, self.feed_ohm) if feed.side == "output" else most
        return self.least_feed_ohm(feed.side), most

    def inductance_range_h(self, stage: DesignStage) -> Range:
        """Return the part of the range that a stage's copper can have, or else the range's top."""
        low, high = self.source_inductance_h
        return min(max(low, self._least_inductance_h(stage)), high), high

    @property
    def possible_inductance_h(self) -> Range:
        """The possible range of source inductance, since no board has less than its vias."""
        least_h = self._least_inductance_h(DesignStage())
        low, high = self.source_inductance_h
        return max(low, least_h), max(high, least_h)

    def _least_inductance_h(self, stage: DesignStage) -> float:
        if not self.blank.board:
            return 0.0
        return _least_inductance_h(self._bare_board, stage.common, bool(stage.feedback))

    @cached_property
    def _bare(self) -> Design:
        return Design(self.band_hz, 0.0, (), (), self.parasitics, self.substrate)

    @cached_property
    def _bare_board(self) -> Design:
        return replace(self._bare, board=self.blank.board)

    @cached_property
    def sold(self) -> dict[str, FloatArray]:
        """The values of each lumped kind, rising. An inductor must resonate above the band."""
        steps = e_series.values_of(self.series)
        sold = dict.fromkeys(_RANGES, steps)
        sold["capacitor"] = np.append(_SMALL_CAPACITORS_F, steps[steps >= _STEPPED_FROM_F])
        ranges = _RANGES | (value_ranges(self.package) if self.blank.board else {})
        for kind, (low, high) in ranges.items():
            sold[kind] = sold[kind][(low <= sold[kind]) & (sold[kind] <= high)]
        least_hz = self.band_hz[1] * (defaults.INDUCTOR_RESONANCE_RATIO if self.blank.board else 1)
        resonances_hz = [self_resonance_hz(self.parasitics, henry) for henry in sold["inductor"]]
        sold["inductor"] = sold["inductor"][np.greater_equal(resonances_hz, least_hz)]
        return sold | {kind: self._in_kits(kind) for kind in self.kinds_in_kits}

    @cached_property
    def kinds_in_kits(self) -> tuple[PartKind, ...]:
        return tuple(kind for kind in get_args(PartKind) if self.blank.kits_for(_OF_KIND[kind](1)))

    def _in_kits(self, kind: PartKind) -> FloatArray:
        """Return the values in the kits whose data cover the band, and that are usable in it."""
        parts = (part for kit in self.blank.kits_for(_OF_KIND[kind](1)) for part in kit.parts)
        (low_hz, high_hz), found = self.band_hz, []
        for value in {part.value if part.marked else float(f"{part.value:.3g}") for part in parts}:
            model = self.blank.makers_part(_OF_KIND[kind](value))
            if model and model.data.band_hz[0] <= low_hz and high_hz <= model.data.band_hz[1]:
                is_inductive = model.data.at(np.array(self.band_hz))[0].imag.min() > 0
                if is_inductive or kind == "capacitor":
                    found.append(value)
        return np.sort(found)

    @cached_property
    def length_m(self) -> Range:
        """From the shortest line to half a wave, for the slowest line at the top of the band."""
        widest, top = np.array(self.width_m[1:]), np.array(self.band_hz[1:])
        half_wave = np.pi / float(line_constants(self.substrate, widest, top)[1].imag[0, 0])
        longest_m = math.floor(min(half_wave, 1) / LENGTH_STEP_M) * LENGTH_STEP_M
        return _SHORTEST_M, longest_m

    @cached_property
    def radial_ranges(self) -> list[Range]:
        """The ranges of a radial stub's width, length and angle.

        Its model was compared with a field solver over these: a root up to as wide as a 50 Ω line,
        and a length up to a quarter of a wave, which is well past its resonance.
        """
        (narrow_m, wide_m), (shortest_m, half_wave_m) = self.width_m, self.length_m
        root_m = round(width_for(self.substrate, Z0_OHM, self.centre_hz), 5)
        quarter_m = half_wave_m // (2 * LENGTH_STEP_M) * LENGTH_STEP_M
        widths_m = narrow_m, min(max(root_m, narrow_m), wide_m)
        shortest_m = max(shortest_m, round(widths_m[1] / 2 + WIDTH_STEP_M, 5))
        return [widths_m, (shortest_m, max(quarter_m, shortest_m)), radial.CHECKED_FAN_DEG]

    def require(self, kept: Design | None) -> None:
        """Refuse a stock from which no circuit, or not the one to be `kept`, could be made."""
        (least_h, most_h), (narrow_m, wide_m) = self.source_inductance_h, self.width_m
        fewest, most = SEARCH_PARTS
        requirements = {
            f"series must be one of {', '.join(E_SERIES)}": self.series in E_SERIES,
            "the source inductance must run upward, within 0 to 100nH": (
                0 <= least_h <= most_h <= 1e-7
            ),
            "line widths must run upward, within 0.01mm to 20mm": (
                1e-5 <= narrow_m <= wide_m <= _WIDEST_M
            ),
            "the feed's resistance cannot be negative": 0 <= self.feed_ohm < math.inf,
            f"a circuit has from {fewest} parts, for two bias feeds and two DC blocks, to {most}": (
                fewest <= self.most_parts <= most
            ),
        }
        for requirement, holds in requirements.items():
            if not holds:
                raise InputError(f"{requirement}.")
        lumped = self.technology == "lumped"
        kinds = {p.kind for p in kept.parts} if kept else {"capacitor", *["inductor"] * lumped}
        for kind in self.kinds_in_kits:
            if kind in kinds and not self.sold[kind].size:
                raise InputError(
                    f"no {kind} in the kits has data for {ghz_range(*self.band_hz)}"
                    f"{', and resonates above that' * (kind == 'inductor')}."
                )
        if "inductor" in kinds and not self.sold["inductor"].size:
            raise InputError(
                "no stock inductor resonates well above this band. Use --technology microstrip."
            )
        if not lumped and self.length_m[1] <= self.length_m[0]:
            shortest = f"the shortest line, {self.length_m[0] * 1e3:g} mm"
            raise InputError(f"half a wave is shorter than {shortest}, in this band.")
        if self.blank.power.supply_volts:
            if self.blank.board:
                require_fine_enough(self.blank.board)
            least_ohms = self.least_feed_ohm("input"), self.least_feed_ohm("output")
            for at, stage in enumerate((kept or self.blank).stages):
                headroom.require_headroom(self._rails, at, *least_ohms, common_ohms(stage))

    def require_resistor_rating(self) -> None:
        """Refuse a bias current that the least resistor of a feed could not carry."""
        share = defaults.RESISTOR_DERATING if self.blank.power.supply_volts else 1.0
        if (watts := self._least_feed_watts) > share * self.resistor_watts:
            amps = max(bias.amps for bias in self.biases)
            larger = [p for p in defaults.PACKAGES if share * defaults.RESISTOR_WATTS[p] >= watts]
            raise InputError(
                f"at {with_unit(amps, 'A')} the {self.least_feed_ohm('output'):g} Ω of a feed take "
                f"{with_unit(watts, 'W', 3)}, and {self.package} resistors are good for "
                f"{with_unit(share * self.resistor_watts, 'W')}. Use "
                f"{f'--package {larger[0]}, or ' if larger else ''}a lower --feed-resistance."
            )

    def design(self, stages: Sequence[DesignStage]) -> Design:
        """Return a circuit without its kits, ports or board, which is quick to send to a worker."""
        return self._bare.with_stages(stages)

    def whole(self, design: Design) -> Design:
        """Return a circuit with the kits, ports and board that `design` leaves out."""
        return self.blank.with_stages(design.stages)


@lru_cache(maxsize=16)
def _least_inductance_h(board: Design, common: Branch | None, has_feedback: bool) -> float:
    """Return the inductance of the vias alone, rounded up. Feedback displaces one ground leg."""
    stage = DesignStage(common=common, feedback=_ANY_FEEDBACK if has_feedback else None)
    (least_h,) = laid_out(board.with_stages([stage])).least_inductance_h
    return max(math.ceil(least_h * 1e13) / 1e13, 0.0)
