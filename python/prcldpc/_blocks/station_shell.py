# SPDX-License-Identifier: GPL-3.0-or-later
"""What joins a Station to message ports. The link's three blocks differ only in their ports."""

import contextlib
import threading
import time
from collections.abc import Iterator, Mapping

import pmt

from .. import _native
from .._constellations import BY_BITS
from .._link.format.bursts import Reception
from .._link.protocol import events
from .._link.protocol.station import Station
from .message_block import Block, Message

FEEDBACK_KEY = "prcldpc_feedback"


class StationShell:
    """One or two blocks' threads share it.

    `ports` names the output for each of `out`, `given_up`, `undecoded`, `state`, `sender_stats`,
    `receiver_stats`, `feedback`, `peer_feedback` and `symbols`. What has none is dropped.
    """

    def __init__(self, station: Station) -> None:
        self._station, self._lock = station, threading.RLock()
        self._ports: dict[str, tuple[Block, str]] = {}
        self.tells_direction = False
        """Whether stats say whose they are, since one port has both kinds."""

    def route(self, block: Block, ports: Mapping[str, str]) -> None:
        self._ports |= {role: (block, port) for role, port in ports.items()}

    def is_connected(self, role: str) -> bool:
        return role in self._ports and self._ports[role][0]._is_connected(self._ports[role][1])

    @contextlib.contextmanager
    def station(self) -> Iterator[tuple[Station, float]]:
        """With the time. Its events are published afterwards, in their order."""
        with self._lock:
            yield self._station, time.monotonic()
            for event in self._station.take_events():
                self._publish_event(event)

    def show_symbols(self, reception: Reception) -> None:
        if len(reception.symbols) and self.is_connected("symbols"):
            shown = reception.symbols
            self._publish("symbols", pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(len(shown), shown)))

    def _publish_event(self, event: events.Event) -> None:
        match event:
            case events.Delivered():
                metadata = {key: value for key, value in vars(event).items() if key != "data"}
                self._publish("out", _native.pdu_of(_native.dict_of(metadata), event.data))
            case events.Undecoded() if self.is_connected("undecoded"):
                self._publish("undecoded", _failure_of(event))
            case events.ReportMade(report):
                self._publish_report("feedback", report)
            case events.ReportHeard(report):
                self._publish_report("peer_feedback", report)
            case events.ReceiverStats(stats):
                self._publish_stats("receiver_stats", stats, "received")
            case events.SenderStats(stats):
                self._publish_stats("sender_stats", stats, "sent")
            case events.GivenUp(message, reason):
                metadata = pmt.dict_add(pmt.car(message), pmt.intern("error"), pmt.intern(reason))
                self._publish("given_up", pmt.cons(metadata, pmt.cdr(message)))
                self._refuse(f"a packet was given up: {reason}")
            case events.SettingsChanged(settings, packet):
                name = pmt.intern(BY_BITS[settings.bits_per_symbol].name)
                state = settings.native.state(packet)
                self._publish("state", pmt.dict_add(state, pmt.intern("modulation"), name))
            case events.QueueChanged(full, queued):
                self._publish("state", {"ok": True, "full": full, "queued": queued})
            case events.ReceiverChanged(identity):
                self._refuse(events.RECEIVER_CHANGED, receiver=identity)
            case events.Refused(reason):
                self._refuse(reason)

    def _publish_report(self, role: str, report: bytes) -> None:
        if self.is_connected(role):
            self._publish(role, _native.pdu_of(_native.dict_of({FEEDBACK_KEY: True}), report))

    def _publish_stats(self, role: str, stats: events.Stats, direction: str) -> None:
        if self.is_connected(role):
            self._publish(role, stats | {"direction": direction} if self.tells_direction else stats)

    def _publish(self, role: str, message: Message) -> None:
        if role in self._ports:
            block, port = self._ports[role]
            block._publish(port, message)

    def _refuse(self, reason: str, **more: int) -> None:
        self._ports["state"][0]._refuse(reason, **more)


def _failure_of(event: events.Undecoded) -> Message:
    """A PDU of the payload's LLRs, which has none if the header failed."""
    metadata: dict[str, float | str] = {"error": event.reason, **vars(event.measured)}
    if event.reception is None:
        return pmt.cons(_native.dict_of(metadata), pmt.make_f32vector(0, 0))
    header = event.reception.header
    [part] = header.parts
    metadata |= {"session": header.session, "sequence": part.sequence}
    metadata["modulation"] = BY_BITS[header.bits_per_symbol].name
    if (code := part.code) is not None:
        metadata |= {"bytes": code.packet_bytes, "k": code.k, "n": code.n, "rate": code.rate}
    return _native.llr_pdu_of(_native.dict_of(metadata), event.reception.llr)
