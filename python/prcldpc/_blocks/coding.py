# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ blocks, with Python's arguments. docs/blocks.md describes their messages."""

import reprlib
from typing import Any

import pmt
from gnuradio import digital

from .. import _arguments, _native
from .._codes.code import Code, native_code
from .._codes.matrix_code import MatrixCode, native_any_code
from .._codes.options import decoder_options


class encoder_bb(_native.encoder_bb):
    """Message bits to code bits.

    Args:
        packed: whether the input has eight bits to a byte.
        length_tag: the key of a tagged stream's length tags. Zeros fill each packet's last
            frame, and its tag gives the code bits.
        always_label: whether to label the stream before the first change too, for a decoder
            that may join late.
    """

    def __init__(
        self,
        code: Code | MatrixCode,
        packed: bool = False,
        length_tag: str | None = None,
        always_label: bool = False,
    ) -> None:
        super().__init__(native_any_code(code), bool(packed), _key(length_tag), bool(always_label))

    def set_code(self, code: Code) -> None:
        """Uses this code from the next frame, as a `ctrl` message would."""
        self._set_code(_next_code(code))

    def set_rate(self, rate: float | str) -> None:
        """Sends `ctrl` this rate, such as 0.75 or "3/4". The answer comes on `state`."""
        _post_rate(self, rate)


class decoder_fb(_native.decoder_fb):
    """LLRs to message bits. The options are Decoder's.

    Args:
        packed: whether the output has eight bits to a byte.
        length_tag: the key of a tagged stream's length tags, which are rewritten.
    """

    def __init__(
        self,
        code: Code | MatrixCode,
        packed: bool = False,
        length_tag: str | None = None,
        **options: Any,
    ) -> None:
        native = native_any_code(code)
        super().__init__(native, bool(packed), decoder_options(**options), _key(length_tag))


class framer_bb(_native.framer_bb):
    """An encoder_bb's bits and tags to bits that need no tags. `code` is the encoder's."""

    def __init__(self, code: Code | MatrixCode) -> None:
        super().__init__(native_any_code(code))


class deframer_ff(_native.deframer_ff):
    """The LLRs of a framer_bb's bits, from anywhere in the stream, to frames for decoder_fb."""

    def __init__(self, code: Code | MatrixCode) -> None:
        super().__init__(native_any_code(code))


class encoder_pdu(_native.encoder_pdu):
    """A PDU of bytes, of any length, to a PDU of code bits.

    Args:
        length_tag: a metadata key to keep true, besides packet_len and packet_length.
    """

    def __init__(self, code: Code | MatrixCode, length_tag: str | None = None) -> None:
        super().__init__(native_any_code(code), _key(length_tag))

    def set_code(self, code: Code) -> None:
        """Uses this code from the next PDU, as a `ctrl` message would."""
        self._set_code(_next_code(code))

    def set_rate(self, rate: float | str) -> None:
        """Sends `ctrl` this rate, such as 0.75 or "3/4". The answer comes on `state`."""
        _post_rate(self, rate)


class decoder_pdu(_native.decoder_pdu):
    """A PDU of float LLRs to a PDU of bytes. The options are Decoder's.

    Args:
        length_tag: a metadata key to keep true, besides packet_len and packet_length.
    """

    def __init__(
        self, code: Code | MatrixCode, length_tag: str | None = None, **options: Any
    ) -> None:
        super().__init__(native_any_code(code), decoder_options(**options), _key(length_tag))


class llr_demapper_cf(_native.llr_demapper_cf):
    """Symbols to true LLRs, most significant bit first.

    Args:
        noise_power: E|n|^2 of a complex sample, on the constellation's own scale.
        pre_diff_code: whether the sender applied the constellation's symbol map, as the
            Constellation Modulator does and the Constellation Encoder does not.
    """

    def __init__(self, constellation: Any, noise_power: float, pre_diff_code: bool = False) -> None:
        if not isinstance(constellation, digital.constellation):
            raise TypeError(
                "constellation must be an object such as digital.constellation_qpsk(), "
                f"not {reprlib.repr(constellation)}"
            )
        power = _arguments.real(noise_power, "noise_power")
        super().__init__(constellation, power, bool(pre_diff_code))


class fec_encoder(_native.fec_encoder):
    """A coder for GNU Radio's streaming, tagged and async FEC encoders."""

    def __init__(self, code: Code | MatrixCode) -> None:
        super().__init__(native_any_code(code))


class fec_decoder(_native.fec_decoder):
    """A coder for GNU Radio's streaming, tagged and async FEC decoders.

    Its input times `llr_scale` must be LLRs. For +-1 in noise of variance s^2, the scale is
    2 / s^2. The options are Decoder's.
    """

    def __init__(self, code: Code | MatrixCode, llr_scale: float = 1.0, **options: Any) -> None:
        scale = _arguments.real(llr_scale, "llr_scale")
        super().__init__(native_any_code(code), scale, decoder_options(**options))


def _key(length_tag: object) -> str:
    if not isinstance(length_tag, str | None):
        raise TypeError(
            f'length_tag must be text such as "packet_len", not {reprlib.repr(length_tag)}'
        )
    return length_tag or ""


def _post_rate(block: Any, rate: object) -> None:
    value = rate if isinstance(rate, str) else _arguments.real(rate, "rate")
    block._post(pmt.intern("ctrl"), pmt.to_pmt({"rate": value}))


def _next_code(code: object) -> Any:
    if isinstance(code, MatrixCode):
        raise TypeError("a block cannot change to a MatrixCode; make a new block with it")
    return native_code(code)
