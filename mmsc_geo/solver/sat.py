"""The problem under a cap as a CP-SAT model.

There is one Boolean for each "site s is at level k or above" that some constraint mentions, chained
by implications. A client is covered if one of its links' Booleans holds, and at most ``cap`` of them
may hold.
"""

import threading
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

from ortools.sat.python import cp_model

from mmsc_geo.arrays import Ints
from mmsc_geo.solver.clock import Clock
from mmsc_geo.solver.problem import Problem

_CLAUSES_ALONE_SHARE = 0.25
"""Clause learning alone settles most questions ten times sooner. Those that need counting wait for the LP."""


@dataclass(frozen=True)
class Answer:
    plan: Ints | None
    is_final: bool
    """With a plan: it is proved best. Without one: it is proved that there is none."""
    bound: int
    """No plan has a smaller objective."""
    work: float
    """CP-SAT's deterministic time, which is about a second on a typical core."""

    @property
    def is_infeasible(self) -> bool:
        return self.plan is None and self.is_final


class PlanModel:
    def __init__(self, problem: Problem, cap: int) -> None:
        self._problem, self._cap = problem, cap
        self._model = cp_model.CpModel()
        self._at_least: dict[int, dict[int, cp_model.IntVar]] = defaultdict(dict)
        self._drops: dict[int, cp_model.IntVar] = {}

    def cover(self, clients: Iterable[int]) -> None:
        """A client that is not required may be dropped instead, which ``dropped_weight`` counts."""
        for client in clients:
            ways = self._literals(self._problem.cover.links_of(client))
            if not self._problem.required[client]:
                ways.append(self._drops.setdefault(client, self._model.new_bool_var("")))
            self._model.add_bool_or(ways)

    def limit(self, clients: Ints) -> None:
        """Hold these clients to the cap."""
        for row in self._problem.rows_of(clients):
            links = self._problem.hear.links_of(row)
            if len(links) > self._cap:
                self._model.add(cp_model.LinearExpr.sum(self._literals(links)) <= self._cap)

    def dropped_weight(self) -> cp_model.LinearExpr:
        weights = self._problem.weight[list(self._drops)].tolist()
        return cp_model.LinearExpr.weighted_sum(list(self._drops.values()), weights)

    def cost(self, table: Ints, sites: Iterable[int]) -> cp_model.LinearExpr:
        """The sum of a table by site and level over these sites, less its value at their lowest levels."""
        lowest, highest = self._problem.lowest, self._problem.highest
        steps = [(site, level) for site in sites for level in range(lowest[site] + 1, highest[site] + 1)]
        extras = [int(table[site, level] - table[site, level - 1]) for site, level in steps]
        return cp_model.LinearExpr.weighted_sum(self._literals(steps), extras)

    def require_at_most(self, expression: cp_model.LinearExpr, value: int) -> None:
        self._model.add(expression <= value)

    def solve(self, near: Ints, work: float, clock: Clock, objective: cp_model.LinearExpr | None = None) -> Answer:
        """Sites that the model leaves free stay as close to the plan ``near`` as they can."""
        model = self._model.clone()
        for site, ladder in self._at_least.items():
            for low, high in pairwise(sorted(ladder)):
                model.add_implication(ladder[high], ladder[low])
            for level, literal in ladder.items():
                model.add_hint(literal, bool(near[site] >= level))
        if objective is not None:
            model.minimize(objective)
        answer = Answer(None, False, 0, 0.0)
        if objective is None:
            answer = self._attempt(model, near, _CLAUSES_ALONE_SHARE * work, clock, with_lp=False)
        if answer.is_final or clock.is_up():
            return answer
        second = self._attempt(model, near, work, clock, with_lp=True)
        return replace(second, work=answer.work + second.work)

    def _attempt(self, model: cp_model.CpModel, near: Ints, work: float, clock: Clock, *, with_lp: bool) -> Answer:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1  # With a budget of work, not seconds: the same answer anywhere.
        solver.parameters.max_deterministic_time = work
        solver.parameters.linearization_level = 2 if with_lp else 0
        solver.parameters.cp_model_presolve = with_lp
        if not with_lp:
            solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
        solver.parameters.catch_sigint_signal = False
        status = _solve_on_the_clock(solver, model, clock)
        assert status != cp_model.MODEL_INVALID, model.validate()
        plan = self._plan(solver, near) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
        bound = round(solver.best_objective_bound) if plan is not None else 0
        return Answer(plan, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), bound, solver.deterministic_time)

    def _literals(self, links: list[tuple[int, int]]) -> list[cp_model.IntVar]:
        for site, level in links:
            if level not in self._at_least[site]:
                forced = int(level <= self._problem.lowest[site])
                self._at_least[site][level] = self._model.new_int_var(forced, 1, "")
        return [self._at_least[site][level] for site, level in links]

    def _plan(self, solver: cp_model.CpSolver, near: Ints) -> Ints:
        plan = near.copy()
        for site, ladder in self._at_least.items():
            for level, literal in ladder.items():
                plan[site] = max(plan[site], level) if solver.value(literal) else min(plan[site], level - 1)
        return plan


def _solve_on_the_clock(solver: cp_model.CpSolver, model: cp_model.CpModel, clock: Clock) -> object:
    """In a thread, so that Python stays free to see Ctrl-C and the time limit."""
    statuses = []
    thread = threading.Thread(target=lambda: statuses.append(solver.solve(model)), daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.05)
        if clock.is_up():
            solver.stop_search()
    return statuses[0]
