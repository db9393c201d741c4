"""Files that were damaged, and files that are wrong although their checksums are right."""

import io

import numpy as np
import pytest

import wordram as wr

from support.saved_objects import EXAMPLES, put_together, saved, sealed, taken_apart


def load(content):
    return wr.load(io.BytesIO(content))


@pytest.mark.parametrize("name", ["graph", "matrix", "sets-words", "dynamic"])
def test_every_truncation_and_every_changed_byte_is_refused(tmp_path, name):
    content, path = saved(EXAMPLES[name]()), tmp_path / "damaged.wr"
    for at, byte in enumerate(content):
        for damaged in (content[:at], content[:at] + bytes([byte ^ (1 + at % 255)]) + content[at + 1 :]):
            with pytest.raises(ValueError, match=r"^<file> (is damaged|is cut short|was not written)"):
                load(damaged)
            path.write_bytes(damaged)
            with pytest.raises(ValueError, match=r"damaged\.wr"):
                wr.load(path, mmap=True)


def test_damage_is_placed(tmp_path):
    content = bytearray(saved(~wr.BitMatrix.identity(8000)))
    (tmp_path / "longer").write_bytes(content + b"\n")
    with pytest.raises(ValueError, match="has something added"):
        wr.load(tmp_path / "longer")
    content[5_000_000] ^= 1
    with pytest.raises(ValueError, match="bytes 4,194,304 to 8,000,"):
        load(content)


def test_a_newer_file_asks_for_an_upgrade():
    content = saved(EXAMPLES["graph"]())
    with pytest.raises(ValueError, match=r"format version 3.*upgrade"):
        load(sealed(content[:-4], version=3))
    with pytest.raises(ValueError, match=r"'Forest'.*upgrade"):
        load(put_together({"kind": "Forest", "settings": {}}, {}))


