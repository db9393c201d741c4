"""Which instruction levels this machine can run, and how large its cache is.

Requires nothing of the CPU, since it runs before a level is chosen. It asks the CPU itself, because the
compiler's own test needs a support library that Clang does not link on Windows.
"""

from libc.stdint cimport uint32_t

cdef extern from *:
    """
    #if defined(__x86_64__)
    #define WR_CPUID(leaf, part, out) \
        __asm__("cpuid" : "=a"(out[0]), "=b"(out[1]), "=c"(out[2]), "=d"(out[3]) : "a"(leaf), "c"(part))
    #define WR_XGETBV(out) __asm__ volatile("xgetbv" : "=a"(out[0]), "=d"(out[3]) : "c"(0))
    #else
    #define WR_CPUID(leaf, part, out) memset(out, 0, 16)
    #define WR_XGETBV(out) memset(out, 0, 16)
    #endif
    """
    void cpuid "WR_CPUID"(uint32_t leaf, uint32_t subleaf, uint32_t *registers)
    void xgetbv "WR_XGETBV"(uint32_t *registers)

cdef enum:
    EAX, EBX, ECX


cdef uint32_t answer(uint32_t leaf, int register, uint32_t subleaf=0) noexcept:
    """One register of a CPUID leaf, or 0 where the CPU has no such leaf."""
    cdef uint32_t[4] registers
    cpuid(leaf >> 31 << 31, 0, registers)
    if registers[EAX] < leaf:
        return 0
    cpuid(leaf, subleaf, registers)
    return registers[register]


def _has(flags, *positions):
    return all(flags >> position & 1 for position in positions)


def _l2_bytes():
    """Intel's leaf comes first, since some of its CPUs understate the size in AMD's."""
    if answer(4, EAX, 2) >> 5 & 7 != 2:  # the level of the third cache
        return 1024 * (answer(0x80000006U, ECX) >> 16)
    shape, sets = answer(4, EBX, 2), answer(4, ECX, 2) + 1
    return ((shape >> 22) + 1) * ((shape >> 12 & 1023) + 1) * ((shape & 4095) + 1) * sets


L2_BYTES = _l2_bytes()  # 0 where the CPU does not say


def supported_levels():
    """The levels that the CPU and the operating system support, slowest first."""
    cdef uint32_t[4] saved
    levels = ["portable"]
    if not _has(answer(1, ECX), 23, 27, 28):  # POPCNT, OSXSAVE and AVX
        return levels
    xgetbv(saved)  # the registers that the operating system saves
    if _has(saved[EAX], 1, 2) and _has(answer(7, EBX), 3, 5, 8):  # BMI1, AVX2 and BMI2
        levels.append("avx2")
        # AVX-512 F, BW and VL, and then VPOPCNTDQ.
        if _has(saved[EAX], 5, 6, 7) and _has(answer(7, EBX), 16, 30, 31) and _has(answer(7, ECX), 14):
            levels.append("avx512")
    return levels
