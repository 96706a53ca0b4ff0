"""By how much a site clears the threshold all around it. Every loss comes from ``Scene.terms``, as a link's does."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from rasterio.warp import Resampling

from mmsc_geo.arrays import Bools, Floats, Ints
from mmsc_geo.network import Sites
from mmsc_geo.radio import earth
from mmsc_geo.radio.coverage import Tracer
from mmsc_geo.radio.maps.layout import Layout, corners
from mmsc_geo.radio.maps.places import CELL, LONLAT, XYZ, Places
from mmsc_geo.radio.scene import Scene, Terms
from mmsc_geo.radio.terrain.grid import Window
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
class Sampler:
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
        known = None
        if landscape.dem and scene.patch and self.cut_at_edge[group].any():
            known = landscape.dem.read(landscape.grid, scene.patch.window, Resampling.nearest)[1]
        places = Places(grid, window, landscape.grid)
        for number, site in enumerate(group):
            columns, rows = self.layout.samples(site)
            strips = np.array_split(rows, min(len(rows) * len(columns) // _BLOCK_SAMPLES + 1, len(rows)))
            margins = [self._margin_db(scene, number, site, places.at(columns, strip), known) for strip in strips]
            yield Field(site, columns, rows, np.concatenate(margins).reshape(len(rows), len(columns)))

    def _margin_db(self, scene: Scene, number: int, site: int, places: Floats, known: Bools | None) -> Floats:
        """``number`` is the site's in the scene. ``known`` are the cells of its patch that have terrain."""
        radio, sample_m = self.tracer.radio, self.layout.cell_m / self.layout.subdivisions[site]
        offset = places[XYZ] - scene.antennas.xyz[number][:, None]
        wanted = np.flatnonzero(np.einsum("ij,ij->j", offset, offset) <= (self.reach_m[site] + 2 * sample_m) ** 2)
        if known is not None and scene.patch:
            column, row = scene.patch.local(places[CELL].take(wanted, axis=1).T).round().astype(int).T
            wanted = wanted[known[row, column]]
        margin_db = np.full(places.shape[1], -np.inf, np.float32)
        if count := len(wanted):
            lonlat, xyz, cells = (places[part].take(wanted, axis=1).T.copy() for part in (LONLAT, XYZ, CELL))
            ends = scene.place(lonlat, xyz, cells, np.full(count, self.height_m))
            deepest_db = self.budget_db[[site]] + np.float32(max(SLACK_DB, radio.interference_margin_db))
            terms = scene.terms(np.array([number]), ends, np.full(count, self.indoor_db, np.float32), deepest_db)
            margin_db[wanted] = _margin_of(terms, self.budget_db[site], radio, sample_m)
        return margin_db


def _margin_of(terms: Terms, budget_db: float, radio: Radio, sample_m: float) -> Floats:
    """A disk's shadow and the range cut a margin off. Past them it gets values that put the edge where it belongs."""
    margin_db = (budget_db - terms.total_db())[:, 0]
    unheard_db = -radio.interference_margin_db - 1e-3
    if radio.is_disk:  # Halfway between a sample in sight and a hidden one.
        hidden_db = unheard_db - np.abs(budget_db - terms.open_ground_db[:, 0])
        margin_db = np.where(np.isfinite(margin_db), margin_db, hidden_db)
    beyond = np.flatnonzero(terms.distance_m[:, 0] > radio.max_range_m)
    samples_past = ((terms.distance_m[beyond, 0] - radio.max_range_m) / sample_m).clip(max=0.99)
    mirrored_db = margin_db[beyond].clip(0, SLACK_DB) * samples_past / (1 - samples_past)
    margin_db[beyond] = np.minimum(margin_db[beyond], unheard_db - mirrored_db)
    return margin_db
