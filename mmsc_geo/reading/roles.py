"""Which column plays which role, and in which unit, judged by its header."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from mmsc_geo.errors import InputError, UsageError
from mmsc_geo.notes import listed
from mmsc_geo.reading.table import Table

_METRES = {"m": 1.0, "metres": 1.0, "meters": 1.0, "magl": 1.0, "km": 1e3, "ft": 0.3048, "feet": 0.3048}
_DEGREES = {"deg": 1.0, "degrees": 1.0}
_MEGAHERTZ = {"mhz": 1.0, "ghz": 1e3, "khz": 1e-3, "hz": 1e-6}
_POWER = dict.fromkeys(("dbm", "dbw", "kw", "mw", "watts", "watt", "w"), 1.0)
_DECIBELS = {"db": 1.0}
_LABELS = ("id", "site_id", "client_id", "mast", "pattern")
_MISLEADING = {
    "height_m": {"asl", "amsl", "msl", "masl", "aod", "cm"},
    **{role: {"km", "rad", "radians"} for role in ("lon", "lat", "x", "y")},
}
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]", re.DOTALL)


@dataclass(frozen=True)
class Role:
    """Headers that mean the role, best first, and the factor from each unit to ours."""

    headers: str
    units: Mapping[str, float] = field(default_factory=dict)


LOCATION = {
    "lon": Role("lon longitude lng long londd", _DEGREES),
    "lat": Role("lat latitude latdd", _DEGREES),
    "x": Role("x easting eastings east e xcoord xcoordinate coordx pointx"),
    "y": Role("y northing northings north n ycoord ycoordinate coordy pointy"),
    "wkt": Role("wkt geometry geom thegeom wktgeom"),
    "latlon": Role("latlon latlng latlong latitudelongitude coordinates coords geopoint geopoint2d position location"),
    "lonlat": Role("lonlat lnglat longlat longitudelatitude"),
}
SITES = LOCATION | {
    "id": Role("siteid id"),
    "height_m": Role("height antennaheight", _METRES),
    "freq_mhz": Role("freq frequency", _MEGAHERTZ),
    "power_dbm": Role("power eirp erp", _POWER),
    "radius_m": Role("radius", _METRES),
    "min_dbm": Role("mindbm mindbw"),
    "max_dbm": Role("maxdbm maxdbw"),
    "fixed": Role("fixed"),
    "azimuth": Role("azimuth azimut", _DEGREES),
    "tilt": Role("tilt downtilt", _DEGREES),
    "beamwidth": Role("beamwidth", _DEGREES),
    "pattern": Role("pattern"),
    "mast": Role("mast mastid"),
    "level": Role(""),
}
CLIENTS = LOCATION | {
    "id": Role("clientid id"),
    "height_m": Role("height", _METRES),
    "weight": Role("weight"),
    "required": Role("required"),
    "indoor_db": Role("indoor", _DECIBELS),
}
MEASUREMENTS = CLIENTS | {
    "rx_dbm": Role("rx rxlev rssi measured level signal", {"dbm": 1.0}),
    "site_id": Role("siteid site"),
}
LOSSES = {
    "site_id": Role("siteid site"),
    "client_id": Role("clientid client"),
    "loss_db": Role("loss pathloss", _DECIBELS),
    "distance_m": Role("distance", _METRES),
    "format_version": Role("formatversion"),
}
BUILDINGS = {"height_m": Role("height buildingheight", _METRES), "wkt": LOCATION["wkt"]}
CLASSES = {"class": Role("class code"), "height_m": Role("height", _METRES)}


@dataclass(frozen=True)
class Column:
    name: str
    unit: str | None


def key(header: object) -> str:
    """A header without its case, accents, spaces, punctuation and bracketed remarks.

    >>> key(" Height\\n(m) "), key("Fréq_MHz")
    ('height', 'freqmhz')
    """
    return "".join(_words(_BRACKETS.sub("", str(header))))


def known_headers(roles: Mapping[str, Role], chosen: Mapping[str, str] | None) -> frozenset[str]:
    usual = (name + unit for role in roles.values() for name in role.headers.split() for unit in ("", *role.units))
    return frozenset([*usual, *map(key, (chosen or {}).values())])


def label_headers(roles: Mapping[str, Role], chosen: Mapping[str, str] | None) -> frozenset[str]:
    """Of the roles whose cells are names, however much they look like numbers."""
    return known_headers(
        {name: role for name, role in roles.items() if name in _LABELS},
        {name: header for name, header in (chosen or {}).items() if name in _LABELS},
    )


def find_columns(table: Table, roles: Mapping[str, Role]) -> dict[str, Column]:
    """The column of each role that the table has. What the user chose overrides the headers."""
    chosen = dict(table.request.options.column or {})
    if unknown := chosen.keys() - roles.keys():
        raise UsageError(f"{table.request.flag('column')} has no role '{min(unknown)}'. Roles: {', '.join(roles)}.")
    names = {role: _chosen_column(table, name) for role, name in chosen.items()}
    free = [name for name in table.frame.columns if name not in names.values()]
    for role in roles.keys() - chosen.keys():
        names[role] = _usual_column(table, role, roles[role], free)
    if not {"lon", "lat"} & chosen.keys() and "lon" in roles and not (names["lon"] and names["lat"]):
        names |= _prefixed_lonlat(free)
    return {role: Column(name, _unit(table, role, roles[role], name)) for role in roles if (name := names[role])}


def _words(text: str) -> list[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", plain.casefold())


def _chosen_column(table: Table, wanted: str) -> str | None:
    for spelling in (str, lambda name: "".join(_words(name)), key):
        for name in table.frame.columns:
            if spelling(name) == spelling(wanted):
                return name
    if wanted.lower() == "none":
        return None
    raise InputError(
        f"{table.name} has no column '{wanted}'. Give {table.request.flag('column')} one of these: "
        f"{listed(map(repr, table.frame.columns), 30)}."
    )


def _usual_column(table: Table, role_name: str, role: Role, names: list[str]) -> str | None:
    for header in role.headers.split():
        found = [name for name in names if key(name) in (header + unit for unit in ("", *role.units))]
        found = [name for name in found if "".join(_words(name)) == key(role_name)] or found
        if len(found) > 1 and not all(table.frame[name].equals(table.frame[found[0]]) for name in found):
            flag = table.request.flag("column")
            remedy = f"Choose with {flag} {role_name}=NAME" if flag else "Rename all but one"
            raise InputError(
                f"{table.name}: the columns {listed(map(repr, found))} could each be {role_name}. {remedy}."
            )
        if found:
            return found[0]
    return None


def _prefixed_lonlat(names: Iterable[str]) -> dict[str, str]:
    """The one pair of columns such as Sitelng and Sitelat, or lon_wgs84 and lat_wgs84."""
    keys = {key(name): name for name in names}
    pairs = [
        {"lon": keys[partner], "lat": name}
        for header, name in keys.items()
        for lat, lon in (("latitude", "longitude"), ("lat", "lon"), ("lat", "lng"), ("lat", "long"))
        if lat in header and (partner := header.replace(lat, lon)) in keys
    ]
    return pairs[0] if len(pairs) == 1 else {}


def _unit(table: Table, role_name: str, role: Role, header: str) -> str | None:
    units = _POWER if role_name in ("min_dbm", "max_dbm") else role.units
    if misleading := _MISLEADING.get(role_name, set()) & set(_words(header)):
        raise InputError(
            f"{table.name}, column {header!r}: {role_name} cannot be given in '{min(misleading)}'. Heights are above "
            f"ground, and coordinates in the unit of their CRS. Convert and rename the column, or pass "
            f"{table.request.flag('column')} {role_name}=none."
        )
    if not units or role_name in LOCATION:
        return None
    remark = _words(" ".join(_BRACKETS.findall(header)))
    for word in reversed(_words(header)):
        if word in units:
            return word
    if set(remark) - {"agl", "eirp", "erp"}:
        raise InputError(
            f"{table.name}, column {header!r}: '{' '.join(remark)}' is no known unit of {role_name}. "
            f"Convert the column, and name one of these in its header: {', '.join(units)}."
        )
    joined = (unit for unit in units if len(unit) > 2 or key(header).removesuffix(unit) in role.headers.split())
    return next((unit for unit in joined if key(header).endswith(unit)), None)
