import dask.array as da
import numpy as np
import pytest

import wordram.dask as wd

from support.dask_inputs import RELABELLINGS, ROWS, frame, results_of
from support.set_oracles import by, score

pytestmark = pytest.mark.usefixtures("one_task_at_a_time")


def nearest_by_hand(rows, k, measure, threshold):
    sets, expected = {}, {}
    for name, element in rows:
        sets.setdefault(name, set()).add(element)
    for name, own in sets.items():
        scored = [(other, score(measure, own, sets[other])) for other in sorted(sets) if other != name]
        reached = [(other, value) for other, value in scored if value > 0 and value >= (threshold or 0)]
        if best := sorted(reached, key=lambda match: -match[1])[:k]:
            expected[name] = best
    return expected


@pytest.mark.parametrize(
    ("measure", "k", "threshold", "groups"),
    [("jaccard", 3, None, None), ("overlap", 2, None, 6), ("coverage", 50, 0.7, 2), ("tversky", 1, None, 1)],
)
@pytest.mark.parametrize("kind", ["int8", "strings", "highest", "near and far"])
def test_neighbours_and_their_ties_match_the_oracle(measure, k, threshold, groups, kind):
    names, elements = RELABELLINGS[kind][0](ROWS[:, 0] + 20), ROWS[:, 1]
    lazy = wd.nearest(frame(names, elements), k, **by(measure), threshold=threshold, groups=groups)
    table, found = lazy.compute(), {}
    for left, right, value in table.itertuples(index=False, name=None):
        found.setdefault(left, []).append((right, value))
    assert found == nearest_by_hand(
        zip(names.tolist(), elements.tolist(), strict=True), k, measure, threshold
    )
    assert table.dtypes.to_dict() == lazy.dtypes.to_dict()


def test_no_task_keeps_more_than_k_for_a_set():
    results = results_of(wd.nearest(da.from_array(ROWS, chunks=99), 2, groups=9))
    tables = [rows for each in results.values() if type(each) is dict for rows in each.values()]
    kept = [rows["left"] for rows in tables if isinstance(rows, np.ndarray)]
    assert max(np.bincount(lefts).max(initial=0) for lefts in kept) == 2


def test_nothing_to_find():
    assert wd.nearest(da.from_array(ROWS), 0).compute().shape == (0, 3)
    assert wd.nearest(da.zeros((0, 2), dtype=int), 3).compute().shape == (0, 3)
    assert wd.nearest(frame(["a", 1], [1, 2]), 3).compute().shape == (0, 3)
