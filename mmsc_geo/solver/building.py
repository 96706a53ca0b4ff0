"""From links and level budgets to a Problem, with clients of equal links merged."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Bools, Floats, Ints, inner_kernel, kernel, row_starts
from mmsc_geo.links import Links
from mmsc_geo.solver.incidence import Incidence, index_links
from mmsc_geo.solver.problem import Problem

_MOST_WEIGHT_UNITS = 10**11


class Rules(NamedTuple):
    """How sites count. All arrays are by site."""

    cover_db: Floats
    """And by level: the largest loss that it covers through. A level that is not allowed repeats the one below."""
    hear_db: Floats
    band: Ints
    unit: Ints
    """The solver's site that this one belongs to: sectors that are tied share one."""
    count_once: bool
    """Whether the sectors of a unit count as one site."""


@dataclass(frozen=True)
class Built:
    problem: Problem
    group: Ints
    """By client: its client in the problem, or -1 if it is out of reach."""


def build_problem(links: Links, rules: Rules, weight: Floats, required: Bools, lowest: Ints, highest: Ints) -> Built:
    """``lowest`` and ``highest`` are by unit."""
    shape = len(lowest), rules.cover_db.shape[1]
    cover_level = _levels(links.site, links.loss_db, rules.cover_db)
    has_margin = not np.array_equal(rules.cover_db, rules.hear_db)
    hear_level = _levels(links.site, links.loss_db, rules.hear_db) if has_margin else cover_level
    group, first = _merge(links, cover_level, hear_level)
    bands, is_tied = int(rules.band.max()) + 1, len(lowest) < len(rules.unit)

    def incidence(level: Ints, band: Ints, once: bool) -> tuple[Incidence, Ints]:
        lengths, site, kept = _rows(links.start, links.site, level, first, band, rules.unit, is_tied, once)
        rows = np.flatnonzero(lengths)
        return index_links(row_starts(lengths[rows]), site, kept, shape), rows // (int(band.max()) + 1)

    cover, listener = incidence(cover_level, np.zeros_like(rules.band), True)
    hear = cover
    if has_margin or bands > 1 or (is_tied and not rules.count_once):
        hear, listener = incidence(hear_level, rules.band, rules.count_once)
    reachable = group >= 0
    merged_weight = np.bincount(group[reachable], whole_weights(weight)[reachable], len(first)).astype(np.int64)
    merged_required = np.bincount(group[reachable], required[reachable], len(first)) > 0
    return Built(Problem(cover, hear, listener, merged_weight, merged_required, lowest, highest), group)


def whole_weights(weight: Floats) -> Ints:
    """Integers in the same proportions: exactly so for weights with a few decimals, else to 11 digits of the total."""
    finest = _MOST_WEIGHT_UNITS / max(weight.sum(), 1e-300)
    exact = (
        10**digits for digits in range(7) if np.allclose(weight * 10**digits, np.round(weight * 10**digits), 1e-12, 0)
    )
    return np.round(weight * min(next(exact, finest), finest)).astype(np.int64)


def _merge(links: Links, cover_level: Ints, hear_level: Ints) -> tuple[Ints, Ints]:
    """Each client's group, and the first client of each group."""
    codes = pd.factorize(_fingerprints(links.start, links.site, cover_level, hear_level))[0]
    first = np.unique(codes, return_index=True)[1][codes]
    leader = _confirmed(links.start, links.site, cover_level, hear_level, first)
    leaders = np.flatnonzero(leader == np.arange(len(leader)))
    return np.where(leader < 0, -1, np.searchsorted(leaders, leader)), leaders


@kernel
def _levels(site: Ints, loss_db: Floats, budget_db: Floats) -> Ints:
    """The lowest level of each link; 0 if none reaches."""
    levels = np.empty(len(site), np.uint8)
    for link in range(len(site)):
        too_weak = 0
        for level in range(budget_db.shape[1]):
            too_weak += budget_db[site[link], level] < loss_db[link]
        levels[link] = too_weak if too_weak < budget_db.shape[1] else 0
    return levels


@kernel
def _fingerprints(start: Ints, site: Ints, cover_level: Ints, hear_level: Ints) -> Ints:
    prints = np.zeros(len(start) - 1, np.int64)
    for client in range(len(prints)):
        for link in range(start[client], start[client + 1]):
            word = (site[link] << 16) + (cover_level[link] << 8) + hear_level[link]
            prints[client] = (prints[client] ^ (prints[client] >> 29) ^ word) * 0x2545F4914F6CDD1D
    return prints


@kernel
def _confirmed(start: Ints, site: Ints, cover_level: Ints, hear_level: Ints, first: Ints) -> Ints:
    """``first`` where the links really are equal, else the client itself; -1 if nothing covers it."""
    leader = np.full(len(first), -1)
    for client in range(len(first)):
        shift = start[first[client]] - start[client]
        is_equal, is_reachable = start[first[client] + 1] - start[client + 1] == shift, False
        for link in range(start[client], start[client + 1]):
            is_reachable |= cover_level[link] > 0
            is_equal = is_equal and site[link] == site[link + shift]
            is_equal = is_equal and cover_level[link] == cover_level[link + shift]
            is_equal = is_equal and hear_level[link] == hear_level[link + shift]
        if is_reachable:
            leader[client] = first[client] if is_equal else client
    return leader


@kernel
def _rows(
    start: Ints, site: Ints, level: Ints, clients: Ints, band: Ints, unit: Ints, is_tied: bool, once: bool
) -> tuple[Ints, Ints, Ints]:
    """A row for each client and band: its length, and the units and levels of all rows end to end."""
    bands, room = band.max() + 1, (start[clients + 1] - start[clients]).sum()
    lengths = np.zeros(len(clients) * bands, np.int64)
    units, levels = np.empty(room, np.int32), np.empty(room, np.uint8)
    end = 0
    for row in range(len(lengths)):
        first, client = end, clients[row // bands]
        for link in range(start[client], start[client + 1]):
            if level[link] and band[site[link]] == row % bands:
                units[end], levels[end] = unit[site[link]], level[link]
                end = _sink(units, levels, first, end, once) if is_tied else end + 1
        lengths[row] = end - first
    return lengths, units[:end], levels[:end]


@inner_kernel
def _sink(units: Ints, levels: Ints, first: int, last: int, once: bool) -> int:
    """Move the last link to its place in order of unit and level, or into its twin. Gives the row's new end."""
    if once:
        for link in range(first, last):
            if units[link] == units[last]:
                levels[link] = min(levels[link], levels[last])
                return last
    link = last
    while link > first and (units[link - 1], levels[link - 1]) > (units[link], levels[link]):
        units[link - 1], units[link] = units[link], units[link - 1]
        levels[link - 1], levels[link] = levels[link], levels[link - 1]
        link -= 1
    return last + 1
