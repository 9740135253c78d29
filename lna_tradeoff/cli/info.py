"""`info`: what was read from a file."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import lna_tradeoff as lt
from lna_tradeoff import quantities
from lna_tradeoff.cli import options
from lna_tradeoff.cli.help import command
from lna_tradeoff.cli.inputs import Reader, each
from lna_tradeoff.cli.output import Output


@command(usual="--source --band --freq --source-inductance --estimate-noise -o --format")
@options.files
@options.quantity(
    "--source",
    "source_ohm",
    parse=quantities.source,
    metavar="Z",
    help="Also give the noise figure and available gain with this source: an impedance such as "
    "50ohm or 30+j20, or a reflection coefficient such as 0.5@120.",
)
@options.band(default="all")
@options.device
@options.output()
def info(
    files: Sequence[str],
    source_ohm: complex | None,
    band: lt.Selection,
    stage: lt.Stage,
    reader: Reader,
    output: Output,
) -> None:
    """Show what was read from a device file.

    The table has a row for each frequency point of the S-parameters and the noise data. The file
    need not have noise data.

    \b
    Example:
      lna-tradeoff info dev.s2p
    """
    output.check_paths(reader.inputs(files))
    devices = reader.over(band).every(files, require_noise=False)
    output.show(each(devices, partial(lt.info, source_ohm=source_ohm, band=band, stage=stage)))
