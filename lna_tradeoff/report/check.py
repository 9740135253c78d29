"""The report and the CSV or JSON records of `check`."""

from collections.abc import Iterator, Sequence

import numpy as np

from lna_tradeoff.api.check import Check
from lna_tradeoff.api.rank.entries import REGENERATIVE
from lna_tradeoff.report.estimates import plus_or_minus
from lna_tradeoff.report.page import Block, Prose, findings, legend, pass_or_fail
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.sources import MARKS, NEEDS_UNSTABLE_INPUT, source_fields
from lna_tradeoff.report.wording import NoiseUnit, conditions, decibels, fixed, spec_words
from lna_tradeoff.text import counted, first_few, ghz, ghz_range
from lna_tradeoff.tradeoff.spec import Verdict
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray, blocks_of, runs

_MARKS = {"*": MARKS["*"], "!": NEEDS_UNSTABLE_INPUT}


def records(result: Check) -> Iterator[Columns]:
    verdict = result.verdict
    for rows, block in zip(blocks_of(result.row_count), result.blocks, strict=True):
        holds_noise = ~np.isnan(verdict.most_gain_db[rows])
        gain_input_stable = ~verdict.most_gain_unstable_input[rows]
        yield source_fields(
            result.name,
            block,
            nf_target_db=verdict.nf_db,
            passed=verdict.met[rows],
            nf_margin_db=verdict.nf_margin_db[rows],
            gain_margin_db=verdict.gain_margin_db[rows],
            later={
                "potentially_unstable": verdict.potentially_unstable[rows],
                "above_msg": verdict.above_msg[rows],
                "gain_margin_input_stable": np.where(
                    holds_noise, gain_input_stable, np.array(None)
                ),
            },
        )


def page(results: Sequence[Check]) -> Iterator[Block]:
    used = ""
    for result in results:
        if result is not results[0]:
            yield Prose()
        yield pass_or_fail(result.name, result.passed)
        found = _findings(result)
        yield from findings(found)
        used += "".join(line[-1:] for lines in found.values() for line in lines)
    if len(results) > 1:
        passes = sum(result.passed for result in results)
        bands = {tuple(result.freq_hz[[0, -1]]) for result in results}
        is_repeated = len(bands) > 1 and len({result.name for result in results}) < len(results)
        what = "checks" if is_repeated else "files"
        yield from (Prose(), Prose(f"Passed: {passes} of {len(results)} {what}.", "bold"))
    yield from legend(_MARKS, used)


def _findings(result: Check) -> dict[str, list[str]]:
    verdict, noise = result.verdict, NoiseUnit.of(result.verdict.nf_db)
    band = ghz_range(verdict.freq_hz[0], verdict.freq_hz[-1])
    tested = counted(verdict.freq_hz.size, "frequency", "frequencies")
    found = {
        "Conditions": [conditions(result.device_points.stage, result.rules)],
        "Spec": [f"{spec_words(verdict.gain_db, verdict.nf_db)}, {band} ({tested})"],
        "Result": [f"met {_where(verdict, verdict.met) if verdict.met.any() else 'nowhere'}"],
        "Noise margin": _margin(
            verdict, verdict.nf_margin_db, f"Ga {decibels(verdict.gain_db)}", noise
        ),
        "Gain margin": _margin(
            verdict,
            verdict.gain_margin_db,
            f"{noise.symbol} {noise.typed(verdict.nf_db)}",
            NoiseUnit(),
        ),
    }
    if verdict.too_close.any():
        found["Result"].append(
            f"not shown to be met {_where(verdict, verdict.too_close)}, where the noise margin is "
            "less than the estimate's uncertainty"
        )
    found["Noise margin"][-1] += " !" * verdict.nf_margin_needs_unstable_input
    found["Gain margin"][-1] += " !" * verdict.gain_margin_needs_unstable_input
    found["Uncertainty"] = _uncertainty(verdict, noise)
    if not result.passed:
        found["Would pass"] = [
            f"--gain {offer.gain_db:.12g}dB --nf {noise.value(offer.nf_db):.10g}{noise.unit}  "
            f"({offer.why}){' !' * offer.needs_unstable_input}"
            for offer in result.would_pass
        ] or ["nothing, within these limits"]
    if verdict.potentially_unstable.any():
        found["Stability"] = [
            f"potentially unstable {_where(verdict, verdict.potentially_unstable)} *"
        ]
    found["Caution"] = []
    if (past := result.device_points.data.extrapolated(verdict.freq_hz)).any():
        found["Caution"].append(f"the noise is extrapolated {_where(verdict, past)}")
    if verdict.estimated.any():
        found["Caution"].append(f"the noise is estimated {_where(verdict, verdict.estimated)}")
    if (regenerative := verdict.met & verdict.above_msg).any():
        found["Caution"].append(
            f"{decibels(verdict.gain_db)} is above MSG {_where(verdict, regenerative)} (as low as "
            f"{verdict.msg_db[regenerative].min():.2f} dB): {REGENERATIVE}"
        )
    if (unstable := verdict.met & verdict.unstable_input).any():
        found["Caution"] += [
            f"the source that passes {_where(verdict, unstable)} leaves the input "
            "unstable with a conjugately matched output;",
            "add --return-loss 0dB to demand a stable input",
        ]
    return found


def _uncertainty(verdict: Verdict, unit: NoiseUnit) -> list[str]:
    """Give the uncertainty at the estimated frequency that has the least to spare beyond it."""
    spare_db = verdict.nf_margin_db - verdict.nf_uncertainty_db
    if np.isnan(spare_db).all():
        return []
    at = np.nanargmin(spare_db)
    size = plus_or_minus(verdict.least_nf_db[at], verdict.nf_uncertainty_db[at], unit)
    margin = fixed(unit.margin(verdict.nf_db, verdict.nf_margin_db[at]), unit.places, "+")
    where = f"at {ghz(verdict.freq_hz[at])} GHz"
    return [f"{size} {unit.unit} {where}, where the noise margin is {margin} {unit.unit}"]


def _where(verdict: Verdict, flags: BoolArray) -> str:
    ranges = runs(verdict.freq_hz, flags)
    word = "at" if all(low == high for low, high in ranges) else "over"
    return f"{word} {first_few([ghz_range(*band) for band in ranges], 12)}"


def _margin(verdict: Verdict, margin_db: FloatArray, target: str, unit: NoiseUnit) -> list[str]:
    missing = np.isnan(margin_db)
    if missing.all():
        return [f"none: {target} is out of reach"]
    at = np.nanargmin(margin_db)
    value = unit.margin(verdict.nf_db, float(margin_db[at]))
    visible = round(value, unit.places) or verdict.met[at]
    shown = fixed(value, unit.places, "+") if visible else f"{value:+.1e}"
    worst = f"{shown} {unit.unit} at {ghz(verdict.freq_hz[at])} GHz"
    if missing.any():
        gap = f"none {_where(verdict, missing)}, where {target} is out of reach"
        return [gap, f"elsewhere the worst is {worst}"]
    return [worst]
