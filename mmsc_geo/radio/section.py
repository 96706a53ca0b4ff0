"""One path, seen from the side: its link budget and the samples that the budget rests on."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Floats, kernel
from mmsc_geo.network import Sites
from mmsc_geo.radio import earth, formulas
from mmsc_geo.radio.diffraction import EFFECTIVE_RADIUS_M
from mmsc_geo.radio.ends import Ends, Relief
from mmsc_geo.radio.profiles import line_between, sample, sample_surface, step_count
from mmsc_geo.radio.scene import Scene, Spots, Terms
from mmsc_geo.radio.terrain.landscape import Landscape
from mmsc_geo.settings.groups import Radio

ANY_LOSS_DB = np.float32(1000)
"""A budget under which no path is cut short."""

_FLAT_SAMPLES = 101


@dataclass(frozen=True)
class Section:
    terms: Terms
    samples: pd.DataFrame
    """From the site to the client. ``clearance_m`` is the ray's height over ground, obstruction and bulge."""

    @classmethod
    def trace(cls, radio: Radio, landscape: Landscape, site: Sites, spot: Spots) -> Self:
        """Between one site and one spot."""
        cells = landscape.grid.cells(spot.lonlat)
        scene = Scene.build(radio, landscape, site, cells)
        client = scene.place(spot.lonlat, earth.geocentric(spot.lonlat), cells, spot.height_m)
        terms = scene.terms(np.array([0]), client, spot.indoor_db.astype(np.float32), np.array([ANY_LOSS_DB]))
        return cls(terms, _samples(scene, client, float(terms.distance_m[0, 0])))

    def tightest(self) -> pd.Series:
        """The sample with the least clearance, measured in radii of the first Fresnel zone."""
        between = self.samples.iloc[1:-1]
        return between.loc[(between["clearance_m"] / between["fresnel_radius_m"]).idxmin()]


def _samples(scene: Scene, client: Ends, distance_m: float) -> pd.DataFrame:
    mast, length_m = scene.antennas, max(distance_m, formulas.NEAREST_M)
    ground_m = surface_m = np.zeros(_FLAT_SAMPLES)
    if scene.patch is not None:
        ground_m, surface_m = _heights_m(scene.relief(), mast, client, distance_m).astype(float)
    share = np.linspace(0, 1, len(ground_m))
    middle_m = length_m * share * (1 - share)
    bulge_m = middle_m * length_m / (2 * _effective_radius_m(scene))
    ray_m = np.interp(share, [0, 1], [mast.altitude_m[0], client.altitude_m[0]])
    (site_lon, site_lat), (client_lon, client_lat) = mast.lonlat[0], client.lonlat[0]
    track = earth.GEOD.npts(site_lon, site_lat, client_lon, client_lat, len(share), initial_idx=0, terminus_idx=0)
    return pd.DataFrame(track, columns=["lon", "lat"]).assign(
        distance_m=share * distance_m,
        ground_m=ground_m,
        obstruction_m=np.maximum(surface_m - ground_m, 0),
        bulge_m=bulge_m,
        ray_m=ray_m,
        fresnel_radius_m=np.sqrt(formulas.wavelength_m(scene.sites.freq_mhz[0]) * middle_m),
        clearance_m=ray_m - surface_m - bulge_m,
    )


def _effective_radius_m(scene: Scene) -> float:
    """As the model has it. Without terrain, all but P.1812 leave the curve of the earth out."""
    if scene.radio.model == "p1812":
        return earth.RADIUS_M * 157 / (157 - scene.radio.delta_n)
    return np.inf if scene.patch is None else EFFECTIVE_RADIUS_M


@kernel
def _heights_m(relief: Relief, mast: Ends, client: Ends, distance_m: float) -> Floats:
    """The ground and the surface, sampled by the code that traces the links."""
    line = line_between(mast, 0, client, 0)
    steps = step_count(line)
    heights_m = np.empty((2, steps + 1), np.float32)
    sample(relief.ground_m, relief.columns, line, 0.0, 1 / steps, steps + 1, heights_m[0])
    sample_surface(relief, line, distance_m, steps, heights_m[1])
    return heights_m
