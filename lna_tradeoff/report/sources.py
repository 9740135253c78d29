"""The table and the fields that give a source impedance on each row, for several commands."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from lna_tradeoff.report.estimates import (
    UNCERTAINTY,
    estimate_fields,
    estimate_words,
    uncertainty_cells,
)
from lna_tradeoff.report.page import Block, Column, Prose, Row, legend
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.wording import NO_VALUE, NoiseUnit, cells, fixed, impedances, polar
from lna_tradeoff.text import counted, ghz_range
from lna_tradeoff.tradeoff.solution import Obstacle, Solution
from lna_tradeoff.twoport.arrays import ComplexArray, FloatArray, only, round_down, round_up
from lna_tradeoff.twoport.device import Device

MARKS = {
    "*": "potentially unstable: some passive source or load can make it oscillate",
    "!": "the input is unstable with a conjugately matched output; see --return-loss 0dB",
    "~": "interpolated between the file's frequencies",
    ">": "its noise is extrapolated past the file's data",
    "≈": "estimated noise, not measured; the ± is its uncertainty",
    "M": "the point of least noise measure: the best for a long chain of like stages",
}
NEEDS_UNSTABLE_INPUT = (
    "needs a source that leaves the input unstable when the output is conjugately matched; see "
    "--return-loss 0dB"
)
_CAPS = {
    "ceiling": "a potentially unstable device has no natural limit of gain, so it is held near "
    "MSG; --msg-backoff moves the cap",
    "match": "the input match allows only some gains; --return-loss or --vswr moves the cap",
}
_STYLES = {"unreachable": "yellow", "bad-data": "red"}
FREQ = Column("Freq", "GHz")


def source_fields(
    name: str | None, solution: Solution, later: Columns | None = None, **own: object
) -> Columns:
    """Return a solution's fields. A command's `own` go before `noise_temp_k`, `later` after."""
    device = solution.device
    return {
        "file": name,
        "freq_ghz": device.freq_hz / 1e9,
        "target_db": solution.target_db,
        "status": solution.status,
        "gain_db": solution.gain_db,
        "nf_db": solution.nf_db,
        "nf_min_db": only(device.valid, device.nf_min_db),
        "gain_limit_db": solution.gain_limit_db,
        **polar_fields("gamma_s", solution.gamma_s),
        **_ohms("zs", solution.zs_ohm),
        **polar_fields("gamma_l", solution.gamma_l),
        **_ohms("zl", solution.zl_ohm),
        "input_return_loss_db": solution.input_return_loss_db,
        "k": device.k,
        "mu": device.mu,
        "input_stable": np.where(solution.solved, solution.input_stable, np.array(None)),
        "interpolated": device.interpolated,
        **own,
        "noise_temp_k": solution.noise_temp_k,
        **(later or {}),
        "extrapolated": device.extrapolated,
        **estimate_fields(device.estimated, solution.nf_uncertainty_db),
    }


def polar_fields(name: str, gamma: ComplexArray) -> Columns:
    return {f"{name}_mag": np.abs(gamma), f"{name}_deg": np.angle(gamma, deg=True)}


def _ohms(name: str, z_ohm: ComplexArray) -> Columns:
    return {f"{name}_re_ohm": z_ohm.real, f"{name}_im_ohm": z_ohm.imag}


def device_marks(device: Device) -> list[str]:
    flags = device.potentially_unstable, device.interpolated, device.extrapolated, device.estimated
    rows = zip(*(each.tolist() for each in flags), strict=True)
    return ["".join(compress("*~>≈", row)) for row in rows]


@dataclass
class Footnotes:
    """The marks and gain caps that a page's tables used, to be explained once at its foot."""

    marks: set[str] = field(default_factory=set)
    #: The limits that capped some row.
    caps: set[str] = field(default_factory=set)

    def note_caps(self, solution: Solution) -> None:
        capped = solution.status == "capped"
        if not solution.solved.all():
            capped |= (solution.obstacles == Obstacle.CEILING) | (
                solution.obstacles == Obstacle.NOISE_AT_CAP
            )
        if (capped & solution.device.potentially_unstable).any():
            self.caps.add("ceiling")
        if capped.any() and solution.rules.return_loss_db is not None:
            self.caps.add("match")

    def blocks(self) -> Iterator[Block]:
        yield from legend(MARKS, self.marks)
        yield from (Prose(f"capped: {_CAPS[cap]}", "dim", 2) for cap in sorted(self.caps))
        yield Prose(
            "Γ is referred to 50 Ω. Ga is the available gain (output conjugately matched).", "dim"
        )


