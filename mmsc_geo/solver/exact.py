"""The exact method: the smallest largest membership with its proof, then the other objectives."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mmsc_geo.arrays import Ints
from mmsc_geo.solver.annealing import anneal
from mmsc_geo.solver.clock import Clock
from mmsc_geo.solver.costs import Costs
from mmsc_geo.solver.dropping import UnderCap, cover_most, with_bound
from mmsc_geo.solver.mending import Mender, first_plan
from mmsc_geo.solver.parts import perfect_small_parts
from mmsc_geo.solver.problem import Problem, Solution
from mmsc_geo.solver.proof import Optimum, smallest_cap

_PROOF_SHARE = 0.8
"""Of the time limit. A proof that does not come must leave time for the other objectives."""


@dataclass(frozen=True)
class NoPlan:
    """The cap cannot be met, or no plan for it was found in time."""

    under: UnderCap


@dataclass(frozen=True)
class Search:
    problem: Problem
    costs: Costs
    rng: np.random.Generator
    clock: Clock

    def cover_all(self) -> Solution:
        problem = self.problem.requiring_all()
        optimum = self._optimum(problem)
        plan = self._improve(problem, optimum.plan, optimum.cap)
        return Solution(plan, optimum.lower_bound, conflict=optimum.conflict)

    def cover_share(self, spare_weight: int, cap: int | None = None) -> Solution | NoPlan:
        """The smallest cap that gives up at most ``spare_weight``, and the most weight under it.

        With a ``cap``: the most weight under that, and then the smallest cap that covers as much.
        """
        best = self._full_cover()
        if cap is not None and cap < best.cap:
            best = self._bounded(self._under(best.plan, cap))
            if best.plan is None or best.dropped > spare_weight:
                return NoPlan(best)
        if cap is not None:
            spare_weight = best.dropped
        least_at_cap, lower_bound, conflict = best.least_dropped, 1, None
        near = best.plan
        for lower in range(best.cap - 1, 0, -1):
            found = self._under(near, lower)
            if found.dropped > spare_weight or found.plan is None:
                found = self._bounded(found, spare_weight)
            if found.rules_out(spare_weight):
                lower_bound, conflict = lower + 1, found.conflict
                break
            near = near if found.plan is None else found.plan
            if found.plan is not None and found.dropped <= spare_weight:
                best, spare_weight = found, spare_weight if cap is None else found.dropped
        if cap is None:
            best = self._bounded(best)
        assert best.plan is not None
        plan = self._improve(self.problem, best.plan, best.cap)
        return Solution(plan, lower_bound, best.least_dropped if cap is None else least_at_cap, conflict)

    def curve(self) -> Iterator[UnderCap]:
        """The most weight under each cap, from the smallest cap that covers all down to 1."""
        found = self._full_cover()
        near, least_dropped, highest = found.plan, 0, found.cap
        yield found
        for cap in range(highest - 1, 0, -1):
            found = self._bounded(replace(self._under(near, cap), least_dropped=least_dropped))
            near, least_dropped = near if found.plan is None else found.plan, found.least_dropped
            yield found

    def _optimum(self, problem: Problem) -> Optimum:
        self.clock.progress("prove", 0)
        with self.clock.until(time.monotonic() + _PROOF_SHARE * self.clock.seconds_left()):
            optimum = smallest_cap(problem, first_plan(problem), self.rng, self.clock)
        self.clock.progress("prove", 1)
        return optimum

    def _full_cover(self) -> UnderCap:
        optimum = self._optimum(self.problem.requiring_all())
        return UnderCap(optimum.cap, optimum.plan, 0, 0)

    def _under(self, near: Ints | None, cap: int) -> UnderCap:
        assert near is not None
        return cover_most(self.problem, self.costs, near, cap, self.rng, self.clock)

    def _bounded(self, found: UnderCap, enough: int | None = None) -> UnderCap:
        return with_bound(self.problem, found, self.clock, enough)

    def _improve(self, problem: Problem, plan: Ints, cap: int) -> Ints:
        if self.costs.change is not None and problem.required.all():  # Today's plan, mended, is a closer start.
            today = np.clip(self.costs.change.argmin(axis=1), problem.lowest, problem.highest)
            mended = Mender(problem, today, cap, self.rng).run(5000 + 20 * problem.site_count, self.clock)
            plan = plan if mended is None else min(plan, mended, key=lambda each: self.costs.rank(problem, each))
        plan = anneal(problem, self.costs, plan, cap, self.rng, self.clock)
        return perfect_small_parts(problem, self.costs, plan, cap, self.clock)
