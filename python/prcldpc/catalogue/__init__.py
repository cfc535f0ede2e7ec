# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes that ship, and files of users' own designs."""

from ._entry import Entry, load, load_code
from ._shelf import best, entries, get

__all__ = ["Entry", "best", "entries", "get", "load", "load_code"]
