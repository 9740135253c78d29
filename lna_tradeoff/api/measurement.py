"""`read_measurement`, and the forms in which a public function takes a measurement."""

import math
import os
from collections.abc import Sequence
from typing import TypeAlias, get_args

from lna_tradeoff.api.devices import DeviceLike, as_data
from lna_tradeoff.diagnosis.measurement import Measurement, Side
from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.measured import of_two_port, read_measured
from lna_tradeoff.twoport.grid import Band

MeasurementLike: TypeAlias = Measurement | DeviceLike | Sequence[DeviceLike]


def read_measurement(
    sources: MeasurementLike,
    *,
    attenuator_db: float = 0.0,
    attenuator_at: Side | None = None,
    band: Band | None = None,
) -> Measurement:
    """Read what was measured on a board.

    Args:
        sources: A Touchstone file, a table of magnitudes or noise figures, or a `skrf.Network`. A
            list of them is joined into one measurement.
        attenuator_db: The loss of an attenuator that was not calibrated out, in dB.
        attenuator_at: Its side, "input" or "output". By default that is found from the reflections.
        band: The design's band in Hz, from which a table's missing frequency unit is inferred.
    """
    if not 0 <= attenuator_db < math.inf or attenuator_at not in (None, *get_args(Side)):
        raise InputError("an attenuator has a loss of 0 dB or more, at the input or the output.")
    listed = list(sources) if isinstance(sources, list | tuple) else [sources]
    if not listed:
        raise InputError("give at least one measurement.")
    found = Measurement.joined([_one(source, band) for source in listed])
    return found.without_attenuator(attenuator_db, attenuator_at) if attenuator_db else found


def _one(source: Measurement | DeviceLike, band: Band | None) -> Measurement:
    if isinstance(source, Measurement):
        return source
    if isinstance(source, str | os.PathLike):
        return read_measured(source, band)
    return of_two_port(as_data(source))
