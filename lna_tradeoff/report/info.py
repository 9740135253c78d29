"""The report and the CSV or JSON records of `info`."""

from collections.abc import Iterator, Sequence

import numpy as np

from lna_tradeoff.api.info import Info
from lna_tradeoff.report.estimates import UNCERTAINTY, estimate_fields, uncertainty_cells
from lna_tradeoff.report.page import Block, Column, Line, Prose, Row, Table
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.sources import FREQ, Footnotes, device_marks, opening, polar_fields
from lna_tradeoff.report.wording import NO_VALUE, cells, freq_places, impedances, polar
from lna_tradeoff.text import counted, ghz_range, ghz_ranges
from lna_tradeoff.twoport.arrays import Z0_OHM, runs, to_kelvin
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.grid import in_band

_NOISE_COLUMNS = [
    Column("NFmin", "dB"),
    UNCERTAINTY,
    Column("Γopt", "mag∠deg", room=13),
    Column("Rn", "Ω", room=6),
    Column("Ga at", "Γopt dB"),
]
_S_COLUMNS = [
    Column("K", room=6),
    Column("μ", room=6),
    Column("Max gain", "dB"),
    Column("", left=True, room=6),
]
_MEMBER_COLUMNS = [Column("Member", left=True), Column("S", "GHz"), Column("Noise", "GHz")]
_MOST_MEMBER_ROWS = 500
_SOURCE_COLUMNS = [
    FREQ,
    Column("NF", "dB", room=6),
    UNCERTAINTY,
    Column("Te", "K", room=7),
    Column("Ga", "dB", room=6),
    Column("", left=True, room=2),
]


def records(result: Info) -> Iterator[Columns]:
    origin = result.device_points.data.origin
    for block in result.blocks:
        device = block.device
        kind = np.where(device.unconditionally_stable, "MAG", "MSG")
        yield {
            "file": result.name,
            "freq_ghz": device.freq_hz / 1e9,
            "nf_min_db": device.nf_min_db,
            **polar_fields("gamma_opt", device.gamma_opt),
            "rn_ohm": device.rn * Z0_OHM,
            "associated_gain_db": device.associated_gain_db,
            "k": device.k,
            "mu": device.mu,
            "max_gain_db": device.max_gain_db,
            "max_gain_kind": np.where(np.isnan(device.max_gain_db), np.array(None), kind),
            "interpolated": device.interpolated,
            "version": origin.version,
            "port1_reference_ohm": origin.reference_ohm[0],
            "port2_reference_ohm": origin.reference_ohm[1],
            "nf_db": block.nf_db,
            "gain_db": block.gain_db,
            "noise_temp_k": to_kelvin(block.nf_db),
            "extrapolated": device.extrapolated,
            **estimate_fields(device.estimated, block.nf_uncertainty_db),
        }


def page(results: Sequence[Info]) -> Iterator[Block]:
    footnotes, listed = Footnotes(), [r for r in results if r.device_points.data.origin.container]
    if listed:
        yield from (
            Prose(f"{counted(len(listed), 'member')}, each a FILE by its name", "bold"),
            Prose(),
        )
        yield from (Table(_MEMBER_COLUMNS, map(_member_row, listed)), Prose())
        if len(listed) > 1 and sum(result.row_count for result in listed) > _MOST_MEMBER_ROWS:
            yield Prose("For their data, name a member, choose a --freq, or use --format csv.")
            results = [result for result in results if result not in listed]
    for result in results:
        data = result.device_points.data
        yield from opening(
            Line(data.name, "bold"), *_summary(data), result.device_points.stage.description
        )
        columns = [FREQ, *(_NOISE_COLUMNS if data.has_noise else []), *_S_COLUMNS]
        yield from (Table(columns, _rows(result, footnotes)), Prose())
        if result.source_ohm is not None:
            yield Prose(f"From a source of {impedances([complex(result.source_ohm)])[0]} Ω", "bold")
            yield from (Prose(), Table(_SOURCE_COLUMNS, _source_rows(result)), Prose())
            if any(np.isnan(b.gain_db[np.isfinite(b.device.km)]).any() for b in result.blocks):
                yield Prose("Where Ga is -, this source makes the output unstable.", "yellow")
    yield from footnotes.blocks() if results else ()


def _member_row(result: Info) -> Row:
    data = result.device_points.data
    bands = data.s_band_hz, data.noise_band_hz if data.has_noise else None
    return Row(
        [data.name, *("{:.4g}–{:.4g}".format(*np.divide(b, 1e9)) if b else "none" for b in bands)]
    )


def _summary(data: DeviceData) -> Iterator[str]:
    origin = data.origin
    reference = " and ".join(f"{ohm:g} Ω" for ohm in dict.fromkeys(origin.reference_ohm))
    form = (
        origin.form + f" version {origin.version}" * bool(origin.version) + ", " * bool(origin.form)
    )
    yield f"{form}{origin.parameter}-parameters, reference {reference}."
    noise = "none"
    if (noise_hz := data.noise_freq_hz[~data.estimated_points]).size:
        noise = (
            f"{ghz_range(noise_hz[0], noise_hz[-1])}, {counted(noise_hz.size, 'point')}, "
            f"Rn read as {'normalised' if origin.rn_normalised else 'ohms'}"
        ) + f", from {origin.noise_source}" * bool(origin.noise_source)
    if data.estimate:
        noise += f". Estimated noise: {ghz_ranges(runs(data.noise_freq_hz, data.estimated_points))}"
    s_points = counted(data.s_freq_hz.size, "point")
    yield f"S: {ghz_range(*data.s_band_hz)}, {s_points}. Noise: {noise}."


def _rows(result: Info, footnotes: Footnotes) -> Iterator[Row]:
    data, places = result.device_points.data, freq_places(result.freq_hz)
    band = data.band_hz if data.has_noise else (1, 0)
    for block in result.blocks:
        device = block.device
        bad = (in_band(device.freq_hz, band) & ~device.valid).tolist()
        marks = device_marks(device)
        footnotes.marks.update(*set(marks))
        kinds = np.where(device.unconditionally_stable, " MAG", " MSG").tolist()
        gains = zip(cells(device.max_gain_db, 2), kinds, strict=True)
        columns = [
            cells(device.freq_hz / 1e9, places),
            *(_noise_cells(device) if data.has_noise else []),
            cells(device.k, 3),
            cells(device.mu, 3),
            [gain if gain == NO_VALUE else gain + kind for gain, kind in gains],
            [mark + " bad" * flag for mark, flag in zip(marks, bad, strict=True)],
        ]
        yield from map(Row, zip(*columns, strict=True), ("red" * flag for flag in bad))


def _source_rows(result: Info) -> Iterator[Row]:
    places = freq_places(result.freq_hz)
    for block in result.blocks:
        figures = (
            cells(block.nf_db, 3),
            uncertainty_cells(block.nf_db, block.nf_uncertainty_db),
            cells(to_kelvin(block.nf_db), 2),
            cells(block.gain_db, 2),
        )
        freqs = cells(block.device.freq_hz / 1e9, places)
        yield from map(Row, zip(freqs, *figures, device_marks(block.device), strict=True))


def _noise_cells(device: Device) -> list[list[str]]:
    return [
        cells(device.nf_min_db, 3),
        uncertainty_cells(device.nf_min_db, device.nf_uncertainty_db(device.gamma_opt)),
        list(map(polar, device.gamma_opt.tolist())),
        cells(device.rn * Z0_OHM, 2),
        cells(device.associated_gain_db, 2),
    ]
