"""What a device's data record about estimated noise. `noise_model` makes the estimate."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lna_tradeoff.twoport.arrays import BoolArray, ComplexArray, FloatArray, IntArray


class NoiseFigures(NamedTuple):
    """Single noise figures, each with the source at which it holds.

    `gamma_s` is NaN for an NFmin, whose source is the unknown Γopt.
    """

    freq_hz: FloatArray
    nf_db: FloatArray
    gamma_s: ComplexArray

    @classmethod
    def minimum(cls, freq_hz: FloatArray, nf_min_db: FloatArray) -> "NoiseFigures":
        """Return figures that are all NFmin."""
        return cls(freq_hz, nf_min_db, np.full(freq_hz.size, np.nan, dtype=complex))

    @property
    def is_minimum(self) -> BoolArray:
        return np.isnan(self.gamma_s)

    def take(self, index: IntArray | BoolArray) -> "NoiseFigures":
        return NoiseFigures(self.freq_hz[index], self.nf_db[index], self.gamma_s[index])

    def joined(self, more: "NoiseFigures") -> "NoiseFigures":
        """Return these figures and `more`, by rising frequency."""
        both = NoiseFigures._make(map(np.append, self, more))
        return both.take(np.argsort(both.freq_hz, kind="stable"))


NO_FIGURES = NoiseFigures.minimum(np.empty(0), np.empty(0))


@dataclass(frozen=True, eq=False)
class Estimate:
    """How uncertain each of a device's noise points is, and what the estimate was made from.

    Both uncertainties are zero at a measured point, and above zero at an estimated one.
    """

    nf_min_uncertainty_db: FloatArray
    #: The uncertainty of Rn / 50 Ω. It also stands for that of Γopt.
    rn_uncertainty: FloatArray
    #: The evidence in words, such as "NFmin at 20 GHz". It is empty if that is no longer known.
    basis: str = ""
    #: Doubts about the fit, which apply to any answer that uses an estimated point.
    warnings: tuple[str, ...] = ()
    #: The evidence that was given besides the device's own noise data.
    figures: NoiseFigures = NO_FIGURES


def uncertainty_of_worst(nf_db: FloatArray, uncertainty_db: FloatArray) -> float:
    """Return the uncertainty of the highest of some noise figures, or NaN if none is estimated.

    `uncertainty_db` is NaN for a figure that is not estimated. A lower figure counts too, if its
    uncertainty reaches past the highest.
    """
    if np.isnan(uncertainty_db).all():
        return np.nan
    return float(np.max(nf_db + np.nan_to_num(uncertainty_db)) - np.max(nf_db))
