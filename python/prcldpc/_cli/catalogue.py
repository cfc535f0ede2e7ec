# SPDX-License-Identifier: GPL-3.0-or-later
"""prcldpc catalogue"""

import argparse

from .. import catalogue
from . import arguments as shared
from .code_arguments import names_file
from .entry_report import print_entry
from .output import print_json, print_table

EXAMPLE = "prcldpc catalogue --k 100 --rate 3/4"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "name", nargs="?", help="show this entry, or this file from `prcldpc design`"
    )
    which.add_argument("--k", type=int, help="show the best code for this many message bits")
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--n", type=int)
    size.add_argument("--rate", help="such as 0.75 or 3/4 (default: 1/2)")
    parser.add_argument("--rescue", type=str.lower, help="the decoder's (default: flip)")
    parser.add_argument("--edition", type=int, help="of the catalogue (default: the newest)")
    shared.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.k is not None:
        _print_best(arguments)
    elif any(value is not None for value in (arguments.n, arguments.rate, arguments.rescue)):
        raise ValueError("--n, --rate and --rescue need --k")
    elif arguments.name is not None:
        is_file = names_file(arguments.name)
        print_entry((catalogue.load if is_file else catalogue.get)(arguments.name), arguments.json)
    elif arguments.json:
        print_json(
            {"entries": [entry._as_json() for entry in catalogue.entries(arguments.edition)]}
        )
    else:
        headings = ["name", "k", "useful n", "rates", "at n", "Eb/N0 for 1e-3"]
        print_table(headings, map(_row, catalogue.entries(arguments.edition)))
    return 0


def _row(entry: catalogue.Entry) -> list[str]:
    """At the useful length that is nearest to the one that it was designed for."""
    shortest, longest = entry.useful_n
    n = min(max(entry.n, shortest), longest)
    return [
        entry.name,
        str(entry.k),
        f"{shortest} to {longest}",
        f"{entry.k / shortest:.2f} to {entry.k / longest:.2f}",
        str(n),
        f"{dict(entry.needed_ebn0_db)[n]:.1f} dB",
    ]


def _print_best(arguments: argparse.Namespace) -> None:
    n = (
        shared.length_for_rate(arguments.k, arguments.rate or "1/2")
        if arguments.n is None
        else arguments.n
    )
    code = catalogue.best(arguments.k, n, arguments.rescue or "flip", edition=arguments.edition)
    name = catalogue.get(code.ruler).name
    if arguments.json:
        print_json(
            {
                "name": name,
                **{
                    key: getattr(code, key)
                    for key in ("ruler", "k", "n", "shorten", "repeat_after")
                },
            }
        )
    else:
        print(
            f"Code({name!r}, n={code.n}, shorten={code.shorten}, repeat_after={code.repeat_after})"
        )
