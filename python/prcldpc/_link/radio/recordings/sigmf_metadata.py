# SPDX-License-Identifier: GPL-3.0-or-later
"""What SigMF metadata says about its samples.

The sigmf package is not used for reading: it maps a dataset whole, unpacks a compressed archive
into memory and takes no pipe. Only the keys that locate and describe the samples are checked.
"""

import re
import reprlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from .... import _files, _json_file
from .encodings import Encoding
from .recording import Recording

MOST_BYTES = 64 << 20

_Value = TypeVar("_Value")
_DATATYPE = re.compile(r"([cr])(f32|f64|[iu]32|[iu]16|[iu]8)(?:_([lb])e)?")


@dataclass(frozen=True)
class Metadata:
    encoding: Encoding
    sample_rate: float | None
    centres_hz: list[float]
    dataset: str | None
    """The name of a non-conforming one."""
    headers: list[tuple[int, int]]
    """The sample that each comes before, and its bytes."""
    trailing_bytes: int
    samples_described: int

    def recording(
        self, name: str, pieces: Callable[[int | None], Iterator[bytes]], size: int | None
    ) -> Recording:
        """`pieces` gives so many of the dataset's next bytes, or all that are left."""
        centre_hz = self.centres_hz[0] if self.centres_hz else None
        recording = Recording(name, "sigmf", self.encoding, (), self.sample_rate, centre_hz)
        if len(set(self.centres_hz)) > 1:
            recording.note(f"was retuned on the way; its first centre, {centre_hz:.0f} Hz, is used")
        recording.data = self._data(pieces, size, recording)
        return recording

    def _data(
        self,
        pieces: Callable[[int | None], Iterator[bytes]],
        size: int | None,
        recording: Recording,
    ) -> Iterator[bytes]:
        sample_bytes, count, skipped = self.encoding.sample_bytes, 0, 0
        for sample, header_bytes in self.headers:
            for data in pieces(sample * sample_bytes - count):
                count += len(data)
                yield data
            skipped += sum(map(len, pieces(header_bytes)))
        left = None if size is None else max(0, size - self.trailing_bytes - count - skipped)
        for data in pieces(left):
            count += len(data)
            yield data
        if count < max(self.samples_described * sample_bytes, 0 if left is None else left):
            recording.note(f"was cut short: it ends after {count // sample_bytes:,} samples")


def parse(data: bytes, name: str) -> Metadata:
    try:
        return _metadata(_json_file.loads(_files.decoded(data), _without_bulk))
    except ValueError as error:
        raise ValueError(f"{name} cannot be used as SigMF metadata: {error}") from None


def _without_bulk(content: dict[str, Any]) -> Any:
    """An annotation shrinks to the sample where it ends, since there may be very many."""
    start, count = content.get("core:sample_start"), content.get("core:sample_count")
    if isinstance(start, int) and isinstance(count, int) and "core:frequency" not in content:
        return start + count
    return content


def _metadata(content: object) -> Metadata:
    overall = _json_file.field(content, "global", _json_file.of_type(dict, "an object"))
    encoding = _encoding(_json_file.field(overall, "core:datatype", _json_file.text))
    if (channels := _optional(overall, "core:num_channels", _json_file.count)) not in (None, 1):
        raise ValueError(f"it has {channels} channels; save the one with the signal by itself")
    captures = _optional(content, "captures", _json_file.items) or []
    if not all(isinstance(capture, dict | int) for capture in captures):
        raise ValueError("each of its captures must be an object")

    # Indices should count from core:offset, but some writers count from the dataset's start.
    starts = [
        _optional(capture, "core:sample_start", _json_file.count) or 0 for capture in captures
    ]
    offset = _optional(overall, "core:offset", _json_file.count) or 0
    first = offset if min(starts, default=offset) >= offset else 0
    headers = [
        (start - first, size)
        for start, capture in zip(starts, captures, strict=True)
        if (size := _optional(capture, "core:header_bytes", _json_file.count))
    ]
    centres = [_optional(capture, "core:frequency", _frequency) for capture in captures]
    ends = _optional(content, "annotations", _json_file.items) or []
    return Metadata(
        encoding,
        _optional(overall, "core:sample_rate", _rate),
        [centre for centre in centres if centre is not None],
        _optional(overall, "core:dataset", _file_name),
        sorted(headers),
        _optional(overall, "core:trailing_bytes", _json_file.count) or 0,
        max([0, *starts, *(end for end in ends if isinstance(end, int))]) - offset,
    )


def _encoding(datatype: str) -> Encoding:
    if not (found := _DATATYPE.fullmatch(datatype.strip().lower())):
        raise ValueError(
            f"'core:datatype' is {reprlib.repr(datatype)}; it must be such as cf32_le or cu8"
        )
    if found[1] == "r":
        raise ValueError(f"its samples are real ({found[0]}); record complex ones, with I and Q")
    kind, width = found[2][0], int(found[2][1:]) // 8
    return Encoding.filling(kind, width, ">" if found[3] == "b" else "<")


def _optional(content: object, key: str, read: Callable[[Any], _Value]) -> _Value | None:
    if not isinstance(content, dict) or content.get(key) is None:
        return None
    return _json_file.field(content, key, read)


def _frequency(value: object) -> float:
    if abs(hertz := _json_file.finite(value)) > 1e12:
        raise ValueError("it must be in hertz, up to 1e12")
    return hertz


def _rate(value: object) -> float:
    if (hertz := _frequency(value)) <= 0:
        raise ValueError("it must be above 0")
    return hertz


def _file_name(value: object) -> str:
    name: str = _json_file.text(value)
    if name in ("", ".", "..") or "/" in name or not name.isprintable():
        raise ValueError("it must name a file in the same folder")
    return name
