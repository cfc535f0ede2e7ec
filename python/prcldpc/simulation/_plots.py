# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate figures."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._figures import as_label
from ._bounds import normal_approximation
from ._curves import Curve


def draw_curve(axes: Any, curve: Curve, **style: Any) -> None:
    """With 95% intervals. Points with no error have no rate to show."""
    points = sorted((p for p in curve.points if p.frame_errors), key=lambda p: p.ebn0_db)
    rates = [curve.rates(point) for point in points]
    cer, low, high = (np.array([r[key] for r in rates]) for key in ("cer", "cer_low", "cer_high"))
    axes.errorbar(
        [p.ebn0_db for p in points],
        cer,
        [cer - low, high - cer],
        label=as_label(curve.label),
        **{"marker": "o", "ms": 4, **style},
    )


def finish_axes(axes: Any, curves: Sequence[Curve]) -> None:
    """Adds the limit for each size of code, the labels and the legend."""
    ebn0_db = [point.ebn0_db for curve in curves for point in curve.points]
    grid = np.linspace(min(ebn0_db) - 0.25, max(ebn0_db) + 0.25, 60)
    sizes = dict.fromkeys(
        tuple(c.setup[key] for key in ("n", "k", "modulation", "channel")) for c in curves
    )
    for index, (n, k, modulation, channel) in enumerate(sizes):
        limit = normal_approximation(n, k, grid, modulation, channel)
        where = "" if (modulation, channel) == ("bpsk", "awgn") else f", {modulation}, {channel}"
        label = f" normal approximation ({n}, {k}){where}"
        axes.plot(grid, limit, color="0.35", linestyle=(0, (1 + 3 * index, 2)), label=label)
    lowest = min(max(p.frame_errors, 1) / p.frames for curve in curves for p in curve.points)
    axes.set(yscale="log", ylim=(lowest / 4, 1), xlabel="Eb/N0 (dB)", ylabel="codeword error rate")
    axes.grid(alpha=0.3)
    axes.legend(fontsize=8, loc="lower left")
