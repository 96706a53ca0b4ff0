"""Reading the clients."""

from dataclasses import replace

import numpy as np

from mmsc_geo.network import Clients
from mmsc_geo.reading.columns import Columns
from mmsc_geo.reading.locations import shapes
from mmsc_geo.reading.points import PointTable
from mmsc_geo.reading.population import grid_over
from mmsc_geo.settings import groups
from mmsc_geo.settings.commands import Coverage


def read_clients(rows: PointTable, settings: Coverage) -> Clients:
    """Every row, the bad ones too."""
    columns = rows.columns
    weight = columns.numbers("weight", low=0)
    if "weight" in columns or rows.hint("weight"):
        weight = rows.filled("weight", weight, 1)
    indoor_db = columns.numbers("indoor_db", 0, 100)
    if (indoor_db == 1).any() and np.isin(np.nan_to_num(indoor_db), (0, 1)).all():
        columns.table.request.notes.warn(
            f"{columns.table.name}, column {columns.found['indoor_db'].name!r}: holds only 0 and 1, which are taken as "
            "the loss through walls in dB. If 1 means indoors, write the loss there, such as 15."
        )
    return Clients(
        **rows.common_fields(settings.client_height_m),
        weight=np.nan_to_num(weight, nan=1),
        required=columns.flags("required"),
        indoor_db=np.nan_to_num(indoor_db, nan=settings.indoor_loss_db) * (not settings.is_disk),
    )


def as_grid(areas: Columns, spacing_m: float) -> Columns:
    """Points that fill the areas. They have no columns, and so no roles."""
    geometry, crs = shapes(areas)
    request = replace(areas.table.request, options=groups.Table())
    request.notes.assume(f"{request.name}: the clients are a {spacing_m:g} m grid inside its polygons.")
    return Columns(
        grid_over(replace(areas.table, request=request, geometry=geometry, crs=crs), spacing_m),
        areas.roles,
        {},
    )
