"""Clients for planners who have no points: a population raster, or a grid over an area."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from mmsc_geo import limits
from mmsc_geo.errors import InputError
from mmsc_geo.radio import earth
from mmsc_geo.radio.terrain.files import open_raster
from mmsc_geo.reading.table import Request, Table


def read_population(path: Path, request: Request) -> Table:
    """One row at the centre of each cell with a value above 0, which is its weight."""
    with open_raster(str(path)) as raster:
        if (cells := raster.width * raster.height) > limits.RASTER_CELLS:
            raise InputError(
                f"{request.name} has {cells:,} cells, and the limit is {limits.RASTER_CELLS:,}. "
                "Clip it to your area, or sum it into coarser cells."
            )
        people = raster.read(1, masked=True).filled(0)
        row, column = np.nonzero((people > 0) & np.isfinite(people))
        _check_count(len(row), request.name, "Clip it to your area, or sum it into coarser cells")
        weight = people[row, column].astype(float) * raster.scales[0] + raster.offsets[0]
        points = shapely.points(*(raster.transform * (column + 0.5, row + 0.5)))
        crs = CRS(raster.crs.to_wkt()) if raster.crs else None
    frame = pd.DataFrame({"weight": weight}, pd.RangeIndex(1, len(row) + 1))
    return Table(request, frame, {"format": "raster"}, points, crs)


def grid_over(table: Table, spacing_m: float) -> Table:
    """Points ``spacing_m`` apart on the ground inside the table's polygons, each with its polygon's row."""
    crs = table.crs
    assert crs is not None and table.geometry is not None
    if not np.isin(shapely.get_type_id(table.geometry), (3, 6)).all():
        raise InputError(
            f"--clients-grid fills polygons, and {table.name} has other rows. Drop the option or those rows."
        )
    corners = earth.to_lonlat(shapely.get_coordinates(table.geometry), crs)
    local = earth.local_crs(earth.middle(corners))
    areas = shapely.transform(table.geometry, lambda xy: earth.from_lonlat(earth.to_lonlat(xy, crs), local))
    _check_count(int(shapely.area(shapely.envelope(areas)).sum() / spacing_m**2), table.name, "Widen --clients-grid")

    found = []
    for row, area in zip(table.rows, areas, strict=True):
        left, bottom, right, top = np.array(area.bounds) / spacing_m
        x, y = np.meshgrid(np.arange(np.floor(left), right) + 0.5, np.arange(np.floor(bottom), top) + 0.5)
        inside = shapely.intersects_xy(area, x * spacing_m, y * spacing_m)
        found.append(pd.DataFrame({"area_row": row, "x": x[inside], "y": y[inside]}))
    grid = pd.concat(found).drop_duplicates(["x", "y"])
    if grid.empty:
        raise InputError(f"No point of a {spacing_m:g} m grid lies inside {table.name}. Narrow --clients-grid.")
    points = shapely.points(earth.from_lonlat(earth.to_lonlat(grid[["x", "y"]].to_numpy() * spacing_m, local), crs))
    frame = grid[["area_row"]].set_axis(pd.RangeIndex(1, len(grid) + 1))
    return replace(table, frame=frame, geometry=points, lines=None, problems=[])


def _check_count(count: int, name: str, remedy: str) -> None:
    if count > limits.POINTS:
        raise InputError(f"{name} would give about {count:,} clients, and the limit is {limits.POINTS:,}. {remedy}.")
