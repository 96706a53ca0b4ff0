"""What sites, clients and measurements have in common: a place, an id, a height, and rows to keep."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from mmsc_geo.arrays import Floats
from mmsc_geo.errors import InputError
from mmsc_geo.notes import counted
from mmsc_geo.radio import earth
from mmsc_geo.reading import roles
from mmsc_geo.reading.columns import Columns
from mmsc_geo.reading.locations import WGS84, Locations, locate
from mmsc_geo.reading.plausibility import warn_of_odd_positions

_HINTS = {
    "height_m": ("height", "hauteur", "hohe", "altura", "antennaht", "wysokosc"),
    "freq_mhz": ("freq", "band"),
    "power_dbm": ("power", "pwr", "eirp", "puissance"),
    "min_dbm": ("minpower", "minpwr", "mineirp", "minerp", "powermin"),
    "max_dbm": ("maxpower", "maxpwr", "maxeirp", "maxerp", "powermax"),
    "azimuth": ("azimut", "bearing", "direction", "heading", "orientation"),
    "weight": ("population", "people", "residents", "households"),
}
_HIGHEST_M = 10_000


@dataclass(frozen=True)
class PointTable:
    """Every selected row of an input, the bad ones too."""

    columns: Columns
    places: Locations
    ids: NDArray[Any]

    @classmethod
    def of(cls, columns: Columns, *, polygons: bool) -> Self:
        places = locate(columns, polygons=polygons)
        warn_of_odd_positions(columns.table, places)
        return cls(columns, places, _ids(columns))

    @classmethod
    def nowhere(cls, columns: Columns) -> Self:
        """For checking the other columns of a table that cannot be placed."""
        unknown = np.full((len(columns.table.frame), 2), np.nan)
        return cls(columns, Locations(unknown, WGS84, unknown, ()), _ids(columns))

    def common_fields(self, default_height_m: float) -> dict[str, Any]:
        """The fields of ``network.Points``."""
        table = self.columns.table
        height_m = self.filled("height_m", self.columns.numbers("height_m", high=_HIGHEST_M, above=0), default_height_m)
        return {
            "lonlat": self.places.lonlat,
            "height_m": height_m,
            "id": self.ids,
            "row": table.rows,
            "source": table.name,
        }

    def filled(self, role: str, values: Floats, default: float) -> Floats:
        """The values with a default for the gaps, which the user is told of."""
        table, gaps = self.columns.table, np.isnan(values)
        if role not in self.columns:
            table.request.notes.assume(f"{table.name}: {role} is {default:g} in every row.{self.hint(role)}")
        elif (empty := gaps & table.valid()).any():
            where = table.name_rows(table.rows[empty], self.columns.found[role].name)
            table.request.notes.warn(f"{where}: no value, so {role} is taken as {default:g}.")
        return np.where(gaps, default, values)

    def hint(self, role: str) -> str:
        """A sentence on a column that may hold this role, or nothing."""
        table, used = self.columns.table, {column.name for column in self.columns.found.values()}
        name = hinted_column((name for name in table.frame.columns if name not in used), role)
        return f' To use its column {name!r}, pass {table.request.flag("column")} "{role}={name}".' if name else ""

    def to_frame(self, crs: CRS) -> gpd.GeoDataFrame:
        """The input's rows and columns, as points in ``crs``."""
        frame, known = self.columns.table.frame, ~np.isnan(self.places.lonlat[:, 0])
        coordinates = np.nan_to_num(self.places.coordinates[known], copy=False)
        if crs != self.places.crs:
            coordinates[:, :2] = earth.from_lonlat(self.places.lonlat[known], crs)
        points = np.full(len(frame), None)
        with _collector_paused():
            points[known] = shapely.points(coordinates)
        kept = frame.rename(columns={"geometry": free_name("geometry", frame.columns)}).reset_index(drop=True)
        for name in kept.columns:
            if pd.api.types.infer_dtype(kept[name]).startswith("mixed"):  # No format stores text beside numbers.
                kept[name] = kept[name].map(str, na_action="ignore")
        return gpd.GeoDataFrame(kept, geometry=gpd.array.GeometryArray(points, crs))


def hinted_column(names: Iterable[str], role: str) -> str | None:
    """The first that may hold this role, under a name too unusual to rely on."""

    def suggests(name: str, role: str) -> bool:
        return any(word in roles.key(name) for word in _HINTS.get(role, ()))

    rivals = ("min_dbm", "max_dbm") if role == "power_dbm" else ()
    return next((name for name in names if suggests(name, role) and not any(suggests(name, r) for r in rivals)), None)


def free_name(name: str, taken: Iterable[str]) -> str:
    """The name of an input column, with "_in" added until it clashes with none of these in any letter case."""
    lowered = {each.lower() for each in taken}
    while name.lower() in lowered:
        name += "_in"
    return name


@contextmanager
def _collector_paused() -> Iterator[None]:
    """While millions of objects are made, the garbage collector would look through them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _ids(columns: Columns) -> NDArray[Any]:
    """Integers where the file has whole numbers, else text; the row numbers if there is no unique id."""
    table, flag = columns.table, columns.table.request.flag("column")
    if "id" not in columns:
        return table.rows
    cells = columns.cells("id")
    if cells.dtype.kind in "iu" and cells.notna().all() and cells.is_unique:
        return cells.to_numpy(np.int64)
    text = columns.text("id")
    unusable = (text == "") | text.duplicated()
    if not unusable.any():
        is_whole = cells.dtype.kind == "f" and text.str.fullmatch(r"-?\d+").all()
        return text.to_numpy(np.int64 if is_whole else object)
    cause = (
        f"{table.name_rows(table.rows[unusable], str(text.name))}: {counted(unusable.sum(), 'id')} empty or repeated"
    )
    if "id" in (table.request.options.column or {}):
        raise InputError(f"{cause}. Give each row its own id, or pass {flag} id=none to use row numbers.")
    words = (
        name for name, cells in table.frame.items() if cells.notna().all() and not pd.api.types.is_float_dtype(cells)
    )
    unique = next((name for name in words if table.frame[name].astype(str).is_unique), "NAME")
    table.request.notes.warn(f"{cause}, so row numbers serve as ids. To use another column, pass {flag} id={unique}.")
    return table.rows
