import gc
import logging
import os
from pathlib import Path

import pytest

from lna_tradeoff.autodiff import kernel


def pytest_configure():
    """The processes that run the tests start after this, and so do the commands that they run."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each core has a process, so threads would only spin
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command would compile the package
    # Or whichever test came first would see the note that the inner loop is being compiled.
    logging.getLogger(kernel.__name__).setLevel(logging.WARNING)


def pytest_collection_finish():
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
