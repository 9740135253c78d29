"""The verdict on an amplifier, with its worst figures, in words."""

import os
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from lna_tradeoff import defaults
from lna_tradeoff.amplifier.out_of_band import StopbandGain
from lna_tradeoff.amplifier.stability.criteria import Stability
from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.power import TERMINALS
from lna_tradeoff.report import comparison, power, robustness, yields
from lna_tradeoff.report.estimates import estimate_words
from lna_tradeoff.report.page import Block, findings, pass_or_fail
from lna_tradeoff.report.stored_spec import misses_stored_spec, spec_lines
from lna_tradeoff.report.wording import LIMIT_NAMES, NoiseUnit, fixed, limit_words, near, span
from lna_tradeoff.text import first_few, ghz_range, with_unit
from lna_tradeoff.twoport.arrays import SLACK_DB, runs
from lna_tradeoff.twoport.estimate import uncertainty_of_worst

if TYPE_CHECKING:  # `analyze` does not wait for the search to load
    from lna_tradeoff.api.design.result import Synthesis

_TOO_CLOSE = ", but by less than the uncertainty"


def verdict(result: Analysis, is_short: bool = False) -> Iterator[Block]:
    yield pass_or_fail(result.name, result.passed, _caveats(result))
    found = {
        **board_lines(result),
        "Stability": stability_lines(result),
        "Margin": robustness.margin_lines(result),
        **_figures(result),
        "Out of band": [out_of_band(result)],
        "Stopband": list(map(stopband_words, result.stopband_gains)),
        "Supply wire": robustness.supply_lines(result, is_short),
        "Stored spec": spec_lines(result, is_short),
    }
    if trials := result.trials:
        found["Monte Carlo"] = yields.monte_carlo_lines(result, trials)[: 2 if is_short else None]
        if not is_short or trials.passing_share < (result.yield_share or defaults.YIELD_AIM):
            found["Yield"] = list(yields.breakdown_lines(trials))
            if trials.limit_shares.get("gain_db", 1) < defaults.YIELD_AIM:
                found["Yield"].append(yields.assured_gain(trials.assured_gain_db))
    if result.comparison:
        found["Measured"] = comparison.measured_lines(result.comparison, result.limits)
        found["Difference"] = comparison.difference_lines(result.comparison)
    yield from findings(found | {"Power-on": power.power_on_lines(result, is_short)})


def board_lines(result: Analysis) -> dict[str, list[str]]:
    """Say what was simulated."""
    return {
        "Later stages": [result.second_name],
        "Layout": [_layout(result.design, result.stackup), _pin_order(result.design)],
        "As built": [comparison.built_words(result.design)],
    }


def _caveats(result: Analysis) -> list[str]:
    """Return what a reader of the verdict's line alone must also know."""
    if not result.passed:
        return [*["as measured"] * result.passed_in_simulation, *model_caveats(result)]
    return [
        *["only stability was tested"] * (not (result.limits or result.judged_by_spec)),
        *["it misses its stored spec"] * misses_stored_spec(result),
        *model_caveats(result),
        *["the noise margin is less than its uncertainty"] * is_within_uncertainty(result),
    ]


def is_within_uncertainty(result: "Analysis | Synthesis") -> bool:
    """Whether the noise limit is met, but by less than the uncertainty of an estimate."""
    return -SLACK_DB <= result.margins_db.get("nf_db", np.inf) < result.nf_uncertainty_db


def model_caveats(result: Analysis) -> list[str]:
    """Say so if a board is too thick for its models, in the band or in the test of stability."""
    limit_hz = result.model_limit_hz
    if result.band_hz[1] > limit_hz:
        return ["the board is too thick for its models, so no figure can be trusted"]
    beyond = result.lineup.s_band_hz[1] > limit_hz
    return [f"stability cannot be trusted above {limit_hz / 1e9:.3g} GHz"] * beyond


