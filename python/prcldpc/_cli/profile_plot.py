# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's plots of A(d) and n(d), from the reports of `prcldpc analyze`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._figures import as_label, new_figure, save_figure

_STYLES = {"estimate": "x", "average": "."}


def save_profiles(reports: list[dict[str, Any]], path: Path) -> None:
    figure = new_figure(12, max(4.5, 2.8 * len(reports)))
    grid = figure.add_gridspec(len(reports), 2, width_ratios=(3, 2))
    lengths = figure.add_subplot(grid[:, 1])
    for index, report in enumerate(reports):
        counts, rows, colour = (
            figure.add_subplot(grid[index, 0]),
            report["profile"],
            f"C{index % 10}",
        )
        name, kind = (
            as_label(report["name"][:30]),
            "exact" if all(row["exact"] for row in rows) else "bound",
        )
        counts.step(
            [r["n"] for r in rows],
            [r["count"] for r in rows],
            where="mid",
            color=colour,
            label=kind,
        )
        lengths.plot(
            *_first_lengths((r["d"], r["n"]) for r in rows), color=colour, label=f"{name}, {kind}"
        )
        for key, marker in _STYLES.items():
            known = [row for row in rows if key in row]
            # An estimate that misses d counts words of another weight.
            same = [row for row in known if key == "average" or row[key]["d"] == row["d"]]
            counts.plot(
                [r["n"] for r in same],
                [r[key]["count"] for r in same],
                marker,
                color="black" if key == "estimate" else "C3",
                label=key,
            )
            lengths.plot(
                *_first_lengths((r[key]["d"], r["n"]) for r in known),
                marker,
                color=colour,
                label=f"{name}, {key}",
            )
        counts.set(title=name, xlabel="n", ylabel="A(d), the words of least weight")
        counts.set_ylim(bottom=0)
    lengths.set(xlabel="d", ylabel="n(d), the first length with that distance")
    for axes in figure.axes:
        axes.grid(alpha=0.3)
        axes.locator_params(integer=True)
        axes.legend(fontsize=8, loc="upper left")
    save_figure(figure, path)


def _first_lengths(profile: Iterable[tuple[int, int]]) -> tuple[list[int], list[int]]:
    first: dict[int, int] = {}
    for d, n in profile:
        first.setdefault(d, n)
    return list(first), list(first.values())
