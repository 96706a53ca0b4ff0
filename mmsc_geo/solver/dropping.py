"""Covering the most weight under a cap that is too low for all, and bounding what must be given up."""

from dataclasses import dataclass

import numpy as np

from mmsc_geo.arrays import Ints
from mmsc_geo.solver.annealing import anneal
from mmsc_geo.solver.clock import Clock
from mmsc_geo.solver.costs import Costs
from mmsc_geo.solver.parts import SMALL_LINKS
from mmsc_geo.solver.problem import Problem
from mmsc_geo.solver.proof import decide
from mmsc_geo.solver.sat import PlanModel

_WORK = 3.0
_ADDED_EACH_ROUND = 100


@dataclass(frozen=True)
class UnderCap:
    cap: int
    plan: Ints | None
    """None if no plan for the required clients was found."""
    dropped: int
    least_dropped: int
    """Proved: no plan under this cap gives up less weight."""
    conflict: Ints | None = None
    """If there can be no plan: the clients that prove it."""

    def rules_out(self, dropped: int) -> bool:
        return self.conflict is not None or self.least_dropped > dropped


def cover_most(
    problem: Problem, costs: Costs, near: Ints, cap: int, rng: np.random.Generator, clock: Clock
) -> UnderCap:
    """The best plan that local search finds, with no bound yet."""
    verdict = decide(problem, near, cap, rng, clock)
    if verdict.plan is None:
        return UnderCap(cap, None, int(problem.weight.sum()), 0, verdict.conflict)
    plan = anneal(problem, costs, verdict.plan, cap, rng, clock)
    return UnderCap(cap, plan, problem.dropped_weight(plan), 0)


def with_bound(problem: Problem, found: UnderCap, clock: Clock, enough: int | None = None) -> UnderCap:
    """Bound the dropped weight by CP-SAT on a growing set of clients; the rest count as covered.

    It stops when the bound meets the plan or exceeds ``enough``, or when its work is spent.
    """
    if found.plan is None:
        return found
    plan, dropped, bound, cap = found.plan, found.dropped, found.least_dropped, found.cap
    model, work = PlanModel(problem, cap), _WORK
    is_small = len(problem.hear.site) <= SMALL_LINKS
    covered, limited = np.zeros((2, problem.cover.row_count), bool)
    uncovered, crowded = (~covered, ~limited) if is_small else problem.violations(plan, cap)
    degree = np.diff(problem.cover.start)
    while bound < dropped and (enough is None or bound <= enough) and work > 0 and not clock.is_up():
        for add, violated, known, urgency in (
            (model.cover, uncovered, covered, degree),
            (model.limit, crowded, limited, -degree),
        ):
            new = np.flatnonzero(violated & ~known)
            new = new[np.argsort(urgency[new], kind="stable")][
                : None if is_small else _ADDED_EACH_ROUND + known.sum() // 4
            ]
            known[new] = True
            add(new)
        answer = model.solve(plan, work, clock, model.dropped_weight())
        work -= answer.work + 0.02
        if answer.plan is None:
            break
        bound = max(bound, answer.bound)
        uncovered, crowded = problem.violations(answer.plan, cap)
        if not crowded.any() and not (uncovered & problem.required).any() and problem.weight[uncovered].sum() < dropped:
            plan, dropped = answer.plan, int(problem.weight[uncovered].sum())
    return UnderCap(cap, plan, dropped, bound)