def _layout(design: Design, stackup: str) -> str:
    if not design.board:
        return "without layout parasitics; analyze --layout adds them"
    footprint, height = design.board.footprint, with_unit(design.substrate.height_m, "m")
    pads = footprint.link.name if footprint else "a generic footprint"
    substrate = stackup or f"a {height} substrate"
    text = f"{design.board.package} parts on {substrate}, with {pads}"
    if design.board.connector != "none":
        text += f"; the figures include the lines under its {design.board.connector} connectors"
    return text


def _pin_order(design: Design) -> str:
    """Say which way the transistor's pins run, since no rotation mends a mirrored footprint."""
    if not (design.board and design.board.footprint and design.board.pins):
        return ""
    ways = {True: "run clockwise", False: "run anticlockwise", None: "lie as in its footprint"}
    names = TERMINALS.get(design.power.transistor_of(0), ("input", "output"))
    first, second, *_ = design.board.pins
    return (
        f"seen from above, the transistor's pins must {ways[design.board.footprint.runs_clockwise]}"
        f", with the {names[0]} on pin {first} and the {names[1]} on pin {second}"
    )


def _active_names(result: Analysis) -> list[str]:
    """Return the designators of the transistors and active S-parameter blocks, in signal order."""
    design, names = result.design, []
    parts = iter(zip(design.designators, design.parts, strict=True))
    for number, stage in enumerate(design.stages, 1):
        for side, entries in stage.sides.items():
            names += [f"Q{number}"] * (side == "common")
            own = islice(parts, sum(len(entry.parts) for entry in entries))
            names += [name for name, part in own if part.block and not part.block.passive]
    return names


def _tested_range(result: Analysis) -> Iterator[str]:
    """Yield the range over which stability was tested, and where kit data do not cover it."""
    lineup = result.lineup
    known = span(result.stability.freq_hz[[0, -1]])
    if all(data.s_band_hz == lineup.s_band_hz for data in lineup.two_ports):
        whose = "file's" if len(lineup.two_ports) == 1 else "files'"
        yield f"not tested outside the {whose} {known} GHz"
    else:
        narrowest = sorted(lineup.two_ports, key=lambda data: np.ptp(data.s_band_hz))
        ends = (next(d for d in narrowest if end in d.s_band_hz) for end in lineup.s_band_hz)
        names = " and ".join(dict.fromkeys(os.path.basename(data.name) for data in ends))
        yield f"not tested outside {known} GHz, where the data end in {names}"
    if measured := result.design.kit_band_hz:
        low, high = result.stability.freq_hz[[0, -1]]
        sides = [f"below {near(measured[0])}"] * bool(low < measured[0])
        sides += [f"above {near(measured[1])}"] * bool(high > measured[1])
        yield (
            f"{' and '.join(sides)} GHz the test uses equivalent circuits for the kit parts"
            * bool(sides)
        )


def stability_lines(result: Analysis) -> list[str]:
    return [*_stability(result.stability, _active_names(result)), *_tested_range(result)]


def _stability(found: Stability, names: Sequence[str]) -> list[str]:
    least = f"the minimum K is {fixed(found.k_min, 3)}, at {near(found.k_min_freq_hz)} GHz"
    if found.k_min == np.inf:
        least = "K is infinite, as S12 is 0"
    lines = [f"stable: {least}"] if found.stable else []
    if not found.ports_stable.all():
        spans = runs(found.freq_hz, ~found.ports_stable)
        where = first_few(list(dict.fromkeys(map(span, spans))))
        fault = "K < 1" if found.k_min < 1 else "a port has |Γ| > 1"
        lines.append(f"NOT STABLE: {fault} at {where} GHz; {least}")
    for name, phase_deg, turns_over, starts_far in zip(
        names, found.phases_deg, found.turns_over, found.starts_far, strict=True
    ):
        whose = f"{name}'s" if len(names) > 1 else "the"
        if turns_over:
            at_hz = found.freq_hz[(np.abs(phase_deg) >= 180).argmax()]
            lines.append(
                f"NOT STABLE: internal oscillation is possible near {at_hz / 1e9:.2g} GHz, where "
                f"{whose} "
                f"return difference's phase passes 180° (to {np.abs(phase_deg).max():.0f}°)"
            )
        elif starts_far:
            lines.append(
                f"NOT SHOWN STABLE: {whose} return difference starts at {phase_deg[0]:.0f}°, far "
                f"from 0°, so the circuit may oscillate near or below {near(found.freq_hz[0])} "
                "GHz. Add damping there, or use data that start at a lower frequency"
            )
    hidden = found.ports_stable.all() and not found.stable
    return lines + [f"K alone does not reveal this: {least}"] * bool(hidden)


