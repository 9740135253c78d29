"""The report and the CSV or JSON records of `design`."""

from collections.abc import Iterator, Sequence

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.performance import InBand
from lna_tradeoff.api.design.result import Synthesis
from lna_tradeoff.bias.supply import Supply
from lna_tradeoff.report import analysis, parts, power, robustness, verdict
from lna_tradeoff.report.estimates import estimate_words
from lna_tradeoff.report.page import Block, Column, Line, Prose, Row, Table, findings
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.wording import (
    LIMIT_NAMES,
    NoiseUnit,
    fixed,
    near,
    shortfall,
    spec_line,
)
from lna_tradeoff.report.yields import assured_gain, breakdown_lines, percent
from lna_tradeoff.synthesis.candidate import Verified
from lna_tradeoff.text import counted, ghz_range, with_unit
from lna_tradeoff.twoport.arrays import SLACK_DB, round_down
from lna_tradeoff.twoport.grid import overlap

#: Below this yield, the verdict is a caution.
_GOOD_YIELD = 0.8
_ADVICE = "more --effort or --max-parts, a wider --source-inductance, or the other --technology"
_WITH_A_WIRE = ", but only with a supply wire"
#: For each field of `Tolerances` that can stand in a board's way: what it allows for, and how
#: --tolerance takes that away.
_OBSTACLES = {
    "supply": ("a supply wire", "supply=0"),
    "s21": ("a transistor with more |S21| than its data", "S21=0"),
    "self_capacitance": ("the parts' uncertain capacitance", "self-capacitance=0"),
    "height": ("the spread in the substrate's height", "height=0"),
    "source_inductance": (
        "the test fixture's unknown inductance",
        f"LS={defaults.TOLERANCES['source_inductance'][0]:.0%}",
    ),
}


def records(result: Synthesis) -> Iterator[Columns]:
    if not result.analyses:
        yield {field: [] for field in analysis.FIELDS}
    for each in result.analyses:
        yield from (block | {"passed": result.passed} for block in analysis.records(each))


def page(results: Sequence[Synthesis]) -> Iterator[Block]:
    """The verdict, with each figure at its worst over the corners, and the parts."""
    (result,) = results
    yield from headline(results)
    if result.parts:
        yield from (Prose(), *parts.table(result.parts.design, result.parts.items))
        yield Prose(analysis.MORE, "dim")
    yield from _fewer_parts(result)


def headline(results: Sequence[Synthesis]) -> Iterator[Block]:
    (result,) = results
    yield from _verdict(result)
    yield from findings(_other_figures(result)) if result.parts else ()


def _other_figures(result: Synthesis) -> dict[str, list[str]]:
    """Return what the verdict leaves out, and a reader needs before ordering a board."""
    each, first = result.analyses, result.analyses[0]
    input_db, output_db = (
        min(x.worst[k] for x in each) for k in ("return_loss_db", "output_return_loss_db")
    )
    ripple_db = max(x.worst["ripple_db"] for x in each)
    weakest = min(
        each, key=lambda x: x.stability_margins.more_gain_db if x.stability_margins else 0
    )
    lowest = min(filter(None, (x.trials for x in each)), key=lambda trials: trials.passing_share)
    is_low = lowest.passing_share < (result.spec.yield_share or defaults.YIELD_AIM)
    stopbands = zip(*(x.stopband_gains for x in each), strict=True)
    return {
        "Yield": list(breakdown_lines(lowest)) * is_low,
        "Margin": robustness.margin_lines(weakest),
        "Match": [
            f"return loss at least {input_db:.2f} dB at the input, "
            f"and {output_db:.2f} dB at the output"
        ],
        "Ripple": [f"{ripple_db:.2f} dB"],
        "Out of band": [verdict.out_of_band(max(each, key=lambda x: x.out_of_band_gain[0]))],
        "Stopband": [
            verdict.stopband_words(max(own, key=lambda x: x.gain_db)) for own in stopbands
        ],
        "Supply wire": max((robustness.supply_lines(x, is_short=True) for x in each), key=len),
        **verdict.board_lines(first),
        "Power-on": power.power_on_lines(first, is_short=True),
    }


def details(results: Sequence[Synthesis]) -> Iterator[Block]:
    (result,) = results
    yield from _verdict(result)
    if result.parts:
        yield from (Prose(), *parts.page([result.parts]))
        if circuit := result.parts.bias_circuit:
            yield Prose(power.parts_sentence(circuit), "dim")
        yield Prose()
        yield from analysis.details(result.analyses)
    yield from _fewer_parts(result)


def _fewer_parts(result: Synthesis) -> Iterator[Block]:
    if result.lists_fewer and result.fewer:
        each = " in a stage" * (result.spec.stock.stages > 1)
        title = Prose(f"The best circuits found with fewer parts{each}; see --max-parts", "bold")
        yield from (Prose(), title, Prose(), _fewer(result))


