"""Compile the `loops` that replay a tape, or load them from numba's cache."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lna_tradeoff.autodiff.operations import LANES, VECTORS

_SCHEDULE = "(u4[:, ::1], i8[::1], b1, u4[:, ::1], u4[:, ::1])"
_REPLAY = (
    "(u4[:, ::1], u4[:, ::1], c16[::1], c16[:, ::1], f8[:, ::1], i8[::1], i8[::1], i8[::1], "
    "f8[:, :, ::1], c16[:, ::1], f8[:, ::1])"
)


class Kernel(NamedTuple):
    schedule: Callable[..., int]
    replay: Callable[..., None]


def memory(registers: int) -> NDArray[np.float64]:
    """Return working memory with at least this many registers.

    It is reused. The loops hold the global interpreter lock, so threads can share it.
    """
    return _aligned_buffer(registers.bit_length())


@cache
def _aligned_buffer(bits: int) -> NDArray[np.float64]:
    """Return a buffer that starts on a 64-byte cache line, for fast vector loads."""
    size = 2 * LANES * VECTORS << bits
    room = np.empty(size + 8)
    return room[-room.ctypes.data % 64 // 8 :][:size].reshape(-1, 2, LANES)


@cache
def compiled() -> Kernel:
    """Return the compiled loops, loading them from numba's cache if possible."""
    # Compile in a separate thread, since a Ctrl-C would be lost in the compiler's callbacks.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(_kernel).result()


def _kernel() -> Kernel:
    from lna_tradeoff.autodiff import loops  # it imports numba, which takes a second

    return Kernel(*_loaded({loops.schedule: _SCHEDULE, loops.replay: _REPLAY}))


def _loaded(signatures: dict[Callable[..., Any], str]) -> list[Any]:
    import numba
    from numba.core import event

    log = logging.getLogger(__name__)

    class Announcer(event.Listener):
        said = False

        def on_start(self, _: object) -> None:
            if not self.said:
                log.info("compiling the circuit solver for this machine, which takes some seconds.")
            self.said = True

        def on_end(self, _: object) -> None:
            pass

    found, is_saved = [], True
    with event.install_listener("numba:compile", Announcer()):
        for function, signature in signatures.items():
            loop: Any = numba.njit(error_model="numpy")(function)
            try:
                _load_or_rebuild_cache(loop, signature)
            except (RuntimeError, OSError):  # the cache has no folder, or cannot be written
                is_saved = False
                if not loop.signatures:
                    loop = numba.njit(signature, error_model="numpy")(function)
            loop.disable_compile()
            found.append(loop)
    if not is_saved:
        log.info(
            "the compiled solver could not be saved, so the next run will compile it again. "
            "Set NUMBA_CACHE_DIR to a folder that you can write to."
        )
    return found


def _load_or_rebuild_cache(loop: Any, signature: str) -> None:
    loop.enable_caching()
    try:
        loop.compile(signature)
    except OSError:
        raise
    except Exception:  # a damaged cache is a damaged pickle, which can raise nearly anything
        loop.recompile()  # this empties the cache
        loop.compile(signature)
