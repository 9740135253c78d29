"""The default layout rules, and checks that a set of rules is consistent."""

from collections.abc import Mapping
from typing import Any

from lna_tradeoff import defaults
from lna_tradeoff.board.models.microstrip import width_for
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.circuit.pcb.rules import LayoutRules
from lna_tradeoff.circuit.pcb.transistor_packages import built_in_footprint
from lna_tradeoff.errors import InputError
from lna_tradeoff.twoport.arrays import Z0_OHM

_PADS = ("pad_width_m", "pad_length_m", "pad_gap_m", "transistor_pad_m", "supply_pad_m")


def completed(design: Design, given: Mapping[str, Any]) -> LayoutRules:
    """Return the `given` rules, completed with the defaults for this design and substrate."""
    rules, height_m = dict(given), design.substrate.height_m
    small = design.is_microwave and height_m <= defaults.SMALL_PACKAGE_UP_TO_M
    package = rules.setdefault("package", defaults.SMALL_PACKAGE if small else defaults.PACKAGE)
    usual: dict[str, Any] = dict(zip(_PADS, defaults.PACKAGES[package], strict=True))
    if design.conventions.whole_board:
        usual["connector"] = default_connector(design)
        usual |= wire_pad_rules(design, package)
        if rules.get("supply_pad_m", defaults.WIRE_PAD_M) < defaults.WIRE_PAD_M:
            del usual["supply_neck_m"]  # a small pad resonates above the band
    rules = usual | rules
    if (footprint := rules.get("footprint")) and footprint.is_built_in:
        pins = rules.get("pins") if design.conventions.wide_lead_pad else None
        rules["footprint"] = built_in_footprint(footprint.link.name, pins)
    via_m = rules.setdefault(
        "via_m", max(defaults.VIA_M, _three_digits(height_m / defaults.VIA_ASPECT))
    )
    land_m = rules.setdefault("via_land_m", round(via_m + 2 * defaults.VIA_RING_M, 9))
    gap_m = rules.setdefault("gap_m", defaults.GAP_M)
    rules.setdefault(
        "branch_gap_m", max(gap_m, _three_digits(min(height_m, defaults.MOST_BRANCH_GAP_M)))
    )
    rules.setdefault("min_width_m", defaults.WIDTH_M[0])
    rules.setdefault("link_m", defaults.LINK_M)
    span_m = round(2 * (land_m + gap_m), 9)
    rules.setdefault("transistor_span_m", max(defaults.TRANSISTOR_SPAN_M, span_m))
    if "port_width_m" not in rules:
        rules["port_width_m"] = _three_digits(width_for(design.substrate, Z0_OHM, design.centre_hz))
    # On a thick board a 50 Ω line is many pads wide, and would only add capacitance between parts.
    rules.setdefault("track_width_m", min(rules["port_width_m"], 2 * rules["pad_width_m"]))
    return _checked(LayoutRules(**rules))


def default_connector(design: Design) -> str:
    sma, end_launch, _ = defaults.CONNECTORS
    return sma if design.band_hz[1] <= defaults.SMA_UP_TO_HZ else end_launch


def wire_pad_rules(design: Design, package: str) -> dict[str, Any]:
    """Return the default rules for a supply pad, which is large enough to take a wire."""
    is_high = design.centre_hz > defaults.LONG_NECK_FROM_HZ
    return {
        "supply_pad_m": max(defaults.PACKAGES[package][-1], defaults.WIRE_PAD_M),
        "supply_neck_m": defaults.LONG_NECK_M * is_high,
    }


def _three_digits(length_m: float) -> float:
    """Round a length to three significant digits."""
    return float(f"{length_m:.3g}")


def _checked(rules: LayoutRules) -> LayoutRules:
    slack = 1 + 1e-6
    faults = {
        "via_land must be more than via": rules.via_land_m > rules.via_m,
        "gap is more than pad_gap, the gap under a part. Take a larger package": (
            rules.gap_m <= rules.pad_gap_m * slack
        ),
        "branch_gap cannot be less than gap": rules.gap_m <= rules.branch_gap_m * slack,
        "min_width cannot be more than pad_length": rules.min_width_m <= rules.pad_length_m * slack,
        "transistor_span must hold two via lands and two gaps": (
            2 * (rules.via_land_m + rules.gap_m) <= rules.transistor_span_m * slack
        ),
        "a footprint needs pins, its input and output pads, such as 1,3": (
            bool(rules.pins) or not rules.footprint
        ),
        "pins are those of a footprint, so give one": bool(rules.footprint) or not rules.pins,
    }
    for fault, holds in faults.items():
        if not holds:
            raise InputError(f"{fault}.")
    return rules
