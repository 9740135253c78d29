"""The report and the CSV or JSON records of `diagnose`."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from lna_tradeoff.api.diagnose import Diagnosis
from lna_tradeoff.diagnosis.findings import Cause, Finding
from lna_tradeoff.diagnosis.remainder import Leftover
from lna_tradeoff.report import comparison, robustness
from lna_tradeoff.report.page import Block, Column, Line, Prose, Row, Table, findings
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.verdict import stability_lines
from lna_tradeoff.report.wording import NO_VALUE, fixed, near, span
from lna_tradeoff.text import with_unit

#: A finding shows at most this many causes, and the table this many findings.
_MOST_CAUSES, _MOST_FINDINGS = 5, 6
_TRACES = {"s21": "gain", "s11": "|S11|", "s22": "|S22|", "nf": "noise figure"}
_SHAPES = {
    "resonance": "a narrow resonance, such as an enclosure's or a supply wire's",
    "ripple": "ripple, such as a cable or an adapter outside the calibration gives",
    "broad": "a broad difference",
}
_NOISE_LEFTOVER = "noise is not fitted, so check the bias, the input's loss and the noise source"


def records(result: Diagnosis) -> Iterator[Columns]:
    """A row for each cause of each finding, and then one for each figure of the connectors."""
    listed: list[tuple[int | None, Finding | None, Cause]] = [
        (rank, each, cause) for rank, each in enumerate(result.findings, 1) for cause in each.causes
    ]
    listed += ((None, None, cause) for cause in result.connectors)
    ranks, groups, causes = zip(*listed, strict=True)
    before, after = (each.in_band.get("s21") for each in (result.before, result.after))
    yield {
        "file": result.after.measurement.name,
        "rank": list(ranks),
        "cause": [cause.name for cause in causes],
        "kind": [cause.kind for cause in causes],
        "unit": [cause.unit.replace("Ω", "ohm") for cause in causes],
        **{
            name: np.array([getattr(cause, name) for cause in causes])
            for name in ("designed", "found", "uncertainty")
        },
        "far_outside_tolerance": [each and each.is_far for each in groups],
        "ambiguous": [each and len(each.causes) > 1 for each in groups],
        "gain_effect_db": np.array([each.gain_db if each else np.nan for each in groups]),
        "reflection_effect": np.array([each.reflection if each else np.nan for each in groups]),
        "shift_percent": result.before.shift and 100 * result.before.shift.fraction,
        "worst_gain_difference_db": before and before.worst[0],
        "remaining_gain_difference_db": after and after.worst[0],
        "explained": not result.remainder.leftovers,
    }


def page(results: Sequence[Diagnosis]) -> Iterator[Block]:
    (result,) = results
    yield from summary(results)
    if result.findings:
        yield from (Prose(), _table(result), Prose())
        yield from (Prose(text, "dim") for text in _legend(result))


def summary(results: Sequence[Diagnosis]) -> Iterator[Block]:
    (result,) = results
    yield _verdict(result)
    built, worst = result.analysis, result.analysis.worst
    noise = f", and noise figure at most {worst['nf_db']:.3f} dB" * built.has_noise
    yield from findings(
        {
            "Measured": [comparison.stability_words(result.before)],
            "Difference": comparison.difference_lines(result.before),
            "Chief cause": [_chief_cause(each) for each in result.findings[:1]],
            "Connectors": _connectors(result.connectors),
            "Residual": list(_remains(result)),
            "Unexplained": [*map(_leftover, result.remainder.leftovers), *_advice(result)],
            "As built": [
                f"simulated gain at least {worst['gain_db']:.2f} dB{noise}",
                *stability_lines(built),
                *robustness.margin_lines(built),
            ],
        }
    )


def _verdict(result: Diagnosis) -> Line:
    name, leftovers = result.after.measurement.name, result.remainder.leftovers
    if not leftovers:
        word = "EXPLAINED" if result.findings else "WITHIN TOLERANCE"
        return Line(f"{word}  {name}", "bold green")
    return Line(f"{'PARTLY' if result.findings else 'NOT'} EXPLAINED  {name}", "bold yellow")


def _chief_cause(finding: Finding) -> str:
    first, *others = finding.causes[:_MOST_CAUSES]
    if others:
        names = ", ".join(map(_name, finding.causes[: len(others)]))
        return f"{names} or {_name(others[-1])}; the measurement cannot tell them apart"
    if first.kind == "transistor":
        return f"{first.name} differs from its data in many ways, as it would at another bias"
    return f"{_name(first)}{', which is far outside its tolerance' * finding.is_far}"


def _name(cause: Cause) -> str:
    return cause.name + {"length": " length", "transistor": " as a whole"}.get(cause.kind, "")


def _connectors(causes: Sequence[Cause]) -> list[str]:
    def words(cause: Cause) -> str:
        if cause.kind == "delay":
            return (
                f"{round(cause.found * 1e12)} ± {max(cause.uncertainty * 1e12, 1):.0f} ps of delay"
            )
        return f"{cause.found:.2f} ± {cause.uncertainty:.2f} dB of loss"

    return [
        f"{port}: {', and '.join(words(x) for x in causes[::-1] if x.name.startswith(port))}"
        for port in ("input", "output")
    ]


def _remains(result: Diagnosis) -> Iterator[str]:
    """Yield the worst difference in the band, after the fit and before it."""
    for key, name in _TRACES.items():
        if (after := result.after.in_band.get(key)) and (before := result.before.in_band.get(key)):
            places, unit = (3, "") if key in ("s11", "s22") else (2, " dB")
            now, rms, was = (
                f"{abs(x):.{places}f}" for x in (after.worst[0], after.rms, before.worst[0])
            )
            yield f"{name}: {now}{unit} at worst, {rms} rms ({was}{unit} before the fit)"


def _leftover(leftover: Leftover) -> str:
    amount = f"{leftover.amount:+.2f}{' dB' * (leftover.key in ('s21', 'nf'))}"
    where = f"at {near(leftover.freq_hz)} GHz" + ", outside the band" * (not leftover.is_in_band)
    kind = _NOISE_LEFTOVER if leftover.key == "nf" else _SHAPES[leftover.shape]
    return f"{amount} in {_TRACES[leftover.key]} {where}: {kind}"


def _advice(result: Diagnosis) -> list[str]:
    broad = any(each.shape == "broad" and each.key != "nf" for each in result.remainder.leftovers)
    layout = ", and the design has no layout, so it lacks the board's tracks"
    text = "the transistor may differ from its data" + layout * (not result.design.board)
    return [f"{text}; treat the causes as rough"] * broad


def _table(result: Diagnosis) -> Table:
    def rows() -> Iterator[Row]:
        for rank, finding in enumerate(result.findings[:_MOST_FINDINGS], 1):
            first, *others = finding.causes[:_MOST_CAUSES]
            effects = fixed(finding.gain_db, 2, "+"), fixed(finding.reflection, 2, "+")
            yield Row([f"{rank}{'!' * finding.is_far}", _name(first), *_sizes(first), *effects])
            link = "or" if finding.is_far else "and/or"
            yield from (Row(["", f"{link} {_name(x)}", *_sizes(x), "", ""]) for x in others)

    # A board that was diagnosed before is compared with what was found then.
    sizes = map(
        Column, ("Before" if result.before.lineup.design.built else "Designed", "Found", "±")
    )
    effects = Column("Gain", "dB"), Column("|Γ|")
    return Table([Column("#", left=True), Column("Cause", left=True), *sizes, *effects], rows())


def _sizes(cause: Cause) -> list[str]:
    """Return the designed value, the one that was found, and its uncertainty."""
    if cause.kind == "transistor":
        return [NO_VALUE] * 3
    if cause.kind == "capacitance":
        cause = cause._replace(
            unit="%", **{name: 100 * getattr(cause, name) for name in Cause._fields[3:6]}
        )
    size = max(abs(cause.found), abs(cause.designed))
    unit, scale = cause.unit, 1.0
    if cause.kind == "width":
        unit, scale = "µm", 1e-6
    elif unit in ("Ω", "F", "H", "m") and size:
        number, unit = with_unit(size, unit, 15).split()
        scale = size / float(number)
    places = min(max(1 - math.floor(math.log10(max(cause.uncertainty / scale, 1e-3))), 0), 3)
    sign = "+" * (cause.kind in ("width", "gain", "gm"))
    found = f"{cause.found / scale:{sign}.{places}f} {unit}".strip()
    if cause.is_at_limit:
        found = f"{'≥' if cause.found > cause.designed else '≤'} {found}"
    spread = NO_VALUE if cause.is_at_limit else f"{cause.uncertainty / scale:.{places}f}"
    return [f"{cause.designed / scale:.4g} {unit}".strip(), found, spread]


def _legend(result: Diagnosis) -> Iterator[str]:
    listed = result.findings[:_MOST_FINDINGS]
    if any(each.is_far for each in listed):
        yield "! far outside its tolerance"
    if any(each.causes[1:] for each in listed):
        yield (
            "The measurement cannot tell apart the causes in one group. A wider sweep of all four "
            "S-parameters, with their phases, may do so."
        )
    yield (
        "The ± is two standard deviations. Gain and |Γ| are the most that a cause moves them in "
        f"the band. The fit used {span(result.remainder.range_hz)} GHz."
    )
