/* Wedges (Chiba and Nishizeki), the textbook count of four-cycles.

   Vertices are ranked by degree, and their lists are sorted by rank. Each vertex counts its wedges to every end
   of lower rank, through middles of lower rank. Any two wedges to one end are a cycle. */
#include "common.h"

/* The graph is symmetric, without loops or repeats, and has under 2^31 entries. */
i64 four_cycles(i32 vertices, const i32 *offsets, const i32 *neighbors) {
    i32 *degrees = NEW(i32, vertices), *starts = ZEROS(i32, vertices + 1);
    for (i32 v = 0; v < vertices; v++) degrees[v] = offsets[v + 1] - offsets[v];
    i32 *order = order_by(degrees, vertices), *rank = inverse_of(order, vertices);
    for (i32 u = 0; u < vertices; u++) starts[u + 1] = starts[u] + degrees[order[u]];

    /* A list is filled as the ranks go by, so it always holds just the neighbours of lower rank. */
    i32 *lists = NEW(i32, offsets[vertices]), *ends = memcpy(degrees, starts, vertices * sizeof(i32));
    i32 *wedges = ZEROS(i32, vertices), *reached = NEW(i32, vertices);
    i64 total = 0;
    for (i32 u = 0; u < vertices; u++) {
        i32 count = 0;
        for (i32 i = starts[u]; i < ends[u]; i++) {
            for (i32 j = starts[lists[i]], end = ends[lists[i]]; j < end; j++) {
                i32 w = lists[j], before = wedges[w]++;
                reached[count] = w; /* Always written and only sometimes kept, which avoids a branch. */
                count += !before, total += before;
            }
        }
        for (i32 i = 0; i < count; i++) wedges[reached[i]] = 0;
        for (i32 i = offsets[order[u]]; i < offsets[order[u] + 1]; i++) lists[ends[rank[neighbors[i]]]++] = u;
    }
    free(degrees), free(starts), free(order), free(rank), free(lists), free(wedges), free(reached);
    return total;
}
