"""Warnings that a board differs from its design, or is outside the range of its models."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from lna_tradeoff.board.layout.rf_circuit import laid_out
from lna_tradeoff.board.layout.transistor_pads import assumed_common
from lna_tradeoff.board.models.microstrip import Microstrip, width_for
from lna_tradeoff.board.models.pieces import TEE_RATIOS, TeeArm, tee_limit_hz, thin_limit_hz
from lna_tradeoff.board.models.radial import CHECKED_FAN_DEG, lines_into_radial_stubs
from lna_tradeoff.board.models.wiring import line_widths_m
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.parts import RadialStub
from lna_tradeoff.circuit.pcb.packages import package_warnings
from lna_tradeoff.circuit.pcb.presets import preset_warnings
from lna_tradeoff.circuit.pcb.rules import LayoutRules
from lna_tradeoff.text import printable, with_unit
from lna_tradeoff.twoport.arrays import TOLERANCE, Z0_OHM, quiet

#: The microstrip model's range of width over height, and its greatest permittivity.
_SHAPES, _MOST_PERMITTIVITY = (0.01, 100.0), 20
# A smaller error in the source inductance is not worth a warning.
_LEAST_EXCESS_H = 0.5e-12
#: A package of four leads has two common pads. With more, some are likely to be unconnected.
_USUAL_COMMON_PADS = 2
#: A width that was rounded to this step is not worth a warning.
_WIDTH_SLACK_M = 10e-6
#: About the finest track or gap, drill and annular ring that a low-cost board house offers.
_LEAST_TRACK_M, _LEAST_DRILL_M, _LEAST_RING_M = 0.1e-3, 0.2e-3, 0.05e-3


@quiet
def board_warnings(design: Design, band_top_hz: float, data_top_hz: float) -> list[str]:
    """Return the warnings about a design's board.

    Performance is checked up to `band_top_hz`, and stability up to `data_top_hz`.
    """
    if not design.board:
        return []
    layout, substrate, found = laid_out(design), design.substrate, []
    each = zip(design.source_inductors, design.stages, layout.least_inductance_h, strict=True)
    for name, stage, least_h in each:
        asked, least = (with_unit(h, "H", 3) for h in (stage.source_inductance_h, least_h))
        if design.board.own_vias and stage.source_inductance_h > max(least_h, 0) + _LEAST_EXCESS_H:
            found.append(
                f"{name} is {asked}, but the footprint's own vias give {least}, so the board has "
                "that. For more inductance, use a footprint without vias."
            )
        elif stage.source_inductance_h < least_h - _LEAST_EXCESS_H:
            found.append(
                f"{name} is {asked}, but the least that the vias allow is {least}, so the board "
                "has that. If the transistor's data include vias, give --fixture-inductance."
            )
    if len(common := assumed_common(design.board)) > _USUAL_COMMON_PADS:
        example = printable(",".join([*(design.board.pins or ()), common[-1]]))
        found.append(
            f"the footprint's pads {printable(', '.join(common))} are all taken to be the common "
            "lead. If some are unconnected, the true source inductance is higher than is shown. "
            f"Name the common pads after the other two, as in --pins {example}."
        )

    widths_m, ohms = list(line_widths_m(layout.stages)), _tee_ohms(design)
    limit_hz = _limit_hz(design, ohms)
    if data_top_hz > limit_hz:
        doubted = "no figure can" if band_top_hz > limit_hz else "stability there cannot"
        found.append(
            f"a board of {with_unit(substrate.height_m, 'm')} is too thick for the junctions' "
            f"models above {limit_hz / 1e9:.3g} GHz, so {doubted} be trusted."
        )
    width_ratios = np.array(widths_m) / substrate.height_m
    if (
        width_ratios.min() < _SHAPES[0]
        or width_ratios.max() > _SHAPES[1]
        or substrate.permittivity > _MOST_PERMITTIVITY
    ):
        found.append(
            f"the lines' model holds for widths of {_SHAPES[0]:g} to {_SHAPES[1]:g} times the "
            f"height, and a permittivity up to {_MOST_PERMITTIVITY}. This board is outside that."
        )
    if not all(TEE_RATIOS[0] <= main / arm <= TEE_RATIOS[1] for main, arm in ohms):
        found.append(
            f"a tee joins lines whose impedances differ by over {TEE_RATIOS[1]:g} times, which is "
            "past its model."
        )
    return [
        *found,
        *_radial_warnings(design),
        *package_warnings(design),
        *preset_warnings(design),
        *_fine_rules(design.board),
    ]


@quiet
def model_limit_hz(design: Design) -> float:
    """Return the frequency above which a board is too thick for the models of its junctions."""
    return _limit_hz(design, _tee_ohms(design))


def _limit_hz(design: Design, tee_ohms: list[tuple[float, float]]) -> float:
    of_tees = (tee_limit_hz(design.substrate, main_ohm) for main_ohm, _ in tee_ohms)
    return min([thin_limit_hz(design.substrate), *of_tees])


@lru_cache(maxsize=8)
def _tee_ohms(design: Design) -> list[tuple[float, float]]:
    """Return the impedances of each T junction's main line and its arm."""
    stages = laid_out(design).stages
    tees = [piece for stage in stages for piece in stage.pieces if isinstance(piece, TeeArm)]
    lines = Microstrip(design.substrate, np.array([design.centre_hz]))
    lines.expect(list(line_widths_m(stages)))
    return [(float(lines(tee.main_m)[0][0]), float(lines(tee.arm_m)[0][0])) for tee in tees]


def _fine_rules(rules: LayoutRules) -> Iterator[str]:
    """Warn of rules that are too fine for a low-cost board house."""
    too_fine = [
        f"{name} is {with_unit(size_m, 'm')} (its least is about {with_unit(least_m, 'm')})"
        for name, size_m, least_m in (
            ("gap", rules.gap_m, _LEAST_TRACK_M),
            ("min_width", rules.min_width_m, _LEAST_TRACK_M),
            ("track_width", rules.track_width_m, _LEAST_TRACK_M),
            ("via", rules.via_m, _LEAST_DRILL_M),
            ("the ring that via_land leaves", rules.ring_m, _LEAST_RING_M),
        )
        if size_m < least_m * (1 - TOLERANCE)
    ]
    if too_fine:
        yield f"a low-cost board house cannot make this board: {'; '.join(too_fine)}."


def _radial_warnings(design: Design) -> Iterator[str]:
    least, most = CHECKED_FAN_DEG
    for line, stub in lines_into_radial_stubs(design):
        if design.parts[line].values[0] > design.parts[stub].values[0] + _WIDTH_SLACK_M:
            yield (
                f"the radial stub {design.designators[stub]} is narrower at its root than the line "
                f"{design.designators[line]} that leads to it. The model of that step is poor, and "
                "has been 1.5 dB wrong in gain at 24 GHz. Make the root as wide as the line."
            )
    for name, part in zip(design.designators, design.parts, strict=True):
        if isinstance(part, RadialStub):
            widest_m = width_for(design.substrate, Z0_OHM, design.centre_hz) + _WIDTH_SLACK_M
            if not (least <= part.fan_deg <= most and part.width_m <= widest_m):
                yield (
                    f"the radial stub's model was checked for angles of {least:g}° to {most:g}°, "
                    f"and roots no wider than a 50 Ω line. {name} is outside that."
                )
