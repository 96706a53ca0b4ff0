"""The tables of a plan: every input row and column, with ours beside them."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from mmsc_geo.arrays import Floats, Ints
from mmsc_geo.ladder import dbm_to_radius
from mmsc_geo.network import OFF
from mmsc_geo.planning.deciding import Reason
from mmsc_geo.planning.outcome import Outcome
from mmsc_geo.planning.study import Study
from mmsc_geo.radio import earth
from mmsc_geo.reading.points import PointTable, free_name
from mmsc_geo.reception import Reception

_RESERVED = ("geometry", "geom", "fid")
_STATUS = np.array(["unreachable", "dropped", "covered"], dtype=object)


def power_column(study: Study, power_dbm: Floats, suffix: str = "") -> dict[str, Floats]:
    """EIRP or radius; null when off."""
    on_dbm = np.where(power_dbm == OFF, np.nan, power_dbm)
    if study.settings.is_disk:
        return {f"radius{suffix}_m": dbm_to_radius(on_dbm, study.settings)}
    return {f"eirp{suffix}_dbm": np.round(on_dbm, 6)}


def sites_layer(study: Study, outcome: Outcome) -> gpd.GeoDataFrame:
    before_dbm, after_dbm, served = study.ladder.before_dbm, outcome.power_dbm, outcome.after.best_site
    with np.errstate(invalid="ignore"):
        change_db = np.round(after_dbm - before_dbm, 6)
    change = np.select(
        [change_db == -np.inf, change_db == np.inf, change_db < 0, change_db > 0],
        ["switched off", "switched on", "lowered", "raised"],
        "unchanged",
    )
    columns = {
        "level": outcome.level.astype(np.int32),
        **power_column(study, after_dbm),
        "clients_covered": outcome.after.clients_covered,
        "clients_served": np.bincount(served[served >= 0], minlength=len(after_dbm)).astype(np.int32),
        **power_column(study, before_dbm, "_before"),
        "change": change.astype(object),
        "change_db": np.where(np.isfinite(change_db), change_db, np.nan),
    }
    return _beside(study, study.network.site_rows, "site_id", columns)


def clients_layer(study: Study, outcome: Outcome) -> gpd.GeoDataFrame:
    columns = {
        "status": _STATUS[outcome.reachable.astype(int) + outcome.after.covered],
        **_received(study, outcome.after, ""),
        **_received(study, outcome.before, "_before"),
        "shortfall_db": np.round(outcome.shortfall_db, 2),
    }
    layer = _beside(study, study.network.client_rows, "client_id", columns)
    layer["status"] = layer["status"].fillna("invalid")
    return layer


def bottleneck_layer(study: Study, outcome: Outcome, reason: Reason, clients: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    order = np.argsort(reason.clients)
    columns = {
        "client_id": study.clients.id[reason.clients],
        "role": reason.roles,
        "membership": outcome.after.membership[reason.clients],
        "sites": [", ".join(map(str, study.sites.id[sites])) for sites in reason.sites],
    }
    points = _points(study.network.client_rows, clients, reason.clients)
    return gpd.GeoDataFrame(columns, geometry=points, crs=clients.crs).iloc[order].reset_index(drop=True)


def lines_layer(study: Study, outcome: Outcome, sites: gpd.GeoDataFrame, clients: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    covered = np.flatnonzero(outcome.after.covered)
    best = outcome.after.best_site[covered]
    start = shapely.get_coordinates(_points(study.network.client_rows, clients, covered))
    end = shapely.get_coordinates(_points(study.network.site_rows, sites, best))
    start[:, 0] = earth.unwrap(start[:, 0], end[:, 0], earth.world_width(sites.crs))
    columns = {
        "client_id": study.clients.id[covered],
        "site_id": study.sites.id[best],
        "distance_m": np.round(earth.distance_m(study.clients.lonlat[covered], study.sites.lonlat[best]), 1),
    }
    return gpd.GeoDataFrame(columns, geometry=shapely.linestrings(np.stack((start, end), axis=1)), crs=sites.crs)


def _points(rows: PointTable, layer: gpd.GeoDataFrame, which: Ints) -> Any:
    return layer.geometry.to_numpy()[rows.columns.table.valid()][which]


def _received(study: Study, reception: Reception, suffix: str) -> dict[str, Any]:
    ids = study.sites.id
    return {
        f"membership{suffix}": reception.membership,
        f"best_site{suffix}": pd.array(ids, "Int64" if ids.dtype.kind == "i" else object).take(
            reception.best_site, allow_fill=True
        ),
        f"rx{suffix}_dbm": np.round(reception.rx_dbm, 2) + (np.nan if study.settings.is_disk else 0),
        f"sir{suffix}_db": np.round(reception.sir_db, 2),
    }


def _beside(study: Study, rows: PointTable, id_name: str, columns: Mapping[str, Any]) -> gpd.GeoDataFrame:
    """``columns`` have a value for each valid row. An input column that clashes with another gets "_in"."""
    table, layer = rows.columns.table, rows.to_frame(study.network.site_rows.places.crs)
    valid = table.valid()
    ours = pd.DataFrame(columns, index=np.flatnonzero(valid))
    if not valid.all():
        whole = ours.select_dtypes(["integer", "bool"]).convert_dtypes()  # Types that can hold a null.
        ours = ours.assign(**whole).reindex(layer.index)
        ours["problem"] = table.problem_of_each_row().to_numpy()
    ours.insert(0, id_name, rows.ids)
    if id_name in layer and (layer[id_name].astype(str) == ours[id_name].astype(str)).all():
        layer = layer.drop(columns=id_name)
    kept = pd.DataFrame(layer.drop(columns="geometry"))
    kept.columns = _free_names(list(kept.columns), [*ours.columns, *_RESERVED])
    return gpd.GeoDataFrame(pd.concat([kept, ours], axis=1), geometry=layer.geometry)


def _free_names(names: list[str], taken: list[str]) -> list[str]:
    """A GeoPackage takes "Name" and "name" for one column."""
    result: list[str] = []
    for name in names:
        clashes = free_name(name, taken + result) != name
        result.append(free_name(name, taken + result + names) if clashes else name)
    return result
