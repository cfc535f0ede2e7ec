# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft decoding of arrays of frames."""

import functools
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments, _native
from .code import Code
from .matrix_code import MatrixCode, native_any_code
from .options import decoder_options


@dataclass(frozen=True, eq=False, init=False)
class DecodeResult:
    """What `Decoder.decode` gives for LLRs of shape (..., n)."""

    bits: NDArray[np.uint8]
    """(..., k): the best guess at each message."""
    ok: NDArray[np.bool_]
    """(...): whether the decoder believes it."""
    iterations: NDArray[np.int32]
    """(...): rounds of belief propagation, at least 1."""

    def __init__(
        self, bits: NDArray[np.uint8], ok: NDArray[np.bool_], iterations: NDArray[np.int32]
    ) -> None:
        # A frozen dataclass's own way to set them takes a tenth of a short frame's time.
        fields = self.__dict__
        fields["bits"], fields["ok"], fields["iterations"] = bits, ok, iterations


class Decoder:
    """A soft decoder. It releases the GIL; give each thread its own to run them in parallel.

    Args:
        algorithm: "spa" (sum-product), which needs true LLRs, or "min-sum", which takes soft
            bits of any scale.
        schedule: "layered", or "flooding", which needs more iterations.
        rescue: what to try on a frame that fails: "none", "flip", "guess" or "osd".
        max_iterations: from 1 to 10,000. A frame stops earlier once all its checks hold.
        extra_checks: whether to add the checks of h(x^2) and h(x^4), which a plain code has
            below rate 1/2. By default they come with a rescue, so "none" decodes on the
            paper's H.
        osd_order: how many of the most reliable bits "osd" may overturn, from 0 to the default
            of 4.
        min_sum_scale: a min-sum check sends `scale * minimum - offset`. The default is 13/16, and
            1 gives plain min-sum.
        min_sum_offset: in LLR units, where 0.4 suits true LLRs. It goes with a scale of 1 unless
            you give both.
    """

    def __init__(
        self,
        code: Code | MatrixCode,
        algorithm: str = "spa",
        schedule: str = "layered",
        rescue: str = "flip",
        max_iterations: int = 50,
        **tuning: Any,
    ) -> None:
        options = decoder_options(algorithm, schedule, rescue, max_iterations, **tuning)
        native = native_any_code(code)
        self._native = _native.decoder(native, options)
        if options.rescue == _native.rescue.osd and native.variables > _native.max_osd_variables:
            warnings.warn(
                f'beyond {_native.max_osd_variables} bits, "osd" is only the flip', stacklevel=2
            )
        self._code = code
        self._k, self._n = code.k, code.n
        given = {
            "algorithm": options.algorithm.name,
            "schedule": options.schedule.name,
            "rescue": options.rescue.name,
            "max_iterations": options.max_iterations,
        }
        self._options: dict[str, Any] = given | tuning

    @property
    def code(self) -> Code | MatrixCode:
        """The code that it decodes."""
        return self._code

    def decode(self, llr: ArrayLike) -> DecodeResult:
        """Decodes LLRs of shape (..., n). Positive means 1; zero and NaN are erasures.

        A flat array of whole frames gives flat `bits`, and an `ok` for each frame.
        """
        if arrays := self._native.decode_if_ready(llr, _LARGEST_CALL):
            return DecodeResult(*arrays)
        llr = np.asarray(llr)
        values = _arguments.frames(llr, "llr", "n", self._n)
        if llr.dtype.kind != "f" and llr.size and llr.min() == 0 and llr.max() == 1:
            warnings.warn(
                "these look like hard bits, but an LLR of 0 is an erasure; give 4.0 * bits - 2",
                stacklevel=2,
            )
        result = self._decode_frames(values)
        if llr.ndim < values.ndim:
            return DecodeResult(result.bits.reshape(-1), result.ok, result.iterations)
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **self._options), (self._code,)

    def __repr__(self) -> str:
        options = (f"{name}={value!r}" for name, value in self._options.items())
        return f"Decoder({self._code!r}, {', '.join(options)})"

    def _decode_frames(self, values: NDArray[Any]) -> DecodeResult:
        shape = values.shape[:-1]
        result = DecodeResult(
            np.empty((*shape, self._k), np.uint8), np.empty(shape, bool), np.empty(shape, np.int32)
        )
        ready = values.dtype == np.float32 and values.flags.c_contiguous
        if ready and values.size <= _LARGEST_CALL:
            self._native.decode(values, result.bits, result.ok, result.iterations)
            return result

        bits = result.bits.reshape(-1, self._k)
        ok, iterations = result.ok.reshape(-1), result.iterations.reshape(-1)
        for where, piece in _arguments.pieces(values, _LARGEST_CALL if ready else _LARGEST_COPY):
            with np.errstate(over="ignore"):  # beyond float32 is certainty
                single = np.ascontiguousarray(piece, np.float32)
            self._native.decode(single, bits[where], ok[where], iterations[where])
        return result


_LARGEST_CALL = 1 << 24
_LARGEST_COPY = 1 << 19
