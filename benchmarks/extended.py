# SPDX-License-Identifier: GPL-3.0-or-later
"""The extended codes' speed beside 5G's, their range, and their floors.

usage: ./run exec prcldpc compare --k 64,128,256,512 --seed 2718 --errors 300 --json > table.json
       ./run exec python benchmarks/extended.py table.json [speed] [nested] [floors]
"""

import itertools
import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio.prcldpc import Code, Decoder, MatrixCode, catalogue
from gnuradio.prcldpc.simulation import Point, Setup, nr_ldpc, simulate
from gnuradio.prcldpc.simulation._channels import transmit
from gnuradio.prcldpc.simulation._crossing import crossing_db

Size = dict[str, Any]

SEED = 2718
BITS_TIMED = 10_000_000
ITERATIONS = 20
FLOOR_STEPS_DB = (0, 0.5, 1)
FLOOR_ERRORS, FLOOR_FRAMES = 60, 6_000_000


def cpu_seconds(*jobs: Callable[[], object]) -> list[float]:
    """The least of five rounds, in which the jobs take turns."""
    times = np.empty((5, len(jobs)))
    for turn, index in np.ndindex(times.shape):
        start = time.thread_time()
        jobs[index]()
        times[turn, index] = time.thread_time() - start
    return list(times.min(axis=0))


def decoding(code: Code | MatrixCode, ebn0_db: float, **options: Any) -> Callable[[], Any]:
    rng = np.random.default_rng(SEED)
    words = code.encode(rng.integers(0, 2, (BITS_TIMED // code.n, code.k), np.uint8))
    llr = transmit(words, "bpsk", "awgn", code.rate * 10 ** (ebn0_db / 10), rng)
    return partial(Decoder(code, **options).decode, llr)


def stuck(code: Code) -> tuple[Callable[[], Any], int]:
    """A job on frames too noisy to decode, and its edges times its iterations."""
    noise = 3 * np.random.default_rng(SEED).standard_normal((1024, code.n), np.float32)
    job = partial(Decoder(code, rescue="none", max_iterations=ITERATIONS).decode, noise)
    return job, int(job().iterations.sum()) * code.graph()[0].nnz


def speed(sizes: list[Size]) -> None:
    print("k, n; an edge and iteration over a plain code's; Mb/s where each has a CER of 1e-3 of")
    print("ours, 5G + guess, ours without a rescue and 5G; and of 5G at the Eb/N0 of ours")
    for size in sizes:
        k, n, needed = size["k"], size["n"], size["ebn0_db"]
        ours, rival = catalogue.best(k, n), nr_ldpc(k, n)
        jobs, work = zip(stuck(ours), stuck(catalogue.best(k, n, edition=1)), strict=True)
        extended, plain = np.divide(cpu_seconds(*jobs), work)
        seconds = cpu_seconds(
            decoding(ours, needed["ours"]),
            decoding(rival, needed["5G + guess"], rescue="guess"),
            decoding(ours, needed["ours, no rescue"], rescue="none"),
            decoding(rival, needed["5G"], rescue="none"),
            decoding(rival, needed["ours"], rescue="none"),
        )
        rates = ", ".join(f"{BITS_TIMED // n * k / each / 1e6:.1f}" for each in seconds)
        print(f"{k}, {n}; {extended / plain:.2f}; {rates}", flush=True)


def count(setup: Setup, errors: int, max_frames: int, ebn0_db: float) -> Point:
    return simulate(setup, [ebn0_db], errors=errors, max_frames=max_frames, workers=1).points[0]


def nested(sizes: list[Size]) -> None:
    print("the one wide entry of each size: k, n; its Eb/N0, 5G's, and 5G's + guess")
    for size in sizes:
        k, n, needed = size["k"], size["n"], size["ebn0_db"]
        if k >= 128 and k / n < 0.76:
            code, found = Code(f"x{k}-wide", n), needed["ours"]
            if code != catalogue.best(k, n):
                measure = partial(count, Setup(code, seed=SEED), 150, 10**7)
                found = crossing_db(measure, 1e-3, found - 0.4)
            print(f"{k}, {n}; {found:.2f}, {needed['5G']}, {needed['5G + guess']}", flush=True)


def floors(sizes: list[Size]) -> None:
    print("k = 256: code, n, Eb/N0; frames, lost, and of those marked ok")
    for size in sizes:
        k, n = size["k"], size["n"]
        if k != 256 or n not in (341, 512, 768):
            continue
        setups = {
            "ours": Setup(catalogue.best(k, n), seed=SEED),
            "5G + guess": Setup(nr_ldpc(k, n), {"rescue": "guess"}, seed=SEED),
        }
        for (name, setup), step in itertools.product(setups.items(), FLOOR_STEPS_DB):
            ebn0_db = round(size["ebn0_db"]["ours"] + step, 2)
            point = count(setup, FLOOR_ERRORS, FLOOR_FRAMES, ebn0_db)
            counts = f"{point.frames}, {point.frame_errors}, {point.undetected_errors}"
            print(f"{name}, {n}, {ebn0_db}; {counts}", flush=True)


if __name__ == "__main__":
    table = json.loads(Path(sys.argv[1]).read_text())["sizes"]
    for part in (speed, nested, floors):
        if part.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            part(table)
