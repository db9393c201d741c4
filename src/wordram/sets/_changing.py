"""What the families that change have in common, above their compiled methods."""

import copyreg
from collections.abc import Callable
from typing import Any

from wordram.sets._batches import BatchQueries
from wordram.sets._contents import Contents, contents_of


class ChangingFamily(BatchQueries):
    _options: dict[str, Any]
    _elements: int
    _start: Callable[..., None]  # checks the options, builds the family and sets `_options`

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"version": 1, "contents": tuple(contents_of(self)), "options": self._options}
        return copyreg.__newobj__, (type(self),), state  # type: ignore[attr-defined]

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._start(Contents(*state["contents"]), **state["options"])

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self):,} sets, {self._elements:,} elements>"
