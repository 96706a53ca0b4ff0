"""A set of powers recounted from the links, and its summary."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mmsc_geo.arrays import Bools, Floats, Ints
from mmsc_geo.ladder import cover_budget_db, nearest_level
from mmsc_geo.links import Links
from mmsc_geo.network import OFF
from mmsc_geo.planning.deciding import Decision
from mmsc_geo.planning.demands import nobody_in_reach
from mmsc_geo.planning.study import Study
from mmsc_geo.reception import Reception
from mmsc_geo.settings.commands import Assign
from mmsc_geo.summary import Before, Summary


@dataclass(frozen=True)
class Outcome:
    """All that the layers need from the links, which can then be freed."""

    level: Ints
    power_dbm: Floats
    reachable: Bools
    shortfall_db: Floats
    before: Reception
    after: Reception
    decision: Decision | None

    @classmethod
    def of_decision(cls, study: Study, links: Links, decision: Decision) -> Self:
        outcome = cls._of(study, links, study.ladder.at(decision.level), decision.reachable, decision)
        recount = outcome.after.membership[decision.reachable].max()
        if recount != decision.max_membership or not np.array_equal(outcome.after.covered, decision.covered):
            raise RuntimeError("The recount from the links disagrees with the solver. This is a bug in mmsc-geo.")
        return outcome

    @classmethod
    def of_powers(cls, study: Study, links: Links, power_dbm: Floats) -> Self:
        reachable = study.receive(links, np.maximum(study.ladder.top_dbm, power_dbm)).covered
        if not reachable.any():
            raise nobody_in_reach(study)
        return cls._of(study, links, power_dbm, reachable, None)

    @classmethod
    def _of(cls, study: Study, links: Links, power_dbm: Floats, reachable: Bools, decision: Decision | None) -> Self:
        with study.stopwatch.timing("coverage"):
            shortfall_db = _shortfall_db(study, links, np.flatnonzero(~reachable))
        with study.stopwatch.timing("solve"):
            before, after = study.receive(links, study.ladder.before_dbm), study.receive(links, power_dbm)
        level = decision.level if decision else nearest_level(power_dbm, study.settings)
        return cls(level, power_dbm, reachable, shortfall_db, before, after, decision)

    def summary(self, study: Study) -> Summary:
        settings, decision, weight = study.settings, self.decision, study.clients.weight
        site_rows, client_rows = len(study.network.site_rows.ids), len(study.network.client_rows.ids)
        largest = int(self.after.membership[self.reachable].max())
        optimal, method = False, None
        if decision and isinstance(settings, Assign):
            optimal = decision.lower_bound == largest and (
                settings.max_membership is None or decision.coverage_is_proved
            )
            method = settings.method
        reachable_weight = weight[self.reachable].sum()
        return Summary(
            sites=site_rows,
            active_sites=int((self.power_dbm > OFF).sum()),
            clients=client_rows,
            covered=int(self.after.covered.sum()),
            unreachable=int((~self.reachable).sum()),
            dropped=int((self.reachable & ~self.after.covered).sum()),
            invalid_sites=site_rows - len(study.sites),
            invalid_clients=client_rows - len(study.clients),
            max_membership=largest,
            lower_bound=decision.lower_bound if decision else None,
            optimal=optimal,
            mean_membership=self.after.mean_membership(weight),
            coverage_percent=round(float(100 * weight[self.after.covered].sum() / (reachable_weight or 1)), 6),
            coverage_bound_percent=round(decision.coverage_bound_percent, 6) if decision else None,
            method=method,
            lp_bound=decision.lp_bound if decision else None,
            stopped_by=decision.stopped_by if decision else None,
            bottleneck=decision.reason.sentence if decision and decision.reason else None,
            before=Before(
                covered=int(self.before.covered.sum()),
                max_membership=int(self.before.membership[self.reachable | self.before.covered].max()),
                mean_membership=self.before.mean_membership(weight),
                active_sites=int((study.ladder.before_dbm > OFF).sum()),
            ),
            warnings=study.notes.warnings,
            assumptions=study.notes.assumptions,
            seconds=study.stopwatch.seconds,
        )


def _shortfall_db(study: Study, links: Links, unreachable: Ints) -> Floats:
    shortfall_db = np.full(len(study.clients), np.nan)
    budget_db = cover_budget_db(study.ladder.top_dbm, study.settings)
    if study.tracer is None:
        client = links.client()
        np.fmin.at(
            shortfall_db,
            client,
            np.where(np.isin(client, unreachable), links.loss_db - budget_db[links.site], np.nan),
        )
    elif len(unreachable) and not study.settings.is_disk:
        shortfall_db[unreachable] = study.tracer.least_shortfall_db(
            study.sites, study.spots.take(unreachable), budget_db
        )
    return np.where(np.isfinite(shortfall_db), shortfall_db, np.nan)
