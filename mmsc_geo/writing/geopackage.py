"""A plan as one GeoPackage."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio

from mmsc_geo.errors import InputError
from mmsc_geo.notes import listed
from mmsc_geo.record import Record, connect_read_only

_OWN_TABLES = {"sites", "clients", "footprints", "bottleneck", "lines", "run", "layer_styles"}
_VERSION = {"VERSION": "1.2"}  # QGIS before 3.34 warns about the default, 1.4.


def write_layers(layers: Mapping[str, gpd.GeoDataFrame], path: Path) -> None:
    for name, layer in layers.items():
        pyogrio.write_dataframe(layer, path, layer=name, driver="GPKG", dataset_options=_VERSION)


def write_record(record: Record, path: Path) -> None:
    """Last of all: a file without its ``run`` table does not pass for a plan."""
    pyogrio.write_dataframe(pd.DataFrame([record.row()]), path, layer="run", driver="GPKG")


def check_no_foreign_layers(path: Path) -> None:
    """``--overwrite`` replaces a plan, but never what a user has put into the file."""
    if not path.is_file():
        return
    try:
        with closing(connect_read_only(path)) as database:
            tables = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
    except sqlite3.Error:
        return  # Not a GeoPackage, so it has no layers to lose.
    if foreign := sorted(tables - _OWN_TABLES if Record.is_in(path) else tables):
        raise InputError(
            f"{path} holds layers that no plan wrote: {listed(foreign)}. Replacing the file would lose them. "
            "Move them to another file, or choose another name with -o."
        )
