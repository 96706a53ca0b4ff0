"""The coverage that each cap on membership allows."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from mmsc_geo.planning.demands import Limits, pose
from mmsc_geo.planning.study import Study
from mmsc_geo.settings.commands import Source, Tradeoff, network_keywords_of
from mmsc_geo.settings.option import PathLike
from mmsc_geo.solver.clock import running_clock
from mmsc_geo.solver.exact import Search
from mmsc_geo.summary import Result
from mmsc_geo.writing.charts import tradeoff_chart, write_table_or_chart


@dataclass(frozen=True)
class Step(Result):
    max_membership: int
    covered: int | None
    """Clients. None if no plan under this cap was found; then ``optimal`` says that there is none."""
    coverage_percent: float | None
    """Of the reachable clients' weight."""
    coverage_bound_percent: float | None
    optimal: bool


@dataclass(frozen=True)
class CurveSummary(Result):
    curve: list[Step]
    reachable: int
    unreachable: int
    warnings: list[str]
    assumptions: list[str]
    seconds: dict[str, float]


@dataclass(frozen=True)
class Curve:
    summary: CurveSummary
    _inputs: tuple[Path, ...]

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.summary.curve).astype(
            {"covered": "Int64", "coverage_percent": float, "coverage_bound_percent": float}
        )

    def write(self, path: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write the table as .csv, or the plot as .png, .svg or .pdf."""
        return write_table_or_chart(
            Path(path), self.table, lambda: tradeoff_chart(self.table), self._inputs, overwrite=overwrite
        )


@network_keywords_of(Tradeoff)
def tradeoff(sites: Source, clients: Source, settings: Tradeoff) -> Curve:
    """For each cap on membership up to the optimum: the most weight covered, and a proved bound on it."""
    study = Study.open(sites, clients, settings)
    limits = Limits.of(study, settings.keep_on)
    links = study.links()
    steps = []
    with study.stopwatch.timing("solve"), running_clock(settings.time_limit_s, settings.progress) as clock:
        posed = pose(study, links, limits)
        for found in Search(posed.problem, posed.costs, np.random.default_rng(settings.seed), clock).curve():
            if found.plan is None:
                steps.append(Step(found.cap, None, None, None, found.conflict is not None))
                continue
            covered = study.receive(links, study.ladder.at(found.plan[limits.unit])).covered
            percents = (round(posed.percent_covered(weight), 6) for weight in (found.dropped, found.least_dropped))
            steps.append(
                Step(
                    found.cap,
                    int(covered.sum()),
                    next(percents),
                    next(percents),
                    found.dropped == found.least_dropped,
                )
            )
    if clock.stopped_by:
        study.notes.warn(f"The {clock.stopped_by} cut the search short; the lower caps may allow more than is shown.")
    reachable, notes = int((posed.group >= 0).sum()), study.notes
    counts = reachable, len(study.clients) - reachable
    return Curve(
        CurveSummary(steps[::-1], *counts, notes.warnings, notes.assumptions, study.stopwatch.seconds),
        study.input_files(),
    )
