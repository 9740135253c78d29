"""The models of generic parts by package size."""

import math
from collections.abc import Collection, Iterator
from dataclasses import fields, replace

from lna_tradeoff import defaults
from lna_tradeoff.circuit.design import Design, Parasitics
from lna_tradeoff.circuit.parts import Inductor
from lna_tradeoff.text import with_unit

_UNITS = {"inductor": "H", "capacitor": "F"}
_ROUNDING = 1e-9


def typical_parasitics(package: str, centre_hz: float) -> Parasitics:
    """Return the parasitics of typical parts of one package, for a band with this centre."""
    typical = defaults.GENERIC_PARTS[package]
    skin_effect = math.sqrt(max(centre_hz / defaults.ESR_UP_TO_HZ, 1))
    return Parasitics(
        inductor_q_at_hz=max(round(centre_hz, 3), typical.inductor_q_from_hz),
        inductor_q=typical.inductor_q,
        inductor_capacitance_f=typical.inductor_capacitance_f,
        capacitor_esr_ohm=round(typical.capacitor_esr_ohm * skin_effect, 2),
        lead_inductance_h=typical.lead_inductance_h,
        resistor_capacitance_f=typical.resistor_capacitance_f,
    )


def defaults_without_a_package(centre_hz: float) -> list[Parasitics]:
    """Return the default parasitics of a circuit with no board, for each technology."""
    return [usual_parasitics(usual, centre_hz) for usual in defaults.TECHNOLOGIES.values()]


def usual_parasitics(usual: defaults.Usual, centre_hz: float) -> Parasitics:
    """Return the parasitics that `design` assumes for one technology when there is no board."""
    return Parasitics(
        round(centre_hz, 3),
        inductor_capacitance_f=usual.inductor_capacitance_f,
        lead_inductance_h=usual.lead_inductance_h,
    )


def still_default(own: Parasitics, old_defaults: Collection[Parasitics]) -> set[str]:
    """Return the names of the fields that have a default value, and so were not chosen by a user.

    An inductor's Q and the frequency at which it applies go together.
    """
    names = {
        field.name
        for field in fields(own)
        if any(getattr(own, field.name) == getattr(old, field.name) for old in old_defaults)
    }
    pair = {"inductor_q", "inductor_q_at_hz"}
    return names if pair <= names else names - pair


def with_typical_parts(design: Design, names: Collection[str]) -> Design:
    """Return a board whose parasitics of these names are those of its package."""
    assert design.board
    typical = typical_parasitics(design.board.package, design.centre_hz)
    changes = {name: getattr(typical, name) for name in names}
    return replace(design, parasitics=replace(design.parasitics, **changes))


def value_ranges(package: str) -> dict[str, tuple[float, float]]:
    """Return the least and the greatest inductor and capacitor of a package, in H and F."""
    typical = defaults.GENERIC_PARTS[package]
    return {"inductor": typical.inductors_h, "capacitor": typical.capacitors_f}


def self_resonance_hz(parasitics: Parasitics, henry: float) -> float:
    """Return the frequency at which a generic inductor resonates with its own capacitance."""
    farad = parasitics.inductor_capacitance_f
    return 1 / (2 * math.pi * math.sqrt(henry * farad)) if henry * farad else math.inf


def resonance_text(parasitics: Parasitics, henry: float) -> str:
    return with_unit(float(f"{self_resonance_hz(parasitics, henry):.2g}"), "Hz")


def measured_q(parasitics: Parasitics, henry: float, freq_hz: float) -> float:
    """Return a generic inductor's reactance over its resistance, which is the Q that makers give.

    That is the Q of its winding, less what its capacitance takes. It is zero at its self-resonance.
    """
    q = parasitics.inductor_q * math.sqrt(freq_hz / parasitics.inductor_q_at_hz)
    return q * (1 - (1 + q**-2) * (freq_hz / self_resonance_hz(parasitics, henry)) ** 2)


def resonates_far_above(design: Design, henry: float) -> bool:
    """Whether a generic inductor is far enough below its self-resonance for its model to hold."""
    least_hz = defaults.INDUCTOR_RESONANCE_RATIO * design.band_hz[1]
    return self_resonance_hz(design.parasitics, henry) >= least_hz


def package_warnings(design: Design) -> Iterator[str]:
    """Yield a warning for each kit, and each generic part, that does not suit a board's pads."""
    assert design.board
    package = design.board.package
    used = set(map(design.makers_part, design.parts))
    for kit in (*design.inductors, *design.capacitors):
        sizes = {part.package for part in kit.parts if part in used} - {None, package}
        for size in sorted(map(str, sizes)):
            advice = (
                f"--package {size}" if size in defaults.PACKAGES else f"a kit of {package} parts"
            )
            yield (
                f"the kit {kit.link.name} has {size} parts, which do not fit the board's {package} "
                f"pads. Use {advice}."
            )
    ranges = value_ranges(package) if design.conventions.package_models else {}
    for name, part in zip(design.designators, design.parts, strict=True):
        if part.kind in ranges and not design.makers_part(part):
            least, most = ranges[part.kind]
            if not least * (1 - _ROUNDING) <= part.values[0] <= most * (1 + _ROUNDING):
                ends = " to ".join(with_unit(end, _UNITS[part.kind]) for end in (least, most))
                yield (
                    f"{name} is {part.label}, but the model of a generic {package} {part.kind} "
                    f"holds only from {ends}. Use another --package, or give a maker's data."
                )
            elif isinstance(part, Inductor) and not resonates_far_above(design, part.henry):
                resonance = resonance_text(design.parasitics, part.henry)
                yield (
                    f"{name} is {part.label}, which resonates near {resonance}. That is under "
                    f"{defaults.INDUCTOR_RESONANCE_RATIO:g} times the top of the band, where real "
                    "parts differ from the generic model. Use a smaller value, as design --start "
                    "does, or give a maker's data."
                )
