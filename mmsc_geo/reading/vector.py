"""GIS files that GDAL reads, GeoParquet, and frames that are already in memory."""

import warnings
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import CRSError, DataLayerError, DataSourceError

from mmsc_geo.errors import InputError
from mmsc_geo.reading.cells import distinct
from mmsc_geo.reading.table import Request, Table
from mmsc_geo.text import checked_encoding

_NO_CODE_PAGE = (0x00, 0x57)
"""The language bytes of a .dbf file that say "unknown" and "the writer's own"."""


def read_vector(path: Path, request: Request) -> Table:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on versions and measures; faults are errors.
            return _read_layer(path, request)
    except (DataSourceError, DataLayerError, CRSError, UnicodeDecodeError) as error:
        reason = str(error).replace(str(path), path.name).split(";")[0].rstrip(".")
        raise InputError(
            f"{request.name} cannot be read ({reason}). If it is cut short, copy it again; "
            "a shapefile needs its .shx and .dbf beside it."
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
        geometry, crs = frame.geometry.to_numpy(), frame.crs
        frame = frame.drop(columns=frame.active_geometry_name)
    frame = pd.DataFrame(frame)
    if frame.index.name and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    frame = frame.set_axis(distinct(map(str, frame.columns)), axis=1).set_axis(pd.RangeIndex(1, len(frame) + 1))
    return Table(request, frame, facts, geometry, crs)


def _read_layer(path: Path, request: Request) -> Table:
    layers = dict(pyogrio.list_layers(path).tolist())
    likely = [name for name, shape in layers.items() if shape] or list(layers)
    layer = request.choose_layer(list(layers), likely)
    encoding = _dbf_encoding(path, request) if path.suffix.lower() == ".shp" else None
    info = pyogrio.read_info(path, layer=layer, encoding=encoding)
    own_key = info["fid_column"] not in ("", "fid", "OGC_FID", "feature_id", *info["fields"])
    data = pyogrio.raw.read(path, layer=layer, encoding=encoding, return_fids=True, datetime_as_string=False)
    meta, fids, wkb, fields = data
    if info["features"] > len(fids) and path.suffix.lower() != ".shp":  # A shapefile counts deleted rows too.
        raise DataLayerError(f"it declares {info['features']:,} rows and holds {len(fids):,}")

    columns = {info["fid_column"]: fids} if own_key else {}
    for name, dtype, values in zip(distinct(meta["fields"]), meta["dtypes"], fields, strict=True):
        # Nulls turn integers and booleans into floats; turn them back.
        nullable = {"int": "Int64", "boo": "boolean"}.get(dtype[:3]) if values.dtype.kind == "f" else None
        columns[name] = pd.array(values, dtype=nullable) if nullable else values
    frame = pd.DataFrame(columns, index=pd.RangeIndex(1, len(fids) + 1))
    facts = {"format": info["driver"], "layer": layer} | ({"encoding": encoding} if encoding else {})
    if wkb is None:
        return Table(request, frame, facts)
    geometry = gpd.GeoSeries.from_wkb(wkb, crs=meta["crs"], on_invalid="ignore")
    is_defined = (
        geometry.crs
        and (geometry.crs.is_geographic or geometry.crs.is_projected)
        and "undefined" not in geometry.crs.name.lower()
    )
    return Table(request, frame, facts, geometry.to_numpy(), geometry.crs if is_defined else None)


def _dbf_encoding(path: Path, request: Request) -> str | None:
    """None where the shapefile declares its own."""
    beside = {file.suffix.lower(): file for file in path.parent.iterdir() if file.stem == path.stem}
    if ".dbf" not in beside:
        raise InputError(f"{request.name} has no .dbf beside it, and so no columns. Copy all files of the shapefile.")
    if request.options.encoding:
        return checked_encoding(request.options.encoding)
    data = beside[".dbf"].read_bytes()
    if ".cpg" in beside or len(data) < 32 or data[29] not in _NO_CODE_PAGE:
        return None
    try:
        data[int.from_bytes(data[8:10], "little") :].decode("utf-8")
    except UnicodeDecodeError:
        request.notes.warn(
            f"{request.name} has no .cpg and its text is not UTF-8, so it is read as cp1252. "
            f"If names look wrong, give {request.flag('encoding') or 'it a .cpg'}."
        )
        return "cp1252"
    return "utf-8"
