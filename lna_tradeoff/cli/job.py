"""The shared options as library values, and the steps that every command takes with them."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from lna_tradeoff.api.selection import Selection
from lna_tradeoff.cli.console import say
from lna_tradeoff.cli.output import Output, plan_output
from lna_tradeoff.errors import FileError, InputError
from lna_tradeoff.formats.touchstone.reader import read
from lna_tradeoff.limits import BLOCK_ROWS, require_rows
from lna_tradeoff.report.wording import conditions
from lna_tradeoff.tradeoff import spec
from lna_tradeoff.tradeoff.window import Rules
from lna_tradeoff.twoport.arrays import Z0_OHM, FloatArray
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.plausibility import doubts
from lna_tradeoff.twoport.stage import Stage, embed

_T = TypeVar("_T", Rules, Selection, Stage)


@dataclass(frozen=True)
class Sweep:
    """A file, the frequencies chosen from it, and the parts to put around it."""

    data: DeviceData
    freq_hz: FloatArray
    stage: Stage

    def device(self) -> Device:
        return embed(self.data.sample(self.freq_hz), self.stage)

    def blocks(self) -> Iterator[Device]:
        """Yield the device a block of frequencies at a time."""
        for start in range(0, self.freq_hz.size, BLOCK_ROWS):
            yield embed(self.data.sample(self.freq_hz[start : start + BLOCK_ROWS]), self.stage)

    def announce(self, note: str | None = None) -> None:
        """Say what the reader assumed, and what is doubtful in the rows in use."""
        name, origin = self.data.name, self.data.origin
        notes = [*origin.notes, *([note] if note else [])]
        if origin.reference_ohm != (Z0_OHM, Z0_OHM):
            notes.append("converted from the file's reference: Γ is given in 50 Ω.")
        for text in notes:
            say(f"Note: {name}: {text}")
        if warnings := doubts(self.data, self.freq_hz):
            say(f"Warning: {name}: {' '.join(warnings)}")


@dataclass(frozen=True)
class Job:
    selection: Selection
    rules: Rules
    stage: Stage
    rn_ohms: bool
    output: Output

    @classmethod
    def start(cls, inputs: Sequence[str], options: dict[str, Any]) -> "Job":
        """Gather the shared options that a command has; the others keep their defaults."""
        if inputs.count("-") > 1:
            raise InputError("standard input (-) can be read only once.")
        output = plan_output(
            inputs, *map(options.get, ("output_format", "output_path", "plot_path"))
        )
        return cls(
            _gather(Selection, options),
            _gather(Rules, options),
            _gather(Stage, options),
            options["rn_ohms"],
            output,
        )

    @property
    def conditions(self) -> str:
        return conditions(self.stage, self.rules)

    def read(self, path: str, require_noise: bool = True) -> DeviceData:
        if path != "-":
            return read(path, rn_ohms=self.rn_ohms, require_noise=require_noise)
        if sys.stdin is None:
            raise FileError("<stdin>", "standard input is closed.")
        return read(
            sys.stdin.buffer, rn_ohms=self.rn_ohms, name="<stdin>", require_noise=require_noise
        )

    def sweeps(self, paths: Sequence[str], rows_each: int = 1) -> list[Sweep]:
        """Read every file and choose its rows, so that any error comes before any output."""
        files = [(data, *self.selection.sweep_band(data)) for data in map(self.read, paths)]
        count = sum(self.selection.count(band, data.noise_freq_hz) for data, band, _ in files)
        require_rows(count * rows_each)
        sweeps = []
        for data, band, note in files:
            freq_hz = self.selection.frequencies(band, data.noise_freq_hz)
            sweeps.append(Sweep(data, freq_hz, self.stage))
            sweeps[-1].announce(note)
        return sweeps

    def gate(self, path: str) -> Sweep:
        """Read a file and choose the rows at which a spec is tested."""
        data = self.read(path)
        return Sweep(data, self.selection.gate_frequencies(data), self.stage)

    def judge(self, sweep: Sweep, gain_db: float, nf_db: float) -> spec.Verdict:
        return spec.check(sweep.data.name, sweep.device(), gain_db, nf_db, self.rules)


def _gather(kind: type[_T], options: dict[str, Any]) -> _T:
    return kind(**{f.name: options[f.name] for f in fields(kind) if f.name in options})
