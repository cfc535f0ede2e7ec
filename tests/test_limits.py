# SPDX-License-Identifier: GPL-3.0-or-later
"""Input past a limit is refused before anything of its size is made."""

import os
import resource
import sys

import pytest
from support.command import prcldpc

HUGE = 10**9


def with_a_gigabyte():
    resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))


@pytest.mark.skipif(
    "LD_PRELOAD" in os.environ or sys.platform != "linux", reason="needs RLIMIT_DATA"
)
@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"export 0,1,{HUGE} --c x", "limit of 4096"),
        (f"export paper-75 --n {HUGE} --c x", "limit of 65536"),
        (f"export paper-75 --n {HUGE**3} --c x", "out of range"),
        (f"design --k {HUGE}", "4096"),
        (f"design --k 64 --list {HUGE}", "10000"),
        ("analyze 0,1,4096 --n 65536", "limit"),
        (f"analyze paper-75 --profile 1:{HUGE}", "2000 lengths"),
        (f"simulate paper-75 --ebn0 0:{HUGE}:1", "at most 1000"),
        ("simulate big.alist", "64 MB"),
        ("simulate wide.alist", "limit of 16384"),
        ("simulate boastful.alist", "the file ends"),
        ("catalogue big.json", "64 MB"),
        ("catalogue deep.json", "nested"),
        ("simulate paper-75 --output big", "64 MB"),
        ("link simulate big.json copy --esn0=4", "256 MB"),
        ("link send /dev/zero --iq air", "256 MB"),
    ],
)
def test_a_refusal_fits_in_a_gigabyte(words, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("big.alist", "big.json"):
        (tmp_path / name).touch()
        os.truncate(name, 4 * HUGE)
    (tmp_path / "wide.alist").write_text("20000 1\n0 0\n" + "0 " * 20_001)
    (tmp_path / "boastful.alist").write_text("1000000 1000000\n9 9\n")
    (tmp_path / "deep.json").write_text("[" * 10**6)
    done = prcldpc(*words.split(), preexec_fn=with_a_gigabyte)
    assert done.returncode == 2 and cause in done.stderr and done.stderr.count("\n") == 1
