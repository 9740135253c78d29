"""The table of `info`: what was read from a file."""

from lna_tradeoff.report.layout import Column, Prose, Row, Table
from lna_tradeoff.report.sweep_table import Section, device_marks
from lna_tradeoff.report.wording import NO_VALUE, fixed, frequencies, polar
from lna_tradeoff.text import counted, ghz_range
from lna_tradeoff.twoport.arrays import Z0_OHM
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.device import Device

_NOISE_COLUMNS = [
    Column("NFmin", "dB"),
    Column("Γopt", "mag∠deg"),
    Column("Rn", "Ω"),
    Column("Ga at", "Γopt dB"),
]
_S_COLUMNS = [Column("K"), Column("μ"), Column("Max gain", "dB    "), Column("", left=True)]


def info_section(data: DeviceData, device: Device) -> Section:
    origin = data.origin
    reference = " and ".join(f"{ohm:g} Ω" for ohm in dict.fromkeys(origin.reference_ohm))
    noise = "Noise: none."
    if data.has_noise:
        noise = (
            f"Noise: {ghz_range(*data.noise_band_hz)}, {counted(data.noise_freq_hz.size, 'row')}, "
            f"Rn read as {'normalised' if origin.rn_normalised else 'ohms'}."
        )
    summary = [
        f"Touchstone version {origin.version}, {origin.parameter}-parameters, "
        f"reference {reference}.",
        f"S: {ghz_range(*data.s_band_hz)}, {counted(data.s_freq_hz.size, 'row')}. {noise}",
    ]

    marks = device_marks(device)
    low, high = data.band_hz if data.has_noise else (1, 0)
    rows = []
    for row, freq in enumerate(frequencies(device.freq_hz)):
        bad = bool(low <= device.freq_hz[row] <= high and not device.valid[row])
        cells = [freq, *(_noise_cells(device, row) if data.has_noise else [])]
        max_gain = fixed(float(device.max_gain_db[row]), 2)
        if max_gain != NO_VALUE:
            max_gain += " MAG" if device.unconditionally_stable[row] else " MSG"
        cells += [fixed(float(device.k[row]), 3), fixed(float(device.mu[row]), 3), max_gain]
        rows.append(Row([*cells, marks[row] + " bad" * bad], "red" * bad))
    columns = [Column("Freq", "GHz"), *(_NOISE_COLUMNS if data.has_noise else []), *_S_COLUMNS]
    return Section(
        [Prose(data.name, "bold"), *map(Prose, summary)],
        Table(columns, rows),
        marks=set("".join(marks)),
    )


def _noise_cells(device: Device, row: int) -> list[str]:
    return [
        fixed(float(device.nf_min_db[row]), 3),
        polar(complex(device.gamma_opt[row])),
        fixed(float(device.rn[row]) * Z0_OHM, 2),
        fixed(float(device.associated_gain_db[row]), 2),
    ]
