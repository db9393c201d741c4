/* AllPairs (Bayardo, Ma and Srikant) for Jaccard, in the form that Mann, Augsten and Bouros found fastest.

   Elements are numbered from the rarest up, and sets are taken from the smallest up. Two similar sets must
   share an element among their first few, their prefixes. Each set probes the posting lists of its prefix,
   skipping sets that are too small, and then adds itself to them. A candidate is verified by a merge that
   resumes after the prefixes, and stops once the overlap needed is out of reach.

   Sets come as rows of a CSR matrix, without repeats. The threshold is the fraction above / below. */
#include "common.h"

typedef struct {
    i32 left, right, overlap;
} Pair;

typedef struct {
    i32 count;
    i32 *order; /* the row that each set came from */
    i32 *starts, *elements;
} Sets;

/* Transposing twice sorts the sets by size, and each set's elements by rarity, without a comparison. */
static Sets sorted_sets(i32 count, i32 universe, const i32 *offsets, const i32 *indices) {
    i32 total = offsets[count], *sizes = NEW(i32, count), *frequencies = ZEROS(i32, universe);
    for (i32 row = 0; row < count; row++) sizes[row] = offsets[row + 1] - offsets[row];
    for (i32 i = 0; i < total; i++) frequencies[indices[i]]++;
    Sets sets = {count, order_by(sizes, count), ZEROS(i32, count + 1), NEW(i32, total)};
    i32 *by_rarity = order_by(frequencies, universe), *ends = NEW(i32, universe), *postings = NEW(i32, total);
    for (i32 rank = 0, start = 0; rank < universe; rank++)
        ends[by_rarity[rank]] = start, start += frequencies[by_rarity[rank]];
    for (i32 set = 0; set < count; set++) {
        i32 row = sets.order[set];
        sets.starts[set + 1] = sets.starts[set] + sizes[row];
        for (i32 i = offsets[row]; i < offsets[row + 1]; i++) postings[ends[indices[i]]++] = set;
    }
    i32 *next = memcpy(sizes, sets.starts, count * sizeof(i32));
    for (i32 rank = 0, i = 0; rank < universe; rank++)
        for (i32 end = ends[by_rarity[rank]]; i < end; i++) sets.elements[next[postings[i]]++] = rank;
    free(sizes), free(frequencies), free(by_rarity), free(ends), free(postings);
    return sets;
}

static inline i32 divided_up(i64 dividend, i64 divisor) { return (dividend + divisor - 1) / divisor; }

/* Adds the overlap of two sorted lists to `overlap`. The result is exact if it is at least `needed`. */
static inline i32 verify(const i32 *a, const i32 *a_end, const i32 *b, const i32 *b_end,
                         i32 overlap, i32 needed) {
    i64 a_spare = (a_end - a) + overlap - needed, b_spare = (b_end - b) + overlap - needed;
    while ((a_spare | b_spare) >= 0 && a < a_end && b < b_end) {
        if (*a == *b) a++, b++, overlap++;
        else if (*a < *b) a++, a_spare--;
        else b++, b_spare--;
    }
    return overlap;
}

typedef struct {
    i32 shared; /* elements of the prefixes, while it is a candidate */
    i32 size, start, prefix;
} Indexed;

typedef struct {
    i32 first, end; /* the sets before `first` have become too small */
} Postings;

/* Returns the number of similar pairs, and sets `*out` to them. The caller passes that to `release`. */
i64 similar_pairs(i32 count, i32 universe, const i32 *offsets, const i32 *indices,
                  i64 above, i64 below, Pair **out) {
    Sets sets = sorted_sets(count, universe, offsets, indices);
    const i32 *elements = sets.elements;
    i32 largest = count ? sets.starts[count] - sets.starts[count - 1] : 0;
    i32 *needed = NEW(i32, 2 * largest); /* the overlap that two sets need, by the sum of their sizes */
    for (i64 sum = 0; sum <= 2 * largest; sum++) needed[sum] = divided_up(sum * above, above + below);

    /* Later sets are no smaller, so a set is indexed under the prefix that it needs against its own size. */
    Indexed *indexed = NEW(Indexed, count);
    Postings *lists = ZEROS(Postings, universe);
    i32 entries = 0;
    for (i32 set = 0; set < count; set++) {
        i32 start = sets.starts[set], size = sets.starts[set + 1] - start;
        indexed[set] = (Indexed){0, size, start, size ? size - needed[2 * size] + 1 : 0};
        for (i32 i = 0; i < indexed[set].prefix; i++) lists[elements[start + i]].end++;
    }
    for (i32 element = 0; element < universe; element++) {
        i32 length = lists[element].end;
        lists[element] = (Postings){entries, entries}, entries += length;
    }

    i32 *postings = NEW(i32, entries), *candidates = NEW(i32, count), smallest_set = 0;
    i64 found = 0, room = count;
    Pair *pairs = NEW(Pair, room);
    for (i32 set = 0; set < count; set++) {
        const i32 *own = elements + indexed[set].start;
        i32 size = indexed[set].size, least_size = divided_up(size * above, below);
        if (!size) continue;
        while (indexed[smallest_set].size < least_size) smallest_set++;

        i32 prefix = size - least_size + 1, candidate_count = 0;
        for (i32 i = 0; i < prefix; i++) {
            Postings *list = &lists[own[i]];
            while (list->first < list->end && postings[list->first] < smallest_set) list->first++;
            for (i32 j = list->first, end = list->end; j < end; j++) {
                i32 other = postings[j];
                candidates[candidate_count] = other; /* Always written and only sometimes kept: no branch. */
                candidate_count += !indexed[other].shared++;
            }
        }

        if (found + candidate_count > room) pairs = checked(realloc(pairs, (room *= 2) * sizeof(Pair)));
        for (i32 i = 0; i < candidate_count; i++) {
            Indexed other = indexed[candidates[i]];
            indexed[candidates[i]].shared = 0;
            const i32 *theirs = elements + other.start;
            /* The prefix that ends first is used up. In the other set, at least the shared elements are. */
            int own_ends_first = own[prefix - 1] < theirs[other.prefix - 1];
            i32 least = needed[size + other.size];
            i32 overlap = verify(own + (own_ends_first ? prefix : other.shared), own + size,
                                 theirs + (own_ends_first ? other.shared : other.prefix), theirs + other.size,
                                 other.shared, least);
            if (overlap >= least) pairs[found++] = (Pair){sets.order[candidates[i]], sets.order[set], overlap};
        }
        for (i32 i = 0; i < indexed[set].prefix; i++) postings[lists[own[i]].end++] = set;
    }
    free(sets.order), free(sets.starts), free(sets.elements);
    free(needed), free(indexed), free(lists), free(postings), free(candidates);
    *out = pairs;
    return found;
}

void release(Pair *pairs) { free(pairs); }

/* Turns rows of bits into the sets that `similar_pairs` takes. `indices` has room for every set bit. */
void list_bits(const uint64_t *rows, i64 count, i64 width, i32 *offsets, i32 *indices) {
    i32 listed = offsets[0] = 0;
    for (i64 row = 0; row < count; row++) {
        for (i64 word = 0; word < width; word++)
            for (uint64_t bits = rows[row * width + word]; bits; bits &= bits - 1)
                indices[listed++] = 64 * word + __builtin_ctzll(bits);
        offsets[row + 1] = listed;
    }
}
