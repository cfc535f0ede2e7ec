# SPDX-License-Identifier: GPL-3.0-or-later
"""How a station treats the packets that it sends."""

from dataclasses import dataclass, replace

from ... import _arguments
from ..format.counters import WINDOW
from ..format.header import ANYONE, EVERYONE


@dataclass(frozen=True)
class Policy:
    """Times are in seconds. docs/link.md explains each field."""

    retransmit: bool = False
    turns: bool = False
    window: int = 16
    timeout: float = 0.2
    patience: float = 30.0
    max_transmissions: int = 16
    queue_limit: int = 4096
    air_format: int | None = None
    address: int = ANYONE
    destination: int = ANYONE

    def __post_init__(self) -> None:
        for name, most in [
            ("window", WINDOW),
            ("max_transmissions", 10**6),
            ("queue_limit", 10**6),
        ]:
            if not 1 <= _arguments.whole(getattr(self, name), name) <= most:
                raise ValueError(f"{name} = {getattr(self, name)} must be from 1 to {most}")
        for name in ("timeout", "patience"):
            if not _arguments.real(getattr(self, name), name) > 0:
                raise ValueError(f"{name} = {getattr(self, name)} must be above 0 seconds")
        if self.turns and not self.retransmit:
            raise ValueError("turns are for feedback, so they need retransmit=True")
        if self.air_format is not None:
            if _arguments.whole(self.air_format, "air_format") not in (1, 2):
                raise ValueError(f"air_format = {self.air_format} must be 1 or 2, or None")
            object.__setattr__(self, "air_format", int(self.air_format))
        for name, most in [("address", EVERYONE - 1), ("destination", EVERYONE)]:
            if not 0 <= (value := _arguments.whole(getattr(self, name), name)) <= most:
                raise ValueError(f"{name} = {value} must be from 1 to {most}, or 0 for none")
            if value and self.air_format == 1:
                raise ValueError(f"air format 1 has no {name}; use air_format=2")
            object.__setattr__(self, name, value)
        if self.address == self.destination != ANYONE:
            raise ValueError(f"destination = {self.destination} is this station's own address")

    @property
    def air_formats(self) -> tuple[int, ...]:
        """Those that it may send in, the oldest first. Unless feedback says otherwise, an old
        receiver may be listening."""
        if self.air_format is not None:
            return (self.air_format,)
        if self.address or self.destination:
            return (2,)
        return (1, 2) if self.retransmit else (1,)

    def towards(self, destination: int) -> "Policy":
        """For the packets to one destination. Nobody answers a broadcast."""
        if destination != ANYONE and self.air_formats != (2,):
            raise ValueError("a packet can have a destination only with air_format=2 or an address")
        air_format = 2 if self.air_formats == (2,) else self.air_format
        policy = replace(self, destination=destination, air_format=air_format)
        return replace(policy, retransmit=False, turns=False) if destination == EVERYONE else policy
