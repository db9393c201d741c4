"""Clean text, a block at a time: UTF-8, with every line ended by one line feed.

Only fields are ever decoded, so comments may be in any code page.
"""

import codecs
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import NamedTuple

from wordram.io._reading import Reading
from wordram.io._source import LONGEST_LINE, Content, read_up_to
from wordram.io.text._tokenizer import count_line_ends

BLOCK_BYTES = 1 << 22
HEAD_BYTES = 1 << 18  # at least; how a file is read is worked out from its head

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
ANY_ROW = re.compile(rb"^[ \t]*+[^#%\s].*", re.MULTILINE)
COLONS = "\x1f"  # stands for the separator ::, since the tokenizer takes one byte


class Text(NamedTuple):
    """A block of whole lines. The first is the head, and has the others as its `rest`, to be read once."""

    name: str
    data: bytes
    first_line: int
    reading: Reading
    is_last: bool
    rest: Iterable["Text"] = ()

    @property
    def suffix(self) -> str:
        """The name's ending, under that of any compression."""
        stem, suffix = os.path.splitext(self.name.lower())
        return os.path.splitext(stem)[1] if suffix in _COMPRESSED_SUFFIXES else suffix

    def blocks(self) -> Iterator["Text"]:
        return chain([self._replace(rest=())], self.rest)

    def line_end(self, position: int) -> int:
        """Where the next line starts."""
        return self.data.find(b"\n", position) + 1 or len(self.data)

    def line_number(self, position: int) -> int:
        return self.first_line + count_line_ends(memoryview(self.data)[:position])

    def rest_from(self, position: int) -> "Text":
        return (
            self._replace(data=self.data[position:], first_line=self.line_number(position))
            if position
            else self
        )

    def error(self, position: int, problem: str) -> ValueError:
        """An error about the line that holds this position."""
        start = self.data.rfind(b"\n", 0, position) + 1
        line = self.data[start : min(self.line_end(position), start + 80)].decode(errors="replace")
        shown = line.rstrip("\n").replace("\r", "\n").replace(COLONS, "::")
        return ValueError(f"{self.name}, line {self.line_number(position)}: {problem}: {shown!r}")

    def doubt(self, position: int, problem: str) -> None:
        """Warn about a line that may have been meant otherwise than it is read."""
        self.reading.doubts.append(str(self.error(position, problem)))

    @contextmanager
    def twice(self) -> Iterator[tuple["Text", "Text"]]:
        """Two copies, to be read one after the other. What the first reads waits in a temporary file."""
        import tempfile

        with tempfile.SpooledTemporaryFile(BLOCK_BYTES) as spool:
            rest, seen, failures = iter(self.rest), [], []

            def first() -> Iterator[Text]:
                try:
                    for block in rest:
                        seen.append((block._replace(data=b""), spool.write(block.data)))
                        yield block
                except ValueError as error:
                    failures.append(error)
                    raise

            def second() -> Iterator[Text]:
                spool.seek(0)
                yield from (block._replace(data=spool.read(size)) for block, size in seen)
                if failures:  # Otherwise the damaged text would just seem to end.
                    raise failures[0]
                yield from rest

            yield self._replace(rest=first()), self._replace(rest=second())


def headed(blocks: Iterator[Text]) -> Text:
    """Join the first blocks into a head that reaches past any comments, and give it the others."""
    head = next(blocks)
    parts, size, has_row = [head.data], len(head.data), bool(ANY_ROW.search(head.data))
    while not head.is_last and (size < HEAD_BYTES or (not has_row and size < LONGEST_LINE)):
        block = next(blocks)
        parts.append(block.data)
        head, size = head._replace(is_last=block.is_last), size + len(block.data)
        has_row = has_row or bool(ANY_ROW.search(block.data))
    return head._replace(data=b"".join(parts), rest=blocks)


def text_of(content: Content, encoding: str | None, skip_rows: int, reading: Reading) -> Text:
    reading.share = content.share
    reading.note(encoding="utf-8")
    reading.note_skipped(skip_rows)
    raw = _raw_blocks(content)
    utf8 = raw if content.kind == "text" else _as_utf8(content.name, raw, encoding, reading)
    return headed(_without_lines(_clean_blocks(content.name, utf8, reading), skip_rows))


