import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def vendor():
    """The folder of real Touchstone files, which are not ours to ship."""
    shared = os.environ.get("LNA_TRADEOFF_SHARED")
    if not shared:
        pytest.skip("LNA_TRADEOFF_SHARED is not set")
    return Path(shared, "touchstone")
