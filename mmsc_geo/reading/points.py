"""What sites, clients and measurements have in common: a place, an id, a height, and rows to keep."""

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
from mmsc_geo.reading import numbers, roles
from mmsc_geo.reading.columns import Columns
from mmsc_geo.reading.locations import Locations, locate
from mmsc_geo.reading.plausibility import warn_of_odd_positions

_HINTS = {
    "height_m": ("height", "hauteur", "hohe", "altura", "antennaht", "wysokosc"),
    "freq_mhz": ("freq", "band"),
    "power_dbm": ("power", "pwr", "eirp", "puissance"),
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
        """A sentence on a column that may hold this role under a name too unusual to rely on."""
        table, used = self.columns.table, {column.name for column in self.columns.found.values()}
        for name in table.frame.columns:
            if name not in used and any(word in roles.key(name) for word in _HINTS.get(role, ())):
                return f' To use its column {name!r}, pass {table.request.flag("column")} "{role}={name}".'
        return ""

    def to_frame(self, crs: CRS) -> gpd.GeoDataFrame:
        """The input's rows and columns, as points in ``crs``."""
        frame, coordinates = self.columns.table.frame, self.places.coordinates
        known = ~np.isnan(self.places.lonlat[:, 0])
        points = np.full(len(frame), None)
        points[known] = shapely.points(np.nan_to_num(coordinates[known]))
        geometry = gpd.GeoSeries(points, frame.index, crs=self.places.crs).to_crs(crs)
        kept = {"geometry_in" if name == "geometry" else name: self.columns.typed(name) for name in frame.columns}
        return gpd.GeoDataFrame(kept, index=frame.index, geometry=geometry).reset_index(drop=True)


def _ids(columns: Columns) -> NDArray[Any]:
    """Integers where every id is one, else text; the row numbers if there is no unique id."""
    table, flag = columns.table, columns.table.request.flag("column")
    if "id" not in columns:
        return table.rows
    text = columns.text("id")
    unusable = (text == "") | text.duplicated()
    if not unusable.any():
        is_text = (
            table.facts["format"] not in ("text", "spreadsheet", "KML") and columns.cells("id").dtype.kind not in "iuf"
        )
        return (text if is_text else numbers.typed(text, None, integers_only=True)).to_numpy()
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
