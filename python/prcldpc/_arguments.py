# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of Python types, whose errors name the argument. C++ checks the values."""

import numbers
import reprlib
from collections.abc import Iterable, Iterator
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

_INT_LIMIT = 2**31


def real(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {reprlib.repr(value)}")
    return float(value)


def whole(value: object, name: str) -> int:
    """An integer. GRC's sliders give floats, so 150.0 is one too."""
    if isinstance(value, numbers.Integral) and not -_INT_LIMIT < int(value) < _INT_LIMIT:
        raise ValueError(f"{name} = {reprlib.repr(value)} is far out of range")
    number = real(value, name)
    if not (number.is_integer() and abs(number) < _INT_LIMIT):
        raise ValueError(f"{name} = {number} must be a whole number of a usable size")
    return int(number)


def is_sequence(value: object) -> TypeGuard[Iterable[object]]:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def wholes(values: object, name: str) -> list[int]:
    if not is_sequence(values):
        raise TypeError(f"{name} must be a sequence of integers, not {reprlib.repr(values)}")
    return [whole(value, f"an item of {name}") for value in values]


def frames(values: ArrayLike, name: str, size_name: str, size: int) -> NDArray[Any]:
    """An array of real numbers whose last axis is one frame. A flat one is cut into frames."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        remedy = {
            "S": "; for bytes, use numpy.unpackbits(numpy.frombuffer(data, numpy.uint8))",
            "c": "; demap the symbols first, which for BPSK is taking the real part",
        }.get(array.dtype.kind, "")
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}{remedy}")
    if array.ndim == 1 and len(array) != size:
        if spare := len(array) % size:
            raise ValueError(
                f"{name} has {len(array)} items, which is not whole frames of {size_name} = "
                f"{size}; add {size - spare} or drop {spare}"
            )
        return array.reshape(-1, size)
    if array.shape[-1:] != (size,):
        remedy = "transpose it" if size in array.shape else "give one frame to a row"
        raise ValueError(
            f"{name} has shape {array.shape}, but its last axis must be {size_name} = {size}; "
            f"{remedy}"
        )
    return array


def pieces(array: NDArray[Any], values: int) -> Iterator[tuple[slice, NDArray[Any]]]:
    """The frames in order, about `values` numbers at a time, and where each piece belongs.

    Converting a piece at a time bounds the memory, and Ctrl-C gets its turn in between.
    """
    size = array.shape[-1]
    count = array.size // size
    step = max(1, values // size)
    flat = array.reshape(count, size) if array.ndim <= 2 or array.flags.c_contiguous else None
    for start in range(0, count, step):
        stop = min(start + step, count)
        if flat is None:
            yield slice(start, stop), array[np.unravel_index(range(start, stop), array.shape[:-1])]
        else:
            yield slice(start, stop), flat[start:stop]
