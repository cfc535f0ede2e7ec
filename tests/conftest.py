# SPDX-License-Identifier: GPL-3.0-or-later
import signal

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("fuzz", settings.get_profile("seeded"), max_examples=5000)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker is left alone with one at the end."""
    items.sort(
        key=lambda item: item.path.name not in ("test_hackrf.py", "test_usrp.py", "test_docs.py")
    )


@pytest.fixture
def rng():
    return np.random.default_rng(2309)
