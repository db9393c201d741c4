# Similarity measures. A pair matches exactly when its score, as the caller gets it, reaches the threshold.
#
# Requires sizes that fit 32 bits.
#
# Rounding keeps order, so a score never falls as the overlap grows, and never rises as a set grows.

from libc.math cimport sqrt

from wordram._native.words cimport i64, u64


cdef enum Kind:  # in the order of _measures.py
    JACCARD
    COSINE
    CONTAINMENT
    OVERLAP


cdef struct Rule:
    Kind kind
    double threshold


cdef inline double score(Kind kind, i64 common, i64 a, i64 b) noexcept nogil:
    """The score of two sets of these sizes, which are not disjoint."""
    if kind == JACCARD:
        return <double>common / (a + b - common)
    if kind == COSINE:
        return common / sqrt(<double>(a * b))
    return <double>common / min(a, b) if kind == CONTAINMENT else common


cdef inline bint matches(Rule rule, i64 common, i64 a, i64 b) noexcept nogil:
    return common > 0 and score(rule.kind, common, a, b) >= rule.threshold


cdef inline u64 as_match(i64 partner, i64 common) noexcept nogil:
    """Matches sort by partner."""
    return <u64>partner << 32 | <u64>common
