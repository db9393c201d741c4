"""From a path or an open file to a stream of its content, decompressed and out of any archive."""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import IO, Any, NamedTuple, TypeAlias

from wordram._data.input_types import PathOrFile
from wordram._runtime import open_replaceable, require_memory

_Members: TypeAlias = dict[str, Callable[[], Any]]

LONGEST_LINE = 1 << 27  # tokenizing may need 16 bytes for each of its bytes
SAVED_MAGIC = b"\x89wordram\r\n\x1a\n"
TABLE_MAGICS = {
    "Parquet": (b"PAR1\x15", b"PAR1\x19"),
    "Feather": (b"ARROW1\0\0", b"FEA1\0"),
    "Arrow stream": (b"\xff\xff\xff\xff",),
}

_HEAD_BYTES, _BLOCK_BYTES = 512, 1 << 22
_MOST_LAYERS = 3  # as in data.tar.gz inside a zip; an archive can also contain itself
_COMPRESSIONS = {
    b"\x1f\x8b": "gzip",
    b"\xfd7zXZ\x00": "lzma",
    # "BZh" alone could begin a label.
    **{b"BZh%d%b" % (size, block): "bz2" for size in range(1, 10) for block in (b"1AY&SY", b"\x17rE8P\x90")},
}
_TAR_MARKS = (b"ustar\x0000", b"ustar  \0")
_NOT_TEXT = {
    SAVED_MAGIC: "was written by wordram.save; open it with wordram.load",
    b"\x28\xb5\x2f\xfd": "is compressed with Zstandard; decompress it, or use gzip, bzip2, xz or zip",
    b"\xd0\xcf\x11\xe0": "is a spreadsheet; export it as CSV",
    b"\x89HDF\r\n": "is an HDF5 file; read it as a data frame or an array",
    b"SQLite format 3\0": "is an SQLite database; read a table of it as a data frame",
    b"Obj\x01": "is an Avro file; read it as a data frame",
    **dict.fromkeys((b"ORC\n", b"ORC\x11"), "is an ORC file; read it as a data frame"),
    **dict.fromkeys(
        (b"\x80\x04\x95", b"\x80\x05\x95"), "is a pickle; open it with pickle.load, if you trust it"
    ),
    b"MATLAB 5.0 MAT-file": "is a MATLAB file; open it with scipy.io.loadmat",
    b"\x93NUMPY": "is a NumPy array; open it with numpy.load",
}


@contextmanager
def opened(source: PathOrFile) -> Iterator[tuple[str, IO[Any]]]:
    """The name for messages, and the file. One that the caller opened stays open."""
    if isinstance(source, str | bytes | os.PathLike):
        with open(source, "rb", opener=open_replaceable) as file:
            yield os.fsdecode(source), file
    elif hasattr(source, "read"):
        name = getattr(source, "name", None)
        yield name if isinstance(name, str) and name else "<file>", source  # type: ignore[misc]
    else:
        raise TypeError(f"expected a path or an open file, not {type(source).__name__}")


class Content(NamedTuple):
    name: str
    file: IO[bytes]  # for a table, one that can seek
    kind: str  # "bytes"; "text", which has been decoded and is now UTF-8; or a key of TABLE_MAGICS
    share: Callable[[], float]  # of the source that has been read, or 0 if that cannot be told


@contextmanager
def content_of(source: PathOrFile) -> Iterator[Content]:
    with opened(source) as (name, file), ExitStack() as stack:
        share, can_rewind = _gauge(file)
        if isinstance(head := file.read(_HEAD_BYTES), str):
            yield Content(
                name, _Rewound(_as_bytes(head), lambda size: _as_bytes(file.read(size))), "text", share
            )
        else:
            name, inner, kind = _unwrapped(name, file, stack, _MOST_LAYERS, bytes(head), can_rewind)
            yield Content(name, inner, kind, share)


def _as_bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def _gauge(file: IO[Any]) -> tuple[Callable[[], float], bool]:
    """How to tell the share read, and whether the content starts a file in which seeking is cheap."""
    if isinstance(file, io.BufferedReader | io.BytesIO | io.FileIO) and file.seekable():
        with suppress(OSError):
            start, size = file.tell(), file.seek(0, os.SEEK_END)
            file.seek(start)
            return lambda: (file.tell() - start) / (size - start) if size > start else 0, not start
    return lambda: 0, False


