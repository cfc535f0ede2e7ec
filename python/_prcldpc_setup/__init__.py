# SPDX-License-Identifier: GPL-3.0-or-later
"""The start of the prcldpc command.

It stands outside gnuradio.prcldpc and needs only the standard library, so that it can still
explain an installation in which that does not import.
"""

import sys
from importlib import import_module


def main(argv: list[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    if words[:1] == ["help"]:
        words = [*words[1:], "--help"]
    if words[:1] in (["doctor"], ["register"]):
        return int(import_module(f".{words[0]}", __name__).main(words[1:]))
    try:
        command = import_module("gnuradio.prcldpc._cli")
    except ImportError as error:
        reason = " ".join(str(error).split())[:200]
        print(
            f"prcldpc: the module does not load ({reason}); run `prcldpc doctor`", file=sys.stderr
        )
        return 2
    return int(command.main(words))
