"""A readers-writer lock for structures that are read without the GIL.

Requires the GIL, which guards its fields, so passing an open gate costs a few nanoseconds. A thread that must
wait polls.

A fork copies only its own thread, so it first waits for the others to finish writing. If one cannot, the
child refuses to use what that thread left half changed.
"""

from time import monotonic, sleep

from wordram._runtime.system import around_fork

from cpython.pythread cimport PyThread_get_thread_ident

cdef double POLL_SECONDS = 50e-6
cdef int fork_count = 0
cdef list forking_threads = []
cdef Gate first_written = None  # The gates that have a writer form a chain.

FORK_PATIENCE = 30.0  # Seconds. The writer may be waiting for the thread that forks.


cdef list writing_threads():
    cdef Gate gate = first_written
    threads = []
    while gate is not None:
        threads.append(gate.writer)
        gate = gate.next_written
    return threads


cdef bint must_let_fork_pass(unsigned long me) except -1:
    return len(forking_threads) > 0 and me not in forking_threads and me not in writing_threads()


def _before_fork():
    cdef unsigned long me = PyThread_get_thread_ident()
    forking_threads.append(me)
    deadline = monotonic() + FORK_PATIENCE
    while set(writing_threads()) - {me} and monotonic() < deadline:
        sleep(POLL_SECONDS)


def _in_parent():
    cdef unsigned long me = PyThread_get_thread_ident()
    if me in forking_threads:
        forking_threads.remove(me)


def _in_child():
    global fork_count
    cdef unsigned long me = PyThread_get_thread_ident()
    cdef Gate gate, following = first_written
    fork_count += 1
    forking_threads.clear()
    while following is not None:
        gate, following = following, following.next_written
        if gate.writer != me:
            gate.is_torn = True
            gate.end_write()


around_fork(_before_fork, _in_parent, _in_child)


cdef class Gate:
    """`with gate:` reads."""

    def __cinit__(self):
        self.readers = []
        self.forks = fork_count

    cdef int forget_lost_threads(self) except -1:
        """Threads that held the gate in a parent process do not exist in its child."""
        if self.forks != fork_count:
            if self.is_torn:
                raise RuntimeError("this process was forked while another thread was changing the family")
            self.forks = fork_count
            self.waiting_writers = 0
            self.readers = []
        return 0

    cdef int begin_write(self) except -1:
        global first_written
        cdef unsigned long me = PyThread_get_thread_ident()
        self.forget_lost_threads()
        while self.writer or self.readers or must_let_fork_pass(me):
            if self.writer == me or me in self.readers:
                raise RuntimeError("cannot change a family from inside a call that is using it")
            self.waiting_writers += 1
            try:
                sleep(POLL_SECONDS)
            finally:
                self.waiting_writers -= 1
        self.writer = me
        self.next_written, first_written = first_written, self
        return 0

    cdef void end_write(self) noexcept:
        global first_written
        cdef Gate before = first_written
        if before is self:
            first_written = self.next_written
        else:
            while before.next_written is not self:
                before = before.next_written
            before.next_written = self.next_written
        self.writer, self.next_written = 0, None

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
