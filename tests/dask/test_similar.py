import dask.array as da
import numpy as np
import pandas as pd
import pytest

import wordram.dask as wd

from support.dask_inputs import RELABELLINGS, ROWS, frame
from support.set_oracles import all_scores, by

pytestmark = pytest.mark.usefixtures("one_task_at_a_time")


def pairs_by_hand(rows, threshold, measure):
    sets = {}
    for name, element in rows:
        sets.setdefault(name, set()).add(element)
    names = sorted(sets)
    scored = all_scores(measure, [sets[name] for name in names], None)
    return [(names[i], names[j], value) for (i, j), value in scored if value >= threshold]


@pytest.mark.parametrize(
    ("measure", "threshold", "groups"),
    [
        ("jaccard", 0.5, None),
        ("cosine", 0.7, 1),
        ("containment", 1, 3),
        ("overlap", 6, 9),
        ("dice", 0.6, 2),
        ("coverage", 0.8, 3),
        ("tversky", 0.7, 2),
    ],
)
@pytest.mark.parametrize(
    "kinds", [("int8", "strings"), ("strings", "highest"), ("highest", "near and far")], ids=str
)
def test_similar_pairs_match_the_oracle(measure, threshold, groups, kinds):
    columns = [RELABELLINGS[kind][0](column) for kind, column in zip(kinds, (ROWS * (1, 4)).T, strict=True)]
    lazy = wd.similar_pairs(frame(*columns), threshold, **by(measure), groups=groups)
    found = lazy.compute()
    expected = pairs_by_hand(zip(*(column.tolist() for column in columns), strict=True), threshold, measure)
    assert expected
    assert sorted(found.itertuples(index=False, name=None)) == expected
    assert found.dtypes.to_dict() == lazy.dtypes.to_dict()
    assert list(found) == ["left", "right", "score"]


def test_similar_pairs_of_huge_integers_and_of_nothing():
    rows = da.from_array(np.array([(2**70, "x"), (-1, "x")], object), chunks=1)
    assert wd.similar_pairs(rows, 1).compute().to_numpy().tolist() == [[-1, 2**70, 1.0]]
    assert wd.similar_pairs(da.zeros((0, 2), dtype=int), 1).compute().shape == (0, 3)


@pytest.mark.parametrize("dtype", [int, str, "category"])
def test_pairs_can_be_written_to_parquet(tmp_path, dtype):
    sets = pd.Series([1, 2, 3]).astype(int if dtype is int else str)
    wd.similar_pairs(frame(sets.astype(dtype), [7, 7, 8]), 1).to_parquet(tmp_path)
    assert pd.read_parquet(tmp_path).to_numpy().tolist() == [[*sets[:2], 1.0]]


def test_integers_stay_integers_in_unknown_categories():
    rows = frame([10, 2, 3], [7, 7, 8]).astype({"u": "category"})
    assert wd.similar_pairs(rows, 1).compute().to_numpy().tolist() == [[2, 10, 1.0]]


@pytest.mark.parametrize("names", [[10, 2, 3], ["b", "a", "c"], [2**63, 2, 3]], ids=str)
@pytest.mark.parametrize("job", [wd.similar_pairs, wd.nearest])
def test_names_in_unknown_categories_can_be_written_to_parquet(tmp_path, names, job):
    job(frame(names, [7, 7, 8]).astype({"u": "category"}), 1).to_parquet(tmp_path)
    assert min(pd.read_parquet(tmp_path).itertuples(index=False, name=None)) == (names[1], names[0], 1.0)


@pytest.mark.parametrize("hide_the_length", [lambda rows: rows[rows.v >= 0], lambda rows: rows.persist()])
def test_few_rows_in_many_partitions_take_few_joins(hide_the_length):
    rows = hide_the_length(frame(np.arange(3000) // 3, np.arange(3000) % 7, partitions=200))
    assert wd.similar_pairs(rows, 0.5).npartitions == 10
