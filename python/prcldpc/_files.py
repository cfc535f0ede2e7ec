# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import contextlib
import errno
import os
import re
import stat
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

StrPath = str | os.PathLike[str]

_MAX_BYTES = 64 << 20


def looks_like_path(text: StrPath) -> bool:
    """No polynomial and no name of a code has a folder, or a suffix that starts with a letter."""
    return not isinstance(text, str) or bool(re.search(r"[/\\]|\.[^\W\d]\w*$", text))


def read_text(path: StrPath) -> str:
    return decoded(read_bytes(path, _MAX_BYTES))


def decoded(data: bytes) -> str:
    """No code page is guessed: what is not Unicode becomes replacement characters."""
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
        size = os.fstat(file.fileno()).st_size  # 0 for a pipe
        data = b"" if size > most else file.read(size + 1)
        if len(data) > size:
            data += file.read(most + 1 - len(data))
        if max(len(data), size) > most:
            raise ValueError(f"{os.fspath(path)} is above the limit of {most >> 20} MB")
    return data


def check_writable(path: StrPath) -> None:
    """Before long work, so that it is not the end that fails."""
    if not Path(path).parent.is_dir() or Path(path).is_dir():
        number = errno.EISDIR if Path(path).is_dir() else errno.ENOENT
        raise OSError(number, os.strerror(number), os.fspath(path))


def check_distinct(outputs: Iterable[StrPath], inputs: Iterable[StrPath]) -> None:
    """Refuses an output that is one of the inputs, however either is spelt.

    "-" is standard output among the outputs, and standard input among the inputs.
    """
    read = {identity: name for path in inputs for identity, name in _identities(path, 0)}
    for path in outputs:
        for identity, name in _identities(path, 1):
            if identity in read:
                alias = "" if read[identity] == name else f" ({read[identity]})"
                raise ValueError(
                    f"{name} is also the input{alias}, which writing would destroy; "
                    "choose another output"
                )


def _identities(path: StrPath, standard: int) -> Iterator[tuple[tuple[int, int], str]]:
    """None for a terminal, a socket or /dev/null, where what is written is not what is read."""
    name = os.fspath(path)
    places: list[tuple[int | str, str]] = []
    if name == "-":
        places.append((standard, ("standard input", "standard output")[standard]))
    if path != "-":  # Path("./-") is spelt "-" too
        # As `writing` resolves it: missing/../x is x, though the system cannot open it.
        places.append((name if os.path.exists(name) else os.path.realpath(name), name))
    for place, words in places:
        with contextlib.suppress(OSError):
            status = os.stat(place)
            if not (stat.S_ISCHR(status.st_mode) or stat.S_ISSOCK(status.st_mode)):
                yield (status.st_dev, status.st_ino), words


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
        if error.errno is None or error.filename not in (None, str(draft)):
            raise  # the block's own, about something else
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)
