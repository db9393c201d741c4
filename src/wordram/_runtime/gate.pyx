"""A readers-writer lock for structures that are read without the GIL.

Requires the GIL, which guards its fields, so passing an open gate costs a few nanoseconds. A thread that must
wait polls.
"""

import os
from time import sleep

from cpython.pythread cimport PyThread_get_thread_ident

cdef double POLL_SECONDS = 50e-6
cdef long fork_count = 0


def _count_fork():
    global fork_count
    fork_count += 1


os.register_at_fork(after_in_child=_count_fork)


cdef class Gate:
    """`with gate:` reads."""

    def __cinit__(self):
        self.readers = []
        self.forks = fork_count

    cdef void forget_lost_threads(self) noexcept:
        """Threads that held the gate in a parent process do not exist in its child."""
        if self.forks != fork_count:
            self.forks = fork_count
            self.writer = self.waiting_writers = 0
            self.readers = []

    cdef int begin_write(self) except -1:
        cdef unsigned long me = PyThread_get_thread_ident()
        self.forget_lost_threads()
        while self.writer or self.readers:
            if self.writer == me or me in self.readers:
                raise RuntimeError("cannot change a family from inside a call that is using it")
            self.waiting_writers += 1
            try:
                sleep(POLL_SECONDS)
            finally:
                self.waiting_writers -= 1
        self.writer = me
        return 0

    cdef void end_write(self) noexcept:
        self.writer = 0

    def __enter__(self):
        cdef unsigned long me = PyThread_get_thread_ident()
        self.forget_lost_threads()
        while (self.writer or self.waiting_writers) and self.writer != me and me not in self.readers:
            sleep(POLL_SECONDS)
        self.readers.append(me)

    def __exit__(self, kind, error, traceback):
        cdef unsigned long me = PyThread_get_thread_ident()
        if me in self.readers:
            self.readers.remove(me)
