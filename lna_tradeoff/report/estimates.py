"""How every report shows an estimated noise figure: with a mark, and with its uncertainty."""

import math

from lna_tradeoff.report.page import Column
from lna_tradeoff.report.records import Columns
from lna_tradeoff.report.wording import NoiseUnit
from lna_tradeoff.twoport.arrays import BoolArray, FloatArray, round_up

_IN_DB = NoiseUnit()
#: A column for `uncertainty_cells`. It has no heading, so it takes no room if it is empty.
UNCERTAINTY = Column("")


def estimate_fields(estimated: BoolArray | bool, uncertainty_db: FloatArray | float) -> Columns:
    """Return the two fields that end every row which has a noise figure."""
    return {"estimated": estimated, "nf_uncertainty_db": uncertainty_db}


def plus_or_minus(nf_db: float, uncertainty_db: float, unit: NoiseUnit = _IN_DB) -> str:
    """Return "±0.21", in dB or in kelvin and rounded up. It is "" if the uncertainty is NaN."""
    if math.isnan(nf_db + uncertainty_db):
        return ""
    places = unit.places - 1
    return f"±{round_up(float(unit.uncertainty(nf_db, uncertainty_db)), places):.{places}f}"


def uncertainty_cells(
    nf_db: FloatArray, uncertainty_db: FloatArray, unit: NoiseUnit = _IN_DB
) -> list[str]:
    pairs = zip(nf_db.tolist(), uncertainty_db.tolist(), strict=True)
    return [plus_or_minus(*pair, unit) for pair in pairs]


def estimate_words(nf_db: float, uncertainty_db: float, unit: NoiseUnit = _IN_DB) -> str:
    """Return " (estimated, ±0.21 dB)" to follow a figure, or "" if no estimate affects it."""
    size = plus_or_minus(nf_db, uncertainty_db, unit)
    return f" (estimated, {size} {unit.unit})" * bool(size and uncertainty_db)
