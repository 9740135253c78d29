"""What `analyze` returns."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np

from lna_tradeoff import __version__
from lna_tradeoff.amplifier.bound import BoundKind, bound_db, bound_kind, degenerated
from lna_tradeoff.amplifier.budget import Share
from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.evaluator import as_two_port, measure
from lna_tradeoff.amplifier.out_of_band import (
    StopbandGain,
    WideResponse,
    stopband_gain,
    wide_response,
)
from lna_tradeoff.amplifier.performance import (
    InBand,
    Limits,
    in_band,
)
from lna_tradeoff.amplifier.stability.criteria import Stability, above_dc
from lna_tradeoff.amplifier.stability.margins import StabilityMargins, stability_margins
from lna_tradeoff.amplifier.tolerance.monte_carlo import Trials
from lna_tradeoff.amplifier.tolerance.supply_effect import SupplyEffect, supply_effect
from lna_tradeoff.amplifier.tolerance.tolerances import Tolerances
from lna_tradeoff.api.device_points import (
    DevicePoints,
    FileResult,
    estimate_cautions,
)
from lna_tradeoff.api.lineup import (
    block_warnings,
    design_notes,
    require_stopbands,
    unused_tolerance_notes,
)
from lna_tradeoff.api.power import (
    bias_circuit_notes,
    header_notes,
    header_warnings,
    hot_regulator_warnings,
    hot_resistor_warnings,
)
from lna_tradeoff.api.purpose import (
    with_stored_limits,
)
from lna_tradeoff.bias.active_bias import BiasCircuit, bias_circuit
from lna_tradeoff.board.models.microstrip import line_figures
from lna_tradeoff.board.validity import board_warnings, model_limit_hz
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import SupplyPin
from lna_tradeoff.circuit.parts_list import Item, parts_list
from lna_tradeoff.circuit.pcb.presets import stackup_name
from lna_tradeoff.circuit.purpose import StoredSpec
from lna_tradeoff.diagnosis.comparison import Comparison
from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.touchstone.writer import touchstone_lines
from lna_tradeoff.limits import BLOCK_ROWS
from lna_tradeoff.twoport.arrays import (
    SLACK_DB,
    FloatArray,
    on_grid,
    runs,
    thin,
)
from lna_tradeoff.twoport.device import mu_of
from lna_tradeoff.twoport.dips import subdivided
from lna_tradeoff.twoport.estimate import uncertainty_of_worst
from lna_tradeoff.twoport.grid import Band, evenly_spaced, within

# A matched amplifier changes faster than its transistor, so its Touchstone file has finer steps.
_TOUCHSTONE_STEP = 0.01


@dataclass(frozen=True, eq=False)
class Response:
    """The amplifier's response at some frequencies.

    `nf_min_db` is that of the first transistor with its source inductance.
    """

    freq_hz: FloatArray
    figures: InBand
    k: FloatArray
    mu: FloatArray
    bound_nf_db: FloatArray
    nf_min_db: FloatArray
    #: The uncertainty of the amplifier's noise figure where that is estimated, and NaN elsewhere.
    nf_uncertainty_db: FloatArray

    @classmethod
    def of(cls, lineup: Lineup, freq_hz: FloatArray) -> "Response":
        figures, first = in_band(lineup, freq_hz), degenerated(lineup, 0, freq_hz)
        k, s11, s12, s21, s22 = measure(
            lineup.in_50_ohm().without_noise(),
            freq_hz,
            lambda a: [a.k(), a.s11(), a.s12(), a.s21(), a.s22()],
        )
        mu = mu_of(s11, s12, s21, s22)
        least_db = bound_db(lineup, freq_hz, figures.gain_db)
        uncertainty_db = np.full(freq_hz.size, np.nan)
        if (estimated := lineup.estimated(freq_hz)).any():
            noisiest_db = in_band(replace(lineup, noisiest=True), freq_hz).nf_db
            uncertainty_db[estimated] = (noisiest_db - figures.nf_db)[estimated]
        return cls(freq_hz, figures, k, mu, least_db, first.nf_min_db, uncertainty_db)


@dataclass(frozen=True, eq=False)
class Analysis(FileResult):
    """The simulated performance of a design with its transistors.

    `blocks` holds the response at the table's frequencies, in chunks. `judged` holds it at the
    frequencies where the limits are tested. Without noise data, the noise figures are NaN and the
    budget is empty.
    """

    design: Design
    limits: Limits
    blocks: Iterable[Response]
    judged: Response
    #: The bound on the worst noise figure, at the circuit's gain or the gain limit if that is less.
    bound_nf_db: float
    stability: Stability
    #: Each contribution to the noise, at the frequency of the worst noise figure.
    budget: tuple[Share, ...]
    trials: Trials | None
    lineup: Lineup
    #: The data of the other two-ports: a second transistor, and any S-parameter blocks.
    others: tuple[DevicePoints, ...]
    tolerances: Tolerances = field(default_factory=Tolerances)
    #: The least yield with which it passes, from 0 to 1.
    yield_share: float | None = None
    #: The frequency at which the bound is highest, and so is `bound_nf_db`.
    bound_freq_hz: float = np.nan
    #: Whether the bias came from the files' headers.
    bias_is_from_headers: bool = False
    #: Whether the design's stored spec decides if it has `passed`.
    judged_by_spec: bool = False
    #: The design's stored spec, if it has one that the report should show.
    stored: StoredSpec | None = None
    #: A measurement of the board, beside this simulation.
    comparison: Comparison | None = None
    #: Whether particular frequencies were asked for, so that even a short report lists them.
    lists_frequencies: bool = False

    @cached_property
    def parts(self) -> tuple[Item, ...]:
        """The RF circuit's parts, from source to load."""
        return parts_list(self.design, line_figures)

    @cached_property
    def wide_response(self) -> WideResponse:
        """The gain and return losses over the whole range of the S-parameters."""
        return wide_response(self.lineup, self.stability)

    @property
    def out_of_band_gain(self) -> tuple[float, float]:
        """The highest gain outside the design's band in dB, and its frequency. Both may be NaN."""
        return self.wide_response.highest_outside(self.design.band_hz)

    @cached_property
    def stopband_gains(self) -> tuple[StopbandGain, ...]:
        """The highest gain in each stopband of the limits."""
        wire_gamma = self.tolerances.wire_gamma(self.design)
        return tuple(stopband_gain(self.lineup, x, wire_gamma) for x in self.limits.stopbands)

    @cached_property
    def stability_margins(self) -> StabilityMargins | None:
        """For a board, how far the transistor may differ from its data before it is unstable."""
        return stability_margins(self.lineup, self.stability) if self.design.board else None

    @cached_property
    def supply_effect(self) -> SupplyEffect | None:
        """For a board with a supply pad, the worst that the `supply` tolerance's wires can do."""
        wire_gamma = self.tolerances.supply.fraction
        if not (wire_gamma and self.design.board and SupplyPin() in self.design.parts):
            return None
        return supply_effect(self.lineup, self.judged.freq_hz, self.stability, wire_gamma)

    @cached_property
    def bias_circuit(self) -> BiasCircuit | None:
        """The bias circuit, if the design has a supply."""
        return bias_circuit(self.design)

    @property
    def stackup(self) -> str:
        """The name of its board's stack-up, or "" if it has none or its substrate differs."""
        return stackup_name(self.design)

    @property
    def second_name(self) -> str:
        return self.lineup.second.name if self.lineup.second else ""

    @property
    def has_noise(self) -> bool:
        """Whether the noise is known across the whole band."""
        return bool(np.isfinite(self.judged.figures.nf_db).all())

    @property
    def stage_noise_k(self) -> tuple[float, ...]:
        """The noise budget summed for each stage, in kelvin."""
        numbers = range(1, len(self.design.stages) + 1) if self.budget else ()
        return tuple(sum(s.noise_temp_k for s in self.budget if s.stage == n) for n in numbers)

    @property
    def bound_kind(self) -> BoundKind:
        return bound_kind(self.lineup)

    @property
    def band_hz(self) -> Band:
        return float(self.judged.freq_hz[0]), float(self.judged.freq_hz[-1])

    @property
    def stable(self) -> bool:
        return self.stability.stable

    @property
    def passed(self) -> bool:
        """Whether the amplifier is stable, is within the limits, and has any required yield.

        Any measurement of it must seem sound and stable, and must be within the limits too.
        """
        as_measured = not self.comparison or self.comparison.passes(self.limits)
        return self.passed_in_simulation and as_measured

    @property
    def passed_in_simulation(self) -> bool:
        stops = all(each.margin_db >= -SLACK_DB for each in self.stopband_gains)
        has_k = self.stable and not (self.judged_by_spec and self.spec_margins.get("min_k", 0) < 0)
        return has_k and bool(self.limits.met(self.judged.figures)) and stops and self.has_yield

    @cached_property
    def spec_margins(self) -> dict[str, float]:
        """The margin on each limit of the design's stored spec, whether or not it is judged by it.

        The keys are the limits' keywords, "stopband_db" and "min_k". A margin is negative for a
        miss, and NaN if the data do not tell.
        """
        spec = self.design.spec
        limits = with_stored_limits(Limits(), spec)
        found = {name: float(x) for name, x in limits.margins_db(self.judged.figures).items()}
        if limits.stopbands:
            found["stopband_db"] = np.nan
            with suppress(FileError):
                require_stopbands(self.lineup, limits.stopbands)
                gains = (stopband_gain(self.lineup, each, 0.0) for each in limits.stopbands)
                found["stopband_db"] = min(each.margin_db for each in gains)
        return found | ({"min_k": self.stability.k_min - spec.min_k} if spec.min_k else {})

    @property
    def has_yield(self) -> bool:
        return not self.trials or self.trials.passing_share >= (self.yield_share or 0)

    @property
    def model_limit_hz(self) -> float:
        """The frequency above which the models of its board do not hold."""
        return model_limit_hz(self.design) if self.design.board else np.inf

    @property
    def worst(self) -> dict[str, float]:
        """The worst of each figure in the band, by the name of its limit."""
        return {name: float(value) for name, value in self.judged.figures.worst().items()}

    @property
    def nf_uncertainty_db(self) -> float:
        """How far above its worst value the noise figure may be. NaN unless it is estimated."""
        return uncertainty_of_worst(self.judged.figures.nf_db, self.judged.nf_uncertainty_db)

    @property
    def margins_db(self) -> dict[str, float]:
        """The margin on each limit that was given. A negative margin is a miss."""
        return {name: float(x) for name, x in self.limits.margins_db(self.judged.figures).items()}

    @property
    def notes(self) -> Sequence[str]:
        files = (note for rows in (self.device_points, *self.others) for note in rows.notes)
        unused = unused_tolerance_notes(self.design, self.tolerances) if self.trials else []
        circuit = self.bias_circuit
        power = bias_circuit_notes(circuit, self.design.power) if circuit else ()
        quotes = header_notes(self.design.power, self.lineup.transistors)
        headers = dict.fromkeys(quotes) if self.bias_is_from_headers else ()
        own = design_notes(self.lineup, self.band_hz)
        measured = self.comparison.notes if self.comparison else ()
        return [*files, *own, *headers, *unused, *power, *measured]

    @property
    def warnings(self) -> Sequence[str]:
        files = (
            warning for rows in (self.device_points, *self.others) for warning in rows.warnings
        )
        return [
            *files,
            *block_warnings(self.design, self.band_hz),
            *board_warnings(self.design, self.band_hz[1], self.lineup.s_band_hz[1]),
            *dict.fromkeys(header_warnings(self.design.power, self.lineup.transistors)),
            *hot_resistor_warnings(self.design),
            *hot_regulator_warnings(self.bias_circuit),
            *(self.comparison.warnings if self.comparison else ()),
        ]

    def touchstone(self) -> Iterator[str]:
        """Yield the amplifier as a Touchstone file, with noise as far as it is known."""
        lineup, band = self.lineup, self.band_hz
        table_hz = within(lineup.all_freq_hz, lineup.s_band_hz)
        grid_hz = above_dc(on_grid(subdivided(table_hz, _TOUCHSTONE_STEP)))
        shown_hz = self.freq_hz[thin(self.freq_hz.size, BLOCK_ROWS)]
        whole = as_two_port(
            lineup, reduce(np.union1d, [grid_hz, shown_hz, evenly_spaced(band, 21)])
        )
        known = np.zeros(whole.freq_hz.size, dtype=bool)
        for low, high in runs(whole.freq_hz, whole.valid):
            known |= (
                (low <= whole.freq_hz)
                & (whole.freq_hz <= high)
                & (low <= band[1])
                & (band[0] <= high)
            )
        design = self.design
        names = " and ".join(dict.fromkeys(os.path.basename(d.name) for d in lineup.transistors))
        comments = [
            f"Written by lna-tradeoff {__version__} from {names}",
            f"Modelled amplifier, with lossy parts at {design.temperature_k:g} K.",
            *(
                [f"It includes the layout, {design.board.reference_planes}."]
                if design.board
                else []
            ),
            *(
                []
                if design.in_50_ohm
                else ["It is referred to 50 ohm, without the design's own source and load."]
            ),
            *(
                f"Caution: {os.path.basename(data.name)}: {note}"
                for data in lineup.two_ports
                for note in estimate_cautions(data, whole.freq_hz[known])
            ),
            *([] if self.stable else ["Caution: this amplifier is not stable."]),
        ]
        return touchstone_lines(whole, whole.take(known), comments)
