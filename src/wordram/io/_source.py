"""From a path or an open file to its whole content, decompressed and out of any archive."""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import IO, Any, TypeAlias

from wordram._runtime import require_memory

Source: TypeAlias = str | bytes | os.PathLike[Any] | IO[Any]
_Members: TypeAlias = dict[str, Callable[[], Any]]

LONGEST_LINE = 1 << 27  # tokenizing may need 16 bytes for each of its bytes
SAVED_MAGIC = b"\x89wordram\r\n\x1a\n"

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
    b"PAR1\x15": "is a Parquet file; read it as a data frame",
    b"\x93NUMPY": "is a NumPy array; open it with numpy.load",
}


@contextmanager
def opened(source: Source) -> Iterator[tuple[str, IO[Any]]]:
    """The name for messages, and the file. One that the caller opened stays open."""
    if isinstance(source, str | bytes | os.PathLike):
        with open(source, "rb") as file:
            yield os.fsdecode(source), file
    elif hasattr(source, "read"):
        name = getattr(source, "name", None)
        yield name if isinstance(name, str) and name else "<file>", source
    else:
        raise TypeError(f"expected a path or an open file, not {type(source).__name__}")


def read_content(source: Source) -> tuple[str, str | bytes]:
    with opened(source) as (name, file):
        if not isinstance(head := file.read(_HEAD_BYTES), str):
            return _unwrapped(name, file, _MOST_LAYERS, bytes(head))
        return name, head + file.read()


class _Rewound(io.RawIOBase):
    """A file whose first bytes have been taken, as it was before. Pipes cannot seek."""

    def __init__(self, head: bytes, file: IO[bytes]) -> None:
        self._head, self._file = head, file

    def read(self, size: int = -1, /) -> bytes:
        if not self._head:
            return self._file.read(size)
        taken = self._head[:size]
        self._head = self._head[size:]
        return taken


def _unwrapped(name: str, file: IO[bytes], layers: int, head: bytes = b"") -> tuple[str, bytes]:
    while len(head) < _HEAD_BYTES and (more := file.read(_HEAD_BYTES - len(head))):
        head += more
    if problem := next((problem for magic, problem in _NOT_TEXT.items() if head.startswith(magic)), None):
        raise ValueError(f"{name} {problem}")
    whole: Any = _Rewound(head, file)
    module = next((module for magic, module in _COMPRESSIONS.items() if head.startswith(magic)), None)
    archive = "zip" if head.startswith(b"PK\x03\x04") else "tar" if head[257:265] in _TAR_MARKS else None
    if not (module or archive):
        return name, _read_all(name, whole, lambda block: b"\n" in block or b"\r" in block)
    if not layers:
        raise ValueError(f"{name} is compressed or archived more than {_MOST_LAYERS} times over")
    with _blaming(name, module or archive):
        if module:
            with import_module(module).open(whole) as inner:
                return _unwrapped(name, inner, layers - 1)
        members = _zip_members if archive == "zip" else _tar_members
        member, inner = _only_member(name, members(io.BytesIO(_read_all(name, whole, bool))))
        with inner:
            return _unwrapped(f"{name}/{member}", inner, layers - 1)


@contextmanager
def _blaming(name: str, kind: str | None) -> Iterator[None]:
    try:
        yield
    except MemoryError:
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
    visible = [member for member in members if not os.path.basename(member).startswith(".")]
    if len(visible) != 1:
        raise ValueError(
            f"{name} is an archive of {len(visible):,} files, such as {visible[:3]}; "
            "pass the one to read, from zipfile or tarfile"
        )
    return visible[0], members[visible[0]]()


def _read_all(name: str, file: IO[bytes], ends_a_line: Callable[[bytes], bool]) -> bytes:
    """In blocks, so that an endless or absurdly compressed file is refused early."""
    content, unbroken = io.BytesIO(), 0
    while block := file.read(_BLOCK_BYTES):
        unbroken = 0 if ends_a_line(block) else unbroken + len(block)
        if unbroken > LONGEST_LINE:
            line = content.getvalue().count(b"\n") + 1
            raise ValueError(f"{name}, line {line}: a line longer than {LONGEST_LINE >> 20} MB")
        require_memory(content.tell(), f"more of the text of {name}")
        content.write(block)
    return content.getvalue()
