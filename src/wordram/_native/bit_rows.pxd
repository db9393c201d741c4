# Operations on bit rows: intersecting, uniting and listing them.
#
# Requires rows of `width` words, at least one. Nothing past a row's end is read or written, since its last
# register is loaded and stored under a mask.

from wordram._native.simd cimport (
    LANES, LINE, VECS, load, load_first, nonzero_lanes, popcount_parts, splat, store, store_first, sum_lanes,
    sum_parts, vec)
from wordram._native.words cimport Common, bit, i32, i64, in_one_register, lowest_bit, popcount, u64

ctypedef fused position_t:
    i32
    i64

cdef enum:
    SPAN = 64  # words listed at a time, where the list must fit on the stack
    SPAN_BITS = 64 * SPAN
    ROW_RUN = 8 * LINE  # words counted between two looks at the limit
    REGISTERS = 8  # of a union, that are summed at once


cdef inline i64 last_vec(i64 width) noexcept nogil:
    """Where the row's last register starts. It has 1 to LANES words."""
    return (width - 1) & -<i64>LANES


cdef inline i64 count_common(const u64 *row, const u64 *other, i64 width) noexcept nogil:
    cdef i64 at = 0, last = last_vec(width)
    cdef vec common = load_first(row + last, width - last) & load_first(other + last, width - last)
    cdef vec total = sum_parts(popcount_parts(common))
    while at < last:
        total += sum_parts(popcount_parts(load(row + at) & load(other + at)))
        at += LANES
    return sum_lanes(total)


cdef inline bint intersects(const u64 *row, const u64 *other, i64 width) noexcept nogil:
    """Whether the rows share a one. Stops soon after the first."""
    cdef i64 v, at = 0, last = last_vec(width)
    cdef vec common = splat(0)
    while at + 8 * LANES <= last:
        for v in range(8):
            common |= load(row + at + v * LANES) & load(other + at + v * LANES)
        if nonzero_lanes(common):
            return True
        at += 8 * LANES
    while at < last:
        common |= load(row + at) & load(other + at)
        at += LANES
    common |= load_first(row + last, width - last) & load_first(other + last, width - last)
    return nonzero_lanes(common) != 0


cdef inline bint covers(const u64 *row, const u64 *goal, i64 width) noexcept nogil:
    """Whether the row has every one of the goal."""
    cdef i64 at = 0, last = last_vec(width)
    while at < last:
        if nonzero_lanes(load(goal + at) & ~load(row + at)):
            return False
        at += LANES
    return not nonzero_lanes(load_first(goal + last, width - last) & ~load_first(row + last, width - last))


cdef inline void add_row(u64 *out, const u64 *row, const u64 *other, i64 width) noexcept nogil:
    """out = row | other, where `out` may be either."""
    cdef i64 at = 0, last = last_vec(width)
    while at < last:
        store(out + at, load(row + at) | load(other + at))
        at += LANES
    store_first(out + last, load_first(row + last, width - last) | load_first(other + last, width - last),
                width - last)


cdef inline u64 nonzero_words(const u64 *row, i64 width) noexcept nogil:
    """A bit for each of up to 64 words."""
    cdef i64 at = 0, last = last_vec(width)
    cdef u64 found = <u64>nonzero_lanes(load_first(row + last, width - last)) << last
    while at < last:
        found |= <u64>nonzero_lanes(load(row + at)) << at
        at += LANES
    return found


cdef inline i64 list_ones(const u64 *row, i64 start, i64 stop, position_t *out) noexcept nogil:
    """Write the columns of the ones in words start to stop, ascending, and return their number."""
    cdef i64 word, count = 0
    cdef u64 left, first, rest
    while start < stop:
        left = nonzero_words(row + start, min(stop - start, 64))
        while left:
            word = start + lowest_bit(left)
            left &= left - 1
            first = row[word]
            rest = first & (first - 1)
            # Most words of a sparse row have one or two ones, which take no branch.
            out[count + (rest != 0)] = 64 * word + lowest_bit(rest | bit(63))
            out[count] = 64 * word + lowest_bit(first)
            count += 1 + (rest != 0)
            rest &= rest - 1
            while rest:
                out[count] = 64 * word + lowest_bit(rest)
                count += 1
                rest &= rest - 1
        start += 64
    return count


