# SPDX-License-Identifier: GPL-3.0-or-later
"""prcldpc link receive"""

import argparse
import contextlib
import time
from collections.abc import Callable
from dataclasses import replace

from .. import _files
from .._link.protocol.policy import Policy
from .._link.protocol.station import Station
from .._link.radio import diagnosis, on_air, recordings
from .._link.radio.diagnosis import Circumstances
from .._link.radio.radio import DEFAULT_SAMPLE_RATE
from .._link.radio.survey import Survey
from .._link.traffic.datagrams import DatagramSink
from .._link.traffic.files import FileSink
from . import link_options, link_status
from .link_status import Status

_Sink = FileSink | DatagramSink

# A sender that misses the last report asks again, three times within this many timeouts.
_TIMEOUTS_TO_LINGER = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    link_options.add(parser, "pass datagrams on to here")
    parser.set_defaults(written=lambda arguments: arguments.file)


def run(arguments: argparse.Namespace) -> int:
    link_options.check(arguments)
    sink = DatagramSink(arguments.udp) if arguments.udp else FileSink(arguments.file)
    receive = _receive_by_radio if arguments.radio else _receive_from_recording
    return receive(arguments, sink)


def _receive_by_radio(arguments: argparse.Namespace, sink: _Sink) -> int:
    radio = link_options.radio_of(arguments, arguments.feedback, arguments.frequency)
    with contextlib.closing(radio):
        opened = radio._open()
        policy = replace(on_air.policy_for(opened), address=arguments.address)
        station = Station(
            policy, symbol_rate=radio.symbol_rate, answers=policy.retransmit, admits=sink.admits
        )
        listener = on_air.Listener(station, opened.hearing, arguments.max_offset)
        status = _receive(
            arguments,
            station,
            sink,
            lambda step: on_air.run_on_radio(station, opened, listener, step),
        )
    known = Circumstances(
        opened.hearing.samples_per_symbol * radio.symbol_rate,
        arguments.frequency - opened.hearing.offset * radio.symbol_rate,
        overflows=opened.overflows,
    )
    return _finish(arguments, sink, status, listener.survey, known, link_status.facts_of(opened))


def _receive_from_recording(arguments: argparse.Namespace, sink: _Sink) -> int:
    if arguments.file:
        read = recordings.files_of(arguments.iq, arguments.format)
        _files.check_distinct([arguments.file], [arguments.iq, *read])
    with recordings.reading(arguments.iq, arguments.format) as recording:
        stated = recording.sample_rate if arguments.sample_rate is None else arguments.sample_rate
        rate = DEFAULT_SAMPLE_RATE if stated is None else stated
        sampling = link_options.sampling_of_recording(arguments, rate, recording.centre_hz)
        station = Station(Policy(address=arguments.address), admits=sink.admits)
        listener = on_air.Listener(station, sampling, arguments.max_offset)
        status = _receive(
            arguments, station, sink, lambda step: listener.replay(recording.pieces(), step)
        )
    for note in recording.notes:
        link_status.say(note)
    known = Circumstances(rate, recording.centre_hz, recording, rate_is_known=stated is not None)
    return _finish(arguments, sink, status, listener.survey, known, {})


def _receive(
    arguments: argparse.Namespace,
    station: Station,
    sink: _Sink,
    run_until: Callable[[on_air.Step], None],
) -> Status:
    deadline: float = time.monotonic() + arguments.duration
    with (
        link_status.watching(
            station, arguments, lambda s: f"{s.stats['packets']} packets received"
        ) as status,
        contextlib.suppress(KeyboardInterrupt),
    ):

        def step() -> bool:
            for packet in status.deliveries():
                sink.take(packet)
            if sink.is_complete:
                return not station.is_done(time.monotonic(), _TIMEOUTS_TO_LINGER)
            return time.monotonic() < deadline

        run_until(step)
    return status


def _finish(
    arguments: argparse.Namespace,
    sink: _Sink,
    status: Status,
    survey: Survey,
    known: Circumstances,
    radio_facts: dict[str, object],
) -> int:
    seen = ("samples", "level_dbfs", "clipped", "preambles", "headers")
    facts = {**status.stats, **{name: getattr(survey, name) for name in seen}, **radio_facts}
    link_status.print_report(facts, arguments)

    known = replace(known, failed_payloads=status.failed_payloads, address=arguments.address)
    if isinstance(sink, FileSink) and not sink.is_complete:
        assembly = sink.collector.latest
        size = "an unknown number of" if assembly.size is None else assembly.size
        arrived = f"{assembly.bytes_here} of {size} bytes" if assembly.bytes_here else "none of it"
        link_status.say(f"{arguments.file} was not written: {arrived} arrived")
        _explain(survey, replace(known, failed_checksums=assembly.failed_checks))
        return 1
    if status.stats["packets"] == 0:
        link_status.say("no packet arrived")
        _explain(survey, known)
    return 0


def _explain(survey: Survey, known: Circumstances) -> None:
    link_status.say(f"seen: {diagnosis.what_was_seen(survey)}")
    link_status.say(f"likeliest cause: {diagnosis.likeliest_cause(survey, known)}")
