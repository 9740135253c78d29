"""`export`: the stage as a Touchstone file."""

from __future__ import annotations

import lna_tradeoff as lt
from lna_tradeoff.cli import console, options
from lna_tradeoff.cli.help import command
from lna_tradeoff.cli.inputs import Reader
from lna_tradeoff.cli.output import OutputFile, file_or_stdout, require_targets
from lna_tradeoff.formats.overwrite import Content


@command(
    usual="-o --band --source-inductance --input-series --input-shunt --output-series "
    "--output-shunt --estimate-noise"
)
@options.one_file
@options.band(default="all")
@options.device
@options.output_file("The .s2p file to write.  [default: standard output]")
def export(
    file: str,
    band: lt.Selection,
    stage: lt.Stage,
    reader: Reader,
    output_path: str | None,
    force: bool,
) -> None:
    """Write the transistor and any added parts as Touchstone.

    The S-parameters keep their whole frequency range, for stability analysis. The band options
    choose the frequency points of the noise data.

    \b
    Example:
      lna-tradeoff export --output-shunt 200ohm -o stage.s2p dev.s2p
    """
    path = file_or_stdout(output_path)
    require_targets([OutputFile("-o", path, Content.DEVICE)], reader.inputs([file]), force)
    exported = lt.export(reader.over(band).one(file, require_noise=False), band=band, stage=stage)
    console.announce(exported.notes, exported.warnings)
    if path is None:
        console.write(exported.lines())
    else:
        lt.write(exported, path, force=force)
