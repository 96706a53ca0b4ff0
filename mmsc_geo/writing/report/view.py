"""The piece of the earth that a report's maps show, north up and in true metres, and its hillshade."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import geopandas as gpd
import numpy as np
from rasterio.warp import Resampling

from mmsc_geo.arrays import Bools, Floats
from mmsc_geo.errors import InputError
from mmsc_geo.radio import earth
from mmsc_geo.radio.terrain.files import find_rasters
from mmsc_geo.radio.terrain.grid import Grid, Window
from mmsc_geo.radio.terrain.mosaic import Mosaic

_CELLS = 800
_NARROWEST_SHARE = 0.55
_TYPICAL_SLOPE = 0.45
"""Relief is stretched or flattened until its steeper slopes are this steep, so that any terrain reads well."""


@dataclass(frozen=True)
class View:
    grid: Grid
    window: Window
    cell_m: float

    @classmethod
    def around(cls, lonlat: Floats) -> Self:
        lon, lat = earth.middle(lonlat)
        grid = Grid.flat((float(lon), float(lat)), 1)
        metres = grid.cells(lonlat)
        low, high = metres.min(axis=0), metres.max(axis=0)
        longest_m = max((high - low).max(), 100)
        half_m = np.maximum(high - low, _NARROWEST_SHARE * longest_m) / 2 + 0.035 * longest_m
        cell_m = float(2 * half_m.max() / _CELLS)
        box = ((low + high) / 2 + np.array([-half_m, half_m])) / cell_m
        return cls(Grid.flat(grid.centre, cell_m), Window.around(box, margin=0), cell_m)

    def pixels(self, lonlat: Floats) -> Floats:
        """Column and row in the view."""
        return self.grid.cells(lonlat) - (self.window.left, self.window.top)

    def shows(self, pixels: Floats) -> Bools:
        return np.logical_and.reduce((pixels >= 0) & (pixels < self.window.shape[::-1]), axis=1)

    def hillshade(self, settings: dict[str, Any]) -> Floats | None:
        """From 0 to 1, lit from the north-west, and NaN off the terrain. None if the terrain is not to be had."""
        try:
            files = find_rasters([Path(each) for each in settings.get("dem", ())], settings.get("dem-crs"), "m")
            if not files:
                return None
            ground_m, _ = Mosaic.of(files, self.grid.centre).read(self.grid, self.window, Resampling.bilinear)
        except InputError:
            return None
        south, east = np.gradient(ground_m if settings.get("below-sea") else np.maximum(ground_m, 0))
        slope = np.hypot(south, east)
        if np.isnan(slope).all():
            return None
        stretch = _TYPICAL_SLOPE / max(np.nanpercentile(slope, 90), 0.02 * self.cell_m)
        return (0.5**0.5 + 0.5 * stretch * (east + south)) / np.sqrt(1 + (stretch * slope) ** 2)


def lonlat_of(layer: gpd.GeoDataFrame) -> Floats:
    """NaN for a row with no position."""
    lonlat = earth.to_lonlat(np.column_stack((layer.geometry.x, layer.geometry.y)), layer.crs)
    return np.where(np.isfinite(lonlat), lonlat, np.nan)
