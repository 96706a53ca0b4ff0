"""One move of the annealing: kick a site, let its neighbours make up for it, and keep or undo the lot."""

import math
from typing import NamedTuple

import numpy as np

from mmsc_geo.arrays import Floats, Ints, inner_kernel
from mmsc_geo.solver.incidence import link_at, row_at
from mmsc_geo.solver.state import (
    Pile,
    State,
    clear,
    needed_level,
    new_pile,
    push,
    random,
    remove_at,
    set_level,
)

_LONGEST_CHAIN = 12
_SAMPLED_ORPHANS = 12
_TRIED_HELPERS = 6
_NOISE = 0.5


class Move(NamedTuple):
    """What a plan costs, and the working memory of the move under way."""

    cost: Floats
    """By site and level."""
    drop_cost: float
    """Of each unit of uncovered weight."""
    changed: Pile
    previous: Ints
    """By changed site: its level before the move."""
    helpers: Pile
    """Sites that could cover an orphan: a client that the move has left uncovered."""
    gain: Floats
    """By helper and level: the weight of the sampled orphans that need that level."""
    ceiling: Ints
    """By helper: the highest level not yet found to crowd a client."""


def new_move(cost: Floats, drop_cost: float) -> Move:
    sites = len(cost)
    levels = np.zeros(sites, np.int64)
    return Move(cost, float(drop_cost), new_pile(sites), levels, new_pile(sites), np.zeros(cost.shape), levels.copy())


@inner_kernel
def try_move(state: State, move: Move, site: int, level: int, tolerance: float) -> None:
    """Keep the move if it ends in a valid plan that costs at most ``tolerance`` more."""
    dropped = state.dropped[0]
    _change(state, move, site, level)
    is_valid = _settle(state, move, site)
    extra = move.drop_cost * (state.dropped[0] - dropped)
    for each in move.changed.items[: move.changed.size[0]]:
        extra += move.cost[each, state.level[each]] - move.cost[each, move.previous[each]]
    if not is_valid or extra > tolerance:
        for index in range(move.changed.size[0] - 1, -1, -1):
            set_level(state, move.changed.items[index], move.previous[move.changed.items[index]])
    clear(move.changed)
    clear(state.uncovered)
    clear(state.crowded)
    clear(state.loose)


@inner_kernel
def _change(state: State, move: Move, site: int, level: int) -> None:
    if not move.changed.holds[site]:
        move.previous[site] = state.level[site]
        push(move.changed, site)
    set_level(state, site, level)


@inner_kernel
def _direction(state: State, move: Move, site: int) -> int:
    """Positive if this move has raised the site, negative if it has cut it."""
    return state.level[site] - move.previous[site] if move.changed.holds[site] else 0


@inner_kernel
def _settle(state: State, move: Move, kicked: int) -> bool:
    for _ in range(_LONGEST_CHAIN):
        _shed(state, move, kicked)
        row = _crowded_row(state)
        if row >= 0:
            if not _relieve(state, move, row):
                return False
        elif not (_forget_covered(state) and _recover(state, move)):
            break
    for each in move.changed.items[: move.changed.size[0]]:
        push(state.loose, each)
    _shed(state, move, len(state.level))
    _forget_covered(state)
    for client in state.uncovered.items[: state.uncovered.size[0]]:
        if state.required[client]:
            return False
    return _crowded_row(state) < 0


@inner_kernel
def _shed(state: State, move: Move, spared: int) -> None:
    """Lower each loose site but ``spared`` to the cheapest level that uncovers nobody."""
    while state.loose.size[0]:
        site = remove_at(state.loose, int(state.loose.size[0] * random(state)))
        cheapest = state.level[site]
        for level in range(needed_level(state, site), state.level[site]):
            if move.cost[site, level] < move.cost[site, cheapest]:
                cheapest = level
        if site != spared and cheapest != state.level[site]:
            _change(state, move, site, cheapest)


@inner_kernel
def _crowded_row(state: State) -> int:
    while state.crowded.size[0]:
        if state.heard[state.crowded.items[0]] > state.cap:
            return state.crowded.items[0]
        remove_at(state.crowded, 0)
    return -1


