"""One layer of a plan through GDAL."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio

GEOMETRY_TYPES = {
    "sites": "Point",
    "clients": "Point",
    "footprints": "MultiPolygon",
    "bottleneck": "Point",
    "lines": "LineString",
}


def write_layer(layer: gpd.GeoDataFrame, name: str, path: Path, **options: Any) -> None:
    """The geometry type is stated, since an empty layer does not show it."""
    pyogrio.write_dataframe(layer, path, layer=name, geometry_type=GEOMETRY_TYPES[name], **options)
