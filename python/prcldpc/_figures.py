# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures that need no screen."""

import io
from pathlib import Path
from typing import Any

from . import _files


def new_figure(width: float, height: float) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ValueError("a plot needs matplotlib; install python3-matplotlib") from None
    return Figure(figsize=(width, height), dpi=110, layout="constrained")


def as_label(text: str) -> str:
    """A user's text, neither read as maths nor, for a leading underscore, hidden."""
    return " " + text.replace("$", r"\$")


def save_figure(figure: Any, path: _files.StrPath) -> None:
    image = io.BytesIO()
    figure.savefig(image, format=Path(path).suffix[1:] or "png")
    _files.write_whole(path, image.getvalue())