def _figures(result: Analysis) -> dict[str, list[str]]:
    judged, worst = result.judged, result.worst
    gain_at, _, in_at, out_at = (near(judged.freq_hz[m.argmin()]) for m in judged.figures.merits)
    lines = {
        "gain_db": [f"at least {worst['gain_db']:.2f} dB, at {gain_at} GHz"],
        "nf_db": _noise(result),
        "return_loss_db": [f"at least {worst['return_loss_db']:.2f} dB, at {in_at} GHz"],
        "output_return_loss_db": [
            f"at least {worst['output_return_loss_db']:.2f} dB, at {out_at} GHz"
        ],
        "ripple_db": [f"{worst['ripple_db']:.2f} dB"],
    }
    for name, margin_db in result.margins_db.items():
        lines[name][0] += limit_words(result.limits, name, margin_db)
    lines["nf_db"][0] += _TOO_CLOSE * is_within_uncertainty(result)
    return {LIMIT_NAMES[name]: text for name, text in lines.items()}


def _noise(result: Analysis) -> list[str]:
    """Give the worst noise figure and its bound, or else the part of the band where it is known."""
    noise, freq_hz = NoiseUnit.of(result.limits.nf_db), result.judged.freq_hz
    nf_db = result.judged.figures.nf_db
    if not (known := np.isfinite(nf_db)).any():
        return ["not known"]
    at = np.nanargmax(nf_db)
    uncertainty_db = uncertainty_of_worst(nf_db[known], result.judged.nf_uncertainty_db[known])
    worst = f"at most {noise.found(nf_db[at])}{estimate_words(nf_db[at], uncertainty_db, noise)}"
    worst += f", at {near(freq_hz[at])} GHz"
    if not known.all():
        return [f"known only for {span(freq_hz[known][[0, -1]])} GHz, where it is {worst}"]
    above = noise.margin(nf_db[at], nf_db[at] - result.bound_nf_db)
    bound = f"{fixed(above, noise.places)} {noise.unit} above the bound of "
    bound += noise.found(result.bound_nf_db)
    if near(result.bound_freq_hz) != near(freq_hz[at]):
        bound += f" at {near(result.bound_freq_hz)} GHz, where the bound is highest"
    return [worst, bound * bool(np.isfinite(above))]


def out_of_band(result: Analysis) -> str:
    gain_db, freq_hz = result.out_of_band_gain
    if np.isnan(gain_db):
        return ""
    band = ghz_range(*result.design.band_hz)
    return f"gain at most {gain_db:.2f} dB outside {band}, at {near(freq_hz)} GHz"


def stopband_words(found: StopbandGain) -> str:
    most_db = found.stopband.gain_db
    text = f"{ghz_range(*found.stopband.band_hz)}: at most {found.gain_db:.2f} dB, at "
    text += f"{near(found.freq_hz)} GHz; "
    if found.margin_db < -SLACK_DB:
        return f"{text}MISSES {most_db:g} dB by {-found.margin_db:.3g} dB"
    wired = f", but a supply wire CAN raise it to {found.wired_gain_db:.2f} dB"
    return f"{text}meets {most_db:g} dB{wired * (found.wired_margin_db < -SLACK_DB)}"
