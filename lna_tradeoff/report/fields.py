"""The fields of CSV and JSON. Their names are a released interface: docs/fields.md."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lna_tradeoff.report.wording import stage_options
from lna_tradeoff.tradeoff.solution import Solution
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, only
from lna_tradeoff.twoport.data import Origin
from lna_tradeoff.twoport.device import Device

if TYPE_CHECKING:  # so that one command does not wait for the others to load
    from lna_tradeoff.amplifier.resistors import Remedy, Stabilization
    from lna_tradeoff.api.ranking import Entry
    from lna_tradeoff.tradeoff.cascade import Cascade
    from lna_tradeoff.tradeoff.frontier import Frontier
    from lna_tradeoff.tradeoff.spec import Verdict

#: Some rows, by column. A column is an array, a list, or one value for all the rows.
Columns = dict[str, Any]


def solution_fields(name: str, solution: Solution) -> Columns:
    device = solution.device
    return {
        "file": name,
        "freq_ghz": device.freq_hz / 1e9,
        "target_db": solution.target_db,
        "status": solution.status,
        "gain_db": solution.gain_db,
        "nf_db": solution.nf_db,
        "nf_min_db": only(device.valid, device.nf_min_db),
        "gain_limit_db": solution.gain_limit_db,
        **_polar("gamma_s", solution.gamma_s),
        **_ohms("zs", solution.zs_ohm),
        **_polar("gamma_l", solution.gamma_l),
        **_ohms("zl", solution.zl_ohm),
        "input_return_loss_db": solution.input_return_loss_db,
        "k": device.k,
        "mu": device.mu,
        "input_stable": np.where(solution.solved, solution.input_stable, np.array(None)),
        "interpolated": device.interpolated,
    }


def check_fields(name: str, verdict: Verdict) -> Columns:
    return solution_fields(name, verdict.min_noise) | {
        "nf_target_db": verdict.nf_db,
        "passed": verdict.passed,
        "nf_margin_db": verdict.nf_margin_db,
        "gain_margin_db": verdict.gain_margin_db,
    }


def frontier_fields(name: str, frontier: Frontier) -> Columns:
    return solution_fields(name, frontier.points) | {
        "noise_measure": frontier.points.noise_measure,
        "least_noise_measure": frontier.least_noise_measure,
    }


def cascade_fields(name: str, cascade: Cascade) -> Columns:
    return solution_fields(name, cascade.first_stage) | {
        "system_nf_db": cascade.system_nf_db,
        "noise_match_system_nf_db": cascade.noise_match_system_nf_db,
        "saving_db": cascade.saving_db,
        "noise_measure": cascade.first_stage.noise_measure,
    }


def info_fields(name: str, origin: Origin, device: Device) -> Columns:
    kind = np.where(device.unconditionally_stable, "MAG", "MSG")
    return {
        "file": name,
        "freq_ghz": device.freq_hz / 1e9,
        "nf_min_db": device.nf_min_db,
        **_polar("gamma_opt", device.gamma_opt),
        "rn_ohm": device.rn * Z0_OHM,
        "associated_gain_db": device.associated_gain_db,
        "k": device.k,
        "mu": device.mu,
        "max_gain_db": device.max_gain_db,
        "max_gain_kind": np.where(np.isnan(device.max_gain_db), np.array(None), kind),
        "interpolated": device.interpolated,
        "version": origin.version,
        "port1_reference_ohm": origin.reference_ohm[0],
        "port2_reference_ohm": origin.reference_ohm[1],
    }


def rank_fields(entries: Sequence[Entry]) -> Columns:
    return {
        "rank": [None if e.skip_reason else place for place, e in enumerate(entries, 1)],
        "file": [entry.file for entry in entries],
        "verdict": [entry.verdict for entry in entries],
        "nf_margin_db": np.array([entry.nf_margin_db for entry in entries]),
        "gain_margin_db": np.array([entry.gain_margin_db for entry in entries]),
        "worst_freq_ghz": np.array([entry.worst_freq_hz for entry in entries]) / 1e9,
        "note": [entry.note or None for entry in entries],
    }


def remedy_fields(name: str, result: Stabilization, remedy: Remedy) -> Columns:
    stage = remedy.stage
    ohms = [stage.resistance_ohm(position) if stage else None for position in remedy.positions]
    status = "impossible" if not stage else "stabilizes" if result.needed else "already-stable"
    return {
        "file": name,
        "position": ["+".join(remedy.positions)],
        "status": status,
        "resistance_ohm": ohms[0],
        "second_resistance_ohm": ohms[1] if len(ohms) > 1 else None,
        "mu_min": remedy.mu_min,
        "nf_cost_db": remedy.nf_cost_db,
        "gain_cost_db": remedy.gain_cost_db,
        "option": (stage and stage_options(stage)) or None,
    }


def _polar(name: str, gamma: ComplexArray) -> Columns:
    return {f"{name}_mag": np.abs(gamma), f"{name}_deg": np.angle(gamma, deg=True)}


def _ohms(name: str, z_ohm: ComplexArray) -> Columns:
    return {f"{name}_re_ohm": z_ohm.real, f"{name}_im_ohm": z_ohm.imag}
