"""Fully dynamic sets (Kopelowitz, Pettie and Porat, Theorem 3 and, with more than one level, Theorem 5).

Requires ascending thresholds. A set of 2**32 elements or more is treated as small.

Each level of the tree has a threshold t. There, a set below t is small and has no entries. A set that has
passed 2t, and not fallen below t since, is large and has all its entries. In between it is medium: each
insertion extends its reach by a few elements, so that the entries are complete by the time it is large.
"""

from libc.stdint cimport UINT32_MAX
from libc.stdlib cimport calloc, free, malloc

from wordram._native.words cimport i64, leading_zeros, u64
from wordram.sets.dynamic._inverted_index cimport Postings, index_prefetch_all
from wordram.sets.dynamic._pair_tree cimport (
    TREE_WIDTH, PairTree, leaf_at, link_above, link_below, node_entry, report_below, tree_of)
from wordram.sets.dynamic._size_tables cimport (
    MAX_LEVELS, Member, SizeTables, clear_tables, count_common, entry_at, give_up_rank, take_rank)
from wordram.sets.dynamic._tracked_store cimport TrackedStore
from wordram.sets.packed.intersection cimport Query
from wordram.sets.packed.slices cimport (
    POSITION_BITS, POSITIONS, SLICE_BATCH, Slice, position_of, read_slice, slice_of)
from wordram.sets.packed.table cimport BucketTable

LEVELS = MAX_LEVELS
MEMBER_BYTES = sizeof(Member) + 8  # with its place among the watched

cdef enum:
    INDEX_BYTES = 48  # for an element, at the most


cdef inline u64 power_of_two_within(u64 value) noexcept nogil:
    return <u64>1 << (63 - leading_zeros(value | 1))


