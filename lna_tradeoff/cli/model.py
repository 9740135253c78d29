"""`model`: fit a transistor's equivalent circuit, and estimate its missing noise data."""

from __future__ import annotations

import lna_tradeoff as lt
from lna_tradeoff.cli import options
from lna_tradeoff.cli.help import command
from lna_tradeoff.cli.inputs import Reader
from lna_tradeoff.cli.output import Output, OutputFile
from lna_tradeoff.formats.files import all_or_none
from lna_tradeoff.formats.overwrite import Content
from lna_tradeoff.formats.targets import is_touchstone


@command()
@options.one_file
@options.bundle(
    "reader",
    Reader,
    options.rn_ohms,
    options.reverse_ports,
    options.noise,
    options.nf_min,
    options.estimate_noise,
)
@options.format_option
@options.output_file(
    "Write the transistor with its estimated noise data to a .s2p file. With .csv, .json or .txt, "
    "write the report instead."
)
@options.plot_option
def model(
    file: str,
    reader: Reader,
    output_format: str | None,
    output_path: str | None,
    force: bool,
    plot_path: str | None,
) -> None:
    """Fit an equivalent circuit, and estimate missing noise data.

    The report gives the circuit, how well it fits the S-parameters and the noise evidence, and the
    estimate with its uncertainty. The evidence is the file's own noise data, --nfmin and --noise.
    This command always estimates, so it does not need --estimate-noise.

    \b
    Example:
      lna-tradeoff model dev.s2p --plot fit.png -o whole_band.s2p
    """
    device_path = output_path if output_path and is_touchstone(output_path) else None
    output = Output.chosen(output_format, None if device_path else output_path, plot_path, force)
    output.check_paths(reader.inputs([file]), [OutputFile("-o", device_path, Content.DEVICE)])
    device = lt.read(file, rn_ohms=reader.rn_ohms, reverse_ports=reader.reverse_ports)
    found = lt.model(
        device, nf_min_db=reader.nf_min_db, noise=reader.noise_path, rn_ohms=reader.rn_ohms
    )
    with all_or_none():
        if device_path:
            lt.write(found, device_path, force=force)
        output.show([found])
