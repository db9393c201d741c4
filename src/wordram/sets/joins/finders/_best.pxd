# The k best partners of one set, as a heap with the worst at its root. Ties go to the earlier partner.
#
# Requires room for at least one, and that no partner is offered again once it has been kept.

from wordram._native.words cimport i64
from wordram.sets.joins._similarity cimport Bar, Level, Rule, bar_of, level_of, score


cdef struct Best:
    i64 *positions
    double *scores
    i64 room, count
    double least  # score that may still get in
    const Rule *rule
    double size
    Bar bar  # It rises with that score.


cdef inline void raise_bar(Best *best, double least) noexcept nogil:
    cdef Level level = level_of(best.rule, least)
    best.least = least
    best.bar = bar_of(&level, best.size)


cdef inline Best best_in(i64 *positions, double *scores, i64 room, const Rule *rule, i64 size) noexcept nogil:
    cdef Best best
    best.positions, best.scores, best.room, best.count = positions, scores, room, 0
    best.rule, best.size = rule, size
    raise_bar(&best, rule.threshold)
    return best


cdef inline bint is_worse(double value, i64 position, double other, i64 other_position) noexcept nogil:
    return (value < other) | ((value == other) & (position > other_position))


cdef inline void sift_down(Best *best, i64 count, double value, i64 position) noexcept nogil:
    """Replace the root of a heap of this many."""
    cdef double *scores = best.scores
    cdef i64 *positions = best.positions
    cdef i64 other, place = 0, child = 1
    while child < count:
        other = min(child + 1, count - 1)
        child += is_worse(scores[other], positions[other], scores[child], positions[child])
        if not is_worse(scores[child], positions[child], value, position):
            break
        scores[place], positions[place] = scores[child], positions[child]
        place, child = child, 2 * child + 1
    scores[place], positions[place] = value, position


cdef inline bint offer(Best *best, i64 position, i64 common, i64 size) noexcept nogil:
    """Return whether the partner is among the best so far."""
    cdef double value = score(best.rule, common, best.size, size)
    cdef i64 parent, place = best.count
    if value < best.least:
        return False
    if place == best.room:
        if is_worse(value, position, best.scores[0], best.positions[0]):
            return False
        sift_down(best, place, value, position)
    else:
        best.count += 1
        while place:
            parent = (place - 1) >> 1
            if not is_worse(value, position, best.scores[parent], best.positions[parent]):
                break
            best.scores[place], best.positions[place] = best.scores[parent], best.positions[parent]
            place = parent
        best.scores[place], best.positions[place] = value, position
    if best.count == best.room and best.scores[0] > best.least:
        raise_bar(best, best.scores[0])
    return True


cdef inline void finish(Best *best) noexcept nogil:
    """Put the best first, and fill the rest of the room with -1 and 0."""
    cdef i64 place, position
    cdef double value
    for place in range(best.count - 1, 0, -1):
        value, position = best.scores[place], best.positions[place]
        best.scores[place], best.positions[place] = best.scores[0], best.positions[0]
        sift_down(best, place, value, position)
    for place in range(best.count, best.room):
        best.scores[place], best.positions[place] = 0, -1
