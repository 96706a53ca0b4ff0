"""Parts of a network that share no client. Small ones are solved exactly, in every objective."""

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Ints, inner_kernel, kernel
from mmsc_geo.solver.clock import Clock
from mmsc_geo.solver.costs import Costs
from mmsc_geo.solver.problem import Problem
from mmsc_geo.solver.sat import PlanModel

SMALL_LINKS = 1500

_WORK = 0.5


def small_parts(problem: Problem) -> list[tuple[Ints, Ints]]:
    """The sites and the clients of each part with few links."""
    part = _label_sites(problem.hear.start, problem.hear.site, problem.listener, problem.site_count)
    links = np.bincount(part, problem.hear.ring[:, -1] - problem.hear.ring[:, 0])
    client_part = part[problem.cover.site[problem.cover.start[:-1]]]
    clients = np.flatnonzero(links[client_part] <= SMALL_LINKS)
    groups = pd.Series(clients).groupby(client_part[clients])
    return [(np.flatnonzero(part == label), group.to_numpy()) for label, group in groups]


def perfect_small_parts(problem: Problem, costs: Costs, plan: Ints, cap: int, clock: Clock) -> Ints:
    """Minimise each objective in turn with CP-SAT, holding the earlier ones at their best."""
    tables, plan = costs.in_order(problem), plan.copy()
    for site in np.flatnonzero(problem.hear.ring[:, -1] == problem.hear.ring[:, 0]):  # Nobody hears it.
        levels = range(problem.lowest[site], problem.highest[site] + 1)
        plan[site] = min(levels, key=lambda level: [table[site, level] for table in tables])
    best = plan
    for sites, clients in small_parts(problem):
        if clock.is_up():
            break
        model = PlanModel(problem, cap)
        model.cover(clients)
        model.limit(clients)
        objectives = [model.cost(table, sites) for table in tables]
        trial = best
        for objective in objectives if problem.required[clients].all() else [model.dropped_weight(), *objectives]:
            answer = model.solve(trial, _WORK, clock, objective)
            if answer.plan is None or not answer.is_final:
                break
            trial = answer.plan
            model.require_at_most(objective, answer.bound)
        else:
            best = trial
    return best


@kernel
def _label_sites(start: Ints, site: Ints, listener: Ints, site_count: int) -> Ints:
    """Union-find over the sites that each client hears."""
    parent = np.arange(site_count)
    root = 0
    for row in range(len(listener)):
        if row == 0 or listener[row] != listener[row - 1]:
            root = _root(parent, site[start[row]])
        for link in range(start[row], start[row + 1]):
            parent[_root(parent, site[link])] = root
    for each in range(site_count):
        parent[each] = _root(parent, each)
    return parent


@inner_kernel
def _root(parent: Ints, site: int) -> int:
    while parent[site] != site:
        parent[site] = parent[parent[site]]
        site = parent[site]
    return site
