"""A measurement beside the simulation: its lines in a verdict, its table and its fields."""

from collections.abc import Iterator

import numpy as np

from lna_tradeoff.amplifier.performance import InBand, Limits
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.diagnosis.comparison import Comparison
from lna_tradeoff.report.page import Block, Column, Prose, Row, Table
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.sources import FREQ
from lna_tradeoff.report.wording import cells, fixed, freq_places, limit_words, near, span
from lna_tradeoff.text import first_few, ghz_range, with_unit
from lna_tradeoff.twoport.arrays import SLACK_DB, FloatArray
from lna_tradeoff.twoport.coverage import covers

FIELDS = (
    *(f"measured_{name}" for name in InBand._fields),
    *("measured_stable", "measured_k_min", "shift_percent", "worst_gain_difference_db"),
)
#: A shift that removes less than this share of the difference is not its main cause.
_TELLING_SHARE = 0.5
#: A smaller shift than this is none.
_LEAST_SHIFT = 0.0005
_WORST_WORDS = {
    "gain_db": "gain at least {:.2f} dB",
    "nf_db": "noise figure at most {:.2f} dB",
    "return_loss_db": "input return loss at least {:.2f} dB",
    "output_return_loss_db": "output return loss at least {:.2f} dB",
    "ripple_db": "ripple {:.2f} dB",
}


def fields(found: Comparison | None, freq_hz: FloatArray) -> Columns:
    if not found:
        return dict.fromkeys(FIELDS)
    tested, gain = found.stability, found.in_band.get("s21")
    values = (
        *found.measured(freq_hz),
        found.stable,
        float(np.nanmin(tested.k)) if tested and tested.has_k else None,
        found.shift and 100 * found.shift.fraction,
        gain and gain.worst[0],
    )
    return dict(zip(FIELDS, values, strict=True))


def measured_lines(found: Comparison, limits: Limits) -> list[str]:
    """Return the measurement's own stability and worst figures, with any limits on them."""
    margins_db, lines = found.margins_db(limits), [found.measurement.name, stability_words(found)]
    for name, words in _WORST_WORDS.items():
        if name in found.worst and (name != "ripple_db" or name in margins_db):
            lines.append(words.format(found.worst[name]))
            lines[-1] += limit_words(limits, name, margins_db[name]) if name in margins_db else ""
    for stopband, margin_db in zip(
        limits.stopbands, found.stopband_margins_db(limits), strict=True
    ):
        if np.isfinite(margin_db):
            outcome = "meets" if margin_db >= -SLACK_DB else "MISSES"
            is_whole = covers(found.measurement.traces["s21"].band_hz, stopband.band_hz)
            lines.append(
                f"gain at most {stopband.gain_db - margin_db:.2f} dB in "
                f"{'the swept part of ' * (not is_whole)}{ghz_range(*stopband.band_hz)}; "
                f"{outcome} {stopband.gain_db:g} dB"
            )
        else:
            lines.append(f"the gain in {ghz_range(*stopband.band_hz)} was not measured")
    return lines


def stability_words(found: Comparison) -> str:
    if not (tested := found.stability):
        return "its stability is not tested, since it has no reflections"
    if tested.unstable_hz:
        spans = map(span, tested.unstable_hz)
        fault = "K < 1" if tested.has_k else "a port has |Γ| > 1"
        return f"NOT STABLE: {fault} at {first_few(list(dict.fromkeys(spans)))} GHz"
    if not tested.has_k:
        return "|Γ| is within a VNA's error of 1 or less; K needs all four S-parameters with phases"
    at = np.nanargmin(tested.k)
    least = f"the minimum K is {fixed(tested.k[at], 3)}, at {near(tested.freq_hz[at])} GHz"
    if tested.k[at] < 1:
        return f"marginal: {least}, but a VNA's error could account for that"
    return f"stable over {span(tested.freq_hz[[0, -1]])} GHz: {least}"


def difference_lines(found: Comparison) -> list[str]:
    """Return the shift in frequency, and the worst differences in the band."""
    lines = [shift_words(found)]
    for key, name in (("s21", "gain"), ("nf", "noise figure")):
        if difference := found.in_band.get(key):
            amount_db, freq_hz = difference.worst
            way = "above" if amount_db > 0 else "below"
            apart = f"up to {abs(amount_db):.2f} dB {way} the simulation, at {near(freq_hz)} GHz"
            lines.append(
                f"in the band, the {name} is {apart if round(amount_db, 2) else 'as simulated'}"
            )
    return lines


def shift_words(found: Comparison) -> str:
    if not (shift := found.shift):
        return "" if found.symptoms else "no shift in frequency can be found from these data"
    if abs(shift.fraction) < _LEAST_SHIFT:
        return "the response is not shifted in frequency"
    amount = with_unit(abs(shift.fraction) * float(np.mean(found.band_hz)), "Hz", 3)
    way = "higher" if shift.fraction > 0 else "lower"
    text = f"the response lies {abs(shift.fraction):.1%} ({amount}) {way} in frequency"
    if shift.explained < _TELLING_SHARE:
        return f"at best, {text}, but a shift explains little of the difference"
    return text


def table(found: Comparison, freq_hz: FloatArray) -> Iterator[Block]:
    """Yield each quantity that was measured, beside its simulated value."""
    columns, rows = [FREQ], [cells(freq_hz / 1e9, freq_places(freq_hz))]
    each = zip(found.expected(freq_hz), found.measured(freq_hz), strict=True)
    for title, (simulated, measured) in zip(("Gain", "NF", "In", "Out"), each, strict=True):
        if np.isfinite(measured).any():
            columns += [Column(title, "sim."), Column(title, "meas.")]
            rows += [cells(simulated, 2), cells(measured, 2)]
    yield Prose("Simulated and measured, in dB", "bold")
    yield from (Prose(), Table(columns, map(Row, zip(*rows, strict=True))), Prose())


def built_words(design: Design) -> str:
    """Say that a design is simulated with the differences of a measured board."""
    if not design.built:
        return ""
    text = "the figures include the differences in the file's [built] table"
    if doubts := design.built.in_doubt:
        text += f"; a cause is in doubt ({'; '.join(doubts)})"
        text += ", so the noise and the margins are less certain"
    return text
