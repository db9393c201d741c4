"""Python entry points to inline primitives and to the insides of set stores, which only tests need."""

from libc.stdint cimport INT64_MAX

from wordram._native cimport simd
from wordram._native.simd cimport ID_LANES, LANES, VECS, vec
from wordram._native.words cimport Common, i32, i64, u64, unscramble
from wordram.sets.dynamic._incremental_store cimport Record
from wordram.sets.dynamic._inverted_index cimport Postings
from wordram.sets.dynamic._pair_tree cimport TREE_WIDTH, PairTree, shortcut, tree_of
from wordram.sets.dynamic._size_tables cimport Member, entry_at
from wordram.sets.dynamic._tracked_store cimport TrackedStore
from wordram.sets.packed cimport _word as packed_word
from wordram.sets.packed.intersection cimport Query
from wordram.sets.packed.store cimport PackedStore
from wordram.sets.packed.table cimport BucketTable
from wordram.sets.paper._heavy_store cimport HeavyStore
from wordram.sets.static._adaptive_store cimport AdaptiveStore, RareList, route_for

IDS_PER_REGISTER = ID_LANES


def merge_words(const u64[::1] a, const u64[::1] b, u64[::1] even, u64[::1] odd):
    """Merge eight pairs of words, and return the mask of those that repeat a fingerprint."""
    cdef vec[VECS] evens, odds
    cdef int v
    packed_word.merge(&a[0], &b[0], evens, odds)
    for v in range(VECS):
        simd.store(&even[v * LANES], evens[v])
        simd.store(&odd[v * LANES], odds[v])
    return packed_word.pairs_with_repeats(&a[0], &b[0])


def insert_field(u64 word, u64 value):
    return packed_word.with_field(word, packed_word.place_for(word, value), value)


def remove_field(u64 word, int place):
    return packed_word.without_field(word, place)


def has_field(u64 word, u64 value):
    return packed_word.has_field(word, value)


def fields_used(u64 word):
    return packed_word.fields_used(word)


def compress(const i32[::1] values, unsigned keep, i32[::1] out):
    """Move the kept lanes of one vector to the front of `out`, and count them."""
    simd.compress_ids(&out[0], simd.load_ids(&values[0]), keep)
    return simd.count_ids(keep)


def work_to_intersect(PackedStore store, i64 a, i64 b, i64 limit=INT64_MAX, u64[::1] out=None):
    """Count the operations of counting a pair or, given room, of listing it."""
    cdef Query work = Query(NULL, limit, 0, 0, 0, 0, 0)
    if out is not None:
        work.out = &out[0]
    store.intersect_sets(a, b, &work)
    return dict(merges=work.merges, probes=work.probes, candidates=work.candidates, entries=work.entries)


cdef tuple layout_of(const BucketTable *table):
    words = [table.words[bucket] for bucket in range(table.buckets)]
    hashes = [
        [table.hashes[packed_word.FIELDS * bucket + i] for i in range(fields_used(word))]
        for bucket, word in enumerate(words)
    ]
    return words, hashes, [table.spill.hashes[i] for i in range(table.spill.count)]


def layout(PackedStore store, i64 slot):
    """One set's words, the hashes in each bucket, and the spilled hashes."""
    return layout_of(&store.tables[slot])


def code_with_hash(PackedStore store, u64 hashed):
    """Invert the hash, to aim an element at a bucket."""
    return unscramble(hashed, store.seed)


def posted_slots(TrackedStore store, u64 hashed):
    cdef Postings postings = store.postings_of(hashed)
    return [postings.tags[i] >> 1 for i in range(postings.count)]


def indexed_elements(TrackedStore store):
    return store.index.count


def standing(TrackedStore store, i64 slot):
    """A dynamic set's reach at each level where it has a rank, and at how many levels it is large."""
    cdef Member *member = <Member *>store.records[slot]
    if member == NULL:
        return [], 0
    return [member.seats[level].reach for level in range(member.ranked)], member.large


def entries(TrackedStore store, i64 a, i64 b, int level, bint reporting):
    """The count at each node of a level where both dynamic sets have a rank."""
    cdef i64 width = TREE_WIDTH if reporting else 1
    return [entry_at(<Member *>store.records[a], <Member *>store.records[b], level, node, width)[0]
            for node in range(1 << level)]


def shortcuts(TrackedStore store, i64 a, i64 b):
    """The shortcut of each node in the tree of two large dynamic sets."""
    cdef PairTree tree = tree_of(<Member *>store.records[a], <Member *>store.records[b])
    return {node: shortcut(&tree, node) for node in range(1, 2 << tree.leaf_level)}


def stashed(TrackedStore store, i64 slot):
    """The hashes in the stash of a growing set that has a primary set, or else None."""
    cdef const Record *record = <Record *>store.records[slot]
    if record == NULL or not record.has_primary:
        return None
    _, buckets, spilled = layout_of(&record.stash)
    return sum(buckets, spilled)


def witnesses(TrackedStore store, i64 slot):
    """A growing set's row, if it has one, from the slot of each large set to a hash or None."""
    cdef const Record *record = <Record *>store.records[slot]
    if record == NULL:
        return None
    return {store.watched[i] >> 1: record.row[i].hashed if record.row[i].known else None
            for i in range(store.watched_count)}


def lookups(HeavyStore store, i64 a, i64 b, i32[::1] out=None):
    """The lookups that counting a pair takes or, given room, listing it."""
    cdef Common common = Common(NULL, INT64_MAX, 0)
    if out is not None:
        common.out = &out[0]
    return store.answer(a, b, &common)


def route(AdaptiveStore store, i64 a, i64 b):
    """The name of the way in which two sets' rare lists are intersected."""
    cdef RareList few = store.layout.rare[a], many = store.layout.rare[b]
    if max(few.rank, many.rank) < store.layout.table_ranks:
        return "table"
    if few.length > many.length:
        few, many = many, few
    return ("merge", "search", "sift", "probe", "bitmaps")[<int>route_for(&store.layout, few, many)]
