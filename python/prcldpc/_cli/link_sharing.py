# SPDX-License-Identifier: GPL-3.0-or-later
"""prcldpc link simulate --stations"""

import argparse
from typing import Any

from .._link.format.header import EVERYONE
from .._link.simulation.closed_loop import Scenario
from .._link.simulation.shared_channel import Share, share
from .output import print_json, print_table, progress_bar


def simulate(content: bytes, scenario: Scenario, arguments: argparse.Namespace) -> bytes | None:
    """Returns the first station's copy, if every station got one."""
    is_steady = len(scenario.esn0_db) == 1 and scenario.air == "clean"
    if not is_steady or scenario.fading_rate or scenario.feedback_loss or scenario.step_symbols:
        raise ValueError("--stations takes one Es/N0, clean air, and no fading or feedback loss")
    if scenario.air_format == 1:
        raise ValueError("--stations needs addresses, and air format 1 has none")
    with progress_bar() as bar:
        task = bar.add_task("sending", total=arguments.stations * len(content))
        result = share(
            content,
            arguments.stations,
            scenario.esn0_db[0],
            fixed=scenario.fixed,
            packet_bytes=scenario.packet_bytes,
            seed=scenario.seed,
            on_progress=lambda done: bar.update(task, completed=done),
        )
    is_whole = all(one.content == content for one in result.shares)
    rows, elapsed = [_facts_of(one) for one in result.shares], result.elapsed_symbols
    goodput = 8 * sum(len(one.content or b"") for one in result.shares) / elapsed
    if arguments.json:
        counts = {"elapsed_symbols": elapsed, "collided_symbols": result.collided_symbols}
        print_json({"identical": is_whole, "goodput": goodput, **counts, "stations": rows})
    else:
        print_table(
            [name.replace("_", " ") for name in rows[0]],
            (["never" if v is None else f"{v:,}" for v in row.values()] for row in rows),
        )
        print(
            f"\nTimes are in symbols. Stations talked at once for "
            f"{result.collided_symbols / elapsed:.1%} of {elapsed:,}. "
            f"Goodput, with all waiting: {goodput:.3f} bits a symbol."
        )
        print("Every copy is identical." if is_whole else "Not every file arrived.")
    return result.shares[0].content if is_whole else None


def _facts_of(one: Share) -> dict[str, Any]:
    beacons = sum(count for (_, to), count in one.heard.items() if to == EVERYONE)
    return {
        "station": one.address,
        "talked": one.symbols,
        "done_at": one.done_at,
        "longest_wait": one.longest_wait,
        "packets_heard": sum(one.heard.values()) - beacons,
        "beacons_sent": one.beacons_sent,
        "beacons_heard": beacons,
    }
