# SPDX-License-Identifier: GPL-3.0-or-later
import pickle
from pathlib import Path

import numpy as np
import pytest
from gnuradio import gr
from gnuradio.prcldpc import Code, Decoder, MatrixCode
from hypothesis import given
from hypothesis import strategies as st
from support.reference import PAPER, rank
from support.trials import clean_llrs, losses, messages, noisy_frames

INSTALLED = sorted(Path(gr.prefix(), "share/gnuradio/fec/ldpc").glob("*.alist"))
GENERATORS = ("n_0100_k_0058_gen_matrix.alist", "simple_g_matrix.alist")

HAMMING = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]
COLUMNS = "1 2\n1 3\n2 3\n1 2 3\n1\n2\n3\n"
ROWS = "1 2 4 5\n1 3 4 6\n2 3 4 7\n"
ALIST = "7 3\n3 4\n2 2 2 3 1 1 1\n4 4 4\n" + COLUMNS + ROWS


def load(folder, content, **options):
    path = folder / "code.alist"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return MatrixCode.from_alist(path, **options)


def test_gnu_radio_installs_its_matrices():
    assert len(INSTALLED) > len(GENERATORS)


@pytest.mark.parametrize("path", INSTALLED, ids=lambda path: path.name)
def test_each_of_gnu_radios_matrices_loads_encodes_and_decodes(path, rng):
    code = MatrixCode.from_alist(path, generator=path.name in GENERATORS or None)
    matrix = code.parity_check_matrix()
    assert code.k == code.n - rank(matrix.toarray())
    bits, llr = noisy_frames(code, 200, 7, rng)
    words = code.encode(bits)
    assert not (matrix @ words.T % 2).any()
    assert np.array_equal(words[:, code.message_positions], bits)
    assert losses(Decoder(code).decode(llr).bits, bits) <= 4


@pytest.mark.parametrize("name", GENERATORS)
def test_a_generator_is_not_taken_for_a_parity_check_matrix(name):
    with pytest.raises(ValueError, match="generator=True"):
        MatrixCode.from_alist(INSTALLED[0].with_name(name))


@pytest.mark.parametrize(
    "content",
    [
        ALIST,
        ALIST.replace(COLUMNS, "1 2 0\n1 3 0\n2 3 0\n1 2 3\n1 0 0\n2 0 0\n3 0 0\n"),
        "# Hamming\n" + ALIST.replace("\n", " # a note\n"),
        ALIST.replace("\n", " \r\n\r\n").replace(" ", "\t"),
        ALIST.rstrip(),
        ALIST.replace("1 2 4 5", "5 1 4 2"),
        "3 7\n4 3\n4 4 4\n2 2 2 3 1 1 1\n" + ROWS + COLUMNS,
        *(
            ("# café\n" + ALIST).encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")
        ),
    ],
)
def test_an_alist_reads_the_same_however_it_was_saved(content, tmp_path):
    assert load(tmp_path, content).parity_check_matrix().toarray().tolist() == HAMMING


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "line 1: the file ends"),
        (ALIST[:-4], "line 14: the file ends"),
        (ALIST + "5\n", "line 15: there are more"),
        (ALIST.replace("1 2 4 5", "1 2 4 9"), "line 12: an index is 9"),
        (ALIST.replace("1 2 4 5", "1 2 4 6"), "line 12: row 1 disagrees"),
        (ALIST.replace("1 2 4 5", "1 2 2 5"), "line 12: the index 2 is listed twice"),
        (ALIST.replace("4 4 4", "4 four 4"), "line 4: 'four'"),
        ("999999999 999999999\n", "line 1"),
    ],
)
def test_a_broken_alist_is_refused_with_its_line(content, words, tmp_path):
    with pytest.raises(ValueError, match=f"code.alist: {words}"):
        load(tmp_path, content)


@given(st.integers(1, 12), st.integers(1, 14), st.integers(0, 2**32))
def test_any_matrix_gives_its_null_space_and_survives_a_file(tmp_path_factory, rows, more, seed):
    rng = np.random.default_rng(seed)
    matrix = (rng.random((rows, rows + more + 1)) < 0.3).astype(np.uint8)
    matrix = np.vstack([matrix, matrix[0] ^ matrix[-1]])  # a dependent row
    code = MatrixCode(matrix)
    assert code.k == code.n - rank(matrix)
    bits = messages(code, 20, rng)
    assert not (matrix @ code.encode(bits).T % 2).any()
    result = Decoder(code, rescue="osd").decode(clean_llrs(code.encode(bits)))
    assert result.ok.all() and np.array_equal(result.bits, bits)

    path = tmp_path_factory.mktemp("alist") / "h.alist"
    code.to_alist(path)
    assert np.array_equal(MatrixCode.from_alist(path).parity_check_matrix().toarray(), matrix)
    assert np.array_equal(pickle.loads(pickle.dumps(code)).encode(bits), code.encode(bits))


def earliest_information_set(matrix, punctured):
    """As the release chose it: the columns that add nothing to the rank of the later ones."""
    sent = [column for column in range(matrix.shape[1]) if column not in punctured]
    ranks = [rank(matrix[:, [*punctured, *sent[start:]]]) for start in range(len(sent) + 1)]
    return [position for position in range(len(sent)) if ranks[position] == ranks[position + 1]]


@pytest.mark.parametrize("density", [0.03, 0.08, 0.5])
@pytest.mark.parametrize("shape", [(20, 150), (66, 135), (70, 75)])
def test_the_message_is_as_early_as_the_matrix_allows(shape, density, rng):
    matrix = (rng.random(shape) < density).astype(np.uint8)
    matrix = np.vstack([matrix, matrix[:8] ^ matrix[-8:]])
    for punctured in ([], [int(matrix.sum(axis=0)[:30].argmax())]):
        code = MatrixCode(matrix, punctured)
        assert code.message_positions.tolist() == earliest_information_set(matrix, punctured)
        words = code.encode(np.eye(code.k, dtype=np.uint8))
        assert np.array_equal(words[:, code.message_positions], np.eye(code.k))
        assert not (code.parity_check_matrix() @ words.T % 2).any()


def test_the_papers_matrix_decodes_as_its_code_does_and_the_flip_does_nothing(rng):
    code = Code(PAPER, 150)
    _, llr = noisy_frames(code, 3000, 2.5, rng)
    expected = Decoder(code, rescue="none").decode(llr)
    result = Decoder(MatrixCode(code.parity_check_matrix()), rescue="flip").decode(llr)
    assert np.array_equal(result.bits, expected.bits) and np.array_equal(result.ok, expected.ok)


@pytest.mark.parametrize(
    ("matrix", "punctured", "words"),
    [
        (np.eye(3), (), "k = 0"),
        ([[1, 2, 0]], (), "holds 2"),
        (HAMMING, [7], "from 0 to 6"),
        (HAMMING, [0, 1, 2], "do not determine"),
        (np.zeros((1, 20_000)), (), "limit"),
    ],
)
def test_a_matrix_that_makes_no_code_is_refused(matrix, punctured, words):
    with pytest.raises(ValueError, match=words):
        MatrixCode(matrix, punctured)
