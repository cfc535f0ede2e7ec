# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole transfer between two stations, with the feedback over the air too.

Time counts symbols, so a seed gives the same transfer however fast the machine is.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._constellations import BY_BITS
from ..format.file_records import DEFAULT_PACKET_BYTES
from ..format.symbols import Samples
from ..modem.demodulator import Demodulator
from ..modem.modulator import Modulator
from ..modem.sampling import Sampling
from ..protocol import events, settings
from ..protocol.policy import Policy
from ..protocol.rate.control import RateControl
from ..protocol.station import Station
from ..traffic.assembly import Collector
from ..traffic.files import FileSource
from .channel import Channel

_SAMPLES_PER_SYMBOL = 4

# In symbols.
_TIMEOUT = 20_000
_CONTROL_TIMEOUT = 250_000
_IDLE_STEP = 2_000
_OUTAGE = 300_000
_PATIENCE = 3_000_000


@dataclass(frozen=True)
class Scenario:
    esn0_db: Sequence[float]
    """Each holds for an equal share of the file, or until nothing has arrived for a while."""
    step_symbols: int | None = None
    """If set, each holds for this long instead, round and round."""
    fading_rate: float = 0
    feedback_loss: float = 0
    turns: bool = False
    fixed: settings.Settings | None = None
    packet_bytes: int = DEFAULT_PACKET_BYTES
    seed: int = 1
    air: str = "clean"
    air_format: int | None = None
    """By default the two ends agree on the newest."""

    def __post_init__(self) -> None:
        if not self.esn0_db or not all(-40 <= value <= 80 for value in self.esn0_db):
            raise ValueError("each Es/N0 must be from -40 to 80 dB")
        if not (0 <= self.feedback_loss < 1 and 0 <= self.fading_rate <= 0.01):
            raise ValueError(
                "the feedback loss must be from 0 to below 1, and the fading rate from 0 to 0.01"
            )
        if self.seed < 0 or (self.step_symbols is not None and self.step_symbols < 1):
            raise ValueError("the seed must be from 0 up, and a step at least one symbol")


@dataclass
class Stretch:
    """While one Es/N0 held."""

    esn0_db: float
    bytes: int = 0
    symbols: int = 0
    modulation: str = ""
    rate: float = 0


@dataclass
class Transfer:
    content: bytes | None = None
    stretches: list[Stretch] = field(default_factory=list)
    bursts: int = 0
    retransmissions: int = 0
    feedback_symbols: int = 0
    elapsed_symbols: int = 0
    air_format: int = 0
    problems: list[str] = field(default_factory=list)

    @property
    def symbols(self) -> int:
        """Sent forward, with all overhead, polls and repeats."""
        return sum(stretch.symbols for stretch in self.stretches)

    @property
    def goodput(self) -> float:
        return 8 * sum(stretch.bytes for stretch in self.stretches) / self.symbols

    @property
    def goodput_with_feedback(self) -> float:
        return self.goodput * self.symbols / (self.symbols + self.feedback_symbols)


def transfer(
    content: bytes, scenario: Scenario, on_progress: Callable[[int], object] = lambda _: None
) -> Transfer:
    return _Loop(content, scenario).run(on_progress)


class _End:
    """A station with its modem."""

    def __init__(self, station: Station, problems: list[str]) -> None:
        self.station, self._problems = station, problems
        sampling = Sampling(_SAMPLES_PER_SYMBOL)
        self._modulator, self._demodulator = Modulator(sampling), Demodulator(sampling)
        self.has_given_up = False

    def speak(self, now: int) -> Samples | None:
        burst = self.station.next_burst(now)
        self._take_events()
        return None if burst is None else self._modulator.modulate(burst)

    def hear(self, samples: Samples, now: int) -> list[bytes]:
        for burst in self._demodulator.push(samples):
            self.station.hear(burst, now)
        return self._take_events()

    def _take_events(self) -> list[bytes]:
        packets = []
        for event in self.station.take_events():
            match event:
                case events.Delivered(data):
                    packets.append(data)
                case events.GivenUp(reason=reason):
                    self.has_given_up = True
                    self._problems.append(f"a packet was given up: {reason}")
                case events.Refused(reason):
                    self._problems.append(reason)
        return packets


