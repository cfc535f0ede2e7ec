# SPDX-License-Identifier: GPL-3.0-or-later
"""prcldpc design"""

import argparse
import shlex
from dataclasses import fields, replace
from pathlib import Path

from .. import _files, _native
from .._codes.code import ruler_of
from ..design import ExtendedGoal, Goal, optimise, search
from ..design._search import METHODS
from . import arguments as shared
from . import code_arguments
from .entry_report import print_entry
from .output import print_json, progress_bar

EXAMPLE = "prcldpc design --k 96 --rate 3/4 --down-to 1/3 --output mine.json"

_PLAIN_ONLY = ("list", "polynomial", "weights", "degree", "method")
_EXTENDED_ONLY = ("like", "blocks", "unsent", "floor")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--k", type=int, required=True, help="message bits a frame")
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--n", type=int, help="bits sent a frame")
    size.add_argument("--rate", default="1/2", help="such as 0.75 or 3/4 (%(default)s)")
    parser.add_argument(
        "--rescue",
        type=str.lower,
        default=Goal.rescue,
        help="the decoder's: none, flip or osd (%(default)s)",
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="save the code, for the blocks and the other commands",
    )
    parser.add_argument("--name", help="in that file (default: the file's)")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "--list", type=int, metavar="COUNT", help="only list this many valid polynomials, unranked"
    )
    instead.add_argument("--polynomial", help="only measure this one")

    extended = parser.add_argument_group("an extended code, good over a range of rates")
    end = extended.add_mutually_exclusive_group()
    end.add_argument("--down-to", metavar="RATE", help="the lowest rate, such as 1/5")
    end.add_argument("--longest", type=int, metavar="N", help="or the most bits a frame")
    extended.add_argument(
        "--like", metavar="CODE", help="start from the structure of this name or file"
    )
    extended.add_argument("--blocks", type=int, help="in the message (default: to suit the rate)")
    extended.add_argument("--unsent", type=int, help="blocks that are never sent (default: 2)")
    extended.add_argument(
        "--floor",
        type=float,
        metavar="CER",
        help=f"the error rate at which light codewords are weighed ({ExtendedGoal.floor})",
    )

    effort = parser.add_argument_group("the search")
    effort.add_argument(
        "--weights",
        "--weight",
        type=shared.integers,
        metavar="W,W,...",
        help="terms (default: what suits the rate)",
    )
    effort.add_argument("--degree", type=int, help="above k, to shorten down to k")
    effort.add_argument(
        "--cer", type=float, default=Goal.cer, help="the error rate to rank at (%(default)s)"
    )
    effort.add_argument(
        "--candidates",
        type=int,
        help=f"simulated in a round ({Goal.candidates}; if extended, {ExtendedGoal.candidates})",
    )
    effort.add_argument(
        "--rounds",
        type=int,
        help=f"default: {Goal.rounds}; if extended, {ExtendedGoal.rounds} a stage",
    )
    effort.add_argument("--method", type=str.lower, choices=METHODS, help=f"default: {Goal.method}")
    shared.add_workers(effort)
    shared.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.n is None:
        arguments.n = shared.length_for_rate(arguments.k, arguments.rate)
    goal = _goal(arguments)
    if isinstance(goal, Goal) and arguments.list is not None:
        return _list(goal, arguments)
    if arguments.output is not None:
        _files.check_writable(arguments.output)

    name = arguments.name or (arguments.output.stem if arguments.output else "design")
    command = _command(goal, arguments)
    journal = shared.checkpoint(command)
    with progress_bar() as bar:
        task = bar.add_task("starting", total=None)
        entry = optimise(
            goal,
            polynomial=arguments.polynomial,
            name=name,
            journal=journal,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            on_progress=lambda stage, done, total: bar.update(
                task, description=stage, completed=done - 0.01, total=total
            ),
        )
    entry = replace(entry, command=command)
    if arguments.output is not None:
        entry.save(arguments.output)
    print_entry(entry, arguments.json)
    journal.unlink(missing_ok=True)
    return 0


def _goal(arguments: argparse.Namespace) -> Goal | ExtendedGoal:
    given = {key: value for key, value in vars(arguments).items() if value is not None}
    if arguments.down_to is not None:
        given["longest"] = shared.length_for_rate(arguments.k, arguments.down_to)
    kind = ExtendedGoal if "longest" in given else Goal
    for key in _PLAIN_ONLY if kind is ExtendedGoal else _EXTENDED_ONLY:
        if key in given:
            rule = "does not go with" if kind is ExtendedGoal else "needs"
            raise ValueError(f"--{key} {rule} --down-to or --longest")
    if arguments.like is not None:
        given["like"] = code_arguments.as_designed(arguments.like)
    return kind(**{field.name: given[field.name] for field in fields(kind) if field.name in given})


def _list(goal: Goal, arguments: argparse.Namespace) -> int:
    if arguments.output is not None or len(goal.weights) > 1:
        raise ValueError("--list takes one weight, and no --output")
    weight = goal.weights[0] if goal.weights else None
    rulers = search(goal._degree(), weight, arguments.list, goal.seed, goal.method)
    if arguments.json:
        print_json({"rulers": rulers})
    else:
        print("\n".join(map(_native.format_ruler, rulers)))
    return 0


def _command(goal: Goal | ExtendedGoal, arguments: argparse.Namespace) -> str:
    """The one that gives the same code again, even if a default changes."""
    words = ["prcldpc", "design", "--k", goal.k, "--n", goal.n, "--rescue", goal.rescue]
    if isinstance(goal, ExtendedGoal):
        words += ["--like", arguments.like] if arguments.like else []
        for key in ("longest", "blocks", "unsent", "floor", "cer", "candidates", "rounds"):
            words += [f"--{key}", getattr(goal, key)]
    elif arguments.polynomial is not None:
        words += ["--polynomial", ",".join(map(str, ruler_of(arguments.polynomial)))]
    else:
        words += ["--degree", goal._degree(), "--weights", ",".join(map(str, goal._weights()))]
        for key in ("cer", "candidates", "rounds", "method"):
            words += [f"--{key}", getattr(goal, key)]
    return shlex.join(map(str, [*words, "--seed", goal.seed]))
