# SPDX-License-Identifier: GPL-3.0-or-later
"""prcldpc link send, and prcldpc link receive"""

import argparse
import contextlib
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from .. import _files
from .._link import recordings, settings
from .._link.datagrams import DatagramSink, DatagramSource
from .._link.file_records import MAX_FILE_BYTES, Assembly
from .._link.file_source import FileSource
from .._link.on_air import TURNAROUND_SECONDS, OnAir
from .._link.radios import KINDS, Radio
from .._link.rate_control import RateControl
from .._link.sender import Policy
from .._link.station import Station
from .._link.waveform import Samples
from . import arguments as shared
from .link_simulate import add_settings, fixed_settings
from .output import print_facts, print_json, progress_bar


def add_send(parser: argparse.ArgumentParser) -> None:
    _add_common(parser, "take datagrams that arrive here")
    add_settings(parser)


def add_receive(parser: argparse.ArgumentParser) -> None:
    _add_common(parser, "pass datagrams on to here")


def _add_common(parser: argparse.ArgumentParser, udp_help: str) -> None:
    data = parser.add_mutually_exclusive_group(required=True)
    data.add_argument("file", nargs="?", type=Path)
    data.add_argument(
        "--udp", metavar="[HOST:]PORT", help=f"{udp_help} (the host is 127.0.0.1 unless given)"
    )
    medium = parser.add_mutually_exclusive_group(required=True)
    medium.add_argument(
        "--iq",
        type=Path,
        metavar="FILE",
        help="a recording: complex float32, or bytes if named .cs8",
    )
    medium.add_argument("--radio", type=str.lower, choices=KINDS)
    parser.add_argument("--samples-per-symbol", type=int, default=4, help="default: %(default)s")
    parser.add_argument(
        "--duration",
        type=float,
        default=float("inf"),
        metavar="SECONDS",
        help="stop after this long",
    )
    shared.add_json(parser)

    radio = parser.add_argument_group("with a radio")
    radio.add_argument(
        "--frequency", type=float, metavar="HZ", help="of the data; there is no default"
    )
    radio.add_argument(
        "--feedback",
        type=float,
        metavar="HZ",
        help="retransmit and adapt, with feedback on this frequency; "
        "by turns on a HackRF, or if it is the data's",
    )
    radio.add_argument(
        "--sample-rate", type=float, default=Radio.sample_rate, help="default: %(default)g"
    )
    radio.add_argument(
        "--tx-gain",
        type=float,
        default=Radio.transmit_gain_db,
        metavar="DB",
        help="default: %(default)g",
    )
    radio.add_argument(
        "--rx-gain",
        type=float,
        default=Radio.receive_gain_db,
        metavar="DB",
        help="default: %(default)g",
    )
    radio.add_argument("--device", default="", metavar="ARGS", help="such as serial=1234")


def send(arguments: argparse.Namespace) -> int:
    radio, fixed = (
        _radio(arguments, arguments.frequency, arguments.feedback),
        fixed_settings(arguments),
    )
    policy = _policy(arguments, radio)
    control = RateControl(timeout=4 * policy.timeout) if policy.retransmit and not fixed else None
    station = Station(fixed or settings.initial(), policy, control, arguments.samples_per_symbol)
    sender, deadline = station.sender, time.monotonic() + arguments.duration
    source: FileSource | DatagramSource
    if arguments.udp:
        source = DatagramSource(arguments.udp, sender, station.problems.append)
    else:
        source = FileSource(
            _files.read_bytes(arguments.file, MAX_FILE_BYTES), arguments.packet_bytes, sender
        )

    ending = [KeyboardInterrupt] if arguments.udp else []  # Ctrl-C is how a stream ends
    with (
        _status(station, lambda: f"{sender.next_number} packets sent") as show,
        contextlib.suppress(*ending),
    ):

        def step() -> bool:
            show()
            return (
                source.top_up()
                and time.monotonic() < deadline
                and not (arguments.file and station.given_up)
            )

        if radio is None:
            recordings.write(arguments.iq, _bursts(station, step, ending))
        else:
            OnAir(station, radio, lambda _: None).run(step)

    facts = {
        "packets": sender.next_number,
        "retransmissions": sender.retransmissions,
        "given_up": station.given_up,
    }
    (print_json if arguments.json else print_facts)(facts)
    if arguments.file and (station.given_up or source.top_up()):
        print(f"prcldpc: {arguments.file} was not sent whole", file=sys.stderr)
        return 1
    return 0


