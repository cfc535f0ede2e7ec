# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws docs/images/how_it_works.png from a real code.

usage: ./run exec python docs/generate/how_it_works.py
"""

from pathlib import Path
from typing import Any

from gnuradio.prcldpc import Code
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

RULER, MESSAGE = (0, 2, 5), [1, 0, 1, 1, 0]
K = len(MESSAGE)
MESSAGE_COLOUR = "#a8cbea"
COLOURS = {8: "#f9c784", 10: "#b5dfa8", 13: "#d9c2ec"}  # of the bits that each length adds


def colour_of(position: int) -> str:
    return MESSAGE_COLOUR if position < K else next(c for n, c in COLOURS.items() if position < n)


def cell(axes: Any, x: float, y: float, text: object, colour: str) -> None:
    axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=colour, edgecolor="0.6"))
    axes.text(x, y, text, ha="center", va="center")


def arrow(axes: Any, *points: tuple[float, float]) -> None:
    axes.plot(*zip(*points[:-1], strict=True), color="black", linewidth=1)
    style = {"arrowstyle": "->", "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", points[-1], points[-2], arrowprops=style)


def draw_register(axes: Any) -> None:
    axes.text(-3, 0.4, "The register, for 1 + x² + x⁵", weight="bold")
    for position, bit in enumerate(MESSAGE):
        cell(axes, position, 2.5, bit, MESSAGE_COLOUR)
        axes.text(position, 1.7, position, ha="center", color="0.4", size=9)
    first, second, _ = RULER
    axes.add_patch(Circle((second, 4.5), 0.35, fill=False))
    axes.text(second, 4.5, "+", ha="center", va="center")
    arrow(axes, (first, 3), (first, 4.5), (second - 0.35, 4.5))
    arrow(axes, (second, 3), (second, 4.15))
    arrow(axes, (second + 0.35, 4.5), (K + 0.5, 4.5), (K + 0.5, 2.5), (K - 0.5, 2.5))
    arrow(axes, (-0.5, 2.5), (-1.8, 2.5))
    axes.text(-2, 2.5, "out", ha="right", va="center")
    axes.text(
        -3,
        6,
        "It starts with the message. At each tick one bit\n"
        "leaves, and the sum of bits 0 and 2 comes in.\n\n"
        "So the bits at i, i + 2 and i + 5 of the word\n"
        "add up to zero. Each row of H is one such check.\n\n"
        "A longer word keeps all its bits and checks,\n"
        "and gains one check with each new bit.",
        va="top",
        linespacing=1.4,
    )


def draw_words_and_checks(axes: Any, left: float) -> None:
    axes.text(left - 0.5, 0.4, "The word grows", weight="bold")
    axes.text(left - 0.5, 5.4, "H grows with it", weight="bold")
    for row, n in enumerate(COLOURS):
        for position, bit in enumerate(Code(RULER, n).encode(MESSAGE)):
            cell(axes, left + position, 1.3 + 1.2 * row, bit, colour_of(position))
        axes.text(left + n, 1.3 + 1.2 * row, f"rate {K}/{n}", va="center")
    for row, check in enumerate(Code(RULER, max(COLOURS)).parity_check_matrix().toarray()):
        for position, one in enumerate(check):
            cell(
                axes, left + position, 6.3 + row, one or "", colour_of(K + row) if one else "white"
            )
    for n in COLOURS:
        axes.add_patch(Rectangle((left - 0.5, 5.8), n, n - K, fill=False, linewidth=1.5))
        axes.text(left + max(COLOURS), 5.3 + n - K, f"n = {n}", va="center")


if __name__ == "__main__":
    figure = Figure(figsize=(10, 4.8), dpi=100)
    canvas = figure.add_axes((0, 0, 1, 1), xlim=(-3.5, 27.5), ylim=(14.3, -0.6), aspect="equal")
    canvas.axis("off")
    draw_register(canvas)
    draw_words_and_checks(canvas, 11)
    figure.savefig(Path(__file__).parents[1] / "images" / "how_it_works.png")
