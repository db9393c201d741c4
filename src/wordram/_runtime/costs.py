"""What common steps cost, in nanoseconds, for cutting work into ranges.

An error of a few times only makes ranges longer or shorter. The models that choose between algorithms need
more care, and lie beside those algorithms.
"""

BYTE = 0.1  # turned into a bit, or back
READ = 1  # an entry, in order
LOOKUP = 2  # an entry of a table that is mostly in cache
LIST_PASS = 3  # an id of a list, with a step that was prefetched for it
SCATTER = 5  # an entry read or written at a random place
SORT = 10  # an entry of a short list
INSERT = 20  # an element into packed buckets
HASH = 30  # an entry into a large hash table
SEARCH = 200  # a binary search of a large array


def row_pass(words: float) -> float:
    """Counting or copying one bit row."""
    return 2 + words / 2


def row_intersection(words: float) -> float:
    """An AND and popcount of two bit rows that are in cache."""
    return 2 + words / 4
