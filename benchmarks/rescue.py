# SPDX-License-Identifier: GPL-3.0-or-later
"""What the rescues gain and cost, and what the simulator adds.

usage: ./run exec python benchmarks/rescue.py     (about three minutes)
"""

import time
import timeit
from collections.abc import Callable
from statistics import median

import numpy as np
from gnuradio.prcldpc import Code, Decoder
from gnuradio.prcldpc._cli.bench_jobs import Benchmark
from gnuradio.prcldpc.simulation import Setup, simulate

PAPER = Code("paper-75", n=150)
PAPERS_DECODER = {"schedule": "flooding", "rescue": "none", "max_iterations": 100}


def seconds_each(*jobs: Callable[[], object]) -> list[float]:
    """The jobs take turns, so that a change in the machine's load meets them all."""
    rounds = [
        [timeit.timeit(job, timer=time.process_time, number=1) for job in jobs] for _ in range(7)
    ]
    return [median(times) for times in zip(*rounds, strict=True)]


def report_error_rates() -> None:
    for code, rescue, ebn0_db in [
        (PAPER, "flip", 4),
        (PAPER, "flip", 5),
        (PAPER, "osd", 3),
        (Code("paper-75", 225), "flip", 4),
        (Code("paper-75", 450, repeat_after=150), "flip", 4),
    ]:
        errors = 400 if ebn0_db < 5 else 100
        before, after = (
            simulate(Setup(*pair, seed=7), [ebn0_db], errors=errors, max_frames=10**9).points[0].cer
            for pair in [(Code("paper-75", code.n), PAPERS_DECODER), (code, {"rescue": rescue})]
        )
        print(f"n = {code.n}, {ebn0_db} dB: the paper's decoder {before:.1e}, {rescue} {after:.1e}")


def report_flip_and_simulator() -> None:
    llr, frames = Benchmark(500_000).llr, 5_000_000
    none, flip = (Decoder(PAPER, rescue=rescue) for rescue in ("none", "flip"))
    setup = Setup(PAPER, {"rescue": "none"})

    def simulation() -> int:
        return simulate(setup, [4], errors=frames, max_frames=frames, workers=1).points[0].frames

    plain, flipped, whole = seconds_each(
        lambda: none.decode(llr), lambda: flip.decode(llr), simulation
    )
    print(f"4 dB: the flip runs at {plain / flipped:.0%} of the speed of no rescue")
    print(f"4 dB: the simulator runs at {plain / len(llr) / (whole / simulation()):.0%} of it")


def report_osd() -> None:
    frames, osd = Benchmark(50_000, ebn0_db=3), Decoder(PAPER, rescue="osd")
    baseline = frames.jobs()["baseline"]().seconds_per_frame * len(frames.llr)
    [seconds] = seconds_each(lambda: osd.decode(frames.llr))
    believed = osd.decode(frames.llr).ok.mean()
    print(f"3 dB: OSD is {baseline / seconds:.1f} times as fast as the baseline; {believed:.2%} ok")

    noise = 4 * np.random.default_rng(1).standard_normal((10_000, PAPER.n), np.float32)
    [seconds] = seconds_each(lambda: osd.decode(noise[:200]))
    print(f"noise: {seconds / 200 * 1e3:.1f} ms a frame; {osd.decode(noise).ok.mean():.2%} ok")


if __name__ == "__main__":
    report_flip_and_simulator()
    report_osd()
    report_error_rates()
