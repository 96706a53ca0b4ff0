"""A plan with its counts kept up to date, for local search."""

from typing import NamedTuple

import numpy as np

from mmsc_geo.arrays import Bools, Ints, inner_kernel, kernel
from mmsc_geo.solver.incidence import Incidence, row_at
from mmsc_geo.solver.problem import Problem

NO_CAP = 2**31 - 1


class Pile(NamedTuple):
    """Things to look at, each at most once. An entry may have stopped needing it."""

    items: Ints
    holds: Bools
    size: Ints


class State(NamedTuple):
    cover: Incidence
    hear: Incidence
    weight: Ints
    required: Bools
    lowest: Ints
    highest: Ints
    cap: int

    level: Ints
    covers: Ints
    """By client: how many sites cover it."""
    owner: Ints
    """By client: the XOR of the ``sole`` slots of those sites, which names the site if there is one."""
    sole: Ints
    """By site and level, flattened: how many clients depend on that level of that site alone."""
    heard: Ints
    """By row of ``hear``: how many sites count toward its membership."""
    dropped: Ints
    """One number: the weight of the uncovered clients."""

    uncovered: Pile
    crowded: Pile
    loose: Pile
    """Sites that may have a level to spare."""
    seed: Ints


def new_state(problem: Problem, plan: Ints, cap: int, rng: np.random.Generator) -> State:
    clients, rows, (sites, levels) = problem.cover.row_count, problem.hear.row_count, problem.cover.ring.shape
    state = State(
        *(
            problem.cover,
            problem.hear,
            problem.weight,
            problem.required,
            problem.lowest,
            problem.highest,
            int(cap),
        ),
        level=np.zeros(sites, np.int64),
        covers=np.zeros(clients, np.int32),
        owner=np.zeros(clients, np.int32),
        sole=np.zeros(sites * levels, np.int32),
        heard=np.zeros(rows, np.int32),
        dropped=np.array([problem.weight.sum()]),
        uncovered=new_pile(clients),
        crowded=new_pile(rows),
        loose=new_pile(sites),
        seed=rng.integers(2**63, size=1, dtype=np.uint64),
    )
    _adopt(state, plan.astype(np.int64))
    return state


def new_pile(capacity: int) -> Pile:
    return Pile(np.empty(capacity, np.int64), np.zeros(capacity, bool), np.zeros(1, np.int64))


@inner_kernel
def random(state: State) -> float:
    """Uniform between 0 and 1, both excluded, from Knuth's 64-bit linear congruential generator."""
    state.seed[0] = state.seed[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return ((state.seed[0] >> np.uint64(32)) + 0.5) / 2**32


@inner_kernel
def push(pile: Pile, item: int) -> None:
    if not pile.holds[item]:
        pile.holds[item] = True
        pile.items[pile.size[0]] = item
        pile.size[0] += 1


@inner_kernel
def remove_at(pile: Pile, index: int) -> int:
    item = pile.items[index]
    pile.holds[item] = False
    pile.size[0] -= 1
    pile.items[index] = pile.items[pile.size[0]]
    return item


@inner_kernel
def clear(pile: Pile) -> None:
    for index in range(pile.size[0]):
        pile.holds[pile.items[index]] = False
    pile.size[0] = 0


@inner_kernel
def set_level(state: State, site: int, level: int) -> None:
    for step in range(state.level[site] + 1, level + 1):
        _add_ring(state, site, step)
    for step in range(state.level[site], level, -1):
        _remove_ring(state, site, step)
    state.level[site] = level


@inner_kernel
def needed_level(state: State, site: int) -> int:
    """The lowest level at which the site leaves no client uncovered."""
    level, first_slot = state.level[site], site * state.cover.ring.shape[1]
    while level > state.lowest[site] and state.sole[first_slot + level] == 0:
        level -= 1
    return level


@inner_kernel
def _add_ring(state: State, site: int, level: int) -> None:
    cover, hear, levels = state.cover, state.hear, state.cover.ring.shape[1]
    slot = site * levels + level
    for link in range(cover.ring[site, level - 1], cover.ring[site, level]):
        client = row_at(cover, link)
        if state.covers[client] == 0:
            state.sole[slot] += 1
            state.dropped[0] -= state.weight[client]
        elif state.covers[client] == 1:
            state.sole[state.owner[client]] -= 1
            if state.sole[state.owner[client]] == 0:
                push(state.loose, state.owner[client] // levels)
        state.covers[client] += 1
        state.owner[client] ^= slot
    for link in range(hear.ring[site, level - 1], hear.ring[site, level]):
        row = row_at(hear, link)
        state.heard[row] += 1
        if state.heard[row] > state.cap:
            push(state.crowded, row)


@inner_kernel
def _remove_ring(state: State, site: int, level: int) -> None:
    cover, hear = state.cover, state.hear
    slot = site * cover.ring.shape[1] + level
    for link in range(cover.ring[site, level - 1], cover.ring[site, level]):
        client = row_at(cover, link)
        state.covers[client] -= 1
        state.owner[client] ^= slot
        if state.covers[client] == 0:
            state.sole[slot] -= 1
            state.dropped[0] += state.weight[client]
            push(state.uncovered, client)
        elif state.covers[client] == 1:
            state.sole[state.owner[client]] += 1
    for link in range(hear.ring[site, level - 1], hear.ring[site, level]):
        row = row_at(hear, link)
        state.heard[row] -= 1


@kernel
def _adopt(state: State, plan: Ints) -> None:
    for site in range(len(plan)):
        set_level(state, site, plan[site])
    for client in range(len(state.covers)):
        if state.covers[client] == 0:
            push(state.uncovered, client)
