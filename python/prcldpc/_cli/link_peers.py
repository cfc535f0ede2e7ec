# SPDX-License-Identifier: GPL-3.0-or-later
"""How the link to each peer is doing, for the live view."""

from collections import OrderedDict, deque
from dataclasses import dataclass, field

from .._constellations import BY_BITS
from .._link.format.header import ANYONE, EVERYONE
from .._link.protocol import events
from .._link.protocol.station import Station

_MOST_SHOWN = 16

# Long enough to even out the turns of a half-duplex link.
_AVERAGED_SECONDS = 3.0


@dataclass
class Path:
    """One direction to one peer."""

    direction: str
    peer: str
    air_format: int | None = None
    esn0_db: float | None = None
    """At the end that receives."""
    modulation: str | None = None
    rate: float | None = None
    bits_per_second: float = 0.0
    bytes: int = 0
    frames: int = 0
    """First attempts and missed bursts, and below, how many of those failed."""
    failures: int = 0
    lost: int = 0
    """Packets that will never arrive."""
    silent_seconds: float | None = None


@dataclass
class _Record:
    path: Path
    heard_at: float | None = None
    history: deque[tuple[float, int]] = field(default_factory=deque)


class Peers:
    def __init__(self, station: Station, now: float) -> None:
        self._station, self._last_look = station, now
        self._records: OrderedDict[tuple[str, str], _Record] = OrderedDict()
        self._totals = dict.fromkeys(("frames", "failures", "lost"), 0)

    def note(self, event: events.Event, now: float) -> None:
        match event:
            case events.Delivered():
                self._record("from", _name(event.source, event.session)).path.bytes += len(
                    event.data
                )
            case events.ReceiverStats(stats):
                record = self._record("from", _name(int(stats["source"]), int(stats["session"])))
                record.heard_at, path = now, record.path
                for key, total in self._totals.items():  # they have grown by this burst alone
                    setattr(path, key, getattr(path, key) + int(stats[key]) - total)
                    self._totals[key] = int(stats[key])
                path.esn0_db = float(stats["esn0_db"])
                if "rate" in stats:
                    path.air_format, path.rate = int(stats["air_format"]), float(stats["rate"])
                    path.modulation = str(stats["modulation"])
            case events.SenderStats(stats) if not stats["unanswered"]:
                record = self._record("to", _name(int(stats["destination"])))
                record.heard_at, path = now, record.path
                path.esn0_db = float(stats["esn0_db"])
                path.frames, path.failures = int(stats["frames"]), int(stats["failures"])

    def look(self, now: float) -> list[Path]:
        """The same objects, brought up to date."""
        for destination, flow in self._station.flows.items():
            is_new = ("to", _name(destination)) not in self._records
            if is_new and flow.sender.finished and not flow.backlog.taken:
                continue
            if is_new and len(self._records) >= _MOST_SHOWN:
                continue
            path, coding = self._record("to", _name(destination), False).path, flow.sender.coding
            path.air_format, path.rate = coding.air_format, coding.rate
            path.modulation = BY_BITS[coding.bits_per_symbol].name
            path.bytes, path.lost = flow.sender.bytes_done, flow.given_up
        for record in self._records.values():
            history, path = record.history, record.path
            if not history:
                history.append((self._last_look, 0))
            history.append((now, path.bytes))
            while now - history[1][0] >= _AVERAGED_SECONDS:
                history.popleft()
            since, bytes_then = history[0]
            path.bits_per_second = 8 * (path.bytes - bytes_then) / max(now - since, 1e-3)
            path.silent_seconds = None if record.heard_at is None else now - record.heard_at
        self._last_look = now
        return sorted((r.path for r in self._records.values()), key=lambda p: (p.peer, p.direction))

    def _record(self, direction: str, peer: str, is_news: bool = True) -> _Record:
        """The one that has been silent longest makes way."""
        record = self._records.setdefault((direction, peer), _Record(Path(direction, peer)))
        if is_news:
            self._records.move_to_end((direction, peer))
        if len(self._records) > _MOST_SHOWN:
            self._records.popitem(last=False)
        return record


def _name(address: int, session: int | None = None) -> str:
    if address != ANYONE:
        return "all" if address == EVERYONE else str(address)
    return "anyone" if session is None else f"session {session:06x}"
