"""Powers in any unit and against any reference, as EIRP in dBm."""

import re

import numpy as np

from mmsc_geo.arrays import Floats
from mmsc_geo.errors import InputError
from mmsc_geo.network import OFF
from mmsc_geo.reading import roles
from mmsc_geo.reading.columns import Columns
from mmsc_geo.reading.patterns import DIPOLE_DBI

_DBM_OF_ONE = {"mw": 0, "w": 30, "watt": 30, "watts": 30, "kw": 60}
_STRONGEST_DBM = 120
_ERP = re.compile(r"erp(dbm|dbw|[km]?w|watts?|max|min|power)?(?![a-z])")
"""Not the "erp" in "transmitterpower"."""


def read_eirp_dbm(columns: Columns, role: str, reference: str | None, gain_dbi: Floats) -> Floats:
    """NaN where no power is given; OFF for the word "off" and for 0 W.

    ``reference`` serves where the header says neither EIRP nor ERP; ``gain_dbi`` is each antenna's.
    """
    table = columns.table
    if role not in columns:
        return np.full(len(table.frame), np.nan)
    name = columns.found[role].name
    unit = _unit(columns, role)
    is_off = (columns.text(role).str.lower() == "off").to_numpy()
    values = columns.parse(columns.cells(role).mask(is_off))
    if unit in _DBM_OF_ONE:
        table.reject(
            values < 0,
            name,
            f"a negative power in {unit.upper()}",
            "Correct it, or name the unit in the header",
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            values = 10 * np.log10(values) + _DBM_OF_ONE[unit]
    elif unit == "dbw":
        values = values + 30

    named = _named_reference(name)
    reference = named or reference or "EIRP"
    if reference == "input":
        table.reject(
            np.isnan(gain_dbi) & np.isfinite(values),
            name,
            "a power at the antenna's port needs the antenna's gain",
            "Give the row a pattern file whose GAIN line says dBi or dBd",
        )
        values = values + gain_dbi
    elif reference == "ERP":
        values = values + DIPOLE_DBI
    table.reject(
        values > _STRONGEST_DBM,
        name,
        f"over {_STRONGEST_DBM} dBm",
        "Check the unit in the header, or --power-unit",
    )
    if (unit, reference) != ("dbm", "EIRP") or not (named or name.lower() == role):
        meaning = "power at the antenna's port" if reference == "input" else reference
        way_out = " If it is not, give --power-reference." if reference == "EIRP" and not named else ""
        table.request.notes.assume(f"{table.name}: {name} is read as {meaning} in {_spelled(unit)}.{way_out}")
    return np.where(is_off, OFF, values)


def _named_reference(header: str) -> str | None:
    """
    >>> [_named_reference(header) for header in ("E.R.P. (kW)", "maxEirpDbm", "TransmitterPower")]
    ['ERP', 'EIRP', None]
    """
    letters = header.lower().replace(".", "")
    return "EIRP" if "eirp" in letters else "ERP" if _ERP.search(letters) else None


def _unit(columns: Columns, role: str) -> str:
    column, given = columns.found[role], columns.table.request.options.power_unit
    if unit := column.unit or given:
        return unit.lower()
    if role in (columns.table.request.options.column or {}) and roles.key(column.name) not in (
        "power",
        "eirp",
        "erp",
    ):
        columns.table.request.notes.warn(
            f"{columns.table.name}, column {column.name!r}: taken in dBm, as the role {role} says. If not, "
            "give --power-unit."
        )
        return "dbm"
    raise InputError(
        f"{columns.table.name}, column {column.name!r}: the header does not give the power's unit. Pass --power-unit "
        f"dBm, dBW, mW, W or kW; or {columns.table.request.flag('column')} {role}=none to leave the column unused."
    )


def _spelled(unit: str) -> str:
    return {"dbm": "dBm", "dbw": "dBW", "kw": "kW", "mw": "mW"}.get(unit, "W")
