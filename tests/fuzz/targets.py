# SPDX-License-Identifier: GPL-3.0-or-later
"""Every parser but the air formats', with its seeds and what must hold for any input."""

import contextlib
import functools
import io
import ipaddress
import itertools
import json
import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from gnuradio.prcldpc import Code, MatrixCode, _native, catalogue, simulation
from gnuradio.prcldpc._cli import entry_report
from gnuradio.prcldpc._codes import alist as alist_format
from gnuradio.prcldpc._codes import qc as qc_format
from gnuradio.prcldpc._link.format import file_records as records
from gnuradio.prcldpc._link.radio import recordings
from gnuradio.prcldpc._link.traffic.assembly import Collector
from gnuradio.prcldpc._link.traffic.ip import Routes
from gnuradio.prcldpc.design._journal import Journal
from gnuradio.prcldpc.simulation import _results_file
from support import framing
from support import recordings as makers
from support.extended import BANDS, extended, numbers_of

from . import json_mutation
from .registry import native_target, target, texts

TESTS = Path(__file__).parents[1]
JSON_WORDS = ["null", "true", "[]", "{}", "-1", "0", "1e308", "NaN", "0.5", 20 * "9", r'"\ud800"']


def stored(*names):
    return [json.dumps(json.loads((TESTS / name).read_text())).encode() for name in names]


def json_target(documents, words=()):
    """The check gets a document, which json_mutation makes of the input."""

    def register(check):
        @target(lambda _: json_mutation.seeds(documents), [*JSON_WORDS, *words])
        @functools.wraps(check)
        def on_document(data, folder):
            check(json_mutation.document(data, documents), folder)

    return register


def loaded(load, data, path):
    """What the file holds, or None if it is refused in one line that names it."""
    path.write_bytes(data)
    try:
        return load(path)
    except ValueError as error:
        assert str(path) in str(error) and "\n" not in str(error), error
    return None


def check_matrix(code):
    if code is not None and code.n < 200:
        bits = np.ones(code.k, np.uint8)
        word = code.encode(bits)
        assert np.array_equal(word[code.message_positions], bits)
        assert not (code.parity_check_matrix() @ word % 2).any()


@target(texts("1+x^2+x^3", "x**13 + x^{5} + 1", "(0, 2; 3)", "K64-mid", "x64-wide", "3/4", "0,75"))
def polynomial(data, _):
    text = data.decode(errors="surrogateescape")
    with contextlib.suppress(ValueError):
        assert _native.length_for_rate(100, data) >= 100
    try:
        code = Code(text, rate=1)
    except ValueError as error:
        assert not isinstance(error, UnicodeError) and str(error).isprintable(), error
    else:
        assert Code(_native.format_ruler(code.ruler), code.k).ruler == code.ruler


def _alists(_):
    text = alist_format.format_alist(Code((0, 2, 3), 7).parity_check_matrix())
    return [text.encode(), f"# a note\r\n{text}0 0".encode("utf-16")]


@target(_alists)
def alist(data, folder):
    check_matrix(loaded(MatrixCode.from_alist, data, folder / "h.alist"))


@target(texts("4 2 3\n0 1 2 0\n2 0 -1 1\n1 1 0 1\n", "2,1,4 # a note\n0;\N{MINUS SIGN}1"))
def qc(data, folder):
    with contextlib.suppress(ValueError):
        qc_format.parse_qc(data.decode(errors="replace"), 300)  # a large one is slow, not new
        check_matrix(loaded(MatrixCode.from_qc, data, folder / "h.qc"))


@json_target(stored("catalogue/code_v1.json", "catalogue/code_v2.json"))
def code_file(data, folder):
    if (entry := loaded(catalogue.load, data, folder / "code.json")) is not None:
        entry.save(folder / "again.json")
        assert catalogue.load(folder / "again.json") == entry
        with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")):
            entry_report.print_entry(entry, as_json=False)


@json_target(stored("simulation/results_v1.json"))
def results_file(data, folder):
    for curve in loaded(simulation.load_curves, data, folder / "results.json") or []:
        json.dumps(_results_file.as_json([curve]), allow_nan=False)
        (_results_file.as_csv([curve]) + str(curve)).encode()
        for rates in map(curve.rates, curve.points):
            for name in ("cer", "ber", "uer"):
                assert 0 <= rates[f"{name}_low"] <= rates[name] <= rates[f"{name}_high"] <= 1


@target(texts('{"a": [3, 200]}\n{"b": {"d": 4}}\n{"cut sh'), JSON_WORDS)
def design_journal(data, folder):
    """No line may stop a search from resuming."""
    path = folder / "journal"
    path.write_bytes(b'{"format": "prcldpc-design-journal", "version": 1}\n' + data)
    with ThreadPoolExecutor(1) as executor:
        assert Journal(executor, path, lambda *_: None).map("stage", abs, [(-2,)]) == [2]


def _ip_packets(_):
    for own, other in [("192.0.2.1/24", "198.51.100.7"), ("fd00::1/64", "fd00::2")]:
        ends = [ipaddress.ip_interface(each).packed for each in (other, own)]
        yield (b"\x45" + bytes(11) if "." in own else b"\x60" + bytes(7)) + b"".join(ends)


