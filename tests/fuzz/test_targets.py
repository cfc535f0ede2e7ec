# SPDX-License-Identifier: GPL-3.0-or-later
"""The targets on their seeds, so that they keep working between runs of .ci/fuzz."""

from pathlib import Path

import pytest
from fuzz.registry import all_targets

TARGETS = all_targets()


@pytest.mark.filterwarnings("ignore:.*Golomb")
@pytest.mark.parametrize("name", TARGETS)
def test_a_target_has_seeds_and_holds_on_them(name, tmp_path):
    seeds, check = list(TARGETS[name].seeds(tmp_path)), TARGETS[name].check
    assert seeds
    assert (check is None) == Path(__file__).with_name("native").joinpath(f"{name}.cc").exists()
    for seed in seeds if check else []:
        check(seed, tmp_path)
