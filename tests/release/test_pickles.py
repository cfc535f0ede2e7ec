# SPDX-License-Identifier: GPL-3.0-or-later
import dataclasses
import pickle
import runpy
from pathlib import Path

import numpy as np
from gnuradio.prcldpc import MatrixCode
from gnuradio.prcldpc.simulation import Point

HERE = Path(__file__).parent


def plain(value):
    """Without what depends on the machine."""
    if isinstance(value, MatrixCode):
        return plain(value.parity_check_matrix().toarray())
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.name != "seconds"]
        return type(value), {name: plain(getattr(value, name)) for name in names}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray) else value


def test_what_the_release_pickled_opens_whole():
    stored = pickle.loads((HERE / "objects_v1.pickle").read_bytes())
    fresh = runpy.run_path(str(HERE / "pickled.py"))["objects"]()
    # Which frames are lost depends on the order of the checks, so these are the release's counts.
    counted = Point(2.0, 1, 689, 80, 74, 270, 1062, 6672)
    fresh["curve"] = dataclasses.replace(fresh["curve"], points=(counted,))
    for name, value in fresh.items():
        assert type(stored[name]) is type(value) and plain(stored[name]) == plain(value)
