# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole transfer between two stations, with the feedback over the air too.

Time counts symbols, so a seed gives the same transfer however fast the machine is.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from . import settings
from .channel import Channel
from .file_records import DEFAULT_PACKET_BYTES, Assembly
from .file_source import FileSource
from .rate_control import RateControl
from .sender import Policy
from .station import Station
from .waveform import MODULATIONS, Samples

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
    elapsed_symbols: int = 0
    problems: list[str] = field(default_factory=list)

    @property
    def symbols(self) -> int:
        """Sent forward, with all overhead, polls and repeats."""
        return sum(stretch.symbols for stretch in self.stretches)

    @property
    def goodput(self) -> float:
        return 8 * sum(stretch.bytes for stretch in self.stretches) / self.symbols


def transfer(
    content: bytes, scenario: Scenario, on_progress: Callable[[int], object] = lambda _: None
) -> Transfer:
    return _Loop(content, scenario).run(on_progress)


class _Loop:
    def __init__(self, content: bytes, scenario: Scenario) -> None:
        self._scenario, self._size = scenario, len(content)
        self._rng = np.random.default_rng(scenario.seed)
        policy = Policy(
            True,
            scenario.turns,
            window=8,
            timeout=_TIMEOUT,
            patience=_PATIENCE,
            max_transmissions=100,
        )
        control = None if scenario.fixed else RateControl(timeout=_CONTROL_TIMEOUT)
        self._near = Station(scenario.fixed or settings.initial(), policy, control, identity=1)
        self._far = Station(settings.initial(), policy, identity=2)
        self._forward, self._back = (
            Channel(_SAMPLES_PER_SYMBOL, self._rng, scenario.fading_rate) for _ in range(2)
        )
        self._source, self._assembly = (
            FileSource(content, scenario.packet_bytes, self._near.sender),
            Assembly(),
        )
        self._replies: deque[tuple[int, Samples]] = deque()  # with the time when each has arrived
        self._now = self._back_free = self._last_gain = self._step = self._stepped_at = 0
        self._result = Transfer(stretches=[Stretch(scenario.esn0_db[0])])

    def run(self, on_progress: Callable[[int], object]) -> Transfer:
        while (
            self._source.top_up()
            and not self._near.given_up
            and self._now - self._last_gain < 2 * _PATIENCE
        ):
            burst = self._near.speak(self._now)
            if burst is None:
                self._now += _IDLE_STEP
            else:
                self._send(burst)
                on_progress(self._assembly.bytes_here)
            self._answer()
            self._step_channel()
        result = self._result
        result.content, result.problems = (
            self._assembly.content(),
            self._near.problems + self._far.problems,
        )
        result.retransmissions, result.elapsed_symbols = (
            self._near.sender.retransmissions,
            self._now,
        )
        result.stretches = [stretch for stretch in result.stretches if stretch.symbols]
        return result

    def _send(self, burst: Samples) -> None:
        stretch, before, used = (
            self._result.stretches[-1],
            self._assembly.bytes_here,
            self._near.sender.settings,
        )
        self._now += len(burst) // _SAMPLES_PER_SYMBOL
        for packet in self._far.hear(self._forward.carry(burst, stretch.esn0_db), self._now):
            self._assembly.add(packet)
            self._last_gain = self._now
        self._result.bursts += 1
        stretch.symbols += len(burst) // _SAMPLES_PER_SYMBOL
        stretch.bytes += self._assembly.bytes_here - before
        stretch.modulation, stretch.rate = MODULATIONS[used.bits_per_symbol], used.code.rate

    def _answer(self) -> None:
        if self._now >= self._back_free and (reply := self._far.speak(self._now)) is not None:
            self._back_free = self._now + len(reply) // _SAMPLES_PER_SYMBOL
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
                step < len(values) - 1
                and self._assembly.bytes_here * len(values) >= (step + 1) * self._size
            )
            stalled = self._now - max(self._last_gain, self._stepped_at) > _OUTAGE
            step += bool(self._result.stretches[-1].symbols and share_done) or stalled
        if step != self._step:
            self._step, self._stepped_at = step, self._now
            self._result.stretches.append(Stretch(values[step % len(values)]))
