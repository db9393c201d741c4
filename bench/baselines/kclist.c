/* kClist (Danisch, Balalau and Sozio), which lists the cliques of k vertices, for k of at least 3.

   Vertices are peeled by least degree, and each edge points to the end that is peeled later. A level has the
   common out-neighbours of the vertices chosen so far. Each of those moves its neighbours that are also in the
   level to the front of its list, so the next level scans only them. The last level adds up those counts. */
#include "common.h"

typedef struct {
    i32 k, vertices;
    i32 *starts, *heads; /* the out-lists, by rank */
    i32 *order;          /* the vertex of each rank */
    uint8_t *levels;     /* the vertices that were still wanted at the deepest level that has each rank */
    i32 **members;       /* of each level */
    i32 **degrees;       /* for each level and rank, how much of its list is in the level */
    i32 *chosen;         /* ranks, by the level that chose them */
    i64 *totals;         /* for each vertex, or NULL */
    i32 *rows;           /* where the next clique goes, or NULL */
} Search;

/* Batagelj and Zaversnik's buckets. Returns the vertices in the order of their removal. */
static i32 *peel(i32 vertices, const i32 *offsets, const i32 *neighbors) {
    i32 *degrees = NEW(i32, vertices), *firsts = ZEROS(i32, vertices + 1);
    for (i32 v = 0; v < vertices; v++) firsts[(degrees[v] = offsets[v + 1] - offsets[v]) + 1]++;
    for (i32 degree = 0; degree < vertices; degree++) firsts[degree + 1] += firsts[degree];
    i32 *order = order_by(degrees, vertices), *place = inverse_of(order, vertices);
    for (i32 done = 0; done < vertices; done++) {
        i32 v = order[done];
        for (i32 i = offsets[v]; i < offsets[v + 1]; i++) {
            i32 w = neighbors[i];
            if (degrees[w] <= degrees[v]) continue;
            i32 front = firsts[degrees[w]--]++, displaced = order[front];
            order[place[displaced] = place[w]] = displaced;
            order[place[w] = front] = w;
        }
    }
    free(degrees), free(firsts), free(place);
    return order;
}

static i64 last_level(Search *search, i32 count) {
    const i32 *members = search->members[2], *degrees = search->degrees[2], *order = search->order;
    i64 found = 0;
    for (i32 i = 0; i < count; i++) found += degrees[members[i]];
    if (!search->totals && !search->rows) return found;
    for (i32 i = 0; i < count; i++) {
        const i32 u = members[i], *list = search->heads + search->starts[u];
        if (search->totals) search->totals[order[u]] += degrees[u];
        for (i32 j = 0; j < degrees[u]; j++) {
            if (search->totals) search->totals[order[list[j]]]++;
            if (!search->rows) continue;
            *search->rows++ = order[u], *search->rows++ = order[list[j]];
            for (i32 level = 3; level <= search->k; level++) *search->rows++ = order[search->chosen[level]];
        }
    }
    return found;
}

static i64 descend(Search *search, i32 level, i32 count) {
    if (level == 2) return last_level(search, count);
    const i32 *degrees = search->degrees[level];
    i32 *next = search->members[level - 1], *next_degrees = search->degrees[level - 1];
    uint8_t *restrict levels = search->levels;
    i64 total = 0;
    for (i32 i = 0; i < count; i++) {
        const i32 u = search->chosen[level] = search->members[level][i], size = degrees[u];
        if (size < level - 1) continue;
        for (i32 j = 0; j < size; j++) levels[next[j] = search->heads[search->starts[u] + j]] = level - 1;
        for (i32 j = 0; j < size; j++) {
            i32 *list = search->heads + search->starts[next[j]], kept = 0, end = degrees[next[j]];
            if (level == 3 && !search->totals && !search->rows) { /* A count need not move them. */
                for (i32 at = 0; at < end; at++) kept += levels[list[at]] == 2;
            } else {
                for (i32 at = 0; at < end; at++) { /* Always swapped and only sometimes kept: no branch. */
                    i32 w = list[at];
                    list[at] = list[kept], list[kept] = w;
                    kept += levels[w] == level - 1;
                }
            }
            next_degrees[next[j]] = kept;
        }
        i64 found = descend(search, level - 1, size);
        for (i32 j = 0; j < size; j++) levels[next[j]] = level;
        if (search->totals) search->totals[search->order[u]] += found;
        total += found;
    }
    return total;
}

/* The graph is symmetric, without loops or repeats. `totals` starts as zeros, and `rows` has room for all the
   cliques; either may be NULL. k is under 256. */
i64 cliques(i32 vertices, const i32 *offsets, const i32 *neighbors, i32 k, i64 *totals, i32 *rows) {
    Search search = {k, vertices, NEW(i32, vertices + 1), NEW(i32, offsets[vertices] / 2),
                     peel(vertices, offsets, neighbors), memset(NEW(uint8_t, vertices), k, vertices),
                     NEW(i32 *, k), NEW(i32 *, k), NEW(i32, k), totals, rows};
    for (i32 level = 2; level <= k; level++)
        search.members[level] = NEW(i32, vertices), search.degrees[level] = NEW(i32, vertices);
    i32 *rank = inverse_of(search.order, vertices), kept = 0;
    for (i32 u = 0; u < vertices; u++) {
        search.starts[u] = kept;
        for (i32 i = offsets[search.order[u]], end = offsets[search.order[u] + 1]; i < end; i++)
            search.heads[kept] = rank[neighbors[i]], kept += rank[neighbors[i]] > u;
        search.members[k][u] = u, search.degrees[k][u] = kept - search.starts[u];
    }
    i64 total = descend(&search, k, vertices);
    for (i32 level = 2; level <= k; level++) free(search.members[level]), free(search.degrees[level]);
    free(search.starts), free(search.heads), free(search.order), free(search.levels), free(rank);
    free(search.members), free(search.degrees), free(search.chosen);
    return total;
}
