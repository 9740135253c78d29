"""Compiling and caching the loop that replays a tape. A trivial loop stands in, to save time."""

import logging
from dataclasses import replace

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
    caplog.set_level(logging.INFO, kernel.__name__)

    def loaded():
        caplog.clear()
        assert kernel._loaded({doubled: "(i8,)"})[0](21) == 42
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
    tape = replace(tape, results=tape.results.astype(np.int32))
    found, gradients = tape.with_gradients(
        np.array([[5.0]]), *np.array([[0, 0], [0, 1], [0, 0]], dtype=np.int32)
    )
    assert (found.tolist(), gradients.tolist()) == ([10, 15], [[2], [3]])


def every_operation(x, y, table):
    z = np.exp((x * table).conj() - y) / (x + table)
    return [
        (z * z).real + np.sqrt(x) * np.log(y),
        np.minimum(x, y) * np.maximum(x * x, y) + z.imag,
        x,
    ]


@pytest.mark.parametrize("points", [1, 8, 47, 49, 200])
def test_every_operation_gives_numpys_value_and_gradient_at_any_count_of_points(points):
    rng, recorder = np.random.default_rng(points), Recorder(2)
    table = rng.uniform(-2, 2, 9) + 1j * rng.uniform(-300, 300, 9)  # a line may be many waves long
    tape = recorder.tape(every_operation(*recorder.variables, table))
    values, rows = rng.uniform(0.5, 2, (points, 2)), np.arange(points)
    columns, wanted = rng.integers(9, size=points), rng.integers(3, size=points)

    def meant(values):
        return np.array(every_operation(*values.T, table[columns]))[wanted, rows]

    found, gradients = tape.with_gradients(values, rows, columns, wanted)
    assert found == pytest.approx(meant(values), rel=1e-9)
    assert tape.over(values, np.arange(9))[wanted, rows, columns] == pytest.approx(found, rel=1e-12)
    for step, gradient in zip(1e-7 * np.eye(2), gradients.T, strict=True):
        change = (meant(values + step) - meant(values - step)) / 2e-7
        assert gradient == pytest.approx(change, rel=1e-5, abs=1e-6)
