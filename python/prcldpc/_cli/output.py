# SPDX-License-Identifier: GPL-3.0-or-later
"""What the subcommands print."""

import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    Console(width=None if sys.stdout.isatty() else 200).print(table_of(headings, rows))


def table_of(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """The first column is a name and the rest are numbers. Cells are never markup."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(Text(heading), justify="right" if index else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(shown(cell)) for cell in row))
    return table


def print_facts(facts: Mapping[str, object]) -> None:
    width = max(map(len, facts))
    for name, value in facts.items():
        print(f"{name:{width}}  {shown(str(value))}")


def print_json(report: object) -> None:
    print(json.dumps(report, indent=2, allow_nan=False))


def progress_bar(animated: bool = True) -> Progress:
    """On standard error, and only on a terminal."""
    console = Console(stderr=True, quiet=not sys.stderr.isatty())
    return Progress(
        console=console, transient=True, auto_refresh=animated, disable=not console.is_terminal
    )


def shown(text: str) -> str:
    """A name from a file must not drive the terminal, nor fail in its encoding."""
    plain = re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)
    encoding = sys.stdout.encoding or "utf-8"
    return plain.encode(encoding, "backslashreplace").decode(encoding)
