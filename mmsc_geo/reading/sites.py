"""Reading the sites."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Floats, Ints
from mmsc_geo.errors import InputError
from mmsc_geo.ladder import level_powers_dbm, nearest_level, radius_to_dbm
from mmsc_geo.network import OFF, Pattern, Sites
from mmsc_geo.reading.columns import Columns
from mmsc_geo.reading.patterns import read_pattern
from mmsc_geo.reading.plans import Origin
from mmsc_geo.reading.points import PointTable
from mmsc_geo.reading.powers import read_eirp_dbm
from mmsc_geo.reading.roles import Column
from mmsc_geo.settings.commands import Coverage


def read_sites(rows: PointTable, settings: Coverage, origin: Origin) -> Sites:
    """Every row, the bad ones too."""
    columns = rows.columns
    pattern, patterns = _patterns(columns, origin.pattern_folders)
    gain_dbi = np.array([*(each.gain_dbi for each in patterns), None], float)[pattern]
    planned_dbm = _planned_dbm(columns, settings, origin)
    power_dbm, min_dbm, max_dbm = _powers(rows, settings, gain_dbi, planned_dbm)
    fixed = columns.flags("fixed")
    columns.table.reject(
        fixed & np.isnan(power_dbm) & columns.table.valid(),
        None,
        "the site is fixed but has no power to stay at",
        f"Give it a {'radius_m' if settings.is_disk else 'power_dbm'}",
    )
    _note_unused(rows, settings)
    freq_mhz = columns.numbers("freq_mhz", above=0)
    beamwidth_deg = columns.numbers("beamwidth", high=360, above=0)
    return Sites(
        **rows.common_fields(settings.site_height_m),
        freq_mhz=np.nan_to_num(freq_mhz, nan=settings.frequency_mhz)
        if settings.is_disk
        else rows.filled("freq_mhz", freq_mhz, settings.frequency_mhz),
        power_dbm=power_dbm,
        planned_dbm=planned_dbm,
        min_dbm=min_dbm,
        max_dbm=max_dbm,
        fixed=fixed,
        azimuth_deg=columns.numbers("azimuth", -360, 360),
        tilt_deg=columns.numbers("tilt", -90, 90),
        beamwidth_deg=np.nan_to_num(beamwidth_deg, nan=settings.beamwidth_deg),
        pattern=pattern,
        patterns=patterns,
        mast=_masts(rows),
    )


def _powers(rows: PointTable, settings: Coverage, gain_dbi: Floats, planned_dbm: Floats) -> tuple[Floats, ...]:
    """Today's, the least and the most."""
    columns, table = rows.columns, rows.columns.table
    if settings.is_disk:
        if unused := [columns.found[role].name for role in ("power_dbm", "min_dbm", "max_dbm") if role in columns]:
            table.request.notes.warn(f"{table.name}: the disk model has no powers, so it ignores {', '.join(unused)}.")
        unbounded = np.full(len(table.frame), np.nan)
        today = planned_dbm if _is_plan(columns) else radius_to_dbm(columns.numbers("radius_m", low=0), settings)
        return today, unbounded, unbounded
    today, least, most = (
        read_eirp_dbm(columns, role, settings.power_reference, gain_dbi) for role in ("power_dbm", "min_dbm", "max_dbm")
    )
    if "power_dbm" not in columns:
        table.request.notes.assume(f'"Before" is every site at its top level.{rows.hint("power_dbm")}')
    elif _is_plan(columns) and columns.found["power_dbm"].name == "eirp_dbm":
        today = planned_dbm
    elif (empty := np.isnan(today) & table.valid()).any():
        table.request.notes.warn(
            f"{table.name_rows(table.rows[empty], columns.found['power_dbm'].name)}: no power, so today's is taken "
            "as the top level. Write 'off' for a site that is off."
        )
    return today, least, most


def _note_unused(rows: PointTable, settings: Coverage) -> None:
    columns, table = rows.columns, rows.columns.table
    for role in ("azimuth", "min_dbm", "max_dbm"):
        if role not in columns and (hint := rows.hint(role)):
            table.request.notes.assume(f"{table.name}: no site has {'an' if role == 'azimuth' else 'a'} {role}.{hint}")
    if settings.power_unit and not {"power_dbm", "min_dbm", "max_dbm"} & columns.found.keys():
        table.request.notes.warn(
            f"--power-unit has no effect: {table.name} has no column of powers, and --levels are always in dBm."
        )


def _is_plan(columns: Columns) -> bool:
    names = set(columns.table.frame.columns)
    return {"site_id", "level"} <= names and bool({"eirp_dbm", "radius_m"} & names)


def _planned_dbm(columns: Columns, settings: Coverage, origin: Origin) -> Floats:
    """The powers in the sites layer of a plan, where null means off; NaN for any other table."""
    table, steps = columns.table, level_powers_dbm(settings)
    if "level" in columns:
        level = columns.numbers("level", 0, len(steps) - 1)
        table.reject(level % 1 > 0, columns.found["level"].name, "not a whole level", "Write 0 for off, then 1, 2, ...")
        return steps[np.nan_to_num(level).astype(int)]
    name = "radius_m" if settings.is_disk else "eirp_dbm"
    chosen = (table.request.options.column or {}).get("power_dbm", name)
    if not _is_plan(columns) or chosen not in (name, origin.columns.get("power_dbm")):
        return np.full(len(table.frame), np.nan)
    if name not in table.frame:
        raise InputError(f"{table.name} is a plan for another model. Pass --config {table.name} to use its settings.")
    own = replace(columns, found={"radius_m": Column(name, "m"), "power_dbm": Column(name, "dbm")})
    if settings.is_disk:
        planned_dbm = radius_to_dbm(own.numbers("radius_m", low=0), settings)
    else:
        planned_dbm = read_eirp_dbm(own, "power_dbm", None, steps)
    planned_dbm[np.isnan(planned_dbm)] = OFF
    level = columns.parse(table.frame["level"])
    if (apart := (np.nan_to_num(level) != nearest_level(planned_dbm, settings))).any():
        table.request.notes.warn(
            f"{table.name_rows(table.rows[apart], 'level')}: the level does not match {name}, and {name} is used. "
            f"That is right if you edited {name}; if you edited level instead, pass "
            f"{table.request.flag('column')} level=level."
        )
    return planned_dbm


def _patterns(columns: Columns, folders: list[Path]) -> tuple[Ints, tuple[Pattern, ...]]:
    table = columns.table
    if "pattern" not in columns:
        return np.full(len(table.frame), -1), ()
    names = columns.text("pattern").to_numpy()
    index = np.full(len(names), -1)
    patterns: list[Pattern] = []
    for name in sorted(set(names) - {""}):
        paths = [base / (name.replace("\\", "/") + end) for base in folders for end in ("", ".msi", ".pln")]
        if path := next((path for path in paths if path.is_file()), None):
            index[names == name] = len(patterns)
            patterns.append(read_pattern(path))
        else:
            remedy = f"Give the path of an MSI file, from the folder of the sites file ({folders[0].resolve()})"
            table.reject(names == name, columns.found["pattern"].name, "no such pattern file", remedy)
    return index, tuple(patterns)


def _masts(rows: PointTable) -> Ints:
    """By the mast column; rows without one share a mast if they share a position."""
    names = pd.Series([f"@{lon:.6f} {lat:.6f}" for lon, lat in rows.places.lonlat])
    if "mast" in rows.columns:
        given = rows.columns.text("mast").to_numpy()
        names = names.where(given == "", given)
    return pd.factorize(names)[0]
