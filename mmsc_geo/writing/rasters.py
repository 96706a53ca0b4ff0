"""Maps as GeoTIFFs."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS
from rasterio.errors import RasterioError

NAMES = "membership", "best_site", "rx_dbm"

_PLAN_TAG = "MMSC_GEO_PLAN"


@dataclass(frozen=True)
class Raster:
    values: np.ndarray
    transform: Affine
    crs: CRS
    nodata: float | None


def raster_path(plan_path: Path, name: str) -> Path:
    return plan_path.with_name(f"{plan_path.stem}_{name}.tif")


def write_raster(raster: Raster, name: str, plan_path: Path) -> None:
    height, width = raster.values.shape
    place = {"width": width, "height": height, "transform": raster.transform, "crs": raster.crs.to_wkt()}
    band = {"count": 1, "dtype": raster.values.dtype, "nodata": raster.nodata}
    packing = {"compress": "deflate", "tiled": True, "bigtiff": "if_safer"}
    with rasterio.open(raster_path(plan_path, name), "w", driver="GTiff", **place, **band, **packing) as file:
        file.write(raster.values, 1)
        file.set_band_description(1, name)
        file.update_tags(**{_PLAN_TAG: plan_path.name})


def rasters_of(plan_path: Path) -> list[Path]:
    """The GeoTIFFs that were written with the plan at this path."""
    paths = (raster_path(plan_path, name) for name in NAMES)
    return [path for path in paths if path.is_file() and _plan_name(path) == plan_path.name]


def _plan_name(path: Path) -> str | None:
    try:
        with rasterio.open(path) as file:
            return file.tags().get(_PLAN_TAG)
    except RasterioError:
        return None
