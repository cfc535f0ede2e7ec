# SPDX-License-Identifier: GPL-3.0-or-later
"""link_tx, link_rx and link_transceiver. docs/link.md describes their ports."""

import dataclasses
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._codes.code import Code
from .._link.modem.demodulator import DEFAULT_MAX_OFFSET
from .._link.modem.modulator import DEFAULT_AMPLITUDE
from .._link.modem.sampling import Sampling, sampling_of
from .._link.protocol import settings
from .._link.protocol.policy import Policy
from .._link.protocol.rate.control import RateControl
from .._link.protocol.station import Station
from .message_block import Message
from .station_halves import Receiver, Transmitter
from .station_shell import StationShell

_POLICY_NAMES = [field.name for field in dataclasses.fields(Policy)]


class link_tx(Transmitter):
    """PDUs of bytes to baseband.

    Args:
        code: use this for every packet, in place of the catalogue's best at `rate`.
        amplitude: the RMS level of a burst.
        idle: "burst" gives tagged bursts alone, as for a USRP or `radio_sink`. "padded" adds the
            zeros that push the last one out of gr-soapy's HackRF, and "continuous" fills every gap.
        sample_rate, symbol_rate: with both, their ratio replaces `samples_per_symbol`, and need
            not be whole. Either tells the timers how long a burst lasts.
        offset_hz: how far above the stream's centre the signal goes.
        policy: `retransmit`, `turns`, `window`, `timeout`, `patience`, `max_transmissions`,
            `queue_limit`, `air_format`, `address` and `destination`.
    """

    def __init__(
        self,
        samples_per_symbol: int = 4,
        modulation: str = "qpsk",
        rate: float | str = 0.5,
        *,
        code: Code | None = None,
        amplitude: float = DEFAULT_AMPLITUDE,
        idle: str = "burst",
        sample_rate: float | None = None,
        symbol_rate: float | None = None,
        offset_hz: float = 0.0,
        **policy: Any,
    ) -> None:
        sampling = sampling_of(samples_per_symbol, sample_rate, symbol_rate, offset_hz)
        chosen = Policy(**policy)
        start = settings.initial(modulation, rate, code, chosen.air_formats)
        station = Station(chosen, start, symbol_rate=sampling.symbol_rate)
        ports = {"given_up": "fail", "sender_stats": "stats", "state": "state"}
        super().__init__("link_tx", StationShell(station), ports, sampling, amplitude, idle)


class link_rx(Receiver):
    """Baseband to PDUs of bytes, from any number of senders and in either air format.

    Args:
        sample_rate, symbol_rate, offset_hz: as for `link_tx`.
        max_offset: the carrier offset to search for, in symbol rates; at most 1.25.
        address: from 1 to 254, to take the packets for that station too.
        options: Decoder's.
    """

    def __init__(
        self,
        samples_per_symbol: int = 4,
        *,
        sample_rate: float | None = None,
        symbol_rate: float | None = None,
        offset_hz: float = 0.0,
        max_offset: float = DEFAULT_MAX_OFFSET,
        address: int = 0,
        **options: Any,
    ) -> None:
        sampling = sampling_of(samples_per_symbol, sample_rate, symbol_rate, offset_hz)
        ports = {port: port for port in ("out", "feedback", "peer_feedback", "symbols", "state")}
        ports |= {"receiver_stats": "stats", "undecoded": "fail"}
        shell = StationShell(Station(Policy(address=address), decoder_options=options))
        super().__init__("link_rx", shell, ports, sampling, max_offset)


class link_transceiver(gr.hier_block2):
    """One end of a two-way link: the baseband that it hears in, and the baseband to send out.

    It takes the options of `link_tx` and `link_rx`, and retransmits unless told otherwise.

    Args:
        adapt: whether the other end's reports set the rate and the modulation. By default they
            do, unless there is a `code`.
        target_loss, min_rate, max_rate: as for `rate_controller`.
    """

    def __init__(
        self,
        samples_per_symbol: int = 4,
        modulation: str = "qpsk",
        rate: float | str = 0.5,
        *,
        code: Code | None = None,
        amplitude: float = DEFAULT_AMPLITUDE,
        idle: str = "burst",
        sample_rate: float | None = None,
        symbol_rate: float | None = None,
        offset_hz: float = 0.0,
        adapt: bool | None = None,
        target_loss: float | None = None,
        min_rate: float | None = None,
        max_rate: float | None = None,
        max_offset: float = DEFAULT_MAX_OFFSET,
        **options: Any,
    ) -> None:
        sampling = sampling_of(samples_per_symbol, sample_rate, symbol_rate, offset_hz)
        chosen = {name: options.pop(name) for name in _POLICY_NAMES if name in options}
        policy = Policy(**{"retransmit": True, **chosen})
        control = RateControl(target_loss, min_rate, max_rate, timeout=5 * policy.timeout)
        station = Station(
            policy,
            settings.initial(modulation, rate, code, policy.air_formats),
            control=control if (code is None if adapt is None else adapt) else None,
            symbol_rate=sampling.symbol_rate,
            answers=True,
            # With nothing on `out`, an acknowledgement would be a packet lost in silence.
            admits=lambda _: shell.is_connected("out"),
            decoder_options=options,
        )
        shell = StationShell(station)
        shell.tells_direction = True
        self._transmitter, self._receiver = _halves(shell, sampling, amplitude, idle, max_offset)

        # The halves share no stream, so two of these can hear each other in one flowgraph, where
        # GNU Radio allows no loop.
        signature = gr.io_signature(1, 1, np.dtype(np.complex64).itemsize)
        super().__init__("link_transceiver", signature, signature)
        self.connect(self, self._receiver)
        self.connect(self._transmitter, self)
        for port in ("in", "ctrl"):
            self.message_port_register_hier_in(port)
            self.msg_connect(self, port, self._transmitter, port)
        for half, ports in [(self._transmitter, _SENDING_PORTS), (self._receiver, _HEARING_PORTS)]:
            for port in dict.fromkeys(ports.values()):
                self.message_port_register_hier_out(port)
                self.msg_connect(half, port, self, port)

    def set_rate(self, rate: float | str) -> None:
        """As a `ctrl` message would."""
        self._transmitter.set_rate(rate)

    def _post(self, port: Message, message: Message) -> None:
        """As on any other block. A hierarchical one has no queues of its own."""
        self._transmitter._post(pmt.intern(str(port)), message)


_SENDING_PORTS = {
    "given_up": "fail",
    "state": "state",
    "sender_stats": "stats",
    "receiver_stats": "stats",
}
_HEARING_PORTS = {"out": "out", "undecoded": "undecoded", "symbols": "symbols"}


def _halves(
    shell: StationShell, sampling: Sampling, amplitude: float, idle: str, max_offset: float
) -> tuple[Transmitter, Receiver]:
    """While anything takes its packets it stays on the air, as a receiver does."""
    transmitter = Transmitter(
        "link_transceiver",
        shell,
        _SENDING_PORTS,
        sampling,
        amplitude,
        idle,
        may_end=lambda: not shell.is_connected("out"),
    )
    receiver = Receiver(
        "link_transceiver",
        shell,
        _HEARING_PORTS,
        sampling,
        max_offset,
        on_burst=transmitter._wake,
        has_ended=transmitter._exhausted,
    )
    return transmitter, receiver
