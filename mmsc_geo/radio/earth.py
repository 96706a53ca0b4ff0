"""True ground distances, whatever CRS the inputs came in.

Points live on the WGS 84 ellipsoid as earth-centred x, y, z, which has no seam at 180 degrees
and no trouble at the poles.
"""

import functools
import math
from typing import Any

import numpy as np
from pyproj import CRS, Geod, Transformer

from mmsc_geo.arrays import Floats, vector_kernel

RADIUS_M = 6_371_000.0
GEOD = Geod(ellps="WGS84")


def geocentric(lonlat: Floats) -> Floats:
    lon, lat = np.radians(lonlat).T
    normal_m = GEOD.a / np.sqrt(1 - GEOD.es * np.sin(lat) ** 2)
    from_axis_m = normal_m * np.cos(lat)
    return np.column_stack(
        (from_axis_m * np.cos(lon), from_axis_m * np.sin(lon), normal_m * (1 - GEOD.es) * np.sin(lat))
    )


def east_and_north(lonlat: Floats) -> tuple[Floats, Floats]:
    """The unit vectors of each point's horizontal plane."""
    lon, lat = np.radians(lonlat).T
    east = np.column_stack((-np.sin(lon), np.cos(lon), np.zeros_like(lon)))
    north = np.column_stack((-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)))
    return east, north


def middle(lonlat: Floats) -> Floats:
    """The point nearest to the median of these, so that outliers do not move it."""
    sample = lonlat[:: max(len(lonlat) // 10_000, 1)]
    xyz = geocentric(sample)
    return sample[np.linalg.norm(xyz - np.median(xyz, axis=0), axis=1).argmin()]


def local_crs(lonlat: Floats) -> CRS:
    """A CRS in true metres around one point, with north up."""
    return CRS(proj="aeqd", lon_0=float(lonlat[0]), lat_0=float(lonlat[1]), datum="WGS84")


def to_lonlat(xy: Floats, crs: CRS) -> Floats:
    return np.column_stack(_transformer(crs.to_wkt()).transform(xy[:, 0], xy[:, 1], direction="INVERSE"))


def from_lonlat(lonlat: Floats, crs: CRS) -> Floats:
    return np.column_stack(_transformer(crs.to_wkt()).transform(lonlat[:, 0], lonlat[:, 1]))


def world_width(crs: CRS) -> float | None:
    """After how many units x repeats, for degrees and cylindrical projections such as Web Mercator."""
    x = from_lonlat(np.array([[-90.0, 0], [0, 0], [90, 0], [90, 50]]), crs)[:, 0]
    if not np.isfinite(x).all():
        return None
    quarter = x[2] - x[1]
    is_cylinder = np.allclose([x[1] - x[0], x[3] - x[1]], quarter, rtol=1e-4)
    if crs.is_geographic:
        return 2 * math.pi / crs.axis_info[0].unit_conversion_factor
    return 4 * quarter if is_cylinder and quarter > 0 else None


def unwrap(x: Floats, around: Floats | float, width: float | None) -> Floats:
    """Each x moved by whole turns of the world to lie nearest to ``around``."""
    return x if width is None else x - width * np.round((x - around) / width)


@functools.lru_cache(maxsize=32)
def _transformer(wkt: str) -> Transformer:
    return Transformer.from_crs("EPSG:4326", CRS(wkt).to_2d(), always_xy=True)


@vector_kernel
def arc_m(chord_m: Any) -> Any:
    """The ground distance over a chord; within a metre of the geodesic up to 500 km."""
    return chord_m + chord_m**3 * (1 / (24 * RADIUS_M**2))


@vector_kernel
def distance_matrix_m(from_xyz: Floats, to_xyz: Floats) -> Floats:
    distance_m = np.empty((len(from_xyz), len(to_xyz)), np.float32)
    to_x, to_y, to_z = to_xyz[:, 0].copy(), to_xyz[:, 1].copy(), to_xyz[:, 2].copy()
    for i in range(len(from_xyz)):
        x, y, z = from_xyz[i]
        for j in range(len(to_x)):
            distance_m[i, j] = arc_m(math.sqrt((to_x[j] - x) ** 2 + (to_y[j] - y) ** 2 + (to_z[j] - z) ** 2))
    return distance_m


def distance_m(from_lonlat: Floats, to_lonlat: Floats) -> Floats:
    """The ground distance of each pair of points."""
    return GEOD.inv(*from_lonlat.T, *to_lonlat.T)[2]
