# SPDX-License-Identifier: GPL-3.0-or-later
"""The structure of a polynomial and the light codewords of a code (the paper's III and IV)."""

from ._average import average_count, average_distance
from ._distance import Distance, distance_profile, minimum_distance
from ._families import Family, families
from ._graph import column_weights, girth
from ._structure import BrokenRule, Structure, structure

__all__ = [
    "BrokenRule",
    "Distance",
    "Family",
    "Structure",
    "average_count",
    "average_distance",
    "column_weights",
    "distance_profile",
    "families",
    "girth",
    "minimum_distance",
    "structure",
]
