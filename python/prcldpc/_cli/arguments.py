# SPDX-License-Identifier: GPL-3.0-or-later
"""Arguments that several subcommands share."""

import hashlib
import os
from pathlib import Path
from typing import Any

from .. import _native


def add_json(parser: Any) -> None:
    parser.add_argument("--json", action="store_true", help="report as JSON")


def add_workers(group: Any) -> None:
    group.add_argument("--seed", type=int, default=1)
    group.add_argument("--workers", type=int, help="default: one for each core")
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def integers(text: str) -> list[int]:
    return [int(word) for word in text.replace(",", " ").split()]


def length_for_rate(k: int, rate: str) -> int:
    """As the blocks read a rate."""
    if not 1 <= k <= _native.max_degree:
        raise ValueError(f"k = {k} must be from 1 to {_native.max_degree}")
    return int(_native.length_for_rate(k, rate.encode(errors="replace")))


def checkpoint(identity: str) -> Path:
    """Where a run keeps its work until it ends."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "prcldpc")
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"{hashlib.sha256(identity.encode()).hexdigest()[:16]}.json"
