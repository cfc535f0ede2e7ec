# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates by Monte Carlo, and the standard codes to compare with."""

from ._bounds import normal_approximation
from ._curves import Curve, Point, Setup
from ._nr import nr_ldpc
from ._plots import plot
from ._results_file import load_curves
from ._rivals import ar3a, arja, ccsds, regular
from ._runner import simulate

__all__ = [
    "Curve",
    "Point",
    "Setup",
    "ar3a",
    "arja",
    "ccsds",
    "load_curves",
    "normal_approximation",
    "nr_ldpc",
    "plot",
    "regular",
    "simulate",
]
