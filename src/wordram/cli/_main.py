"""Running a command, and turning whatever goes wrong into one line and an exit status."""

import io
import os
import re
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from wordram._runtime import CLOSED_PIPE_STATUS, ERASE_LINE, TERMINATIONS, is_closed_pipe
from wordram.cli._arguments import parse_arguments

_KEYWORD = re.compile(
    r"\b(format|header|separator|columns|skip_rows|comments|quotes|labels|keep_empty|drop_missing|encoding|weights)="
    r"(?:(True|False|int|str)|'([\w:]+)'|\((\d+), (\d+)\))?"
)
_QUOTED_LINE = re.compile(r"""(: (?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"))""")


class _Terminated(KeyboardInterrupt):
    """A signal such as SIGTERM, which is its argument. The task runner treats it as it does Ctrl-C."""


@contextmanager
def _unwinding() -> Iterator[None]:
    """Let a request to terminate remove temporary files, unless it is ignored, as under nohup."""

    def terminate(number: int, _: Any) -> None:
        raise _Terminated(number)

    is_main = threading.current_thread() is threading.main_thread()
    endings = [ending for ending in TERMINATIONS if is_main and signal.getsignal(ending) == signal.SIG_DFL]
    try:
        for ending in endings:
            signal.signal(ending, terminate)
        yield
    finally:
        for ending in endings:
            signal.signal(ending, signal.SIG_DFL)


def main(arguments: Sequence[str] | None = None) -> int:
    """Return 0, 1 for a failure, or a shell's status for a signal or a closed pipe. Misuse exits with 2."""
    sys.stderr = sys.stderr or io.StringIO()  # it may be closed
    try:
        try:
            options = parse_arguments(arguments)
            with _unwinding(), warnings.catch_warnings(action="always", category=UserWarning):
                warnings.showwarning = lambda message, *_: _say("warning", message)
                options.run(options)
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except _Terminated as termination:
        return 128 + int(termination.args[0])
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except OSError as error:
        if is_closed_pipe(error):
            _drop_output()
            return CLOSED_PIPE_STATUS
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error.strerror or error)
        _drop_output()
        return 1
    except (ValueError, MemoryError, OverflowError, ImportError) as error:
        _say("error", str(error) or "out of memory")
        return 1
    return 0


def _drop_output() -> None:
    """Or Python would try again to write it on leaving, and complain."""
    try:
        sys.stdout.flush()
    except (OSError, AttributeError):
        with suppress(OSError, AttributeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _say(level: str, message: Any) -> None:
    pieces = _QUOTED_LINE.split(str(message))  # the odd ones quote the file
    pieces[::2] = [_KEYWORD.sub(_as_flag, piece) for piece in pieces[::2]]
    erase_bar = ERASE_LINE if sys.stderr.isatty() else ""
    print(f"{erase_bar}wordram: {level}: {' '.join(''.join(pieces).splitlines())}", file=sys.stderr)


def _as_flag(keyword: re.Match[str]) -> str:
    """The library's advice, such as header=False, in the command's terms."""
    name, *values = filter(None, keyword.groups())
    name = name.replace("_", "-")
    if values in (["True"], ["False"]):
        return f"--{'no-' * (values == ['False'])}{name}"
    return " ".join([f"--{name}", *values])
