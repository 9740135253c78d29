"""What was measured on a board, between 50 Ω ports. Any quantity may be missing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from lna_tradeoff.twoport.arrays import BoolArray, ComplexArray, FloatArray, IntArray, power, to_db
from lna_tradeoff.twoport.grid import Band, in_band

#: Each trace is one of these S-parameters, or else "nf".
S_PARAMETERS = ("s21", "s11", "s22", "s12")
REFLECTIONS = {"input": "s11", "output": "s22"}
Side = Literal["input", "output"]
#: An attenuator reflects up to about this much by itself.
_PAD_REFLECTION = 0.1


class Trace(NamedTuple):
    """One quantity by rising frequency: an S-parameter, or the square root of a noise factor.

    Either way its magnitude in dB is `db`. Without `has_phase`, the `values` are only magnitudes.
    """

    freq_hz: FloatArray
    values: ComplexArray
    has_phase: bool = False

    @classmethod
    def of_db(cls, freq_hz: FloatArray, value_db: FloatArray) -> "Trace":
        return cls(freq_hz, np.asarray(10 ** (value_db / 20), dtype=complex))

    @property
    def db(self) -> FloatArray:
        return to_db(power(self.values))

    @property
    def band_hz(self) -> Band:
        return float(self.freq_hz[0]), float(self.freq_hz[-1])

    def take(self, rows: BoolArray | IntArray) -> "Trace":
        return Trace(self.freq_hz[rows], self.values[rows], self.has_phase)

    def db_at(self, freq_hz: FloatArray) -> FloatArray:
        """Return its magnitude in dB, interpolated, with NaN outside its range."""
        size = np.interp(freq_hz, self.freq_hz, np.abs(self.values), np.nan, np.nan)
        return to_db(size**2)

    def spanning(self, band: Band) -> BoolArray:
        """Return its points in a band or, if a coarse sweep steps over that, the two beside it."""
        inside, above = in_band(self.freq_hz, band), np.searchsorted(self.freq_hz, band[0])
        if not inside.any() and 0 < above < inside.size:
            inside[above - 1 : above + 1] = True
        return inside


@dataclass(frozen=True, eq=False)
class Measurement:
    """The `traces` are keyed "s11", "s21", "s12", "s22" and "nf". `notes` say what was assumed."""

    name: str
    traces: Mapping[str, Trace]
    notes: tuple[str, ...] = ()

    def db_at(self, key: str, freq_hz: FloatArray) -> FloatArray:
        """Return a trace's magnitude in dB, with NaN where it was not measured."""
        trace = self.traces.get(key)
        return trace.db_at(freq_hz) if trace else np.full(freq_hz.shape, np.nan)

    @classmethod
    def joined(cls, each: Sequence["Measurement"]) -> "Measurement":
        """Return several files as one. A later one's trace wins, unless it would lose the phase."""
        traces: dict[str, Trace] = {}
        sources: dict[str, list[str]] = {}
        for one in each:
            for key, trace in one.traces.items():
                wins = key not in traces or trace.has_phase >= traces[key].has_phase
                sources.setdefault(key, []).insert(0 if wins else 1, one.name)
                traces[key] = trace if wins else traces[key]
        notes = [note for one in each for note in one.notes]
        notes += (
            f"{key.upper()} is taken from {used}, and not from {' or '.join(others)}."
            for key, (used, *others) in sources.items()
            if others
        )
        return cls(" and ".join(one.name for one in each), traces, tuple(notes))

    def could_be_behind_pad(self, side: Side, loss_db: float) -> bool:
        """Whether a port reflects as little as one that is seen through such an attenuator."""
        trace = self.traces.get(REFLECTIONS[side])
        return not trace or np.abs(trace.values).max() <= 10 ** (-loss_db / 10) + _PAD_REFLECTION

    def without_attenuator(self, loss_db: float, side: Side | None) -> "Measurement":
        """Return it with an attenuator's loss added back to the gain.

        The reflection behind the attenuator is dropped, since it is mostly the attenuator's own. If
        the `side` is not known, so is each reflection that could be behind it.
        """
        both: list[Side] = ["input", "output"]
        sides = [side] if side else [x for x in both if self.could_be_behind_pad(x, loss_db)]
        hidden = [REFLECTIONS[each] for each in sides if REFLECTIONS[each] in self.traces]
        # If no port can have had it, it was fitted for the measurement of S21 alone.
        raised, hidden = (("s21", "s12"), hidden) if sides else (("s21",), ["s12"])
        traces = {
            key: x._replace(values=x.values * 10 ** (loss_db / 20)) if key in raised else x
            for key, x in self.traces.items()
            if key not in hidden
        }
        note = f"{self.name}: the attenuator's {loss_db:g} dB is added to the measured gain."
        if not sides:
            note += " Both ports reflect too much to be behind it, so they are used as they are."
            note += " S12 is not used." * ("s12" in self.traces)
        elif hidden:
            names = " and ".join(key.upper() for key in hidden)
            note += f" It hides the board's own match, so {names} "
            note += "are not used." if hidden[1:] else "is not used."
        note += " The noise figure is not corrected." * ("nf" in traces)
        if sides[1:] and hidden:
            note += f" Name its side to keep the other port's match: {loss_db:g}dB@output."
        return replace(self, traces=traces, notes=(*self.notes, note))
