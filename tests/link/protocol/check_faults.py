# SPDX-License-Identifier: GPL-3.0-or-later
"""The tests must catch each fault that is put in. That takes minutes, so it runs only when it is
named: ./run test tests/link/protocol/check_faults.py"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import prcldpc
from hypothesis import Phase
from support.faults import FAULTS
from support.histories import explore
from support.mutants import MUTANTS

# Those that are likeliest to fail soon come first.
QUICK = ("senders_rules", "receivers_rules", "both_formats", "addresses", "retransmission")


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.__name__)
def test_the_stateful_test_catches_a_fault_that_is_put_in(fault, monkeypatch):
    fault(monkeypatch)
    with pytest.raises(AssertionError):
        explore(2000, phases=[Phase.generate], report_multiple_bugs=False)


def quick_tests_with(name, right, wrong, folder):
    """Their exit status on a copy of the package in which `wrong` takes the place of `right`."""
    package = shutil.copytree(Path(prcldpc.__file__).parent, folder / "gnuradio/prcldpc")
    source = (path := package / "_link/protocol" / name).read_text()
    assert source.count(right) == 1, "the line has changed, so support/mutants.py must too"
    path.write_text(source.replace(right, wrong))
    files = [Path(__file__).with_name(f"test_{topic}.py") for topic in QUICK]
    environment = {**os.environ, "PYTHONPATH": f"{folder}:{os.environ['PYTHONPATH']}"}
    return subprocess.call([sys.executable, "-m", "pytest", "-x", *files], env=environment)


def test_the_quick_tests_pass_on_an_unchanged_copy(tmp_path):
    assert quick_tests_with("station.py", "class Station", "class Station", tmp_path) == 0


@pytest.mark.parametrize("mutant", [(name, *m) for name in MUTANTS for m in MUTANTS[name]], ids=str)
def test_the_quick_tests_catch_a_slip_of_one_line(mutant, tmp_path):
    assert quick_tests_with(*mutant, tmp_path) == pytest.ExitCode.TESTS_FAILED
