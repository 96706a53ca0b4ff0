"""Some sites and clients on one patch of terrain: the one place where a link's loss is added up."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mmsc_geo.arrays import Floats, Ints
from mmsc_geo.network import Sites
from mmsc_geo.radio import antennas, earth, models
from mmsc_geo.radio.ends import Ends, Relief
from mmsc_geo.radio.profiles import count_crossings
from mmsc_geo.radio.terrain.landscape import Landscape, Patch
from mmsc_geo.settings.groups import Radio


@dataclass(frozen=True)
class Terms:
    """A link budget, by client and site. A path that is over its budget may have an infinite term."""

    distance_m: Floats
    open_ground_db: Floats
    terrain_db: Floats | float
    calibration_db: Floats | float
    antenna_db: Floats | float
    indoor_db: Floats

    def total_db(self) -> Floats:
        return self.open_ground_db + self.terrain_db + (self.calibration_db + self.indoor_db + self.antenna_db)


@dataclass(frozen=True)
class Spots:
    """Places to receive at: clients, or the cells of a map."""

    lonlat: Floats
    height_m: Floats
    indoor_db: Floats

    def take(self, rows: Ints) -> "Spots":
        return Spots(self.lonlat[rows], self.height_m[rows], self.indoor_db[rows])


@dataclass(frozen=True)
class Scene:
    radio: Radio
    sites: Sites
    antennas: Ends
    origin: Ints
    """Sites with the same number share a position, a height and a frequency, and so their paths."""
    patch: Patch | None
    crossings: Ints
    """How many traced paths have crossed each kind of gap in the terrain so far."""

    @classmethod
    def build(cls, radio: Radio, landscape: Landscape, sites: Sites, cells: Floats) -> Self:
        """A scene for these sites and for any client among these positions on the landscape's grid."""
        site_cells = landscape.grid.cells(sites.lonlat)
        patch = None
        if not landscape.is_flat or models.needs_profiles(radio):
            patch = landscape.patch(np.concatenate((site_cells, cells)))
        ends = _ends(patch, sites.lonlat, earth.geocentric(sites.lonlat), site_cells, sites.height_m)
        keys = np.column_stack((sites.lonlat, sites.height_m, sites.freq_mhz))
        origin = np.unique(keys, axis=0, return_inverse=True)[1]
        return cls(radio, sites, ends, origin, patch, np.zeros(3, np.int64))

    def place(self, lonlat: Floats, xyz: Floats, cells: Floats, height_m: Floats) -> Ends:
        return _ends(self.patch, lonlat, xyz, cells, height_m)

    def relief(self) -> Relief:
        assert self.patch is not None
        ground_m, surface_m = self.patch.ground_m, self.patch.surface_m
        return Relief(ground_m.ravel(), surface_m.ravel(), ground_m.shape[1], surface_m is not ground_m)

    def terms(self, sites: Ints, clients: Ends, indoor_db: Floats, budget_db: Floats) -> Terms:
        """The link budget between some of the scene's sites and some clients placed in it."""
        _, first, mast = np.unique(self.origin[sites], return_index=True, return_inverse=True)
        shared = len(first) < len(sites)
        if shared:
            mast_budget_db = np.full(len(first), -np.inf, np.float32)
            np.maximum.at(mast_budget_db, mast, budget_db)
            parts = self._path_terms(sites[first], clients, mast_budget_db)
            parts = tuple(part[:, mast] if isinstance(part, np.ndarray) else part for part in parts)
        else:
            parts = self._path_terms(sites, clients, budget_db)
        distance_m, open_db, terrain_db, calibration_db = parts
        antenna_db = self._antenna_db(sites, clients, distance_m)
        return Terms(distance_m, open_db, terrain_db, calibration_db, antenna_db, indoor_db[:, None])

    def _path_terms(self, sites: Ints, clients: Ends, budget_db: Floats) -> tuple[Floats, ...]:
        masts, freq_mhz = self.antennas.take(sites), self.sites.freq_mhz[sites].astype(np.float32)
        distance_m = earth.distance_matrix_m(clients.xyz, masts.xyz)
        alike = (clients.height_m == clients.height_m[0]).all()
        client_height_m = clients.height_m[: 1 if alike else None, None]
        open_db = models.open_ground_db(self.radio, distance_m, freq_mhz, masts.height_m, client_height_m)
        open_db[distance_m > self.radio.max_range_m] = np.inf
        calibration_db = models.calibration_db(self.radio, distance_m)
        terrain_db: Floats | float = 0.0
        if self.patch is not None:
            with np.errstate(invalid="ignore"):  # No budget at all, less an infinite loss.
                spare_db = budget_db - calibration_db - open_db
            paths = models.Paths(masts, freq_mhz, clients, distance_m)
            terrain_db = models.terrain_db(self.radio, self.relief(), paths, open_db, spare_db)
            if (gaps := self.patch.gaps) and gaps.kind.any():
                self.crossings[:] += count_crossings(gaps.kind, gaps.block_cells, masts, clients, spare_db >= 0)
        return distance_m, open_db, terrain_db, calibration_db  # type: ignore[return-value]

    def _antenna_db(self, sites: Ints, clients: Ends, distance_m: Floats) -> Floats | float:
        if not antennas.is_directional(self.sites)[sites].any():
            return 0.0
        return antennas.attenuation_db(self.sites.take(sites), self.antennas.take(sites), clients, distance_m)


def _ends(patch: Patch | None, lonlat: Floats, xyz: Floats, cells: Floats, height_m: Floats) -> Ends:
    height_m = height_m.astype(np.float32)
    if patch is None:
        return Ends(lonlat, xyz, cells, height_m, height_m)
    local = patch.local(cells)
    return Ends(lonlat, xyz, local, height_m, patch.ground_at_m(local) + height_m)