@dataclass(frozen=True)
class SourceTable:
    """The columns of a table of sources. Zs and K need `with_circuit`."""

    freq_places: int
    footnotes: Footnotes
    leading: tuple[Column, ...] = ()
    with_circuit: bool = True
    noise: NoiseUnit = field(default_factory=NoiseUnit)

    @property
    def columns(self) -> list[Column]:
        circuit = [Column("Zs", "Ω", room=14), Column("K", room=5)] if self.with_circuit else []
        return [
            FREQ,
            *self.leading,
            Column(self.noise.symbol, self.noise.unit, room=7),
            UNCERTAINTY,
            Column("Ga", "dB", room=7),
            Column("Γs", "mag∠deg", room=13),
            *circuit,
            Column("Status", left=True, room=11),
            Column("", left=True, room=3),
        ]

    def rows(
        self, solution: Solution, *leading: list[str], more_marks: Iterable[str] | None = None
    ) -> Iterator[Row]:
        """Yield a solution's rows. Where the target is unreachable, the cell shows the limit."""
        noise, gain = self.noise.cells(solution.nf_db), cells(solution.gain_db, 2)
        for row in np.flatnonzero(~solution.solved).tolist():
            obstacle = solution.obstacles[row]
            if obstacle in (Obstacle.MAG, Obstacle.CEILING):
                gain[row] = f"≤ {fixed(round_down(solution.gain_limit_db[row]), 2)}"
            elif obstacle in (Obstacle.NF_MIN, Obstacle.NOISE_AT_CAP):
                limit, places = (
                    float(self.noise.value(solution.nf_limit_db[row])),
                    self.noise.places,
                )
                noise[row] = f"≥ {fixed(round_up(limit, places), places)}"
        uncertainty = uncertainty_cells(solution.nf_db, solution.nf_uncertainty_db, self.noise)
        circuit = []
        if self.with_circuit:
            circuit = [impedances(solution.zs_ohm.tolist()), cells(solution.device.k, 2)]
        statuses = solution.status.tolist()
        unstable = ("!" * flag for flag in solution.unstable_input.tolist())
        pieces = device_marks(solution.device), unstable, more_marks or [""] * len(statuses)
        marks = list(map("".join, zip(*pieces, strict=True)))
        self.footnotes.marks.update(*set(marks))
        self.footnotes.note_caps(solution)
        freqs = [f"{ghz:.{self.freq_places}f}" for ghz in (solution.freq_hz / 1e9).tolist()]
        gammas = map(polar, solution.gamma_s.tolist())
        columns = freqs, *leading, noise, uncertainty, gain, gammas, *circuit, statuses, marks
        for line in zip(*columns, strict=True):
            yield Row(line, _STYLES.get(line[-2], ""))


@dataclass
class Gaps:
    """The frequencies that have no answer, by cause, collected while the rows are streamed."""

    spans: dict[Obstacle, tuple[int, float, float]] = field(default_factory=dict)

    def add(self, freq_hz: FloatArray, obstacles: NDArray[np.object_]) -> None:
        for obstacle in dict.fromkeys(obstacles.tolist()):
            if obstacle is not None:
                at = freq_hz[obstacles == obstacle]
                count, first, _ = self.spans.get(obstacle, (0, float(at[0]), 0.0))
                self.spans[obstacle] = count + at.size, first, float(at[-1])

    @property
    def counts(self) -> Mapping[str, int]:
        bad = self.spans.get(Obstacle.BAD_DATA, (0,))[0]
        return {"unreachable": sum(span[0] for span in self.spans.values()) - bad, "bad data": bad}

    def blocks(self) -> Iterator[Block]:
        for obstacle, (count, first, last) in self.spans.items():
            where = f"{'At' if first == last else 'In'} {ghz_range(first, last)}"
            where += f" ({count:,} points)" if first != last else ""
            yield Prose(f"{where} {obstacle.value}.", indent=2)


@dataclass
class WorstCase:
    """The worst case that ends a sweep's report, collected while the rows are streamed."""

    label: str
    unit: str
    places: int
    highest: bool = True
    gaps: Gaps = field(default_factory=Gaps)
    total: int = 0
    #: The worst value, its frequency, and what to say of it if its noise is estimated.
    worst: tuple[float, float, str] | None = None

    def add(self, solution: Solution, values: FloatArray) -> None:
        self.total += values.size
        if not solution.solved.all():
            self.gaps.add(solution.freq_hz, solution.obstacles)
        if not np.isnan(values).all():
            sign = 1 if self.highest else -1
            at = np.nanargmax(sign * values)
            if self.worst is None or sign * values[at] > sign * self.worst[0]:
                remark = ", with estimated noise" * bool(solution.estimated[at])
                if self.label == "NF":
                    remark = estimate_words(solution.nf_db[at], solution.nf_uncertainty_db[at])
                self.worst = float(values[at]), float(solution.freq_hz[at]), remark

    def blocks(self, freq_places: int) -> Iterator[Block]:
        total = counted(self.total, "frequency", "frequencies")
        gaps = " and ".join(f"{what} at {n:,}" for what, n in self.gaps.counts.items() if n)
        findings = [f"{gaps} of {total}"] if gaps else []
        if self.worst:
            value, freq_hz, remark = self.worst
            findings.append(
                f"{self.label} {value:.{self.places}f} {self.unit} "
                f"at {freq_hz / 1e9:.{freq_places}f} GHz{remark}"
            )
        yield Prose(f"Worst case: {'; else '.join(findings) or NO_VALUE}.", "bold")
        yield from self.gaps.blocks()


def opening(heading: Block, *sentences: str) -> Iterator[Block]:
    """Yield the heading and the sentences above a table."""
    yield heading
    yield from (Prose(sentence) for sentence in sentences if sentence)
    yield Prose()
