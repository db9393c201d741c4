cdef enum:  # the bits of an entry's direction
    OUT = 1
    IN = 2
    MUTUAL = 3


cdef inline int reverse(int direction) noexcept nogil:
    """The direction of the same edge, seen from its other end."""
    return (direction >> 1) | (direction & OUT) << 1