def _bursts(
    station: Station, step: Callable[[], bool], ending: Sequence[type[BaseException]]
) -> Iterator[Samples]:
    with contextlib.suppress(*ending):
        while step():
            if (burst := station.speak(0)) is None:
                time.sleep(0.005)
            else:
                yield burst


def receive(arguments: argparse.Namespace) -> int:
    radio = _radio(arguments, arguments.feedback, arguments.frequency)
    policy = _policy(arguments, radio)
    station = Station(settings.initial(), policy, None, arguments.samples_per_symbol)
    assembly, written = Assembly(), False
    if arguments.file:
        _files.check_writable(arguments.file)
    deadline: float = time.monotonic() + arguments.duration
    forward = DatagramSink(arguments.udp).send if arguments.udp else None

    def take(packet: bytes) -> None:
        nonlocal written, deadline
        if forward:
            forward(packet)
        elif not written:
            assembly.add(packet)
            if (content := assembly.content()) is not None:
                _files.write_whole(arguments.file, content)
                # The sender asks again if it misses the last feedback.
                written, deadline = True, time.monotonic() + 4 * policy.timeout * policy.retransmit

    with (
        _status(station, lambda: f"{station.stats.get('packets', 0)} packets received") as show,
        contextlib.suppress(KeyboardInterrupt),
    ):

        def step() -> bool:
            show()
            return time.monotonic() < deadline

        if radio is None:
            for samples in recordings.read(arguments.iq):
                for packet in station.hear(samples, 0):
                    take(packet)
                if not step():
                    break
        else:
            OnAir(station, radio, take).run(step)

    (print_json if arguments.json else print_facts)({"packets": 0, **station.stats})
    if arguments.file and not written:
        size = "an unknown number of" if assembly.size is None else assembly.size
        print(
            f"prcldpc: {arguments.file} was not written: "
            f"{assembly.bytes_here} of {size} bytes arrived",
            file=sys.stderr,
        )
        return 1
    return 0


def _radio(
    arguments: argparse.Namespace, transmit_hz: float | None, receive_hz: float | None
) -> Radio | None:
    if not arguments.duration > 0:
        raise ValueError(f"--duration {arguments.duration:g} must be above 0")
    if arguments.radio is None:
        if arguments.frequency is not None or arguments.feedback is not None:
            raise ValueError("a recording has no --frequency and no --feedback")
        return None
    if arguments.frequency is None:
        raise ValueError("a radio needs --frequency; choose one on which you may transmit")
    return Radio(
        arguments.radio,
        transmit_hz,
        receive_hz,
        arguments.sample_rate,
        arguments.tx_gain,
        arguments.rx_gain,
        arguments.device,
    )


def _policy(arguments: argparse.Namespace, radio: Radio | None) -> Policy:
    if radio is None or arguments.feedback is None:
        return Policy()
    turns = radio.half_duplex or arguments.feedback == arguments.frequency
    return Policy(
        True,
        turns,
        window=32,
        timeout=5 * TURNAROUND_SECONDS if turns else 0.5,
        max_transmissions=100,
    )


@contextlib.contextmanager
def _status(station: Station, describe: Callable[[], str]) -> Iterator[Callable[[], None]]:
    with progress_bar() as bar:
        task = bar.add_task("starting", total=None)

        def show() -> None:
            bar.update(task, description=describe())
            for problem in dict.fromkeys(station.problems):
                print(f"prcldpc: {problem}", file=sys.stderr)
            station.problems.clear()

        yield show
        show()
