"""The tables with a source on each row: min-noise, max-gain, frontier and cascade."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from lna_tradeoff.report.layout import Block, Column, Prose, Row, Span, Table, legend, title
from lna_tradeoff.report.unreachable import gain_limits, noise_limits
from lna_tradeoff.report.wording import decibels, fixed, frequencies, impedances, polar
from lna_tradeoff.text import counted, ghz
from lna_tradeoff.tradeoff.cascade import Cascade
from lna_tradeoff.tradeoff.frontier import Frontier
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.tradeoff.window import Rules
from lna_tradeoff.twoport.arrays import FloatArray
from lna_tradeoff.twoport.device import Device

_MARKS = {
    "*": "potentially unstable: some passive source or load can make it oscillate",
    "!": "the input is unstable with the output matched; see --return-loss 0dB",
    "~": "interpolated between the file's frequencies",
    "M": "the point of least noise measure: the best for a long chain of like stages",
}
_STYLES = {"unreachable": "yellow", "bad-data": "red"}


@dataclass(frozen=True)
class Section:
    """A table with its heading and closing line, and the marks that it uses."""

    heading: Sequence[Block]
    table: Table
    closing: str = ""
    marks: set[str] = field(default_factory=set)


def page(sections: Iterable[Section], conditions: str) -> Iterator[Block]:
    """Yield the sections, then explain their marks once."""
    used: set[str] = set()
    for section in sections:
        yield from section.heading
        if conditions:
            yield Prose(conditions)
        yield from (Prose(), section.table)
        if section.closing:
            yield from (Prose(), Prose(section.closing, "bold"))
        yield Prose()
        used |= section.marks
    yield from legend(_MARKS, used)
    yield Prose("Γ is referred to 50 Ω. Ga is the available gain, with the output matched.", "dim")


def device_marks(device: Device) -> list[str]:
    risky = ~device.unconditionally_stable & ~np.isnan(device.km)
    pairs = zip(risky.tolist(), device.interpolated.tolist(), strict=True)
    return ["*" * unstable + "~" * between for unstable, between in pairs]


def min_noise_section(name: str, solution: Solution, exact: bool) -> Section:
    target = decibels(solution.target_db[0])
    heading = title(name, f"least noise figure for Ga {'=' if exact else '≥'} {target}")
    closing = _closing(solution, "NF", solution.nf_db, 3)
    return _section(heading, solution, gain_limits(solution), closing)


def max_gain_section(name: str, solution: Solution, rules: Rules, exact: bool) -> Section:
    target = decibels(solution.target_db[0])
    heading = title(name, f"most gain for NF {'=' if exact else '≤'} {target}")
    closing = _closing(solution, "Ga", solution.gain_db, 2, highest=False)
    return _section(heading, solution, noise_limits(solution, rules), closing)


def frontier_section(name: str, frontier: Frontier) -> Section:
    points, best = frontier.points, frontier.least_noise_measure
    closing = ""
    if best.any():
        at = best.argmax()
        closing = (
            f"Least noise measure: {points.noise_measure[at]:.4f}, at Ga {points.gain_db[at]:.2f} "
            f"dB and NF {points.nf_db[at]:.3f} dB."
        )
    heading = title(name, f"the trade-off at {ghz(points.freq_hz[0])} GHz")
    marks = ["M" * flag for flag in best.tolist()]
    return _section(heading, points, gain_limits(points), closing, marks)


def cascade_section(name: str, cascade: Cascade) -> Section:
    stage = cascade.first_stage
    endless = np.isnan(stage.target_db[0])
    columns = {
        Column("Chain" if endless else "System", "NF dB"): _cells(cascade.system_nf_db, 3),
        Column("Saves", "dB"): _cells(cascade.saving_db, 3),
    }
    if endless:
        columns[Column("Noise", "measure")] = _cells(stage.noise_measure, 4)
        question = "least noise measure, and the NF of an endless chain"
    else:
        question = f"least system noise ahead of a stage with NF {decibels(stage.target_db[0])}"
    table, marks = _table(stage, gain_limits(stage), columns, with_circuit=False)
    closing = _closing(stage, "chain NF" if endless else "system NF", cascade.system_nf_db, 3)
    heading = [*title(name, question), Prose("The saving is over the noise match, Γs = Γopt.")]
    return Section(heading, table, closing, marks)


def _section(
    heading: Sequence[Block],
    solution: Solution,
    limits: dict[int, str],
    closing: str,
    more_marks: Sequence[str] = (),
) -> Section:
    table, marks = _table(solution, limits, {}, more_marks=more_marks)
    return Section(heading, table, closing, marks)


def _table(
    solution: Solution,
    limits: dict[int, str],
    leading: dict[Column, list[str]],
    with_circuit: bool = True,
    more_marks: Sequence[str] = (),
) -> tuple[Table, set[str]]:
    """`limits` replaces the answer in rows without one. Zs and K need `with_circuit`."""
    answer = leading | {
        Column("NF", "dB"): _cells(solution.nf_db, 3),
        Column("Ga", "dB"): _cells(solution.gain_db, 2),
        Column("Γs", "mag∠deg"): [polar(gamma) for gamma in solution.gamma_s.tolist()],
    }
    trailing = {}
    if with_circuit:
        answer[Column("Zs", "Ω")] = impedances(solution.zs_ohm.tolist())
        trailing[Column("K")] = _cells(solution.device.k, 2)
    statuses = solution.status.tolist()
    marks = device_marks(solution.device)
    for row in np.flatnonzero(solution.solved & ~solution.input_stable).tolist():
        marks[row] += "!"
    for row, mark in enumerate(more_marks):
        marks[row] += mark
    trailing |= {Column("Status", left=True): statuses, Column("", left=True): marks}

    rows = []
    for row, freq in enumerate(frequencies(solution.freq_hz)):
        cells: Sequence[str | Span] = [column[row] for column in answer.values()]
        if row in limits:
            text = "no usable data" if statuses[row] == "bad-data" else limits[row]
            cells = [Span(text, len(answer))]
        rest = [column[row] for column in trailing.values()]
        rows.append(Row([freq, *cells, *rest], _STYLES.get(statuses[row], "")))
    return Table([Column("Freq", "GHz"), *answer, *trailing], rows), set("".join(marks))


def _cells(values: FloatArray, places: int) -> list[str]:
    return [fixed(value, places) for value in values.tolist()]


def _closing(
    solution: Solution, label: str, values: FloatArray, places: int, highest: bool = True
) -> str:
    total = counted(values.size, "frequency", "frequencies")
    missing = {
        "unreachable": np.count_nonzero(~solution.solved & solution.device.valid),
        "bad data": np.count_nonzero(~solution.device.valid),
    }
    gaps = " and ".join(f"{what} at {count:,}" for what, count in missing.items() if count)
    if not solution.solved.any():
        return f"Worst case: {gaps} of {total}."
    at = np.nanargmax(values if highest else -values)
    worst = f"{label} {values[at]:.{places}f} dB at {frequencies(solution.freq_hz[[at]])[0]} GHz"
    return f"Worst case: {gaps} of {total}; else {worst}." if gaps else f"Worst case: {worst}."