def checked_encoding(encoding: object) -> None:
    if not isinstance(encoding, str | None):
        raise TypeError(f"encoding must be a name such as 'cp1252', not {encoding!r}")


def _raw_blocks(content: Content) -> Iterator[tuple[bytes, bool]]:
    """Each with whether it is the last. The first is short, since the head is searched more than once."""
    size = HEAD_BYTES + (HEAD_BYTES >> 2) + 16
    while len(block := read_up_to(content.file, size)) >= size:
        yield block, False
        size = BLOCK_BYTES
    yield block, True


def _as_utf8(
    name: str, blocks: Iterator[tuple[bytes, bool]], encoding: str | None, reading: Reading
) -> Iterator[tuple[bytes, bool]]:
    first = next(blocks)
    encoding = encoding or next((code for mark, code in _ENCODING_MARKS.items() if mark.match(first[0])), "")
    if not encoding:
        yield from chain([first], blocks)
        return
    try:
        b"a".decode(encoding, "ignore")  # This refuses codecs that do not give text.
        if codecs.lookup(encoding).name in ("utf-16", "utf-32") and not first[0].startswith(
            (b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff")
        ):
            encoding = f"{codecs.lookup(encoding).name}-le"
        decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    except (LookupError, UnicodeError) as error:
        raise ValueError(f"unknown encoding {encoding!r}") from error
    reading.note(encoding=encoding)
    for block, is_last in chain([first], blocks):
        try:
            text = decoder.decode(block, is_last).encode()
        except UnicodeDecodeError as error:
            line += error.object[: error.start].decode(encoding, "replace").count("\n")
            raise ValueError(
                f"{name}, line {line}: not valid {encoding} ({error.reason}); pass another encoding="
            ) from error
        except UnicodeError as error:
            raise ValueError(f"{name} is not valid {encoding}: {error}") from error
        line += text.count(b"\n")
        yield text, is_last


def _clean_blocks(name: str, blocks: Iterator[tuple[bytes, bool]], reading: Reading) -> Iterator[Text]:
    held: list[bytes | memoryview] = []
    line, unbroken, rare_end = 1, 0, None
    for raw, is_last in blocks:
        if line == 1 and not rare_end and b"\n" not in raw and b"\r" not in raw:
            rare_end = next((end for end in _RARE_LINE_ENDS if end in raw), None)
        cut = len(raw) if is_last else _after_last_line(raw, rare_end)
        if not (cut or is_last):
            held.append(raw)
            if (unbroken := unbroken + len(raw)) > LONGEST_LINE:
                raise ValueError(f"{name}, line {line}: a line longer than {LONGEST_LINE >> 20} MB")
            continue
        data = b"".join([*held, memoryview(raw)[:cut]])
        held, unbroken = [raw[cut:]], len(raw) - cut
        text = Text(name, _with_line_feeds(data, rare_end, is_last), line, reading, is_last)
        if (position := text.data.find(0)) >= 0:
            raise text.error(
                position, "a zero byte; the file is binary, or needs an encoding= such as 'utf-16-le'"
            )
        line += count_line_ends(text.data)
        yield text


def _after_last_line(raw: bytes, rare_end: bytes | None) -> int:
    """Carriage returns at the very end do not count, since a line feed may follow them."""
    if rare_end and rare_end in raw:
        return raw.rfind(rare_end) + len(rare_end)
    return raw.rfind(b"\n") + 1 or raw.rstrip(b"\r").rfind(b"\r") + 1


def _with_line_feeds(data: bytes, rare_end: bytes | None, is_last: bool) -> bytes:
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if rare_end:
        data = data.replace(rare_end, b"\n")
    if codecs.BOM_UTF8[:1] in data:  # at the start, and where files were joined
        data = data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    if is_last:
        data = data.removesuffix(b"\x1a")  # DOS's end of file
    return data if data.endswith(b"\n") or not data else data + b"\n"


def _without_lines(blocks: Iterator[Text], count: int) -> Iterator[Text]:
    for block in blocks:
        position = 0
        while count and position < len(block.data):
            position, count = block.line_end(position), count - 1
        if position < len(block.data) or block.is_last:
            yield block.rest_from(position)
