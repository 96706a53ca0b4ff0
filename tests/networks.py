"""Small networks and terrains, laid out in true metres east and north of one point."""

import geopandas as gpd
import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS


def local_crs(lon=10.0, lat=50.0):
    return CRS(proj="aeqd", lon_0=lon, lat_0=lat, datum="WGS84")


LOCAL = local_crs()


def points(xy, crs=LOCAL, **columns):
    x, y = np.array(xy, float).T
    return gpd.GeoDataFrame(columns, index=range(len(x)), geometry=gpd.points_from_xy(x, y), crs=crs)


def write_raster(path, values, transform, crs=LOCAL, **profile):
    height, width = values.shape
    shape = {"width": width, "height": height, "count": 1, "dtype": values.dtype}
    with rasterio.open(path, "w", transform=transform, crs=crs and CRS(crs).to_wkt(), **shape, **profile) as file:
        file.write(values, 1)
    return path


def write_terrain(path, height_m, reach_m=6000, cell_m=50, crs=LOCAL, **profile):
    """``height_m(x, y)`` on a square around the origin, with cell centres on multiples of ``cell_m``."""
    centres = np.arange(-reach_m, reach_m + cell_m / 2, cell_m)
    x, y = np.meshgrid(centres, centres[::-1])
    corner = reach_m + cell_m / 2
    values = np.broadcast_to(height_m(x, y), x.shape).astype(np.float32)
    return write_raster(path, values, Affine(cell_m, 0, -corner, 0, -cell_m, corner), crs, **profile)


def hills(x, y):
    return 200 + 70 * np.sin(x / 900) * np.cos(y / 700) + 40 * np.sin((x + 2 * y) / 1300)


def scattered(count, seed, reach_m=5000, **columns):
    return points(np.random.default_rng(seed).uniform(-reach_m, reach_m, (count, 2)), **columns)
