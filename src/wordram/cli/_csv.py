"""CSV that a spreadsheet can open safely. A value is formatted once, and rows are joined in bulk."""

import re
from collections.abc import Iterable
from typing import IO, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Cells: TypeAlias = NDArray[np.object_]  # of strings

# Spreadsheets run a cell that starts so, even in quotes. Matching apostrophes keeps the escape reversible.
# Where semicolons or tabs separate, the quotes go unheeded, and a cell may start within a label.
_SIGN = r"[=+\-@\uff1d\uff0b\uff0d\uff20]"
_FORMULA = re.compile(rf"""\A(?='*+(?:\s*+{_SIGN}|[\t\r\n]))|(?<=[;\t\r\n])(?='*+[ "]*+{_SIGN})""")


class CsvFile(NamedTuple):
    file: IO[bytes]
    header: str


def _cell(label: Any) -> str:
    text = str(label)
    if type(label) is int:
        return text
    return '"' + _FORMULA.sub("'", text).replace('"', '""') + '"'


def cells_of(labels: list[Any]) -> Cells:
    return np.fromiter(map(_cell, labels), object, len(labels))


def number_cells(numbers: NDArray[Any]) -> Cells:
    distinct, places = np.unique(numbers, return_inverse=True)
    return np.fromiter(map(repr, distinct.tolist()), object, len(distinct))[places]


def write_rows(output: CsvFile, batches: Iterable[Any]) -> None:
    """Write the header, and then each batch, which is a sequence of columns."""
    output.file.write(output.header.encode() + b"\n")
    for columns in batches:
        pieces = [*[","] * (2 * len(columns) - 1), "\n"] * len(columns[0])
        for place, column in enumerate(columns):
            pieces[2 * place :: 2 * len(columns)] = column.tolist()
        output.file.write("".join(pieces).encode(errors="backslashreplace"))
