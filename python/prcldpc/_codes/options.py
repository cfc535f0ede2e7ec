# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder options that Decoder and the blocks share."""

import difflib
import inspect
import reprlib
from typing import Any

from .. import _arguments, _native

_SPELLINGS = {"minsum": "min-sum", "min_sum": "min-sum", "sum-product": "spa", "sum_product": "spa"}


def decoder_options(
    algorithm: str = "spa",
    schedule: str = "layered",
    rescue: str = "flip",
    max_iterations: int = 50,
    *,
    extra_checks: bool | None = None,
    osd_order: int = 4,
    min_sum_scale: float | None = None,
    min_sum_offset: float | None = None,
    **unknown: object,
) -> Any:
    for name in unknown:
        known = list(inspect.signature(decoder_options).parameters)[:-1]
        near = difflib.get_close_matches(name, known, 1)
        remedy = f"did you mean {near[0]}?" if near else f"the decoder's are {', '.join(known)}"
        raise TypeError(f"there is no option {name!r}; {remedy}")
    options = _native.decoder_options()
    options.algorithm = _choice(_native.algorithm, algorithm, "algorithm")
    options.schedule = _choice(_native.schedule, schedule, "schedule")
    options.rescue = _choice(_native.rescue, rescue, "rescue")
    options.max_iterations = _arguments.whole(max_iterations, "max_iterations")

    options.osd_order = _arguments.whole(osd_order, "osd_order")
    if extra_checks not in (None, True, False):
        raise TypeError(f"extra_checks = {reprlib.repr(extra_checks)} must be True, False or None")
    options.extra_checks = None if extra_checks is None else bool(extra_checks)

    tuned = min_sum_scale is not None or min_sum_offset is not None
    if tuned and options.algorithm == _native.algorithm.spa:
        raise ValueError('min_sum_scale and min_sum_offset need algorithm="min-sum"')
    if min_sum_offset is not None:
        options.min_sum_offset = _arguments.real(min_sum_offset, "min_sum_offset")
        options.min_sum_scale = 1
    if min_sum_scale is not None:
        options.min_sum_scale = _arguments.real(min_sum_scale, "min_sum_scale")
    return options


def rescue_name(rescue: object) -> str:
    """In the one spelling that can be compared and stored."""
    return str(_choice(_native.rescue, rescue, "rescue").name)


def _choice(enumeration: Any, value: object, name: str) -> Any:
    members = enumeration.__members__
    word = value.strip().lower() if isinstance(value, str) else ""
    if (word := _SPELLINGS.get(word, word)) in members:
        return members[word]
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{name} = {reprlib.repr(value)} must be one of {', '.join(map(repr, members))}")
