# Sorting a few ids in registers, by Batcher's bitonic network.
#
# Requires ids from 0 to 2**31 - 2, in a buffer of SHORT_ROOM. The result may overrun by a register.
#
# The network has no branch that depends on the ids. Every merge starts by comparing mirror images, so that
# all runs ascend, and a missing partner can stand for infinity.

cimport wordram._native.inlining
from wordram._native.simd cimport (
    ID_LANES, blend_ids, compress_ids, count_ids, ids, lane_ids, less_ids, load_ids, max_ids,
    min_ids, previous_ids, splat_ids, swap_ids)
from wordram._native.words cimport i32, i64

cdef enum:
    SHORT = 16 * ID_LANES - 128 * (ID_LANES >> 4)  # the most ids: 128, 64 with NEON, or 16
    SHORT_ROOM = SHORT + 32
    NO_ID = 0x7FFFFFFF


cdef inline ids exchange(ids some, int flips, int place) noexcept nogil:
    if flips >= ID_LANES:
        return some
    return blend_ids(min_ids(some, swap_ids(some, flips)), max_ids(some, swap_ids(some, flips)), place)


cdef inline ids sort_register(ids some) noexcept nogil:
    some = exchange(some, 1, 1)
    some = exchange(exchange(some, 3, 2), 1, 1)
    some = exchange(exchange(exchange(some, 7, 4), 2, 2), 1, 1)
    if ID_LANES > 8:
        some = exchange(exchange(exchange(exchange(some, 15, 8), 4, 4), 2, 2), 1, 1)
    return some


cdef inline void exchange_registers(ids *registers, i64 count, int place, bint mirrored) noexcept nogil:
    cdef ids low, high
    cdef int mirror = ID_LANES - 1 if mirrored else 0, flips = 2 * place - 1 if mirrored else place
    cdef i64 r
    for r in range(count if place else 0):
        if not r & place and r ^ flips < count:
            low, high = registers[r], swap_ids(registers[r ^ flips], mirror)
            registers[r], registers[r ^ flips] = min_ids(low, high), swap_ids(max_ids(low, high), mirror)


cdef inline void merge_runs(ids *registers, i64 count, int run) noexcept nogil:
    """Merge each two sorted runs of this many registers, which is at most 8."""
    cdef i64 r
    if run < count:
        exchange_registers(registers, count, run, True)
        exchange_registers(registers, count, run >> 1, False)
        exchange_registers(registers, count, run >> 2, False)
        exchange_registers(registers, count, run >> 3, False)
        for r in range(count):
            registers[r] = exchange(exchange(exchange(exchange(registers[r], 8, 8), 4, 4), 2, 2), 1, 1)


cdef inline i64 sort_in_registers(const i32 *few, i64 count, i64 used, i32 *out) noexcept nogil:
    cdef ids[16] registers
    cdef ids is_id, before = splat_ids(-1)
    cdef i64 r, found = 0
    cdef unsigned kept
    for r in range(used):
        is_id = (lane_ids() + <i32>(r * ID_LANES - count)) >> 31
        registers[r] = sort_register(load_ids(few + r * ID_LANES) & is_id | splat_ids(NO_ID) & ~is_id)
    merge_runs(registers, used, 1)
    merge_runs(registers, used, 2)
    merge_runs(registers, used, 4)
    merge_runs(registers, used, 8)
    for r in range(used):
        kept = less_ids(previous_ids(before, registers[r]), registers[r])
        compress_ids(out + found, registers[r], kept)
        found += count_ids(kept)
        before = registers[r]
    return found - (count < used * ID_LANES)  # One NO_ID has been kept if there was any.


cdef inline i64 sort_distinct(const i32 *few, i64 count, i32 *out) noexcept nogil:
    """Write up to SHORT ids ascending and without repeats, and return their number."""
    # A constant number of registers unrolls the network.
    if count <= ID_LANES:
        return sort_in_registers(few, count, 1, out)
    if count <= 2 * ID_LANES:
        return sort_in_registers(few, count, 2, out)
    if count <= 4 * ID_LANES:
        return sort_in_registers(few, count, 4, out)
    if count <= 8 * ID_LANES:
        return sort_in_registers(few, count, 8, out)
    return sort_in_registers(few, count, (count + ID_LANES - 1) // ID_LANES, out)
