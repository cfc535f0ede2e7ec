# SPDX-License-Identifier: GPL-3.0-or-later
"""A PRC-LDPC code as an immutable value."""

from __future__ import annotations

import numbers
import os
import reprlib
import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments, _files, _native
from .extension import Extension, extension_of, native_extension

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


class Code:
    """A primitive rate-compatible LDPC code.

    Args:
        polynomial: exponents such as ``(0, 2, 3)``, text such as ``"1+x^2+x^3"``, or a
            catalogue name. It needs a constant term and a degree of at most 4,096. One that is
            not a Golomb ruler draws a warning.
        n: bits sent per frame, from k up to 65,536. Without repetition it is also at most
            2^degree - 1.
        shorten: bits fixed to zero and left out, as ``(head, tail)`` or just the head.
        repeat_after: the length of a word that is sent round and round until n bits are
            out. Without it the shift register keeps running.
        extension: bands that follow the polynomial's word; a catalogue name brings its own.
            An extended word goes round once its bands run out.
        rate: in place of n, such as 0.75 or "3/4". The code gets the n whose rate is nearest.
    """

    __slots__ = ("_native",)

    def __init__(
        self,
        polynomial: str | Iterable[int],
        n: int | None = None,
        shorten: int | Iterable[int] = (0, 0),
        repeat_after: int | None = None,
        extension: Extension | None = None,
        *,
        rate: float | str | None = None,
    ) -> None:
        ruler, ends = ruler_of(polynomial), _ends(shorten)
        n = chosen_length(max(1, ruler[-1] - sum(ends)), n, rate)
        period = 0 if repeat_after is None else _arguments.whole(repeat_after, "repeat_after")
        if extension is None and isinstance(polynomial, str):
            bands = _native.parse_extension(polynomial.encode(errors="replace"))
        else:
            bands = native_extension(extension)
        self._native = _native.code(ruler, n, *ends, period, bands)
        # An extended code takes so few checks from its polynomial that they need not overlap.
        if bands.empty() and not _native.is_golomb_ruler(ruler):
            warnings.warn(
                f"{reprlib.repr(self.ruler)} is not a Golomb ruler, so the parity-check matrix "
                "has 4-cycles and decoding suffers",
                stacklevel=2,
            )

    @property
    def k(self) -> int:
        """Message bits per frame."""
        return int(self._native.k)

    @property
    def n(self) -> int:
        """Bits sent per frame."""
        return int(self._native.n)

    @property
    def rate(self) -> float:
        """k / n."""
        return self.k / self.n

    @property
    def ruler(self) -> tuple[int, ...]:
        """The exponents of the parity-check polynomial, ascending."""
        return tuple(self._native.ruler)

    @property
    def shorten(self) -> tuple[int, int]:
        """How many bits are fixed to zero and left out, at the head and at the tail."""
        head, tail = self._native.shorten
        return head, tail

    @property
    def repeat_after(self) -> int | None:
        """The length of the word that is sent round and round, or None."""
        return int(self._native.repeat_after) or None

    @property
    def extension(self) -> Extension | None:
        """The bands of an extended code, or None for a plain one."""
        return extension_of(self._native.extension)

    @property
    def message_positions(self) -> NDArray[np.intp]:
        """Where each message bit sits in the sent word, or -1 if it is punctured."""
        return np.array(self._native.message_positions(), dtype=np.intp)

    def resized(self, n: int | None = None, *, rate: float | str | None = None) -> Code:
        """This code with n bits sent, or at this rate. Punctured positions stay punctured.

        Unless its tail is shortened, the longer word starts with the shorter one.
        """
        return self._resized(chosen_length(self.k, n, rate))

    def punctured(self, bits: int | Iterable[int]) -> Code:
        """This code without its last `bits` bits, or without the bits at these positions."""
        if _arguments.is_sequence(bits):
            return from_native(self._native.punctured_at(_arguments.wholes(bits, "the positions")))
        return from_native(self._native.punctured(_arguments.whole(bits, "the count to puncture")))

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """Messages of shape (..., k), one bit to an item, to words of shape (..., n).

        A flat array of whole messages gives a flat array of words.
        """
        return encode_with(self._native.encode, self.k, self.n, bits)

    def parity_check_matrix(self) -> csr_matrix:
        """A sparse H with n columns whose null space is the code; the paper's if it is plain."""
        from .parity_checks import matrix_of_sent_bits

        variables, bands = self._native.checks()
        return matrix_of_sent_bits(variables, bands, self._native.sent_variables())

    def graph(self) -> tuple[csr_matrix, NDArray[np.intp]]:
        """The sparse H that the decoder works on, and the column of each sent bit.

        Bits that are not sent keep their columns here. Another decoder should take this matrix,
        and an LLR of zero for those.
        """
        from .parity_checks import matrix_of_sent_bits

        variables, bands = self._native.checks()
        columns = np.array(self._native.sent_variables(), dtype=np.intp)
        return matrix_of_sent_bits(variables, bands, range(variables)), columns

    def to_alist(self, path: _files.StrPath) -> None:
        """Writes parity_check_matrix(), columns first and without padding."""
        from .alist import format_alist

        _files.write_whole(path, format_alist(self.parity_check_matrix()))

    def _word(self) -> Code:
        """The same messages as the shift register gives them: no bit repeated or left out."""
        extension = self.extension
        if extension is None:
            return quiet_code(self.ruler, self._native.variables, self.shorten)
        bare = Extension(extension.first_word, extension.band_length, ())
        return quiet_code(self.ruler, bare.first_word - sum(self.shorten), self.shorten, 0, bare)

    def _states(self, messages: ArrayLike) -> NDArray[np.uint8]:
        """The register at the start of each message's window."""
        return np.pad(self._word().encode(messages), [(0, 0), self.shorten])[:, : self.ruler[-1]]

    def _resized(self, n: int) -> Code:
        """With n bits sent, and the same positions punctured as far as those reach."""
        positions = self._native.punctured_positions
        kept = [position for count, position in enumerate(positions) if position - count < n]
        return quiet_code(
            self.ruler, n + len(kept), self.shorten, self._native.repeat_after, self.extension
        ).punctured(kept)

    def _definition(self) -> tuple[tuple[Any, ...], tuple[int, ...]]:
        arguments = (self.ruler, self._native.unpunctured().n, self.shorten, self.repeat_after)
        if (extension := self.extension) is not None:  # a plain code's pickle opens in any release
            return (*arguments, extension), tuple(self._native.punctured_positions)
        return arguments, tuple(self._native.punctured_positions)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Code):
            return NotImplemented
        return bool(self._native == other._native)

    def __hash__(self) -> int:
        return hash((self._native.n, *self._native.ruler))

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, self._definition()

    def __repr__(self) -> str:
        (ruler, n, shorten, repeat_after, *extension), positions = self._definition()
        name = self._native.catalogue_name
        text = f"Code({name or ruler!r}, n={n}"
        text += f", shorten={shorten}" if any(shorten) else ""
        text += f", repeat_after={repeat_after}" if repeat_after else ""
        text += f", extension={extension[0]})" if extension and not name else ")"
        return text + (f".punctured({list(positions)})" if positions else "")


