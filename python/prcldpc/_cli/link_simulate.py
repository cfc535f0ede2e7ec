# SPDX-License-Identifier: GPL-3.0-or-later
"""prcldpc link simulate"""

import argparse
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .. import _files
from .._link.format.file_records import DEFAULT_PACKET_BYTES, MAX_FILE_BYTES
from .._link.protocol.policy import Policy
from .._link.simulation.airs import AIRS
from .._link.simulation.closed_loop import Scenario, Transfer, transfer
from . import arguments as shared
from . import link_options, link_sharing
from .output import print_json, print_table, progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN")
    parser.add_argument("output", type=Path, metavar="OUT")
    parser.add_argument(
        "--esn0",
        required=True,
        metavar="DB[,DB...]",
        help="each holds for an equal share of the file",
    )
    parser.add_argument(
        "--step-symbols", type=int, metavar="N", help="or for this long, round and round"
    )
    parser.add_argument(
        "--air", type=str.lower, choices=AIRS, default="clean", help="default: %(default)s"
    )
    parser.add_argument(
        "--fading",
        type=float,
        default=0,
        metavar="RATE",
        help="Rayleigh; Doppler over symbol rate, such as 1e-5",
    )
    parser.add_argument(
        "--feedback-loss", type=float, default=0, metavar="SHARE", help="drop this share of it too"
    )
    parser.add_argument("--turns", action="store_true", help="half duplex")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--stations",
        type=int,
        metavar="N",
        help="so many share one frequency, and each sends the file to the next",
    )
    link_options.add_sending(parser, f"of a file; default: {DEFAULT_PACKET_BYTES}")
    parser.set_defaults(packet_bytes=DEFAULT_PACKET_BYTES)
    shared.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    try:
        esn0_db = [float(word) for word in arguments.esn0.split(",")]
    except ValueError:
        raise ValueError(
            f"--esn0 {arguments.esn0!r} must be decibels, such as 4 or 0,14,4"
        ) from None
    scenario = Scenario(
        esn0_db,
        arguments.step_symbols,
        arguments.fading,
        arguments.feedback_loss,
        arguments.turns,
        link_options.fixed_settings(
            arguments, Policy(True, air_format=arguments.air_format).air_formats
        ),
        arguments.packet_bytes,
        arguments.seed,
        arguments.air,
        arguments.air_format,
    )
    _files.check_writable(arguments.output)
    _files.check_distinct([arguments.output], [arguments.input])
    content = _files.read_bytes(arguments.input, MAX_FILE_BYTES)
    if arguments.stations is not None:
        if (copy := link_sharing.simulate(content, scenario, arguments)) is not None:
            _files.write_whole(arguments.output, copy)
        return int(copy is None)
    result = transfer_with_progress(content, scenario)
    if result.content is not None:
        _files.write_whole(arguments.output, result.content)
    if arguments.json:
        print_json(report_of(result, content))
    else:
        print_transfer(result, content)
    if result.content is None:
        reason = result.problems[0] if result.problems else "nothing got through for too long"
        print(f"prcldpc: {arguments.output} was not written: {reason}", file=sys.stderr)
    return int(result.content != content)


def transfer_with_progress(content: bytes, scenario: Scenario) -> Transfer:
    with progress_bar() as bar:
        task = bar.add_task("sending", total=len(content))
        return transfer(content, scenario, lambda done: bar.update(task, completed=done))


def report_of(result: Transfer, content: bytes) -> dict[str, Any]:
    counts = (
        *("goodput", "goodput_with_feedback", "symbols", "feedback_symbols", "elapsed_symbols"),
        *("bursts", "retransmissions", "air_format"),
    )
    return {
        "identical": result.content == content,
        "bytes": len(content),
        **{name: getattr(result, name) for name in counts},
        "stretches": [asdict(stretch) for stretch in result.stretches],
    }


def print_transfer(result: Transfer, content: bytes) -> None:
    print_table(
        ["Es/N0 (dB)", "bytes", "symbols", "goodput", "last setting"],
        (
            [
                f"{s.esn0_db:g}",
                f"{s.bytes:,}",
                f"{s.symbols:,}",
                f"{8 * s.bytes / s.symbols:.2f}",
                f"{s.modulation} at {s.rate:.3f}",
            ]
            for s in result.stretches
        ),
    )
    print(
        f"\n{result.bursts} bursts in air format {result.air_format}, "
        f"with {result.retransmissions} retransmissions.\n"
        f"Goodput: {result.goodput:.3f} bits a symbol, "
        f"or {result.goodput_with_feedback:.3f} with the feedback's symbols counted."
    )
    print("The copy is identical." if result.content == content else "The file did not arrive.")
