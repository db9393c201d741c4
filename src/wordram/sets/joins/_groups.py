"""The connected components of the similar pairs."""

import numpy as np

from wordram._native import I64
from wordram._runtime import Runner
from wordram.sets.joins._copies import without_copies
from wordram.sets.joins._matches_kernel import flatten, link
from wordram.sets.joins._measures import Rule
from wordram.sets.joins._measures_kernel import score_like_sizes
from wordram.sets.joins._sides import Side, Sides
from wordram.sets.joins._similar import iter_found, sized_job


def similar_groups(side: Side, rule: Rule, runner: Runner) -> I64:
    """Groups are numbered in the order of their first sets."""
    lists = side.lists
    if not lists.count:
        runner.report_done()
        return np.empty(0, np.int64)
    if thinned := without_copies(lists, 1, runner):
        kept, stand_ins = thinned
        roots = _roots(side.take(kept), rule, runner)
        # Copies are together if they match each other, or else if they match anything.
        scores = lists.lengths[kept]
        score_like_sizes(rule, lists.sizes[kept], scores)
        is_linked = (scores.view(rule.dtype) >= rule.threshold) | (np.bincount(roots)[roots] > 1)
        roots = np.where(is_linked[stand_ins], kept[roots][stand_ins], np.arange(lists.count))
    else:
        roots = _roots(side, rule, runner)
    numbers: I64 = np.cumsum(roots == np.arange(lists.count)) - 1
    return numbers[roots]


def _roots(side: Side, rule: Rule, runner: Runner) -> I64:
    parents = np.arange(side.lists.count)
    job, order = sized_job(Sides(side, side, within=True), rule, runner)
    numbers = parents.copy() if order is None else order
    for found in iter_found(job):
        link(numbers, *found, parents)
    flatten(parents)
    return parents
