"""By how much a site clears the threshold all around it. Every loss comes from ``Scene.terms``, as a link's does."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import RectBivariateSpline

from mmsc_geo.arrays import Bools, Floats, Ints
from mmsc_geo.network import Sites
from mmsc_geo.radio import earth
from mmsc_geo.radio.coverage import Tracer
from mmsc_geo.radio.maps.layout import Layout, corners
from mmsc_geo.radio.scene import Scene, Terms
from mmsc_geo.radio.terrain.grid import Grid, Window
from mmsc_geo.radio.tiles import split
from mmsc_geo.settings.groups import Radio

SLACK_DB = 10.0
"""Losses are followed this far past the budget, so that an edge can be placed between two samples."""

_BLOCK_SAMPLES = 100_000
_GROUP_CELLS = 800
_GROUPS = 16


@dataclass(frozen=True)
class Field:
    """One site's margin over its window, by row and column."""

    site: int
    columns: Floats
    rows: Floats
    margin_db: Floats


@dataclass(frozen=True)
class Survey:
    """Some sites at given powers, and the receiver that is carried over the map."""

    tracer: Tracer
    layout: Layout
    sites: Sites
    budget_db: Floats
    reach_m: Floats
    height_m: float
    indoor_db: float
    cut_at_edge: Bools
    """By site: whether its field ends where the terrain does."""

    def groups(self) -> list[Ints]:
        """Neighbouring sites, which share one patch of terrain."""
        widest_m = max(_GROUP_CELLS * self.tracer.landscape.cell_m, self.reach_m.max())
        return list(split(earth.geocentric(self.sites.lonlat), max(len(self.sites) // _GROUPS, 4), widest_m))

    def fields(self, group: Ints) -> Iterator[Field]:
        grid, landscape = self.layout.grid, self.tracer.landscape
        window = Window.around(corners([self.layout.windows[site] for site in group]), margin=1)
        # Sampled a little past the range, which then cuts as smoothly as the threshold does.
        range_m = min(self.tracer.radio.max_range_m + 2 * self.layout.cell_m, 1e6)
        radio = replace(self.tracer.radio, max_range_m=range_m)
        under = landscape.grid.cells(grid.lonlat(window.outline()))
        scene = Scene.build(radio, landscape, self.sites.take(group), under)
        places = _Places(grid, window, landscape.grid)
        for number, site in enumerate(group):
            own, step = self.layout.windows[site], self.layout.subdivisions[site]
            columns = np.arange(own.left * step, (own.right - 1) * step + 1) / step
            rows = np.arange(own.top * step, (own.bottom - 1) * step + 1) / step
            strips = np.array_split(rows, min(len(rows) * len(columns) // _BLOCK_SAMPLES + 1, len(rows)))
            margins = [self._margin_db(scene, number, site, *places.at(columns, strip)) for strip in strips]
            yield Field(site, columns, rows, np.concatenate(margins).reshape(len(rows), len(columns)))

    def _margin_db(self, scene: Scene, number: int, site: int, lonlat: Floats, xyz: Floats, cells: Floats) -> Floats:
        radio, dem = self.tracer.radio, self.tracer.landscape.dem
        sample_m = self.layout.cell_m / self.layout.subdivisions[site]
        offset = xyz - scene.antennas.xyz[number]
        wanted = np.einsum("ij,ij->i", offset, offset) <= (self.reach_m[site] + 2 * sample_m) ** 2
        if dem and self.cut_at_edge[site] and wanted.any():
            wanted[wanted] = dem.holds(lonlat[wanted])
        margin_db = np.full(len(xyz), -np.inf, np.float32)
        if count := wanted.sum():
            ends = scene.place(lonlat[wanted], xyz[wanted], cells[wanted], np.full(count, self.height_m))
            deepest_db = self.budget_db[[site]] + np.float32(max(SLACK_DB, radio.interference_margin_db))
            terms = scene.terms(np.array([number]), ends, np.full(count, self.indoor_db, np.float32), deepest_db)
            margin_db[wanted] = _margin_of(terms, self.budget_db[site], radio, sample_m)
        return margin_db


def _margin_of(terms: Terms, budget_db: float, radio: Radio, sample_m: float) -> Floats:
    margin_db = (budget_db - terms.total_db())[:, 0]
    if radio.is_disk:  # A shadow is all or nothing: mirror the margin, which puts its edge halfway.
        hidden_db = -np.abs(budget_db - terms.open_ground_db[:, 0]) - radio.interference_margin_db - 1e-3
        margin_db = np.where(np.isfinite(margin_db), margin_db, hidden_db)
    inside_samples = (radio.max_range_m - terms.distance_m[:, 0]) / sample_m
    beyond_db = margin_db.clip(0, SLACK_DB) * inside_samples / (1 + inside_samples).clip(0.01, None)
    beyond_db = np.minimum(beyond_db, margin_db) - radio.interference_margin_db - 1e-3
    return np.where(inside_samples >= 0, margin_db, beyond_db)


class _Places:
    """Where a window's cells are on the earth and on the terrain.

    Both vary so smoothly that splines through a few exact points stand in for projecting every cell.
    """

    def __init__(self, grid: Grid, window: Window, terrain: Grid) -> None:
        knots = window.outline(steps=12)
        lonlat = grid.lonlat(knots)
        exact = np.column_stack(
            (
                earth.unwrap(lonlat[:, 0], lonlat[0, 0], 360),
                lonlat[:, 1],
                earth.geocentric(lonlat),
                terrain.cells(lonlat),
            )
        )
        rows, columns = knots[::12, 1], knots[:12, 0]
        self._splines = [RectBivariateSpline(rows, columns, values.reshape(12, 12)) for values in exact.T]

    def at(self, columns: Floats, rows: Floats) -> tuple[Floats, Floats, Floats]:
        """Longitude and latitude, earth-centred position, and cell of the terrain; row after row."""
        values = np.column_stack([spline(rows, columns).ravel() for spline in self._splines])
        return values[:, :2], values[:, 2:5], values[:, 5:]