def summary(results: Sequence[Synthesis]) -> Iterator[Block]:
    (result,) = results
    yield from _verdict(result)
    for each in result.analyses:  # a whole page has these in each corner's own verdict
        corner = [each.name] * (len(result.analyses) > 1 and bool(each.stability_margins))
        margins, wire = robustness.margin_lines(each), robustness.supply_lines(each)
        by_limit = list(breakdown_lines(each.trials)) if each.trials else []
        yield from findings(
            {"Corner": corner, "Margin": margins, "Supply wire": wire, "Yield": by_limit}
        )
    if result.analyses:
        yield from findings({"Power-on": power.power_on_lines(result.analyses[0])})


def _verdict(result: Synthesis) -> Iterator[Block]:
    spec = result.spec
    found = {"Spec": [spec_line(spec.limits, spec.min_k, spec.yield_share, spec.stock.band_hz)]}
    if not result.design:
        why = "the bound rules this spec out" if result.ruled_out else "no stable circuit was found"
        yield Prose(f"NO CIRCUIT: {why}", "bold red")
        found["Why"] = [*_why(result), *_obstacles(result)]
        advice = "another topology, without --start" if result.spec.start else _ADVICE
        found["Try"] = [
            *[advice] * (not result.ruled_out),
            *_relaxing(result),
            *_two_stages(result),
        ]
        yield from findings(found)
        return
    stock, count = result.spec.stock, counted(result.design.part_count, "part")
    circuit = f"{stock.technology} {'board' if result.design.board else 'circuit'} of {count}"
    circuit += f" in {stock.stages} stages" * (stock.stages > 1)
    if result.passed:
        caveats = verdict.model_caveats(result.analyses[0])
        text, is_low = f"FOUND: a stable {circuit}", result.passing_share < _GOOD_YIELD
        if result.passing_share < (result.spec.yield_share or defaults.YIELD_AIM):
            text += f", with a yield of {'only ' * is_low}{percent(result.passing_share)}"
        text += "".join(f" ({caveat})" for caveat in caveats)
        yield Line(text, "bold yellow" if is_low else "bold green")
    else:
        if result.passing_share < (result.spec.yield_share or 0):
            circuit += f", with a yield of {percent(result.passing_share)}"
        yield Prose(f"NOT FOUND: the closest is a stable {circuit}", "bold red")
    noise = NoiseUnit.of(result.spec.limits.nf_db)
    figure = noise.found(result.nf_db) + estimate_words(
        result.nf_db, result.nf_uncertainty_db, noise
    )
    found["Result"] = [f"{noise.symbol} {figure} with {result.gain_db:.2f} dB of gain, at worst"]
    if verdict.is_within_uncertainty(result):
        found["Result"].append("it meets the noise limit by less than that uncertainty")
    yield from findings(
        found
        | {
            "Misses": list(_misses(result)),
            "Why": [] if result.passed else [*_why(result), *_obstacles(result)],
            "Try": [*_relaxing(result), *(_two_stages(result) if _lacks_gain(result) else [])],
            "Bound": _distance_from_bound(result),
            "Stability": [_stability(result)],
            "Monte Carlo": _monte_carlo(result),
            "Supply": _supply_lines(result),
        }
    )


def _why(result: Synthesis) -> list[str]:
    """Say which circuits the bound rules out: all of them, or else those without feedback."""
    spec, noise = result.spec, NoiseUnit.of(result.spec.limits.nf_db)
    if not (bound := result.bound if result.ruled_out else result.ladder_bound):
        return []
    low, high = (with_unit(value, "H") for value in spec.stock.possible_inductance_h)
    within = f"with a source inductance of {low}" + f" to {high}" * (high != low)
    circuit = "circuit" if spec.stock.stages == 1 else f"circuit of {spec.stock.stages} stages"
    if spec.stock.feedback and result.ruled_out:
        within = "even with feedback"
    elif spec.stock.feedback:
        circuit += " without feedback"
    if np.isinf(bound.nf_db):
        most = f"more than {bound.gain_db:.2f} dB of gain"
        return [f"no {circuit} has {most} across the band at K ≥ {spec.min_k:g}, {within}"]
    at_gain = "" if spec.maximises_gain else " at that gain"
    least = f"less noise than {noise.found(bound.nf_db)}"
    return [f"no {circuit} has {least} across the band{at_gain}, {within}"]


def _lacks_gain(result: Synthesis) -> bool:
    """Return whether the circuit misses a limit that a second stage's gain could help to meet."""
    return not result.spec.maximises_gain and min(result.margins_db.values()) < -SLACK_DB


def _obstacles(result: Synthesis) -> list[str]:
    if not result.obstacles:
        return []
    *others, last = (_OBSTACLES[kind][0] for kind in result.obstacles)
    causes = f"{', '.join(others)} and {last}" if others else last
    return [f"a board can meet this spec, but not one that also withstands {causes}"]


def _relaxing(result: Synthesis) -> list[str]:
    """Name the options that would relax the tolerances of a board which misses its spec."""
    if result.passed or result.ruled_out or not result.spec.stock.blank.board:
        return []
    if not result.obstacles:
        return ["an easier spec, another --seed, or a smaller --tolerance for what you know well"]
    options = " ".join(f"--tolerance {_OBSTACLES[kind][1]}" for kind in result.obstacles)
    return [f"an easier spec; or {options}, which gives a board without that safeguard"]


