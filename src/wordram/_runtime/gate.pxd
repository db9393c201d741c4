cdef class Gate:
    cdef unsigned long writer
    cdef list readers
    cdef int waiting_writers
    cdef long forks

    cdef int begin_write(self) except -1
    cdef void end_write(self) noexcept
    cdef void forget_lost_threads(self) noexcept
