"""The invariants of Kopelowitz, Pettie and Porat's dynamic structures, recomputed from the stored sets."""

from collections import Counter
from itertools import chain, combinations

from wordram.sets.dynamic import _families

from support.compiled import inspection

POSITIONS = 2**32


def stored_hashes(store):
    sets = []
    for slot in range(store.slots):
        _, buckets, spilled = inspection.layout(store, slot)
        sets.append({*chain(*buckets), *spilled})
    return sets


def position(hashed):
    return int(f"{hashed % POSITIONS:032b}"[::-1], 2)


def check_scale(store, sets):
    assert store.scale / 2 <= sum(map(len, sets)) + len(sets) <= 2 * store.scale


def check_postings(store, enrolled):
    """`enrolled` has, for each slot, the hashes that the index must hold."""
    everything = set().union(*enrolled)
    assert inspection.indexed_elements(store) == len(everything) * store.indexed
    for hashed in everything:
        postings = [slot for slot, hashes in enumerate(enrolled) if hashed in hashes]
        found = sorted(inspection.posted_slots(store, hashed))
        assert found == postings if store.indexed else set(found) >= set(postings)


def check_classes(size, reaches, large, thresholds):
    assert reaches == sorted(reaches, reverse=True)
    assert large == reaches.count(POSITIONS)
    assert len(reaches) <= len(thresholds)
    for level, threshold in enumerate(thresholds):
        if size < threshold:
            assert len(reaches) <= level
        elif size > 2 * threshold:
            assert large > level


def expected_shortcut(counts, node):
    if not counts[node]:
        return 0
    while 2 * node in counts and not (counts[2 * node] and counts[2 * node + 1]):
        node = 2 * node + (not counts[2 * node])
    return node


def check_dynamic(family):
    store = family._store
    sets = stored_hashes(store)
    check_scale(store, sets)
    positions = {hashed: position(hashed) for hashed in set().union(*sets)}
    standings = [inspection.standing(store, slot) for slot in range(store.slots)]
    thresholds = store.plan(store.scale) if sets else []
    for hashes, (reaches, large) in zip(sets, standings, strict=True):
        check_classes(len(hashes), reaches, large, thresholds)
    roots = [reaches[0] if reaches else 0 for reaches, _ in standings]
    check_postings(store, [{h for h in sets[slot] if positions[h] < root} for slot, root in enumerate(roots)])
    for a, b in combinations(range(store.slots), 2):
        common = [positions[hashed] for hashed in sets[a] & sets[b]]
        tree = {}
        for level, reach in enumerate(map(min, standings[a][0], standings[b][0])):
            counts = Counter(place >> (32 - level) for place in common if place < reach)
            assert inspection.entries(store, a, b, level, family._options["reporting"]) == [
                counts[node] for node in range(2**level)
            ]
            if reach == POSITIONS:  # Invariant 1: between large sets, the counts leave nothing out
                tree |= {2**level + node: counts[node] for node in range(2**level)}
        if len(tree) > 1:
            assert inspection.shortcuts(store, a, b) == {node: expected_shortcut(tree, node) for node in tree}


def check_incremental(family):
    store = family._store
    sets = stored_hashes(store)
    check_scale(store, sets)
    medium, large = _families.class_sizes(store.scale)
    primaries = []
    for slot, hashes in enumerate(sets):
        stash = inspection.stashed(store, slot)
        assert (stash is not None) == (len(hashes) >= large)
        assert stash is None or (len(stash) < large and set(stash) <= hashes)
        primaries.append(set() if stash is None else hashes - set(stash))
    check_postings(store, primaries)
    for slot, hashes in enumerate(sets):
        row = inspection.witnesses(store, slot)
        assert (row is not None) == (len(hashes) >= medium)
        assert row is None or set(row) == {other for other, primary in enumerate(primaries) if primary}
        for other, witness in (row or {}).items():
            if witness is not None:
                assert witness in hashes & sets[other]
            elif other != slot:
                assert not hashes & primaries[other]
