"""The least noise that any circuit around a transistor can have."""

import numpy as np

from lna_tradeoff.tradeoff import tangency
from lna_tradeoff.twoport.arrays import TOLERANCE, FloatArray, from_db, only, quiet, to_db
from lna_tradeoff.twoport.device import Device


@quiet
def noise_bound_db(device: Device, gain_db: FloatArray) -> FloatArray:
    """Return the paper's least noise figure at `gain_db`, with no ceiling on the gain.

    It is NFmin where Γopt is unstable or gives the gain, and NaN where the gain is above MAG.
    """
    u = device.s21_power * from_db(-gain_db)
    limit = np.where(device.unconditionally_stable, device.u_max_gain, 0)
    n = np.where(u >= device.u_opt, 0, tangency.least_n(device, np.maximum(u, limit)))
    return only(u >= limit * (1 - TOLERANCE), to_db(device.noise_factor(n)))
