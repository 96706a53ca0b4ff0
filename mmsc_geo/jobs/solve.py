"""Minimum Membership Set Cover on any set system, with no geometry."""

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mmsc_geo.arrays import row_starts
from mmsc_geo.reading.sets import check_sets, read_sets
from mmsc_geo.settings.commands import keywords_of
from mmsc_geo.settings.groups import Method
from mmsc_geo.settings.option import PathLike
from mmsc_geo.solver.clock import running_clock
from mmsc_geo.solver.costs import Costs
from mmsc_geo.solver.exact import Search
from mmsc_geo.solver.incidence import index_links
from mmsc_geo.solver.methods import cover_all
from mmsc_geo.solver.problem import Problem
from mmsc_geo.summary import Result


@dataclass(frozen=True)
class Cover(Result):
    chosen: list[Hashable]
    max_membership: int
    lower_bound: int
    optimal: bool
    lp_bound: float | None
    """The paper's z', from the methods that solve its linear program."""
    stopped_by: str | None


@keywords_of(Method)
def solve(sets: Mapping[Hashable, Iterable[Hashable]] | PathLike, settings: Method) -> Cover:
    """Choose sets that cover every element, with as few as possible around any one element.

    ``sets`` maps each set's name to its elements, or is the path of a JSON file that does.

    >>> cover = solve({"a": [1, 2], "b": [2, 3], "c": [3]})
    >>> cover.chosen, cover.max_membership, cover.optimal
    (['a', 'c'], 1, True)
    """
    system = read_sets(Path(sets)) if isinstance(sets, str | os.PathLike) else check_sets(sets, "the set system")
    holders: dict[Hashable, list[int]] = {}
    for number, elements in enumerate(system.values()):
        for element in elements:
            holders.setdefault(element, []).append(number)
    site = np.concatenate(list(holders.values()))
    start = row_starts(np.array([len(each) for each in holders.values()]))
    problem = Problem.plain(index_links(start, site, np.ones_like(site), (len(system), 2)))
    with running_clock(settings.time_limit_s, settings.progress) as clock:
        one_a_set = Costs(np.tile([0, 1], (len(system), 1)))
        search = Search(problem, one_a_set, np.random.default_rng(settings.seed), clock)
        solution = cover_all(search, settings.method, len(holders))

    memberships = [sum(solution.plan[each]) for each in holders.values()]  # Recounted apart from the solver.
    if min(memberships) < 1:
        raise RuntimeError("The solver left an element uncovered. This is a bug in mmsc-geo.")
    chosen, largest = (
        [name for name, level in zip(system, solution.plan, strict=True) if level],
        int(max(memberships)),
    )
    return Cover(
        chosen,
        largest,
        solution.lower_bound,
        largest == solution.lower_bound,
        solution.lp_bound,
        clock.stopped_by,
    )
