"""Reading links that ``coverage`` or another tool wrote."""

import zipfile
import zlib
from pathlib import Path

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Floats, Ints
from mmsc_geo.errors import InputError, check_format_version
from mmsc_geo.links import FORMAT_VERSION, Links
from mmsc_geo.network import Points
from mmsc_geo.notes import Notes, counted, listed
from mmsc_geo.radio import earth
from mmsc_geo.reading import roles
from mmsc_geo.reading.columns import Columns
from mmsc_geo.reading.network import Network
from mmsc_geo.reading.table import Table
from mmsc_geo.settings import groups
from mmsc_geo.settings.commands import Linked

_MOVED_M, _SLANT_M = 10, 200
_RESORTED = "Without an id column, ids are row numbers, and sorting the rows changes them."

Pairs = tuple[Ints, Ints, Floats]
"""Site, client and loss of each link; -1 for a site or client that is not in the network."""


def read_losses(settings: Linked, network: Network, budget_db: Floats, notes: Notes) -> Links:
    """A pair that the file does not list has no link."""
    path = Path(str(settings.losses))
    if path.suffix.lower() == ".npz":
        site, client, loss_db = _read_arrays(path, settings, network, budget_db, notes)
    else:
        site, client, loss_db = _read_table(path, settings, network, notes)
    known = (site >= 0) & (client >= 0)
    if silent := len(network.sites) - len(np.unique(site[known])):
        notes.assume(f"{path} has no link for {counted(silent, 'site')}.")
    return Links.from_pairs(site[known], client[known], loss_db[known], len(network.clients))


def check_links(columns: Columns, *, is_disk: bool) -> Floats:
    """Each row's loss, or its distance under the disk model. Bad rows are rejected."""
    table, role = columns.table, "distance_m" if is_disk else "loss_db"
    if "format_version" in columns:
        check_format_version(columns.text("format_version").iloc[0], FORMAT_VERSION, table.name)
    columns.need("site_id", "client_id", role)
    values = columns.numbers(role, low=0) if is_disk else columns.numbers(role, above=0)
    remedy = "Give it, or delete the row"
    for_disk = "" if is_disk else "; links of the disk model need --radii"
    table.reject(np.isnan(values) & table.valid(), columns.found[role].name, "no value", remedy + for_disk)
    ids = pd.concat([columns.cells("site_id"), columns.cells("client_id")], axis=1)
    for name, cells in ids.items():
        table.reject(cells.isna().to_numpy(), str(name), "no id", remedy)
    table.reject(ids.duplicated().to_numpy(), None, "the pair of site and client is listed twice", "Keep one row")
    return values


def _read_table(path: Path, settings: Linked, network: Network, notes: Notes) -> Pairs:
    columns = Columns.open(path, "losses", roles.LOSSES, groups.Table(decimal=settings.decimal), notes)
    table, values = columns.table, check_links(columns, is_disk=settings.is_disk)
    distance_m = values if settings.is_disk else columns.numbers("distance_m", low=0)
    table.settle_problems(settings.skip_invalid)
    keep = table.valid() & ~(distance_m > settings.max_range_m)
    site = _numbers(columns.text("site_id").to_numpy(), network.sites, path, notes, bool(settings.sites_where))
    client = _numbers(columns.text("client_id").to_numpy(), network.clients, path, notes, bool(settings.clients_where))
    _check_distances(table, distance_m, site, client, network)
    loss_db = 20 * np.log10(np.maximum(values, 1e-6)) if settings.is_disk else values
    return site[keep], client[keep], loss_db[keep]


def _read_arrays(path: Path, settings: Linked, network: Network, budget_db: Floats, notes: Notes) -> Pairs:
    try:
        with np.load(path) as stored:
            check_format_version(stored["format_version"], FORMAT_VERSION, str(path))
            links = Links(stored["start"], stored["site"], stored["loss_db"])
            site_id, client_id, site_lonlat, client_lonlat, stored_db, is_disk = (
                stored[key] for key in ("site_id", "client_id", "site_lonlat", "client_lonlat", "budget_db", "is_disk")
            )
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path} is cut short or holds no links. Write it again with `mmsc-geo coverage`.") from None
    if is_disk != settings.is_disk:
        raise InputError(
            f"{path} was made {'with' if is_disk else 'without'} --radii. Use it the same way, or write it again."
        )
    site = _numbers(site_id, network.sites, path, notes, bool(settings.sites_where))
    client = _numbers(client_id, network.clients, path, notes, bool(settings.clients_where))
    _check_unmoved(site_lonlat, site, network.sites, path)
    _check_unmoved(client_lonlat, client, network.clients, path)
    if (lacking_db := (budget_db[site] - stored_db)[site >= 0].max()) > 1e-3:
        raise InputError(
            f"{path} stops {lacking_db:.1f} dB short of what these levels, threshold and margin can reach. "
            "Write it again with `mmsc-geo coverage` and the same options."
        )
    return site[links.site], client[links.client()], links.loss_db


def _check_unmoved(lonlat: Floats, numbers: Ints, points: Points, path: Path) -> None:
    known = numbers[numbers >= 0]
    if (moved := earth.distance_m(lonlat[numbers >= 0], points.lonlat[known]) > _MOVED_M).any():
        raise InputError(
            f"{points.name(np.sort(known[moved]))}: not where {path} has the same ids. {_RESORTED} "
            "Write the links again with `mmsc-geo coverage`."
        )


def _check_distances(table: Table, distance_m: Floats, site: Ints, client: Ints, network: Network) -> None:
    """Only a warning, and with room to spare: another tool may measure along the slant, or on a map."""
    rows = np.flatnonzero((site >= 0) & (client >= 0) & ~np.isnan(distance_m))
    if not len(rows):
        _note_row_numbers(table, network)
        return
    true_m = earth.distance_m(network.sites.lonlat[site[rows]], network.clients.lonlat[client[rows]])
    if (wrong := np.abs(distance_m[rows] - true_m) > _SLANT_M + 0.05 * true_m).any():
        table.request.notes.warn(
            f"{table.name_rows(table.rows[rows[wrong]])}: the distance is not that between this site and this client. "
            f"{_RESORTED} Check the ids."
        )


def _note_row_numbers(table: Table, network: Network) -> None:
    for each in (network.site_rows, network.client_rows):
        if "id" not in each.columns:
            table.request.notes.assume(f"{table.name} names the rows of {each.columns.table.name} by their number.")


def _numbers(ids: np.ndarray, points: Points, path: Path, notes: Notes, is_selection: bool) -> Ints:
    numbers = pd.Index(points.id.astype(str)).get_indexer(ids)
    unknown = pd.unique(ids[(numbers < 0) & (ids != "")])
    cause = f"{path} has ids that {points.source} lacks: {listed(unknown, 5)} (its own are {listed(points.id, 3)})"
    if (numbers < 0).all():
        raise InputError(f"{cause}. Name the id column with --sites-column or --clients-column id=NAME.")
    if len(unknown) and not is_selection:
        notes.warn(f"{cause}. Their links are left out.")
    return numbers
