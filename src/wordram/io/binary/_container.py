"""The bytes of a saved file: a preamble, a description, arrays and checksums, as in docs/saving.md."""

import json
import math
import mmap
import operator
import os
import stat
import struct
import zlib
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._native import U8
from wordram._runtime import Runner, require_memory
from wordram.io._source import SAVED_MAGIC

VERSION = 2
BLOCK_BYTES = 1 << 22  # for each checksum

_PREAMBLE = struct.Struct("<12sIQI")  # magic, version, body length, description length
_PREAMBLE_BYTES = _PREAMBLE.size + 4
_LINE = 64  # arrays start at multiples of this, and this many zeros follow each, for kernels that read ahead
_DTYPES = ("|u1", "<i4", "<i8", "<u8")

Arrays = dict[str, NDArray[Any]]


class Parcel(NamedTuple):
    """What a file holds. A parcel that was read has passed its checksums, and nothing more."""

    kind: str
    settings: dict[str, Any]
    arrays: Arrays
    version: int = 1  # the first that has all it needs, so that older releases open what they can

    def array(self, name: str, *dtypes: type, ndim: int = 1) -> NDArray[Any]:
        array = self.arrays.get(name)
        if array is None or array.dtype not in dtypes or array.ndim != ndim:
            raise ValueError(f"the array {name!r} is missing or of the wrong type")
        return array

    def options(self, *names: str) -> dict[str, Any]:
        if set(self.settings) != set(names):
            raise ValueError(f"a {self.kind} has the settings {list(names)}")
        return self.settings


