"""How well noise is estimated on makers' files: python -m tests.noise_benchmark

It needs LNA_TRADEOFF_SHARED, and prints the tables of docs/performance.md. The targets are in
tests/noise_model/test_accuracy.py.
"""

import os
from collections import defaultdict
from pathlib import Path

import numpy as np

import lna_tradeoff as lt
from lna_tradeoff.twoport import coverage
from tests import noise_cases
from tests.noise_cases import KINDS, compared, from_nf_min, from_table, good_hz, outcomes

#: The other transistors that have noise data at three or more frequencies, at one bias each.
OTHERS = (
    *("BFP196W", "BFP405F", "BFP450_3V", "BFP520", "BFP720F", "BFP750", "BFR380F", "bfp420"),
    *("BFU520", "BFU550_03V3_015", "BFU550A_03V3_002", "BFP840ESD_w_noise_VCE_1.8V_IC_10mA"),
)
RATIOS = (0, 1 / 5, 1 / 3, 1 / 2, 1, 1.5, 2, 2.5, 4, np.inf)


def middle_gain_db(data, freq_hz):
    """Return the gain halfway from that at Γopt to MAG or MSG."""
    device = data.at(freq_hz)
    limit_db = device.max_gain_db[0]
    return min((device.associated_gain_db[0] + limit_db) / 2, limit_db - 0.01)


def usable_hz(data):
    return np.array([hz for hz in good_hz(data) if np.isfinite(middle_gain_db(data, hz))])


def other_case(data):
    *lower_hz, top_hz = usable_hz(data)
    kept_to_hz = min(lower_hz, key=lambda hz: abs(hz - 0.6 * top_hz))
    return data, kept_to_hz, top_hz, middle_gain_db(data, top_hz)


def print_accuracy(title, cases):
    found = np.array([outcomes(*case) for case in cases])
    print(f"\n{title}: mean and worst |error|, median cost, median ±, share within the ±")
    for kind, (error, cost, uncertainty) in zip(KINDS, found.transpose(1, 2, 0), strict=True):
        figures = abs(error).mean(), abs(error).max(), np.median(cost), np.median(uncertainty)
        within = (abs(error) <= uncertainty).mean()
        print(f"{kind:<14}", *(f"{each:6.3f}" for each in figures), f"{within:5.0%}")


def by_distance(data):
    """Yield the frequency over that of the nearest evidence, the error and the true figure."""
    known_hz = usable_hz(data)
    targets_hz = known_hz[np.unique(np.linspace(0, known_hz.size - 1, 12).round().astype(int))]
    for edge_hz in targets_hz[::2]:
        for estimated, wanted_hz in (
            (from_table(data, 0, edge_hz), targets_hz[targets_hz > edge_hz]),
            (from_table(data, edge_hz, np.inf), targets_hz[targets_hz < edge_hz]),
            (from_nf_min(data, edge_hz), targets_hz[targets_hz != edge_hz]),
        ):
            for hz in wanted_hz:
                gain_db = middle_gain_db(data, hz)
                true_db = lt.min_noise(data.at(hz), gain_db).nf_db[0]
                yield hz / edge_hz, compared(data, estimated, hz, gain_db), true_db


def print_reach(devices):
    coverage.ESTIMATE_BELOW = coverage.ESTIMATE_ABOVE = 1e3  # to see what lies beyond the limits
    rows = defaultdict(list)
    for ratio, outcome, true_db in (each for data in devices for each in by_distance(data)):
        if np.isfinite(outcome).all():
            size_db = abs(outcome.error_db)
            row = size_db, size_db / true_db, size_db <= outcome.uncertainty_db
            rows[np.searchsorted(RATIOS, ratio + 1e-9 * np.sign(1 - ratio))].append(row)
    print(
        "\nBy distance: cases, mean |error|, its 90th percentile in dB and in %, share within the ±"
    )
    for at in sorted(rows):
        size_db, share, within = np.array(rows[at]).T
        print(
            f"{RATIOS[at - 1]:4.2f} to {RATIOS[at]:4.2f} {size_db.size:5} {size_db.mean():5.2f} "
            f"{np.quantile(size_db, 0.9):5.2f} {np.quantile(share, 0.9):5.0%} {within.mean():5.0%}"
        )


if __name__ == "__main__":
    vendor = Path(os.environ["LNA_TRADEOFF_SHARED"]) / "touchstone"
    listed = list(noise_cases.listed_cases(vendor).values())
    others = [lt.read(next(vendor.glob(f"*/*{name}*"))) for name in OTHERS]
    print_accuracy(f"{len(listed)} listed transistors", listed)
    cases = [*listed, *map(other_case, others)]
    print_accuracy(f"All {len(cases)} transistors", cases)
    print_reach([case[0] for case in cases])
