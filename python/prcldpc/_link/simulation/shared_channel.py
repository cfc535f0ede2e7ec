# SPDX-License-Identifier: GPL-3.0-or-later
"""Half-duplex stations on one frequency, where bursts that meet add up.

Each sends a file to the next, round a ring, and now and then a beacon to all. Time counts symbols.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..format.file_records import DEFAULT_PACKET_BYTES
from ..format.header import EVERYONE
from ..format.symbols import Samples
from ..modem.demodulator import Demodulator
from ..modem.modulator import DEFAULT_AMPLITUDE, Modulator
from ..modem.sampling import Sampling, silence
from ..protocol import events, settings
from ..protocol.policy import Policy
from ..protocol.rate.control import RateControl
from ..protocol.station import Station
from ..radio.queues import Outbox
from ..traffic.assembly import Collector
from ..traffic.files import FileSource

MOST_STATIONS = 16

_SAMPLES_PER_SYMBOL = 4
_WIDEST_OFFSET = 0.05

# In symbols. A station is deaf for the turnaround before it talks, and hears a step late.
_STEP, _TURNAROUND, _TIMEOUT = 500, 500, 10_000
_BEACON_SPACING = 250_000
_PATIENCE = 3_000_000


@dataclass
class Share:
    """What one station got of the channel, and from it."""

    address: int
    content: bytes | None = None
    """The file from the station before it."""
    done_at: int | None = None
    """When the file that it sent had arrived."""
    longest_wait: int = 0
    """Between two gains of that file."""
    symbols: int = 0
    beacons_sent: int = 0
    heard: dict[tuple[int, int], int] = field(default_factory=dict)
    """The packets that it delivered, by their source and destination."""


@dataclass
class Sharing:
    shares: list[Share]
    elapsed_symbols: int = 0
    collided_symbols: int = 0


class _Node:
    def __init__(self, station: Station, content: bytes, packet_bytes: int, offset: float) -> None:
        self.station, self.offset, self.share = station, offset, Share(station.policy.address)
        self.source, self.last_gain = FileSource(content, packet_bytes, station), 0
        sampling = Sampling(_SAMPLES_PER_SYMBOL)
        self._modulator, self._demodulator = Modulator(sampling), Demodulator(sampling)
        self._outbox, self._collector = Outbox(), Collector()

    def talk(self, now: int) -> Samples | None:
        """For one step. None while it listens."""
        count = _STEP * _SAMPLES_PER_SYMBOL
        while len(self._outbox) < count and (burst := self.station.next_burst(now)):
            if not self._outbox:
                self._outbox.put(silence(_TURNAROUND * _SAMPLES_PER_SYMBOL))
            samples = self._modulator.modulate(burst)
            self._outbox.put(samples)
            self.share.symbols += len(samples) // _SAMPLES_PER_SYMBOL
            self.station.note_left(now + len(self._outbox) / _SAMPLES_PER_SYMBOL)
        if not self._outbox:
            return None
        samples = self._outbox.take(count)
        return np.pad(samples, (0, count - len(samples)))

    def hear(self, samples: Samples, now: int) -> bool:
        """Returns whether more of the file has come."""
        for burst in self._demodulator.push(samples):
            self.station.hear(burst, now)
        if self._demodulator.is_busy:
            self.station.note_carrier(now)
        has_gained, heard = False, self.share.heard
        for event in self.station.take_events():
            if isinstance(event, events.Delivered):
                ends = event.source, event.destination
                heard[ends] = heard.get(ends, 0) + 1
                if event.destination != EVERYONE:
                    self.share.content, has_gained = self._collector.add(event.data), True
        return has_gained


def share(
    content: bytes,
    stations: int,
    esn0_db: float,
    *,
    fixed: settings.Settings | None = None,
    packet_bytes: int = DEFAULT_PACKET_BYTES,
    seed: int = 1,
    on_progress: Callable[[int], object] = lambda _: None,
) -> Sharing:
    """`on_progress` is told the bytes that have arrived, of all the files together."""
    if not 2 <= stations <= MOST_STATIONS:
        raise ValueError(f"there must be from 2 to {MOST_STATIONS} stations, not {stations}")
    rng = np.random.default_rng(seed)
    nodes = [
        _Node(
            _station(address, address % stations + 1, fixed, rng),
            content,
            packet_bytes,
            _WIDEST_OFFSET * rng.uniform(-1, 1),
        )
        for address in range(1, stations + 1)
    ]
    result, now = Sharing([node.share for node in nodes]), 0
    while waiting := [node for node in nodes if node.source.top_up()]:
        if now - max(node.last_gain for node in nodes) > _PATIENCE:
            break
        for node in waiting:
            if now >= _BEACON_SPACING * (node.share.beacons_sent + node.share.address / stations):
                node.station.offer(b"beacon", destination=EVERYONE)
                node.share.beacons_sent += 1
        signals = [node.talk(now) for node in nodes]
        result.collided_symbols += _STEP * (sum(signal is not None for signal in signals) > 1)
        now += _STEP
        for index, samples in enumerate(_arriving(nodes, signals, now, esn0_db, rng)):
            if nodes[index].hear(samples, now):
                _note_gain(nodes[index - 1], nodes[index].share.content is not None, now)
                on_progress(sum(node.station.sender.bytes_done for node in nodes))
    result.elapsed_symbols = now
    return result


def _station(
    address: int, destination: int, fixed: settings.Settings | None, rng: np.random.Generator
) -> Station:
    policy = Policy(
        True,
        True,
        timeout=_TIMEOUT,
        patience=_PATIENCE,
        max_transmissions=100,
        address=address,
        destination=destination,
    )
    control = None if fixed else RateControl(timeout=25 * _TIMEOUT)
    seed = int(rng.integers(2**63))
    return Station(policy, fixed, control=control, symbol_rate=1, answers=True, seed=seed)


def _arriving(
    nodes: list[_Node],
    signals: list[Samples | None],
    now: int,
    esn0_db: float,
    rng: np.random.Generator,
) -> list[Samples]:
    """At each station. All are equally strong, which is the worst for a collision."""
    count = _STEP * _SAMPLES_PER_SYMBOL
    times = now + np.arange(count) / _SAMPLES_PER_SYMBOL
    sigma = DEFAULT_AMPLITUDE * (_SAMPLES_PER_SYMBOL * 10 ** (-esn0_db / 10) / 2) ** 0.5
    heard = []
    for listener, own in zip(nodes, signals, strict=True):
        samples = (sigma * rng.standard_normal(2 * count, np.float32)).view(np.complex64)
        for talker, signal in zip(nodes, signals, strict=True):
            if signal is not None and own is None:
                samples += signal * np.exp(2j * np.pi * (talker.offset - listener.offset) * times)
        heard.append(samples)
    return heard


def _note_gain(sender: _Node, is_whole: bool, now: int) -> None:
    sender.share.longest_wait = max(sender.share.longest_wait, now - sender.last_gain)
    sender.last_gain = now
    if is_whole:
        sender.share.done_at = now
