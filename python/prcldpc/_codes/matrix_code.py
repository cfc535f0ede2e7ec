# SPDX-License-Identifier: GPL-3.0-or-later
"""Any binary LDPC code, given by its parity-check matrix."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments, _files, _native
from .code import Code, described, encode_with
from .null_space import null_space

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_MAX_SIZE = 16384


class MatrixCode:
    """The null space of a dense or sparse matrix of zeros and ones. Rows may be dependent.

    Args:
        matrix: the parity-check matrix H, with at most 16,384 rows and columns.
        punctured: columns that are not sent.
    """

    def __init__(self, matrix: Any, punctured: Iterable[int] = ()) -> None:
        self._rows, self._columns = _rows_of(matrix)
        self._punctured = sorted(set(_arguments.wholes(punctured, "punctured")))
        if not all(0 <= column < self._columns for column in self._punctured):
            raise ValueError(f"punctured columns must be from 0 to {self._columns - 1}")
        self._sent = np.setdiff1d(np.arange(self._columns), self._punctured)

        sent = self._sent.tolist()
        message, basis = null_space(self._rows, sent + self._punctured[::-1])
        if len(message) == 0:
            raise ValueError("the matrix has as many independent rows as columns, so k = 0")
        if np.isin(message, self._punctured).any():
            raise ValueError("the sent bits do not determine the punctured ones; puncture fewer")
        self._message_positions = np.searchsorted(self._sent, message)
        generator = basis[self._sent] if self._punctured else basis
        self._native = _native.any_code(self._columns, self._rows, sent, message, generator)

    @classmethod
    def from_file(cls, path: _files.StrPath, *, punctured: Iterable[int] = ()) -> MatrixCode:
        """Reads a .qc or an alist file, whichever it is."""
        from .qc import looks_like_qc

        text = _files.read_text(path)
        if Path(path).suffix.lower() == ".qc" or looks_like_qc(text):
            return cls._from_qc_text(text, path, punctured)
        return cls._from_alist_text(text, path, None, None, punctured)

    @classmethod
    def from_qc(cls, path: _files.StrPath, *, punctured: Iterable[int] = ()) -> MatrixCode:
        """Reads one of AFF3CT's quasi-cyclic files.

        Args:
            punctured: columns that are not sent, besides those that the file names.
        """
        return cls._from_qc_text(_files.read_text(path), path, punctured)

    @classmethod
    def from_alist(
        cls,
        path: _files.StrPath,
        *,
        rows_first: bool | None = None,
        generator: bool | None = None,
        punctured: Iterable[int] = (),
    ) -> MatrixCode:
        """Reads an alist file.

        Args:
            rows_first: whether rows are listed before columns. By default the shorter list is
                taken for the rows.
            generator: whether the matrix is a generator rather than H. By default it is taken
                for H, and refused if it looks like a generator.
            punctured: columns that are not sent.
        """
        return cls._from_alist_text(_files.read_text(path), path, rows_first, generator, punctured)

    @classmethod
    def _from_qc_text(cls, text: str, path: _files.StrPath, punctured: Iterable[int]) -> MatrixCode:
        from .qc import parse_qc

        with _naming(path):
            matrix, unsent = parse_qc(text, _MAX_SIZE)
            return cls(matrix, unsent + _arguments.wholes(punctured, "punctured"))

    @classmethod
    def _from_alist_text(
        cls,
        text: str,
        path: _files.StrPath,
        rows_first: bool | None,
        generator: bool | None,
        punctured: Iterable[int],
    ) -> MatrixCode:
        from .alist import parse_alist

        with _naming(path):
            matrix = parse_alist(text)
            if matrix.shape[0] > matrix.shape[1] if rows_first is None else rows_first:
                matrix = matrix.T.tocsr()
            if generator is None and _looks_like_generator(matrix, Path(path).name):
                raise ValueError(
                    "this looks like a generator matrix, not a parity-check matrix; give the "
                    "file of H, or say which it is with generator=True or generator=False"
                )
            if generator:
                rows, columns = _rows_of(matrix)
                free, basis = null_space(rows, range(columns)[::-1])
                matrix = np.unpackbits(basis, axis=1, count=len(free), bitorder="little").T
            return cls(matrix, punctured)

    def to_alist(self, path: _files.StrPath) -> None:
        """Writes parity_check_matrix(), columns first and without padding."""
        from .alist import format_alist

        _files.write_whole(path, format_alist(self.parity_check_matrix()))

    @property
    def k(self) -> int:
        """Message bits per frame."""
        return len(self._message_positions)

    @property
    def n(self) -> int:
        """Bits sent per frame."""
        return len(self._sent)

    @property
    def rate(self) -> float:
        """k / n."""
        return self.k / self.n

    @property
    def message_positions(self) -> NDArray[np.intp]:
        """Where each message bit sits in the sent word: as early as the matrix allows."""
        return self._message_positions.copy()

    def punctured(self, bits: int | Iterable[int]) -> MatrixCode:
        """This code without its last `bits` bits, or without the bits at these positions."""
        if _arguments.is_sequence(bits):
            positions = _arguments.wholes(bits, "the positions")
        elif 0 <= (count := _arguments.whole(bits, "the count to puncture")) <= self.n - self.k:
            positions = list(range(self.n - count, self.n))
        else:
            raise ValueError(f"cannot puncture {count} bits; give from 0 to {self.n - self.k}")
        if wrong := [position for position in positions if not 0 <= position < self.n]:
            raise ValueError(
                f"cannot puncture position {wrong[0]}; positions run from 0 to n - 1 = {self.n - 1}"
            )
        if not positions:
            return self
        unsent = self._punctured + self._sent[positions].tolist()
        return _rebuild(self._rows, self._columns, unsent)

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """Messages of shape (..., k), one bit to an item, to words of shape (..., n).

        A flat array of whole messages gives a flat array of words.
        """
        return encode_with(self._native.encode, self.k, self.n, bits)

    def parity_check_matrix(self) -> csr_matrix:
        """A sparse H with n columns: the one given, with punctured columns eliminated."""
        from .parity_checks import matrix_of_sent_bits

        bands = [(np.array(row, np.int32), 1) for row in self._rows]
        return matrix_of_sent_bits(self._columns, bands, self._sent.tolist())

    def graph(self) -> tuple[csr_matrix, NDArray[np.intp]]:
        """The matrix as it was given, punctured columns too, and the column of each sent bit."""
        from .alist import matrix_of_rows

        return matrix_of_rows(self._rows, self._columns), self._sent.copy()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MatrixCode):
            return NotImplemented
        return self._definition() == other._definition()

    def __hash__(self) -> int:
        return hash((self._columns, len(self._rows), self.k, self.n))

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, self._definition()

    def _definition(self) -> tuple[list[list[int]], int, list[int]]:
        return self._rows, self._columns, self._punctured

    def __repr__(self) -> str:
        return f"<MatrixCode ({self.n}, {self.k})>"


def native_any_code(code: object) -> Any:
    if not isinstance(code, Code | MatrixCode):
        raise TypeError(f"code must be a prcldpc.Code or MatrixCode, not {described(code)}")
    return code._native


@contextlib.contextmanager
def _naming(path: _files.StrPath) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


def _rows_of(matrix: Any) -> tuple[list[list[int]], int]:
    from scipy import sparse

    if isinstance(matrix, str | os.PathLike):
        raise TypeError("the matrix must be an array; to read a file, use MatrixCode.from_file")
    if not sparse.issparse(matrix):
        matrix = np.asarray(matrix)
        if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
            raise TypeError("the matrix must be a two-dimensional array of zeros and ones")
    if max(matrix.shape) > _MAX_SIZE:
        raise ValueError(
            f"a matrix of shape {matrix.shape} is above the limit of {_MAX_SIZE} a side"
        )
    rows = sparse.csr_matrix(matrix, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    if (rows.data != 1).any():
        raise ValueError(f"the matrix holds {rows.data[rows.data != 1][0]}; it must be 0 or 1")
    return [list(map(int, row)) for row in rows.tolil().rows], rows.shape[1]


def _looks_like_generator(matrix: csr_matrix, name: str) -> bool:
    """Any matrix is some code's H. A generator holds an identity, and is dense or named so."""
    height, width = matrix.shape
    lone_columns = np.flatnonzero(matrix.getnnz(axis=0) == 1)
    systematic = matrix[:, lone_columns].getnnz(axis=1).all()
    dense = height >= 16 and matrix.nnz - height > 0.25 * height * (width - height)
    named = any(hint in name.lower() for hint in ("gen_matrix", "g_matrix", "generator"))
    return bool(systematic and (dense or named))


def _rebuild(rows: list[list[int]], columns: int, punctured: list[int]) -> MatrixCode:
    from .alist import matrix_of_rows

    return MatrixCode(matrix_of_rows(rows, columns), punctured)
