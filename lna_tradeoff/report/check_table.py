"""The verdict of `check`, in words."""

from collections.abc import Iterator, Sequence

import numpy as np

from lna_tradeoff.report.layout import Block, Prose
from lna_tradeoff.report.wording import decibels, fixed
from lna_tradeoff.text import counted, first_few, ghz, ghz_range
from lna_tradeoff.tradeoff import solve
from lna_tradeoff.tradeoff.spec import Verdict, round_down, round_up
from lna_tradeoff.tradeoff.window import Rules
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray

_LABEL_WIDTH = 16


def spec_words(gain_db: float, nf_db: float) -> str:
    return f"Ga ≥ {decibels(gain_db)} with NF ≤ {decibels(nf_db)}"


def check_page(
    verdicts: Sequence[tuple[str, Verdict]], rules: Rules, conditions: str
) -> Iterator[Block]:
    for index, (name, verdict) in enumerate(verdicts):
        if index:
            yield Prose()
        word, colour = ("PASS", "green") if verdict.all_passed else ("FAIL", "red")
        yield Prose(f"{word}  {name}", f"bold {colour}", 6)
        lines = [("Conditions", conditions)] if conditions else []
        for label, text in (*lines, *_findings(verdict, rules)):
            yield Prose(f"  {label}".ljust(_LABEL_WIDTH) + text, indent=_LABEL_WIDTH)
    if len(verdicts) > 1:
        passes = sum(verdict.all_passed for _, verdict in verdicts)
        yield from (Prose(), Prose(f"Passed: {passes} of {len(verdicts)} files.", "bold"))


def _findings(verdict: Verdict, rules: Rules) -> Iterator[tuple[str, str]]:
    band = ghz_range(verdict.freq_hz[0], verdict.freq_hz[-1])
    tested = counted(verdict.freq_hz.size, "frequency", "frequencies")
    yield "Spec", f"{spec_words(verdict.gain_db, verdict.nf_db)}, {band} ({tested})"
    yield "Result", f"met {_where(verdict, verdict.passed) if verdict.passed.any() else 'nowhere'}"
    findings = {
        "Noise margin": _margin(verdict, verdict.nf_margin_db, f"Ga {decibels(verdict.gain_db)}"),
        "Gain margin": _margin(verdict, verdict.gain_margin_db, f"NF {decibels(verdict.nf_db)}"),
    }
    if not verdict.all_passed:
        findings["Would pass"] = _would_pass(verdict, rules) or ["nothing, within these limits"]
    if verdict.unstable_input.any():
        findings["Caution"] = [
            f"the source that passes {_where(verdict, verdict.unstable_input)} leaves the input "
            "unstable with the output matched;",
            "add --return-loss 0dB to demand a stable input",
        ]
    for label, lines in findings.items():
        yield from (("" if index else label, line) for index, line in enumerate(lines))


def _where(verdict: Verdict, flags: BoolArray) -> str:
    ranges = verdict.ranges(flags)
    word = "at" if all(low == high for low, high in ranges) else "over"
    return f"{word} {first_few([ghz_range(*band) for band in ranges], 12)}"


def _margin(verdict: Verdict, margin_db: FloatArray, target: str) -> list[str]:
    missing = np.isnan(margin_db)
    if missing.all():
        return [f"none: {target} is out of reach"]
    at = np.nanargmin(margin_db)
    value = float(margin_db[at])
    shown = fixed(value, 3, "+") if abs(value) >= 0.0005 or verdict.passed[at] else f"{value:+.1e}"
    worst = f"{shown} dB at {ghz(verdict.freq_hz[at])} GHz"
    if missing.any():
        gap = f"none {_where(verdict, missing)}, where {target} is out of reach"
        return [gap, f"elsewhere the worst is {worst}"]
    return [worst]


def _would_pass(verdict: Verdict, rules: Rules) -> list[str]:
    """The spec with either half eased until it passes; or, if neither is enough, with both."""
    specs = []
    if verdict.max_gain.solved.all():
        gain_db = round_down(float(verdict.max_gain.gain_db.min()))
        specs.append((gain_db, verdict.nf_db, "the most gain at this NF"))
    if verdict.min_noise.solved.all():
        nf_db = round_up(float(verdict.min_noise.nf_db.max()))
        specs.append((verdict.gain_db, nf_db, "the least NF at this gain"))
    device = verdict.min_noise.device
    if not specs and (quietest := solve.quietest(device, rules)).solved.all():
        nf_db = round_up(max(float(quietest.nf_db.max()), verdict.nf_db))
        gains = solve.max_gain(device, np.array(nf_db), rules)
        if gains.solved.all():
            specs.append((round_down(float(gains.gain_db.min())), nf_db, "both must give way"))
    return [f"--gain {gain:.12g}dB --nf {nf:.12g}dB  ({why})" for gain, nf, why in specs]
