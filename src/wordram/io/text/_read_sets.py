"""`read_sets`."""

import re

from wordram._runtime import Progress, Runner, one_of, optional_flag
from wordram.io._source import Source
from wordram.io.text._dialect import TAG_ADVICE, checked_dialect
from wordram.io.text._set_formats import read_gmt, read_lines, read_pairs
from wordram.io.text._text import Text, parse_text
from wordram.sets import SetFamily
from wordram.sets.internal import Contents

_READERS = {"lines": read_lines, "gmt": read_gmt, "pairs": read_pairs}
_TAG = re.compile(rb"[#%](?:(?<![^\n][#%])|(?<=[ \t,;|]#))[^\s#%]")  # where a comment could start


def read_sets(
    path: Source,
    *,
    format: str | None = None,
    separator: str | None = None,
    header: bool | None = None,
    columns: tuple[int, int] | tuple[str, str] | None = None,
    skip_rows: int = 0,
    comments: bool | None = None,
    labels: type | None = None,
    keep_empty: bool = False,
    encoding: str | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> SetFamily:
    """Read a family of sets from a text file, plain, compressed or alone in an archive.

    Parameters
    ----------
    path : path or open file
    format : {"lines", "gmt", "pairs"}, optional
        A set on each line; a name, a description and a set on each line; or (set, element) rows.
        By default "gmt" for a name that ends in ``.gmt``, and otherwise "lines".
    separator : {" ", "\\t", ",", ";", "|"}, optional
        " " means any run of spaces and tabs. By default it is told from the content.
    header : bool, optional
        Whether the first row is a header. By default it is told from the content.
    columns : two positions from 0, or two names from the header, optional
        For "pairs": those of the set and of the element.
    skip_rows : int, default 0
        Lines to ignore at the top, for a title that is not recognized.
    comments : bool, optional
        Whether ``#`` at the start of a field and ``%`` at the start of a line begin comments. By default they
        do, but a file of words in which one could be a label, such as ``#tag``, is refused.
    labels : {int, str}, optional
        The type of the elements. By default int if every one is a whole number, and otherwise str.
    keep_empty : bool, default False
        For "lines": read a blank line as an empty set, and do not skip it.
    encoding, threads, progress
        As for `read_graph`.

    Returns
    -------
    SetFamily

    Examples
    --------
    >>> import io
    >>> wr.read_sets(io.StringIO("milk,rye bread\\nrye bread,eggs\\n")).intersection(0, 1).tolist()
    ['rye bread']
    """
    if format is not None:
        one_of("format", format, _READERS)
    optional_flag("keep_empty", keep_empty)
    dialect = checked_dialect(separator, header, columns, skip_rows, comments, labels)
    runner = Runner(threads, progress)

    def parse(text: Text) -> Contents:
        text = text.without_lines(dialect.skip_rows)
        chosen = format or ("gmt" if text.suffix == ".gmt" else "lines")
        for name, given, user in (("keep_empty", keep_empty, "lines"), ("columns", dialect.columns, "pairs")):
            if given and chosen != user:
                raise ValueError(f"{name}= applies to format {user!r}, and {text.name} is read as {chosen!r}")
        contents = _READERS[chosen](text, dialect._replace(keep_empty=bool(keep_empty)), runner)
        if comments is None and (contents.values.dtype == object or not len(contents.values)):
            _refuse_tags(text)
        return contents

    return SetFamily(parse_text(path, encoding, parse), threads=threads)


def _refuse_tags(text: Text) -> None:
    if (b"#" in text.data or b"%" in text.data) and (tag := _TAG.search(text.data)):
        raise text.error(tag.start(), TAG_ADVICE)
