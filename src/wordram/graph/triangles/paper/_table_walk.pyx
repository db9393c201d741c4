"""Triangles by table lookup (Abboud, Fischer, Kelley, Lovett and Meka, Lemma 7.1).

Requires ascending lists, and groups of at most eight vertices, so that a block's cells fit one word.

X and Z are cut into groups, and each y's neighbours in a group into small subsets. For a subset S of X's
group i and a subset T of Z's group j, the table of block (i, j) lists the edges between S and T, as a mask of
the block's cells. So one lookup tests |S| |T| wedges through y. Blocks are found by hashing, since most of a
sparse graph's are empty.
"""

from libc.string cimport memcpy

from wordram._data.csr cimport Lists, stop_of, view
from wordram._native.words cimport bit, i32, i64, lowest_bit, popcount, scramble, u8, u64
from wordram.graph.triangles._walk cimport Sink, TriangleWalk, emit


cdef struct Blocks:
    const u64 *keys  # 0 in a free slot
    u64 last_slot
    i64 z_groups
    bint direct  # whether every block has a slot of its own


cdef inline Blocks view_blocks(const u64[::1] keys, i64 x_groups, i64 z_groups) noexcept nogil:
    return Blocks(&keys[0], keys.shape[0] - 1, z_groups, x_groups * z_groups < keys.shape[0])


cdef inline u64 key_of(const Blocks *blocks, i64 i, i64 j) noexcept nogil:
    return i * blocks.z_groups + j + 1


cdef inline u64 slot_of(const Blocks *blocks, u64 key) noexcept nogil:
    """The block's slot, or the free one that it would get."""
    if blocks.direct:
        return key
    cdef u64 slot = scramble(key, 0) & blocks.last_slot
    while blocks.keys[slot] != key and blocks.keys[slot]:
        slot = (slot + 1) & blocks.last_slot
    return slot


def file_blocks(edges, grid, u64[::1] keys, u64[::1] cells, i64 start, i64 stop):
    """Set the cell of each edge from X to Z. The slots are a power of two, and more than the blocks."""
    cdef Lists lists = view(edges)
    cdef i64 size = grid.group_size, first_x = grid.first_x, first_z = grid.first_z
    cdef Blocks blocks = view_blocks(keys, grid.x_groups, grid.z_groups)
    cdef i64 vertex, i, x, z
    cdef u64 key, slot
    with nogil:
        for vertex in range(start, stop):
            for i in range(lists.offsets[vertex], stop_of(&lists, vertex)):
                x, z = vertex - first_x, lists.values[i] - first_z
                key = key_of(&blocks, x // size, z // size)
                slot = slot_of(&blocks, key)
                keys[slot] = key
                cells[slot] |= bit(x % size * size + z % size)


def cut_into_subsets(edges, i32 first, grid, const u8[::1] code_of, i32[::1] counts, i32[::1] groups,
                     u8[::1] codes, i64 start, i64 stop):
    """Write the group and the code of each list's subsets, from the list's own start on."""
    cdef Lists lists = view(edges)
    cdef i32 size = grid.group_size, most = grid.subset_size
    cdef i64 vertex, i, position
    cdef i32 group, members = 0, held
    with nogil:
        for vertex in range(start, stop):
            position, held = lists.offsets[vertex] - 1, most
            for i in range(lists.offsets[vertex], stop_of(&lists, vertex)):
                group = (lists.values[i] - first) // size
                if held == most or group != groups[position]:
                    position, members, held = position + 1, 0, 0
                members |= 1 << (lists.values[i] - first - group * size)
                held += 1
                groups[position], codes[position] = group, code_of[members]
            counts[vertex] = position + 1 - lists.offsets[vertex]


cdef class TableWalk(TriangleWalk):
    """An "edge" of this walk is one of a y's subsets of X."""

    cdef readonly object z_subsets
    cdef Lists right
    cdef Blocks blocks
    cdef const u64[::1] keys
    cdef const i32[::1] table_of
    cdef const u8[::1] codes, tables
    cdef i64 size, first_x, first_z, subsets, entry_bytes

    def __init__(self, x_subsets, z_subsets, codes, grid, keys, table_of, tables, subsets, entry_bytes):
        """Slot s has table table_of[s], with `subsets` squared entries; eight spare bytes follow the last."""
        super().__init__(x_subsets)
        self.z_subsets, self.right = z_subsets, view(z_subsets)
        self.codes, self.keys, self.table_of, self.tables = codes, keys, table_of, tables
        self.blocks = view_blocks(self.keys, grid.x_groups, grid.z_groups)
        self.size, self.first_x, self.first_z = grid.group_size, grid.first_x, grid.first_z
        self.subsets, self.entry_bytes = subsets, entry_bytes
        self.most_per_edge, self.fewest_edges = grid.subset_size**2 * int(z_subsets.lengths.max(initial=0)), 1
        self.scratch_bytes = 1

    cdef void visit(self, i32 y, i64 first, i64 stop, void *scratch, Sink *sink) noexcept nogil:
        cdef Blocks blocks = self.blocks
        cdef const u8 *row
        cdef i64 s, t, i, j, table, size = self.size, table_bytes = self.subsets**2 * self.entry_bytes
        cdef u64 entry = 0, whole_entry = ~<u64>0 >> (64 - 8 * self.entry_bytes)
        cdef int cell
        for s in range(self.graph.offsets[y] + first, self.graph.offsets[y] + stop):
            i = self.graph.values[s]
            row = &self.tables[self.codes[s] * self.subsets * self.entry_bytes]
            for t in range(self.right.offsets[y], self.right.offsets[y] + self.right.lengths[y]):
                j = self.right.values[t]
                table = self.table_of[slot_of(&blocks, key_of(&blocks, i, j))]
                memcpy(&entry, row + table * table_bytes + self.codes[t] * self.entry_bytes, 8)
                entry &= whole_entry
                if sink.rows == NULL:
                    sink.count += popcount(entry)
                    continue
                while entry:
                    cell = lowest_bit(entry)
                    emit(sink, y, self.first_x + i * size + cell // <int>size,
                         self.first_z + j * size + cell % <int>size)
                    entry &= entry - 1
