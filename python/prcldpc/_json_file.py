# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading our JSON files, which people may have edited. Errors name the line or the key."""

import json
import math
import reprlib
from collections.abc import Callable
from typing import Any, TypeVar

from . import _arguments

_Value = TypeVar("_Value")


def loads(text: str, object_hook: Callable[[dict[str, Any]], Any] | None = None) -> Any:
    """json.loads, with errors that show where the fault is."""
    if not text.strip():
        raise ValueError("it is empty")
    try:
        return json.loads(text, object_hook=object_hook)
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 20].partition("\n")[0].rstrip()
        # From Python 3.13 the position is the comma's own.
        if "trailing comma" in error.msg or (
            rest[:1] in ("}", "]") and text[: error.pos].rstrip().endswith(",")
        ):
            fault = "a list or an object may not end with a comma"
        elif text[error.pos :].strip():
            fault = f"{error.msg.removesuffix(' at')} at {rest!r}"
        else:
            fault = "the file ends too soon"
        raise ValueError(f"line {error.lineno} is not JSON: {fault}") from None


def parse(text: str, name: str, newest: int) -> dict[str, Any]:
    """The content of a file of ours, if it has this format and a version up to `newest`."""
    if (undecoded := text.find("\N{REPLACEMENT CHARACTER}")) >= 0:
        line = text.count("\n", 0, undecoded) + 1
        raise ValueError(f"line {line} has text in an unknown code page; save it as UTF-8")
    content = loads(text)
    if not isinstance(content, dict) or content.get("format") != name:
        raise ValueError(f'its "format" is not "{name}"')
    if not 1 <= (found := field(content, "version", whole)) <= newest:
        known = "1" if newest == 1 else f"1 to {newest}"
        raise ValueError(f"it has version {found}, and this release reads {known}")
    return content


def field(content: object, key: str, read: Callable[[Any], _Value]) -> _Value:
    if not isinstance(content, dict) or key not in content:
        raise ValueError(f"it lacks {key!r}")
    try:
        return read(content[key])
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{key!r} is wrong ({error})") from None


def whole(value: object) -> int:
    """Of any size: a count of frames can pass 2^31."""
    if not (number := finite(value)).is_integer():
        raise ValueError(f"it must be a whole number, not {value}")
    return value if isinstance(value, int) else int(number)


def count(value: object) -> int:
    if not 0 <= (number := whole(value)) < 2**63:
        raise ValueError("it must be from 0 to 2^63")
    return number


def between(low: float, high: float) -> Callable[[Any], float]:
    def read(value: object) -> float:
        if not low <= (number := finite(value)) <= high:
            raise ValueError(f"it must be from {low:g} to {high:g}")
        return number

    return read


def finite(value: object) -> float:
    if not math.isfinite(number := _arguments.real(value, "it")):
        raise ValueError("it must be finite")
    return number


def of_type(kind: type[_Value], words: str) -> Callable[[Any], _Value]:
    def read(value: object) -> _Value:
        if not isinstance(value, kind):
            raise TypeError(f"it must be {words}, not {reprlib.repr(value)}")
        return value

    return read


text = of_type(str, "text")
items = of_type(list, "a list")
