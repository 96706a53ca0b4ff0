"""The solve stage of ``assign``: a level for each site, what is proved about them, and why."""

from dataclasses import dataclass

import numpy as np

from mmsc_geo.arrays import Bools, Ints
from mmsc_geo.errors import InfeasibleError
from mmsc_geo.links import Links
from mmsc_geo.notes import counted, listed
from mmsc_geo.planning.demands import Limits, Posed, pose
from mmsc_geo.planning.study import Study
from mmsc_geo.settings.commands import Assign
from mmsc_geo.solver.bottleneck import Bottleneck, find_bottleneck
from mmsc_geo.solver.clock import Clock, running_clock
from mmsc_geo.solver.dropping import UnderCap
from mmsc_geo.solver.exact import NoPlan, Search
from mmsc_geo.solver.methods import cover_all
from mmsc_geo.solver.problem import Problem


@dataclass(frozen=True)
class Reason:
    """A bottleneck in terms of the real clients and sites."""

    clients: Ints
    roles: list[str]
    sites: list[Ints]
    """For each client: the sites that could cover it, or that crowd it."""
    sentence: str


@dataclass(frozen=True)
class Decision:
    level: Ints
    reachable: Bools
    covered: Bools
    max_membership: int
    lower_bound: int
    coverage_is_proved: bool
    coverage_bound_percent: float
    lp_bound: float | None
    stopped_by: str | None
    reason: Reason | None


def decide(study: Study, links: Links, limits: Limits, settings: Assign) -> Decision:
    posed = pose(study, links, limits, settings.stay_close)
    problem, reachable, reason = posed.problem, posed.group >= 0, None
    if settings.min_coverage and settings.min_coverage <= 1:
        share = settings.min_coverage
        study.notes.warn(f"--min-coverage is in percent, and {share:g}% is very little. Did you mean {100 * share:g}?")
    with running_clock(settings.time_limit_s, settings.progress) as clock:
        search = Search(problem, posed.costs, np.random.default_rng(settings.seed), clock)
        if settings.covers_all:
            problem, solution = (
                problem.requiring_all(),
                cover_all(search, settings.method, int(reachable.sum())),
            )
        else:
            spare_weight = posed.spare_weight(settings.min_coverage or 0)
            found = search.cover_share(spare_weight, settings.max_membership)
            if isinstance(found, NoPlan):
                raise _no_plan(study, posed, limits, found.under, clock, settings)
            solution = found
        if solution.conflict is not None:
            reason = _explain(study, posed, limits, problem, solution.conflict, solution.lower_bound - 1, clock)
    if clock.stopped_by:
        cause = "Ctrl-C" if clock.stopped_by == "interrupt" else f"--time-limit {settings.time_limit_s:g}"
        study.notes.warn(f"{cause} cut the search short; this is the best plan so far.")
    return Decision(
        level=solution.plan[limits.unit],
        reachable=reachable,
        covered=reachable & (problem.cover.counts(solution.plan) > 0)[posed.group],
        max_membership=problem.max_membership(solution.plan),
        lower_bound=min(solution.lower_bound, problem.max_membership(solution.plan)),
        coverage_is_proved=problem.dropped_weight(solution.plan) == solution.least_dropped,
        coverage_bound_percent=posed.percent_covered(solution.least_dropped),
        lp_bound=solution.lp_bound,
        stopped_by=clock.stopped_by,
        reason=reason,
    )


def _explain(
    study: Study, posed: Posed, limits: Limits, problem: Problem, conflict: Ints, cap: int, clock: Clock
) -> Reason:
    bottleneck = find_bottleneck(problem, conflict, cap, clock)
    covering = [np.unique(problem.cover.take(np.array([client])).site) for client in bottleneck.clients]
    involved = np.unique(np.concatenate([np.flatnonzero(problem.lowest), *_kept(covering, bottleneck.must_cover)]))
    units = [
        own if must_cover else np.intersect1d(problem.hear.take(problem.rows_of(np.array([client]))).site, involved)
        for client, own, must_cover in zip(bottleneck.clients, covering, bottleneck.must_cover, strict=True)
    ]
    roles = [
        ("crowded", "must_cover", "both")[a + (a and b)]
        for a, b in zip(bottleneck.must_cover.tolist(), bottleneck.crowded.tolist(), strict=True)
    ]
    clients = posed.original[bottleneck.clients]
    sites: list[Ints] = [np.flatnonzero(np.isin(limits.unit, each)) for each in units]
    return Reason(clients, roles, sites, _sentence(study, bottleneck, clients, cap + 1))


def _kept(items: list[Ints], keep: Bools) -> list[Ints]:
    return [item for item, is_kept in zip(items, keep, strict=True) if is_kept]


def _sentence(study: Study, bottleneck: Bottleneck, clients: Ints, membership: int) -> str:
    covered, crowded = (study.clients.id[clients[role]] for role in (bottleneck.must_cover, bottleneck.crowded))
    victim = f"client {crowded[0]}" if len(crowded) == 1 else f"one of the clients {listed(crowded, 4)}"
    effect = f"{victim} hears at least {counted(membership, 'site')}"
    if not len(covered):
        return f"With the sites that must stay on, {effect}."
    if membership == 1:
        return "A covered client hears at least one site, so nothing lower is possible."
    caveat = "" if bottleneck.is_minimal else " The search ended before this list was shown to have none to spare."
    return f"Whichever sites cover {counted(len(covered), 'client')} ({listed(covered, 5)}), {effect}.{caveat}"


def _no_plan(
    study: Study, posed: Posed, limits: Limits, under: UnderCap, clock: Clock, settings: Assign
) -> InfeasibleError:
    demand = f"--max-membership {under.cap}"
    if under.conflict is not None:
        reason = _explain(study, posed, limits, posed.problem, under.conflict, under.cap, clock)
        return InfeasibleError(
            f"No plan meets {demand}. {reason.sentence} The rows: {study.clients.name(reason.clients)}; "
            f"{study.sites.name(np.unique(np.concatenate(reason.sites)))}. Raise the cap, or relax `required`, "
            "`fixed`, `min_dbm` or --keep-on there."
        )
    if under.plan is None:
        return InfeasibleError(f"No plan for {demand} was found in time, nor ruled out. Raise --time-limit or the cap.")
    best, bound = posed.percent_covered(under.dropped), posed.percent_covered(under.least_dropped)
    assert settings.min_coverage is not None
    verdict = "No plan meets" if under.rules_out(posed.spare_weight(settings.min_coverage)) else "No plan was found for"
    return InfeasibleError(
        f"{verdict} both {demand} and --min-coverage {settings.min_coverage:g}: the best found covers {best:.2f}%, "
        f"and none can cover over {bound:.2f}%. Relax one of them; `mmsc-geo tradeoff` shows what each cap allows."
    )
