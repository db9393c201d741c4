"""Taking columns from any library through Arrow's C data interface, without copying and without pyarrow.

Requires a producer that keeps to the interface: it cannot say how long its buffers are.
"""

from collections import namedtuple

import numpy as np

from cpython.buffer cimport PyBuffer_FillInfo
from cpython.exc cimport PyErr_CheckSignals
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.string cimport memcpy

from wordram._native.words cimport i32, i64

Field = namedtuple("Field", "name format children dictionary")
Chunk = namedtuple("Chunk", "owner length offset null_count buffers children dictionary")


cdef struct ArrowSchema:
    const char *format
    const char *name
    const char *metadata
    i64 flags
    i64 n_children
    ArrowSchema **children
    ArrowSchema *dictionary
    void (*release)(ArrowSchema *) noexcept
    void *private_data


cdef struct ArrowArray:
    i64 length
    i64 null_count
    i64 offset
    i64 n_buffers
    i64 n_children
    const void **buffers
    ArrowArray **children
    ArrowArray *dictionary
    void (*release)(ArrowArray *) noexcept
    void *private_data


cdef struct ArrowArrayStream:
    int (*get_schema)(ArrowArrayStream *, ArrowSchema *) noexcept nogil
    int (*get_next)(ArrowArrayStream *, ArrowArray *) noexcept nogil
    const char *(*get_last_error)(ArrowArrayStream *) noexcept
    void (*release)(ArrowArrayStream *) noexcept
    void *private_data


cdef class Owner:
    """Gives what a stream has handed over back to its producer, once no view needs it."""
    cdef ArrowSchema schema
    cdef ArrowArray array

    def __dealloc__(self):
        if self.schema.release != NULL:
            self.schema.release(&self.schema)
        if self.array.release != NULL:
            self.array.release(&self.array)


cdef class Memory:
    cdef object owner
    cdef void *start
    cdef i64 size

    def __getbuffer__(self, Py_buffer *buffer, int flags):
        PyBuffer_FillInfo(buffer, self, self.start, self.size, True, flags)


def buffer_of(chunk, i64 index, dtype, i64 count):
    """A read-only array of the first entries of one of a chunk's buffers."""
    if not count or not chunk.buffers[index]:
        return np.zeros(count, dtype)
    cdef Memory memory = Memory()
    memory.owner, memory.start = chunk.owner, <void *><size_t>chunk.buffers[index]
    memory.size = count * np.dtype(dtype).itemsize
    return np.require(np.frombuffer(memory, dtype), requirements="A")


cdef bint is_extension(const char *metadata) except -1:
    """Metadata is a count of pairs, and then each key and value after its length."""
    cdef i32 pairs = 0, length = 0
    cdef i64 item
    if metadata != NULL:
        memcpy(&pairs, metadata, 4)
        metadata += 4
    for item in range(2 * <i64>pairs):
        memcpy(&length, metadata, 4)
        if item % 2 == 0 and metadata[4:4 + length] == b"ARROW:extension:name":
            return True
        metadata += 4 + length
    return False


cdef object field_of(const ArrowSchema *schema):
    cdef list children = []
    for i in range(schema.n_children):
        children.append(field_of(schema.children[i]))
    return Field(
        "" if schema.name == NULL else schema.name.decode("utf-8", "replace"),
        "extension" if is_extension(schema.metadata) else schema.format.decode("utf-8", "replace"),
        children,
        None if schema.dictionary == NULL else field_of(schema.dictionary),
    )


cdef object chunk_of(object owner, const ArrowArray *array):
    cdef list buffers = [], children = []
    for i in range(array.n_buffers):
        buffers.append(<size_t>array.buffers[i])
    for i in range(array.n_children):
        children.append(chunk_of(owner, array.children[i]))
    dictionary = None if array.dictionary == NULL else chunk_of(owner, array.dictionary)
    return Chunk(owner, array.length, array.offset, array.null_count, buffers, children, dictionary)


cdef int check(ArrowArrayStream *stream, int status) except -1:
    cdef const char *message
    if status:
        message = stream.get_last_error(stream)
        cause = "no cause is given" if message == NULL else message.decode("utf-8", "replace")
        raise ValueError(f"the Arrow data could not be read: {cause}")
    return 0


def import_chunks(source):
    """The field and the chunks of an object with __arrow_c_array__ or __arrow_c_stream__."""
    if not hasattr(source, "__arrow_c_stream__"):
        schema, array = source.__arrow_c_array__()
        field = field_of(<ArrowSchema *>PyCapsule_GetPointer(schema, "arrow_schema"))
        return field, [chunk_of(array, <ArrowArray *>PyCapsule_GetPointer(array, "arrow_array"))]
    capsule = source.__arrow_c_stream__()
    cdef ArrowArrayStream *stream = <ArrowArrayStream *>PyCapsule_GetPointer(capsule, "arrow_array_stream")
    cdef Owner owner = Owner()
    cdef int status
    with nogil:
        status = stream.get_schema(stream, &owner.schema)
    check(stream, status)
    field, chunks = field_of(&owner.schema), []
    while True:
        PyErr_CheckSignals()
        owner = Owner()
        with nogil:
            status = stream.get_next(stream, &owner.array)
        check(stream, status)
        if owner.array.release == NULL:
            return field, chunks
        chunks.append(chunk_of(owner, &owner.array))
