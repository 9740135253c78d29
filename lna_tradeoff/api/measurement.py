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

    Parameters
    ----------
    sources : path, skrf.Network or a list of them
        Touchstone files, or tables of magnitudes or noise figures.
    attenuator_db : float
        The loss of an attenuator that was not calibrated out, in dB.
    attenuator_at : "input" or "output"
        Its side. By default that is found from the reflections.
    band : (float, float)
        The design's band in Hz, from which a table's missing frequency unit is inferred.

    Returns
    -------
    Measurement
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
