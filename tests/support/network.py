# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations on a clock of their own, which pass bursts as bits through weather of every kind."""

import heapq
import itertools
import random
from collections import defaultdict, deque
from dataclasses import dataclass, replace

import numpy as np
from gnuradio.prcldpc._link.format.bursts import Measurements, Reception, symbols_in
from gnuradio.prcldpc._link.protocol import events
from gnuradio.prcldpc._link.protocol.policy import Policy
from gnuradio.prcldpc._link.protocol.rate.control import RateControl
from gnuradio.prcldpc._link.protocol.station import Station
from gnuradio.prcldpc._link.traffic.assembly import Collector

ESN0_DB = 12


@dataclass(frozen=True)
class Weather:
    """The chance of each mishap, for one burst at one listener. Delays are up to so many timeouts,
    so they reorder bursts too."""

    loss: float = 0
    damage: float = 0
    repetition: float = 0
    delay: float = 0


class Node:
    """One life of a station. Each packet names its life and its place."""

    def __init__(self, name, station):
        self.name, self.station = name, station
        self.offered, self.given_up = 0, set()
        self.got = defaultdict(list)  # places, by the sender's name
        self.collector, self.bytes_got = Collector(), 0
        self.partners = [None]  # None until the first is known
        self.talking = (-np.inf, -np.inf)
        self.leaves_when_done = self.has_left = False

    def offer(self, count, size=8, destination=None):
        for place in range(self.offered, self.offered + count):
            data = b"\xff" + self.name.to_bytes(3, "big") + place.to_bytes(4, "big")
            self.station.offer(data.ljust(size, b"."), place, destination)
        self.offered += count

    def take_events(self):
        for event in self.station.take_events():
            match event:
                case events.Delivered(data):
                    self.bytes_got += len(data)
                    self.collector.add(data)
                    if data[0] == 0xFF:
                        name, place = (int.from_bytes(b, "big") for b in (data[1:4], data[4:8]))
                        self.got[name].append(place)
                case events.GivenUp(place):
                    assert place not in self.given_up, "it was handed back twice"
                    self.given_up.add(place)
                case events.Refused(reason):
                    raise AssertionError(reason)


class Network:
    """Every station hears every other, and its own transmitter too unless they take turns. Then
    it hears nothing while it talks."""

    def __init__(self, count, seed=1, symbol_rate=500_000, adapts=False, addressed=False, **policy):
        self.policy = Policy(True, **{"queue_limit": 100_000, **policy})
        self.rng, self.now = random.Random(seed), 0.0
        self.weather, self.cut = Weather(), set()
        self._count, self._symbol_rate, self._adapts = count, symbol_rate, adapts
        self._under_way, self._order = [], itertools.count()
        self.lives, self.headers, self._addressed = [], deque(maxlen=1000), addressed
        self.nodes = [self._born(index) for index in range(count)]

    @property
    def timeout(self):
        return self.policy.timeout + 4000 / self._symbol_rate

    def restart(self, index):
        self.nodes[index] = self._born(index)

    def run(self, seconds=np.inf, bursts=np.inf, until=lambda: False):
        """Until so much time has passed, or so many bursts have been sent."""
        end = self.now + seconds
        while self.now < end and bursts > 0 and not until():
            while self._under_way and self._under_way[0][0] <= self.now:
                self._arrive(*heapq.heappop(self._under_way))
            bursts -= sum(self._talk(index) for index in range(len(self.nodes)))
            times = [node.talking[1] for node in self.nodes] + [t[0] for t in self._under_way[:1]]
            self.now = min([self.now + self.timeout / 3] + [t for t in times if t > self.now])

    def drain(self):
        """On good air, until nothing is under way and every packet is settled."""
        self.weather, self.cut = Weather(), set()
        self.run(seconds=50 * self.policy.patience + 5000 * self.timeout, until=self.is_quiet)
        assert self.is_quiet(), "it did not drain"

    def is_quiet(self):
        flows = [flow for node in self.nodes for flow in node.station.flows.values()]
        return not self._under_way and all(flow.sender.finished for flow in flows)

    def hear(self, node, burst, strength=8):
        llr = (2 * strength * burst.bits.astype(np.float32) - strength).astype(np.float32)
        node.station.hear(Reception(burst.header, llr, Measurements(ESN0_DB)), self.now)
        node.take_events()

    def missing(self, sender):
        """Its packets that nobody delivered, and that it did not hand back."""
        missing = set(range(sender.offered)) - sender.given_up
        return missing.difference(*(n.got[sender.name] for n in self.lives if n is not sender))

    def _born(self, index):
        """With addresses, packets go to the next station unless they say otherwise."""
        addresses = {"address": index + 1, "destination": (index + 1) % self._count + 1}
        station = Station(
            replace(self.policy, **addresses) if self._addressed else self.policy,
            control=RateControl(timeout=5 * self.timeout) if self._adapts else None,
            symbol_rate=self._symbol_rate,
            answers=True,
            seed=self.rng.getrandbits(64),
        )
        self.lives.append(Node(len(self.lives), station))
        return self.lives[-1]

    def _talk(self, index):
        node = self.nodes[index]
        if node.has_left or self.now < node.talking[1]:
            return False
        burst = node.station.next_burst(self.now)
        node.take_events()
        if burst is None:
            node.has_left = node.leaves_when_done and node.station.is_done(self.now)
            return False
        self.headers.append(burst.header)
        node.talking = (self.now, self.now + symbols_in(burst.header) / self._symbol_rate)
        for listener in range(len(self.nodes)):
            if (index, listener) not in self.cut and self.rng.random() >= self.weather.loss:
                for _ in range(1 + (self.rng.random() < self.weather.repetition)):
                    delay = self.rng.random() ** 3 * self.weather.delay * self.timeout
                    arrival = (node.talking[1] + delay, next(self._order), listener, burst)
                    heapq.heappush(self._under_way, arrival)
        return True

    def _arrive(self, end, _order, listener, burst):
        node, start = self.nodes[listener], end - symbols_in(burst.header) / self._symbol_rate
        is_deaf = self.policy.turns and node.talking[0] < end and start < node.talking[1] - 1e-9
        if not (node.has_left or is_deaf):
            self.hear(node, burst, 0 if self.rng.random() < self.weather.damage else 8)
