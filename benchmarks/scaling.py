# SPDX-License-Identifier: GPL-3.0-or-later
"""How time and memory grow with the input.

usage: ./run exec python benchmarks/scaling.py
"""

import re
import tempfile
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from gnuradio.prcldpc import Code, Decoder, MatrixCode, catalogue
from gnuradio.prcldpc._codes.alist import format_alist, matrix_of_rows
from gnuradio.prcldpc._link.simulation.closed_loop import Scenario, transfer
from numpy.typing import NDArray

Job = Callable[[], object]

PAPER = Code("paper-75", n=150)
ITERATIONS = 20
RNG = np.random.default_rng(1)


def noise(frames: int, n: int) -> NDArray[np.float32]:
    return RNG.standard_normal((frames, n), np.float32)


def noisy_zeros(frames: int, n: int, ebn0_db: float) -> NDArray[np.float32]:
    """The LLRs of the all-zero word, at rate 1/2."""
    variance = 10 ** (-ebn0_db / 10)
    return (noise(frames, n) * variance**0.5 - 1) * (2 / variance)


def seconds(job: Job, rounds: int = 7) -> float:
    return min(timeit.repeat(job, timer=time.process_time, number=1, repeat=rounds))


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
            picoseconds = seconds(partial(decoder.decode, llr)) / updates * 1e12
            print(f"{algorithm}, k = {code.k}: {picoseconds:.0f} ps an edge and iteration")


def report_lone_frames() -> None:
    for code, ebn0_db in [
        (PAPER, 4),
        (catalogue.best(512, 1024, edition=1), 3),
        (catalogue.best(512, 1024), 2.2),
    ]:
        decoder, llr = Decoder(code, rescue="none"), noisy_zeros(2000, code.n, ebn0_db)
        lone, batch = partial(one_by_one, decoder, list(llr)), partial(decoder.decode, llr)
        ratio = np.median([seconds(lone, 1) / seconds(batch, 2) for _ in range(31)])
        kind = "plain" if code.extension is None else "extended"
        print(f"{kind} ({code.n}, {code.k}): a lone frame takes {ratio:.1f} times as long")


def one_by_one(decoder: Decoder, frames: list[NDArray[np.float32]]) -> None:
    for frame in frames:
        decoder.decode(frame)


def decoding(frames: int) -> Job:
    decoder, llr = Decoder(PAPER, rescue="none"), noisy_zeros(frames, PAPER.n, 4)
    return lambda: decoder.decode(llr)


def encoding_and_decoding(n: int) -> Job:
    code, bits = Code("paper-75", n), RNG.integers(0, 2, (256, PAPER.k))
    return lambda: Decoder(code).decode(np.float32(8) * code.encode(bits) - 4)


def reading_an_alist(n: int) -> Job:
    file = tempfile.NamedTemporaryFile()  # noqa: SIM115 (it lives as long as the job)
    rows = [RNG.choice(n, 6, replace=False).tolist() for _ in range(n // 2)]
    Path(file.name).write_text(format_alist(matrix_of_rows(rows, n)))
    return lambda: MatrixCode.from_alist(file.name)


def sending_a_file(size: int) -> Job:
    content = RNG.bytes(size)
    return lambda: transfer(content, Scenario([10]))


def report_ten_times_the_input() -> None:
    for name, job, size in [
        ("frames", decoding, 100_000),
        ("bits a frame", encoding_and_decoding, 6_500),
        ("columns of an alist", reading_an_alist, 1_600),
        ("bytes over the link", sending_a_file, 50_000),
    ]:
        ratio = seconds(job(10 * size), 3) / seconds(job(size))
        print(f"{10 * size:,} {name} take {ratio:.1f} times as long as {size:,}")


if __name__ == "__main__":
    report_memory()
    report_time_per_edge()
    report_lone_frames()
    report_ten_times_the_input()
