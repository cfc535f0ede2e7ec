# SPDX-License-Identifier: GPL-3.0-or-later
"""The timed jobs of `prcldpc bench`. docs/performance.md gives the method."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, fec, gr
from numpy.typing import NDArray

from .._blocks.coding import decoder_fb, encoder_bb
from .._codes.alist import format_alist
from .._codes.code import Code
from .._codes.decoder import Decoder

CODE = Code("paper-75", n=150)
EBN0_DB = 4.0
MAX_ITERATIONS = 50

# GNU Radio's decoder takes LLRs from 3.10.8. Before that it takes samples and a sigma, which has to
# be tuned: the channel's own, 0.63, ruins it. This one loses the fewest frames.
BASELINE_TAKES_LLRS = "sigma" not in fec.ldpc_decoder.make.__doc__
BASELINE_SIGMA = 0.4
_PASSES = 20


@dataclass(frozen=True)
class Timing:
    seconds_per_frame: float
    cer: float | None


class Benchmark:
    """One seeded set of noisy frames, and the ways to decode them."""

    def __init__(
        self, frames: int, ebn0_db: float = EBN0_DB, sigma: float = BASELINE_SIGMA
    ) -> None:
        self._sigma = sigma
        self._rng = np.random.default_rng(1)
        self._variance = 1 / (2 * CODE.rate * 10 ** (ebn0_db / 10))
        self._bits = self._rng.integers(0, 2, (frames, CODE.k), np.uint8)
        self._words = CODE.encode(self._bits)
        self._noise = self._rng.standard_normal(self._words.shape, np.float32) * self._variance**0.5
        self._received = 2 * self._words.astype(np.float32) - 1 + self._noise
        self.llr = self._received * (2 / self._variance)
        self._options: dict[str, Any] = {"rescue": "none", "max_iterations": MAX_ITERATIONS}

    def jobs(self) -> dict[str, Callable[[], Timing]]:
        return {
            "baseline": self._baseline,
            "spa": lambda: self._library("spa"),
            "min-sum": lambda: self._library("min-sum"),
            "encoder": self._encoder,
            "decoder_fb": self._block,
            "lone frame": self._lone_frames,
            "new rate every frame": self._rate_changes,
        }

    def _baseline(self) -> Timing:
        sigma = () if BASELINE_TAKES_LLRS else (self._sigma,)
        with tempfile.TemporaryDirectory() as folder:
            alist = Path(folder, "code.alist")
            alist.write_text(format_alist(CODE.parity_check_matrix()))
            coder = fec.ldpc_decoder.make(str(alist), *sigma, MAX_ITERATIONS)

        def decode(values: NDArray[Any]) -> tuple[float, NDArray[np.uint8]]:
            return _run_flowgraph(blocks.vector_source_f(values.ravel()), fec.decoder(coder, 4, 1))

        # It picks message positions of its own, which noiseless words give away.
        probes = CODE.encode(np.random.default_rng(0).integers(0, 2, (64, CODE.k)))
        _, chosen = decode(2.0 * probes - 1)
        positions = [np.flatnonzero((column == probes.T).all(axis=1))[0] for column in chosen.T]
        seconds, decoded = decode(self.llr if BASELINE_TAKES_LLRS else self._received)
        return Timing(seconds / len(decoded), _cer(decoded, self._words[:, positions]))

    def _library(self, algorithm: str) -> Timing:
        decoder = Decoder(CODE, algorithm, **self._options)
        seconds = _mean_time(lambda: decoder.decode(self.llr))
        return Timing(seconds / len(self._bits), _cer(decoder.decode(self.llr).bits, self._bits))

    def _encoder(self) -> Timing:
        return Timing(_mean_time(lambda: CODE.encode(self._bits)) / len(self._bits), None)

    def _lone_frames(self) -> Timing:
        decoder = Decoder(CODE, **self._options)
        frames = list(self.llr)
        start = time.perf_counter()
        decoded = [decoder.decode(frame).bits for frame in frames]
        seconds = time.perf_counter() - start
        return Timing(seconds / len(frames), _cer(np.array(decoded), self._bits))

    def _block(self) -> Timing:
        """The frames go round and round, or starting the threads would be much of the time."""
        with tempfile.NamedTemporaryFile() as file:
            self.llr.tofile(file.name)
            source = blocks.file_source(gr.sizeof_float, file.name, repeat=True)
            first_pass = blocks.head(gr.sizeof_char, self._bits.size)
            _, decoded = _run_flowgraph(source, decoder_fb(CODE, **self._options), first_pass)

            flowgraph, sink = gr.top_block(), blocks.null_sink(gr.sizeof_char)
            flowgraph.connect(source, decoder_fb(CODE, **self._options), sink)
            source.seek(0, 0)
            start = time.perf_counter()
            flowgraph.start()
            while sink.nitems_read(0) < _PASSES * self._bits.size:
                time.sleep(0.02)
            seconds = (time.perf_counter() - start) / (sink.nitems_read(0) / CODE.k)
            flowgraph.stop()
            flowgraph.wait()
        return Timing(seconds, _cer(decoded, self._bits))

    def _rate_changes(self) -> Timing:
        """Control messages to encoder_bb, whose tags decoder_fb follows."""
        bits = self._bits[:50_000]
        lengths = 140 + np.cumsum(self._rng.integers(1, 21, len(bits))) % 21  # never twice alike
        encoder = encoder_bb(CODE)
        for frame, n in enumerate(lengths.tolist()):
            message = pmt.dict_add(pmt.make_dict(), pmt.intern("n"), pmt.from_long(n))
            message = pmt.dict_add(message, pmt.intern("frame"), pmt.from_long(frame))
            encoder._post(pmt.intern("ctrl"), message)
        scale = 2 / self._variance
        noise = np.resize(self._noise, lengths.sum() + 64) * scale
        mapper = blocks.char_to_float(1, 1 / (2 * scale))
        seconds, decoded = _run_flowgraph(
            blocks.vector_source_b(bits.ravel()),
            encoder,
            mapper,
            (blocks.sub_ff(), blocks.vector_source_f(noise + scale)),
            decoder_fb(CODE, **self._options),
        )
        return Timing(seconds / len(decoded), _cer(decoded, bits[: len(decoded)]))


def _run_flowgraph(*chain: Any) -> tuple[float, NDArray[np.uint8]]:
    """Runs a chain of blocks. A pair is a block and the source of its second input."""
    flowgraph = gr.top_block()
    sink = blocks.vector_sink_b()
    flowgraph.connect(*(link[0] if isinstance(link, tuple) else link for link in chain), sink)
    for link in chain:
        if isinstance(link, tuple):
            flowgraph.connect(link[1], (link[0], 1))
    seconds = _time(flowgraph.run)
    return seconds, np.array(sink.data(), np.uint8).reshape(-1, CODE.k)


def _time(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def _mean_time(action: Callable[[], object]) -> float:
    return float(np.mean([_time(action) for _ in range(_PASSES)]))


def _cer(decoded: NDArray[np.uint8], sent: NDArray[np.uint8]) -> float:
    return float((decoded != sent).any(axis=1).mean())
