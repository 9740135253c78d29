"""`check`: test a transistor against a spec, with an exit code for CI."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial

import lna_tradeoff as lt
from lna_tradeoff import defaults
from lna_tradeoff.cli import options
from lna_tradeoff.cli.help import command
from lna_tradeoff.cli.inputs import Reader, each
from lna_tradeoff.cli.options import RuleOptions
from lna_tradeoff.cli.output import Output


@command(
    usual="--gain --nf --band --freq --step --source-inductance --return-loss --estimate-noise "
    "--nfmin -o --format --plot"
)
@options.files
@options.spec()
@options.band(several=True)
@options.rules
@options.device
@options.output(plot=True)
def check(
    files: Sequence[str],
    gain_db: float,
    nf_db: float,
    bands: Sequence[lt.Selection],
    rules: RuleOptions,
    stage: lt.Stage,
    reader: Reader,
    output: Output,
) -> None:
    """Check a transistor against a gain and noise spec.

    The exit code is 0 if every file can meet both limits at every frequency in every band, and 1
    otherwise. A file that does not cover the band, or has bad data in it, gives exit code 2.
    Where the noise is estimated, the noise margin must exceed its uncertainty.

    \b
    Example:
      lna-tradeoff check --gain 9dB --nf 1.5dB --band 18-20GHz dev.s2p
    """
    output.check_paths(reader.inputs(files))
    if len(bands) == 1:  # with several, any missing noise data may be needed
        reader = reader.over(bands[0], defaults.BAND_HZ)
    devices = reader.every(files, strict=True)
    answer = partial(lt.check, gain_db=gain_db, nf_db=nf_db, stage=stage, **rules)
    results = [found for band in bands for found in each(devices, partial(answer, band=band))]
    output.show(results)
    output.explain(results)
    sys.exit(0 if all(result.passed for result in results) else 1)