def text(json):
    return np.frombuffer(json.encode(), np.uint8)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("graph", {"neighbors": {0: 5}}, "list 0 is not"),
        ("graph", {"neighbors": {0: -1}}, "list 0 is not"),
        ("graph", {"neighbors": {0: 0}}, "list 0 is not"),
        ("graph", {"neighbors": {0: 2, 1: 1}}, "list 0 is not"),
        ("graph", {"neighbors": {1: 4}}, "list 0 is not"),
        ("graph", {"neighbors": {11: 2}}, "list 3 is not"),
        ("graph", {"offsets": {2: 1}}, "offsets do not rise"),
        ("graph", {"offsets": {5: 2**40}}, "offsets do not rise"),
        ("graph", {"offsets": np.zeros(0, np.int64)}, "too few"),
        ("graph", {"offsets": np.zeros(6, np.int32)}, "wrong type"),
        ("graph", {"labels": {1: 0}}, "labels repeat"),
        ("graph", {"labels": np.arange(4)}, "differ in number"),
        ("graph", {"labels": text('["a", "b", "c", "d", "a"]')}, "labels repeat"),
        ("graph", {"labels": text('[1, 2, 3, 4, {"eval": "5"}]')}, "eval"),
        ("graph", {"labels": text("[1, 2, 3, 4, [5]]")}, "hashable"),
        ("graph", {"labels": text("[" * 100_000)}, "recursion|Stack overflow"),
        ("digraph", {"directions": {0: 1}}, "ends disagree"),
        ("digraph", {"directions": {0: 7}}, "ends disagree"),
        ("digraph", {"directions": {0: 0, 2: 0}}, "no direction"),
        ("digraph", {"directions": np.ones(3, np.uint8)}, "differ in number"),
        ("digraph", {"neighbors": {0: 9}}, "list 0 is not"),
        ("tripartite", {"bounds": {1: 1}}, "lacks a neighbour|inside a part"),
        ("tripartite", {"bounds": np.array([0, 2, 4])}, "three parts"),
        ("tripartite", {"labels": text('["a", "a", 7, 7]')}, "labels of a part repeat"),
        (
            "tripartite",
            {"offsets": np.arange(0, 13, 3), "neighbors": np.nonzero(~np.eye(4, dtype=bool))[1].astype("i4")},
            "inside a part",
        ),
        ("matrix", {"words": {1: 64}}, "past the last column"),
        ("matrix", {"columns": 129}, "not as wide"),
        ("matrix", {"columns": "70"}, "columns must be an integer"),
        ("matrix-sparse", {"values": {0: 4}}, "row 0 is not"),
        ("matrix-sparse", {"values": {0: -1}}, "row 0 is not"),
        ("matrix-sparse", {"values": {2: 600}}, "row 0 is not"),
        ("matrix-sparse", {"values": {6: 0}}, "row 3 is not"),
        ("matrix-sparse", {"values": {24: 1 << 24}, "counts": {3: 83}}, "row 3 is not"),
        ("matrix-sparse", {"counts": {0: 9}}, "not as many"),
        ("matrix-sparse", {"counts": {0: -1}}, "out of range"),
        ("matrix-sparse", {"columns": 2**31}, "out of range"),
        ("matrix-closure", {"row_numbers": {0: 600}}, "row numbers are out of range"),
        ("matrix-closure", {"row_numbers": {3: 0}}, "never used"),
        ("relation", {"sources": np.arange(3)}, "do not fit"),
        ("relation", {"targets": np.zeros(14, np.int64)}, "labels repeat"),
        ("matrix-index", {"threads": 1}, "has the settings"),
        ("sets", {"members": {0: 2}}, "list 0 is not"),
        ("sets", {"members": {2: 1, 3: 1}}, "list 2 is not"),
        ("sets", {"members": {4: 1}}, "most frequent"),
        ("sets", {"order": {0: 7}}, "order is not"),
        ("sets", {"order": {0: 1}}, "repeat or are out of order"),
        ("sets", {"own": {0: -1}}, "own elements"),
        ("sets", {"own": {4: 9}}, "do not rise"),
        ("sets", {"method": "fast"}, "unknown method"),
        ("sets-words", {"elements": text('["x", "x", 5, "z"]')}, "elements repeat"),
        ("sets-words", {"keys": text("[1, 2, 3, 1]")}, "same name"),
        ("sets-words", {"keys": text("[1, 2, 3]")}, "differ in number"),
        ("incremental", {"members": {0: -1}}, "not among the elements"),
        ("decomposition", {"0.rows": {1: 3}}, "rows of piece 0 must be at least 0 and below 3"),
        ("decomposition", {"1.cols": np.arange(2)}, "the piece has shape"),
        ("decomposition", {"0.row_labels": np.arange(5)}, "labels do not fit"),
        ("biclusters", {"eps": 2}, "eps must"),
        ("biclusters", {"matrix.words": {0: 8}}, "past the last column"),
        ("piece", {"kind": "dense"}, "unknown kind"),
        ("product-decomposition", {"0.z": {0: 1}}, "columns of piece 0"),
        ("partition", {"row_parts": {0: 1}}, "parts do not fit"),
        ("partition", {"error_bound": "small"}, "error_bound must"),
        ("szemeredi-partition", {"irregular": {0: 2}}, "a bool for each pair"),
        ("szemeredi-partition", {"0.rows": {0: 2}}, "a witness must"),
        ("packed", {"max_size": 3}, "more than max_size"),
    ],
)
def test_wrong_structure_is_refused(name, changes, message):
    description, arrays = taken_apart(saved(EXAMPLES[name]()))
    for part, change in changes.items():
        if isinstance(change, dict):
            arrays[part].flat[list(change)] = list(change.values())
        else:
            (arrays if part in arrays else description["settings"])[part] = change
    with pytest.raises(ValueError, match=f"^<file> is malformed: .*({message})"):
        load(put_together(description, arrays))


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"dtype": "|O", "shape": [3, 2]}, "unknown dtype"),
        ({"dtype": "<u8", "shape": [10**12, 2]}, "past the end"),
        ({"dtype": "<u8", "shape": [-1, 2]}, "bad shape"),
        ({"dtype": "<u8", "shape": [2, 2]}, "not followed by zeros"),
        ({"dtype": "<u8"}, "shape"),
    ],
)
def test_a_wrong_description_is_refused(entry, message):
    description, arrays = taken_apart(saved(EXAMPLES["matrix"]()))
    with pytest.raises(ValueError, match=f"description is wrong.*{message}"):
        load(put_together(description | {"arrays": [{"name": "words", **entry}]}, arrays))
