"""What stands on the ground: clutter heights, land-cover classes and buildings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize
from rasterio.warp import Resampling

from mmsc_geo.arrays import Floats
from mmsc_geo.errors import InputError
from mmsc_geo.notes import listed
from mmsc_geo.radio.terrain.grid import Grid, Window
from mmsc_geo.radio.terrain.mosaic import Mosaic

WORLDCOVER_HEIGHT_M = {
    0: 0.0,  # no data
    10: 15.0,  # tree cover
    20: 2.0,  # shrubland
    30: 0.0,  # grassland
    40: 0.0,  # cropland
    50: 10.0,  # built-up
    60: 0.0,  # bare or sparse vegetation
    70: 0.0,  # snow and ice
    80: 0.0,  # permanent water
    90: 0.0,  # herbaceous wetland
    95: 10.0,  # mangroves
    100: 0.0,  # moss and lichen
}


@dataclass(frozen=True)
class Buildings:
    outline: NDArray[Any]
    """Polygons in longitude and latitude, or in cells once they are ``on`` a grid."""
    height_m: Floats

    def on(self, grid: Grid) -> Self:
        """In rising order of height, so that the tallest is drawn last."""
        order = np.argsort(self.height_m, kind="stable")
        return replace(self, outline=shapely.transform(self.outline[order], grid.cells), height_m=self.height_m[order])

    def draw(self, window: Window) -> Floats:
        left, top, right, bottom = shapely.bounds(self.outline).T
        near = (right >= window.left) & (left <= window.right) & (bottom >= window.top) & (top <= window.bottom)
        heights_m = np.zeros(window.shape, np.float32)
        if near.any():
            shapes = zip(self.outline[near], self.height_m[near], strict=True)
            rasterize(shapes, out=heights_m, transform=(1, 0, window.left - 0.5, 0, 1, window.top - 0.5))
        return heights_m

    def usual_width(self) -> float:
        """The side of a square with the median area."""
        return float(np.sqrt(np.median(shapely.area(self.outline))))

    def roof_m(self, cells: Floats) -> Floats:
        """The height of the building at each position, or 0."""
        point, building = shapely.STRtree(self.outline).query(shapely.points(cells), "intersects")
        roof_m = np.zeros(len(cells))
        np.maximum.at(roof_m, point, self.height_m[building])
        return roof_m


@dataclass(frozen=True)
class Obstructions:
    clutter: Mosaic | None
    land_cover: Mosaic | None
    class_height_m: Mapping[int, float]
    buildings: Buildings | None

    def heights_m(self, grid: Grid, window: Window) -> Floats:
        """The tallest of all sources in each cell; 0 where none has a value."""
        layers = []
        if self.clutter:
            layers.append(self.clutter.read(grid, window, Resampling.average)[0])
        if self.land_cover:
            layers.append(self._class_heights_m(self.land_cover.read(grid, window, Resampling.mode)[0]))
        if self.buildings:
            layers.append(self.buildings.draw(window))
        return np.fmax.reduce(layers, initial=0).astype(np.float32)

    def _class_heights_m(self, classes: Floats) -> Floats:
        heights_m = np.where(np.isnan(classes), np.float32(0), np.float32(np.nan))
        for code, height_m in self.class_height_m.items():
            heights_m[classes == code] = height_m
        if (unknown := np.isnan(heights_m)).any():
            raise InputError(
                f"--land-cover has classes with no height: {listed(f'{c:g}' for c in np.unique(classes[unknown]))}. "
                "List them in a --land-cover-table (columns class and height_m); for a raster of heights, "
                "use --clutter."
            )
        return heights_m
