"""The forms in which a public function takes a device."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import skrf
from numpy.typing import ArrayLike

from lna_tradeoff.errors import InputError
from lna_tradeoff.formats.assemble import Reading
from lna_tradeoff.formats.members import members
from lna_tradeoff.formats.reading import read
from lna_tradeoff.formats.touchstone.convert import from_network
from lna_tradeoff.twoport import plausibility
from lna_tradeoff.twoport import stage as stages
from lna_tradeoff.twoport.arrays import on_grid
from lna_tradeoff.twoport.correlation import matrix
from lna_tradeoff.twoport.data import DeviceData
from lna_tradeoff.twoport.device import Device
from lna_tradeoff.twoport.estimate import Estimate
from lna_tradeoff.twoport.stage import Stage

DeviceLike: TypeAlias = Device | DeviceData | skrf.Network | str | os.PathLike[str]


def as_data(device: DeviceLike) -> DeviceData:
    """Return any form of device as `DeviceData`. A `Device` keeps its frequency points."""
    if isinstance(device, DeviceData):
        return device
    if isinstance(device, skrf.Network):
        return from_network(device)
    if isinstance(device, str | os.PathLike):
        return read(device)
    if not isinstance(device, Device):
        raise TypeError(f"expected a device or a file's path, not {type(device).__name__}.")
    freq_hz, rows = np.unique(on_grid(device.freq_hz), return_index=True)
    d = device.take(rows)
    noise = d.take(slice(0 if np.isnan(d.nf_min_db).all() else None))
    s = matrix(d.s11, d.s12, d.s21, d.s22)
    noise_hz = freq_hz[: noise.freq_hz.size]
    data = DeviceData("<device>", freq_hz, s, noise_hz, noise.nf_min_db, noise.gamma_opt, noise.rn)
    if not noise.estimated.any():
        return data
    return replace(data, estimate=Estimate(noise.nf_min_uncertainty_db, noise.rn_uncertainty))


def as_device(device: DeviceLike) -> Device:
    """Return a `Device` as it is, and any other form at its noise frequencies."""
    return device if isinstance(device, Device) else as_data(device).at()


def listed(devices: DeviceLike | Iterable[DeviceLike]) -> list[DeviceLike]:
    """Return one device, or several, as a list."""
    if isinstance(devices, Device | DeviceData | skrf.Network | str | os.PathLike):
        return [devices]
    return list(devices)


def every_device(device: DeviceLike) -> list[DeviceLike]:
    """Return every device in a file that may hold several. An unreadable one is an error."""
    if isinstance(device, str | os.PathLike):
        return [member.read(Reading()) for member in members(device)]
    return [device]


def named(devices: Sequence[DeviceLike]) -> list[DeviceData]:
    """Return devices as `DeviceData`. Among several, an unnamed one is numbered by its position."""
    tables = list(map(as_data, devices))
    return [
        replace(data, name=f"{data.name[:-1]} {place}>")
        if len(tables) > 1 and data.name in ("<device>", "<network>", "<stream>")
        else data
        for place, data in enumerate(tables, 1)
    ]


def embed(device: DeviceLike, stage: Stage) -> Device:
    """Return a transistor with a source inductance and resistors around it.

    Parameters
    ----------
    device : path, DeviceData, Device or skrf.Network
        A `Device` keeps its frequencies. Any other form is taken at its noise frequencies, or at
        those of its S-parameters if it has no noise data.
    stage : Stage
        The parts to add.

    Returns
    -------
    Device
    """
    if not isinstance(device, Device):
        data = as_data(device)
        device = data.at() if data.has_noise else data.sample(data.s_freq_hz)
    return stages.embed(device, stage)


def doubts(data: DeviceLike, freq_hz: ArrayLike | None = None) -> list[str]:
    """Return warnings about implausible data.

    Parameters
    ----------
    data : path, DeviceData, Device or skrf.Network
        The transistor.
    freq_hz : array
        The frequencies that matter, in Hz. By default all of them do.

    Returns
    -------
    list of str
    """
    data = as_data(data)
    return plausibility.doubts(data, data.all_freq_hz if freq_hz is None else on_grid(freq_hz))


def finite(name: str, value: float) -> float:
    """Return an argument that must be one finite number."""
    if np.ndim(value) or not np.isfinite(value):
        raise InputError(f"{name} must be one finite number.")
    return value if isinstance(value, float) else float(value)
