"""GIS files that GDAL reads, GeoParquet, and frames that are already in memory."""

import json
import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from numpy.typing import NDArray
from pyogrio.errors import CRSError, DataLayerError, DataSourceError
from pyproj import CRS

from mmsc_geo.arrays import Ints
from mmsc_geo.errors import InputError
from mmsc_geo.reading import shapefiles
from mmsc_geo.reading.cells import distinct
from mmsc_geo.reading.table import Request, Table


def read_vector(path: Path, request: Request) -> Table:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on versions and measures; faults are errors.
            return _read_layer(path, request)
    except UnicodeDecodeError:
        remedy = f"Name its code page with {request.flag('encoding')}, or save" if request.prefix else "Save"
        raise InputError(
            f"{request.name} has text that is not in its declared encoding. {remedy} it as UTF-8."
        ) from None
    except (DataSourceError, DataLayerError, CRSError) as error:
        reason = str(error).replace(str(path), path.name).split(";")[0].rstrip(".")
        raise InputError(
            f"{request.name} cannot be read ({reason}). If it is cut short, copy it again; else check that its "
            "extension names its format."
        ) from None


def read_parquet(path: Path, request: Request) -> Table:
    try:
        import pyarrow.parquet
    except ImportError:
        raise InputError(f"{request.name} needs pyarrow. Install mmsc-geo with its [parquet] extra.") from None
    try:
        is_spatial = b"geo" in (pyarrow.parquet.read_schema(path).metadata or {})
        frame = gpd.read_parquet(path) if is_spatial else pd.read_parquet(path)
    except (ValueError, OSError) as reason:
        raise InputError(f"{request.name} cannot be read as Parquet ({reason}). Copy it again.") from None
    return from_frame(frame, request, {"format": "Parquet"})


def from_frame(frame: pd.DataFrame, request: Request, facts: dict[str, str]) -> Table:
    geometry = crs = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name:
        geometry, crs = frame.geometry.to_numpy(), _if_defined(frame.crs)
        frame = frame.drop(columns=frame.active_geometry_name)
    frame = pd.DataFrame(frame)
    if keys := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(keys)
    frame = frame.set_axis(distinct(map(str, frame.columns)), axis=1).set_axis(pd.RangeIndex(1, len(frame) + 1))
    for name in frame.select_dtypes("geometry"):  # A layer has room for one geometry.
        frame[name] = gpd.GeoSeries(frame[name]).to_wkt()
    return Table(request, frame, facts, geometry, crs)


def _read_layer(path: Path, request: Request) -> Table:
    is_shapefile, encoding = path.suffix.lower() == ".shp", None
    if is_shapefile:
        shapefiles.check_whole(path, request)
        encoding = shapefiles.text_encoding(path, request)
    layers = dict(pyogrio.list_layers(path).tolist())
    spatial = [name for name, shape in layers.items() if shape]
    layer = request.choose_layer(list(layers), spatial or list(layers))
    info = pyogrio.read_info(path, layer=layer, encoding=encoding)
    meta, fids, wkb, fields = pyogrio.raw.read(path, layer=layer, encoding=encoding, return_fids=True)
    if info["features"] > len(fids) and not is_shapefile:  # A shapefile counts deleted rows too.
        raise DataLayerError(f"it declares {info['features']:,} rows and holds {len(fids):,}")

    columns = {key: fids} if (key := _own_key(info, fids)) else {}
    columns |= dict(zip(distinct(meta["fields"]), map(_as_declared, fields, meta["dtypes"]), strict=True))
    frame = pd.DataFrame(columns, index=pd.RangeIndex(1, len(fids) + 1))
    facts = {"format": info["driver"], "layer": layer} | ({"encoding": encoding} if encoding else {})
    if wkb is None:
        return Table(request, frame, facts)
    geometry = gpd.GeoSeries.from_wkb(wkb, crs=meta["crs"], on_invalid="ignore")
    return Table(request, frame, facts, geometry.to_numpy(), _if_defined(geometry.crs))


def _own_key(info: dict[str, Any], fids: Ints) -> str | None:
    """The name of the features' numbers, where the file's author chose them."""
    is_numbered = info["driver"] == "GeoJSON" and not np.array_equal(fids, np.arange(len(fids)))
    name = info["fid_column"] or ("id" if is_numbered else "")
    return None if name in ("", "fid", "OGC_FID", "feature_id", *info["fields"]) else name


def _as_declared(values: NDArray[Any], declared: str) -> Any:
    """Lists as JSON text. Nulls turn integers and booleans into floats; this turns them back."""
    if declared.startswith("list"):
        return [None if each is None else json.dumps(np.asarray(each).tolist(), ensure_ascii=False) for each in values]
    dtype = {"int": "Int64", "boo": "boolean"}.get(declared[:3]) if values.dtype.kind == "f" else None
    return pd.array(values, dtype=dtype) if dtype else values


def _if_defined(crs: CRS | None) -> CRS | None:
    """A GeoPackage with no CRS names a placeholder."""
    is_real = crs and (crs.is_geographic or crs.is_projected) and "undefined" not in crs.name.lower()
    return crs if is_real else None
