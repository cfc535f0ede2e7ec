# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import contextlib
import errno
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

StrPath = str | os.PathLike[str]

_MAX_BYTES = 64 << 20


def read_text(path: StrPath) -> str:
    """No code page is guessed: what is not Unicode becomes replacement characters."""
    data = read_bytes(path, _MAX_BYTES)
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    return data.decode(encoding, errors="replace")


def read_bytes(path: StrPath, most: int) -> bytes:
    with open(path, "rb") as file:
        data = b"" if os.fstat(file.fileno()).st_size > most else file.read(most + 1)
        if max(len(data), os.fstat(file.fileno()).st_size) > most:
            raise ValueError(f"{os.fspath(path)} is above the limit of {most >> 20} MB")
    return data


def check_writable(path: StrPath) -> None:
    """Before long work, so that it is not the end that fails."""
    if not Path(path).parent.is_dir() or Path(path).is_dir():
        number = errno.EISDIR if Path(path).is_dir() else errno.ENOENT
        raise OSError(number, os.strerror(number), os.fspath(path))


def write_whole(path: StrPath, content: str | bytes) -> None:
    with writing(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextlib.contextmanager
def writing(path: StrPath) -> Iterator[BinaryIO]:
    """The file appears under its name only if the block ends well."""
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device must stay one
        with open(path, "wb") as file:
            yield file
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name[:200]}.{os.getpid()}")
    try:
        with draft.open("wb") as file:
            yield file
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)
