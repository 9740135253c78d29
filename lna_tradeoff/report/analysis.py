"""The report and the CSV or JSON records of `analyze`."""

from collections.abc import Iterator, Sequence
from itertools import compress

from lna_tradeoff import defaults
from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.report import comparison, parts, power, robustness
from lna_tradeoff.report.budget import budget, influences
from lna_tradeoff.report.estimates import UNCERTAINTY, uncertainty_cells
from lna_tradeoff.report.page import Block, Column, Prose, Row, Table, legend
from lna_tradeoff.report.parts import port_words
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.sources import FREQ, MARKS
from lna_tradeoff.report.verdict import verdict
from lna_tradeoff.report.wording import NoiseUnit, cells, freq_places
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray, to_kelvin

BOUNDS = {
    "ladders": (
        "the lowest noise figure that the transistor allows at that gain, with this "
        "source inductance"
    ),
    "stages": (
        "the lowest noise figure that the first two transistors allow, with these "
        "source inductances"
    ),
    "feedback": (
        "the lowest noise figure at that gain with any feedback, found from the minimum "
        "noise measure"
    ),
}
MORE = "--details gives the whole report."

FIELDS = (
    *("file", "freq_ghz", "gain_db", "nf_db", "noise_temp_k"),
    *("input_return_loss_db", "output_return_loss_db", "k", "mu", "bound_nf_db", "nf_min_db"),
    *("stable", "k_min", "k_min_freq_ghz", "passed", "stable_share", "passing_share"),
    "extrapolated",
    *robustness.FIELDS,
    *power.FIELDS,
    *("estimated", "nf_uncertainty_db"),
    *("out_of_band_gain_db", "out_of_band_freq_ghz", "stopband_margin_db", "assured_gain_db"),
    *comparison.FIELDS,
)


def records(result: Analysis) -> Iterator[Columns]:
    trials, tested = result.trials, result.stability
    outside_db, outside_hz = result.out_of_band_gain
    for block in result.blocks:
        named = vars(block) | block.figures._asdict() | robustness.fields(result)
        named |= comparison.fields(result.comparison, block.freq_hz)
        named |= power.fields(result) | {
            "file": result.name,
            "freq_ghz": block.freq_hz / 1e9,
            "noise_temp_k": to_kelvin(block.figures.nf_db),
            "extrapolated": result.lineup.extrapolated(block.freq_hz),
            "estimated": result.lineup.estimated(block.freq_hz),
            "stable": result.stable,
            "k_min": tested.k_min,
            "k_min_freq_ghz": tested.k_min_freq_hz / 1e9,
            "passed": result.passed,
            "stable_share": trials and trials.stable_share,
            "passing_share": trials and trials.passing_share,
            "out_of_band_gain_db": outside_db,
            "out_of_band_freq_ghz": outside_hz / 1e9,
            "stopband_margin_db": min((x.margin_db for x in result.stopband_gains), default=None),
            "assured_gain_db": trials and trials.assured_gain_db,
        }
        yield {field: named[field] for field in FIELDS}


def page(results: Sequence[Analysis]) -> Iterator[Block]:
    """The verdicts and the parts, with the response only where particular points were asked for."""
    for result in results:
        yield from (*verdict(result, is_short=True), Prose())
        yield from (_table(result), Prose()) if result.lists_frequencies else ()
        yield from comparison.table(result.comparison, result.freq_hz) if result.comparison else ()
    yield from _count(results)
    yield from parts.table(results[0].design, results[0].parts)
    yield from _marks_legend([each for each in results if each.lists_frequencies])
    yield Prose(f"{_conditions(results[0].design)} {MORE}", "dim")


def headline(results: Sequence[Analysis]) -> Iterator[Block]:
    for result in results:
        yield from verdict(result, is_short=True)
    yield from _count(results)


def details(results: Sequence[Analysis]) -> Iterator[Block]:
    for result in results:
        yield from verdict(result)
        yield from (Prose(), _table(result), Prose())
        if result.comparison:
            yield from comparison.table(result.comparison, result.freq_hz)
        if result.has_noise:
            yield from budget(result)
        if result.trials:
            yield from influences(result.trials, result.has_noise)
    yield from _count(results)
    design = results[0].design
    sentences = [f"{_conditions(design)} In and Out are return losses."]
    kinds = dict.fromkeys(result.bound_kind for result in results)
    sentences += [f"Bound is {BOUNDS[kind]}." for kind in kinds if kind in BOUNDS]
    sentences += ["K and μ are for 50 Ω ports."] * (not design.in_50_ohm)
    yield from _marks_legend(results)
    yield Prose(" ".join(sentences), "dim")


def summary(results: Sequence[Analysis]) -> Iterator[Block]:
    for result in results:
        yield from verdict(result)
    yield from _count(results)


def _conditions(design: Design) -> str:
    text = "Gain is transducer gain, between 50 Ω ports."
    if not design.in_50_ohm:
        source, load = map(port_words, (design.source, design.load))
        text = f"Gain is transducer gain, from a source of {source} to a load of {load}."
    if design.temperature_k != defaults.TEMPERATURE_K:
        text += f" Passive parts are at {design.temperature_k:g} K. Transistor noise is taken "
        text += "from the data files unchanged."
    return text


def _marks_legend(results: Sequence[Analysis]) -> list[Block]:
    return legend(
        MARKS, [m for r in results for m, at in _marked(r, r.freq_hz).items() if at.any()]
    )


def _count(results: Sequence[Analysis]) -> Iterator[Block]:
    if len(results) > 1:
        yield Prose(f"Passed: {sum(r.passed for r in results)} of {len(results)} files.", "bold")


def _marked(result: Analysis, freq_hz: FloatArray) -> dict[str, BoolArray]:
    """Return which frequencies have each mark."""
    return {">": result.lineup.extrapolated(freq_hz), "≈": result.lineup.estimated(freq_hz)}


def _marks(result: Analysis, freq_hz: FloatArray) -> list[str]:
    marked = _marked(result, freq_hz)
    return ["".join(compress(marked, row)) for row in zip(*marked.values(), strict=True)]


def _table(result: Analysis) -> Table:
    noise, places = NoiseUnit.of(result.limits.nf_db), freq_places(result.freq_hz)
    titles = [
        ("Gain", "dB"),
        ("NF", "dB"),
        ("Te", "K"),
        ("Bound", noise.unit),
        ("In", "dB"),
        ("Out", "dB"),
        ("K", ""),
        ("μ", ""),
    ]

    def rows() -> Iterator[Row]:
        for block in result.blocks:
            figures = block.figures
            columns = (
                cells(block.freq_hz / 1e9, places),
                cells(figures.gain_db, 2),
                cells(figures.nf_db, 3),
                uncertainty_cells(figures.nf_db, block.nf_uncertainty_db),
                cells(to_kelvin(figures.nf_db), 2),
                noise.cells(block.bound_nf_db),
                cells(figures.input_return_loss_db, 2),
                cells(figures.output_return_loss_db, 2),
                cells(block.k, 3),
                cells(block.mu, 3),
                _marks(result, block.freq_hz),
            )
            yield from map(Row, zip(*columns, strict=True), ("red" * bool(k < 1) for k in block.k))

    gain, nf, *others = (Column(*title, room=7) for title in titles)
    return Table([FREQ, gain, nf, UNCERTAINTY, *others, Column("", left=True)], rows())
