"""Which instruction levels this machine can run, and how large its cache is.

Requires nothing of the CPU, since it runs before a level is chosen.
"""

cdef extern from *:
    """
    #if defined(__x86_64__)
    /* The builtin reads XCR0 as well as CPUID, so it is false where the OS does not save the registers. */
    #define WR_HAS(feature) __builtin_cpu_supports(feature)
    #else
    #define WR_HAS(feature) 0
    #endif
    #define WR_HAS_AVX2 (WR_HAS("avx2") && WR_HAS("bmi") && WR_HAS("bmi2") && WR_HAS("popcnt"))
    #define WR_HAS_AVX512 (WR_HAS_AVX2 && WR_HAS("avx512f") && WR_HAS("avx512bw") \
                           && WR_HAS("avx512vl") && WR_HAS("avx512vpopcntdq"))
    #include <unistd.h>
    #ifdef _SC_LEVEL2_CACHE_SIZE
    #define WR_L2_BYTES sysconf(_SC_LEVEL2_CACHE_SIZE)
    #else
    #define WR_L2_BYTES 0
    #endif
    """
    const long WR_L2_BYTES
    const bint WR_HAS_AVX2
    const bint WR_HAS_AVX512

L2_BYTES = WR_L2_BYTES  # 0 or less where the system does not say


def supported_levels():
    """The levels that the CPU and the operating system support, slowest first."""
    levels = ["portable"]
    if WR_HAS_AVX2:
        levels.append("avx2")
    if WR_HAS_AVX512:
        levels.append("avx512")
    return levels
