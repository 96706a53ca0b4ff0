"""Taking the better of two plans, place by place."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from mmsc_geo.arrays import Floats, Ints, spans
from mmsc_geo.solver.incidence import Incidence
from mmsc_geo.solver.problem import Problem


def best_of_both(problem: Problem, first: Ints, second: Ints, cost: Floats, drop_cost: float) -> Ints:
    """A valid plan that costs no more than either.

    The sites on which the plans differ fall into groups whose differences touch no row in common.
    Each row then has the count that it has in one of the plans, whichever plan each group follows.
    """
    low, high = np.minimum(first, second), np.maximum(first, second)
    sites, clients = problem.site_count, problem.cover.row_count
    cover_site, client = _rows_between(problem.cover, low, high)
    hear_site, row = _rows_between(problem.hear, low, high)
    ends = np.concatenate((cover_site, hear_site)), sites + np.concatenate((client, clients + row))
    size = sites + clients + problem.hear.row_count
    count, group = connected_components(coo_array((np.ones(len(ends[0]), bool), ends), (size, size)), directed=False)

    every = np.arange(sites)
    extra = np.bincount(group[:sites], cost[every, second] - cost[every, first], count)
    newly_dropped = (problem.cover.counts(second) == 0).astype(int) - (problem.cover.counts(first) == 0)
    lost = np.bincount(group[sites : sites + clients], newly_dropped * problem.weight, count)
    return np.where((extra + drop_cost * lost)[group[:sites]] <= 0, second, first)


def _rows_between(links: Incidence, low: Ints, high: Ints) -> tuple[Ints, Ints]:
    """Each site beside each row that it reaches at its ``high`` level but not at its ``low`` one."""
    every = np.arange(len(low), dtype=np.int32)
    first, end = links.ring[every, low], links.ring[every, high]
    return np.repeat(every, end - first), links.row[spans(first, end)]
