"""Parquet and Feather files, which pyarrow reads for the door."""

from collections.abc import Callable
from typing import Any

from wordram._data.door.frames import Frame, eager_frame, frame_in_parts
from wordram._runtime import require_memory
from wordram.io._reading import Reading
from wordram.io._source import Content, blaming

_BYTES_PER_VALUE = 16


def frame_of(content: Content, threads: int, reading: Reading, *, keeps_order: bool) -> Frame:
    """Columns that the caller gives by position must keep the order that they have in the file."""
    try:
        import pyarrow as pa
        from pyarrow import feather, parquet
    except ImportError as error:
        raise ImportError(
            f"{content.name} is in the {content.kind} format, which needs pyarrow: install wordram's arrow "
            "extra"
        ) from error

    def blamed(read: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            with blaming(content.name, content.kind):
                return read(*arguments)

        return call

    if content.kind == "Parquet":
        file = blamed(parquet.ParquetFile)(content.file)
        schema, rows = file.schema_arrow, file.metadata.num_rows

        def select(names: list[str]) -> Any:
            require_memory(_BYTES_PER_VALUE * rows * len(names), f"the {rows:,} rows of {content.name}")
            return file.read(names, use_threads=threads > 1).select(names)

        def head(count: int) -> Any:
            return next(file.iter_batches(count, use_threads=False), schema.empty_table())

        frame = frame_in_parts(schema.names, blamed(select), blamed(head))
    else:
        read = (
            feather.read_table
            if content.kind == "Feather"
            else lambda file: pa.ipc.open_stream(file).read_all()
        )
        table = blamed(read)(content.file)
        blamed(lambda: table.validate(full=True))()  # The door trusts the buffers that it is given.
        schema, frame = table.schema, eager_frame(table)
    if not keeps_order:
        frame = _index_first(frame, blamed(lambda: schema.pandas_metadata)() or {})
    return _noting(frame, reading)


def _index_first(frame: Frame, pandas_metadata: dict[str, Any]) -> Frame:
    """pandas stores an index after the columns, but in a CSV file, whose rules apply here, it comes first."""
    names = frame.names or []
    index = [
        name for name in pandas_metadata.get("index_columns", ()) if isinstance(name, str) and name in names
    ]
    order = sorted(range(frame.width), key=lambda position: names[position] not in index)
    return _reordered(frame, order)


def _reordered(frame: Frame, order: list[int]) -> Frame:
    return Frame(
        [(frame.names or [])[position] for position in order],
        len(order),
        lambda positions: frame.take([order[position] for position in positions]),
        lambda rows: _reordered(frame.head(rows), order),
    )


def _noting(frame: Frame, reading: Reading) -> Frame:
    names = frame.names or []

    def take(positions: Any) -> list[Any]:
        reading.note(
            columns_used=[names[position] for position in positions],
            columns_ignored=[name for position, name in enumerate(names) if position not in positions],
        )
        return frame.take(positions)

    reading.note(header=names)
    return frame._replace(take=take)
