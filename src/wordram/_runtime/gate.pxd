cdef class Gate:
    cdef unsigned long writer  # Python's type for a thread's identity
    cdef list readers
    cdef int waiting_writers
    cdef int forks
    cdef bint is_torn  # Its writer was lost in a fork.
    cdef Gate next_written

    cdef int begin_write(self) except -1
    cdef void end_write(self) noexcept
    cdef int forget_lost_threads(self) except -1
