# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the link's commands that choose a radio or a recording, and the coding."""

import argparse
import math
import re
from pathlib import Path

from .._link.modem.demodulator import DEFAULT_MAX_OFFSET, check_max_offset
from .._link.modem.sampling import MODEM_SAMPLES_PER_SYMBOL, Sampling, sampling_of
from .._link.protocol import settings
from .._link.radio import radio as radios
from .._link.radio import recordings
from .._link.radio.radio import DEFAULT_SAMPLE_RATE, Radio
from . import arguments as shared

_PREFIXES = {"": "", "k": "e3", "m": "e6", "g": "e9"}


def hertz(text: str) -> float:
    found = re.fullmatch(r"\s*(.*?)\s*([kmg]?)(?:hz)?\s*", text.lower(), re.DOTALL)
    try:
        if found and math.isfinite(value := float(found[1] + _PREFIXES[found[2]])):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} must be hertz, such as 433.92M, 500k or 2e6")


def add(parser: argparse.ArgumentParser, udp_help: str) -> None:
    data = parser.add_mutually_exclusive_group(required=True)
    data.add_argument("file", nargs="?", type=Path)
    data.add_argument(
        "--udp", metavar="[HOST:]PORT", help=f"{udp_help} (the host is 127.0.0.1 unless given)"
    )
    medium = parser.add_mutually_exclusive_group(required=True)
    medium.add_argument("--radio", type=str.lower, choices=radios.KINDS)
    medium.add_argument("--iq", metavar="FILE", help="a recording, or - for a pipe")
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=recordings.FORMATS,
        help="of a recording whose name does not say",
    )
    parser.add_argument(
        "--address", type=int, default=0, metavar="N", help="this station's, from 1 to 254"
    )
    _add_common(
        parser,
        "--feedback",
        "retransmit and adapt, with feedback on this frequency; "
        "by turns on a half-duplex radio, or if it is the data's",
    )


def add_two_way(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--radio", type=str.lower, choices=radios.KINDS, required=True)
    _add_common(
        parser,
        "--receive-frequency",
        "default: --frequency; with another, a radio that can sends and listens at once",
    )


def add_coding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--modulation",
        help="bpsk, qpsk, 16qam, or in air format 2 also 64qam or 256qam; "
        "with this or --rate, the link does not adapt",
    )
    parser.add_argument("--rate", help="such as 0.75 or 3/4")


def add_sending(parser: argparse.ArgumentParser, packet_help: str) -> None:
    parser.add_argument("--packet-bytes", type=int, help=packet_help)
    add_coding(parser)
    parser.add_argument(
        "--air-format",
        type=int,
        choices=(1, 2),
        help="default: the newest that the receiver answers in, or without feedback 1",
    )


def fixed_settings(
    arguments: argparse.Namespace, air_formats: tuple[int, ...]
) -> settings.Settings | None:
    if arguments.modulation is None and arguments.rate is None:
        return None
    modulation, rate = arguments.modulation or "qpsk", arguments.rate or 0.5
    return settings.initial(modulation, rate, None, air_formats)


def _add_common(parser: argparse.ArgumentParser, other_frequency: str, words: str) -> None:
    parser.add_argument(
        "--duration", type=float, default=math.inf, metavar="SECONDS", help="stop after this long"
    )
    shared.add_json(parser)
    parser.add_argument(
        "--json-lines",
        action="store_true",
        help="print the live view as a line of JSON each second, and the report as a last one",
    )
    _add_signal(parser.add_argument_group("the signal; hertz may be written 433.92M or 500k"))
    group = parser.add_argument_group("with a radio")
    group.add_argument(other_frequency, type=hertz, metavar="HZ", help=words)
    _add_radio(group)


