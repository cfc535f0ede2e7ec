# SPDX-License-Identifier: GPL-3.0-or-later
"""prcldpc link ip"""

import argparse
import contextlib
import ipaddress
import signal
import time
from dataclasses import replace

from .._link.protocol.rate.control import RateControl
from .._link.protocol.station import Station
from .._link.radio import on_air
from .._link.traffic import tun
from .._link.traffic.ip import IpTraffic, station_of
from . import link_options, link_status

# An IP packet that is this late is of no use, and its sender has sent another.
_PATIENCE_SECONDS, _MOST_TRANSMISSIONS = 8.0, 16

# A packet that fails holds up all later ones for a round trip. Making that rare costs about 3% of
# the rate.
_TARGET_LOSS = 0.003


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Make a network interface that reaches the other stations on a frequency. It needs root, "
        "or CAP_NET_ADMIN. The link is neither private nor authenticated: run WireGuard over it."
    )
    parser.add_argument(
        "ip",
        type=_address,
        metavar="ADDRESS/LENGTH",
        help="such as 192.0.2.1/24; its last byte must differ from every other station's",
    )
    parser.add_argument(
        "--interface", default=tun.DEFAULT_NAME, metavar="NAME", help="default: prcldpc0 and up"
    )
    parser.add_argument("--mtu", type=int, default=tun.DEFAULT_MTU, help="default: %(default)s")
    parser.set_defaults(written=lambda _: None)
    link_options.add_coding(parser)
    link_options.add_two_way(parser)


def _address(text: str) -> tun.Address:
    try:
        return ipaddress.ip_interface(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} must be an address and its network's length, such as 192.0.2.1/24"
        ) from None


def run(arguments: argparse.Namespace) -> int:
    link_options.check_common(arguments)
    address, fixed = station_of(arguments.ip), link_options.fixed_settings(arguments, (2,))
    tun.check(arguments.ip, arguments.interface, arguments.mtu)
    receive_hz = arguments.receive_frequency or arguments.frequency
    radio = link_options.radio_of(arguments, arguments.frequency, receive_hz)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the radio is stopped
    with contextlib.ExitStack() as stack:
        # The radio comes first, since its driver may look for it on every interface.
        opened = stack.enter_context(contextlib.closing(radio))._open()
        interface = tun.Tun(arguments.ip, arguments.interface, arguments.mtu)
        stack.callback(interface.close)
        policy = replace(
            on_air.policy_for(opened),
            address=address,
            patience=_PATIENCE_SECONDS,
            max_transmissions=_MOST_TRANSMISSIONS,
        )
        control = None if fixed else RateControl(_TARGET_LOSS, timeout=4 * policy.timeout)
        station = Station(
            policy, fixed, control=control, symbol_rate=radio.symbol_rate, answers=True
        )
        traffic = IpTraffic(interface, arguments.ip, station, radio.symbol_rate)
        listener = on_air.Listener(station, opened.hearing, arguments.max_offset)
        link_status.say(f"{interface.name} is up with {arguments.ip}; Ctrl-C removes it")
        if opened.takes_turns and interface.avoid_bbr(arguments.ip):
            link_status.say(f"TCP to {arguments.ip.network} uses CUBIC, since BBR is slow by turns")
        deadline = time.monotonic() + arguments.duration
        with (
            link_status.watching(station, arguments, lambda _: interface.name) as status,
            contextlib.suppress(KeyboardInterrupt),
        ):

            def step() -> bool:
                for packet in status.deliveries():
                    traffic.take(packet)
                traffic.top_up()
                return bool(time.monotonic() < deadline)

            on_air.run_on_radio(station, opened, listener, step)
    counts = {name: getattr(traffic, name) for name in ("sent", "received", "dropped", "refused")}
    facts = {"interface": interface.name, **counts, "given_up": status.given_up}
    link_status.print_report(facts | link_status.facts_of(opened), arguments)
    return 0
