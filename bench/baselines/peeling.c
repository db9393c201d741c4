/* Truss decomposition by peeling, the method of PKT (Kabir and Madduri) and of Smith and Karypis's K-Truss.

   Every adjacency entry has its edge's id beside it. An edge's support is its number of triangles. Level by
   level, the edges of least support are removed, and the other two edges of each of their triangles lose one.
   The graph is given as sorted adjacency lists, symmetric and without loops or repeats. Edges are numbered in
   the order of their (smaller, larger) ends. */
#include "common.h"

enum { LOPSIDED = 16 }; /* One list so many times longer than the other is searched instead of merged. */

static i32 *number_edges(i32 vertices, const i32 *offsets, const i32 *neighbors) {
    i32 *ids = NEW(i32, offsets[vertices]), *next = memcpy(NEW(i32, vertices), offsets, vertices * sizeof(i32));
    for (i32 u = 0, edge = 0; u < vertices; u++)
        for (i32 i = next[u]; i < offsets[u + 1]; i++) ids[i] = ids[next[neighbors[i]]++] = edge++;
    free(next);
    return ids;
}

/* Forward's traversal, in which a mark is the place of the edge that it stands for. */
static void add_supports(i32 vertices, const i32 *offsets, const i32 *neighbors, const i32 *ids,
                         i32 *supports) {
    i32 edges = offsets[vertices] / 2, *degrees = NEW(i32, vertices);
    for (i32 v = 0; v < vertices; v++) degrees[v] = offsets[v + 1] - offsets[v];
    i32 *order = order_by(degrees, vertices), *rank = inverse_of(order, vertices);
    i32 *starts = NEW(i32, vertices + 1), *heads = NEW(i32, edges), *out_ids = NEW(i32, edges), kept = 0;
    for (i32 u = 0; u < vertices; u++) {
        starts[u] = kept;
        for (i32 i = offsets[order[u]], end = offsets[order[u] + 1]; i < end; i++) {
            i32 v = rank[neighbors[i]];
            heads[kept] = v, out_ids[kept] = ids[i]; /* Always written and only sometimes kept: no branch. */
            kept += v > u;
        }
    }
    starts[vertices] = kept;

    i32 *counts = ZEROS(i32, edges), *marks = memset(rank, -1, vertices * sizeof(i32)), *closing = degrees;
    for (i32 u = 0; u < vertices; u++) {
        i32 first = starts[u], last = starts[u + 1];
        for (i32 i = first; i < last; i++) marks[heads[i]] = i;
        for (i32 i = first; i < last; i++) {
            i32 found = 0;
            for (i32 j = starts[heads[i]], end = starts[heads[i] + 1]; j < end; j++) {
                closing[found] = j;
                found += marks[heads[j]] >= first; /* The marks of earlier vertices are all smaller. */
            }
            for (i32 k = 0; k < found; k++) counts[closing[k]]++, counts[marks[heads[closing[k]]]]++;
            counts[i] += found;
        }
    }
    for (i32 i = 0; i < edges; i++) supports[out_ids[i]] = counts[i];
    free(degrees), free(order), free(rank), free(starts), free(heads), free(out_ids), free(counts);
}

void triangles_per_edge(i32 vertices, const i32 *offsets, const i32 *neighbors, i32 *supports) {
    i32 *ids = number_edges(vertices, offsets, neighbors);
    add_supports(vertices, offsets, neighbors, ids, supports);
    free(ids);
}

typedef struct {
    i32 start, end, dead;
} List;

typedef struct {
    List *lists;
    i32 *neighbors, *ids;
    i32 *supports; /* -1 once an edge is removed */
    i32 *queue, queued, level;
    i32 *at_u, *at_v; /* the places of the common neighbours of an edge's ends */
} Peeling;