def ruler_of(polynomial: str | Iterable[int]) -> tuple[int, ...]:
    if isinstance(polynomial, str | os.PathLike) and _files.looks_like_path(polynomial):
        raise ValueError(
            f"{reprlib.repr(os.fspath(polynomial))} is a file's name, not a polynomial; read it "
            "with catalogue.load_code or MatrixCode.from_file"
        )
    if isinstance(polynomial, str):
        return tuple(_native.parse_ruler(polynomial.encode(errors="replace")))
    if isinstance(polynomial, numbers.Integral):
        raise TypeError(
            f"the polynomial must be a sequence of integers, not {reprlib.repr(polynomial)}; "
            "to choose a code by its size, use catalogue.best(k, n)"
        )
    return tuple(_native.checked_ruler(_arguments.wholes(polynomial, "the polynomial")))


def chosen_length(k: int, n: object, rate: object) -> int:
    """From whichever of the two a caller gave."""
    if (n is None) == (rate is None):
        raise TypeError("give either n or rate")
    if n is None:
        text = rate if isinstance(rate, str) else repr(_arguments.real(rate, "rate"))
        return int(_native.length_for_rate(k, text.encode(errors="replace")))
    if isinstance(n, float) and 0 < n < 1:
        raise ValueError(f"n = {n:g} must be a whole number of bits; for a rate, write rate={n:g}")
    return _arguments.whole(n, "n")


def encode_with(
    encode: Callable[[NDArray[np.uint8], NDArray[np.uint8]], bool], k: int, n: int, bits: ArrayLike
) -> NDArray[np.uint8]:
    """`encode` fills in the words of some messages, and says whether those were all bits."""
    bits = np.asarray(bits)
    messages = _arguments.frames(bits, "bits", "k", k)
    words = np.empty((messages.size // k, n), np.uint8)
    for where, piece in _arguments.pieces(messages, 1 << 22):
        as_bytes = piece if piece.dtype == np.uint8 else (piece != 0).view(np.uint8)
        exact = as_bytes is piece or np.array_equal(as_bytes, piece)
        if not (exact and encode(as_bytes, words[where])):
            wrong = piece[(piece != 0) & (piece != 1)][0]
            raise ValueError(f"bits must be 0 or 1, not {wrong}; for bytes, use numpy.unpackbits")
    return words.reshape(-1) if bits.ndim == 1 else words.reshape(*messages.shape[:-1], n)


def native_code(code: object) -> Any:
    if not isinstance(code, Code):
        raise TypeError(f"code must be a prcldpc.Code, not {described(code)}")
    return code._native


def described(not_a_code: object) -> str:
    """With the way to a code, where there is one."""
    text = reprlib.repr(not_a_code)
    if isinstance(not_a_code, str):
        return f"{text}; write Code({text}, n)"
    if hasattr(not_a_code, "code"):  # an Entry's is a method, and a Decoder's is a property
        call = "()" if callable(not_a_code.code) else ""
        return f"this {type(not_a_code).__name__}; give its .code{call}"
    return text


def from_native(native: Any) -> Code:
    code = object.__new__(Code)
    code._native = native
    return code


def quiet_code(
    ruler: Iterable[int],
    n: int,
    shorten: tuple[int, int],
    repeat_after: int = 0,
    extension: Extension | None = None,
) -> Code:
    """For a polynomial that has had its warning, or that is not the user's."""
    return from_native(
        _native.code(list(ruler), n, *shorten, repeat_after, native_extension(extension))
    )


def _ends(shorten: object) -> list[int]:
    if not _arguments.is_sequence(shorten):
        return [_arguments.whole(shorten, "shorten"), 0]
    ends = _arguments.wholes(shorten, "shorten")
    if len(ends) != 2:
        raise ValueError(f"shorten = {reprlib.repr(shorten)} must be a count or (head, tail)")
    return ends


def _rebuild(arguments: tuple[Any, ...], positions: tuple[int, ...]) -> Code:
    return Code(*arguments).punctured(positions)
