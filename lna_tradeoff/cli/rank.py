"""`rank`: order a library of files by how well each meets a spec."""

import sys
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from lna_tradeoff.cli import options
from lna_tradeoff.cli.console import say
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.limits import DEFAULT_BAND_HZ
from lna_tradeoff.text import first_few, ghz_list, ghz_range

if TYPE_CHECKING:
    from lna_tradeoff.api.ranking import Entry
    from lna_tradeoff.cli.job import Job


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=options.PATH)
@options.spec
@click.option(
    "--top",
    type=click.IntRange(min=1),
    default=20,
    show_default=True,
    metavar="N",
    help="How many files the table shows.",
)
@click.option(
    "--jobs",
    type=click.IntRange(1, 256),
    metavar="N",
    help="Worker processes.  [default: every core, for a large run]",
)
@options.band()
@options.rules
@options.device
@options.output
def rank(
    paths: Sequence[str], gain_db: float, nf_db: float, top: int, jobs: int | None, **shared: Any
) -> None:
    """Rank files and folders against a spec, best first.

    Exits with 0 if any file passes, 1 if none does, and 2 if none could be judged.

    \b
    Example:
      lna-tradeoff rank --gain 15dB --nf 1dB --band 5-6GHz library/
    """
    from lna_tradeoff.api.ranking import best_first, judge_all
    from lna_tradeoff.cli.job import Job
    from lna_tradeoff.formats.find import find_files
    from lna_tradeoff.report.check_table import spec_words
    from lna_tradeoff.report.fields import rank_fields
    from lna_tradeoff.report.rank_table import rank_page, tally

    files = find_files(paths)
    if not files:
        raise InputError(f"found no Touchstone files in {first_few(paths)}.")
    job = Job.start(files, shared)
    judge = partial(_judge, job, gain_db, nf_db)
    piped = [judge("-")] if "-" in files else []  # a worker has no standard input
    on_disk = [file for file in files if file != "-"]
    with judge_all(judge, on_disk, jobs) as results:
        entries = best_first([*piped, *_with_progress(results, len(on_disk))])

    heading = f"Ranked for {spec_words(gain_db, nf_db)}, {_band_words(job)}"
    job.output.write(rank_page(entries, top, heading, job.conditions), [rank_fields(entries)])
    if not job.output.shows_table:
        say(tally(entries))
    if entries[0].verdict == "skipped":
        raise InputError(f"no file could be judged. {entries[0].file}: {entries[0].note}")
    sys.exit(0 if entries[0].verdict == "pass" else 1)


def _judge(job: "Job", gain_db: float, nf_db: float, path: str) -> "Entry":
    from lna_tradeoff.api.ranking import judged, skipped
    from lna_tradeoff.twoport.plausibility import doubts

    try:
        sweep = job.gate(path)
        verdict = job.judge(sweep, gain_db, nf_db)
    except FileError as error:
        return skipped(error)
    remarks = [*sweep.data.origin.notes, *doubts(sweep.data, sweep.freq_hz)]
    return judged(sweep.data.name, verdict, remarks)


def _with_progress(entries: Iterable["Entry"], total: int) -> list["Entry"]:
    if sys.stderr is None or not sys.stderr.isatty():
        return list(entries)
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as progress:
        return list(progress.track(entries, total, description="Ranking"))


def _band_words(job: "Job") -> str:
    band = job.selection.band
    if job.selection.freq_hz:
        return ghz_list(sorted(job.selection.freq_hz))
    return "each file's whole range" if band == "all" else ghz_range(*(band or DEFAULT_BAND_HZ))
