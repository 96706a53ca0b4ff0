"""A plan as one GeoPackage, with its styles and its QGIS project."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio

from mmsc_geo.errors import InputError
from mmsc_geo.notes import listed
from mmsc_geo.record import Record, connect_read_only
from mmsc_geo.writing.layers import GEOMETRY_TYPES, write_layer
from mmsc_geo.writing.legend import Legend
from mmsc_geo.writing.qgis import tables as qgis_tables
from mmsc_geo.writing.qgis.project import project_archive
from mmsc_geo.writing.qgis.styles import plan_styles

_OWN_TABLES = {*GEOMETRY_TYPES, "run"}
_SYSTEM_PREFIXES = "gpkg_", "rtree_", "sqlite_"
_VERSION = {"VERSION": "1.2"}  # QGIS before 3.34 warns about the default, 1.4.


def write_layers(layers: Mapping[str, gpd.GeoDataFrame], legend: Legend, path: Path) -> None:
    for name, layer in layers.items():
        write_layer(layer, name, path, driver="GPKG", dataset_options=_VERSION)
    styles, sites, clients = plan_styles(legend, layers), layers["sites"], layers["clients"]
    corners = np.reshape([sites.total_bounds, clients.total_bounds], (4, 2))
    bounds = np.concatenate((corners.min(axis=0), corners.max(axis=0)))
    qgis_tables.write_styles(styles, path)
    qgis_tables.write_project(project_archive(styles, path.name, sites.crs, bounds), path)


def write_record(record: Record, path: Path) -> None:
    """Last of all: a file without its ``run`` table does not pass for a plan."""
    pyogrio.write_dataframe(pd.DataFrame([record.row()]), path, layer="run", driver="GPKG")


def check_nothing_is_lost(path: Path) -> None:
    """``--overwrite`` replaces a plan, but never what a user has put into the file."""
    if not path.is_file():
        return
    try:
        with closing(connect_read_only(path)) as database:
            rows = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
            tables = {name for (name,) in rows if not name.startswith(_SYSTEM_PREFIXES)}
            saved = list(qgis_tables.saved_by_user(database, tables))
    except sqlite3.Error:
        return  # Not a GeoPackage, so it has no layers to lose.
    own = {*qgis_tables.NAMES, *(_OWN_TABLES if Record.is_in(path) else ())}
    if foreign := [*(f"layer '{name}'" for name in sorted(tables - own)), *saved]:
        raise InputError(
            f"{path} holds work that no plan wrote: {listed(foreign)}. Replacing the file would lose it. "
            "Choose another name with -o, or save that work elsewhere and delete the file."
        )
