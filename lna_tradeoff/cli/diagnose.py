"""`diagnose`: find how a measured board differs from its design."""

from __future__ import annotations

from collections.abc import Sequence

import click

import lna_tradeoff as lt
from lna_tradeoff.cli import circuit_options, options
from lna_tradeoff.cli.circuit_options import Measured
from lna_tradeoff.cli.design_output import DesignOutput, design_output
from lna_tradeoff.cli.help import command
from lna_tradeoff.cli.inputs import Reader, Transistors, only_device
from lna_tradeoff.cli.progress import log_as_notes


@command(usual="--measured --attenuator --tolerance -o --format --html --plot")
@click.argument("design_path", metavar="DESIGN", type=options.PATH)
@click.argument("file", required=False, type=options.PATH)
@circuit_options.measured(required=True)
@circuit_options.second
@circuit_options.tolerances
@options.reader
@design_output("Write the design file of the board as built, such as built.toml.")
def diagnose(
    design_path: str,
    file: str | None,
    measured: Measured,
    second_path: str | None,
    tolerances: lt.Tolerances,
    reader: Reader,
    output: DesignOutput,
) -> None:
    """Explain why a board measures differently from its design.

    DESIGN is the design file from which the board was made, and FILE holds its transistor's data.
    By default that is the file that DESIGN names. The report lists the likeliest differences in the
    parts, the substrate and the transistor, and says what they leave unexplained.

    \b
    Example:
      lna-tradeoff diagnose amp.toml dev.s2p --measured vna.s2p -o built.toml
    """
    paths: Sequence[str] = [file] if file else []
    inputs = reader.inputs(
        [design_path, *paths, *filter(None, [second_path]), *measured.measured_paths]
    )
    design = lt.read_design(design_path)
    transistors = Transistors.chosen(paths, second_path, reader, design)
    output.check_paths([*inputs, *transistors.inputs, *design.linked_files])
    devices, second = transistors.read(lt.Selection(), design.band_hz, require_noise=False)
    device = only_device(devices)
    measurement = measured.read(design.band_hz)
    assert measurement
    with log_as_notes():
        result = lt.diagnose(
            design, device, second=second, measured=measurement, tolerances=tolerances
        )
    output.show(result, result.design)
