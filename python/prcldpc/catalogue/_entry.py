# SPDX-License-Identifier: GPL-3.0-or-later
"""A design with its measurements, and its file."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from .. import _arguments, _files, _json_file
from .._codes.code import Code, ruler_of
from .._codes.extension import Extension
from .._codes.options import rescue_name
from .._json_file import count, field, finite, items, of_type, text, whole

REFERENCE_CER = 1e-3

_FORMAT = "prcldpc-code"
_PLAIN_VERSION, _EXTENDED_VERSION = 1, 2  # every release reads a plain code's file


@dataclass(frozen=True)
class Entry:
    """A design with its measurements.

    Error rates are for BPSK on AWGN, with the default decoder and this `rescue`.
    """

    name: str
    ruler: tuple[int, ...]
    shorten: tuple[int, int]
    n: int
    """The length that it was designed for. The distance and `error_rates` are at this."""
    rescue: str
    primitivity: str
    distance: int
    distance_count: int
    distance_exact: bool
    """If not, the distance is an upper bound."""
    useful_n: tuple[int, int]
    """Where the gap to the normal approximation is within 0.5 dB of this code's smallest."""
    repeat_after: int
    needed_ebn0_db: tuple[tuple[int, float], ...]
    """Lengths, each with the Eb/N0 for a codeword error rate of 1e-3."""
    error_rates: tuple[tuple[float, int, int], ...]
    """Eb/N0 in dB, lost frames and frames."""
    command: str = ""
    extension: Extension | None = None

    @property
    def k(self) -> int:
        """Message bits per frame."""
        return self.ruler[-1] - sum(self.shorten)

    def code(self, n: int | None = None) -> Code:
        """Its code at any length, repeating where that is better."""
        return self._shortened(self.shorten, self.n if n is None else n)

    def _shortened(self, shorten: tuple[int, int], n: int) -> Code:
        if self.extension is not None:  # it goes round by itself, once its bands run out
            return Code(self.ruler, n, shorten, None, self.extension)
        repeat_after = self.repeat_after - (sum(shorten) - sum(self.shorten))
        # A word with a tail is not the start of a longer one.
        unreached = shorten[1] > 0 and _arguments.whole(n, "n") <= repeat_after
        return Code(self.ruler, n, shorten, None if unreached else repeat_after)

    def save(self, path: _files.StrPath) -> None:
        """Writes the file that `load` reads."""
        lines = (
            f" {json.dumps(key)}: {json.dumps(value)}" for key, value in self._as_json().items()
        )
        _files.write_whole(path, "{\n" + ",\n".join(lines) + "\n}\n")

    def _as_json(self) -> dict[str, Any]:
        content = {"format": _FORMAT, "version": _EXTENDED_VERSION, **asdict(self)}
        if self.extension is None:
            content["version"] = _PLAIN_VERSION
            del content["extension"]
        return content


def load(path: _files.StrPath) -> Entry:
    """Reads a file of `prcldpc design` or Entry.save."""
    saved = _files.read_text(path)
    try:
        content = _json_file.parse(saved, _FORMAT, _EXTENDED_VERSION)
        is_plain = content["version"] == _PLAIN_VERSION and "extension" not in content
        entry = Entry(
            **{key: field(content, key, read) for key, read in _READERS.items()},
            extension=None if is_plain else field(content, "extension", _extension),
        )
        entry.code()
    except (TypeError, ValueError) as error:
        raise ValueError(f"{os.fspath(path)} is not a usable code file: {error}") from None
    return entry


def load_code(path: _files.StrPath, n: int | None = None) -> Code:
    """A file's code, by default at the length that it was designed for."""
    return load(path).code(n)


def _record(*readers: Callable[[Any], Any]) -> Callable[[Any], tuple[Any, ...]]:
    def read(values: Any) -> tuple[Any, ...]:
        if not isinstance(values, list) or len(values) != len(readers):
            raise ValueError(f"it needs a list of {len(readers)} numbers")
        return tuple(reader(value) for reader, value in zip(readers, values, strict=True))

    return read


def _length(value: object) -> int:
    if (n := count(value)) < 1:
        raise ValueError("a length must be at least 1")
    return n


def _error_rate(row: object) -> tuple[Any, ...]:
    ebn0_db, lost, frames = _record(finite, count, count)(row)
    if not lost <= frames > 0:
        raise ValueError(f"{lost} of {frames} frames cannot be lost")
    return ebn0_db, lost, frames


def _extension(content: object) -> Extension:
    return Extension(
        field(content, "first_word", whole),
        field(content, "band_length", whole),
        tuple(field(content, "bands", items)),
        field(content, "unsent", whole),
    )


_READERS: dict[str, Callable[[Any], Any]] = {
    "name": text,
    "ruler": ruler_of,
    "shorten": _record(whole, whole),
    "n": whole,
    "rescue": rescue_name,
    "primitivity": text,
    "distance": whole,
    "distance_count": whole,
    "distance_exact": of_type(bool, "true or false"),
    "useful_n": _record(whole, whole),
    "repeat_after": whole,
    "needed_ebn0_db": lambda rows: tuple(map(_record(_length, finite), rows)),
    "error_rates": lambda rows: tuple(map(_error_rate, rows)),
    "command": text,
}
