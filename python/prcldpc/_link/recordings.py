# SPDX-License-Identifier: GPL-3.0-or-later
"""IQ recordings: raw samples with no header, as GNU Radio and hackrf_transfer write them."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from .. import _files
from .waveform import Samples

_BYTE_SUFFIXES = (".cs8", ".sc8")
_PIECE = 1 << 16


def write(path: Path, bursts: Iterable[Samples]) -> None:
    """As complex float32, or as pairs of signed bytes if the name says so."""
    with _files.writing(path) as file:
        for burst in bursts:
            parts = burst.view(np.float32)
            file.write(
                (np.round(127 * parts).astype(np.int8) if _holds_bytes(path) else parts).tobytes()
            )


def read(path: Path) -> Iterator[Samples]:
    kind = np.dtype(np.int8 if _holds_bytes(path) else np.float32)
    with path.open("rb") as file:
        while data := file.read(2 * kind.itemsize * _PIECE):
            parts = np.frombuffer(data, kind, len(data) // (2 * kind.itemsize) * 2)
            yield parts.astype(np.float32).view(np.complex64)


def _holds_bytes(path: Path) -> bool:
    return path.suffix.lower() in _BYTE_SUFFIXES
