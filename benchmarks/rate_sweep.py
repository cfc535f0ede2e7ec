# SPDX-License-Identifier: GPL-3.0-or-later
"""At a fixed Es/N0, does each further bit help? From rate 0.85 to 1/6, on the paper's ruler.

usage: ./run exec python benchmarks/rate_sweep.py PLOT.png     (about three minutes)
"""

import sys
from itertools import pairwise

from gnuradio.prcldpc import Code
from gnuradio.prcldpc.simulation import Setup, simulate
from matplotlib.figure import Figure
from numpy import log10

LENGTHS = range(88, 451, 6)
REPEAT_AFTER = 225
LOWEST_CER = 3e-5


def sweep(
    esn0_db: float, repeat_after: int | None, **decoder: object
) -> dict[int, dict[str, float]]:
    rates = {}
    for n in [*LENGTHS, 450]:
        code = Code("paper-75", n, repeat_after=repeat_after)
        ebn0_db = esn0_db - 10 * log10(code.rate)
        curve = simulate(Setup(code, decoder), [ebn0_db], errors=300, max_frames=3_000_000)
        rates[n] = curve.rates(curve.points[0])
        if rates[n]["cer"] < LOWEST_CER:
            break
    return rates


if __name__ == "__main__":
    figure = Figure(figsize=(9.5, 5), dpi=110, layout="constrained")
    axes = figure.subplots()
    for index, esn0_db in enumerate([3, 1, -1, -3, -5]):
        ours, papers = sweep(esn0_db, REPEAT_AFTER), sweep(esn0_db, None, rescue="none")
        for rates, style, label in [(ours, "-", f"Es/N0 = {esn0_db} dB"), (papers, ":", None)]:
            axes.plot(
                list(rates), [r["cer"] for r in rates.values()], f"C{index}{style}", label=label
            )
        worse = [n for (_, a), (n, b) in pairwise(ours.items()) if b["cer_low"] > a["cer_high"]]
        print(f"Es/N0 = {esn0_db} dB: worse than the step before at n = {worse}", flush=True)
    axes.set(
        yscale="log",
        ylim=(LOWEST_CER, 1.3),
        xlabel="bits sent for 75 message bits",
        ylabel="codeword error rate",
    )
    axes.set_title(
        f"solid: default decoder, repeating after {REPEAT_AFTER}; dotted: the paper's H alone"
    )
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(sys.argv[1])
