"""The connected components of the similar pairs."""

import numpy as np

from wordram._native import I64
from wordram._runtime import Runner
from wordram.sets.joins._copies import without_copies
from wordram.sets.joins._found import job_by_size, visit_found
from wordram.sets.joins._groups_kernel import link, number_groups
from wordram.sets.joins._measures import Rule
from wordram.sets.joins._measures_kernel import score_like_sizes
from wordram.sets.joins._sides import Side, Sides
from wordram.sets.joins.finders import Job


def similar_groups(side: Side, rule: Rule, runner: Runner) -> I64:
    """Groups are numbered in the order of their first sets."""
    lists, parents = side.lists, np.arange(side.lists.count)
    if not lists.count:
        runner.report_done()
        return parents
    thinned = without_copies(lists, 1)
    kept = thinned.kept if thinned else parents.copy()
    if rule.is_symmetric and side.sorting_pays:
        job, numbers = job_by_size(side, kept, rule, runner)
    else:
        side = side.take(kept, runner) if thinned else side
        job, numbers = Job(Sides(side, side, within=True), rule, runner), kept.astype(np.int32)
    visit_found(job, lambda found: link(numbers, *found, parents))
    if not thinned:
        number_groups(parents, None, None)
        return parents
    # Copies are together if they match each other, or else if they match anything.
    scores, is_child = lists.lengths[kept], parents[kept] != kept
    score_like_sizes(rule, lists.sizes[kept], scores)
    is_linked = is_child | (scores.view(rule.dtype) >= rule.threshold)
    is_linked[thinned.stand_ins[parents[kept[is_child]]]] = True
    number_groups(parents, thinned.stand_ins, np.where(is_linked, kept, -1))
    return parents
