cdef object normalize_other(object label, bint fractions)


cdef inline object normalize(object label, bint fractions=False):
    """The label as it is stored: whole numbers of any type become int, and NumPy strings Python's."""
    if type(label) is int or type(label) is str:
        return label
    return normalize_other(label, fractions)
