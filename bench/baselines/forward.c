/* Forward (Schank and Wagner), the method of the GAP suite's triangle counter and its successors.

   Vertices are ranked by degree, and each edge points to its end of higher rank, so no out-list is longer than
   the square root of twice the edges. A vertex marks its out-list and scans those of its out-neighbours: each
   marked entry closes a triangle. Vertices are numbered from 0, and there are under 2^31 edges. */
#include "common.h"

typedef struct {
    i32 vertices;
    i32 *order;  /* the vertex of each rank */
    i32 *starts; /* of each rank's out-list, and the end of the last */
    i32 *heads;  /* ranks */
} Oriented;

/* The graph is given as adjacency lists, symmetric and without loops or repeats. */
Oriented *orient_lists(i32 vertices, const i32 *offsets, const i32 *neighbors) {
    i32 *degrees = NEW(i32, vertices);
    for (i32 v = 0; v < vertices; v++) degrees[v] = offsets[v + 1] - offsets[v];
    i32 *order = order_by(degrees, vertices), *rank = inverse_of(order, vertices);
    i32 *starts = NEW(i32, vertices + 1), *heads = NEW(i32, offsets[vertices] / 2), kept = 0;
    for (i32 u = 0; u < vertices; u++) {
        starts[u] = kept;
        for (i32 i = offsets[order[u]], end = offsets[order[u] + 1]; i < end; i++) {
            i32 v = rank[neighbors[i]];
            heads[kept] = v; /* Always written and only sometimes kept, which avoids a branch. */
            kept += v > u;
        }
    }
    starts[vertices] = kept;
    free(degrees), free(rank);
    Oriented *graph = NEW(Oriented, 1);
    *graph = (Oriented){vertices, order, starts, heads};
    return graph;
}

/* The graph is given as pairs, which may repeat, be reversed or be loops. Only the out-lists are built. */
Oriented *orient_pairs(const i64 *pairs, i64 count) {
    i64 last = -1;
    for (i64 i = 0; i < 2 * count; i++) last = pairs[i] > last ? pairs[i] : last;
    i32 vertices = last + 1, *degrees = ZEROS(i32, vertices);
    for (i64 i = 0; i < 2 * count; i++) degrees[pairs[i]]++;
    i32 *order = order_by(degrees, vertices), *rank = inverse_of(order, vertices);

    i32 *starts = ZEROS(i32, vertices + 1), *heads = NEW(i32, count);
    for (i64 i = 0; i < count; i++) {
        i32 u = rank[pairs[2 * i]], v = rank[pairs[2 * i + 1]];
        starts[u < v ? u : v]++;
    }
    for (i32 u = 0; u < vertices; u++) starts[u + 1] += starts[u];
    for (i64 i = 0; i < count; i++) {
        i32 u = rank[pairs[2 * i]], v = rank[pairs[2 * i + 1]];
        heads[--starts[u < v ? u : v]] = u < v ? v : u;
    }

    i32 *seen_by = memset(degrees, -1, vertices * sizeof(i32)), kept = 0;
    for (i32 u = 0; u < vertices; u++) {
        i32 i = starts[u], end = starts[u + 1];
        starts[u] = kept;
        seen_by[u] = u; /* A loop then looks like a repeat. */
        for (; i < end; i++) {
            i32 v = heads[i];
            heads[kept] = v;
            kept += seen_by[v] != u;
            seen_by[v] = u;
        }
    }
    starts[vertices] = kept;
    free(degrees), free(rank);
    Oriented *graph = NEW(Oriented, 1);
    *graph = (Oriented){vertices, order, starts, heads};
    return graph;
}

void release(Oriented *graph) { free(graph->order), free(graph->starts), free(graph->heads), free(graph); }

static inline void set_marks(uint8_t *marks, const Oriented *graph, i32 u, uint8_t mark) {
    const i32 *heads = graph->heads;
    for (i64 i = graph->starts[u], end = graph->starts[u + 1]; i < end; i++) marks[heads[i]] = mark;
}

i64 count_triangles(const Oriented *graph) {
    const i32 *starts = graph->starts, *heads = graph->heads;
    uint8_t *marks = ZEROS(uint8_t, graph->vertices);
    i64 total = 0;
    for (i32 u = 0; u < graph->vertices; u++) {
        if (starts[u + 1] - starts[u] < 2) continue;
        set_marks(marks, graph, u, 1);
        for (i32 i = starts[u]; i < starts[u + 1]; i++) {
            i32 found = 0;
#pragma GCC unroll 4
            for (i64 j = starts[heads[i]], end = starts[heads[i] + 1]; j < end; j++) found += marks[heads[j]];
            total += found;
        }
        set_marks(marks, graph, u, 0);
    }
    free(marks);
    return total;
}

/* Writes the number of triangles at each vertex. */
void count_per_vertex(const Oriented *graph, i64 *out) {
    const i32 *starts = graph->starts, *heads = graph->heads;
    uint8_t *marks = ZEROS(uint8_t, graph->vertices);
    i64 *totals = ZEROS(i64, graph->vertices);
    for (i32 u = 0; u < graph->vertices; u++) {
        if (starts[u + 1] - starts[u] < 2) continue;
        set_marks(marks, graph, u, 1);
        for (i32 i = starts[u]; i < starts[u + 1]; i++) {
            i64 found = 0;
            for (i64 j = starts[heads[i]], end = starts[heads[i] + 1]; j < end; j++) {
                i64 closes = marks[heads[j]];
                totals[heads[j]] += closes;
                found += closes;
            }
            totals[heads[i]] += found, totals[u] += found;
        }
        set_marks(marks, graph, u, 0);
    }
    for (i32 u = 0; u < graph->vertices; u++) out[graph->order[u]] = totals[u];
    free(marks), free(totals);
}

/* Writes three vertices for each triangle. `rows` has room for all of them. */
void list_triangles(const Oriented *graph, i32 *restrict rows) {
    const i32 *starts = graph->starts, *heads = graph->heads, *order = graph->order;
    uint8_t *marks = ZEROS(uint8_t, graph->vertices);
    i32 *thirds = NEW(i32, graph->vertices);
    for (i32 u = 0; u < graph->vertices; u++) {
        if (starts[u + 1] - starts[u] < 2) continue;
        set_marks(marks, graph, u, 1);
        for (i32 i = starts[u]; i < starts[u + 1]; i++) {
            i64 found = 0;
            for (i64 j = starts[heads[i]], end = starts[heads[i] + 1]; j < end; j++) {
                i32 w = heads[j];
                thirds[found] = w;
                found += marks[w];
            }
            for (i64 k = 0; k < found; k++, rows += 3)
                rows[0] = order[u], rows[1] = order[heads[i]], rows[2] = order[thirds[k]];
        }
        set_marks(marks, graph, u, 0);
    }
    free(marks), free(thirds);
}
