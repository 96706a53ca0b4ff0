"""The planner's demands as a Problem, and their conflicts as errors that name the rows."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Ints
from mmsc_geo.errors import InfeasibleError, InputError
from mmsc_geo.ladder import cover_budget_db, hear_budget_db
from mmsc_geo.links import Links
from mmsc_geo.network import OFF
from mmsc_geo.planning.study import Study
from mmsc_geo.reading.plausibility import why_apart
from mmsc_geo.settings.commands import Linked
from mmsc_geo.solver.building import Rules, build_problem
from mmsc_geo.solver.costs import CHANGE_UNITS_PER_DB, Costs
from mmsc_geo.solver.problem import Problem

_POWER_UNITS = 10**7
_OFF_STEP_DB = 5
"""Switching a site on or off counts as a change from this far below its lowest level."""


@dataclass(frozen=True)
class Limits:
    """A unit is what takes one level: a site, or a mast whose sectors are tied."""

    unit: Ints
    lowest: Ints
    highest: Ints

    @classmethod
    def of(cls, study: Study, keep_on: bool) -> Self:
        sites, ladder = study.sites, study.ladder
        assert isinstance(study.settings, Linked)
        lowest = (ladder.power_dbm < np.nan_to_num(sites.min_dbm, nan=OFF, neginf=OFF)[:, None] - 1e-9).sum(axis=1)
        lowest = np.maximum(np.where(sites.fixed, ladder.top_level, lowest), int(keep_on))
        if (crossed := sites.min_dbm > sites.max_dbm).any():
            raise InfeasibleError(f"{sites.name(crossed)}: min_dbm is above max_dbm. Correct one of them.")
        outside = sites.fixed & ((sites.power_dbm < sites.min_dbm) | (sites.power_dbm > sites.max_dbm))
        if outside.any():
            raise InfeasibleError(
                f"{sites.name(outside)}: fixed at a power outside min_dbm to max_dbm. Change one of them."
            )
        if (stuck := lowest > ladder.top_level).any():
            raise InfeasibleError(
                f"{sites.name(stuck)}: no level meets min_dbm, max_dbm and fixed{' with --keep-on' * keep_on}. "
                "Widen the limits, or add a level between them to --levels."
            )
        unit = np.arange(len(sites)) if study.settings.sectors == "separate" else pd.factorize(sites.mast)[0]
        floor = pd.Series(lowest).groupby(unit).max().to_numpy()
        ceiling = pd.Series(ladder.top_level).groupby(unit).min().to_numpy()
        if (torn := (floor > ceiling)[unit]).any():
            raise InfeasibleError(
                f"{sites.name(torn)}: these sectors share a mast, and no one level meets the limits of all. "
                "Change their min_dbm, max_dbm or fixed, or pass --sectors separate."
            )
        return cls(unit, floor, ceiling)


@dataclass(frozen=True)
class Posed:
    problem: Problem
    costs: Costs
    group: Ints
    """By client: its client in the problem, or -1 if it is out of reach."""
    original: Ints
    """By client of the problem: one real client behind it, a required one where there is one."""

    def spare_weight(self, min_coverage: float) -> int:
        return int(int(self.problem.weight.sum()) * (1 - Fraction(str(min_coverage)) / 100))

    def percent_covered(self, dropped: int) -> float:
        return 100 * (1 - dropped / max(int(self.problem.weight.sum()), 1))


def pose(study: Study, links: Links, limits: Limits, stay_close: bool = False) -> Posed:
    settings, clients, power_dbm = study.settings, study.clients, study.ladder.power_dbm
    assert isinstance(settings, Linked)
    allowed_dbm = np.take_along_axis(
        power_dbm, np.minimum(np.arange(power_dbm.shape[1]), limits.highest[limits.unit, None]), axis=1
    )
    budgets_db = cover_budget_db(allowed_dbm, settings), hear_budget_db(allowed_dbm, settings)
    rules = Rules(*budgets_db, study.bands(), limits.unit, settings.sectors == "merged")
    built = build_problem(links, rules, clients.weight, clients.required, limits.lowest, limits.highest)
    reachable = built.group >= 0
    if not reachable.any():
        raise nobody_in_reach(study)
    if (lost := clients.required & ~reachable).any():
        raise InfeasibleError(
            f"{clients.name(lost)}: required, but no site reaches there at any level that it may take. Raise "
            "--levels or max_dbm, add a site, or clear `required`; `mmsc-geo profile` shows what a link lacks."
        )
    if not built.problem.weight.any():
        raise InputError(f"{clients.source}: every client in reach has weight 0. Give weights, or drop the column.")
    order = np.flatnonzero(reachable)[np.argsort(~clients.required[reachable], kind="stable")]
    leaders = order[np.unique(built.group[order], return_index=True)[1]]
    return Posed(built.problem, _costs(study, limits, stay_close), built.group, leaders)


def nobody_in_reach(study: Study) -> InputError:
    settings, network = study.settings, study.network
    if study.tracer is None:
        cause = "every loss in --losses is too large. Check that they are in dB, raise --levels or lower --threshold"
    else:
        cause = why_apart(network.site_rows.places, network.client_rows.places, settings.max_range_m) or (
            "even the largest radius is too short, or the terrain hides them all. Raise --radii"
            if settings.is_disk
            else "even the top level is too weak. Raise --levels or lower --threshold; check heights and frequencies"
        )
    return InputError(f"No client of {study.clients.source} is in reach of a site of {study.sites.source}: {cause}.")


def _costs(study: Study, limits: Limits, stay_close: bool) -> Costs:
    def by_unit(table: np.ndarray) -> Ints:
        return pd.DataFrame(np.round(table).astype(np.int64)).groupby(limits.unit).sum().to_numpy().copy(order="C")

    power_dbm = study.ladder.power_dbm
    power = by_unit(np.ceil(_POWER_UNITS * 10 ** ((power_dbm - power_dbm.max()) / 10)))
    if not stay_close:
        return Costs(power)
    today_dbm = study.ladder.before_dbm[:, None]
    if np.isnan(study.sites.power_dbm).all():
        column = "radius_m" if study.settings.is_disk else "power_dbm"
        study.notes.warn(f"{study.sites.source} has no {column}, so --stay-close stays close to the top level.")
    off_dbm = np.minimum(power_dbm[:, 1:2], np.where(today_dbm == OFF, np.inf, today_dbm)) - _OFF_STEP_DB
    change_db = np.abs(np.maximum(power_dbm, off_dbm) - np.maximum(today_dbm, off_dbm))
    return Costs(power, by_unit(CHANGE_UNITS_PER_DB * change_db))
