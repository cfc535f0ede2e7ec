# SPDX-License-Identifier: GPL-3.0-or-later
"""How time and memory grow with the code and the batch.

usage: ./run exec python benchmarks/scaling.py
"""

import re
import timeit
from pathlib import Path

import numpy as np
from gnuradio.prcldpc import Code, Decoder
from numpy.typing import NDArray

PAPER = Code("paper-75", n=150)
ITERATIONS = 20
RNG = np.random.default_rng(1)


def noise(frames: int, n: int) -> NDArray[np.float32]:
    return RNG.standard_normal((frames, n), np.float32)


def seconds(decoder: Decoder, llr: NDArray[np.float32]) -> float:
    return min(timeit.repeat(lambda: decoder.decode(llr), number=1, repeat=7))


def memory_mb(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) / 1024


def report_memory() -> None:
    code = Code((0, 18, 45, 225, 333, 387, 531, 630, 765, 801, 882, 891, 1024), n=2048)
    for frames in (2_000, 20_000):
        llr = noise(frames, code.n)
        Path("/proc/self/clear_refs").write_text("5")  # resets the peak
        before = memory_mb("VmRSS")
        result = Decoder(code, rescue="none", max_iterations=2).decode(llr)
        extra = memory_mb("VmHWM") - before - result.bits.nbytes / 2**20
        print(f"(2048, 1024), 13 terms, {frames} frames: {extra:.1f} MB beyond input and output")


def report_time_per_edge() -> None:
    """On noise, so that every frame runs all its iterations."""
    for algorithm in ("spa", "min-sum"):
        for stretch in (1, 10):
            code = Code([stretch * mark for mark in PAPER.ruler], n=stretch * PAPER.n)
            decoder = Decoder(code, algorithm, rescue="none", max_iterations=ITERATIONS)
            llr = noise(64 * 100 // stretch, code.n)
            updates = decoder.decode(llr).iterations.sum() * code.parity_check_matrix().nnz
            picoseconds = seconds(decoder, llr) / updates * 1e12
            print(f"{algorithm}, k = {code.k}: {picoseconds:.0f} ps an edge and iteration")


def report_time_per_batch() -> None:
    decoder = Decoder(PAPER, rescue="none")
    variance = 10**-0.4
    llr = (noise(1_000_000, PAPER.n) * variance**0.5 - 1) * (2 / variance)
    ratio = seconds(decoder, llr) / seconds(decoder, llr[:100_000])
    print(f"1,000,000 frames take {ratio:.1f} times as long as 100,000")


if __name__ == "__main__":
    report_memory()
    report_time_per_edge()
    report_time_per_batch()
