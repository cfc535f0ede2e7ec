# SPDX-License-Identifier: GPL-3.0-or-later
"""Slow and obvious versions of what the product does fast. None of it calls the product."""

import numba
import numpy as np
from scipy import sparse

PAPER = (0, 2, 21, 29, 60, 72, 75)


def shift_register(ruler, first_bits, length):
    """One bit a clock. first_bits has shape (..., degree)."""
    degree = ruler[-1]
    sequence = np.zeros((*np.shape(first_bits)[:-1], max(length, degree)), np.uint8)
    sequence[..., :degree] = first_bits
    taps = np.array(ruler[:-1])
    for i in range(length - degree):
        sequence[..., i + degree] = sequence[..., i + taps].sum(axis=-1) % 2
    return sequence[..., :length]


def papers_matrix(ruler, n, shorten=(0, 0)):
    head, tail = shorten
    window = n + head + tail
    matrix = np.zeros((window - ruler[-1], window), np.uint8)
    for row in range(len(matrix)):
        matrix[row, row + np.array(ruler)] = 1
    return matrix[:, head : head + n]


def all_messages(k):
    return ((np.arange(2**k)[:, None] >> np.arange(k)) & 1).astype(np.uint8)


def rank(matrix):
    basis = {}
    for row in np.asarray(matrix, np.uint8):
        value = int.from_bytes(np.packbits(row).tobytes(), "big")
        while value.bit_length() in basis:
            value ^= basis[value.bit_length()]
        if value:
            basis[value.bit_length()] = value
    return len(basis)


def awgn_llrs(words, rate, ebn0_db, rng):
    variance = 1 / (2 * rate * 10 ** (ebn0_db / 10))
    noise = rng.standard_normal(words.shape, np.float32) * np.float32(variance**0.5)
    return (2 * words.astype(np.float32) - 1 + noise) * np.float32(2 / variance)


def spa(matrix, llr, schedule, max_iterations):
    """Double-precision sum-product by the tanh rule. Returns the decided words."""
    rows = sparse.csr_matrix(matrix)
    return _spa(
        rows.indptr, rows.indices, llr.astype(np.float64), schedule == "flooding", max_iterations
    )


@numba.njit
def _spa(starts, variables, llr, flooding, max_iterations):
    words = np.empty(llr.shape, np.uint8)
    tanh = np.empty(len(variables))
    for frame in range(len(llr)):
        posterior = -llr[frame]  # the tanh rule wants positive for 0
        message = np.zeros(len(variables))
        for _ in range(max_iterations):
            source = posterior.copy() if flooding else posterior
            for check in range(len(starts) - 1):
                edges = range(starts[check], starts[check + 1])
                for edge in edges:
                    tanh[edge] = np.tanh((source[variables[edge]] - message[edge]) / 2)
                for edge in edges:
                    product = 1 - 1e-15
                    for other in edges:
                        if other != edge:
                            product *= tanh[other]
                    update = 2 * np.arctanh(product)
                    posterior[variables[edge]] += update - message[edge]
                    message[edge] = update
            if _is_codeword(starts, variables, posterior):
                break
        words[frame] = posterior < 0
    return words


@numba.njit
def _is_codeword(starts, variables, posterior):
    for check in range(len(starts) - 1):
        parity = False
        for edge in range(starts[check], starts[check + 1]):
            parity ^= posterior[variables[edge]] < 0
        if parity:
            return False
    return True
