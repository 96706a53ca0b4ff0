"""A plan: GIS layers and their summary."""

from dataclasses import dataclass, field
from pathlib import Path

import geopandas as gpd

from mmsc_geo.record import Record
from mmsc_geo.settings.option import PathLike
from mmsc_geo.summary import Summary
from mmsc_geo.writing.rasters import Raster


@dataclass(frozen=True, repr=False)
class Plan:
    """All layers are in the CRS of the sites; docs/outputs.md lists their columns."""

    sites: gpd.GeoDataFrame
    clients: gpd.GeoDataFrame
    footprints: gpd.GeoDataFrame | None
    bottleneck: gpd.GeoDataFrame | None
    lines: gpd.GeoDataFrame | None
    summary: Summary
    _rasters: dict[str, Raster] = field(default_factory=dict)
    _record: Record = field(kw_only=True)
    _inputs: tuple[Path, ...] = field(kw_only=True)

    def write(self, path: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write the plan, whole or not at all, in the format that the extension names. Gives the files written."""
        from mmsc_geo.writing.plans import write_plan

        return write_plan(self, Path(path), overwrite=overwrite)

    def _layers(self) -> dict[str, gpd.GeoDataFrame]:
        names = "sites", "clients", "footprints", "bottleneck", "lines"
        return {name: layer for name in names if (layer := getattr(self, name)) is not None}

    def __repr__(self) -> str:
        return f"<Plan: {self.summary.active_sites} active sites, largest membership {self.summary.max_membership}>"