class _Loop:
    def __init__(self, content: bytes, scenario: Scenario) -> None:
        self._scenario, self._size = scenario, len(content)
        self._rng = np.random.default_rng(scenario.seed)
        self._result = Transfer(stretches=[Stretch(scenario.esn0_db[0])])
        policy = Policy(
            True,
            scenario.turns,
            window=8 if scenario.air_format == 1 else 16,  # format 2 has several in a burst
            timeout=_TIMEOUT,
            patience=_PATIENCE,
            max_transmissions=100,
            air_format=scenario.air_format,
        )
        control = None if scenario.fixed else RateControl(timeout=_CONTROL_TIMEOUT)
        near = Station(policy, scenario.fixed, control=control, symbol_rate=1, seed=1)
        far = Station(policy, symbol_rate=1, answers=True, seed=2)
        self._near, self._far = (_End(station, self._result.problems) for station in (near, far))
        self._forward, self._back = (
            Channel(_SAMPLES_PER_SYMBOL, self._rng, scenario.fading_rate, scenario.air)
            for _ in range(2)
        )
        self._source, self._collector = (
            FileSource(content, scenario.packet_bytes, near),
            Collector(),
        )
        self._replies: deque[tuple[int, Samples]] = deque()  # with the time when each has arrived
        self._now = self._back_free = self._last_gain = self._step = self._stepped_at = 0

    @property
    def _bytes_here(self) -> int:
        return self._collector.latest.bytes_here

    def run(self, on_progress: Callable[[int], object]) -> Transfer:
        while (
            self._source.top_up()
            and not self._near.has_given_up
            and self._now - self._last_gain < 2 * _PATIENCE
        ):
            burst = self._near.speak(self._now)
            if burst is None:
                self._now += _IDLE_STEP
            else:
                self._send(burst)
                on_progress(self._bytes_here)
            self._answer()
            self._step_channel()
        result = self._result
        result.retransmissions = self._near.station.sender.retransmissions
        result.air_format = self._near.station.sender.coding.air_format
        result.elapsed_symbols = self._now
        result.stretches = [stretch for stretch in result.stretches if stretch.symbols]
        return result

    def _send(self, burst: Samples) -> None:
        stretch, before = self._result.stretches[-1], self._bytes_here
        self._now += len(burst) // _SAMPLES_PER_SYMBOL
        for packet in self._far.hear(self._forward.carry(burst, stretch.esn0_db), self._now):
            self._result.content = self._collector.add(packet)
            self._last_gain = self._now
        self._result.bursts += 1
        stretch.symbols += len(burst) // _SAMPLES_PER_SYMBOL
        stretch.bytes += self._bytes_here - before
        used = self._near.station.sender.coding
        stretch.modulation, stretch.rate = BY_BITS[used.bits_per_symbol].name, used.rate

    def _answer(self) -> None:
        if self._now >= self._back_free and (reply := self._far.speak(self._now)) is not None:
            self._back_free = self._now + len(reply) // _SAMPLES_PER_SYMBOL
            self._result.feedback_symbols += self._back_free - self._now
            if self._rng.random() >= self._scenario.feedback_loss:
                self._replies.append(
                    (self._back_free, self._back.carry(reply, self._result.stretches[-1].esn0_db))
                )
        while self._replies and self._replies[0][0] <= self._now:
            self._near.hear(self._replies.popleft()[1], self._now)

    def _step_channel(self) -> None:
        values, step = self._scenario.esn0_db, self._step
        if self._scenario.step_symbols is not None:
            step = self._now // self._scenario.step_symbols
        elif len(values) > 1:
            share_done = (
                step < len(values) - 1 and self._bytes_here * len(values) >= (step + 1) * self._size
            )
            stalled = self._now - max(self._last_gain, self._stepped_at) > _OUTAGE
            step += bool(self._result.stretches[-1].symbols and share_done) or stalled
        if step != self._step:
            self._step, self._stepped_at = step, self._now
            self._result.stretches.append(Stretch(values[step % len(values)]))
