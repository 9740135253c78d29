"""`export`: the stage as a Touchstone file."""

import os
from typing import Any

import click

from lna_tradeoff import __version__
from lna_tradeoff.cli import options
from lna_tradeoff.cli.console import say
from lna_tradeoff.errors import FileError
from lna_tradeoff.text import ghz_list


@click.command()
@options.one_file
@options.band(default="all")
@options.device
@options.output_file("The .s2p file to write.  [default: standard output]")
def export(file: str, **shared: Any) -> None:
    """Write the stage as a Touchstone file, with noise data.

    The S-parameters keep their whole range, for stability analysis. The band options choose the
    noise rows.

    \b
    Example:
      lna-tradeoff export --output-shunt 200ohm -o stage.s2p dev.s2p
    """
    import numpy as np

    from lna_tradeoff.cli.job import Job, Sweep
    from lna_tradeoff.formats.touchstone.writer import touchstone_lines

    job = Job.start([file], shared | {"output_format": "touchstone"})
    data = job.read(file, require_noise=False)
    noise_hz = data.noise_freq_hz
    if data.has_noise:
        band = job.selection.band_within(data, data.band_hz)
        noise_hz = job.selection.frequencies(band, data.noise_freq_hz)
    # Every noise row gets an S row of its own, so that reading it back interpolates nothing.
    network = Sweep(data, np.union1d(data.s_freq_hz, noise_hz), job.stage).device()
    noise = network.take(np.isin(network.freq_hz, noise_hz))
    good_s = np.isfinite(network.km)
    if not good_s.any():
        raise FileError(data.name, "every S row is bad data, so there is nothing to export.")

    Sweep(data, noise_hz, job.stage).announce(None if data.has_noise else "no noise data to write.")
    comments = [f"Written by lna-tradeoff {__version__} from {os.path.basename(data.name)}"]
    if job.conditions:
        comments += ["Modelled stage: ideal parts, resistors at 290 K.", job.conditions]
    left_out = np.union1d(network.freq_hz[~good_s], noise.freq_hz[~noise.valid])
    if left_out.size:
        gap = f"bad rows are left out at {ghz_list(left_out.tolist())}; a reader will interpolate."
        say(f"Warning: {data.name}: {gap}")
        comments.append(f"Caution: {gap}")
    job.output.write_text(touchstone_lines(network.take(good_s), noise.take(noise.valid), comments))
