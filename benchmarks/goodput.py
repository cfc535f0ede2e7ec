# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive link beside fixed settings, which get incremental redundancy too.

usage: ./run exec python benchmarks/goodput.py PLOT.png     (about five minutes)
       ./run exec python benchmarks/goodput.py              (the table alone; two minutes)
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from gnuradio.prcldpc._link.protocol import settings
from gnuradio.prcldpc._link.simulation.closed_loop import Scenario, transfer
from matplotlib.figure import Figure

Setting = tuple[str, float] | None

BITS = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}
FIXED = [
    *(("qpsk", rate) for rate in (0.25, 0.33, 0.4, 0.48, 0.56, 0.64, 0.72, 0.8)),
    *(("16qam", rate) for rate in (0.43, 0.5, 0.57, 0.64, 0.72, 0.8)),
    *(("64qam", rate) for rate in (0.57, 0.63, 0.7, 0.77, 0.84)),
    *(("256qam", rate) for rate in (0.63, 0.7, 0.77)),
]
FOR_SWINGS = FIXED[3:16:2]
TABLE_DB = (-6, 0, 4, 8, 14, 20)
STEADY_DB = list(range(-1, 21, 3))
SWEEP = [*range(0, 14, 2), *range(14, 0, -2)]
SWINGS = {
    "0 and 14 dB, a quarter of the file each": {"esn0_db": [14, 0, 14, 0]},
    "0 to 14 dB and back, in equal times": {"esn0_db": SWEEP, "step_symbols": 50_000},
    "only 0 and 14 dB, in equal times": {"esn0_db": [14, 0], "step_symbols": 100_000},
}


def goodput(setting: Setting, size: int, channel: dict[str, object]) -> float:
    content = np.random.default_rng(1).bytes(size)
    fixed = setting and settings.initial(*setting, None, (2,))
    result = transfer(content, Scenario(**channel, fixed=fixed))
    return result.goodput if result.content == content else 0


def capacity(esn0_db: float) -> float:
    return np.log2(1 + 10 ** (np.asarray(esn0_db) / 10))


def may_be_best(setting: Setting, esn0_db: float) -> bool:
    return setting is None or 0.68 < BITS[setting[0]] * setting[1] / capacity(esn0_db) < 0.92


def print_table() -> None:
    content = np.random.default_rng(1).bytes(150_000)
    for air_format in (1, None):  # by default the ends agree on 2, and those polls count
        for db in TABLE_DB:
            result = transfer(content, Scenario([db], air_format=air_format))
            if result.content != content:
                print("the file did not arrive:", end=" ")
            print(
                f"format {air_format or result.air_format} at {db} dB: {result.goodput:.3f}, and "
                f"{result.goodput_with_feedback:.3f} with feedback",
                flush=True,
            )


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(print_table())
    with ProcessPoolExecutor() as pool:
        steady = {
            (setting, db): pool.submit(goodput, setting, 50_000, {"esn0_db": [db]})
            for db in STEADY_DB
            for setting in [None, *FIXED]
            if may_be_best(setting, db)
        }
        swings = {
            (setting, name): pool.submit(goodput, setting, 130_000, channel)
            for name, channel in SWINGS.items()
            for setting in [None, *FOR_SWINGS]
        }

    figure = Figure(figsize=(12, 4.8), dpi=110, layout="constrained")
    left, right = figure.subplots(1, 2)
    grid = np.linspace(-1, 20)
    left.plot(grid, capacity(grid), "k--", label="capacity")
    fixed = [(db, job.result()) for (setting, db), job in steady.items() if setting]
    left.plot(*zip(*fixed, strict=True), ".", color="0.6", label="fixed settings")
    left.plot(STEADY_DB, [steady[None, db].result() for db in STEADY_DB], label="adaptive")
    left.set(title="a steady channel", xlabel="Es/N0 (dB)", ylabel="goodput (bits a symbol)")
    for db in STEADY_DB:
        ours, best = steady[None, db].result(), max(value for at, value in fixed if at == db)
        print(f"{db} dB: {ours:.3f}, which is {ours / best:.0%} of the best fixed setting")

    # Equal shares of the file give the harmonic mean, and equal times the plain one.
    limits = [
        1 / np.mean(1 / capacity([0, 14])),
        np.mean(capacity(SWEEP)),
        np.mean(capacity([0, 14])),
    ]
    for index, (name, limit) in enumerate(zip(SWINGS, limits, strict=True)):
        ours, others = (
            swings[None, name].result(),
            {s: swings[s, name].result() for s in FOR_SWINGS},
        )
        right.plot(
            [BITS[m] * rate for m, rate in others], list(others.values()), f"C{index}.", label=name
        )
        right.axhline(ours, color=f"C{index}")
        right.axhline(limit, color=f"C{index}", linestyle="--")
        best = max(others, key=others.get)
        print(f"{name}: {ours:.3f}, which is {ours / others[best]:.0%} of the best fixed, {best}")
    right.set(
        title="swinging: fixed (dots), adaptive (solid), capacity (dashed)",
        xlabel="the fixed setting (bits a symbol)",
    )
    for axes in (left, right):
        axes.grid(alpha=0.3)
        axes.set_ylim(bottom=0)
    left.legend()
    right.legend(loc="center", bbox_to_anchor=(0.5, 0.78))
    figure.savefig(sys.argv[1])
