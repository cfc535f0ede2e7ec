# SPDX-License-Identifier: GPL-3.0-or-later
"""prcldpc link send"""

import argparse
import contextlib
import time
from collections.abc import Callable
from dataclasses import replace

from .. import _files
from .._link.format.file_records import MAX_FILE_BYTES
from .._link.format.header import EVERYONE
from .._link.protocol.policy import Policy
from .._link.protocol.rate.control import RateControl
from .._link.protocol.station import Station
from .._link.radio import on_air, recordings
from .._link.radio.driver import with_prefix
from .._link.radio.radio import DEFAULT_SAMPLE_RATE
from .._link.traffic.datagrams import DatagramSource
from .._link.traffic.files import FileSource, packet_bytes_for
from . import link_options, link_status


def add_arguments(parser: argparse.ArgumentParser) -> None:
    link_options.add(parser, "take datagrams that arrive here")
    parser.set_defaults(written=lambda arguments: arguments.iq)
    link_options.add_sending(parser, "of a file; default: 1024, or by turns enough to fill them")
    parser.add_argument(
        "--destination",
        type=int,
        default=0,
        metavar="N",
        help="the receiver's --address, or 255 for all; default: any receiver",
    )


def run(arguments: argparse.Namespace) -> int:
    link_options.check(arguments)
    return _send_by_radio(arguments) if arguments.radio else _send_to_recording(arguments)


def _send_by_radio(arguments: argparse.Namespace) -> int:
    radio = link_options.radio_of(arguments, arguments.frequency, arguments.feedback)
    formats = _addressed(Policy(arguments.feedback is not None), arguments).air_formats
    fixed = link_options.fixed_settings(arguments, formats)
    content = _content(arguments)
    with contextlib.closing(radio):
        opened = radio._open()
        policy = _addressed(on_air.policy_for(opened), arguments)
        adapts = policy.retransmit and fixed is None
        station = Station(
            policy,
            fixed,
            control=RateControl(timeout=4 * policy.timeout) if adapts else None,
            symbol_rate=radio.symbol_rate,
            admits=lambda _: False,  # it has nowhere to put another sender's packets
        )
        listener = on_air.Listener(station, opened.hearing, arguments.max_offset)
        idle_symbols = policy.timeout * radio.symbol_rate * policy.turns
        facts, is_whole = _send(
            arguments,
            station,
            content,
            packet_bytes_for(len(content), idle_symbols, policy.window),
            lambda step: on_air.run_on_radio(station, opened, listener, step),
        )
    if opened.driver.underflows and not policy.retransmit:
        link_status.say(
            f"the radio ran out of samples {opened.driver.underflows} times, which spoils "
            "packets; lower the sample rate, or add --feedback"
        )
        is_whole = False
    if policy.retransmit and not is_whole and listener.survey.headers == 0:
        link_status.say(
            "no feedback was heard; check that the receiver runs, with the same --frequency, "
            "--feedback and --symbol-rate"
        )
    return _finish(arguments, facts | link_status.facts_of(opened), is_whole)


def _send_to_recording(arguments: argparse.Namespace) -> int:
    if arguments.file:
        written = recordings.files_of(arguments.iq, arguments.format)
        _files.check_distinct([arguments.iq, *written], [arguments.file])
    rate, centre_hz = _description(arguments)
    sampling = link_options.sampling_of_recording(arguments, rate, centre_hz)
    policy, content = _addressed(Policy(), arguments), _content(arguments)
    station = Station(policy, link_options.fixed_settings(arguments, policy.air_formats))

    def record(step: on_air.Step) -> None:
        with (
            recordings.writing(arguments.iq, arguments.format, rate, centre_hz) as writer,
            contextlib.suppress(*_endings(arguments)),
        ):
            on_air.record(station, writer, sampling, step)

    return _finish(arguments, *_send(arguments, station, content, packet_bytes_for(0), record))


def _addressed(policy: Policy, arguments: argparse.Namespace) -> Policy:
    if policy.retransmit and arguments.destination == EVERYONE:
        raise ValueError("nobody answers a broadcast, so leave --feedback out")
    chosen = {name: getattr(arguments, name) for name in ("air_format", "address", "destination")}
    return replace(policy, **chosen)


def _description(arguments: argparse.Namespace) -> tuple[float, float | None]:
    """The sample rate and the centre, which must be what a reader will take from the name."""
    rate, centre_hz = recordings.described_by_name(arguments.iq)
    if rate is not None and arguments.sample_rate not in (None, rate):
        raise ValueError(
            f"the name {arguments.iq!r} says a sample rate of {with_prefix(rate)}; "
            "choose another name, or leave --sample-rate out"
        )
    if centre_hz is None and arguments.frequency is not None:
        centre_hz = arguments.frequency - (arguments.offset or 0)
    if arguments.sample_rate is not None:
        rate = arguments.sample_rate
    return DEFAULT_SAMPLE_RATE if rate is None else rate, centre_hz


def _content(arguments: argparse.Namespace) -> bytes:
    return _files.read_bytes(arguments.file, MAX_FILE_BYTES) if arguments.file else b""


def _endings(arguments: argparse.Namespace) -> list[type[BaseException]]:
    """Ctrl-C is how a stream of datagrams ends."""
    return [KeyboardInterrupt] if arguments.udp else []


def _send(
    arguments: argparse.Namespace,
    station: Station,
    content: bytes,
    usual_packet_bytes: int,
    run_until: Callable[[on_air.Step], None],
) -> tuple[dict[str, object], bool]:
    """Returns the facts, and whether all was sent."""
    size = usual_packet_bytes if arguments.packet_bytes is None else arguments.packet_bytes
    source = (
        DatagramSource(arguments.udp, station)
        if arguments.udp
        else FileSource(content, size, station)
    )
    deadline = time.monotonic() + arguments.duration
    with (
        link_status.watching(
            station, arguments, lambda _: f"{station.backlog.taken} packets sent"
        ) as status,
        contextlib.suppress(*_endings(arguments)),
    ):

        def step() -> bool:
            status.deliveries()
            has_failed = bool(arguments.file and status.given_up)
            return not has_failed and time.monotonic() < deadline and source.top_up()

        run_until(step)
    facts: dict[str, object] = {
        "packets": station.backlog.taken,
        "retransmissions": station.sender.retransmissions,
        "given_up": status.given_up,
    }
    return facts, not (status.given_up or (arguments.file and source.top_up()))


def _finish(arguments: argparse.Namespace, facts: dict[str, object], is_whole: bool) -> int:
    link_status.print_report(facts, arguments)
    if arguments.file and not is_whole:
        link_status.say(f"{arguments.file} was not sent whole")
        return 1
    return 0
