"""A board's S-parameters at the observed points, as a function of its unknowns.

It is the evaluator's arithmetic on an `autodiff` tape, as the Monte Carlo trials record it, with
the copper fixed. The connectors only multiply the S-parameters, so they are applied afterwards.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.evaluator import Conditions, measure, supplied, varied_widths_m
from lna_tradeoff.autodiff.tape import Recorder, Tape
from lna_tradeoff.circuit.as_built import NEPERS_PER_DB, connector_exponent
from lna_tradeoff.circuit.factors import BoardFactors
from lna_tradeoff.diagnosis.comparison import s_parameters
from lna_tradeoff.diagnosis.measurement import S_PARAMETERS
from lna_tradeoff.diagnosis.observations import Observations
from lna_tradeoff.diagnosis.unknowns import (
    DELAY_PERIODS,
    OF_TRANSISTOR,
    SPREAD,
    Kind,
    Unknown,
    as_built,
)
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, quiet
from lna_tradeoff.twoport.grid import evenly_spaced
from lna_tradeoff.twoport.transistor_spread import chain_of, s_of, varied

#: The tape has the substrate and the etching only to first order. So it is recorded at the nearest
#: of such steps in each of them, which is its anchor: the point about which it is linearized.
_ANCHOR_STEPS = {"permittivity": 0.06, "height": 0.16, "width": 40e-6}
#: How often the wave of each of `S_PARAMETERS` passes the input's connector and the output's.
_PASSES = np.array([[1, 1], [2, 0], [0, 2], [1, 1]])
#: The delays that are tried for a trace, in periods of the band's centre.
_TRIED_PERIODS = np.arange(-0.2 * DELAY_PERIODS, 2 * DELAY_PERIODS, 0.1)
_BAND_POINTS = 21


class BoardModel:
    """Its methods take a row of values, one for each unknown. Some take several rows."""

    def __init__(self, lineup: Lineup, unknowns: Sequence[Unknown], seen: Observations) -> None:
        self.unknowns, self.seen = unknowns, seen
        self._lineup, self._centre_hz = lineup.in_50_ohm().without_noise(), lineup.design.centre_hz
        self._steps = np.array([_ANCHOR_STEPS.get(each.kind, 0) for each in unknowns])
        self._tapes: dict[bytes, tuple[Tape, Tape]] = {}
        #: The connectors' exponent at each point is linear in the values, with these slopes.
        self._exponents = np.zeros((len(unknowns), seen.values.size), dtype=complex)
        for at, (kind, port, *_) in enumerate(unknowns):
            one = connector_exponent(
                kind == "delay", kind == "loss", seen.point_freq_hz, self._centre_hz
            )
            if unknowns[at].is_of_connector:
                self._exponents[at] = (one + 1j * (kind == "phase")) * _PASSES[
                    seen.parameters, port
                ]

    def places(self, kind: Kind) -> list[int]:
        return [at for at, each in enumerate(self.unknowns) if each.kind == kind]

    def anchor(self, values: FloatArray) -> FloatArray:
        counts: FloatArray = np.round(values / np.where(self._steps, self._steps, np.inf))
        return np.asarray(counts * self._steps + 0.0)

    def at(self, rows: FloatArray, anchor: FloatArray) -> ComplexArray:
        """Return the S-parameter of each point, for each row."""
        found = self._tape(anchor)[0].over(rows - anchor, np.arange(self.seen.freq_hz.size))
        bare = found[self.seen.parameters, :, self.seen.columns].T
        return np.asarray(bare * np.exp(-rows @ self._exponents))

    def with_gradients(
        self, row: FloatArray, anchor: FloatArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """Return each point's S-parameter, and its gradient, indexed by point and then unknown."""
        seen = self.seen
        results = np.append(seen.parameters, seen.parameters + len(S_PARAMETERS))
        found = self._tape(anchor)[1].with_gradients(
            (row - anchor)[None], np.zeros_like(results), np.tile(seen.columns, 2), results
        )
        bare, slopes = (real + 1j * imag for real, imag in (np.split(x, 2) for x in found))
        through = np.exp(-row @ self._exponents)
        return bare * through, (slopes - bare[:, None] * self._exponents.T) * through[:, None]

    def derotation(self, row: FloatArray) -> ComplexArray:
        """Return the factor on each point that undoes the turning of its phase with frequency.

        For a reflection that is the connector's turning, and for a transmission it is all of it.
        """
        seen = self.seen
        is_reflection = _PASSES[seen.parameters].max(axis=1) == 2
        lag_rad = np.where(is_reflection, (row @ self._exponents).imag, -np.angle(seen.values))
        return np.asarray(np.exp(1j * lag_rad * seen.has_phase))

    def in_band(self, row: FloatArray) -> ComplexArray:
        """Return all of `S_PARAMETERS` across the band, measured or not, from the evaluator."""
        design = self._lineup.design
        built = replace(design, built=as_built(design, self.unknowns, row))
        freq_hz = evenly_spaced(design.band_hz, _BAND_POINTS)
        return np.array(measure(replace(self._lineup, design=built), freq_hz, s_parameters))

    def _tape(self, anchor: FloatArray) -> tuple[Tape, Tape]:
        """Return a tape of the four S-parameters, and one with their imaginary parts after them."""
        if (key := anchor.tobytes()) not in self._tapes:
            whole = self._recorded(anchor)
            self._tapes[key] = whole.only(range(len(S_PARAMETERS))), whole
        return self._tapes[key]

    @quiet
    def _recorded(self, anchor: FloatArray) -> Tape:
        design = self._lineup.design
        design = replace(design, built=as_built(design, self.unknowns, anchor))
        recorder = Recorder(len(self.unknowns))
        pairs = list(zip(self.unknowns, recorder.variables, strict=True))
        named = {(unknown.kind, unknown.owner): variable for unknown, variable in pairs}
        values: list[Any] = list(design.values)
        extremes = np.tile(design.values, (2, 1))
        for unknown, variable in pairs:
            if unknown.kind == "ground":
                values[unknown.owner] += variable
            elif unknown.kind in ("value", "length"):
                at = design.value_place(unknown.owner)
                values[at] *= np.exp(variable)
                extremes[:, at] *= np.exp([unknown.least, unknown.most])

        def factor(kind: Kind, owner: int = 0) -> Any:
            scale = NEPERS_PER_DB if kind in ("gain", "gm") else 1.0
            return np.exp(named.get((kind, owner), 0.0) * scale)

        widths_m = varied_widths_m(design, extremes, (extremes[0] != extremes[1]).tolist())
        lineup = replace(self._lineup, design=design)
        conditions = Conditions.of(lineup, self.seen.freq_hz, widths_m)
        cores = []
        for stage, core in enumerate(conditions.cores):
            own = (x for unknown, x in pairs if unknown.kind in SPREAD and unknown.owner == stage)
            s11, s22, angle11, angle22, angle21 = own
            ratios: Any = s11 + 1j * angle11, 0.0, 1j * angle21, s22 + 1j * angle22
            chain = chain_of(
                *(s * np.exp(x) for s, x in zip(s_of(core.chain), ratios, strict=True))
            )
            changes = (factor(kind, stage) for kind in OF_TRANSISTOR)
            cores.append(core._replace(chain=varied(chain, *changes)))
        factors = BoardFactors(
            lead=factor("esl"),
            via=np.ones(()),
            bypass=np.ones(()),
            permittivity=factor("permittivity"),
            height=factor("height"),
            s21={},
            self_capacitance={},
            junction={},
            width_change_m=named.get(("width", 0)),
        )
        s = s_parameters(
            supplied(design, conditions._replace(cores=cores), values, 0, factors).nominal
        )
        return recorder.tape([*s, *(each * -1j for each in s)])

    def aligned(self, rows: FloatArray, anchor: FloatArray) -> tuple[FloatArray, ComplexArray]:
        """Return the rows with the connectors' delays and phases that suit each best, and its S.

        These start a fit, which could not find them by itself, since a phase wraps round.
        """
        seen, delays, phases = self.seen, self.places("delay"), self.places("phase")
        rows = rows.copy()
        rows[:, delays + phases] = 0
        bare = self.at(rows, anchor)
        offsets = 2 * np.pi * (seen.point_freq_hz / self._centre_hz - 1)
        # For each trace, its delay in periods and its phase lag at the band's centre, by row.
        lags: dict[str, FloatArray] = {}
        for parameter, key in enumerate(S_PARAMETERS):
            if (own := (seen.parameters == parameter) & seen.has_phase).any():
                products = bare[:, own] * (seen.values.conj() / seen.errors**2)[own]
                sums = products @ np.exp(-1j * np.outer(offsets[own], _TRIED_PERIODS))
                # Of delays that fit alike, as in a narrow sweep, the shortest is the likeliest.
                best = (np.abs(sums) * (1 - 1e-6 * np.abs(_TRIED_PERIODS))).argmax(axis=1)
                lags[key] = np.array([_TRIED_PERIODS[best], np.angle(sums[range(len(rows)), best])])
        for port, (periods, lag_rad) in enumerate(_by_port(lags, len(rows))):
            rows[:, delays[port]] = periods / self._centre_hz
            rows[:, phases[port]] = _wrapped(lag_rad - 2 * np.pi * periods)
        turns = rows[:, delays + phases] @ self._exponents[delays + phases]
        return rows, bare * np.exp(-turns)

    def without_phases(self, row: FloatArray) -> FloatArray:
        """Return a row whose connectors' constant phases have been turned into delays."""
        row, delays, phases = row.copy(), self.places("delay"), self.places("phase")
        # Half a turn at both ports changes no S-parameter.
        turns = (_wrapped(row[phases] + half) for half in (0, np.pi))
        row[delays] += min(turns, key=np.linalg.norm) / (2 * np.pi * self._centre_hz)
        row[phases] = 0
        return row


def _by_port(lags: dict[str, FloatArray], count: int) -> tuple[FloatArray, FloatArray]:
    """Share the traces' lags between the two connectors, as `_PASSES` has them."""
    both = lags.get("s21", lags.get("s12"))
    first, second = (lags[key] / 2 if key in lags else None for key in ("s11", "s22"))
    if both is None:
        zero = np.zeros((2, count))
        return zero if first is None else first, zero if second is None else second
    if first is None:
        first = both / 2 if second is None else both - second
    return first, both - first


def _wrapped(angle_rad: FloatArray) -> FloatArray:
    return (angle_rad + np.pi) % (2 * np.pi) - np.pi
