# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a station on a radio: one way, in full duplex, or by turns."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from gnuradio import gr

from .burst_source import BurstSource
from .gateway import Block
from .radios import Radio
from .station import Station
from .waveform import Samples

_POLL_SECONDS = 0.005

TURNAROUND_SECONDS = 0.3
"""For the other end to empty its buffers and start listening."""

# Stopping a stream drops what the driver still holds.
_DRAIN_SECONDS = 0.1


class _Mouth(BurstSource):
    """It ends only once its last sample has had the time to go on the air."""

    def __init__(self, radio: Radio, next_burst: Callable[[], Samples | None]) -> None:
        super().__init__("station_tx", radio.idle)
        self._ask, self._sample_rate = next_burst, radio.sample_rate
        self._on_air_until = 0.0
        self.closing = False

    def general_work(self, inputs: Any, outputs: Any) -> int:
        made = super().general_work(inputs, outputs)
        if made > 0:
            self._on_air_until = (
                max(self._on_air_until, time.monotonic()) + made / self._sample_rate
            )
        elif made < 0:
            time.sleep(max(0, self._on_air_until + _DRAIN_SECONDS - time.monotonic()))
        return made

    def wake(self) -> None:
        self._tell_scheduler(done=False)

    def _next_burst(self) -> Samples | None:
        return self._ask()

    def _exhausted(self) -> bool:
        return self.closing


class _Ear(Block):
    def __init__(self, on_samples: Callable[[Samples], None]) -> None:
        super().__init__("station_rx", True, False)
        self._on_samples = on_samples

    def general_work(self, inputs: Any, _outputs: Any) -> int:
        self._on_samples(inputs[0])
        self.consume_each(len(inputs[0]))
        return 0


class OnAir:
    """All calls into the station, and to `step` and `on_packet`, hold one lock."""

    def __init__(
        self, station: Station, radio: Radio, on_packet: Callable[[bytes], object]
    ) -> None:
        self._station, self._radio, self._on_packet = station, radio, on_packet
        self._lock = threading.Lock()
        self._ready: Samples | None = None
        self._failure: Exception | None = None
        self._talk = self._listen = None
        self._mouth = _Mouth(radio, self._take_burst)
        if radio.transmit_hz is not None:
            self._talk = gr.top_block()
            self._talk.connect(self._mouth, radio.open(transmit=True))
        if radio.receive_hz is not None:
            self._listen = gr.top_block()
            self._listen.connect(radio.open(transmit=False), _Ear(self._hear))

    def run(self, step: Callable[[], bool]) -> None:
        """Until `step`, which is called every few milliseconds, returns False."""
        if self._station.sender.policy.turns:
            self._by_turns(step)
            return
        with _running(self._listen), _running(self._talk):
            while self._wait(step):
                if self._has_burst():
                    self._mouth.wake()
            self._finish_talking()

    def _by_turns(self, step: Callable[[], bool]) -> None:
        going = True
        while going:
            with _running(self._listen):
                while (going := self._wait(step)) and not self._has_burst():
                    pass
            if going:
                time.sleep(TURNAROUND_SECONDS)
                self._mouth.closing = True
                with _running(self._talk):
                    self._finish_talking()
                self._station.sender.rest_from(time.monotonic())

    def _finish_talking(self) -> None:
        if self._talk is not None:
            self._mouth.closing = True
            self._mouth.wake()
            self._talk.wait()

    def _wait(self, step: Callable[[], bool]) -> bool:
        time.sleep(_POLL_SECONDS)
        if self._failure is not None:
            raise self._failure
        with self._lock:
            return step()

    def _has_burst(self) -> bool:
        with self._lock:
            if self._ready is None and self._talk is not None:
                self._ready = self._station.speak(time.monotonic())
            return self._ready is not None

    def _take_burst(self) -> Samples | None:
        if not self._has_burst():
            return None
        burst, self._ready = self._ready, None
        return burst

    def _hear(self, samples: Samples) -> None:
        with self._lock:
            try:
                for packet in self._station.hear(samples, time.monotonic()):
                    self._on_packet(packet)
            except OSError as error:  # for the thread that can report it
                self._failure = error


@contextlib.contextmanager
def _running(flowgraph: Any) -> Iterator[None]:
    if flowgraph is None:
        yield
        return
    flowgraph.start()
    try:
        yield
    finally:
        flowgraph.stop()
        flowgraph.wait()
