import gzip
import io

import numpy as np
import pytest
import scipy.io
from scipy import sparse

import wordram as wr

from support.oracles import DATA, data_files, random_bits


def read(header, body):
    return wr.read_matrix(io.StringIO(f"%%MatrixMarket matrix {header}\n{body}"))


@pytest.mark.parametrize("store", [np.asarray, sparse.coo_array])
@pytest.mark.parametrize("kind", ["wide", "tall", "symmetric", "skew-symmetric", "hermitian", "empty"])
def test_what_scipy_writes(tmp_path, store, kind):
    values = random_bits(70, 70, 0.2) * np.arange(1, 71)
    matrix = {
        "wide": values[:9] * 1e-300,
        "tall": -values[:, :9],
        "symmetric": values + values.T,
        "skew-symmetric": values - values.T,
        "hermitian": 1j * (values - values.T),
        "empty": np.zeros((3, 4)),
    }[kind]
    symmetry = kind if kind.endswith(("symmetric", "hermitian")) else "general"
    scipy.io.mmwrite(tmp_path / "a.mtx", store(matrix), symmetry=symmetry)
    assert np.array_equal(wr.read_matrix(tmp_path / "a.mtx").to_numpy(), matrix != 0)


@pytest.mark.filterwarnings("ignore:The default value for `spmatrix`")  # SciPy 1.13 lacks that argument.
@pytest.mark.parametrize("entry", data_files("formats/nr_", "formats/fmm_", "formats/lagraph_"))
def test_real_files(entry):
    text = b"%%" + gzip.decompress((DATA / entry["path"]).read_bytes()).lstrip(b"%")
    assert wr.read_matrix(DATA / entry["path"]) == scipy.io.mmread(io.BytesIO(text))


def test_patterns_repeats_and_stored_zeros():
    assert read("coordinate pattern general", "2 3 3\n1 3\n1 3\n2 1\n") == [[0, 0, 1], [1, 0, 0]]
    assert read("coordinate real symmetric", "2 2 2\n2 1 -0.0\n2 2 nan\n") == [[0, 0], [0, 1]]


@pytest.mark.parametrize("separator", ",;\t")
def test_a_file_that_went_through_a_spreadsheet(separator):
    rows = [
        "My matrix||",
        "||",
        "%%MatrixMarket matrix coordinate real general||",
        "1|3|2",
        "||",
        '1|"1"|0',
        "1|3|2",
    ]
    assert wr.read_matrix(io.StringIO("\r\n".join(rows).replace("|", separator))) == [[0, 0, 1]]


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
def test_no_entries(shape):
    assert read("array real general", "{} {}\n".format(*shape)).shape == shape
    assert read("coordinate real general", "{} {} 0\n".format(*shape)).shape == shape


def test_a_column_past_32_bits():
    assert read("coordinate pattern general", f"1 {2**32 + 9} 1\n1 {2**32 + 2}\n")[0, 2**32 + 1]


@pytest.mark.parametrize(
    ("header", "body", "error", "message"),
    [
        ("coordinate pattern general", "2 3 1\n3 1\n", ValueError, "line 3: a row must be .* 1 to 2"),
        ("coordinate pattern general", "3 2 1\n1 3\n", ValueError, "line 3: a column must be .* 1 to 2"),
        ("coordinate pattern general", "2 2 1\n0 1\n", ValueError, "line 3: a row or column must be"),
        ("coordinate pattern symmetric", "2 3 0\n", ValueError, "line 2: a symmetric matrix must be square"),
        (
            "coordinate pattern general",
            f"9 9 {10**12}\n1 1\n2 2\n3 3\n",
            ValueError,
            "declared, but 3 follow",
        ),
        ("array real general", f"{10**6} {10**6}\n1\n2\n3\n", ValueError, "declared, but 3 follow"),
        ("coordinate pattern general", f"{10**9} {10**10} 1\n1 1\n", MemoryError, "1,000,000,000 x"),
        ("coordinate pattern general", f"{10**19 - 1} 0 0\n", ValueError, "as large as"),
        ("array real general", f"{10**19 - 1} 0\n", ValueError, "as large as"),
        (
            "coordinate real general",
            "2 3 1\n1 1 x\n",
            ValueError,
            "line 3: an entry's value must be a number",
        ),
        ("tensor real general", "1 1 1\n", ValueError, "line 1: expected '%%MatrixMarket"),
    ],
)
def test_bad_files(header, body, error, message):
    with pytest.raises(error, match=message):
        read(header, body)


@pytest.mark.parametrize("text", ["", "1 2\n2 3\n"])
def test_other_formats_are_refused(text):
    with pytest.raises(ValueError, match="expected '%%MatrixMarket"):
        wr.read_matrix(io.StringIO(text))
