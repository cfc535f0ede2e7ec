# SPDX-License-Identifier: GPL-3.0-or-later
"""The prcldpc command. Each subcommand has a module here, or in _prcldpc_setup."""

import argparse
import importlib
import os
import re
import sys
import warnings
from collections.abc import Sequence
from types import ModuleType
from typing import Any, NoReturn

from .._version import VERSION

_COMMANDS = {
    "analyze": "show the structure of a polynomial and the light codewords of its codes",
    "bench": "time the codec beside GNU Radio's LDPC decoder",
    "catalogue": "list the codes that ship, or pick the best for a size",
    "compare": "redraw the paper's comparison with four standard codes, and add our decoders",
    "demo": "send a file through a noisy channel, changing the rate on the way",
    "design": "search for the best polynomial for a size and a rate",
    "doctor": "check the installation, and say how to mend it",
    "export": "write a code as an alist matrix or as a C encoder",
    "link": "move a file, datagrams or IP over a radio, a recording or a simulated channel",
    "register": "show this installation to GNU Radio Companion",
    "simulate": "measure the error rates of a code",
}
_SPELLINGS = {"analyse": "analyze", "catalog": "catalogue"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # Else a list of decibels such as -2,0 is taken for an option.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {' '.join(message.split())}\n")


def _load(name: str, parser: argparse.ArgumentParser) -> ModuleType:
    try:
        return importlib.import_module(f".{name}", __name__)
    except ModuleNotFoundError as error:
        parser.error(_needs(error))


def _needs(error: ModuleNotFoundError) -> str:
    package = (error.name or "").partition(".")[0]
    return f"this needs {package}; install python3-{package}"


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    words[:1] = [_SPELLINGS.get(word, word) for word in words[:1]]
    parser = _Parser(
        prog="prcldpc",
        description="Primitive rate-compatible LDPC codes.",
        epilog="example: prcldpc simulate --k 100 --rate 2/3",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    if not words:
        parser.error(f"name a command, one of {', '.join(_COMMANDS)}; --help describes them")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        if words[:1] == [name]:  # the others' imports would only slow the start
            module = _load(name, command)
            command.epilog = f"example: {module.EXAMPLE}"
            module.add_arguments(command)
            command.set_defaults(run=module.run, refuse=command.error)

    arguments = parser.parse_args(words)
    warnings.showwarning = lambda text, *_, **__: print(f"prcldpc: {text}", file=sys.stderr)
    try:
        status = int(arguments.run(arguments))
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # such as into head
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        arguments.refuse(f"{error.filename!r}: {error.strerror}" if error.filename else str(error))
    except ModuleNotFoundError as error:
        arguments.refuse(_needs(error))
    except ValueError as error:
        arguments.refuse(str(error))
    except KeyboardInterrupt:
        print("prcldpc: interrupted", file=sys.stderr)
    return 130
