"""The figures of a plan. ``--json`` prints exactly these."""

from dataclasses import asdict, dataclass
from typing import Any

from mmsc_geo.notes import counted


@dataclass(frozen=True)
class Result:
    """Figures that can be read as attributes, or by key like the JSON they become."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __getitem__(self, key: str) -> Any:
        return self.to_dict()[key]


@dataclass(frozen=True)
class Before(Result):
    """Today's powers, or every site at its top level."""

    covered: int
    max_membership: int
    mean_membership: float
    active_sites: int


@dataclass(frozen=True)
class Summary(Result):
    sites: int
    active_sites: int
    clients: int
    covered: int
    unreachable: int
    dropped: int
    invalid_sites: int
    invalid_clients: int
    max_membership: int
    lower_bound: int | None
    """Proved: no plan that meets the demands has a smaller largest membership. None from ``evaluate``."""
    optimal: bool
    """Whether the first objective is proved: the largest membership, and under a given cap the coverage too."""
    mean_membership: float
    """Over the covered clients, by weight."""
    coverage_percent: float
    """Of the reachable clients' weight."""
    coverage_bound_percent: float | None
    """Proved: no plan under the same cap covers more."""
    method: str | None
    lp_bound: float | None
    stopped_by: str | None
    """Either "time limit" or "interrupt", if the search was cut short."""
    bottleneck: str | None
    """Why the largest membership can be no smaller, in a sentence."""
    before: Before
    warnings: list[str]
    assumptions: list[str]
    seconds: dict[str, float]

    def findings(self) -> list[str]:
        """What is proved, why, and who is left out, in a planner's words."""
        lines = []
        if self.lower_bound == self.max_membership:
            lines.append(f"Largest membership {self.max_membership} is proved optimal. {self.bottleneck or ''}".strip())
        elif self.lower_bound is not None:
            lines.append(
                f"Largest membership {self.max_membership} is not proved optimal; no plan can go below "
                f"{self.lower_bound}."
            )
        if self.dropped:
            lines.append(f"Dropped: {counted(self.dropped, 'client')} in reach but not covered. {self._coverage()}")
        if self.unreachable:
            lines.append(f"Out of reach: {counted(self.unreachable, 'client')} that no site covers at any level.")
        if self.invalid_sites or self.invalid_clients:
            lines.append(
                f"Skipped as invalid: {counted(self.invalid_sites, 'site')}, {counted(self.invalid_clients, 'client')}."
            )
        return lines

    def _coverage(self) -> str:
        share = f"{self.coverage_percent:.6g}% of the reachable weight is covered"
        if self.coverage_bound_percent is None:
            return f"{share}."
        if self.coverage_bound_percent - self.coverage_percent < 2e-6:
            return f"{share}, proved the most under this cap."
        return (
            f"{share}; that is not proved the most, but no plan under this cap covers over "
            f"{self.coverage_bound_percent:.6g}%."
        )
