# SPDX-License-Identifier: GPL-3.0-or-later
"""Inputs for a reader of JSON. A change of bytes seldom leaves a document valid, so an input that
starts with an odd byte is a list of changes to a good document instead, three bytes for each."""

import json
import math
import random
from collections.abc import Iterator, Sequence
from typing import Any

_VALUES = [None, True, [], {}, [[]], "", "\ud800", "a\nb", "[/b]", 0.5, math.nan, 1e-320, 1e308]
_VALUES += [-1e308, -1, 0, 1, 2, 65_536, 2**31, 2**63, 10**30, 10**400]


def seeds(documents: Sequence[bytes]) -> list[bytes]:
    return [*(b" " + text for text in documents), *(bytes([n, 1, 2, 3]) for n in (1, 3))]


def document(data: bytes, documents: Sequence[bytes]) -> bytes:
    if not data or data[0] % 2 == 0:
        return data[1:]
    content = json.loads(documents[data[0] // 2 % len(documents)])
    for at in range(1, min(len(data), 10), 3):
        _change(content, random.Random(data[at : at + 3]))
    return json.dumps(content).encode()


def _change(content: object, chance: random.Random) -> None:
    if not (places := list(_places(content))):
        return
    (holder, key), (other, other_key) = chance.choices(places, k=2)
    kind = chance.randrange(6)
    if kind == 0:
        del holder[key]
    elif kind == 1:
        holder[key] = json.loads(json.dumps(other[other_key]))
    elif kind == 2 and isinstance(holder[key], int):
        holder[key] += chance.choice([-1, 1, holder[key]])
    else:
        holder[key] = json.loads(json.dumps(chance.choice(_VALUES)))


def _places(value: object) -> Iterator[tuple[Any, Any]]:
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _places(value[key])