def _add_signal(group: argparse._ArgumentGroup) -> None:
    for flag, words in [
        ("--frequency", "of the data; a radio needs it"),
        ("--sample-rate", "default: a recording's own, or 2M"),
        ("--symbol-rate", "the same at both ends; default: the sample rate over the next option"),
    ]:
        group.add_argument(flag, type=hertz, metavar="HZ", help=words)
    group.add_argument(
        "--samples-per-symbol",
        type=int,
        default=MODEM_SAMPLES_PER_SYMBOL,
        metavar="N",
        help="default: %(default)s",
    )
    group.add_argument(
        "--offset",
        type=hertz,
        metavar="HZ",
        help="how far the signal is above the centre of the radio or the recording",
    )
    group.add_argument(
        "--max-offset",
        type=float,
        default=DEFAULT_MAX_OFFSET,
        metavar="RATES",
        help="the carrier offset to search for, in symbol rates; default: %(default)s",
    )
    group.add_argument(
        "--ppm", type=float, default=0, help="by how much the radio's clock is known to run fast"
    )


def _add_radio(group: argparse._ArgumentGroup) -> None:
    for flag, default in [
        ("--tx-gain", radios.DEFAULT_TRANSMIT_GAIN_DB),
        ("--rx-gain", radios.DEFAULT_RECEIVE_GAIN_DB),
    ]:
        group.add_argument(
            flag, type=float, default=default, metavar="DB", help="default: %(default)g"
        )
    group.add_argument("--device", default="", metavar="ARGS", help="such as serial=1234")
    group.add_argument("--antenna", metavar="NAME", help="or TX,RX for one in each direction")
    group.add_argument(
        "--turnaround",
        type=float,
        metavar="SECONDS",
        help="by turns, what the other end needs to start listening; default: what this one needs",
    )


def check_common(arguments: argparse.Namespace) -> None:
    check_max_offset(arguments.max_offset)
    if not arguments.duration > 0:
        raise ValueError(f"--duration {arguments.duration:g} must be above 0")
    if not abs(arguments.ppm) <= radios.MOST_PPM:
        raise ValueError(f"--ppm {arguments.ppm:g} must be within {radios.MOST_PPM} of 0")


def check(arguments: argparse.Namespace) -> None:
    check_common(arguments)
    if arguments.radio is not None and arguments.format is not None:
        raise ValueError("--format is for a recording, not for a radio")
    for name in ("feedback", "antenna", "turnaround"):
        if arguments.radio is None and getattr(arguments, name) is not None:
            raise ValueError(f"a recording has no --{name}")


def radio_of(
    arguments: argparse.Namespace, transmit_hz: float | None, receive_hz: float | None
) -> Radio:
    if arguments.frequency is None:
        raise ValueError(radios.NO_FREQUENCY)
    rate = DEFAULT_SAMPLE_RATE if arguments.sample_rate is None else arguments.sample_rate
    return Radio(
        arguments.radio,
        transmit_hz,
        receive_hz,
        sample_rate=rate,
        symbol_rate=_symbol_rate(arguments, rate),
        transmit_gain_db=arguments.tx_gain,
        receive_gain_db=arguments.rx_gain,
        device=arguments.device,
        antenna=arguments.antenna,
        ppm=arguments.ppm,
        offset_hz=arguments.offset or 0,
        turnaround=arguments.turnaround,
    )


def sampling_of_recording(
    arguments: argparse.Namespace, sample_rate: float, centre_hz: float | None
) -> Sampling:
    """The rate and the centre are by the clock of the radio that makes or plays it."""
    clock, offset_hz = 1 + arguments.ppm * 1e-6, arguments.offset or 0
    if centre_hz is not None:
        signal_hz = centre_hz + offset_hz if arguments.frequency is None else arguments.frequency
        if arguments.offset is not None and abs(centre_hz + offset_hz - signal_hz) > 1:
            raise ValueError("--frequency and --offset disagree about the centre; give only one")
        offset_hz = signal_hz - centre_hz * clock
    elif arguments.frequency is not None:
        if arguments.offset is None:
            raise ValueError(
                "the recording does not say where its centre is; give --offset, which is the "
                "frequency less that centre, in place of --frequency"
            )
        offset_hz -= (arguments.frequency - offset_hz) * (clock - 1)
    return sampling_of(
        sample_rate=sample_rate * clock,
        symbol_rate=_symbol_rate(arguments, sample_rate),
        offset_hz=offset_hz,
    )


def _symbol_rate(arguments: argparse.Namespace, sample_rate: float) -> float | None:
    return sampling_of(arguments.samples_per_symbol, sample_rate, arguments.symbol_rate).symbol_rate
