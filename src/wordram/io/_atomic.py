"""Writing files so that each path holds either its old content or all of the new."""

import errno
import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, NamedTuple, Self

from wordram._runtime import is_descriptor, replace_file


@contextmanager
def _naming(path: str) -> Iterator[None]:
    """Name the caller's path in an error, not a temporary file or none."""
    try:
        yield
    except OSError as error:
        if not error.errno:
            raise
        raise OSError(error.errno, error.strerror, path) from None


class _NamedFile(io.FileIO):
    path: str

    def write(self, data: Any, /) -> int:
        with _naming(self.path):
            return super().write(data)


class _Output(NamedTuple):
    path: str
    file: IO[bytes]
    temporary: str | None  # None for a stream


class Replacements:
    """Files beside their paths' targets, which take their places only once all are complete."""

    def __init__(self) -> None:
        self._outputs: list[_Output] = []
        self._temporaries: list[str] = []

    def __enter__(self) -> Self:
        return self

    def open(self, path: str) -> IO[bytes]:
        try:
            mode = os.stat(path).st_mode
        except FileNotFoundError:
            mode = None
        temporary = None
        # A pipe or device must not be replaced, and a folder is an error.
        if not is_descriptor(path) and (mode is None or stat.S_ISREG(mode)) and os.path.basename(path):
            if mode is not None and not os.access(path, os.W_OK):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), path)
            folder = os.path.dirname(os.path.realpath(path))
            self._temporaries.append(temporary := os.path.join(folder, f".wordram-{os.urandom(8).hex()}.tmp"))
        with _naming(path):
            raw = _NamedFile(temporary or path, "x" if temporary else "a")
        raw.path = path
        self._outputs.append(_Output(path, io.BufferedWriter(raw), temporary))
        if temporary and mode is not None:
            with suppress(OSError):  # some file systems have no permissions
                os.chmod(temporary, stat.S_IMODE(mode))
        return self._outputs[-1].file

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        try:
            if error_type is None:
                self._commit()
        finally:
            for output in self._outputs:  # First, since Windows does not delete an open file.
                with suppress(OSError):
                    output.file.close()
            for temporary in self._temporaries:
                with suppress(OSError):
                    os.unlink(temporary)

    def _commit(self) -> None:
        for path, file, temporary in self._outputs:
            with _naming(path):
                file.flush()
                if temporary:
                    os.fsync(file.fileno())
                file.close()
        targets = [
            (path, temporary, os.path.realpath(path)) for path, _, temporary in self._outputs if temporary
        ]
        for path, temporary, target in targets:
            with _naming(path):
                replace_file(temporary, target)
        for _, _, target in targets:
            _sync_folder(os.path.dirname(target))


def _sync_folder(folder: str) -> None:
    """Make the new name outlast a power cut, where the file system can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
