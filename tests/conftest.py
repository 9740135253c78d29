import gc
import os
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

from lna_tradeoff.amplifier import kernel


@pytest.fixture(scope="session", autouse=True)
def _compiled():
    """Or whichever test came first would see the note that the inner loop is being compiled."""
    kernel.compiled()


@pytest.fixture(scope="session", autouse=True)
def _one_core_each(_compiled):
    """Each core has a process of tests, so BLAS's threads would only spin."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    threadpool_limits(1)
    gc.freeze()  # or each collection would walk all that is loaded
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def shared():
    """The folder of real files and known answers, which are not ours to ship."""
    folder = os.environ.get("LNA_TRADEOFF_SHARED")
    if not folder:
        pytest.skip("LNA_TRADEOFF_SHARED is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def vendor(shared):
    return shared / "touchstone"


@pytest.fixture(scope="session")
def reported(shared):
    """Small files of the kinds that users have reported."""
    return shared / "inputs"
