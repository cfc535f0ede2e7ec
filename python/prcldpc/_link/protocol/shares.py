# SPDX-License-Identifier: GPL-3.0-or-later
"""A burst of several packets, as if each had come by itself."""

import functools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..format.bursts import Reception
from ..format.symbols import Bits, Llrs


def shares_of(whole: Reception) -> Iterator[Reception]:
    """What a retry learns from one packet's codewords serves the later packets too."""
    if len(whole.header.parts) == 1:
        yield whole
        return
    llr, end = whole.llr, 0
    bits, is_sure = np.zeros(len(llr), np.uint8), np.zeros(len(llr), bool)

    def retry(own: slice, own_bits: Bits, own_is_sure: NDArray[np.bool_]) -> Llrs | None:
        nonlocal llr
        bits[own], is_sure[own] = own_bits, own_is_sure
        better = whole.retry(bits, is_sure) if whole.retry else None
        llr = llr if better is None else better
        return None if better is None else better[own]

    for part in whole.header.parts:
        own = slice(end, end := end + part.bits)
        yield Reception(
            replace(whole.header, parts=(part,)),
            llr[own],
            whole.measured,
            whole.symbols,
            whole.retry and functools.partial(retry, own),
        )
