# SPDX-License-Identifier: GPL-3.0-or-later
"""prcldpc demo"""

import argparse
import dataclasses
from pathlib import Path

from .._file_transfer import transfer
from .output import print_json, print_table, progress_bar

EXAMPLE = "prcldpc demo photo.jpg --fade-db 3"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument("--fade-db", type=float, default=0, help="lower the SNR by this much")
    parser.add_argument("--json", action="store_true", help="report as JSON")


def run(arguments: argparse.Namespace) -> int:
    if not -40 <= arguments.fade_db <= 40:
        raise ValueError(f"--fade-db {arguments.fade_db} must be from -40 to 40")
    with progress_bar() as bar:
        task = bar.add_task("sending", total=1)
        report = transfer(
            arguments.file, arguments.fade_db, lambda done: bar.update(task, completed=done)
        )

    if arguments.json:
        print_json(dataclasses.asdict(report))
    else:
        print(f"{report.bytes:,} bytes, as QPSK through GNU Radio's channel model:\n")
        print_table(
            ["message", "(n, k)", "rate", "Es/N0 dB", "frames", "channel errors", "frames lost"],
            (
                [
                    s.message,
                    f"({s.n}, {s.k})",
                    f"{s.k / s.n:.3f}",
                    f"{s.esn0_db:.1f}",
                    f"{s.frames:,}",
                    f"{s.channel_bit_errors:,}",
                    f"{s.frames_lost:,}",
                ]
                for s in report.stretches
            ),
        )
        print(f"\nThe copy {'is identical' if report.identical else 'DIFFERS'}.")
    return 0 if report.identical else 1
