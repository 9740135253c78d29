"""`diagnose`: find how a measured board differs from its design."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lna_tradeoff.amplifier.tolerance.tolerances import Tolerances
from lna_tradeoff.api.analysis import Analysis
from lna_tradeoff.api.analyze import DesignLike, analyze, as_design, lineup_of
from lna_tradeoff.api.devices import DeviceLike
from lna_tradeoff.api.lineup import sound_rows
from lna_tradeoff.api.measurement import MeasurementLike, read_measurement
from lna_tradeoff.api.purpose import with_files_named, with_stored_tolerances
from lna_tradeoff.api.selection import Selection
from lna_tradeoff.board.validity import model_limit_hz
from lna_tradeoff.circuit.design import Design
from lna_tradeoff.diagnosis.board_model import BoardModel
from lna_tradeoff.diagnosis.comparison import Comparison
from lna_tradeoff.diagnosis.explanations import explanations
from lna_tradeoff.diagnosis.findings import Cause, Finding, cause_of, findings
from lna_tradeoff.diagnosis.observations import Observations
from lna_tradeoff.diagnosis.remainder import Remainder, remainder
from lna_tradeoff.diagnosis.unknowns import as_built, unknowns_of
from lna_tradeoff.errors import FileError
from lna_tradeoff.result import Result


@dataclass(frozen=True, eq=False)
class Diagnosis(Result):
    """How a measured board differs from its design."""

    #: The differences that matter: those far outside tolerance first, and then by their effect.
    findings: tuple[Finding, ...]
    #: Each connector's loss, and its delay if any phase was measured.
    connectors: tuple[Cause, ...]
    #: The measurement beside the design as it was given.
    before: Comparison
    #: The board as built, with the measurement beside it as its `comparison`.
    analysis: Analysis
    #: What the differences leave unexplained.
    remainder: Remainder

    @property
    def design(self) -> Design:
        """The design with all the differences that were found, as its `built`."""
        return self.analysis.design

    @property
    def after(self) -> Comparison:
        assert self.analysis.comparison
        return self.analysis.comparison

    @property
    def notes(self) -> Sequence[str]:
        return self.analysis.notes

    @property
    def warnings(self) -> Sequence[str]:
        return list(dict.fromkeys([*self.before.warnings, *self.analysis.warnings]))


def diagnose(
    design: DesignLike,
    device: DeviceLike | None = None,
    *,
    measured: MeasurementLike,
    second: DeviceLike | None = None,
    tolerances: Tolerances | None = None,
) -> Diagnosis:
    """Find the likeliest differences between a measured board and its design.

    A measurement that has no S-parameters in the band, or is plainly not that of a working board,
    raises `InputError`.

    Parameters
    ----------
    design : Design or path
        The circuit.
    device : path, DeviceData, Device or skrf.Network
        The transistor. By default it is the one that the design names.
    measured : Measurement, path, skrf.Network or a list of them
        A measurement of the board.
    second : path, DeviceData, Device or skrf.Network
        The transistor of the later stages, if that is another.
    tolerances : Tolerances
        How far each kind of value varies. By default they are the design's.

    Returns
    -------
    Diagnosis
    """
    design = as_design(design)
    lineup, band = lineup_of(design, device, second, Selection()), design.band_hz
    for data in lineup.two_ports:
        sound_rows(data, band, needs_noise=False)
    measurement = read_measurement(measured, band=band)
    before = Comparison(measurement, lineup, band)
    if fault := next((each for each in before.symptoms if each.certain), None):
        raise FileError(measurement.name, fault.text)
    if not before.in_band.keys() & {"s21", "s11", "s22"}:
        problem = "it has no gain and no match in the band, and a diagnosis needs at least one."
        raise FileError(measurement.name, f"{problem} Give a VNA's file with --measured too.")
    low_hz, high_hz = lineup.s_band_hz
    known_hz = low_hz, min(high_hz, model_limit_hz(design)) if design.board else high_hz
    seen = Observations.of(measurement, band, known_hz)
    tolerances = with_stored_tolerances(tolerances, design.spec)
    unknowns = unknowns_of(design, tolerances)
    found = explanations(BoardModel(lineup, unknowns, seen))
    listed = findings(design, found)

    doubted = (each.causes for each in listed if each.is_far and each.causes[1:])
    built = as_built(design, unknowns, found.recorded)
    built = replace(built, in_doubt=tuple(" or ".join(x.name for x in each) for each in doubted))
    design = with_files_named(replace(design, built=built), lineup)
    analysis = analyze(
        design, lineup.first, second=lineup.second, tolerances=tolerances, measured=measurement
    )
    # In `rivals[0]` the phase is free, so its uncertainties allow for a delay that is out by whole
    # periods.
    connectors = (
        cause_of(design, each, found.recorded[at], found.rivals[0].sigmas[at])
        for at, each in enumerate(unknowns)
        if each.kind == "loss" or (each.kind == "delay" and seen.has_phase.any())
    )
    assert analysis.comparison
    left = remainder(analysis.comparison, (seen.freq_hz[0], seen.freq_hz[-1]))
    return Diagnosis(tuple(listed), tuple(connectors), before, analysis, left)
