# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ blocks, with Python's arguments. docs/blocks.md describes their messages."""

import reprlib
from typing import Any

from gnuradio import digital

from . import _arguments, _native
from ._code import Code, native_code
from ._options import decoder_options


class encoder_bb(_native.encoder_bb):
    """Message bits to code bits. With `packed`, the input has eight bits to a byte."""

    def __init__(self, code: Code, packed: bool = False) -> None:
        super().__init__(native_code(code), bool(packed))

    def set_code(self, code: Code) -> None:
        """Uses this code from the next frame, as a `ctrl` message would."""
        self._set_code(native_code(code))


class decoder_fb(_native.decoder_fb):
    """LLRs to message bits, eight to a byte with `packed`. The options are Decoder's."""

    def __init__(self, code: Code, packed: bool = False, **options: Any) -> None:
        super().__init__(native_code(code), bool(packed), decoder_options(**options))


class encoder_pdu(_native.encoder_pdu):
    """A PDU of bytes, of any length, to a PDU of code bits."""

    def __init__(self, code: Code) -> None:
        super().__init__(native_code(code))

    def set_code(self, code: Code) -> None:
        """Uses this code from the next PDU, as a `ctrl` message would."""
        self._set_code(native_code(code))


class decoder_pdu(_native.decoder_pdu):
    """A PDU of float LLRs to a PDU of bytes. The options are Decoder's."""

    def __init__(self, code: Code, **options: Any) -> None:
        super().__init__(native_code(code), decoder_options(**options))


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

    def __init__(self, code: Code) -> None:
        super().__init__(native_code(code))


class fec_decoder(_native.fec_decoder):
    """A coder for GNU Radio's streaming, tagged and async FEC decoders.

    Its input times `llr_scale` must be LLRs. For +-1 in noise of variance s^2, the scale is
    2 / s^2. The options are Decoder's.
    """

    def __init__(self, code: Code, llr_scale: float = 1.0, **options: Any) -> None:
        scale = _arguments.real(llr_scale, "llr_scale")
        super().__init__(native_code(code), scale, decoder_options(**options))
