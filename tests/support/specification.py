# SPDX-License-Identifier: GPL-3.0-or-later
"""What the two air formats' specifications share, for the tests that implement them again."""

import numpy as np
from support.reference import shift_register

_START = [int(bit) for bit in "101100100011101"]
P = np.tile(shift_register((0, 1, 15), _START, 32767), 4).astype(int)


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def fields_of(fields):
    """From values with their widths, filled up to a byte."""
    text = "".join(f"{value:0{width}b}" for value, width in fields)
    return np.packbits([int(bit) for bit in text]).tobytes()


def known(places):
    places = np.array(places)
    return (2 * P[1000 + 2 * places] - 1 + 1j * (2 * P[1001 + 2 * places] - 1)) / 2**0.5


def with_pilots(before, section, spacing):
    symbols = list(before)
    for index, symbol in enumerate(section):
        symbols += [known(len(symbols)), symbol] if index % spacing == 0 else [symbol]
    return symbols


def shaped(symbols):
    """With the guard, at 4 samples a symbol."""
    t = np.arange(-24, 25) / 4 + 1e-7  # steps round the formula's removable singularities
    pulse = (np.sin(0.65 * np.pi * t) + 1.4 * t * np.cos(1.35 * np.pi * t)) / (
        np.pi * t * (1 - (1.4 * t) ** 2)
    )
    impulses = np.kron(symbols + [0] * (8 + len(symbols) // 4000), [1, 0, 0, 0])
    return (0.35 * np.convolve(impulses, pulse)).astype(np.complex64)