def read_up_to(file: IO[bytes], size: int) -> bytes:
    """Fewer bytes only at the end, however few a pipe gives at a time."""
    parts = []
    while size > 0 and (part := file.read(size)):
        parts.append(part)
        size -= len(part)
    return b"".join(parts)


class _Rewound(io.RawIOBase, IO[bytes]):
    """A file whose first bytes have been taken, as it was before. Pipes cannot seek."""

    def __init__(self, head: bytes, read: Callable[[int], bytes]) -> None:
        self._head, self._read = head, read

    def read(self, size: int = -1, /) -> bytes:
        if not self._head:
            return self._read(size)
        taken = self._head[:size]
        self._head = self._head[size:]
        return taken


def _unwrapped(
    name: str, file: IO[bytes], stack: ExitStack, layers: int, head: bytes = b"", can_rewind: bool = False
) -> tuple[str, IO[bytes], str]:
    head += read_up_to(file, _HEAD_BYTES - len(head))
    if problem := next((problem for magic, problem in _NOT_TEXT.items() if head.startswith(magic)), None):
        raise ValueError(f"{name} {problem}")
    whole: Any = _Rewound(head, file.read)
    module = next((module for magic, module in _COMPRESSIONS.items() if head.startswith(magic)), None)
    archive = "zip" if head.startswith(b"PK\x03\x04") else "tar" if head[257:265] in _TAR_MARKS else None
    table = next((kind for kind, magics in TABLE_MAGICS.items() if head.startswith(magics)), None)
    if archive or table:
        whole = file if can_rewind else _spooled(name, whole, stack)
        whole.seek(0)
    if not (kind := module or archive):
        return name, whole, table or "bytes"
    if not layers:
        raise ValueError(f"{name} is compressed or archived more than {_MOST_LAYERS} times over")
    with blaming(name, kind):
        if module:
            inner_name, inner = name, import_module(module).open(whole)
        else:
            member, inner = _only_member(
                name, _zip_members(whole) if archive == "zip" else _tar_members(whole)
            )
            inner_name = f"{name}/{member}"
    stack.enter_context(inner)

    def read(size: int) -> bytes:
        with blaming(name, kind):
            return bytes(inner.read(size))

    return _unwrapped(inner_name, _Rewound(b"", read), stack, layers - 1)


def _spooled(name: str, file: IO[bytes], stack: ExitStack) -> IO[bytes]:
    """A copy that can seek."""
    import tempfile

    copy = stack.enter_context(tempfile.SpooledTemporaryFile(_BLOCK_BYTES))  # noqa: SIM115
    while block := file.read(_BLOCK_BYTES):
        require_memory(copy.tell(), f"a copy of {name}")  # Temporary files may lie in memory.
        copy.write(block)
    return copy


@contextmanager
def blaming(name: str, kind: str) -> Iterator[None]:
    """Turn whatever another library's reader raises into an error that names the file."""
    try:
        yield
    except (MemoryError, Warning):
        raise
    except Exception as error:  # each module has its own
        if isinstance(error, ValueError) and str(error).startswith(name):
            raise
        raise ValueError(f"{name}: the {kind} data is damaged or cut short ({error})") from error


def _zip_members(file: IO[bytes]) -> _Members:
    import zipfile

    archive = zipfile.ZipFile(file)
    return {each.filename: partial(archive.open, each) for each in archive.infolist() if not each.is_dir()}


def _tar_members(file: IO[bytes]) -> _Members:
    import tarfile

    archive = tarfile.TarFile(fileobj=file)
    return {each.name: partial(archive.extractfile, each) for each in archive if each.isfile()}


def _only_member(name: str, members: _Members) -> tuple[str, IO[bytes]]:
    if "xl/workbook.xml" in members or {"mimetype", "content.xml"} <= members.keys():
        raise ValueError(f"{name} is a spreadsheet; export it as CSV")
    if members and all(member.endswith(".npy") for member in members):
        raise ValueError(f"{name} is an .npz file; open it with numpy.load or scipy.sparse.load_npz")
    visible = [member for member in members if not os.path.basename(member).startswith(".")]
    if len(visible) != 1:
        raise ValueError(
            f"{name} is an archive of {len(visible):,} files, such as {visible[:3]}; "
            "pass the one to read, from zipfile or tarfile"
        )
    return visible[0], members[visible[0]]()
