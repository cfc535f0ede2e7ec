# SPDX-License-Identifier: GPL-3.0-or-later
"""What a station tells the program round it."""

from collections.abc import Callable
from dataclasses import dataclass

from ..format.bursts import Measurements, Reception
from ..format.header import ANYONE
from .settings import Settings

Stats = dict[str, float | str]

RECEIVER_CHANGED = (
    "the receiver has restarted, or another has taken its place; it may lack earlier packets"
)


@dataclass(frozen=True)
class Delivered:
    data: bytes
    session: int
    sequence: int
    retransmits: bool
    esn0_db: float
    source: int = ANYONE
    destination: int = ANYONE


@dataclass(frozen=True)
class Undecoded:
    """A burst gave no packet. A later one may still bring it."""

    reason: str
    measured: Measurements
    reception: Reception | None = None
    """If the header was followed. It has only the part that failed."""


@dataclass(frozen=True)
class ReportMade:
    report: bytes


@dataclass(frozen=True)
class ReportHeard:
    """It came over the air, for whichever sender it names."""

    report: bytes


@dataclass(frozen=True)
class ReceiverStats:
    stats: Stats


@dataclass(frozen=True)
class GivenUp:
    receipt: object
    """Whatever came with the packet."""
    reason: str


@dataclass(frozen=True)
class SenderStats:
    stats: Stats


@dataclass(frozen=True)
class SettingsChanged:
    settings: Settings
    packet: int


@dataclass(frozen=True)
class QueueChanged:
    full: bool
    queued: int


@dataclass(frozen=True)
class ReceiverChanged:
    """From here on another receiver acknowledges. It may lack all earlier packets."""

    identity: int


@dataclass(frozen=True)
class Refused:
    reason: str


Event = (
    Delivered
    | Undecoded
    | ReportMade
    | ReportHeard
    | ReceiverStats
    | GivenUp
    | SenderStats
    | SettingsChanged
    | QueueChanged
    | ReceiverChanged
    | Refused
)
Emit = Callable[[Event], None]
