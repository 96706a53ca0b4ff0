"""The links of one tile of clients. Threads and cluster workers all run ``trace_tile``."""

from dataclasses import dataclass

import numpy as np

from mmsc_geo.arrays import Floats, Ints, kernel, row_starts
from mmsc_geo.links import Links
from mmsc_geo.network import Sites
from mmsc_geo.radio import earth
from mmsc_geo.radio.scene import Scene, Spots
from mmsc_geo.radio.terrain.landscape import Landscape
from mmsc_geo.radio.tiles import SiteIndex, split
from mmsc_geo.settings.groups import Radio

_BLOCK_PAIRS = 200_000
_BLOCK_CLIENTS = 256


@dataclass(frozen=True)
class Tile:
    """Neighbouring clients, and the sites that may reach them; each with its number in the network."""

    client_numbers: Ints
    clients: Spots
    site_numbers: Ints
    sites: Sites
    budget_db: Floats
    reach_m: Floats


@dataclass(frozen=True)
class Traced:
    client_numbers: Ints
    links: Links
    crossings: Ints
    hole_cells: Ints
    lowest_m: float


def trace_tile(tile: Tile, radio: Radio, landscape: Landscape) -> Traced:
    """Reads the terrain under the tile, and works through it a bounded block of pairs at a time."""
    spots = tile.clients
    cells = landscape.grid.cells(spots.lonlat)
    scene = Scene.build(radio, landscape, tile.sites, cells)
    clients = scene.place(spots.lonlat, earth.geocentric(spots.lonlat), cells, spots.height_m)
    indoor_db = spots.indoor_db.astype(np.float32)
    index = SiteIndex(scene.antennas.xyz, tile.reach_m)
    block_size = np.clip(_BLOCK_PAIRS // len(tile.sites), 1, _BLOCK_CLIENTS)

    parts = []
    for block in split(clients.xyz, block_size, np.inf):
        sites = index.near(clients.xyz[block])
        if len(sites):
            budget_db = tile.budget_db[sites]
            loss_db = scene.terms(sites, clients.take(block), indoor_db[block], budget_db).total_db()
            lengths, site, kept_db = _within_budget(loss_db, budget_db, tile.site_numbers[sites])
            parts.append((block, Links(row_starts(lengths), site, kept_db)))

    links, patch = Links.gather(parts, len(cells)), scene.patch
    if patch is None:
        return Traced(tile.client_numbers, links, scene.crossings, np.empty(0, np.int64), 0.0)
    return Traced(tile.client_numbers, links, scene.crossings, patch.hole_cells(), patch.lowest_m)


@kernel
def _within_budget(loss_db: Floats, budget_db: Floats, site_numbers: Ints) -> tuple[Ints, Ints, Floats]:
    lengths = np.zeros(len(loss_db), np.int64)
    site, kept_db = np.empty(loss_db.size + 1, np.int32), np.empty(loss_db.size + 1, np.float32)
    count = 0
    for client in range(len(loss_db)):
        before = count
        for column in range(len(budget_db)):
            site[count], kept_db[count] = site_numbers[column], loss_db[client, column]
            count += loss_db[client, column] <= budget_db[column]  # Without a branch to mispredict.
        lengths[client] = count - before
    return lengths, site[:count].copy(), kept_db[:count].copy()
