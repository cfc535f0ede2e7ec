# SPDX-License-Identifier: GPL-3.0-or-later
"""What a newcomer types before reading on works, or is told what to type."""

import copy
import pickle
import re
from pathlib import Path

import _prcldpc_setup
import numpy as np
import pytest
from gnuradio import blocks, gr, prcldpc
from gnuradio.prcldpc import Code, Decoder, MatrixCode, catalogue, simulation
from support.trials import noisy_frames

CODE = Code("k64-mid", 128)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `prcldpc` in this process, and gives its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr("warnings.showwarning", None)  # main sets its own

    def run(words):
        try:
            status = _prcldpc_setup.main(words.split())
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr())

    return run


def test_the_version_is_the_same_everywhere(command, pytestconfig):
    assert command("--version") == (0, f"prcldpc {prcldpc.__version__}\n")
    root = pytestconfig.rootpath
    assert f'\nversion = "{prcldpc.__version__}"' in (root / "pyproject.toml").read_text()
    assert f"gr-prcldpc VERSION {prcldpc.__version__} " in (root / "CMakeLists.txt").read_text()


def test_help_and_other_spellings_are_understood(command):
    assert command("help simulate") == command("simulate --help")
    assert "--undo" in command("help register")[1]
    assert command("catalog k64-mid") == command("catalogue k64-mid")
    assert command("")[0] == 2 and "--help" in command("")[1]


def test_simulate_takes_a_size_and_the_snr_of_a_symbol(command):
    words = "simulate --k 100 --rate 2/3 --modulation qpsk --esn0 2 --output out --ber"
    status, text = command(words)
    assert status == 0 and "(150, 100)" in text
    assert text.splitlines()[-1].split()[:2] == ["2", "0.75"]  # less 10 log10(4/3)
    [curve] = simulation.load_curves("out.json")
    assert curve.setup["code"] == repr(catalogue.best(100, 150))
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["mine.jsn", "codes/mine", "h.alst", "mine.JSON"])
@pytest.mark.parametrize("words", ["simulate", "analyze", "catalogue", "export --c x"])
def test_a_mistyped_file_is_said_to_be_missing(words, name, command):
    status, text = command(f"{words} {name}")
    assert status == 2 and f"{name!r}: No such file" in text


def test_the_catalogue_lists_each_code_at_a_useful_length(command):
    rows = [line.split() for line in command("catalogue")[1].splitlines()[2:]]
    assert len(rows) == len(catalogue.entries())
    assert all(int(row[2]) <= int(row[8]) <= int(row[4]) for row in rows)
    assert "56 to 80; at 96 it is" in command("catalogue k32-low")[1]


@pytest.mark.parametrize("code", [CODE, simulation.ccsds()], ids=repr)
@pytest.mark.parametrize("frames", [0, 2, 5])
def test_flat_frames_give_flat_frames(code, frames, rng):
    bits = rng.integers(0, 2, (frames, code.k))
    words = code.encode(bits.ravel())
    assert np.array_equal(words, code.encode(bits).ravel())
    result = Decoder(code).decode(4.0 * words - 2)
    assert np.array_equal(result.bits, bits.ravel()) and result.ok.tolist() == [True] * frames


def test_a_decoder_is_the_same_after_a_pickle_a_copy_or_its_repr(rng):
    decoder = Decoder(CODE, "min_sum", rescue="none", max_iterations=3, min_sum_offset=0.4)
    _, llr = noisy_frames(CODE, 200, 2, rng)
    expected = decoder.decode(llr).bits
    assert not np.array_equal(Decoder(CODE).decode(llr).bits, expected)
    for twin in (pickle.loads(pickle.dumps(decoder)), copy.deepcopy(decoder), eval(repr(decoder))):
        assert np.array_equal(twin.decode(llr).bits, expected)


def test_hard_bits_draw_a_warning():
    with pytest.warns(UserWarning, match="hard bits"):
        Decoder(CODE).decode(CODE.encode(np.ones(CODE.k)))


def test_a_code_takes_a_rate_and_goes_to_a_file_and_back(tmp_path):
    assert Code("k64-mid", rate=0.5) == CODE
    assert Code("paper-75", rate="2/3", shorten=(3, 8)).n == 96
    CODE.to_alist(tmp_path / "h.alist")
    matrix = MatrixCode.from_file(tmp_path / "h.alist")
    assert len({matrix, MatrixCode(CODE.parity_check_matrix()), matrix.punctured(1)}) == 2
    graph, columns = matrix.punctured([5]).graph()
    assert (graph != CODE.parity_check_matrix()).nnz == 0 and columns[4:6].tolist() == [4, 6]