def _two_stages(result: Synthesis) -> list[str]:
    if not (bound := result.two_stage_bound):
        return []
    noise = NoiseUnit.of(result.spec.limits.nf_db)
    gain = f"up to {bound.gain_db:.1f} dB of gain, and " * bool(np.isfinite(bound.gain_db))
    return [f"--stages 2, which could give {gain}noise no lower than {noise.found(bound.nf_db)}"]


def _supply_lines(result: Synthesis) -> list[str]:
    if result.design and result.design.power.supply_volts:  # a bias circuit sets these voltages
        return []
    return [_supply(result, supply) for supply in result.supplies]


def _supply(result: Synthesis, supply: Supply) -> str:
    stock = result.spec.stock
    text = f"{supply.volts:.2f} V at Q{supply.stage}'s output supply gives it {supply.bias.label}"
    if not supply.watts:
        return text
    name = max(supply.watts, key=supply.watts.__getitem__)
    dissipated, most = (
        with_unit(watts, "W", 3) for watts in (supply.watts[name], stock.resistor_watts)
    )
    return f"{text}; {name} dissipates {dissipated}, and the {stock.package} rating is {most}"


def _misses(result: Synthesis) -> Iterator[str]:
    spec = result.spec
    for name, margin_db in result.margins_db.items():
        if margin_db < -SLACK_DB:
            is_met_when_open = all(each.margins_db[name] >= -SLACK_DB for each in result.analyses)
            missed = shortfall(spec.limits, name, margin_db)
            yield f"{LIMIT_NAMES[name].lower()}: {missed}{_WITH_A_WIRE * is_met_when_open}"
    for found in result.missed_stopbands:
        missed = f"{found.stopband.gain_db:g} dB by {-found.wired_margin_db:.3g} dB"
        wired = _WITH_A_WIRE * (found.margin_db >= -SLACK_DB)
        yield f"stopband {ghz_range(*found.stopband.band_hz)}: {missed}{wired}"
    if (k_min := result.supplied_k_min) < spec.min_k:
        wired = _WITH_A_WIRE * (result.k_min >= spec.min_k)
        yield f"K: the minimum is {round_down(k_min, 3):.3f}{wired}, below {spec.min_k:g}"
    if result.passing_share < (spec.yield_share or 0):
        yield f"yield: {percent(result.passing_share)} of Monte Carlo trials meet the spec"


def _distance_from_bound(result: Synthesis) -> list[str]:
    noise = NoiseUnit.of(result.spec.limits.nf_db)
    if result.spec.maximises_gain:
        most_db = result.own_bound.gain_at_nf_db if result.own_bound else np.nan
        below = (
            f"the gain is {most_db - result.gain_db:.2f} dB below the highest possible at that "
            f"noise, {most_db:.2f} dB"
        )
        return [below] if np.isfinite(most_db) and most_db >= result.gain_db else []
    highest = max(result.analyses, key=lambda each: each.bound_nf_db)
    if not np.isfinite(bound_db := highest.bound_nf_db):
        return []
    above = fixed(noise.margin(result.nf_db, result.nf_db - bound_db), noise.places)
    return [
        f"the noise is {above} {noise.unit} above the lowest possible at that gain, "
        f"{noise.found(bound_db)} at {near(highest.bound_freq_hz)} GHz"
    ]


def _stability(result: Synthesis) -> str:
    shared = overlap(each.lineup.s_band_hz for each in result.analyses)
    least = f"the minimum K is {fixed(result.k_min, 3)}; " * bool(np.isfinite(result.k_min))
    return f"{least}tested only over {ghz_range(*shared)}"


def _monte_carlo(result: Synthesis) -> list[str]:
    trials = [each.trials for each in result.analyses if each.trials]
    stable, share = min(each.stable_share for each in trials), result.passing_share
    is_low = share < (result.spec.yield_share or defaults.YIELD_AIM)
    # The verdict's own line has a low yield.
    is_said = is_low and (result.passed or bool(result.spec.yield_share))
    lines = [
        f"{percent(stable)} of trials are stable"
        + f", and the yield is {percent(share)}" * (not is_said)
    ]
    if is_low:
        lines.append(assured_gain(min(each.assured_gain_db for each in trials)))
    if result.passed and result.spec.yield_share is None and share < _GOOD_YIELD:
        lines.append("to raise the yield, ease the spec, or give --yield 90% to pay more for it")
    return lines


def _fewer(result: Synthesis) -> Table:
    noise = NoiseUnit.of(result.spec.limits.nf_db)
    titles = [
        ("Parts", ""),
        (noise.symbol, noise.unit),
        ("Gain", "dB"),
        ("In", "dB"),
        ("Out", "dB"),
        ("Min K", ""),
    ]

    def row(built: Verified) -> Row:
        figures = InBand(*map(np.concatenate, zip(*built.figures, strict=True)))
        worst, met = figures.worst(), built.meets and built.quiet_enough
        shown = [
            str(built.parts),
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
