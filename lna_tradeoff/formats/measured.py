"""Read what was measured on a board: a VNA's Touchstone file, or a table of gains and noise."""

import re

import numpy as np

from lna_tradeoff.diagnosis.measurement import S_PARAMETERS, Measurement, Trace
from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.assemble import DataRows, Reading, in_order
from lna_tradeoff.formats.decoding import Source, read_text, source_name
from lna_tradeoff.formats.kinds import declares_touchstone, kind_of
from lna_tradeoff.formats.tables.columns import Columns
from lna_tradeoff.formats.tables.grid import has_figure_header
from lna_tradeoff.formats.tables.reader import checked_grids, columns_for, frequencies
from lna_tradeoff.formats.tables.titles import READING_NAMES
from lna_tradeoff.formats.touchstone.reader import read_touchstone
from lna_tradeoff.twoport.arrays import quiet
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.grid import Band

#: A VNA writes a value of less than this for what it did not measure.
_PLACEHOLDER = 1e-8
_LOSS = r"(?:return[ _]?loss|rl|match)"
_INPUT, _OUTPUT = (
    r"(?:in(?:put)?(?:[ _]port)?|port[ _]?1)",
    r"(?:out(?:put)?(?:[ _]port)?|port[ _]?2)",
)
#: The headings that instruments and people use, each with one that the table reader knows.
_HEADINGS = {
    r"log[ _]?mag(?:nitude)?(?: ?\(db\))?": "dB",
    r"db:\w*?_?(s\d\d)": r"\1 dB",
    r"(re|im|ang|mag):\w*?_?(s\d\d)": r"\2 \1",
    rf"(s\d\d)[ _](?:{_LOSS}|gain)": r"\1",
    r"reverse[ _]gain": "S12",
    r"(?:transducer[ _]|forward[ _])?gain": "S21",
    rf"{_OUTPUT}[ _]?{_LOSS}|{_LOSS}[ _]?(?:\({_OUTPUT}\)|{_OUTPUT})|orl": "S22",
    rf"{_INPUT}[ _]?{_LOSS}|{_LOSS}(?:[ _]?(?:\({_INPUT}\)|{_INPUT}(?! ?db)))?|irl": "S11",
    r"stimulus": "freq",
}
_MEANINGS = {"s21": "gain", "s11": "input match", "s22": "output match", "s12": "reverse gain"}
_BARE_UNIT = re.compile(r"(?i)^([\s#%\"|]*)([kmg]?hz)(?=[\s,;\"|]+.*(?:s\d\d|nf|noise))")
_NEEDS = (
    "A measurement is a two-port Touchstone file, or a table whose header names the frequency and "
    "any of S11, S21, S12, S22, Gain and NF, as in: Freq (GHz), S21 (dB), NF (dB)."
)


@quiet
def read_measured(source: Source, band: Band | None = None) -> Measurement:
    """Read one file. A table's frequencies need no unit if only one unit would reach the `band`."""
    name = source_name(source)
    text = read_text(source, name)
    if not declares_touchstone(text) and has_figure_header(table := _with_known_headings(text)):
        return _table(table, name, band)
    if kind_of(text, name) != "touchstone" or not re.search(r"(?m)^[ \t]*[#\[]", text):
        raise FileError(name, f"it has no measurement that can be read. {_NEEDS}")
    return of_two_port(read_touchstone(text, name, Reading()))


@quiet
def of_two_port(data: DeviceData) -> Measurement:
    """Return a two-port's S-parameters, and its noise figure in 50 Ω if it has noise data."""
    rows = {key: data.s[:, int(key[1]) - 1, int(key[2]) - 1] for key in S_PARAMETERS}
    traces = {
        key: Trace(data.s_freq_hz, values, True)
        for key, values in rows.items()
        if key.upper() not in data.unmeasured
    }
    if data.has_noise:
        nf_db = data.sample(data.noise_freq_hz).nf_db_with(np.zeros(1, dtype=complex))
        traces["nf"] = Trace.of_db(data.noise_freq_hz, nf_db)
    return _cleaned(data.name, traces, list(data.origin.notes))


def _with_known_headings(text: str) -> str:
    def renamed(line: re.Match[str]) -> str:
        heading = line[0]
        for theirs, ours in _HEADINGS.items():
            heading = re.sub(rf"(?i)(?<![a-z_])(?:{theirs})(?![a-z])", ours, heading)
        return _BARE_UNIT.sub(r"\1freq(\2)", heading)

    return re.sub(r"(?m)^(?![ \t\"]*[-+.\d]).{1,2000}$", renamed, text)


def _table(text: str, name: str, band: Band | None) -> Measurement:
    notes: list[str] = []
    found, traces = checked_grids(text, name, notes, single_figures=True), {}
    for key in (*S_PARAMETERS, *READING_NAMES[::-1]):
        if columns := columns_for(found, [key], name, notes):
            trace = _s_parameter(columns, key) if key in S_PARAMETERS else _noise(columns, key)
            rows = DataRows(columns.lines, frequencies(columns, band), trace.values)
            trace = Trace(*in_order(name, rows), trace.has_phase)
            traces[key if key in S_PARAMETERS else "nf"] = trace
    return _cleaned(name, traces, notes)


def _noise(columns: Columns, key: str) -> Trace:
    if any(map(columns.has, ("gamma_s", "z_s", "r_s"))):
        raise columns.error("a board's noise figure is measured from 50 Ω, so list no source.")
    nf_db = columns.noise_db(key)
    columns.require(nf_db > 0, "the noise figure must be a number above 0 dB.")
    return Trace.of_db(np.empty(0), nf_db)


def _s_parameter(columns: Columns, key: str) -> Trace:
    """Return a column's values, without their frequencies."""
    if columns.is_complex(key):
        return Trace(np.empty(0), columns.complex(key), True)
    values, unit = columns.plain(key, ["db", "linear"])
    if not unit and (values >= 0).all():
        label = key.upper()
        raise columns.error(
            f"the {_MEANINGS[key]} could be in dB or a ratio. Head it {label} (dB) or (linear)."
        )
    if unit == "linear":
        columns.require(values >= 0, f"the magnitude of {key.upper()} is negative.")
        return Trace(np.empty(0), values + 0j)
    if key in ("s11", "s22") and np.median(values) > 0:
        columns.note(f"{key.upper()} is above 0 dB, so it is taken to be a return loss.")
        values = -values
    return Trace.of_db(np.empty(0), values)


def _cleaned(name: str, traces: dict[str, Trace], notes: list[str]) -> Measurement:
    """Drop the points and the traces that were not really measured."""
    kept = {}
    for key, trace in traces.items():
        trace = trace.take(np.isfinite(trace.values) & (trace.freq_hz > 0))
        if (np.abs(trace.values) > _PLACEHOLDER).any():
            has_phase = trace.has_phase and bool(np.angle(trace.values).any())
            kept[key] = trace._replace(has_phase=has_phase).take(trace.values != 0)
    # Some programs fill a one-path VNA's missing columns with copies of the other two.
    pairs = ("s11", "s22"), ("s21", "s12")
    if kept.keys() >= {*S_PARAMETERS} and all(
        np.array_equal(kept[first].values, kept[second].values) for first, second in pairs
    ):
        del kept["s22"], kept["s12"]
        notes.append("S22 and S12 are only copies of S11 and S21, so they are not used.")
    if not kept:
        raise FileError(name, f"it has no measured values. {_NEEDS}")
    return Measurement(name, kept, tuple(f"{name}: {note}" for note in notes))
