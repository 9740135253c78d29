"""The gain and noise trade-off of a transistor, in closed form. See docs/python.md.

Names are imported on first use, so that the command line can start without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"
__all__ = [
    "Device",
    "DeviceData",
    "InputError",
    "Solution",
    "Stage",
    "doubts",
    "embed",
    "from_network",
    "max_gain",
    "min_noise",
    "read",
]

if TYPE_CHECKING:
    from lna_tradeoff.api.solvers import max_gain, min_noise
    from lna_tradeoff.errors import InputError
    from lna_tradeoff.formats.touchstone.convert import from_network
    from lna_tradeoff.formats.touchstone.reader import read
    from lna_tradeoff.tradeoff.solution import Solution
    from lna_tradeoff.twoport.data import DeviceData
    from lna_tradeoff.twoport.device import Device
    from lna_tradeoff.twoport.plausibility import doubts
    from lna_tradeoff.twoport.stage import Stage, embed
else:
    _HOMES = {
        "Device": "twoport.device",
        "DeviceData": "twoport.data",
        "InputError": "errors",
        "Solution": "tradeoff.solution",
        "Stage": "twoport.stage",
        "doubts": "twoport.plausibility",
        "embed": "twoport.stage",
        "from_network": "formats.touchstone.convert",
        "max_gain": "api.solvers",
        "min_noise": "api.solvers",
        "read": "formats.touchstone.reader",
    }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return value

    def __dir__():
        return sorted({*globals(), *__all__})
