"""What a report is made from: a Plan, or the file that one wrote."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

import geopandas as gpd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from mmsc_geo.errors import InputError
from mmsc_geo.notes import listed
from mmsc_geo.plan import Plan
from mmsc_geo.record import Record
from mmsc_geo.summary import Before, Summary
from mmsc_geo.writing.legend import Legend, power_column

_COLUMNS = {
    "sites": ["site_id", "change", "change_db", "clients_covered", "clients_served"],
    "clients": ["status", "membership", "membership_before", "best_site", "best_site_before"],
    "bottleneck": ["client_id", "role", "membership", "sites"],
}
_REMEDY = "Give the file as `mmsc-geo assign` or `mmsc-geo evaluate` wrote it, or run that command again."


@dataclass(frozen=True)
class Contents:
    sites: gpd.GeoDataFrame
    clients: gpd.GeoDataFrame
    bottleneck: gpd.GeoDataFrame | None
    summary: Summary
    record: Record

    @classmethod
    def of(cls, plan: Plan) -> Self:
        return cls(plan.sites, plan.clients, plan.bottleneck, plan.summary, plan._record)

    @classmethod
    def read(cls, path: Path) -> Self:
        record = Record.read(path)
        try:
            summary = _build(Summary, record.summary | {"before": _build(Before, record.summary["before"])})
            powers = [power_column(record.is_disk, when) for when in ("before", "after")]
        except (KeyError, TypeError):
            raise InputError(f"{path} has a `run` table that is not whole. {_REMEDY}") from None
        sites, clients = _read(path, "sites", *powers), _read(path, "clients")
        return cls(sites, clients, _read(path, "bottleneck") if summary.bottleneck else None, summary, record)

    def legend(self) -> Legend:
        return Legend.of(self.sites, self.clients, is_disk=self.record.is_disk)


def _build(kind: type, stored: dict[str, Any]) -> Any:
    """Later releases may add keys within one format version."""
    return kind(**{field.name: stored[field.name] for field in fields(kind) if field.name in stored})


def _read(path: Path, layer: str, *more: str) -> gpd.GeoDataFrame:
    columns = [*_COLUMNS[layer], *more]
    try:
        frame = pyogrio.read_dataframe(path, layer=layer, columns=columns)
    except (DataLayerError, DataSourceError):
        raise InputError(f"{path} has no readable layer '{layer}'. {_REMEDY}") from None
    if missing := [name for name in columns if name not in frame]:
        raise InputError(f"{path}: layer '{layer}' has lost {listed(missing)}. {_REMEDY}")
    if frame.empty and layer != "bottleneck":
        raise InputError(f"{path}: layer '{layer}' has no rows. {_REMEDY}")
    return frame
