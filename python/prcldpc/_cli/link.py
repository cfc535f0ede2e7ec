# SPDX-License-Identifier: GPL-3.0-or-later
"""prcldpc link"""

import argparse

from . import link_ip, link_receive, link_send, link_simulate

EXAMPLE = "prcldpc link simulate LICENSE copy --esn0=0,14,4"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    for name, summary, example, add, action in [
        (
            "send",
            "send a file or UDP datagrams",
            "notes.txt --radio hackrf --frequency 433.92M",
            link_send.add_arguments,
            link_send.run,
        ),
        (
            "receive",
            "receive a file or UDP datagrams",
            "notes.txt --iq recording.cf32",
            link_receive.add_arguments,
            link_receive.run,
        ),
        (
            "ip",
            "make a network interface that reaches other stations",
            "192.0.2.1/24 --radio hackrf --frequency 433.92M",
            link_ip.add_arguments,
            link_ip.run,
        ),
        (
            "simulate",
            "run both ends through a channel model",
            "LICENSE copy --esn0=0,14,4",
            link_simulate.add_arguments,
            link_simulate.run,
        ),
    ]:
        command = actions.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=f"example: prcldpc link {name} {example}",
        )
        add(command)
        command.set_defaults(link_action=action)


def run(arguments: argparse.Namespace) -> int:
    return int(arguments.link_action(arguments))
