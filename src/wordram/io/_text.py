"""From a path or an open file to clean text: decompressed, every line ended by one line feed.

The text is taken as UTF-8, but only fields are ever decoded, so comments may be in any code page.
"""

import codecs
import io
import os
from importlib import import_module
from typing import IO, Any, NamedTuple, TypeAlias

from wordram._runtime.memory import require_memory

Source: TypeAlias = str | bytes | os.PathLike[Any] | IO[Any]

_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\x00": "lzma"}
_BZ2_BLOCKS = (b"1AY&SY", b"\x17rE8P\x90")  # "BZh" alone could begin a label
_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_BYTE_ORDER_MARKS = {  # UTF-32's little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_READ_BYTES = 1 << 22


class Text(NamedTuple):
    name: str
    data: bytes

    @property
    def suffix(self) -> str:
        """The name's ending, under that of any compression."""
        stem, suffix = os.path.splitext(self.name.lower())
        return os.path.splitext(stem)[1] if suffix in _COMPRESSED_SUFFIXES else suffix

    def line_end(self, position: int) -> int:
        """Where the next line starts."""
        return self.data.find(b"\n", position) + 1 or len(self.data)

    def where(self, position: int) -> str:
        line = self.data.count(b"\n", 0, position) + 1
        return f"{self.name}, line {line}"

    def error(self, position: int, problem: str) -> ValueError:
        """An error about the line that holds this position."""
        start = self.data.rfind(b"\n", 0, position) + 1
        line = self.data[start : min(self.line_end(position), start + 80)].decode(errors="replace")
        return ValueError(f"{self.where(position)}: {problem}: {line.rstrip(chr(10))!r}")


def read_text(source: Source, encoding: str | None) -> Text:
    name, content = _read(source)
    if isinstance(content, str):
        data = content.encode(errors="surrogateescape")
    else:
        data = _as_utf8(name, _decompressed(name, content), encoding)
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    text = Text(name, data if data.endswith(b"\n") or not data else data + b"\n")
    if (position := data.find(0)) >= 0:
        raise text.error(
            position, "a zero byte; the file is binary, or needs an encoding= such as 'utf-16-le'"
        )
    return text


def _read(source: Source) -> tuple[str, str | bytes]:
    if isinstance(source, str | bytes | os.PathLike):
        with open(source, "rb") as file:
            require_memory(os.fstat(file.fileno()).st_size, f"the text of {os.fsdecode(source)}")
            return os.fsdecode(source), file.read()
    if not hasattr(source, "read"):
        raise TypeError(f"expected a path or an open file, not {type(source).__name__}")
    name = getattr(source, "name", None)
    content = source.read()
    return name if isinstance(name, str) and name else "<file>", content


def _decompressed(name: str, data: bytes) -> bytes:
    if data.startswith(b"PK\x03\x04"):
        raise ValueError(f"{name} is a zip archive; pass the member to read, from zipfile.ZipFile.open")
    module = next((module for magic, module in _COMPRESSIONS.items() if data.startswith(magic)), None)
    if module is None or (module == "bz2" and data[4:10] not in _BZ2_BLOCKS):
        return data
    text = io.BytesIO()
    with import_module(module).open(io.BytesIO(data)) as file:
        try:
            while block := file.read(_READ_BYTES):
                require_memory(text.tell(), f"more of the text of {name}")
                text.write(block)
        except MemoryError:
            raise
        except Exception as error:  # each module has its own
            raise ValueError(f"{name}: the {module} data is damaged or cut short ({error})") from error
    return text.getvalue()


def _as_utf8(name: str, data: bytes, encoding: str | None) -> bytes:
    encoding = encoding or next(
        (code for mark, code in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), ""
    )
    try:
        return data.decode(encoding).encode() if encoding else data
    except UnicodeError as error:
        raise ValueError(f"{name} is not valid {encoding}: {error}") from error
    except LookupError as error:
        raise ValueError(f"unknown encoding {encoding!r}") from error
