"""Put measured tables into the manual: `python bench/pages.py TABLES.md`.

A table belongs to the "### title" above it, and replaces the one under the same title. Prose is left alone.
"""

import re
import sys
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
PAGES = [DOCS / "performance.md", DOCS / "benchmarks.md"]
TITLED_TABLE = re.compile(r"^### (.+)\n\n((?:\|.*\n)+)", re.MULTILINE)


def markdown(title: str, header: list[str], rows: list[list[str]], *, labels: int = 1) -> str:
    """The first `labels` columns are text, and the others numbers."""
    rule = ["---"] * labels + ["--:"] * (len(header) - labels)
    return f"### {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in [header, rule, *rows])


def published(title: str) -> list[dict[str, str]]:
    """The rows that the manual has now, by column name."""
    tables = dict(TITLED_TABLE.findall("".join(page.read_text() for page in PAGES)))
    lines = [[cell.strip() for cell in line[1:-1].split("|")] for line in tables.get(title, "").splitlines()]
    return [dict(zip(lines[0], line, strict=True)) for line in lines[2:]]


def publish(text: str) -> None:
    tables = {match[1]: match[0] for match in TITLED_TABLE.finditer(text)}
    for page in PAGES:
        page.write_text(TITLED_TABLE.sub(lambda old: tables.pop(old[1], old[0]), page.read_text()))
    if tables:
        sys.exit(f"no page has a table titled {', '.join(map(repr, tables))}; add one where it belongs")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    publish(Path(sys.argv[1]).read_text())
