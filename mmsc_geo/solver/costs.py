"""The objectives that follow the largest membership, in their order."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mmsc_geo.arrays import Floats, Ints
from mmsc_geo.solver.problem import Problem, cost_of

CHANGE_UNITS_PER_DB = 100

_PRIORITY = 16
_TYPICAL_CHANGE = 5 * CHANGE_UNITS_PER_DB
_DROP_HEAT = 0.1


@dataclass(frozen=True)
class Costs:
    """Integer tables by site and level. Dropped weight comes before them all."""

    power: Ints
    change: Ints | None = None
    """From today's powers, where a plan is to stay close to them."""

    def in_order(self, problem: Problem) -> list[Ints]:
        return [table for table in (self.change, problem.heard_weight, self.power) if table is not None]

    def rank(self, problem: Problem, plan: Ints) -> tuple[int, ...]:
        """The smaller, the better the plan."""
        return problem.dropped_weight(plan), *(cost_of(plan, table) for table in self.in_order(problem))


@dataclass(frozen=True)
class Blend:
    """All objectives as one number, for annealing: each outweighs what one move can do to the next."""

    cost: Floats
    drop_cost: float
    heats: list[Floats]
    """For each objective worth annealing, by site: the size of a typical move in it."""

    @classmethod
    def of(cls, problem: Problem, costs: Costs) -> Self:
        share = problem.cover.reached_weight(problem.weight / np.diff(problem.cover.start))[:, -1].astype(float)
        cost = problem.heard_weight.astype(float) + 0.01 * costs.power / max(costs.power.max(), 1)
        heats = [share]
        if costs.change is not None:
            unit = _PRIORITY * (cost.max() + 1)
            cost = cost + unit * costs.change
            heats.insert(0, np.full(problem.site_count, unit * _TYPICAL_CHANGE))
        drop_cost = _PRIORITY * (cost.max() + 1)
        if not problem.required.all():
            heats.insert(0, _DROP_HEAT * drop_cost * share)
        return cls(cost, drop_cost, heats)
