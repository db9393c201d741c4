"""Clean text: UTF-8, with every line ended by one line feed.

Only fields are ever decoded, so comments may be in any code page.
"""

import codecs
import os
import re
import sys
import warnings
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from wordram.io._source import Source, read_content

_Result = TypeVar("_Result")

_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_ENCODING_MARKS = {  # UTF-32's little-endian marks begin with UTF-16's
    re.compile(rb"\xff\xfe\0\0|\0\0\xfe\xff"): "utf-32",
    re.compile(rb"\xff\xfe|\xfe\xff"): "utf-16",
    re.compile(rb"([\t-~]\0\0\0){2}"): "utf-32-le",
    re.compile(rb"(\0\0\0[\t-~]){2}"): "utf-32-be",
    re.compile(rb"([\t-~]\0){3}"): "utf-16-le",
    re.compile(rb"(\0[\t-~]){3}"): "utf-16-be",
}
_RARE_LINE_ENDS = [end.encode() for end in "\x85\u2028\u2029"]
# Western text has accented letters one or two at a time, inside words. UTF-8 and other scripts do not.
_UNLIKE_CP1252 = re.compile(
    rb"[\x81-\x84\x86-\x89\x8b\x8d\x8f\x90\x95\x98\x9b\x9d\x9f]"
    rb"|[\x80-\xff](?:[\x80-\xbf]|[\x80-\xff]{2}|(?<![A-Za-z].)[\x80-\xff](?![A-Za-z]))"
)


class NotUtf8(ValueError):
    """A field could not be decoded."""


class Text(NamedTuple):
    name: str
    data: bytes
    first_line: int = 1

    @property
    def suffix(self) -> str:
        """The name's ending, under that of any compression."""
        stem, suffix = os.path.splitext(self.name.lower())
        return os.path.splitext(stem)[1] if suffix in _COMPRESSED_SUFFIXES else suffix

    def line_end(self, position: int) -> int:
        """Where the next line starts."""
        return self.data.find(b"\n", position) + 1 or len(self.data)

    def line_number(self, position: int) -> int:
        return self.first_line + self.data.count(b"\n", 0, position) + self.data.count(b"\r", 0, position)

    def without_lines(self, count: int) -> "Text":
        position = 0
        while count and position < len(self.data):
            position, count = self.line_end(position), count - 1
        return self.rest_from(position)

    def rest_from(self, position: int) -> "Text":
        return Text(self.name, self.data[position:], self.line_number(position))

    def error(self, position: int, problem: str) -> ValueError:
        """An error about the line that holds this position."""
        start = self.data.rfind(b"\n", 0, position) + 1
        line = self.data[start : min(self.line_end(position), start + 80)].decode(errors="replace")
        shown = line.rstrip("\n").replace("\r", "\n")
        return ValueError(f"{self.name}, line {self.line_number(position)}: {problem}: {shown!r}")

    def doubt(self, position: int, problem: str) -> None:
        """Warn about a line that may have been meant otherwise than it is read."""
        _warn(str(self.error(position, problem)))


def _warn(message: str) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("wordram."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def parse_text(source: Source, encoding: str | None, parse: Callable[[Text], _Result]) -> _Result:
    """Parse as UTF-8 or the stated encoding; failing that, as Windows-1252 if it looks like that."""
    text = _read_text(source, encoding)
    try:
        return parse(text)
    except NotUtf8 as error:
        if _UNLIKE_CP1252.search(text.data):
            raise ValueError(f"{error}; pass encoding=, such as 'cp1252', 'cp1251' or 'gbk'") from None
        _warn(f"{error}; the file is read as cp1252, unless you pass encoding=")
    return parse(text._replace(data=text.data.decode("cp1252").encode()))


def _read_text(source: Source, encoding: str | None) -> Text:
    if not isinstance(encoding, str | None):
        raise TypeError(f"encoding must be a name such as 'cp1252', not {encoding!r}")
    name, content = read_content(source)
    if isinstance(content, str):
        data = content.encode(errors="surrogateescape")
    else:
        data = _as_utf8(name, content, encoding)
    del content
    text = Text(name, _with_line_feeds(data.removeprefix(codecs.BOM_UTF8)))
    if (position := text.data.find(0)) >= 0:
        raise text.error(
            position, "a zero byte; the file is binary, or needs an encoding= such as 'utf-16-le'"
        )
    return text


def _with_line_feeds(data: bytes) -> bytes:
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data.isascii():
        data = data.replace(b"\n" + codecs.BOM_UTF8, b"\n")  # where files were joined
        for end in _RARE_LINE_ENDS:
            if b"\n" not in data:
                data = data.replace(end, b"\n")
    data = data.removesuffix(b"\x1a")  # DOS's end of file
    return data if data.endswith(b"\n") or not data else data + b"\n"


def _as_utf8(name: str, data: bytes, encoding: str | None) -> bytes:
    encoding = encoding or next((code for mark, code in _ENCODING_MARKS.items() if mark.match(data)), "")
    try:
        return data.decode(encoding).encode() if encoding else data
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ValueError(
            f"{name}, line {line}: not valid {encoding} ({error.reason}); pass another encoding="
        ) from error
    except UnicodeError as error:
        raise ValueError(f"{name} is not valid {encoding}: {error}") from error
    except LookupError as error:
        raise ValueError(f"unknown encoding {encoding!r}") from error
