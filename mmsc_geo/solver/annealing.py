"""Improving a valid plan under a cap: less dropped weight, lower mean membership, less power.

Each round anneals two copies of the best plan, and keeps the better of each wherever they differ.
Two copies are made on any number of cores, so that one seed gives one plan.
"""

import math

import numpy as np

from mmsc_geo.arrays import Floats, Ints, inner_kernel, kernel
from mmsc_geo.solver.clock import Clock
from mmsc_geo.solver.costs import Blend, Costs
from mmsc_geo.solver.crossover import best_of_both
from mmsc_geo.solver.dominance import without_implied_rows
from mmsc_geo.solver.moves import Move, new_move, try_move
from mmsc_geo.solver.problem import Problem
from mmsc_geo.solver.state import State, clear, new_state, random
from mmsc_geo.threads import on_threads

_COPIES = 2
_SWEEPS = 36
_FIRST_TEMPERATURE = 0.5
_MOST_ROUNDS = 12
_LINKS_FOR_ONE_ROUND = 10_000_000
"""Smaller networks get more rounds, which gain a few tenths of a percent."""
_PATIENCE = 500_000
"""Links times the rounds in a row that gained nothing. Dense networks settle early, and their rounds are slow."""
_MOST_LINKS_TO_REDUCE = 20_000_000
"""Beyond this, a reduced copy of the links costs more memory than its speed is worth."""


def anneal(problem: Problem, costs: Costs, plan: Ints, cap: int, rng: np.random.Generator, clock: Clock) -> Ints:
    blend, links = Blend.of(problem, costs), len(problem.hear.site)
    reduced = without_implied_rows(problem, cap) if links <= _MOST_LINKS_TO_REDUCE else problem
    rounds = max(min(_LINKS_FOR_ONE_ROUND // max(links, 1), _MOST_ROUNDS) // len(blend.heats) ** 2, 1)
    cooling = _FIRST_TEMPERATURE * np.linspace(1, 0, _SWEEPS) ** 2
    schedule = [(heat, temperature) for heat in blend.heats for temperature in cooling]

    def cooled(state: State, done_rounds: int) -> Ints:
        move = new_move(blend.cost, blend.drop_cost)
        for done, (heat, temperature) in enumerate(schedule):
            if clock.is_up():
                break
            _sweep(state, move, heat, temperature)
            clock.progress("improve", (done_rounds + (done + 1) / len(schedule)) / rounds)
        return state.level

    best, idle_rounds = plan, 0
    first_rank = rank = costs.rank(problem, plan)
    for done in range(rounds):
        if clock.is_up() or idle_rounds * links > _PATIENCE:
            break
        copies = [(new_state(reduced, best, cap, rng), done) for _ in range(_COPIES)]
        for rival in on_threads(lambda task: cooled(*task), copies):
            best = best_of_both(reduced, best, rival, blend.cost, blend.drop_cost)
        before, rank = rank, costs.rank(problem, best)
        idle_rounds = 0 if rank < before else idle_rounds + 1
    clock.progress("improve", 1)
    return best if rank < first_rank else plan


@kernel
def _sweep(state: State, move: Move, heat: Floats, temperature: float) -> None:
    """Kick every site once."""
    clear(state.uncovered)
    for site in range(len(heat)):
        level = _random_level(state, site)
        if level != state.level[site]:
            try_move(state, move, site, level, -temperature * heat[site] * math.log(random(state)))


@inner_kernel
def _random_level(state: State, site: int) -> int:
    """One step up or down, and then each further step with even odds."""
    level = state.level[site]
    downward = level > state.lowest[site] and (level == state.highest[site] or random(state) < 0.6)
    end, step = (state.lowest[site], -1) if downward else (state.highest[site], 1)
    while level != end:
        level += step
        if random(state) < 0.5:
            break
    return level
