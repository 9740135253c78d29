"""Where `design` and `diagnose` put their design file, their report and their plot."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import lna_tradeoff as lt
from lna_tradeoff.cli import console, options
from lna_tradeoff.cli.output import Output, OutputFile, explain, file_or_stdout
from lna_tradeoff.cli.progress import log_as_notes
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.files import all_or_none
from lna_tradeoff.formats.overwrite import Content
from lna_tradeoff.formats.targets import extension
from lna_tradeoff.result import Result

_OTHER_OUTPUTS = {
    **dict.fromkeys((".csv", ".json"), "--format, --bom or --parts"),
    **dict.fromkeys((".png", ".svg", ".pdf"), "--board, --schematic or --plot"),
    **dict.fromkeys((".kicad_pcb", ".dxf"), "--board"),
    **dict.fromkeys((".html", ".htm"), "--html"),
    **dict.fromkeys((".s2p", ".ts"), "--touchstone"),
    **dict.fromkeys((".cir", ".sp", ".spice"), "--netlist"),
}


@dataclass(frozen=True)
class DesignOutput:
    report: Output
    #: The design file's path, and whether it goes to standard output in place of the report.
    path: str | None
    to_stdout: bool

    @classmethod
    def chosen(
        cls,
        output_path: str | None,
        output_format: str | None,
        plot_path: str | None,
        force: bool,
        html_path: str | None,
        details: bool = False,
    ) -> DesignOutput:
        if flag := _OTHER_OUTPUTS.get(extension(output_path or "")):
            raise InputError(
                f"-o writes the design file, which is TOML. For that file, use {flag} of `design` "
                "or `analyze`."
            )
        path = file_or_stdout(output_path)
        report = Output.chosen(output_format, None, plot_path, force, html_path, details)
        return cls(report, path, output_path is not None and path is None)

    def check_paths(self, inputs: Sequence[str], others: Sequence[OutputFile] = ()) -> None:
        self.report.check_paths(inputs, [OutputFile("-o", self.path, Content.DESIGN), *others])

    def show(
        self,
        result: Result,
        design: lt.Design | None,
        others: Sequence[OutputFile] = (),
        write_others: Callable[[], None] = lambda: None,
    ) -> None:
        """Write the design file, the plot and the `others`, all or none, and show the report.

        The result took long to find, so it is shown even if a file cannot be written.
        """
        report, failure = self.report, None
        if design:
            try:
                self.check_paths(design.linked_files, others)
                with log_as_notes(), all_or_none():
                    if self.path:
                        lt.write(design, self.path, form="design", force=report.force)
                    write_others()
                    report.draw([result])
            except InputError as error:
                failure = error
        else:
            _note_stale_files(
                [self.path, report.plot_path, report.html_path, *(x.path for x in others)]
            )
        if self.to_stdout:
            console.write([lt.design_text(design)] if design else [])
            console.announce(result.notes, result.warnings)
            explain([result])
        else:
            replace(report, plot_path=None, html_path=None).show([result])
            report.explain([result])
        if failure and design:
            if not self.to_stdout:
                _print_design_file(design, to_stdout=report.shows_table)
            raise InputError(
                f"{failure} The design file is printed above, so that you can save it."
            )


def design_output(text: str, details: bool = False) -> options.Decorator[Any]:
    """Declare -o for the design file, with this help, and the options of the report."""
    declared = (
        options.output_file(text),
        options.format_option,
        options.plot_option,
        options.html_option,
    )
    return options.bundle(
        "output", DesignOutput.chosen, *declared, *[options.details_option] * details
    )


def _print_design_file(design: lt.Design, to_stdout: bool) -> None:
    """Print the design file under the report, or on standard error so as not to spoil CSV."""
    text = f"\n# The design file\n{lt.design_text(design)}"
    if to_stdout:
        console.write([text])
    else:
        for line in text.splitlines():
            console.say(line, fold=False)


def _note_stale_files(paths: Sequence[str | None]) -> None:
    if stale := [path for path in paths if path and os.path.isfile(path)]:
        console.announce(
            [f"no file was written, so these are from an earlier run: {', '.join(stale)}."], []
        )