cdef inline void unite_vecs(u64 *out, bint keep, const u64 *rows, i64 stride, const position_t *chosen,
                            i64 count, i64 whole, i64 rest) noexcept nogil:
    """OR the chosen rows over a constant number of whole registers, and `rest` more words."""
    cdef vec[REGISTERS] total
    cdef vec last = load_first(out + whole * LANES, rest) if keep else splat(0)
    cdef const u64 *row
    cdef i64 i, v
    for v in range(whole):
        total[v] = load(out + v * LANES) if keep else splat(0)
    for i in range(count):
        row = in_one_register(rows + chosen[i] * stride)
        for v in range(whole):
            total[v] |= load(row + v * LANES)
        last |= load_first(row + whole * LANES, rest)
    for v in range(whole):
        store(out + v * LANES, total[v])
    store_first(out + whole * LANES, last, rest)


cdef inline void unite(u64 *out, bint keep, const u64 *rows, i64 width, const position_t *chosen,
                       i64 count) noexcept nogil:
    """Write the OR of the chosen rows, and with `keep` of `out` itself. The sum stays in registers."""
    cdef i64 at = 0, last = last_vec(width)
    cdef i64 whole, rest = width - last
    while at + REGISTERS * LANES <= width:
        unite_vecs(out + at, keep, rows + at, width, chosen, count, REGISTERS - 1, LANES)
        at += REGISTERS * LANES
    if at == width:
        return
    out, rows, whole = out + at, rows + at, (last - at) // LANES
    if whole == 0:
        unite_vecs(out, keep, rows, width, chosen, count, 0, rest)
    elif whole == 1:
        unite_vecs(out, keep, rows, width, chosen, count, 1, rest)
    elif whole == 2:
        unite_vecs(out, keep, rows, width, chosen, count, 2, rest)
    elif whole == 3:
        unite_vecs(out, keep, rows, width, chosen, count, 3, rest)
    elif whole == 4:
        unite_vecs(out, keep, rows, width, chosen, count, 4, rest)
    elif whole == 5:
        unite_vecs(out, keep, rows, width, chosen, count, 5, rest)
    elif whole == 6:
        unite_vecs(out, keep, rows, width, chosen, count, 6, rest)
    else:
        unite_vecs(out, keep, rows, width, chosen, count, 7, rest)


cdef inline vec common_ones(const u64 *line, const u64 *other) noexcept nogil:
    """The ones that two cache lines share, as a count in each lane."""
    cdef vec parts = splat(0)
    cdef i64 part
    for part in range(VECS):
        parts += popcount_parts(load(line + part * LANES) & load(other + part * LANES))
    return sum_parts(parts)


cdef inline i64 count_in_rows(const u64 *a, const u64 *b, i64 words) noexcept nogil:
    """Count the common ones of rows that may be empty. On a few words it beats `count_common`."""
    cdef vec total = splat(0)
    cdef i64 line, word, count = 0
    if words >= LINE:
        for line in range(words // LINE):
            total += common_ones(a + line * LINE, b + line * LINE)
        count = sum_lanes(total)
    for word in range(LINE - 1):  # a fixed bound is unrolled; an open one would be vectorized, at a loss
        if word == words & (LINE - 1):
            break
        count += popcount(a[words - 1 - word] & b[words - 1 - word])
    return count


cdef inline void intersect_rows(const u64 *a, const u64 *b, i64 words, Common *common) noexcept nogil:
    cdef i64 word = 0
    cdef u64 bits
    if common.out == NULL and common.limit >= 64 * words:
        common.count += count_in_rows(a, b, words)
        return
    while word < words and common.count < common.limit:
        if common.out == NULL:
            common.count += count_in_rows(a + word, b + word, min(words - word, ROW_RUN))
            word += ROW_RUN
        elif word + LANES <= words and not nonzero_lanes(load(a + word) & load(b + word)):
            word += LANES
        else:
            bits = a[word] & b[word]
            while bits and common.count < common.limit:
                common.out[common.count] = 64 * word + lowest_bit(bits)
                common.count += 1
                bits &= bits - 1
            word += 1
