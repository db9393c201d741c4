"""Put a whole run into the README and the page of figures. Only the text between their marks is replaced."""

import re
from collections.abc import Sequence
from pathlib import Path

from bench.report import tables
from bench.report.tables import Table


def with_parts(page: str, **parts: str) -> str:
    """Replace what lies between `<!-- NAME: ... -->` and `<!-- end -->`, for each name."""
    for name, text in parts.items():
        found = re.search(rf"<!-- {name}: .*? -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if not found:
            raise ValueError(f"the page has no place marked {name!r}")
        page = f"{page[: found.start(1)]}\n{text.strip()}\n\n{page[found.end(1) :]}"
    return page


def publish(root: Path, measured: Sequence[Table], run: str, machine: str, blocks: str) -> None:
    readme, figures = root / "README.md", root / "docs" / "performance.md"
    headlines = tables.summary([table for table in measured if table.job.headline])
    texts = {
        readme: with_parts(readme.read_text(), headlines=f"{headlines}\n{machine}"),
        figures: with_parts(
            figures.read_text(),
            summary=tables.summary(measured, worst=True),
            run=run,
            blocks=blocks,
            details="\n".join(map(tables.details, measured)),
        ),
    }
    for path, text in texts.items():
        path.write_text(text)
