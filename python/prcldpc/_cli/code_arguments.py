# SPDX-License-Identifier: GPL-3.0-or-later
"""Naming a code on the command line."""

import argparse
import os
from pathlib import Path

from .. import _files, _native, catalogue
from .._codes.code import Code, ruler_of
from .._codes.matrix_code import MatrixCode
from . import arguments as shared

HELP = "a polynomial, a catalogue name or a file from `prcldpc design`"

MATRIX_HELP = "an alist or .qc file"

_SHAPE = ("n", "rate", "shorten", "repeat_after")


def add_shape(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a polynomial")
    size = group.add_mutually_exclusive_group()
    size.add_argument(
        "--n", type=int, help="bits a frame before puncturing (default: as designed, or rate 1/2)"
    )
    size.add_argument("--rate", help="such as 0.75 or 3/4")
    group.add_argument("--shorten", type=shared.integers, metavar="HEAD[,TAIL]")
    group.add_argument("--repeat-after", type=int, help="default: as a file says, or else never")
    parser.add_argument(
        "--puncture",
        type=positions,
        default=[],
        metavar="P,FIRST:LAST,...",
        help="positions, or a matrix's columns, that are not sent; they count from 0",
    )


def positions(text: str) -> list[int]:
    found: list[int] = []
    for word in text.replace(",", " ").split():
        first, colon, last = word.partition(":")
        span = range(int(first), int(last if colon else first) + 1)
        if not 0 < span.stop - span.start <= _native.max_length - len(found):
            raise argparse.ArgumentTypeError(
                f"{word!r} must be a rising range such as 0:63, "
                f"with at most {_native.max_length} positions in all"
            )
        found += span
    return found


def names_matrix(text: str) -> bool:
    return names_file(text) and not text.lower().endswith(".json")


def names_file(text: str) -> bool:
    """Even one that is missing, so that a slip in its name is answered as such."""
    return _files.looks_like_path(text) or os.path.isfile(text)


def files_named(*texts: str) -> list[Path]:
    return [Path(text) for text in texts if os.path.isfile(text)]


def refuse_shape(arguments: argparse.Namespace) -> None:
    if any(getattr(arguments, key) is not None for key in _SHAPE):
        raise ValueError("--n, --rate, --shorten and --repeat-after need a polynomial")


def any_code(text: str, arguments: argparse.Namespace) -> Code | MatrixCode:
    if not names_matrix(text):
        return polynomial_code(text, arguments)
    refuse_shape(arguments)
    return MatrixCode.from_file(text, punctured=arguments.puncture)


def _saved_entry(text: str) -> catalogue.Entry | None:
    return catalogue.load(text) if names_file(text) else None


def as_designed(text: str) -> Code:
    """The code of a file or a catalogue name."""
    return (_saved_entry(text) or catalogue.get(text)).code()


def polynomial_code(text: str, arguments: argparse.Namespace) -> Code:
    saved = _saved_entry(text)
    ruler = saved.ruler if saved else ruler_of(text)
    ends = arguments.shorten or (saved.shorten if saved else [0])
    k = ruler[-1] - sum(ends)

    n = arguments.n
    if n is None:
        known = saved or next((e for e in catalogue.entries() if e.ruler == ruler), None)
        own_n = known.n if known and known.k == k else 2 * k
        n = shared.length_for_rate(k, arguments.rate) if arguments.rate else own_n
    if saved and arguments.shorten is None and arguments.repeat_after is None:
        code = saved.code(n)
    else:
        shorten = ends[0] if len(ends) == 1 else ends
        extension = saved.extension if saved else None
        code = Code(ruler if saved else text, n, shorten, arguments.repeat_after, extension)
    return code.punctured(arguments.puncture)
