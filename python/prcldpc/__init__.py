# SPDX-License-Identifier: GPL-3.0-or-later
"""Primitive rate-compatible LDPC codes for GNU Radio."""

from ._blocks import (
    decoder_fb,
    decoder_pdu,
    encoder_bb,
    encoder_pdu,
    fec_decoder,
    fec_encoder,
    llr_demapper_cf,
)
from ._code import Code
from ._decoder import Decoder, DecodeResult
from ._matrix_code import MatrixCode

__all__ = [
    "Code",
    "DecodeResult",
    "Decoder",
    "MatrixCode",
    "decoder_fb",
    "decoder_pdu",
    "encoder_bb",
    "encoder_pdu",
    "fec_decoder",
    "fec_encoder",
    "llr_demapper_cf",
]
