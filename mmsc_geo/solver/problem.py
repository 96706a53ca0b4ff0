"""The problem as the solver sees it, and what it answers."""

import functools
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from mmsc_geo.arrays import Bools, Ints, spans
from mmsc_geo.solver.incidence import Incidence


@dataclass(frozen=True)
class Problem:
    """A plan is an array with a level for each site.

    Each client is a row of ``cover``. It has a row of ``hear`` for each band on which it can hear a
    site, and its membership is the largest count among those rows. With one band and no interference
    margin, the two are the same object.
    """

    cover: Incidence
    hear: Incidence
    listener: Ints
    """The client of each row of ``hear``, in rising order."""
    weight: Ints
    required: Bools
    lowest: Ints
    highest: Ints

    @classmethod
    def plain(cls, cover: Incidence) -> Self:
        """The paper's problem: equal clients, all to be covered, and sites that are free to choose."""
        (sites, levels), clients = cover.ring.shape, cover.row_count
        everyone, lowest = np.ones(clients, bool), np.zeros(sites, np.int64)
        return cls(cover, cover, np.arange(clients), everyone.astype(np.int64), everyone, lowest, lowest + levels - 1)

    @property
    def site_count(self) -> int:
        return len(self.lowest)

    @functools.cached_property
    def heard_weight(self) -> Ints:
        """By site and level: its share of the total weighted membership."""
        return self.hear.reached_weight(self.weight[self.listener])

    def requiring_all(self) -> Self:
        return replace(self, required=np.ones_like(self.required))

    def rows_of(self, clients: Ints) -> Ints:
        """The rows of ``hear`` that belong to these clients."""
        return spans(*np.searchsorted(self.listener, [clients, clients + 1]))

    def restricted(self, covered: Ints, limited: Ints) -> Self:
        """A relaxation: only ``covered`` need cover, and only ``limited`` are held to the cap."""
        clients, rows = np.union1d(covered, limited), self.rows_of(np.sort(limited))
        return replace(
            self,
            cover=self.cover.take(clients),
            hear=self.hear.take(rows),
            listener=np.searchsorted(clients, self.listener[rows]),
            weight=self.weight[clients],
            required=np.isin(clients, covered),
        )

    def max_membership(self, plan: Ints) -> int:
        return int(self.hear.counts(plan).max(initial=0))

    def dropped_weight(self, plan: Ints) -> int:
        return int(self.weight[self.cover.counts(plan) == 0].sum())

    def violations(self, plan: Ints, cap: int) -> tuple[Bools, Bools]:
        """Which clients are uncovered, and which are above the cap."""
        covers = self.cover.counts(plan)
        if self.hear is self.cover:
            return covers == 0, covers > cap
        crowded = np.zeros(len(covers), bool)
        crowded[self.listener[self.hear.counts(plan) > cap]] = True
        return covers == 0, crowded


@dataclass(frozen=True)
class Solution:
    plan: Ints
    lower_bound: int
    """Proved: no plan that meets the demands has a smaller largest membership."""
    least_dropped: int = 0
    """Proved: no plan under the same cap gives up less weight."""
    conflict: Ints | None = None
    """Clients that alone rule out ``lower_bound - 1``."""
    lp_bound: float | None = None


def cost_of(plan: Ints, cost: Ints) -> int:
    """The sum of a table by site and level over a plan."""
    return int(cost[np.arange(len(plan)), plan].sum())