@inner_kernel
def _forget_covered(state: State) -> int:
    """Leave only real orphans on the pile, and count them."""
    for index in range(state.uncovered.size[0] - 1, -1, -1):
        if state.covers[state.uncovered.items[index]]:
            remove_at(state.uncovered, index)
    return state.uncovered.size[0]


@inner_kernel
def _relieve(state: State, move: Move, row: int) -> bool:
    """Cut one of the sites that crowd a row: about the one that the fewest clients depend on."""
    hear, levels = state.hear, state.hear.ring.shape[1]
    best_site, best_level, fewest = -1, 0, math.inf
    for link in range(hear.start[row], hear.start[row + 1]):
        site, level = link_at(hear, link, -1)
        if state.lowest[site] <= level < state.level[site] and _direction(state, move, site) <= 0:
            orphans = 0.1
            for step in range(level + 1, state.level[site] + 1):
                orphans += state.sole[site * levels + step]
            orphans *= 1 + 2 * random(state)
            if orphans < fewest:
                best_site, best_level, fewest = site, level, orphans
    if best_site >= 0:
        _change(state, move, best_site, best_level)
        push(state.loose, best_site)
    return best_site >= 0


@inner_kernel
def _recover(state: State, move: Move) -> bool:
    """Raise the site that covers orphans most cheaply; only for a required one may it crowd a client."""
    must = _tally_orphans(state, move)
    first_choice = _cheapest_helper(state, move)
    site, level = _roomy_helper(state, move, *first_choice)
    for helper in move.helpers.items[: move.helpers.size[0]]:
        for step in range(move.gain.shape[1]):
            move.gain[helper, step] = 0
    clear(move.helpers)
    if site < 0 and must:
        site, level = first_choice
    if site >= 0:
        _change(state, move, site, level)
    return site >= 0


@inner_kernel
def _roomy_helper(state: State, move: Move, site: int, level: int) -> tuple[int, int]:
    """This helper or one of the next cheapest, if it crowds nobody."""
    for _ in range(_TRIED_HELPERS):
        if site < 0:
            break
        move.ceiling[site] = _roomy_level(state, site, level)
        if move.ceiling[site] == level:
            return site, level
        site, level = _cheapest_helper(state, move)
    return -1, 0


@inner_kernel
def _tally_orphans(state: State, move: Move) -> bool:
    """Fill in the gains from a sample of the orphans. True if a required one is among them."""
    cover, count = state.cover, state.uncovered.size[0]
    sampled, offset, must = min(count, _SAMPLED_ORPHANS), random(state), False
    for turn in range(sampled):
        client = state.uncovered.items[int((turn + offset) * count / sampled)]
        must |= state.required[client]
        for link in range(cover.start[client], cover.start[client + 1]):
            site, level = link_at(cover, link, 0)
            if not move.helpers.holds[site]:
                push(move.helpers, site)
                move.ceiling[site] = 0 if _direction(state, move, site) < 0 else state.highest[site]
            move.gain[site, level] += 1 if state.required[client] else state.weight[client]
    return must


@inner_kernel
def _cheapest_helper(state: State, move: Move) -> tuple[int, int]:
    best_site, best_level, lowest_price = -1, 0, math.inf
    for site in move.helpers.items[: move.helpers.size[0]]:
        gain, noise = 0.0, 1 + _NOISE * random(state)
        for level in range(state.level[site] + 1, move.ceiling[site] + 1):
            gain += move.gain[site, level]
            if move.gain[site, level]:
                price = noise * (move.cost[site, level] - move.cost[site, state.level[site]]) / gain
                if price < lowest_price:
                    best_site, best_level, lowest_price = site, level, price
    return best_site, best_level


@inner_kernel
def _roomy_level(state: State, site: int, wanted: int) -> int:
    """How far toward ``wanted`` the site can rise before it crowds a client."""
    hear = state.hear
    for level in range(state.level[site], wanted):
        for link in range(hear.ring[site, level], hear.ring[site, level + 1]):
            row = row_at(hear, link)
            if state.heard[row] >= state.cap:
                return level
    return wanted
