# SPDX-License-Identifier: GPL-3.0-or-later
"""What passes between the protocol and the modem."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .header import Header
from .symbols import Bits, Llrs, Payload, Samples, Section
from .version1 import layout as layout_1
from .version2 import layout as layout_2


class Transmission(NamedTuple):
    header: Header
    bits: Bits
    """The code bits of its parts, one after another."""


@dataclass(frozen=True)
class Measurements:
    esn0_db: float
    frequency_offset: float = 0.0
    """As a share of the symbol rate."""
    clock_offset_ppm: float = 0.0
    """Positive if the sender's clock is the faster."""
    carrier_drift: float = 0.0
    """By how much the frequency offset grows in a symbol."""
    delay_spread: float = 0.0
    """The RMS spread of the echoes, in symbols."""
    interference: float = 0.0
    """The power of the tones, pulses and neighbours that were taken out, over the signal's."""
    iq_swapped: bool = False


Retry = Callable[[Bits, NDArray[np.bool_]], Llrs | None]
"""Takes the payload's code bits and which of them are sure. Gives better LLRs of them all,
or None once enough time has been spent."""


@dataclass(frozen=True, eq=False)
class Reception:
    header: Header
    llr: Llrs
    measured: Measurements
    symbols: Samples = field(default_factory=lambda: np.zeros(0, np.complex64))
    """The payload's first, to look at."""
    retry: Retry | None = None
    """Only where the air was so rough that it can help."""


@dataclass(frozen=True)
class Unreadable:
    """A burst was there, but gave no LLRs."""

    reason: str
    measured: Measurements
    header_is_intact: bool


def symbols_in(header: Header) -> int:
    """The whole burst's length, but for the silence after it."""
    return (layout_1.symbols_in if header.air_format == 1 else layout_2.symbols_in)(header)


def payload_section(header: Header) -> Section:
    return (layout_1.payload_section if header.air_format == 1 else layout_2.payload_section)(
        header
    )


def payload_of(header: Header) -> Payload:
    """Its work grows with the payload, so it waits until the samples have come."""
    return (
        Payload(payload_section(header)) if header.air_format == 1 else layout_2.payload_of(header)
    )


def symbols_of(burst: Transmission) -> Samples:
    return (layout_1.symbols_of if burst.header.air_format == 1 else layout_2.symbols_of)(*burst)
