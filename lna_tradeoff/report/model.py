"""The report and the CSV or JSON records of `model`."""

from collections.abc import Iterator, Sequence

import numpy as np

from lna_tradeoff.api.model import NoiseModel
from lna_tradeoff.noise_model.elements import ELEMENTS
from lna_tradeoff.report.estimates import UNCERTAINTY, estimate_fields, uncertainty_cells
from lna_tradeoff.report.page import Block, Column, Heading, Prose, Row, Table, findings, legend
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.sources import FREQ, MARKS, polar_fields
from lna_tradeoff.report.wording import cells, freq_places, polar
from lna_tradeoff.text import ghz_range, ghz_ranges
from lna_tradeoff.twoport.arrays import Z0_OHM, IntArray, runs, thin
from lna_tradeoff.twoport.device import Device

#: The unit in which each kind of element is shown, and its size in SI units.
_SHOWN = {"F": ("fF", 1e-15), "H": ("pH", 1e-12), "S": ("mS", 1e-3), "s": ("ps", 1e-12)}
_SHOWN |= {"A": ("µA", 1e-6), "Ω": ("Ω", 1.0), "": ("", 1.0)}
#: The table shows at most this many frequencies of each measured or estimated range.
_MOST_ROWS = 8


def records(result: NoiseModel) -> Iterator[Columns]:
    device, circuit = result.device, result.circuit_at(result.freq_hz)
    yield {
        "file": result.name,
        "freq_ghz": device.freq_hz / 1e9,
        **_noise_fields("", device),
        **_noise_fields("circuit_", circuit),
        **estimate_fields(device.estimated, device.nf_uncertainty_db(device.gamma_opt)),
    }


def _noise_fields(prefix: str, device: Device) -> Columns:
    return {
        f"{prefix}nf_min_db": device.nf_min_db,
        **polar_fields(f"{prefix}gamma_opt", device.gamma_opt),
        f"{prefix}rn_ohm": device.rn * Z0_OHM,
    }


def page(results: Sequence[NoiseModel]) -> Iterator[Block]:
    (result,) = results
    yield Heading(result.name, "a fitted equivalent circuit")
    yield from findings(_findings(result))
    yield from (Prose(), _elements(result), Prose())
    start = "bipolar" if result.fit.like_bipolar else "FET"
    yield Prose(
        f"Typical {start} values were the better starting point, but that does not identify the "
        "kind of transistor. Other values would fit nearly as well, so none is a measurement. For "
        "a bipolar transistor, read base, collector and emitter for gate, drain and source.",
        "dim",
    )
    rows = _shown_rows(result.device)
    yield from (Prose(), _noise_table(result, rows), Prose())
    yield from legend(MARKS, "≈" * bool(result.device.estimated.any()))
    some = f" The CSV has all {result.row_count:,} frequencies." * (rows.size < result.row_count)
    yield Prose(
        "The Circuit column is the fitted circuit's NFmin, before the small correction that joins "
        f"the estimate to the data.{some}",
        "dim",
    )


def _findings(result: NoiseModel) -> dict[str, list[str]]:
    misfit, device, s_freq_hz = result.misfit, result.device, result.fit.s_freq_hz
    noise = f"{misfit.nf_db:.3f} dB in noise figure"
    if result.evidence.table.freq_hz.size:
        noise += f", {misfit.gamma_opt:.3f} in Γopt and {misfit.rn:.0%} in Rn"
    elif result.evidence.freq_hz.size == 1:
        noise += "; one frequency can always be fitted, so this does not confirm the model"
    estimated = ghz_ranges(runs(device.freq_hz, device.estimated))
    return {
        "Evidence": [result.evidence.description],
        "RMS error": [
            f"{misfit.s:.1%} in the S-parameters, over {ghz_range(s_freq_hz[0], s_freq_hz[-1])}",
            noise,
        ],
        "Estimated": [
            estimated or "nothing: no noise data are missing within reach of the evidence"
        ],
    }


def _elements(result: NoiseModel) -> Table:
    def row(name: str, unit: str, meaning: str) -> Row:
        shown, size = ("kΩ", 1e3) if unit == "Ω" and result.elements[name] >= 1e3 else _SHOWN[unit]
        value = np.format_float_positional(
            result.elements[name] / size, precision=3, fractional=False, trim="-"
        )
        return Row([name, value, shown, meaning])

    columns = [Column("Element", left=True), Column("Value"), Column("", left=True)]
    return Table(
        [*columns, Column("What it is", left=True)],
        [row(each.name, each.unit, each.meaning) for each in ELEMENTS],
    )


def _shown_rows(device: Device) -> IntArray:
    changes = np.flatnonzero(np.diff(device.estimated)) + 1
    ranges = np.split(np.arange(device.freq_hz.size), changes)
    return np.concatenate([rows[thin(rows.size, _MOST_ROWS)] for rows in ranges])


def _noise_table(result: NoiseModel, rows: IntArray) -> Table:
    device = result.device.take(rows)
    columns = {
        FREQ: cells(device.freq_hz / 1e9, freq_places(device.freq_hz)),
        Column("NFmin", "dB"): cells(device.nf_min_db, 3),
        UNCERTAINTY: uncertainty_cells(
            device.nf_min_db, device.nf_uncertainty_db(device.gamma_opt)
        ),
        Column("Γopt", "mag∠deg"): list(map(polar, device.gamma_opt.tolist())),
        Column("Rn", "Ω"): cells(device.rn * Z0_OHM, 2),
        Column("Circuit", "dB"): cells(result.circuit_at(device.freq_hz).nf_min_db, 3),
        Column("", left=True): ["≈" * estimated for estimated in device.estimated.tolist()],
    }
    return Table(list(columns), map(Row, zip(*columns.values(), strict=True)))