@pytest.mark.parametrize("code", [CODE, Code("x64-wide", 128), CODE.punctured([70])], ids=repr)
def test_a_resized_code_starts_with_the_same_bits(code, rng):
    short, long = code.resized(rate="2/3"), code.resized(200)
    bits = rng.integers(0, 2, (5, 64))
    assert (short.n, long.n, long.resized(code.n)) == (96, 200, code)
    assert np.array_equal(long.encode(bits)[:, :96], short.encode(bits))


def test_an_encoder_has_a_setter_for_the_rate():
    encoder, sink, flowgraph = prcldpc.encoder_bb(CODE), blocks.vector_sink_b(), gr.top_block()
    encoder.set_rate("2/3")
    flowgraph.connect(blocks.vector_source_b([1] * 640), encoder, sink)
    flowgraph.run()
    assert len(sink.data()) == 960


def test_simulate_takes_a_code_or_a_decoder_and_one_snr():
    whole = simulation.simulate(simulation.Setup(CODE), [1.0])
    assert prcldpc.simulation.simulate(CODE, 1.0) == whole
    assert simulation.simulate(CODE, esn0_db=1 - 10 * np.log10(2)) == whole
    assert (
        simulation.simulate(Decoder(CODE, rescue="none", max_iterations=1), 1).cer[0]
        > 1.5 * whole.cer[0]
    )


def test_a_curve_prints_and_plots_both_error_rates(tmp_path):
    points = (
        simulation.Point(1, 1, 100, 50, 0, 320, 2100),
        simulation.Point(2, 1, 1000, 1, 0, 8, 64),
    )
    setup = {"n": 128, "k": 64, "modulation": "qpsk", "channel": "awgn"}
    curve = simulation.Curve("mine", setup, 1, points)
    assert curve.esn0_db.tolist() == [1, 2]
    assert str(curve).splitlines()[2].split() == ["1.00", "100", "50", "5.0e-01", "5.0e-02"]
    for ber, rates in [(False, [0.5, 1e-3]), (True, [0.05, 1.25e-4])]:
        axes = curve.plot(tmp_path / "curve.svg", ber=ber)
        assert axes.lines[0].get_ydata().tolist() == pytest.approx(rates)
        assert axes.get_ylim()[0] < rates[1]
        assert ("bit error rate" in (tmp_path / "curve.svg").read_text()) == ber


@pytest.mark.parametrize(
    ("guess", "remedy"),
    [
        (lambda: catalogue.best(64, 0.5), "write rate=0.5"),
        (lambda: catalogue.best(8, 32), "pad the message"),
        (lambda: Code("k64-mid"), "either n or rate"),
        (lambda: Code(64, 128), "catalogue.best(k, n)"),
        (lambda: Code("mine.json", 128), "catalogue.load_code"),
        (lambda: MatrixCode("h.alist"), "MatrixCode.from_file"),
        (lambda: CODE.encode(b"hi there"), "numpy.unpackbits"),
        (lambda: CODE.encode(np.ones(70)), "add 58 or drop 6"),
        (lambda: Decoder(CODE).decode(np.ones(128, complex)), "demap"),
        (lambda: Decoder(CODE).decode(np.ones((128, 3))), "transpose it"),
        (lambda: CODE.encode(np.ones((3, 60))), "one frame to a row"),
        (lambda: Decoder(CODE, max_iter=5), "did you mean max_iterations?"),
        (lambda: Decoder("k64-mid"), "write Code('k64-mid', n)"),
        (lambda: Decoder(catalogue.get("k64-mid")), "give its .code()"),
        (lambda: prcldpc.decoder_fb(CODE, sigma=0.5), "the decoder's are algorithm, "),
        (lambda: simulation.simulate(CODE), "either ebn0_db or esn0_db"),
        (lambda: simulation.normal_approximation(128, 64, 2, "8psk"), "one of bpsk"),
    ],
)
def test_a_wrong_guess_is_told_the_remedy(guess, remedy):
    with pytest.raises((TypeError, ValueError), match=re.escape(remedy)):
        guess()
