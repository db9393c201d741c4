# A kernel that cimports this has all its `inline` functions inlined.
#
# Requires the attributes of GCC or Clang.
#
# A loop unrolls only where its length is a constant, and a compiler does not inline a large function unasked.

cdef extern from *:
    """
    #undef CYTHON_INLINE
    #define CYTHON_INLINE inline __attribute__((always_inline))
    """
