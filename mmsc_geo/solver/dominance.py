"""Leaving out constraints that others imply, which makes local search several times faster.

If every site that reaches row A also reaches row B, at the same level or a lower one, then covering
A covers B, and holding B to a cap holds A to it. Rows are compared only with others whose easiest
site is the same, which finds most such pairs at little cost.
"""

from dataclasses import replace

import numpy as np

from mmsc_geo.arrays import Bools, Ints, inner_kernel, kernel
from mmsc_geo.solver.incidence import Incidence
from mmsc_geo.solver.problem import Problem

_RIVALS = 100


def without_implied_rows(problem: Problem, cap: int) -> Problem:
    """The same valid plans under this cap. Costs must be taken from the original."""
    hear_rows = _strictest(problem.hear, covering=False)
    hear_rows = hear_rows[np.diff(problem.hear.start)[hear_rows] > cap]
    reduced = replace(problem, hear=problem.hear.take(hear_rows), listener=np.zeros(len(hear_rows), np.int64))
    if not problem.required.all():  # A client that may be dropped counts by its own weight.
        return reduced
    clients = _strictest(problem.cover, covering=True)
    return replace(
        reduced,
        cover=problem.cover.take(clients),
        weight=problem.weight[clients],
        required=problem.required[clients],
    )


def _strictest(links: Incidence, *, covering: bool) -> Ints:
    easiest, ease = _describe(links)
    order = np.lexsort((ease if covering else -ease, easiest))
    return order[_unimplied(links, order, easiest, covering)]


@kernel
def _describe(links: Incidence) -> tuple[Ints, Ints]:
    """Each row's easiest site, and how many levels of all sites reach it."""
    easiest, ease = np.zeros(len(links.start) - 1, np.int64), np.zeros(len(links.start) - 1, np.int64)
    for row in range(len(ease)):
        best = links.start[row]
        for link in range(links.start[row], links.start[row + 1]):
            ease[row] += links.ring.shape[1] - links.level[link]
            if links.level[link] < links.level[best]:
                best = link
        easiest[row] = links.site[best]
    return easiest, ease


@kernel
def _unimplied(links: Incidence, order: Ints, easiest: Ints, covering: bool) -> Bools:
    keep = np.ones(len(order), np.bool_)
    rivals, count = np.empty(_RIVALS, np.int64), 0
    for place, row in enumerate(order):
        if count and easiest[rivals[0]] != easiest[row]:
            count = 0
        for rival in rivals[:count]:
            if _is_within(links, rival, row) if covering else _is_within(links, row, rival):
                keep[place] = False
                break
        if keep[place] and count < _RIVALS:
            rivals[count] = row
            count += 1
    return keep


@inner_kernel
def _is_within(links: Incidence, inner: int, outer: int) -> bool:
    """Whether each link of ``inner`` has its own match in ``outer``. Links are in order of site."""
    match, end = links.start[outer], links.start[outer + 1]
    for link in range(links.start[inner], links.start[inner + 1]):
        while match < end and links.site[match] < links.site[link]:
            match += 1
        if match == end or links.site[match] != links.site[link] or links.level[match] > links.level[link]:
            return False
        match += 1
    return True
