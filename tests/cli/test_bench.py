# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import pytest
from gnuradio.prcldpc._cli import bench, bench_jobs
from support.command import prcldpc, refusal, report


def test_every_job_really_decodes():
    rows = report("bench", "--frames", 4000, "--rounds", 1)["rows"]
    assert len(rows) == 7
    assert rows["spa"]["cer"] == rows["decoder_fb"]["cer"] == rows["lone frame"]["cer"] < 1e-3
    assert max(row["cer"] or 0 for row in rows.values()) < 2e-3


@pytest.mark.skipif(bench_jobs.BASELINE_TAKES_LLRS, reason="this GNU Radio has no sigma to tune")
def test_the_baseline_has_its_best_sigma():
    """At a little under the benchmark's SNR, where fewer frames can tell."""
    worse, best, also_worse = (
        bench_jobs.Benchmark(4000, 3.6, factor * bench_jobs.BASELINE_SIGMA).jobs()["baseline"]().cer
        for factor in (0.75, 1, 1.25)
    )
    assert 0 < best < min(worse, also_worse)


def test_speeds_are_medians_and_are_set_against_the_baselines():
    class Scripted:
        def jobs(self):
            slow = (bench_jobs.Timing(seconds, 0.1) for seconds in (9e-3, 6e-5, 5e-5))
            fast = itertools.repeat(bench_jobs.Timing(3e-6, None))
            return {"fast": fast.__next__, "baseline": slow.__next__}

    row = bench._measure(Scripted(), 3)["fast"]
    assert row == pytest.approx({"us_per_frame": 3, "mbps": 25, "speedup": 20, "cer": None})


def test_the_conditions_and_the_lone_frame_are_printed():
    done = prcldpc("bench", "--frames", 100, "--rounds", 1, "--instruction-set", "portable")
    assert "Instruction set: portable" in done.stdout and "times on a lone frame" in done.stdout


def test_bad_input_gets_one_line():
    assert "from 100" in refusal("bench", "--frames", 0)
    assert "portable" in refusal("bench", "--instruction-set", "MMX")
    assert "from 0.01" in refusal("bench", "--baseline-sigma", 0)
