"""Bring any two-port description to S-parameters and Γopt in 50 Ω.

One reference for all data makes interpolated answers, too, independent of the file's reference.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import skrf

from lna_tradeoff.errors import FileError
from lna_tradeoff.formats.touchstone.estimate_marks import with_marks
from lna_tradeoff.formats.touchstone.header import not_two_port
from lna_tradeoff.twoport.arrays import Z0_OHM, ComplexArray, on_grid, quiet
from lna_tradeoff.twoport.correlation import from_correlation
from lna_tradeoff.twoport.data import DeviceData, Origin


def to_50_ohm_s(
    values: ComplexArray, parameter: str, reference_ohm: tuple[float, float], normalised: bool
) -> ComplexArray:
    """Convert S, Y, Z, G or H matrices. Version 1 files give the last four `normalised`."""
    if parameter != "s":
        to_s = getattr(skrf.network, f"{parameter}2s")
        values = _row_safe(values, lambda rows: to_s(rows, 1 if normalised else Z0_OHM))
        if not normalised:
            return values
    if reference_ohm == (Z0_OHM, Z0_OHM):
        return values
    old = np.array([reference_ohm])
    return _row_safe(
        values, lambda rows: skrf.network.renormalize_s(rows, old.repeat(len(rows), 0), Z0_OHM)
    )


def _row_safe(values: ComplexArray, convert: Callable[[ComplexArray], Any]) -> ComplexArray:
    """Apply a scikit-rf conversion, leaving NaN in the rows that it cannot convert."""
    good = np.isfinite(values).all(axis=(1, 2))
    result = np.full_like(values, np.nan)
    if good.any():
        try:
            result[good] = convert(values[good])
        except (np.linalg.LinAlgError, ValueError):
            if len(values) > 1:  # one singular matrix fails the whole stack
                return np.concatenate(
                    [_row_safe(half, convert) for half in np.array_split(values, 2)]
                )
    return result


def gamma_to_50_ohm(gamma: ComplexArray, reference_ohm: float) -> ComplexArray:
    """Refer a reflection coefficient to 50 Ω."""
    shift = (reference_ohm - Z0_OHM) / (reference_ohm + Z0_OHM)
    shifted: ComplexArray = (gamma + shift) / (1 + shift * gamma)
    return shifted


@quiet
def from_network(network: skrf.Network) -> DeviceData:
    """Convert a two-port from scikit-rf, with its noise on its own frequencies.

    The noise comes from the stored correlation matrices, since `Network.nfmin_db` and its kin are
    interpolated, and hold made-up values outside the noise range.

    Parameters
    ----------
    network : skrf.Network
        The two-port.

    Returns
    -------
    DeviceData
    """
    name = str(network.name or "<network>")
    if network.nports != 2:
        raise not_two_port(name, f"it is a {network.nports}-port")
    s_freq_hz = on_grid(network.f)
    noise_freq_hz = on_grid(network.noise_freq.f if network.noisy else [])
    if not s_freq_hz.size or any((np.diff(f) <= 0).any() for f in (s_freq_hz, noise_freq_hz)):
        raise FileError(name, "the frequencies must rise, with no repeats.")

    s = np.array(network.s, dtype=complex)
    if (network.z0 != Z0_OHM).any():
        good = np.isfinite(s).all(axis=(1, 2))
        s[good] = skrf.network.renormalize_s(s[good], network.z0[good], Z0_OHM, network.s_def)
    stored = network.noise if network.noisy else np.empty((0, 2, 2), dtype=complex)
    unit = 4 * skrf.constants.K_BOLTZMANN * skrf.constants.T0
    noise = from_correlation(stored / unit * np.array([[1 / Z0_OHM, 1], [1, Z0_OHM]]))
    first, second = network.z0[0].real.tolist()
    data = DeviceData(
        name, s_freq_hz, s, noise_freq_hz, *noise, Origin(reference_ohm=(first, second))
    )
    return with_marks(data, network.comments or "")