cdef inline u64 reach_due(i64 size, i64 threshold) noexcept nogil:
    """Filling starts a little above the threshold, lest a set that hovers there be seated over and over."""
    cdef i64 start = threshold + threshold // 4
    if size <= start:
        return 0
    if size > 2 * threshold:
        return POSITIONS
    cdef u64 reach = (<u64>(size - start) << POSITION_BITS) // (2 * threshold + 1 - start)
    return reach & -(POSITIONS // power_of_two_within(threshold))  # steps of a few elements


cdef class DynamicStore(TrackedStore):
    cdef readonly object plan
    cdef i64[MAX_LEVELS + 1] thresholds
    cdef SizeTables size_tables
    cdef i64 leaf_cost

    def __init__(self, i64 slots, u64 seed, plan, bint reporting, i64 index_budget, i64 leaf_cost):
        """plan(scale) lists the levels' thresholds, ascending. Scanning an element in a leaf costs
        `leaf_cost` times as much as in a merge of two whole sets.
        """
        super().__init__(slots, seed)
        self.plan, self.index_budget, self.leaf_cost = plan, index_budget, leaf_cost
        self.size_tables.width = TREE_WIDTH if reporting else 1

    def __dealloc__(self):
        self.forget_members()

    cdef void forget_members(self) noexcept nogil:
        cdef i64 i
        clear_tables(&self.size_tables)
        for i in range(self.watched_count):
            free(self.records[self.watched[i] >> 1])
            self.records[self.watched[i] >> 1] = NULL
        self.unwatch_all()

    cdef inline Member *member(self, i64 slot) noexcept nogil:
        return <Member *>self.records[slot]

    cdef inline PairTree tree(self, i64 a, i64 b) noexcept nogil:
        if a == b or self.records[a] == NULL or self.records[b] == NULL:
            return PairTree(NULL, NULL, -1)
        return tree_of(self.member(a), self.member(b))

    cdef void intersect_sets(self, i64 a, i64 b, Query *query) noexcept nogil:
        cdef const BucketTable *small = &self.tables[a]
        cdef const BucketTable *large = &self.tables[b]
        cdef PairTree tree = self.tree(a, b)
        cdef i64 common = small.size
        if tree.leaf_level >= 0:
            common = entry_at(tree.a, tree.b, 0, 0, self.size_tables.width)[0]
            query.entries += 1
        elif a != b:
            self.intersect_packed(small, large, query)
            return
        query.limit = min(query.limit, common)
        if query.out == NULL or query.limit == 0:
            query.found = query.limit
        elif tree.leaf_level > 0 and self.leaf_cost * (common + 1) < <i64>2 << tree.leaf_level:
            if small.size > large.size:
                small, large = large, small
            report_below(&tree, 1, small, large, query)
        else:
            self.intersect_packed(small, large, query)

    cdef i64 most_common(self, i64 a, i64 b) noexcept nogil:
        cdef PairTree tree = self.tree(a, b)
        if tree.leaf_level >= 0:
            return entry_at(tree.a, tree.b, 0, 0, self.size_tables.width)[0]
        return TrackedStore.most_common(self, a, b)

    cdef i64 work(self, i64 a, i64 b) noexcept nogil:
        return 10 if self.tree(a, b).leaf_level >= 0 else TrackedStore.work(self, a, b)

    cdef inline void recount(self, i64 slot, u64 hashed, int first, int last, int change) noexcept nogil:
        """Count an element in or out at these levels. It is enrolled while it is counted at the root."""
        cdef bint enrolling = first == 0 and change > 0
        cdef Postings postings = self.enrol(slot, hashed) if enrolling else self.postings_of(hashed)
        cdef Member *member = self.member(slot)
        cdef Member *other
        cdef u64 position = position_of(hashed)
        cdef i64 i, counted = 0, width = self.size_tables.width
        cdef PairTree tree
        for i in range(postings.count):
            other = self.member(postings.tags[i] >> 1)
            if other == member:
                continue
            if last == 1:  # the usual case, spelled out so that the compiler drops the loop over levels
                counted += count_common(member, other, position, 0, 1, change, width)
            else:
                counted += count_common(member, other, position, first, last, change, width) - first
        self.tally.work += counted
        for i in range(postings.count if member.large > first + 1 else 0):
            tree = tree_of(member, self.member(postings.tags[i] >> 1))
            if tree.b != member and tree.leaf_level > 0:
                if node_entry(&tree, leaf_at(&tree, position))[0] == (change > 0):  # its first, or its last
                    self.tally.shortcuts += link_above(&tree, leaf_at(&tree, position))
        if first == 0 and change < 0:
            self.withdraw(slot, hashed)

    cdef inline void note(self, i64 slot, u64 hashed, int change) noexcept nogil:
        cdef int levels = 0
        while position_of(hashed) < self.member(slot).seats[levels].reach:
            levels += 1
        if levels:
            self.recount(slot, hashed, 0, levels, change)

    cdef int note_insertion(self, i64 slot, u64 hashed) noexcept nogil:
        self.note(slot, hashed, 1)
        return 0

    cdef void note_removal(self, i64 slot, u64 hashed) noexcept nogil:
        self.note(slot, hashed, -1)

    cdef void recount_range(self, i64 slot, u64 start, u64 length, int first, int last,
                            int change) noexcept nogil:
        cdef u64[SLICE_BATCH] hashes
        cdef Slice piece = slice_of(&self.tables[slot], start, length)
        cdef i64 i, count = read_slice(&piece, hashes) if piece.table.size else 0
        while count:
            index_prefetch_all(&self.index, hashes, count)
            for i in range(count):
                self.recount(slot, hashes[i], first, last, change)
            count = read_slice(&piece, hashes)

    cdef bint recount_by_merging(self, i64 slot, int first, int last, int change) noexcept nogil:
        """Without the index, intersecting a whole set with each other one is faster than looking it up."""
        cdef u64 *common = <u64 *>malloc(8 * self.tables[slot].size)
        cdef Query query
        cdef i64 i, k, other
        if common == NULL:
            return False
        for k in range(self.watched_count):
            other = self.watched[k] >> 1
            if other != slot and self.member(other).seats[first].reach:
                query = Query(common, self.tables[slot].size, 0, 0, 0, 0, 0)
                self.intersect_packed(&self.tables[slot], &self.tables[other], &query)
                self.tally.work += query.merges + query.probes + query.found
                for i in range(query.found):
                    count_common(self.member(slot), self.member(other), position_of(common[i]), first, last,
                                 change, self.size_tables.width)
        free(common)
        return True

    cdef void move_reach(self, i64 slot, int first, int last, u64 goal) noexcept nogil:
        """Move these levels' common reach toward the goal, by one aligned range of bounded work."""
        cdef Member *member = self.member(slot)
        cdef u64 reach = member.seats[first].reach
        cdef u64 length = max(goal, reach) - min(goal, reach)
        cdef int level, change = 1 if goal > reach else -1
        if length < POSITIONS or self.indexed or not self.recount_by_merging(slot, first, last, change):
            length = min(length, POSITIONS // (self.tables[slot].size // self.sweep_length() + 1))
            length = min(power_of_two_within(length), reach & -reach if reach else POSITIONS)
            self.recount_range(slot, reach if change > 0 else reach - length, length, first, last, change)
        for level in range(first, last):
            member.seats[level].reach = reach + change * length

    cdef void set_large(self, Member *member, int large) noexcept nogil:
        cdef int kept = min(member.large, large)
        cdef PairTree tree
        cdef i64 rank
        self.tally.promotions += large - kept
        self.tally.demotions += member.large - kept
        member.large = large
        for rank in range(self.size_tables.counts[kept] if large > 1 else 0):
            tree = tree_of(member, self.size_tables.members[kept][rank])
            if tree.b != member and tree.leaf_level > 0:
                self.tally.shortcuts += link_below(&tree, 1)

    cdef bint retreat(self, i64 slot, i64 size) noexcept nogil:
        """Take one step out of the levels where a set of this size is small. Return whether one was due."""
        cdef Member *member = self.member(slot)
        if member == NULL:
            return False
        cdef int kept = member.ranked, first = member.ranked - 1
        while kept and size < self.thresholds[kept - 1]:
            kept -= 1
        if member.ranked == 0:
            self.unwatch(slot)
            free(member)
            self.records[slot] = NULL
        elif kept == member.ranked:
            return False
        elif kept < member.large:
            self.set_large(member, kept)
        elif member.seats[first].reach == 0:
            self.tally.work += self.size_tables.counts[first] << first
            give_up_rank(&self.size_tables, member)
        else:
            while first > kept and member.seats[first - 1].reach == member.seats[first].reach:
                first -= 1
            self.move_reach(slot, first, member.ranked, 0)
        return True

    cdef int seat(self, i64 slot, int levels) except -1:
        cdef void *record
        if self.records[slot] == NULL:
            record = calloc(1, sizeof(Member))
            if record == NULL or self.watch(slot) < 0:
                free(record)
                raise MemoryError("no memory for a set's intersection sizes")
            self.records[slot] = record
        while self.member(slot).ranked < levels:
            if take_rank(&self.size_tables, self.member(slot)) < 0:
                raise MemoryError("no memory for a set's intersection sizes")
        return 0

    cdef int advance(self, i64 slot, i64 size) except -1:
        """Take one step toward the entries that a set of this size is due. Return whether one was."""
        if reach_due(size, self.thresholds[0]) == 0:
            return False
        self.seat(slot, 1)
        cdef Member *member = self.member(slot)
        cdef int last, first = member.large
        while member.seats[first].reach == POSITIONS:
            first += 1
        if first > member.large:
            self.set_large(member, first)
            return True
        cdef u64 goal = reach_due(size, self.thresholds[first])
        while 0 < goal <= member.seats[first].reach:
            first += 1
            goal = min(reach_due(size, self.thresholds[first]), member.seats[first - 1].reach)
        if goal == 0:
            return False
        last = first + 1
        cdef u64 reach = member.seats[first].reach
        while member.seats[last].reach == reach and reach_due(size, self.thresholds[last]) >= goal:
            last += 1
        self.seat(slot, last)
        self.move_reach(slot, first, last, goal)
        return True

    cdef int review(self, i64 slot) except -1:
        cdef i64 size = self.tables[slot].size
        if size >= UINT32_MAX:  # its counts might not fit an entry
            size = 0
        while self.retreat(slot, size):
            self.pause()
        while self.advance(slot, size):
            self.pause()
        return 0

    cdef int rebuild(self, i64 scale) except -1:
        """The entries stay: only sets that change class cost anything."""
        cdef int level
        planned = self.plan(scale)[:MAX_LEVELS]
        for level in range(MAX_LEVELS + 1):
            self.thresholds[level] = min(planned[level], UINT32_MAX) if level < len(planned) else UINT32_MAX
        if not self.indexed and (self.watched_count == 0 or INDEX_BYTES * scale <= self.index_budget):
            self.forget_members()
        return 0

    cdef int untrack(self, i64 slot) except -1:
        self.note_change(slot, 0)  # After Ctrl-C, the next review gives the set its entries back.
        while self.retreat(slot, 0):
            self.pause()
        return 0

    cdef void clear(self, i64 slot) noexcept nogil:
        while self.retreat(slot, 0):
            pass
        TrackedStore.clear(self, slot)

    cdef i64 extra_bytes(self) except -1:
        return TrackedStore.extra_bytes(self) + self.size_tables.nbytes + self.watched_count * sizeof(Member)
