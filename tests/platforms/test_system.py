"""What each operating system does in its own way. These need only NumPy, so they run on any wheel."""

import os
import subprocess
import sys

import numpy as np
import pytest

import wordram as wr

CLIQUE = np.argwhere(np.tri(300, k=-1))


def test_a_mapped_file_can_be_replaced(tmp_path):
    path = tmp_path / "größe 大.wr"
    wr.save(path, wr.Graph(CLIQUE))
    mapped = wr.load(path, mmap=True)
    wr.save(path, wr.Graph(CLIQUE[:3]))
    assert (wr.count_triangles(mapped), wr.count_triangles(wr.load(path))) == (300 * 299 * 298 // 6, 1)
    del mapped
    assert os.listdir(tmp_path) == [path.name]


def test_a_failed_save_leaves_nothing(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(OSError, match="folder"):
        wr.save(tmp_path / "folder", wr.Graph(CLIQUE))
    with pytest.raises(FileNotFoundError, match="absent"):
        wr.load(tmp_path / "absent.wr")
    assert os.listdir(tmp_path) == ["folder"]


def test_text_is_read_as_bytes(tmp_path):
    """Windows' text mode would end the file at Ctrl-Z."""
    (tmp_path / "edges.txt").write_bytes("é\x1a b\r\nb c\r\nc é\x1a\r\n".encode())
    assert sorted(wr.list_triangles(wr.read_graph(tmp_path / "edges.txt"))[0]) == ["b", "c", "é\x1a"]


def test_counts_and_labels_have_64_bits():
    """A C long has 32 on Windows."""
    assert wr.count_triangles(np.argwhere(np.tri(3000, k=-1))) == 3000 * 2999 * 2998 // 6 > 2**32
    wide = [-(2**40), 2**31, 2**32, 2**62]
    for kind in wr.SetFamily, wr.DynamicSetFamily:
        assert kind([[0, *wide], [1, *wide]]).intersection(0, 1).tolist() == wide


def test_memory_is_checked_first():
    with pytest.raises(MemoryError, match="available"):
        wr.BitMatrix.zeros((10**7, 10**7)).to_numpy()


def test_the_command_writes_utf8_and_stops_quietly_at_a_closed_pipe(tmp_path):
    (tmp_path / "edges.txt").write_text("".join(f"大{u} 大{v}\n" for u, v in CLIQUE), "utf-8")
    command = sys.executable, "-m", "wordram", "triangles", tmp_path / "edges.txt", "--list", "-"
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert "大".encode() in process.stdout.read(100)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
