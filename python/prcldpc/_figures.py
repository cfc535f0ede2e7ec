# SPDX-License-Identifier: GPL-3.0-or-later
"""matplotlib, loaded when a figure is wanted."""

import io
from pathlib import Path
from typing import Any

from . import _files

_MISSING = "a plot needs matplotlib; install python3-matplotlib"


def new_figure(width: float, height: float) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ValueError(_MISSING) from None
    return Figure(figsize=(width, height), dpi=110, layout="constrained")


def current_axes() -> Any:
    """pyplot's, for a caller who will show them."""
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ValueError(_MISSING) from None
    return pyplot.gca()


def as_label(text: str) -> str:
    """A user's text, neither read as maths nor, for a leading underscore, hidden."""
    return " " + text.replace("$", r"\$")


def save_figure(figure: Any, path: _files.StrPath) -> None:
    image = io.BytesIO()
    figure.savefig(image, format=Path(path).suffix[1:] or "png")
    _files.write_whole(path, image.getvalue())
