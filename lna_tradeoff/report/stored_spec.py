"""What a report says about the spec that a design file has stored."""

import math

from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.report.wording import LIMIT_WORDS, NoiseUnit
from lna_tradeoff.text import ghz_range
from lna_tradeoff.twoport.arrays import SLACK_DB


def misses_stored_spec(result: Analysis) -> bool:
    return bool(result.stored) and any(x < -SLACK_DB for x in result.spec_margins.values())


def spec_lines(result: Analysis, is_short: bool = False) -> list[str]:
    """Give each stored limit with its margin. A short report omits any that it has judged."""
    if not (spec := result.stored):
        return []
    lines = []
    for name, margin in result.spec_margins.items():
        if (
            is_short
            and name in result.limits.given
            and getattr(spec, name) == result.limits.given[name]
        ):
            continue
        if name == "min_k":
            asked, amount = f"K ≥ {spec.min_k:g}", f"{abs(margin):.3f}"
        elif name == "stopband_db":
            ranges = (
                f"{most:g} dB at {ghz_range(low, high)}" for low, high, most in spec.stopbands
            )
            asked, amount = f"gain ≤ {' and '.join(ranges)}", f"{abs(margin):.2f} dB"
        else:
            unit = NoiseUnit.of(limit := getattr(spec, name))
            asked = f"{LIMIT_WORDS[name].format(unit.symbol)} {unit.typed(limit)}"
            amount = (
                f"{abs(unit.margin(limit, margin)):.{3 if name == 'nf_db' else 2}f} {unit.unit}"
            )
        outcome = f"MISSED by {amount}" if margin < -SLACK_DB else f"met by {amount}"
        lines.append(f"{asked}: {'not known from these data' if math.isnan(margin) else outcome}")
    if spec.yield_share and not (is_short and result.judged_by_spec):
        outcome = "see Monte Carlo" if result.judged_by_spec else "tested only with --spec"
        lines.append(f"yield ≥ {100 * spec.yield_share:g}%: {outcome}")
    if not all(map(math.isclose, result.band_hz, result.design.band_hz)):
        lines.append(f"these are for {ghz_range(*result.band_hz)}, and not for the design's band")
    return lines
