# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a link, for programs that drive it themselves."""

from . import settings
from .modem import Demodulator, Modulator
from .rate_control import Choice, RateControl
from .receiver import Receiver
from .sender import Policy, Sender
from .waveform import MODULATIONS, Samples


class Station:
    def __init__(
        self,
        start: settings.Settings,
        policy: Policy,
        control: RateControl | None = None,
        samples_per_symbol: int = 4,
        identity: int | None = None,
    ) -> None:
        self.problems: list[str] = []
        """Packets that were given up, and bursts that could not be followed."""
        self.sender = Sender(start, policy, self._give_up, identity)
        self.given_up = 0
        self._receiver = Receiver(identity)
        self._modulator, self._demodulator = (
            Modulator(samples_per_symbol),
            Demodulator(samples_per_symbol),
        )
        self._control, self._replies = control, policy.retransmit
        self.stats: dict[str, float] = {}

    def _give_up(self, _receipt: object, reason: str) -> None:
        self.given_up += 1
        self.problems.append(f"a packet was given up: {reason}")

    def speak(self, now: float) -> Samples | None:
        if self._control is not None:
            self._adopt(self._control.tick(now))
        burst = self.sender.next_burst(now)
        return None if burst is None else self._modulator.modulate(*burst)

    def hear(self, samples: Samples, now: float) -> list[bytes]:
        packets: list[bytes] = []
        for heard in self._demodulator.push(samples):
            try:
                if isinstance(heard, ValueError):
                    raise heard
                outcome = self._receiver.hear(heard)
                self.stats = self._receiver.stats(heard) or self.stats
                packets += [packet.data for packet in outcome.packets]
                if outcome.reply is not None and self._replies:
                    self.sender.offer_reply(outcome.reply)
                if outcome.peer_feedback is not None:
                    self._take_feedback(outcome.peer_feedback, now)
            except ValueError as error:
                self.problems.append(str(error))
        return packets

    def _take_feedback(self, report: bytes, now: float) -> None:
        stats = self.sender.hear(report, now)
        if stats is not None and self._control is not None:
            self._adopt(self._control.hear(stats, now))

    def _adopt(self, choice: Choice | None) -> None:
        if choice is not None and choice.bits_per_symbol is not None:
            request = settings.request_for(MODULATIONS[choice.bits_per_symbol], choice.k / choice.n)
            self.sender.settings = self.sender.settings.after(request)
