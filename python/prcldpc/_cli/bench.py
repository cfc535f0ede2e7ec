# SPDX-License-Identifier: GPL-3.0-or-later
"""prcldpc bench"""

import argparse
from statistics import median
from typing import Any

from .. import _native
from . import arguments as shared
from .bench_jobs import (
    BASELINE_SIGMA,
    BASELINE_TAKES_LLRS,
    CODE,
    EBN0_DB,
    MAX_ITERATIONS,
    Benchmark,
    Timing,
)
from .output import print_json, print_table, progress_bar

EXAMPLE = "prcldpc bench --instruction-set AVX2"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--frames", type=int, default=50_000, help="default: %(default)s")
    parser.add_argument("--rounds", type=int, default=3, help="report the median of this many")
    parser.add_argument(
        "--instruction-set", choices=_native.instruction_sets(), help="default: the first"
    )
    parser.add_argument(
        "--baseline-sigma",
        type=float,
        default=BASELINE_SIGMA,
        metavar="SIGMA",
        help="for GNU Radio's decoder before 3.10.8 (default: %(default)s, at which it does best)",
    )
    shared.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    if not 100 <= arguments.frames <= 500_000:
        raise ValueError(f"--frames {arguments.frames} must be from 100 to 500000")
    if arguments.rounds < 1:
        raise ValueError(f"--rounds {arguments.rounds} must be at least 1")
    if not 0.01 <= arguments.baseline_sigma <= 10:
        raise ValueError(f"--baseline-sigma {arguments.baseline_sigma} must be from 0.01 to 10")
    if arguments.instruction_set:
        _native.use_instruction_set(arguments.instruction_set)

    rows = _measure(Benchmark(arguments.frames, sigma=arguments.baseline_sigma), arguments.rounds)
    sigma = None if BASELINE_TAKES_LLRS else arguments.baseline_sigma
    if arguments.json:
        setup = {"n": CODE.n, "k": CODE.k, "ebn0_db": EBN0_DB, "frames": arguments.frames}
        print_json(
            {
                "instruction_set": _native.instruction_set(),
                **setup,
                "baseline_sigma": sigma,
                "rows": rows,
            }
        )
        return 0

    print(
        f"({CODE.n}, {CODE.k}) at Eb/N0 = {EBN0_DB:g} dB, at most {MAX_ITERATIONS} iterations, "
        f"no rescue, {arguments.frames:,} frames"
    )
    print(f"Instruction set: {_native.instruction_set()}.")
    given = "true LLRs" if sigma is None else f"a sigma of {sigma:g}"
    print(f"Baseline: GNU Radio's fec.ldpc_decoder, given {given}.\n")
    print_table(
        ["job", "us a frame", "Mb/s", "x baseline", "CER"],
        (
            [
                name,
                _rounded(row["us_per_frame"]),
                _rounded(row["mbps"]),
                _rounded(row["speedup"]),
                "" if row["cer"] is None else f"{row['cer']:.1e}",
            ]
            for name, row in rows.items()
        ),
    )
    share = rows["decoder_fb"]["mbps"] / rows["spa"]["mbps"]
    print(
        f"\nSum-product is {_rounded(rows['spa']['speedup'])} times as fast as the baseline on a "
        f"batch, and {_rounded(rows['lone frame']['speedup'])} times on a lone frame."
    )
    print(f"decoder_fb runs at {share:.0%} of the library call.")
    return 0


def _rounded(value: float) -> str:
    """To three figures, which is more than a timing is good for."""
    return f"{float(f'{value:.3g}'):g}"


def _measure(benchmark: Benchmark, rounds: int) -> dict[str, dict[str, Any]]:
    """The jobs take turns, so that a change in the machine's load meets them all."""
    jobs = benchmark.jobs()
    timings: dict[str, list[Timing]] = {name: [] for name in jobs}
    with progress_bar(animated=False) as bar:
        task = bar.add_task("timing", total=rounds * len(jobs))
        for name in rounds * list(jobs):
            timings[name].append(jobs[name]())
            bar.update(task, advance=1, refresh=True)

    seconds = {name: median(t.seconds_per_frame for t in runs) for name, runs in timings.items()}
    return {
        name: {
            "us_per_frame": value * 1e6,
            "mbps": CODE.k / value / 1e6,
            "speedup": seconds["baseline"] / value,
            "cer": timings[name][0].cer,
        }
        for name, value in seconds.items()
    }
