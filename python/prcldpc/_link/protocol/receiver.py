# SPDX-License-Identifier: GPL-3.0-or-later
"""From bursts to packets, for any number of senders, in bounded memory."""

import random
from collections import OrderedDict
from collections.abc import Mapping

from ..._constellations import BY_BITS
from ..format.bursts import Reception
from ..format.counters import IDENTITIES
from ..format.header import EVERYONE, Header, Kind
from ..format.report import Report
from ..format.version2 import header as headers_2
from .decoders import Decoders
from .events import Emit, ReceiverStats, Stats
from .peer import Counts, Peer, decode_payload

MOST_PEERS = 4096
"""The one that has been silent longest makes way. To it, that is as if we had restarted."""

MOST_BYTES_KEPT = 48 << 20
"""Of packets that are not yet delivered. One sender's window of the largest needs 44 MB."""

_Key = tuple[int, bool]


class Receiver:
    def __init__(
        self, decoder_options: Mapping[str, object], rng: random.Random, emit: Emit
    ) -> None:
        self._decoders, self._rng, self._emit = Decoders(decoder_options), rng, emit
        self._peers: OrderedDict[_Key, Peer] = OrderedDict()
        self._sizes: OrderedDict[_Key, int] = OrderedDict()  # of the peers that keep anything
        self.bytes_kept = 0
        self._totals = Counts()

    def hear(self, reception: Reception) -> Report | None:
        """Takes a packet or a poll. Returns the report, if the sender wants one."""
        header = reception.header
        key = (header.session, header.kind == Kind.ONCE)
        peer = self._peer_for(key, header)
        self._decoders.begin_burst()
        undecoded = peer.hear(reception, self._decoders)
        self._keep_within_bounds(key, peer.nbytes)
        self._emit(ReceiverStats(self._stats(reception) | {"undecoded": undecoded}))
        is_asked = header.wants_reply and header.destination != EVERYONE
        return peer.report(reception) if is_asked else None

    def report_in(self, reception: Reception) -> bytes | None:
        """Format 1 sends a report as a packet, and format 2 in any header."""
        if reception.header.kind == Kind.FEEDBACK and reception.header.parts:
            self._decoders.begin_burst()
            return decode_payload(reception, None, self._decoders, self._emit)[0]
        return reception.header.report

    def _peer_for(self, key: _Key, header: Header) -> Peer:
        peer = self._peers.pop(key, None)
        if peer is None or peer.has_lost_count(header):
            peer = Peer(header, self._rng.randrange(IDENTITIES), self._totals, self._emit)
        self._peers[key] = peer
        if len(self._peers) > MOST_PEERS:
            self.bytes_kept -= self._sizes.pop(self._peers.popitem(last=False)[0], 0)
        return peer

    def _keep_within_bounds(self, key: _Key, size: int) -> None:
        self.bytes_kept += size - self._sizes.pop(key, 0)
        if size:
            self._sizes[key] = size
        while self.bytes_kept > MOST_BYTES_KEPT:
            stalest, freed = self._sizes.popitem(last=False)
            self._peers[stalest].forget()
            self.bytes_kept -= freed

    def _stats(self, reception: Reception) -> Stats:
        header = reception.header
        stats: Stats = {
            **vars(self._totals),
            **vars(reception.measured),
            "retransmits": int(header.kind != Kind.ONCE),
            "session": header.session,
            "air_format": header.air_format,
            "source": header.source,
        }
        if not header.parts:
            return stats
        if (code := max(header.parts, key=lambda part: part.packet_bytes).code) is not None:
            stats |= {"k": code.k, "n": code.n, "rate": code.rate, "codewords": code.codewords}
        else:  # the packets are in the header's codeword
            word = headers_2.pack(header)[0].code
            stats |= {"k": word.k, "n": word.n, "rate": word.rate, "codewords": 1}
        return stats | {"modulation": BY_BITS[header.bits_per_symbol].name}
