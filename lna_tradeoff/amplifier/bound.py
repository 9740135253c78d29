"""The lowest noise figure that any circuit of a design's kind can have with its transistors.

This module chooses the bound and prepares the transistors. `tradeoff.bound` has the formulas.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from typing_extensions import assert_never

from lna_tradeoff.amplifier.lineup import Lineup
from lna_tradeoff.amplifier.network.evaluator import Conditions, assembled
from lna_tradeoff.amplifier.network.transistor import Transistor
from lna_tradeoff.circuit.linked import Block
from lna_tradeoff.tradeoff.bound import feedback_bound_db, noise_bound_db, two_stage_bound_db
from lna_tradeoff.twoport.arrays import Z0_OHM, FloatArray, quiet
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.stage import Stage, embed, load

BoundKind = Literal["ladders", "stages", "feedback", "none"]


def which_bound(stages: int, feedback: bool, blocks: Sequence[Block] = ()) -> BoundKind:
    """Return which bound applies to a kind of circuit.

    "ladders" is the bound for one stage without feedback, and "stages" is that for several. No
    bound applies if an S-parameter block in the circuit has gain.
    """
    if not all(block.passive for block in blocks):
        return "none"
    if feedback:
        return "feedback"
    return "stages" if stages > 1 else "ladders"


def bound_kind(lineup: Lineup) -> BoundKind:
    """Return which bound applies to one circuit, or "none" if any noise data are missing."""
    design = lineup.design
    feedback = any(stage.has_feedback for stage in design.stages)
    return (
        "none"
        if lineup.with_unknown_noise
        else which_bound(len(design.stages), feedback, design.blocks)
    )


@quiet
def degenerated(lineup: Lineup, stage: int, freq_hz: FloatArray) -> Device:
    """Return a stage's transistor with its source inductance. Stages count from 0."""
    design, device = lineup.design, lineup.actual_transistors[stage].sample(freq_hz)
    if not design.board or design.stages[stage].common:
        own_h, more_h = (
            design.stages[stage].source_inductance_h,
            design.more_ground_inductance_h(stage),
        )
        # A `Stage` cannot hold the negative inductance that a built board may show.
        return (
            load(device, own_h + more_h, Stage().loading) if more_h else embed(device, Stage(own_h))
        )
    # On a board, the copper matches the design's source inductance only at the band's centre, and
    # only if the vias allow so little. So use the copper's own reactance at each frequency.
    rungs = assembled(design, Conditions.of(lineup, freq_hz)).rungs
    z_to_ground = [rung.to_ground for rung in rungs if isinstance(rung, Transistor)][stage]
    assert z_to_ground is not None
    return load(device, z_to_ground.imag * Z0_OHM / (2 * np.pi * freq_hz), Stage().loading)


def bound_db(lineup: Lineup, freq_hz: FloatArray, gain_db: FloatArray) -> FloatArray:
    """Return the lowest noise figure that this kind of circuit can have at `gain_db`, or NaN."""
    match kind := bound_kind(lineup):
        case "none":
            return np.full(freq_hz.size, np.nan)
        case "feedback":
            devices = [data.sample(freq_hz) for data in set(lineup.actual_transistors)]
            return feedback_bound_db(devices, gain_db)
        case "ladders":
            return noise_bound_db(degenerated(lineup, 0, freq_hz), gain_db)
        case "stages":
            first, second = (degenerated(lineup, stage, freq_hz) for stage in (0, 1))
            return two_stage_bound_db(first, second.fmin)
        case _:
            assert_never(kind)
