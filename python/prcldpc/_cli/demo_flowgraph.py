# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's flowgraph: a file over a channel whose SNR steps, at rates to match."""

import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, channels, digital, gr
from numpy.typing import NDArray

from .._blocks.coding import decoder_fb, encoder_bb, llr_demapper_cf
from .._codes.code import Code

_CODE = Code("paper-75", n=225)  # until the first message

# What the encoder is told, the n by which the channel times its step, and its Es/N0 in dB.
_PLAN: list[tuple[str, Any, int, float]] = [
    ("rate", "1/2", 150, 7.0),
    ("rate", "2/3", 113, 10.0),
    ("puncture", 7, 106, 11.5),
    ("n", 161, 161, 6.8),
    ("puncture", [5, 40], 159, 7.2),
]

# The channel model's interpolator drops this many symbols at the start of a stream, and
# its blocks keep a few at the end, so spare frames follow the file.
_CHANNEL_LEAD = 3
_SPARE_FRAMES = 8

_STATE = pmt.intern("state")


@dataclass(frozen=True)
class Stretch:
    message: str
    n: int
    k: int
    esn0_db: float
    frames: int
    channel_bit_errors: int
    frames_lost: int


@dataclass(frozen=True)
class Report:
    bytes: int
    stretches: list[Stretch]
    identical: bool


def transfer(path: Path, fade_db: float, on_progress: Callable[[float], object]) -> Report:
    k = _CODE.k
    with tempfile.TemporaryDirectory() as folder:
        original, copy = Path(folder, "original"), Path(folder, "copy")
        with path.open("rb") as source, original.open("wb") as padded:
            shutil.copyfileobj(source, padded)
            size = padded.tell()
            # Eight frames are whole bytes, which keeps the stretches byte-aligned.
            frames = 8 * max(1, -(-size // (k * len(_PLAN))))
            padded.write(bytes((frames * len(_PLAN) + _SPARE_FRAMES) * k // 8 - size))

        esn0_db = [step[3] - fade_db for step in _PLAN]
        bit_errors, states = _run(original, copy, frames, esn0_db, on_progress)
        sent = np.memmap(original, np.uint8, "r")
        received = np.memmap(copy, np.uint8, "r")
        stretches = []
        for index, (key, value, _, _) in enumerate(_PLAN):
            sizes = [(s["n"], s["k"]) for s in states if s["ok"] and s["frame"] <= index * frames]
            n_now, k_now = sizes[-1] if sizes else (_CODE.n, k)
            part = slice(index * frames * k // 8, (index + 1) * frames * k // 8)
            lost = _frames_lost(sent[part], received[part])
            stretches.append(
                Stretch(
                    f"{key} {value}", n_now, k_now, esn0_db[index], frames, bit_errors[index], lost
                )
            )
        return Report(size, stretches, np.array_equal(sent[:size], received[:size]))


def _run(
    original: Path,
    copy: Path,
    frames: int,
    esn0_db: list[float],
    on_progress: Callable[[float], object],
) -> tuple[list[int], list[dict[str, Any]]]:
    """Sends `frames` frames at each step of the plan.

    Returns the channel's bit errors in each, and what the decoder reported on `state`.
    """
    bit_edges = [0, *accumulate(frames * n for _, _, n, _ in _PLAN)]
    symbol_edges = [edge // 2 for edge in bit_edges]
    qpsk = digital.constellation_qpsk()
    noise_power = float(np.mean(np.abs(qpsk.points()) ** 2))  # Es/N0 = 0 dB before the gain
    gains = [10 ** (value / 20) for value in esn0_db]

    encoder = encoder_bb(_CODE, packed=True)
    for index, (key, value, _, _) in enumerate(_PLAN):
        encoder._post(pmt.intern("ctrl"), pmt.to_pmt({key: value, "frame": index * frames}))
    demapper = llr_demapper_cf(qpsk, noise_power)
    decoder, counter = decoder_fb(_CODE, packed=True), _ErrorCounter(bit_edges)
    sink = blocks.file_sink(gr.sizeof_char, str(copy))
    chain = [
        blocks.file_source(gr.sizeof_char, str(original)),
        encoder,
        blocks.repack_bits_bb(1, 2, "", False, gr.GR_MSB_FIRST),
        digital.constellation_encoder_bc(qpsk),
        _StepGain(symbol_edges, gains),
        blocks.delay(gr.sizeof_gr_complex, _CHANNEL_LEAD),
        channels.channel_model(noise_voltage=noise_power**0.5, noise_seed=1),
        _StepGain(symbol_edges, gains),  # weighting by the gain keeps QPSK's LLRs true
        demapper,
        decoder,
        sink,
    ]
    flowgraph = gr.top_block()
    flowgraph.connect(*chain)
    flowgraph.connect(encoder, (counter, 0))
    flowgraph.connect(demapper, (counter, 1))
    # With no handler the messages stay queued, so none is lost when the flowgraph ends.
    counter.message_port_register_in(_STATE)
    flowgraph.msg_connect(decoder, _STATE, counter, _STATE)

    flowgraph.start()
    waiter = threading.Thread(target=flowgraph.wait)
    waiter.start()
    try:
        while waiter.is_alive():
            waiter.join(0.1)
            on_progress(counter.position / bit_edges[-1])
    finally:
        flowgraph.stop()
        waiter.join()
        sink.close()
    states = [counter.delete_head_nowait(_STATE) for _ in range(counter.nmsgs(_STATE))]
    return counter.errors, [pmt.to_python(state) for state in states]


def _frames_lost(sent: NDArray[np.uint8], received: NDArray[np.uint8]) -> int:
    step = _CODE.k << 14
    lost = (len(sent) - len(received)) * 8 // _CODE.k
    for start in range(0, len(received), step):
        got = received[start : start + step]
        wrong_bits = np.flatnonzero(np.unpackbits(got ^ sent[start : start + len(got)]))
        lost += len(np.unique(wrong_bits // _CODE.k))
    return lost


def _parts(edges: Sequence[int], start: int) -> Iterator[slice]:
    """For each stretch, its part of a buffer that begins at item `start`."""
    for low, high in pairwise(edges):
        yield slice(max(low - start, 0), max(high - start, 0))


class _StepGain(gr.sync_block):
    def __init__(self, edges: Sequence[int], gains: Sequence[float]) -> None:
        super().__init__("step gain", [np.complex64], [np.complex64])
        self._edges, self._gains = edges, gains

    def work(self, inputs: Any, outputs: Any) -> int:
        out = outputs[0]
        out[:] = inputs[0] * self._gains[-1]
        for part, gain in zip(_parts(self._edges, self.nitems_read(0)), self._gains, strict=True):
            out[part] = inputs[0][part] * gain
        return len(out)


class _ErrorCounter(gr.sync_block):
    """Compares code bits with the signs of their LLRs."""

    def __init__(self, edges: Sequence[int]) -> None:
        super().__init__("error counter", [np.uint8, np.float32], None)
        self._edges = edges
        self.errors = [0] * (len(edges) - 1)
        self.position = 0

    def work(self, inputs: Any, _: Any) -> int:
        wrong = inputs[0] != (inputs[1] > 0)
        for index, part in enumerate(_parts(self._edges, self.position)):
            self.errors[index] += int(np.count_nonzero(wrong[part]))
        self.position += len(wrong)
        return len(wrong)
