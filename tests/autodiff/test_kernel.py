"""Compiling and caching the loop that replays a tape. A trivial loop stands in, to save time."""

import logging

import numba
import numpy as np
import pytest
from numba.core import caching

from lna_tradeoff.autodiff import kernel
from lna_tradeoff.autodiff.tape import Recorder


def doubled(number):
    return 2 * number


@pytest.fixture
def load(tmp_path, monkeypatch, caplog):
    """Return a function that loads the loop as a new process would, and gives what was logged."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(kernel, "_replay", doubled)
    monkeypatch.setattr(kernel, "_ARGUMENTS", "i8,")
    caplog.set_level(logging.INFO, kernel.__name__)

    def loaded():
        caplog.clear()
        assert kernel._loaded()(21) == 42
        return " ".join(caplog.messages)

    return loaded


@pytest.mark.parametrize("share", [0, 0.02, 0.5])
@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_truncated_cache_is_rebuilt(load, tmp_path, ending, share):
    assert "compiling" in load()
    (path,) = tmp_path.rglob(f"*.{ending}")
    whole = path.read_bytes()
    path.write_bytes(whole[: int(share * len(whole))])
    assert "compiling" in load()
    assert load() == ""


@pytest.mark.parametrize(
    ("step", "fault"),
    [("__init__", RuntimeError("no locator available")), ("save_overload", OSError("disk full"))],
)
def test_a_cache_that_cannot_be_kept_is_not_said_to_be(load, monkeypatch, step, fault):
    def failing(*arguments):
        raise fault

    monkeypatch.setattr(caching.FunctionCache, step, failing)
    assert "could not be saved" in load()


def test_32_bit_indices_are_taken_as_numpy_1_makes_them_on_windows():
    recorder = Recorder(1)
    tape = recorder.tape([recorder.variables[0] * np.array([2.0, 3.0])])
    tape = tape._replace(results=tape.results.astype(np.int32))
    found, gradients = tape.with_gradients(
        np.array([[5.0]]), *np.array([[0, 0], [0, 1]], dtype=np.int32)
    )
    assert (found.tolist(), gradients.tolist()) == ([[10, 15]], [[[2], [3]]])
