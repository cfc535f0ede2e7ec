# SPDX-License-Identifier: GPL-3.0-or-later
"""The live view of a link: a table on a terminal, or a line of JSON each second."""

import contextlib
import json
import sys
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import TextIO

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from .link_peers import Path
from .output import table_of

Show = Callable[[str, float, list[Path]], None]
"""Takes a title, the seconds since the start, and the paths."""

_HEADINGS = ("peer", "Es/N0", "format", "setting", "kb/s", "failed", "lost", "heard")


@contextlib.contextmanager
def on_terminal() -> Iterator[Show]:
    """On standard error. Elsewhere than on a terminal it shows nothing."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    console = Console(stderr=True)
    with Live(console=console, transient=True, auto_refresh=False, redirect_stdout=False) as live:

        def show(title: str, seconds: float, paths: list[Path]) -> None:
            table = table_of(_HEADINGS, map(_cells_of, paths)) if paths else Text("no peer yet")
            live.update(Group(Text(f"{title}, {seconds:.0f} s"), table), refresh=True)

        yield show


def as_json_lines(stream: TextIO) -> Show:
    def show(_title: str, seconds: float, paths: list[Path]) -> None:
        peers = [
            {key: round(v, 3) if isinstance(v, float) else v for key, v in asdict(path).items()}
            for path in paths
        ]
        print(json.dumps({"seconds": round(seconds, 3), "peers": peers}), file=stream, flush=True)

    return show


def _cells_of(path: Path) -> list[str]:
    return [
        f"{path.direction} {path.peer}",
        "" if path.esn0_db is None else f"{path.esn0_db:.1f} dB",
        str(path.air_format or ""),
        "" if path.rate is None else f"{path.modulation} {path.rate:.2f}",
        f"{path.bits_per_second / 1000:,.1f}",
        f"{path.failures / path.frames:.0%}" if path.frames else "",
        str(path.lost),
        "" if path.silent_seconds is None else f"{path.silent_seconds:.0f} s ago",
    ]