/* Drops a list's removed edges once they are a quarter of it. */
static inline void tidy(Peeling *p, List *list) {
    if (4 * list->dead <= list->end - list->start) return;
    i32 kept = list->start;
    for (i32 i = list->start, end = list->end; i < end; i++) {
        i32 id = p->ids[i];
        p->neighbors[kept] = p->neighbors[i], p->ids[kept] = id;
        kept += p->supports[id] >= 0;
    }
    list->end = kept, list->dead = 0;
}

/* Finds the common neighbours of two lists, of which `u` is not the longer. */
static inline i32 intersect(Peeling *p, List u, List v) {
    const i32 *neighbors = p->neighbors;
    i32 *restrict at_u = p->at_u, *restrict at_v = p->at_v;
    i64 i = u.start, j = v.start, found = 0;
    if ((i64)LOPSIDED * (u.end - u.start) < v.end - v.start) {
        for (; i < u.end && (j = gallop(neighbors, j, v.end, neighbors[i])) < v.end; i++) {
            at_u[found] = i, at_v[found] = j;
            found += neighbors[i] == neighbors[j];
        }
        return found;
    }
    while (i < u.end && j < v.end) {
        i32 x = neighbors[i], y = neighbors[j];
        at_u[found] = i, at_v[found] = j;
        found += x == y, i += x <= y, j += y <= x;
    }
    return found;
}

static inline void weaken(Peeling *p, i32 edge) {
    if (--p->supports[edge] == p->level) p->queue[p->queued++] = edge;
}

static inline void remove_edge(Peeling *p, i32 edge, List *u, List *v) {
    if (p->supports[edge]) {
        tidy(p, u), tidy(p, v);
        i32 found = u->end - u->start <= v->end - v->start ? intersect(p, *u, *v) : intersect(p, *v, *u);
        for (i32 k = 0; k < found; k++) {
            i32 first = p->ids[p->at_u[k]], second = p->ids[p->at_v[k]];
            if ((p->supports[first] | p->supports[second]) >= 0) weaken(p, first), weaken(p, second);
        }
    }
    p->supports[edge] = -1, u->dead++, v->dead++;
}

void truss_numbers(i32 vertices, const i32 *offsets, const i32 *neighbors, i32 *numbers) {
    i32 entries = offsets[vertices], edges = entries / 2;
    Peeling p = {
        .lists = NEW(List, vertices),
        .neighbors = memcpy(NEW(i32, entries), neighbors, entries * sizeof(i32)),
        .ids = number_edges(vertices, offsets, neighbors),
        .supports = NEW(i32, edges),
        .queue = NEW(i32, edges),
        .at_u = NEW(i32, vertices),
        .at_v = NEW(i32, vertices),
    };
    add_supports(vertices, offsets, neighbors, p.ids, p.supports);
    i32 *ends = NEW(i32, entries), *waiting = NEW(i32, edges), left = edges;
    for (i32 u = 0; u < vertices; u++) {
        p.lists[u] = (List){offsets[u], offsets[u + 1], 0};
        for (i32 i = offsets[u]; i < offsets[u + 1]; i++) ends[2 * p.ids[i] + (neighbors[i] < u)] = u;
    }
    for (i32 edge = 0; edge < edges; edge++) waiting[edge] = edge;

    for (; left; p.level++) {
        i32 kept = p.queued = 0;
        for (i32 i = 0; i < left; i++) {
            i32 edge = waiting[i], support = p.supports[edge];
            p.queue[p.queued] = waiting[kept] = edge;
            p.queued += support == p.level, kept += support > p.level;
        }
        left = kept;
        for (i32 i = 0; i < p.queued; i++) {
            i32 edge = p.queue[i];
            numbers[edge] = p.level + 2;
            /* If every edge that is left is queued, there is none to weaken. */
            if (left) remove_edge(&p, edge, &p.lists[ends[2 * edge]], &p.lists[ends[2 * edge + 1]]);
        }
    }
    free(p.lists), free(p.neighbors), free(p.ids), free(p.supports), free(p.queue), free(p.at_u), free(p.at_v);
    free(ends), free(waiting);
}
