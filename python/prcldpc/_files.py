# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
from pathlib import Path

StrPath = str | os.PathLike[str]

_MAX_BYTES = 64 << 20


def read_text(path: StrPath) -> str:
    """Our formats mean something only in ASCII, so a code page needs no guessing."""
    with open(path, "rb") as file:
        data = file.read(_MAX_BYTES + 1)
    if len(data) > _MAX_BYTES:
        raise ValueError(f"{os.fspath(path)} is above the limit of {_MAX_BYTES >> 20} MB")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    return data.decode(encoding, errors="replace")


def write_whole(path: StrPath, content: str | bytes) -> None:
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)