@target(_ip_packets)
def ip_packet(data, _):
    for own in ("192.0.2.1/24", "192.0.2.1/31", "fd00::1/64"):
        routes = Routes(ipaddress.ip_interface(own))
        routes.learn(data, 7)
        assert 2 <= routes.station_for(data) <= 255


def _files_as_packets(_):
    for content in (b"", bytes(range(70))):
        yield b"".join(bytes([0, len(p)]) + p for p in records.records_of(content, 32))


@target(_files_as_packets)
def file_records(data, _):
    """Each packet follows a byte for its sender and a byte for its length."""
    collector, digests = Collector(), set()
    while len(data) >= 2:
        session, packet, data = data[0], data[2 : 2 + data[1]], data[2 + data[1] :]
        if record := records.record_in(packet):
            digests.add(record.digest)
        if (content := collector.add(packet, session)) is not None:
            assert records.digest_of(content) in digests


def check_hertz(rate, centre):
    assert rate is None or 0 < rate < math.inf
    assert centre is None or math.isfinite(centre)


@target(
    texts(
        "gqrx_20240131_120000_433920000_2000000_fc.raw",
        "HackRF-20240131_120000-433_92MHz-2MSps-2MHz.complex16s",
        "g001_433.92M_250k.cu8",
        "fs=2p4e6hz_bw 200kHz_433,920kHz.sigmf-meta",
    ),
    ["sps", "hz", "rate", "e9", "\N{ARABIC-INDIC DIGIT THREE}"],
)
def recording_name(data, _):
    check_hertz(*recordings.described_by_name(data.decode(errors="surrogateescape")))


def _read_through(path):
    with recordings.reading(str(path)) as recording:
        check_hertz(recording.sample_rate, recording.centre_hz)
        for samples in itertools.islice(recording.pieces(), 50):  # an archive can swell
            assert samples.dtype == np.complex64 and samples.ndim == 1


def _recordings(*kinds, count=20):
    samples = makers.signal(count)
    return lambda folder: [makers.KINDS[k](folder, samples, 2e6, 1e8).read_bytes() for k in kinds]


@target(_recordings("file-sink", "rtl_sdr-bin", "hackrf_transfer-raw", "12-in-16-bin", count=300))
def bare_samples(data, folder):
    loaded(_read_through, data, folder / "capture.bin")


@target(
    _recordings("wav-8", "wav-float", "wav-rf64", "wav-sdruno", "wav-24-sox", "wav-zero-length"),
    ["RIFX", "ds64", "auxi", "data", '<?xml RadioCenterFreq="1"'],
)
def wav(data, folder):
    loaded(_read_through, data, folder / "capture.wav")


_SIGMF = {
    "global": {
        "core:datatype": "ci16_le",
        "core:sample_rate": 2e6,
        "core:num_channels": 1,
        "core:offset": 4,
        "core:trailing_bytes": 8,
        "core:dataset": "framed.dat",
    },
    "captures": [
        {"core:sample_start": 4, "core:frequency": 1e8, "core:header_bytes": 6},
        {"core:sample_start": 20, "core:frequency": 2e8, "core:header_bytes": 2},
    ],
    "annotations": [{"core:sample_start": 5, "core:sample_count": 10}],
}


@json_target([json.dumps(_SIGMF).encode(), b'{"global": {"core:datatype": "cu8"}}'], ["f64_be"])
def sigmf_metadata(data, folder):
    for name in ("x.sigmf-data", "framed.dat"):
        (folder / name).write_bytes(bytes(range(200)))
    loaded(_read_through, data, folder / "x.sigmf-meta")


def _archives(folder):
    for suffix in (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"):
        path = makers.sigmf_archive(suffix, folder, makers.signal(20), 2e6, 1e8)
        yield path.read_bytes().rstrip(b"\0") + bytes(8)


@target(_archives)
def sigmf_archive(data, folder):
    loaded(_read_through, data, folder / "x.sigmf")


_BANDS = " ".join(map(str, numbers_of(BANDS)))

native_target(
    "control",
    texts(
        '<"rate" "2/3">\n<"puncture" I[5 40]>\n(<"shorten" {i3 i8}> <"frame" u7>)',
        '(<"code" "x64-wide"> <"n" d200 >)\n<"repeat_after" i120>\n<"modulation" "qpsk">',
        f'<"extension" I[{_BANDS}]>\n<"puncture" [i2 "100"]>\n<"extension" i0>',
        '(<"version" i1> <"code" (i0 i1 i5 i11 i13)> <"n" i31> <"bytes" i9>)\nD[0 9 2166136261]',
    ),
    [f'<"{key}" i9>' for key in ("n", "puncture", "shorten", "repeat_after")] + ["dnan ", "N"],
)


def _groups(_):
    """Three of each code, in the form that native/framing.cc describes."""
    plain = Code("paper-75", 200, (3, 8), 150).punctured([5, 6, 40])
    for code in (Code("paper-13", 26), plain, Code("x64-wide", 128), extended(150)):
        body = framing.describe(framing.fields_of(code))[1:-2]
        size = (code.n - 1).to_bytes(2, "big")
        yield b"".join(bytes([flags, *size, 3, 0, len(body)]) + body for flags in (16, 0, 8))


native_target("framing", _groups)
