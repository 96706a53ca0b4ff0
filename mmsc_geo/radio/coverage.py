"""The coverage stage: from sites and clients to links."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from mmsc_geo import limits
from mmsc_geo.arrays import Floats, Ints
from mmsc_geo.errors import InputError
from mmsc_geo.links import Links
from mmsc_geo.network import Sites
from mmsc_geo.notes import Notes, Progress, counted, no_progress
from mmsc_geo.radio import earth, models
from mmsc_geo.radio.cluster import on_cluster
from mmsc_geo.radio.scene import Spots
from mmsc_geo.radio.terrain.gaps import MISSING, SEA
from mmsc_geo.radio.terrain.landscape import Landscape
from mmsc_geo.radio.tiles import SiteIndex, split
from mmsc_geo.radio.tracing import Tile, Traced, trace_tile
from mmsc_geo.settings.groups import Radio
from mmsc_geo.threads import on_threads

_TILE_CLIENTS = 8192
_TILE_CELLS = 1500
_SEA_FLOOR_M = -15.0
"""Coastal models dip a few metres below 0 at low tide; that deserves no warning."""


@dataclass(frozen=True)
class Tracer:
    """Finds links under one model, over one landscape."""

    radio: Radio
    landscape: Landscape

    def links(
        self,
        sites: Sites,
        clients: Spots,
        budget_db: Floats,
        notes: Notes | None = None,
        progress: Progress = no_progress,
    ) -> Links:
        """Every pair within ``max_range_m`` whose loss is at most the site's budget."""
        tiles = self._tiles(sites, clients, budget_db)
        pairs = sum(len(tile.client_numbers) * len(tile.sites) for tile in tiles)
        trace = functools.partial(trace_tile, radio=replace(self.radio, progress=no_progress), landscape=self.landscape)
        traced: list[Traced] = []
        done = found = 0
        progress("coverage", 0)
        results = on_cluster(trace, tiles, self.radio.scheduler) if self.radio.scheduler else on_threads(trace, tiles)
        for tile, result in zip(tiles, results, strict=True):
            traced.append(result)
            done += len(tile.client_numbers) * len(tile.sites)
            found += len(result.links)
            _check_count(found, limits.LINKS, "links")
            progress("coverage", done / pairs)
        if notes and traced:
            self._note_gaps(traced, notes)
        parts = [(result.client_numbers, result.links) for result in traced]
        del traced
        return Links.gather(parts, len(clients.lonlat))

    def least_shortfall_db(self, sites: Sites, clients: Spots, budget_db: Floats) -> Floats:
        """By how much each client's best site misses its budget; NaN with no site in range.

        Most clients miss narrowly, and a narrow search is far cheaper, so it comes first.
        """
        shortfall_db = np.full(len(clients.lonlat), np.nan)
        for extra_db in (20, 1000):
            rest = np.flatnonzero(np.isnan(shortfall_db))
            if len(rest):
                links = self.links(sites, clients.take(rest), budget_db + np.float32(extra_db))
                np.fmin.at(shortfall_db, rest[links.client()], links.loss_db - budget_db[links.site])
        return shortfall_db

    def _tiles(self, sites: Sites, clients: Spots, budget_db: Floats) -> list[Tile]:
        reach_m = models.reach_m(self.radio, sites, budget_db, clients.height_m.max())
        xyz = earth.geocentric(clients.lonlat)
        index = SiteIndex(earth.geocentric(sites.lonlat), reach_m)
        _check_count(index.estimate_pairs(xyz), limits.PAIRS_IN_RANGE, "pairs in range")
        widest_m = max(_TILE_CELLS * self.landscape.cell_m, reach_m.max())

        def tile(group: Ints, near: Ints) -> Tile:
            return Tile(group, clients.take(group), near, sites.take(near), budget_db[near], reach_m[near])

        groups = ((group, index.near(xyz[group])) for group in split(xyz, _TILE_CLIENTS, widest_m))
        return [tile(group, near) for group, near in groups if len(near)]

    def _note_gaps(self, traced: list[Traced], notes: Notes) -> None:
        crossings = np.sum([result.crossings for result in traced], axis=0)
        if holes := len(np.unique(np.concatenate([result.hole_cells for result in traced]))):
            notes.warn(f"The terrain has small voids: {counted(holes, 'cell')} filled from their edges.")
        if crossings[SEA]:
            notes.warn(
                f"The terrain has no data beside a low shore, under {counted(crossings[SEA], 'path')}; "
                "it is taken as sea, at height 0."
            )
        if crossings[MISSING]:
            notes.warn(
                f"Terrain is missing under {counted(crossings[MISSING], 'path')}; the nearest known heights "
                "are extended over the gap. Add the missing tiles with another --dem."
            )
        lowest_m = min(result.lowest_m for result in traced)
        if lowest_m < _SEA_FLOOR_M and not self.radio.below_sea:
            notes.warn(
                f"The terrain goes down to {lowest_m:,.0f} m. Heights below 0 are taken as sea floor, and paths "
                "run over the water; pass --below-sea if they are dry land."
            )


def _check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"The network has about {count:,} {what}, and the limit is {limit:,}. Shorten --max-range, lower "
            "the top level, or take one region at a time with --sites-where and --clients-where."
        )
