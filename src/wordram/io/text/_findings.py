"""Lines that are worth a message, kept until it is known whether they matter."""

import re

from wordram.io.text._rows import Rows

TAG_ADVICE = "this could be a comment or a label; pass comments=True or comments=False"
TAG = re.compile(rb"[#%](?:(?<![^\n][#%])|(?<=[ \t,;|]#))[^\s#%]")  # where a comment could start


class Findings:
    """The first line with each thing worth a message, whichever thread meets it."""

    def __init__(self) -> None:
        self._found: list[tuple[str, tuple[int, int], str]] = []

    def wants(self, key: str, rows: Rows) -> bool:
        return not any(
            each == key and place < (rows.text.first_line, rows.start) for each, place, _ in self._found
        )

    def add(self, key: str, rows: Rows, position: int, problem: str) -> None:
        self._found.append((key, (rows.text.first_line, rows.start), str(rows.text.error(position, problem))))

    def watch_comments(self, key: str, rows: Rows, pattern: re.Pattern[bytes], start: int = 0) -> None:
        """Note a comment that could be data."""
        if self.wants(key, rows) and (position := rows.find_comment(pattern, start)) is not None:
            self.add(key, rows, position, TAG_ADVICE)

    def first(self, key: str) -> str | None:
        return min((each for each in self._found if each[0] == key), default=(key, None, None))[2]
