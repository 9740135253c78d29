"""`check`: test a transistor against a spec, with an exit code for CI."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial

import click

import lna_tradeoff as lt
from lna_tradeoff import defaults
from lna_tradeoff.cli import options
from lna_tradeoff.cli.inputs import Reader, each
from lna_tradeoff.cli.options import RuleOptions
from lna_tradeoff.cli.output import Output


@click.command()
@options.files
@options.spec
@options.band()
@options.rules
@options.device
@options.output(plot=True)
def check(
    files: Sequence[str],
    gain_db: float,
    nf_db: float,
    band: lt.Selection,
    rules: RuleOptions,
    stage: lt.Stage,
    reader: Reader,
    output: Output,
) -> None:
    """Check a transistor against a gain and noise spec.

    The exit code is 0 if every file can meet both limits at every frequency in the band, and 1
    otherwise. A file that does not cover the band, or has bad data in it, gives exit code 2.
    Where the noise is estimated, the noise margin must exceed its uncertainty.

    \b
    Example:
      lna-tradeoff check --gain 9dB --nf 1.5dB --band 18-20GHz dev.s2p
    """
    output.check_paths(reader.inputs(files))
    answer = partial(lt.check, gain_db=gain_db, nf_db=nf_db, band=band, stage=stage, **rules)
    results = each(reader.over(band, defaults.BAND_HZ).every(files, strict=True), answer)
    output.show(results)
    output.explain(results)
    sys.exit(0 if all(result.passed for result in results) else 1)