def require(condition: Any, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def _next_start(end: int) -> int:
    return end + _LINE + -end % _LINE


def write_parcel(file: IO[bytes], parcel: Parcel, runner: Runner) -> None:
    arrays = {name: np.require(a, a.dtype.newbyteorder("<"), "C") for name, a in parcel.arrays.items()}
    listed = [{"name": name, "dtype": a.dtype.str, "shape": a.shape} for name, a in arrays.items()]
    description = json.dumps(
        {"kind": parcel.kind, "settings": parcel.settings, "arrays": listed}, default=operator.index
    ).encode()
    pieces = {_PREAMBLE_BYTES: memoryview(description)}
    length = _next_start(_PREAMBLE_BYTES + len(description))
    for array in arrays.values():
        pieces[length] = array.reshape(-1).view(np.uint8).data
        length = _next_start(length + array.nbytes)
    preamble = _PREAMBLE.pack(SAVED_MAGIC, parcel.version, length, len(description))
    pieces[0] = memoryview(preamble + zlib.crc32(preamble).to_bytes(4, "little"))

    def write_block(start: int, stop: int) -> int:
        block = bytearray(stop - start)
        for place, piece in pieces.items():
            first, last = max(place, start), min(place + len(piece), stop)
            if first < last:
                memoryview(block)[first - start : last - start] = piece[first - place : last - place]
        _write_all(file, block)
        return zlib.crc32(block)

    checksums = runner.at_most(1).run(write_block, _block_cuts(length), report=True)
    _write_all(file, bytearray(np.array(checksums, "<u4")))


def _write_all(file: IO[bytes], data: bytearray) -> None:
    """An unbuffered file may take only a part."""
    while (written := file.write(data)) is not None and written < len(data):
        data = data[written:]


def _block_cuts(length: int) -> list[int]:
    return [*range(0, length, BLOCK_BYTES), length]


def read_parcel(name: str, file: IO[bytes], *, whole: bool, mapped: bool, runner: Runner) -> Parcel:
    """With `whole`, the file is ours from its first byte to its last."""
    preamble = np.empty(_PREAMBLE_BYTES, np.uint8)
    length, described = _checked_preamble(name, preamble[: _fill(file, preamble)].tobytes())
    total = length + 4 * -(-length // BLOCK_BYTES)
    status = os.fstat(file.fileno()) if whole else None
    size = status.st_size if status and stat.S_ISREG(status.st_mode) else None
    if size is not None and size != total:
        raise _wrong_length(name, size, total)
    if mapped:
        require(size, f"mmap=True needs the path of a regular file, and {name} is not one")
        content = np.frombuffer(mmap.mmap(file.fileno(), total, access=mmap.ACCESS_READ), np.uint8)
    else:
        content = _aligned_bytes(name, total)
        content[:_PREAMBLE_BYTES] = preamble
        if (size := _PREAMBLE_BYTES + _fill(file, content[_PREAMBLE_BYTES:])) < total:
            raise _wrong_length(name, size, total)
        content.flags.writeable = False
    checksums = content[length:].view("<u4")

    def check_block(start: int, stop: int) -> None:
        matches = zlib.crc32(content[start:stop].data) == checksums[start // BLOCK_BYTES]
        require(matches, f"{name} is damaged: bytes {start:,} to {stop:,} do not match their checksum")

    runner.run(check_block, _block_cuts(length), report=True)
    try:
        return _unpacked(content[:length], described)
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise ValueError(f"{name} is malformed: its description is wrong ({error})") from error


def _fill(file: IO[bytes], out: U8) -> int:
    """Read until `out` is full or the file ends, and return how many bytes came."""
    filled = 0
    while filled < len(out) and (count := file.readinto(out[filled : filled + BLOCK_BYTES].data)):  # type: ignore[attr-defined]
        filled += count
    return filled


def _checked_preamble(name: str, preamble: bytes) -> tuple[int, int]:
    if not (preamble and SAVED_MAGIC.startswith(preamble[: len(SAVED_MAGIC)])):
        raise ValueError(
            f"{name} was not written by wordram.save; read_graph, read_sets and read_matrix read text files"
        )
    require(len(preamble) == _PREAMBLE_BYTES, f"{name} is cut short: it has only {len(preamble)} bytes")
    intact = zlib.crc32(preamble[:-4]) == int.from_bytes(preamble[-4:], "little")
    require(intact, f"{name} is damaged: its preamble does not match its checksum")
    _, version, length, described = _PREAMBLE.unpack(preamble[:-4])
    require(
        1 <= version <= VERSION,
        f"{name} has format version {version}, and this wordram reads up to {VERSION}; upgrade it",
    )
    require(_next_start(_PREAMBLE_BYTES + described) <= length, f"{name} is malformed: its lengths disagree")
    return length, described


def _wrong_length(name: str, size: int, total: int) -> ValueError:
    problem = "is cut short" if size < total else "has something added"
    return ValueError(f"{name} {problem}: it has {size:,} bytes, and should have {total:,}")


def _aligned_bytes(name: str, count: int) -> U8:
    require_memory(count, f"the content of {name}", "pass mmap=True")
    room = np.empty(count + _LINE, np.uint8)
    return room[-room.ctypes.data % _LINE :][:count]


def _unpacked(body: U8, described: int) -> Parcel:
    end = _PREAMBLE_BYTES + described
    description = json.loads(body[_PREAMBLE_BYTES:end].tobytes().decode())
    kind, settings, arrays = description["kind"], description["settings"], {}
    require(isinstance(kind, str) and isinstance(settings, dict), "no kind or settings")
    for entry in description["arrays"]:
        dtype, shape, start = entry["dtype"], entry["shape"], _next_start(end)
        require(dtype in _DTYPES, f"unknown dtype {dtype!r}")
        require(
            len(shape) in (1, 2) and all(type(side) is int and side >= 0 for side in shape), "a bad shape"
        )
        end = start + math.prod(shape) * np.dtype(dtype).itemsize
        require(_next_start(end) <= len(body), "an array runs past the end")
        require(not body[end : _next_start(end)].any(), "an array is not followed by zeros")
        array = body[start:end].view(dtype).reshape(shape)
        arrays[entry["name"]] = array.astype(array.dtype.newbyteorder("="), copy=False)
    require(_next_start(end) == len(body), "the arrays end early")
    return Parcel(kind, settings, arrays)
