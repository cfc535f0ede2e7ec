# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate figures."""

import os
import reprlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._figures import as_label, current_axes, new_figure, save_figure
from .._files import StrPath
from ._bounds import normal_approximation
from ._curves import Curve


def plot(
    curves: Curve | Iterable[Curve],
    path: StrPath | None = None,
    *,
    ber: bool = False,
    axes: Any = None,
) -> Any:
    """Draws error rates against Eb/N0, with 95% intervals, and returns the matplotlib axes.

    Args:
        path: a picture to write, such as "curves.png". Without it the curves go on pyplot's
            current axes, for `matplotlib.pyplot.show()`.
        ber: whether to draw the bit error rate. By default it is the codeword error rate, beside
            the limit for each size of code.
        axes: draw on these.
    """
    curves = [curves] if isinstance(curves, Curve) else list(curves)
    if not any(curve.points for curve in curves):
        raise ValueError("there is nothing to plot; give a curve that has a point")
    if not isinstance(path, str | os.PathLike | None):
        raise TypeError(
            f"path must be a file's name, not {reprlib.repr(path)}; did you mean axes=?"
        )
    if axes is None:
        axes = current_axes() if path is None else new_figure(7.5, 5.5).subplots()
    for curve in curves:
        draw_curve(axes, curve, "ber" if ber else "cer")
    finish_axes(axes, curves, ber)
    if path is not None:
        save_figure(axes.figure, path)
    return axes


def draw_curve(axes: Any, curve: Curve, rate: str = "cer", **style: Any) -> None:
    """With 95% intervals. Points with no error have no rate to show."""
    points = sorted((p for p in curve.points if p.frame_errors), key=lambda p: p.ebn0_db)
    rates = [curve.rates(point) for point in points]
    mean, low, high = (np.array([r[rate + end] for r in rates]) for end in ("", "_low", "_high"))
    axes.errorbar(
        [p.ebn0_db for p in points],
        mean,
        np.array([mean - low, high - mean]),
        label=as_label(curve.label or curve.setup.get("code", "")),
        **{"marker": "o", "ms": 4, **style},
    )


def finish_axes(axes: Any, curves: Sequence[Curve], ber: bool = False) -> None:
    """Adds the limits, the labels and the legend. Curves that were there before stay in view."""
    if not ber:
        _draw_limits(axes, curves)
    lowest = min(
        max(p.bit_errors, 1) / p.frames / c.setup["k"] if ber else max(p.frame_errors, 1) / p.frames
        for c in curves
        for p in c.points
    )
    bottom = min(lowest / 4, axes.get_ylim()[0] if axes.get_yscale() == "log" else 1)
    ylabel = "bit error rate" if ber else "codeword error rate"
    axes.set(yscale="log", ylim=(bottom, 1), xlabel="Eb/N0 (dB)", ylabel=ylabel)
    axes.grid(True, alpha=0.3)
    axes.legend(fontsize=8, loc="lower left")


def _draw_limits(axes: Any, curves: Sequence[Curve]) -> None:
    drawn = [line.get_label() for line in axes.lines]
    ebn0_db = [point.ebn0_db for curve in curves for point in curve.points]
    grid = np.linspace(min(ebn0_db) - 0.25, max(ebn0_db) + 0.25, 60)
    sizes = dict.fromkeys(
        tuple(c.setup[key] for key in ("n", "k", "modulation", "channel")) for c in curves
    )
    for index, (n, k, modulation, channel) in enumerate(sizes):
        limit = normal_approximation(n, k, grid, modulation, channel)
        where = "" if (modulation, channel) == ("bpsk", "awgn") else f", {modulation}, {channel}"
        label = f" normal approximation ({n}, {k}){where}"
        if label not in drawn:
            axes.plot(grid, limit, color="0.35", linestyle=(0, (1 + 3 * index, 2)), label=label)
