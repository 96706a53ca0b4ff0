"""Local search for a plan under a cap: the upper bound.

Take a client that is uncovered or crowded, and make the raise or cut of one site that mends it at
the least cost in other violations. When that move gains nothing, the client's penalty grows. So
the search leaves local optima, and the penalties end up pointing at the clients that are really in conflict.
"""

from typing import NamedTuple

import numpy as np

from mmsc_geo.arrays import Ints, inner_kernel, kernel
from mmsc_geo.solver.clock import Clock
from mmsc_geo.solver.incidence import link_at, row_at
from mmsc_geo.solver.problem import Problem
from mmsc_geo.solver.state import NO_CAP, State, needed_level, new_state, random, remove_at, set_level

_CANDIDATES = 16
_STEPS_BETWEEN_CLOCK_CHECKS = 500


class Penalties(NamedTuple):
    uncovered: Ints
    crowded: Ints
    frozen_until: Ints
    """By site: the step before which it may not move again."""


class Mender:
    def __init__(self, problem: Problem, plan: Ints, cap: int, rng: np.random.Generator) -> None:
        self._problem, self._step = problem, 0
        self._state = new_state(problem, plan, cap, rng)
        sizes = problem.cover.row_count, problem.hear.row_count, problem.site_count
        self._penalties = Penalties(*(np.ones(size, np.int64) for size in sizes))

    def run(self, steps: int, clock: Clock) -> Ints | None:
        """A plan that covers the required clients under the cap, if one turns up within this many more steps."""
        end = self._step + steps
        while self._step < end and not clock.is_up():
            first, self._step = self._step, min(self._step + _STEPS_BETWEEN_CLOCK_CHECKS, end)
            if _mend(self._state, self._penalties, first, self._step):
                return self._state.level.copy()
        return None

    def trouble(self) -> Ints:
        """By client: how often it stood in the way."""
        crowded = np.bincount(self._problem.listener, self._penalties.crowded - 1, len(self._penalties.uncovered))
        return self._penalties.uncovered - 1 + crowded.astype(np.int64)


def first_plan(problem: Problem) -> Ints:
    """A plan that covers every required client: each by its easiest site, less the levels that are then spare."""
    plan = _easiest_cover(
        problem.cover.start, problem.cover.site, problem.cover.level, problem.required, problem.lowest
    )
    state = new_state(problem, plan, NO_CAP, np.random.default_rng(0))
    _trim(state, np.argsort(-problem.heard_weight[np.arange(len(plan)), plan], kind="stable"))
    return state.level


@kernel
def _easiest_cover(start: Ints, site: Ints, level: Ints, required: np.ndarray, lowest: Ints) -> Ints:
    plan = lowest.copy()
    for client in np.flatnonzero(required):
        easiest = start[client]
        for link in range(start[client], start[client + 1]):
            if level[link] <= plan[site[link]]:
                easiest = link
                break
            if level[link] < level[easiest]:
                easiest = link
        plan[site[easiest]] = max(plan[site[easiest]], level[easiest])
    return plan


@kernel
def _trim(state: State, order: Ints) -> None:
    for site in order:
        set_level(state, site, needed_level(state, site))


@kernel
def _mend(state: State, penalties: Penalties, first_step: int, end_step: int) -> bool:
    for step in range(first_step, end_step):
        row, is_crowded = _pick_violation(state)
        if row < 0:
            return True
        site, level, harm = _best_move(state, penalties, step, row, is_crowded)
        if harm >= 0:
            (penalties.crowded if is_crowded else penalties.uncovered)[row] += 1
        if site >= 0:
            set_level(state, site, level)
            penalties.frozen_until[site] = step + 2 + int(3 * random(state))
    return False


@inner_kernel
def _pick_violation(state: State) -> tuple[int, bool]:
    """A random row that is violated, or -1, and whether it is a row of ``hear``."""
    while state.uncovered.size[0] or state.crowded.size[0]:
        index = int((state.uncovered.size[0] + state.crowded.size[0]) * random(state))
        if index < state.crowded.size[0]:
            if state.heard[state.crowded.items[index]] > state.cap:
                return state.crowded.items[index], True
            remove_at(state.crowded, index)
        else:
            index -= state.crowded.size[0]
            client = state.uncovered.items[index]
            if state.covers[client] == 0 and state.required[client]:
                return client, False
            remove_at(state.uncovered, index)
    return -1, False


@inner_kernel
def _best_move(state: State, penalties: Penalties, step: int, row: int, is_crowded: bool) -> tuple[int, int, float]:
    """The site, its new level and the change in penalties, among a random run of the row's links."""
    links = state.hear if is_crowded else state.cover
    first, count = links.start[row], links.start[row + 1] - links.start[row]
    offset, tried = int(count * random(state)), 0
    best = -1, 0, np.inf
    for turn in range(count):
        link = first + (offset + turn) % count
        site, level = link_at(links, link, -1 if is_crowded else 0)
        if is_crowded and not state.lowest[site] <= level < state.level[site]:
            continue
        is_costly = count > _CANDIDATES and not is_crowded and random(state) * level > 2
        if penalties.frozen_until[site] > step or (is_costly and tried):  # Among many sites, favour the low levels.
            continue
        if is_crowded:
            harm = _harm_of_cut(state, penalties, site, level)
        else:
            harm = _harm_of_raise(state, penalties, site, level)
        if harm < best[2]:
            best = site, level, harm
        tried += 1
        if tried == _CANDIDATES:
            break
    return best


@inner_kernel
def _harm_of_raise(state: State, penalties: Penalties, site: int, level: int) -> float:
    cover, hear, now = state.cover, state.hear, state.level[site]
    harm = 0
    for link in range(cover.ring[site, now], cover.ring[site, level]):
        client = row_at(cover, link)
        if state.covers[client] == 0 and state.required[client]:
            harm -= penalties.uncovered[client]
    for link in range(hear.ring[site, now], hear.ring[site, level]):
        row = row_at(hear, link)
        if state.heard[row] >= state.cap:
            harm += penalties.crowded[row]
    return float(harm)


@inner_kernel
def _harm_of_cut(state: State, penalties: Penalties, site: int, level: int) -> float:
    cover, hear, now = state.cover, state.hear, state.level[site]
    harm = 0
    for link in range(cover.ring[site, level], cover.ring[site, now]):
        client = row_at(cover, link)
        if state.covers[client] == 1 and state.required[client]:
            harm += penalties.uncovered[client]
    for link in range(hear.ring[site, level], hear.ring[site, now]):
        row = row_at(hear, link)
        if state.heard[row] > state.cap:
            harm -= penalties.crowded[row]
    return float(harm)
