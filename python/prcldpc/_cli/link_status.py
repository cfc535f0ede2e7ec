# SPDX-License-Identifier: GPL-3.0-or-later
"""What `link send`, `link receive` and `link ip` show while they run, and at the end."""

import argparse
import contextlib
import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from typing import TextIO

from .._link.protocol import events
from .._link.protocol.station import Station
from .._link.radio.driver import with_prefix
from .._link.radio.open_radio import OpenRadio
from . import link_view
from .link_peers import Peers
from .output import print_facts, print_json, shown

_SECONDS_BETWEEN_LOOKS = 1.0


class Status:
    """Takes the station's events."""

    def __init__(
        self, station: Station, show: link_view.Show, title: Callable[["Status"], str]
    ) -> None:
        self._station, self._show, self._title = station, show, title
        self._began = self._looked = time.monotonic()
        self._peers = Peers(station, self._began)
        self.stats: events.Stats = {"packets": 0}
        self.given_up = self.failed_payloads = 0

    def deliveries(self) -> list[events.Delivered]:
        delivered, problems, now = [], [], time.monotonic()
        for event in self._station.take_events():
            self._peers.note(event, now)
            match event:
                case events.Delivered():
                    delivered.append(event)
                case events.ReceiverStats(stats):
                    self.stats |= stats  # those of a poll have no rate
                case events.Undecoded(reception=reception):
                    self.failed_payloads += reception is not None
                case events.GivenUp(reason=reason):
                    self.given_up += 1
                    problems.append(f"a packet was given up: {reason}")
                case events.ReceiverChanged():
                    problems.append(events.RECEIVER_CHANGED)
                case events.Refused(reason):
                    problems.append(reason)
        for problem in dict.fromkeys(problems):
            say(problem)
        if now - self._looked >= _SECONDS_BETWEEN_LOOKS:
            self.show()
        return delivered

    def show(self) -> None:
        now = self._looked = time.monotonic()
        self._show(self._title(self), now - self._began, self._peers.look(now))


@contextlib.contextmanager
def watching(
    station: Station, arguments: argparse.Namespace, title: Callable[[Status], str]
) -> Iterator[Status]:
    view = (
        contextlib.nullcontext(link_view.as_json_lines(_report_stream(arguments)))
        if arguments.json_lines
        else link_view.on_terminal()
    )
    with view as show:
        status = Status(station, show, title)
        status.show()
        yield status
        status.deliveries()
        status.show()


def say(words: str) -> None:
    print(f"prcldpc: {shown(words)}", file=sys.stderr)


def facts_of(radio: OpenRadio) -> dict[str, object]:
    """What it granted, by its own clock."""
    facts: dict[str, object] = {}
    for side, tuning in [("tx", radio.driver.transmitter), ("rx", radio.driver.receiver)]:
        if tuning is not None:
            facts |= {f"{side}_{name}": value for name, value in vars(tuning).items()}
    return facts | {"overflows": radio.overflows, "underflows": radio.driver.underflows}


def print_report(facts: Mapping[str, object], arguments: argparse.Namespace) -> None:
    with contextlib.redirect_stdout(_report_stream(arguments)):
        if arguments.json_lines:
            print(json.dumps({"report": facts}, allow_nan=False))
        elif arguments.json:
            print_json(facts)
        else:
            print_facts({name: _for_people(name, value) for name, value in facts.items()})


def _for_people(name: str, value: object) -> object:
    if not isinstance(value, float):
        return value
    return with_prefix(value) if name.endswith(("_hz", "_sample_rate")) else f"{value:.3g}"


def _report_stream(arguments: argparse.Namespace) -> TextIO:
    """Standard error, if what the command writes has taken standard output."""
    output = arguments.written(arguments)
    return sys.stderr if output and _is_standard_output(output) else sys.stdout


def _is_standard_output(output: object) -> bool:
    if output == "-":
        return True
    try:
        return os.path.samestat(os.stat(str(output)), os.fstat(1)) and str(output) != os.devnull
    except OSError:
        return False
