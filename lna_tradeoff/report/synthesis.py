"""The view of `design`."""

from collections.abc import Iterator, Sequence

import numpy as np

from lna_tradeoff.amplifier.performance import InBand
from lna_tradeoff.api.design import Synthesis
from lna_tradeoff.report import analysis, parts, verdict
from lna_tradeoff.report.page import Block, Column, Prose, Row, Table, findings
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.wording import NoiseUnit, fixed
from lna_tradeoff.synthesis.finish import Built
from lna_tradeoff.text import counted, ghz_range, with_unit
from lna_tradeoff.twoport.arrays import SLACK_DB, round_down
from lna_tradeoff.twoport.grid import overlap

_ADVICE = "more --effort or --max-parts, a wider --source-inductance, or the other --technology"


def records(result: Synthesis) -> Iterator[Columns]:
    if not result.analyses:
        yield {field: [] for field in analysis.FIELDS}
    for each in result.analyses:
        yield from (block | {"passed": result.passed} for block in analysis.records(each))


def page(results: Sequence[Synthesis]) -> Iterator[Block]:
    (result,) = results
    yield from _verdict(result)
    if result.parts:
        yield from (Prose(), *parts.page([result.parts]), Prose())
        yield from analysis.page(result.analyses)
    if result.fewer:
        yield from (
            Prose(),
            Prose("The best circuits found with fewer parts; see --max-parts", "bold"),
        )
        yield from (Prose(), _fewer(result))


def summary(results: Sequence[Synthesis]) -> Iterator[Block]:
    return _verdict(results[0])


def _spec(result: Synthesis) -> str:
    brief, limits = result.brief, result.brief.limits
    noise = NoiseUnit.of(limits.nf_db)
    words = {
        "gain_db": "gain ≥",
        "nf_db": f"{noise.symbol} ≤",
        "return_loss_db": "input match ≥",
        "output_return_loss_db": "output match ≥",
        "ripple_db": "ripple ≤",
    }
    asked = [
        f"{words[name]} {NoiseUnit.of(value).typed(round(value, 4) if 'loss' in name else value)}"
        for name, value in limits.given.items()
    ]
    asked.append(f"K ≥ {brief.min_k:g}")
    if brief.yield_share is not None:
        asked.append(f"in {brief.yield_share * 100:g}% of builds")
    return f"{', '.join(asked)}; {ghz_range(*brief.stock.band_hz)}"


def _verdict(result: Synthesis) -> Iterator[Block]:
    found = {"Spec": [_spec(result)]}
    if not result.design:
        why = "the bound rules this spec out" if result.ruled_out else "no stable circuit was found"
        yield Prose(f"NO CIRCUIT: {why}", "bold red")
        found["Why"] = [_ruled_out(result)] if result.ruled_out else []
        advice = "another topology, without --start" if result.brief.start else _ADVICE
        found["Try"] = [] if result.ruled_out else [advice]
        yield from findings(found)
        return
    circuit = (
        f"{result.brief.stock.technology} circuit of {counted(result.design.part_count, 'part')}"
    )
    if result.passed:
        yield Prose(f"FOUND: a stable {circuit}", "bold green")
    else:
        yield Prose(f"NOT FOUND: the nearest is a stable {circuit}", "bold red")
    noise = NoiseUnit.of(result.brief.limits.nf_db)
    found["Result"] = [
        f"{noise.symbol} {noise.found(result.nf_db)} with {result.gain_db:.2f} dB of gain, at worst"
    ]
    yield from findings(
        found
        | {
            "Misses": list(_misses(result)),
            "Bound": _distance(result),
            "Stability": [_known(result)],
            "Builds": _builds(result),
        }
    )


def _ruled_out(result: Synthesis) -> str:
    brief, bound, noise = result.brief, result.bound, NoiseUnit.of(result.brief.limits.nf_db)
    low, high = (with_unit(value, "H") for value in brief.stock.source_inductance_h)
    within = f"with a source inductance of {low}" + f" to {high}" * (high != low)
    if np.isinf(bound.nf_db):
        most = f"more than {bound.gain_db:.2f} dB of gain"
        return f"no circuit with K ≥ {brief.min_k:g} has {most} across the band, {within}"
    at_gain = "" if brief.for_gain else " at that gain"
    least = f"less noise than {noise.found(bound.nf_db)}"
    return f"no circuit has {least} across the band{at_gain}, {within}"


def _misses(result: Synthesis) -> Iterator[str]:
    brief = result.brief
    for name in brief.limits.given:
        margin_db = min(each.margins_db[name] for each in result.analyses)
        if margin_db < -SLACK_DB:
            missed = verdict.shortfall(brief.limits, name, margin_db)
            yield f"{verdict.LIMIT_NAMES[name].lower()}: {missed}"
    if result.k_min < brief.min_k:
        yield f"K: {brief.min_k:g}, with {round_down(result.k_min, 3):.3f}"
    if result.passing_share < (brief.yield_share or 0):
        yield f"yield: {verdict.percent(result.passing_share)} of builds meet the spec"


def _distance(result: Synthesis) -> list[str]:
    noise = NoiseUnit.of(result.brief.limits.nf_db)
    if result.brief.for_gain:
        most_db = result.own_bound.gain_at_nf_db if result.own_bound else np.nan
        below = (
            f"{most_db - result.gain_db:.2f} dB below the most gain at that noise, {most_db:.2f} dB"
        )
        return [below] if np.isfinite(most_db) and most_db >= result.gain_db else []
    bound_db = max(each.bound_nf_db for each in result.analyses)
    above = fixed(noise.margin(result.nf_db, result.nf_db - bound_db), noise.places)
    return [f"{above} {noise.unit} above the least noise at that gain, {noise.found(bound_db)}"]


def _known(result: Synthesis) -> str:
    shared = overlap(data.s_band_hz for data in result.brief.corners)
    least = f"the least K is {fixed(result.k_min, 3)}; " * bool(np.isfinite(result.k_min))
    return f"{least}known only over {ghz_range(*shared)}"


def _builds(result: Synthesis) -> list[str]:
    stable = min(each.trials.stable_share for each in result.analyses if each.trials)
    text = "{} stay stable, and {} meet the whole spec".format(
        *map(verdict.percent, (stable, result.passing_share))
    )
    if result.passed and result.brief.yield_share is None and result.passing_share < 0.9:
        text += (
            ": the circuit is tuned to its limits, so many just miss one; --yield 90% centres it"
        )
    return [text]


def _fewer(result: Synthesis) -> Table:
    limits, noise = result.brief.limits, NoiseUnit.of(result.brief.limits.nf_db)
    titles = [
        ("Parts", ""),
        (noise.symbol, noise.unit),
        ("Gain", "dB"),
        ("In", "dB"),
        ("Out", "dB"),
        ("Least", "K"),
    ]

    def row(built: Built) -> Row:
        figures = InBand(*map(np.concatenate, zip(*built.figures, strict=True)))
        worst, met = figures.worst(), built.meets and all(map(limits.met, built.figures))
        shown = [
            str(built.design.part_count),
            *noise.cells(worst["nf_db"].reshape(1)),
            *(
                fixed(float(worst[name]), 2)
                for name in ("gain_db", "return_loss_db", "output_return_loss_db")
            ),
            fixed(built.k_min, 3),
            "meets" if met else "misses",
        ]
        return Row(shown, "" if met else "yellow")

    return Table(
        [*(Column(*title) for title in titles), Column("Spec", left=True)], map(row, result.fewer)
    )
