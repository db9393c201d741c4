"""`read_sets`."""

import re

from wordram._runtime.options import one_of, optional_flag
from wordram._runtime.progress import Progress
from wordram._runtime.tasks import Runner
from wordram.io._set_formats import Dialect, read_gmt, read_lines, read_pairs
from wordram.io._text import Source, Text, read_text
from wordram.sets import SetFamily

_READERS = {"lines": read_lines, "gmt": read_gmt, "pairs": read_pairs}
_SEPARATORS = {" ": "", "\t": "\t", ",": ",", ";": ";", "|": "|"}
_TAG = re.compile(rb"[#%](?:(?<![^\n][#%])|(?<=[ \t,;|]#))[^\s#%]")  # where a comment could start


def read_sets(
    path: Source,
    *,
    format: str | None = None,
    separator: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    keep_empty: bool = False,
    encoding: str | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> SetFamily:
    """Read a family of sets from a text file, plain or compressed with gzip, bzip2 or xz.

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
    comments : bool, optional
        Whether ``#`` at the start of a field and ``%`` at the start of a line begin comments. By default they
        do, but a file of words in which one could be a label, such as ``#tag``, is refused.
    keep_empty : bool, default False
        For "lines": read a blank line as an empty set, and do not skip it.
    encoding : str, optional
        By default UTF-8, or what a byte-order mark says.
    threads : int, optional
        By default ``WORDRAM_THREADS``, or else the CPUs this process may use.
    progress : bool or callable, optional
        True for a tqdm bar, or a callable ``(done, total)``.

    Returns
    -------
    SetFamily
        Its elements are integers if every one is a whole number, and otherwise strings.

    Examples
    --------
    >>> import io
    >>> wr.read_sets(io.StringIO("milk,rye bread\\nrye bread,eggs\\n")).intersection(0, 1).tolist()
    ['rye bread']
    """
    if format is not None:
        one_of("format", format, _READERS)
    if separator is not None:
        separator = _SEPARATORS[one_of("separator", separator, _SEPARATORS)]
    for name, flag in (("header", header), ("comments", comments), ("keep_empty", keep_empty)):
        optional_flag(name, flag)
    runner, text = Runner(threads, progress), read_text(path, encoding)
    format = format or ("gmt" if text.suffix == ".gmt" else "lines")
    if keep_empty and format != "lines":
        raise ValueError(f"keep_empty= applies to format 'lines', and {text.name} is read as {format!r}")
    contents = _READERS[format](text, Dialect(separator, header, comments is not False, keep_empty), runner)
    if comments is None and (contents.labels.dtype == object or not len(contents.labels)):
        _refuse_tags(text)
    del text
    return SetFamily(contents, threads=threads)


def _refuse_tags(text: Text) -> None:
    if (b"#" in text.data or b"%" in text.data) and (tag := _TAG.search(text.data)):
        raise text.error(
            tag.start(), "this could be a comment or a label; pass comments=True or comments=False"
        )
