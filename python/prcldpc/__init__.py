# SPDX-License-Identifier: GPL-3.0-or-later
"""Primitive rate-compatible LDPC codes for GNU Radio."""

import importlib as _importlib

from . import _pickles, _version, catalogue
from ._blocks.coding import (
    decoder_fb,
    decoder_pdu,
    deframer_ff,
    encoder_bb,
    encoder_pdu,
    fec_decoder,
    fec_encoder,
    framer_bb,
    llr_demapper_cf,
)
from ._blocks.files import file_to_packets, packets_to_file
from ._blocks.link import link_rx, link_transceiver, link_tx
from ._blocks.radio import radio_sink, radio_source
from ._blocks.rate_controller import rate_controller
from ._blocks.rough_air import rough_air
from ._codes.code import Code
from ._codes.decoder import Decoder, DecodeResult
from ._codes.extension import Extension
from ._codes.matrix_code import MatrixCode
from ._link.radio.radio import Radio

__version__ = _version.VERSION

_pickles.keep_old_names()


def __getattr__(name: str) -> object:
    """These load SciPy or numba, so they wait for their first use."""
    if name in ("analysis", "design", "simulation"):
        return _importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = [
    "Code",
    "DecodeResult",
    "Decoder",
    "Extension",
    "MatrixCode",
    "Radio",
    "catalogue",
    "decoder_fb",
    "decoder_pdu",
    "deframer_ff",
    "encoder_bb",
    "encoder_pdu",
    "fec_decoder",
    "fec_encoder",
    "file_to_packets",
    "framer_bb",
    "link_rx",
    "link_transceiver",
    "link_tx",
    "llr_demapper_cf",
    "packets_to_file",
    "radio_sink",
    "radio_source",
    "rate_controller",
    "rough_air",
]
