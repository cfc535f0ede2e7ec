# SPDX-License-Identifier: GPL-3.0-or-later
"""The code and modulation of a link, and how control messages change them."""

from __future__ import annotations

import functools
import warnings
from dataclasses import dataclass

import pmt

from ... import _native, catalogue
from ..._codes.code import Code, from_native, native_code
from ..._constellations import BY_BITS
from ..format import packet_code
from ..format.packet_code import LARGEST_K, PacketCode
from ..format.version1 import header as headers_1
from ..format.version1 import layout as layout_1
from ..format.version2 import header as headers_2
from ..format.version2 import layout as layout_2

LOWEST_EFFICIENCY = {1: layout_1.LOWEST_EFFICIENCY, 2: layout_2.LOWEST_EFFICIENCY}
MODULATIONS = {1: headers_1.MODULATIONS, 2: headers_2.MODULATIONS}

FRAME_BITS = LARGEST_K[1]
"""The k that `n` and `puncture` speak of in a control message."""

_ONLY_PLAIN = (
    "air format 1 carries no extended code; "
    "use one of catalogue.entries(edition=1), or air_format=2"
)


@dataclass(frozen=True)
class Coding:
    """The settings, as far as one air format can follow them."""

    air_format: int
    bits_per_symbol: int
    rate: float
    code: Code | None
    """Without one, each packet gets the catalogue's best for its size."""

    @property
    def efficiency(self) -> float:
        return self.bits_per_symbol * self.rate

    @property
    def shares_bursts(self) -> bool:
        """Whether a header has room for a report and for more than one packet."""
        return self.air_format > 1 and self.code is None

    def code_for(self, packet_bytes: int) -> PacketCode:
        if self.code is None:
            return packet_code.best_for(packet_bytes, self.rate, self.air_format)
        code = packet_code.exactly(self.code, packet_bytes)
        if self.air_format > 1:
            headers_2.check_room_for(code)
        return code

    def can_name(self, earlier: PacketCode) -> bool:
        """Whether a burst can go on with a code that other settings chose."""
        return not earlier.is_extended if self.air_format == 1 else earlier.fitted


@dataclass(frozen=True)
class Settings:
    native: _native.settings
    automatic: bool
    """If so, only the rate counts, and each packet gets the catalogue's best for its size."""
    bits_per_symbol: int
    air_formats: tuple[int, ...] = (1,)

    @functools.cached_property
    def code(self) -> Code:
        return from_native(self.native.sent)

    @property
    def newest_format(self) -> int:
        """Only format 1 has room for every plain code, so a user's own stays with that."""
        return self.air_formats[-1 if self.automatic else 0]

    def coding(self, agreed_format: int | None = None) -> Coding:
        return self._codings[min(agreed_format or self.newest_format, self.newest_format)]

    @functools.cached_property
    def _codings(self) -> dict[int, Coding]:
        codings = {}
        for number in self.air_formats:
            bits = min(self.bits_per_symbol, MODULATIONS[number][-1])
            rate = max(self.code.rate, LOWEST_EFFICIENCY[number] / bits)
            codings[number] = Coding(number, bits, rate, None if self.automatic else self.code)
        return codings

    def code_for(self, packet_bytes: int) -> PacketCode:
        return self.coding().code_for(packet_bytes)

    def after(self, request: _native.request) -> Settings:
        """Raises ValueError unless the link can carry the result."""
        is_extended = request.extension is not None and not request.extension.empty()
        if is_extended and self.air_formats != (2,):
            raise ValueError(_ONLY_PLAIN)
        shaped = request.shortens or request.repeat_after or isinstance(request.puncture, list)
        automatic = (
            request.ruler is None and not shaped and (self.automatic or request.rate is not None)
        )
        native = self.native
        if automatic:
            native = (native if self.automatic else initial().native).after(request)
            best, choice = catalogue.best(FRAME_BITS, native.sent.n, edition=1), _native.request()
            choice.ruler, choice.repeat_after = best.ruler, best.repeat_after
            native = native.after(choice)
        else:
            native = native.after(self._completed(request))
        bits_per_symbol = request.bits_per_symbol or self.bits_per_symbol
        return _checked(Settings(native, automatic, bits_per_symbol, self.air_formats))

    def _completed(self, request: _native.request) -> _native.request:
        """Another polynomial keeps the rate, not n, and has its own place to repeat."""
        if request.ruler is None:
            return request
        completed = _native.request(request)
        if request.n is None and request.rate is None:
            completed.rate = self.code.rate
        if request.repeat_after is None:
            known = [e for e in catalogue.entries(1) if list(e.ruler) == sorted(request.ruler)]
            completed.repeat_after = known[0].repeat_after if known and not request.shortens else 0
        return completed


def initial(
    modulation: str = "qpsk",
    rate: float | str = 0.5,
    code: Code | None = None,
    air_formats: tuple[int, ...] = (1,),
) -> Settings:
    if code is None:
        start = catalogue.best(FRAME_BITS, 2 * FRAME_BITS, edition=1)
    else:
        start = code if air_formats == (2,) else _plain(code)
    settings = Settings(_native.settings(native_code(start)), code is None, 2, air_formats)
    if (modulation, rate, code) == ("qpsk", 0.5, None):
        return settings
    return settings.after(request_for(modulation, None if code else rate))


def _plain(code: Code) -> Code:
    """catalogue.best gave only plain codes when this format was released, and programs that
    pass its choice to the link must keep working."""
    if native_code(code).extension.empty():
        return code
    if not code._native.catalogue_name or code.k > catalogue.entries(1)[-1].k:
        raise ValueError(_ONLY_PLAIN)
    warnings.warn(f"{_ONLY_PLAIN}. Taking the best of those for this size", stacklevel=2)
    return catalogue.best(code.k, code.n, edition=1)


def request_for(modulation: str, rate: float | str | None) -> _native.request:
    values = {"modulation": str(modulation)} | ({} if rate is None else {"rate": str(rate)})
    return _native.request(pmt.to_pmt(values))


def _checked(settings: Settings) -> Settings:
    newest, code = settings.newest_format, settings.code
    advice = ", or use air_format=2" if newest == 1 else ""
    if settings.bits_per_symbol not in MODULATIONS[newest]:
        name = BY_BITS[settings.bits_per_symbol].name
        raise ValueError(f"air format 1 has no {name}; choose up to 16qam{advice}")
    if (efficiency := settings.bits_per_symbol * code.rate) < LOWEST_EFFICIENCY[newest]:
        raise ValueError(
            f"{efficiency:.3f} bits a symbol is below the {LOWEST_EFFICIENCY[newest]} at which the "
            f"header is still the stronger; raise the rate{advice}"
        )
    if not (settings.native.sent.extension.empty() or packet_code.name_of(code)):
        raise ValueError("the link can name an extended code only if it is in the catalogue")
    settings.code_for(1)
    return settings
