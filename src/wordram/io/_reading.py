"""What one call learns about its file: how it is read, and what is in doubt."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Reading:
    facts: dict[str, Any] = field(default_factory=dict)  # for `wordram inspect`
    doubts: list[str] = field(default_factory=list)  # warned of only if nothing fails
    share: Callable[[], float] = float  # of the file that has been read

    def note(self, **facts: Any) -> None:
        self.facts |= facts

    def note_skipped(self, rows: int) -> None:
        self.facts["rows_skipped"] = self.facts.get("rows_skipped", 0) + rows
