"""The report and the CSV or JSON records of `design --keep-copper`."""

from collections.abc import Iterator, Sequence

from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.api.rework import Rework
from lna_tradeoff.circuit.as_built import VALUE_UNITS
from lna_tradeoff.diagnosis.adjustments import Change
from lna_tradeoff.report import robustness
from lna_tradeoff.report.page import Block, Column, Line, Prose, Row, Table, findings
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.wording import LIMIT_NAMES, NO_VALUE, fixed, spec_line
from lna_tradeoff.text import counted, ghz_range, with_unit
from lna_tradeoff.twoport.arrays import SLACK_DB


def records(result: Rework) -> Iterator[Columns]:
    """A row for each change, or one row with no designator if there is none."""
    changes = result.changes
    each: Columns = {
        "designator": [x.designator for x in changes],
        "action": ["cut" if x.is_cut else "replace" for x in changes],
        "unit": [VALUE_UNITS[x.part.letters].replace("Ω", "ohm") for x in changes],
        "present": [x.present for x in changes],
        "new": [x.new for x in changes],
    }
    figures = {
        f"{name}{when}": value
        for when, found in (("", result.after), ("_before", result.before))
        for name, value in (found.worst | {"k_min": found.stability.k_min}).items()
    }
    own = {field: values or [None] for field, values in each.items()}
    yield {"file": result.after.name} | own | {"passed": result.passed} | figures


def page(results: Sequence[Rework]) -> Iterator[Block]:
    (result,) = results
    yield from summary(results)
    yield from (Prose(), _figures(result), Prose())
    wired = " They are the worst over all impedances of the supply wires." * _has_wires(
        result.after
    )
    again = " Measure the board again after the rework." * bool(result.changes)
    yield Prose(f"The figures are simulated, for the worst frequency.{wired}{again}", "dim")


def summary(results: Sequence[Rework]) -> Iterator[Block]:
    (result,) = results
    count, after = counted(len(result.changes), "change"), result.after
    if not result.passed:
        nearest = f"the closest has {count}" if result.changes else "none brings it much closer"
        yield Prose(
            f"NOT FOUND: no rework was found that meets the spec, and {nearest}", "bold red"
        )
    elif result.changes:
        yield Line(f"FOUND: a rework of {count}", "bold green")
    else:
        yield Line("FOUND: the board meets its spec as it is, with no rework", "bold green")
    advice = "an easier spec, fewer parts under --lock, or a new revision without --keep-copper"
    yield from findings(
        {
            "Spec": [spec_line(after.limits, result.min_k, None, after.design.band_hz)],
            "Rework": list(map(_instruction, result.changes)),
            "Left as is": list(map(_left, result.wrong_parts_left)),
            "Stability": ["NOT STABLE, so do not rely on this board"] * (not after.stable),
            "Margin": robustness.margin_lines(after),
            "Try": [advice] * (not result.passed),
        }
    )


def _instruction(change: Change) -> str:
    unit, designed = VALUE_UNITS[change.part.letters], change.part.label
    present, new = (with_unit(value, unit, 3) for value in (change.present, change.new))
    if change.is_cut:
        cut = f"{(change.present - change.new) * 1e3:.2f} mm"
        end = "its whole arc" if change.part.kind == "radial" else "its open end"
        return f"{change.designator}: cut {cut} off {end} (it is drawn as {designed})"
    if change.is_wrong:
        as_designed = ", as designed" if change.new == change.part.values[0] else ""
        return (
            f"{change.designator}: fit {new}{as_designed}; the part on the board acts as {present}"
        )
    return f"{change.designator}: fit {new} in place of {designed}"


def _left(wrong: Change) -> str:
    present = with_unit(wrong.present, VALUE_UNITS[wrong.part.letters], 3)
    return f"{wrong.designator} acts as {present}, where the design has {wrong.part.label}"


def _has_wires(found: Analysis) -> bool:
    return bool(found.tolerances.wire_gamma(found.design) and found.supply_effect)


def _figures(result: Rework) -> Table:
    def worst(found: Analysis) -> dict[str, float]:
        stops = {f"stop{at}": x.wired_gain_db for at, x in enumerate(found.stopband_gains)}
        if _has_wires(found) and (wired := found.supply_effect):
            figures = {name: float(value) for name, value in wired.in_band.worst().items()}
            return figures | stops | {"k": min(wired.k_min, found.stability.k_min)}
        return found.worst | stops | {"k": found.stability.k_min}

    before, after, limits = worst(result.before), worst(result.after), result.after.limits
    titles = {name: f"{title}, dB" for name, title in LIMIT_NAMES.items()}
    wanted = limits.given | {"k": result.min_k}
    for at, stopband in enumerate(limits.stopbands):
        titles[f"stop{at}"] = f"Gain at {ghz_range(*stopband.band_hz)}, dB"
        wanted[f"stop{at}"] = stopband.gain_db

    def row(name: str, title: str) -> Row:
        places, is_most = 2 + (name in ("nf_db", "k")), name.startswith(("nf", "ripple", "stop"))
        shown = [title, fixed(before[name], places), fixed(after[name], places)]
        if name not in wanted:
            return Row([*shown, NO_VALUE, ""])
        is_met = (after[name] - wanted[name]) * (-1 if is_most else 1) >= -SLACK_DB
        limit = f"{'≤' if is_most else '≥'} {wanted[name]:.4g}"
        return Row([*shown, limit, "meets" if is_met else "MISSES"], "" if is_met else "red")

    columns = [Column("", left=True), *map(Column, ("Now", "After", "Spec")), Column("", left=True)]
    return Table(columns, [row(*each) for each in (titles | {"k": "Minimum K"}).items()])
