"""Reading buildings and the heights of land-cover classes."""

import numpy as np
import pandas as pd
import shapely

from mmsc_geo.notes import Notes
from mmsc_geo.radio import earth
from mmsc_geo.radio.terrain.obstructions import Buildings
from mmsc_geo.reading import roles
from mmsc_geo.reading.columns import Columns
from mmsc_geo.reading.locations import shapes
from mmsc_geo.settings import groups
from mmsc_geo.settings.commands import Coverage

_TALLEST_M = 1000


def read_buildings(settings: Coverage, notes: Notes) -> Buildings | None:
    if settings.buildings is None:
        return None
    own = {key: getattr(settings, f"buildings_{key}") for key in ("layer", "crs", "column", "encoding")}
    options = groups.Table(**own, decimal=settings.decimal)
    columns = Columns.open(settings.buildings, "buildings", roles.BUILDINGS, options, notes, "--buildings-")
    columns.need("height_m")
    table, (geometry, crs) = columns.table, shapes(columns)
    height_m = columns.numbers("height_m", 0, _TALLEST_M)
    table.reject(
        np.isnan(height_m) & table.valid(),
        columns.found["height_m"].name,
        "no height",
        "Give the building one",
    )
    table.reject(
        (shapely.get_dimensions(geometry) != 2) | shapely.is_empty(geometry),
        None,
        "not a polygon",
        "Give the building's outline",
    )
    table.settle_problems(settings.skip_invalid)
    keep = table.valid()
    return Buildings(shapely.transform(geometry[keep], lambda xy: earth.to_lonlat(xy, crs)), height_m[keep])


def read_class_heights(settings: Coverage, notes: Notes) -> dict[int, float] | None:
    if settings.land_cover_table is None:
        return None
    if not settings.land_cover:
        notes.warn("--land-cover-table has no effect without --land-cover.")
    options = groups.Table(decimal=settings.decimal)
    columns = Columns.open(settings.land_cover_table, "classes", roles.CLASSES, options, notes)
    columns.need("class", "height_m")
    table, name = columns.table, columns.found["class"].name
    code, height_m = columns.numbers("class"), columns.numbers("height_m", 0, _TALLEST_M)
    table.reject(np.isnan(code + height_m) & table.valid(), None, "an empty cell", "Give the class and its height")
    table.reject(code % 1 > 0, name, "not a whole number", "Write the code that the raster has")
    repeated = pd.Index(code).duplicated() & ~np.isnan(code)
    table.reject(repeated, name, "the class is listed twice", "Keep one row")
    table.settle_problems()
    return {int(each): float(height) for each, height in zip(code, height_m, strict=True)}
