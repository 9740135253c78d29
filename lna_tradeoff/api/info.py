"""`info`: what was read from a file."""

from dataclasses import dataclass

from lna_tradeoff.api.devices import DeviceLike, as_data
from lna_tradeoff.api.selection import BandLike, Selection
from lna_tradeoff.api.subject import NO_PARTS, FileResult, Subject
from lna_tradeoff.twoport.stage import Stage


@dataclass(frozen=True, eq=False)
class Info(FileResult):
    """The device at every S and noise frequency."""


def info(device: DeviceLike, *, band: BandLike = None, stage: Stage = NO_PARTS) -> Info:
    """Return the device's figures over `band`, by default its whole range. It needs no noise."""
    data, selection = as_data(device), Selection.of(band)
    table_hz = data.all_freq_hz
    edges = selection.band_within(data, (float(table_hz[0]), float(table_hz[-1])), "data")
    return Info(Subject(data, selection.frequencies(edges, table_hz), stage))
