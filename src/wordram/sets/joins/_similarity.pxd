# Similarity measures. A pair matches exactly when its score, as the caller gets it, reaches the threshold.
#
# Requires sizes that fit 32 bits.
#
# Filters do not use the score. They compare a bound on the overlap with a bar, which is linear in the
# partner's weight. The bar is set a little low, far beyond any rounding, so that no filter loses a match.

from libc.math cimport sqrt

from wordram._native.words cimport i32, i64, u64


cdef enum Kind:  # in the order of _measures.py
    RATIO
    COSINE
    CONTAINMENT
    OVERLAP

cdef enum:
    ROOT_STEPS = 64  # of a weight, in the square root of a size
    HIGHEST_BAR = 1 << 30


cdef struct Rule:
    Kind kind
    # A ratio weighs each common element, each of the left set alone, and each of the right set alone.
    double both, left, right
    double threshold


cdef struct Level:  # what the bars of all sets have in common, under one threshold
    Kind kind
    double slope, base, lowest


cdef struct Bar:  # To match one set, a partner must share more than min(slope * weight + base, cap).
    float slope, base
    i32 cap
    i32 lowest  # for any partner
    bint is_rooted


cdef inline Rule rule_of(tuple checked) except *:
    return Rule(checked[0], checked[1], checked[2], checked[3], checked[4])


cdef inline double score(const Rule *rule, double common, double a, double b) noexcept nogil:
    """The score of a left and a right set of these sizes, which are not disjoint."""
    if rule.kind == RATIO:
        return rule.both * common / (
            rule.both * common + (rule.left * (a - common) + rule.right * (b - common)))
    if rule.kind == COSINE:
        return common / sqrt(a * b)
    return common / min(a, b) if rule.kind == CONTAINMENT else common


cdef inline void write_score(const Rule *rule, i64 common, i64 a, i64 b, i64 *out) noexcept nogil:
    """As the bits of a float64, or for "overlap" as an int64, so that it can replace the overlap in place."""
    if rule.kind == OVERLAP or common == 0:
        out[0] = common
    else:
        (<double *>out)[0] = score(rule, common, a, b)


cdef inline i32 weight_of(bint is_rooted, i32 size) noexcept nogil:
    return <i32>(ROOT_STEPS * sqrt(size)) if is_rooted else size


cdef inline Level level_of(const Rule *rule, double threshold) noexcept nogil:
    cdef double low = threshold * (1 - 1e-9), slack = 1 - 1e-6
    cdef double share, rest = rule.both * (1 - low) + low * rule.left
    if rule.kind == RATIO:
        share = slack * low / (rest + low * rule.right)
        return Level(rule.kind, share * rule.right, share * rule.left, slack * low / rest * rule.left)
    if rule.kind == COSINE:
        return Level(rule.kind, slack * low / ROOT_STEPS, 0, slack * low * low)
    if rule.kind == CONTAINMENT:
        return Level(rule.kind, slack * low, 0, 0)
    return Level(rule.kind, 0, slack * min(low, <double>HIGHEST_BAR), 0)


cdef inline Bar bar_of(const Level *level, double size) noexcept nogil:
    """The bar for the partners of a left set of this size."""
    if level.kind == RATIO:
        return Bar(level.slope, level.base * size, HIGHEST_BAR, <i32>(level.lowest * size), False)
    if level.kind == COSINE:
        return Bar(level.slope * sqrt(size), 0, HIGHEST_BAR, <i32>(level.lowest * size), True)
    if level.kind == CONTAINMENT:
        return Bar(level.slope, 0, <i32>(level.slope * size), 0, False)
    return Bar(0, level.base, HIGHEST_BAR, <i32>level.base, False)


cdef inline i64 height(const Bar *bar, i32 size) noexcept nogil:
    """An overlap that is too small for a partner of this size."""
    return min(<i64>(bar.slope * weight_of(bar.is_rooted, size) + bar.base), bar.cap)


cdef inline u64 as_match(i64 partner, i64 common) noexcept nogil:
    return <u64>partner << 32 | <u64>common
