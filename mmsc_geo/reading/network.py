"""The reading stage: both inputs, checked, with the bad rows set aside."""

from dataclasses import dataclass
from typing import TypeVar

from mmsc_geo.network import Clients, Sites
from mmsc_geo.notes import Notes
from mmsc_geo.reading import roles
from mmsc_geo.reading.clients import as_grid, read_clients
from mmsc_geo.reading.columns import Columns
from mmsc_geo.reading.plans import Origin
from mmsc_geo.reading.points import PointTable
from mmsc_geo.reading.sites import read_sites
from mmsc_geo.settings.commands import Coverage, Source

P = TypeVar("P", Sites, Clients)


@dataclass(frozen=True)
class Network:
    """The usable sites and clients, and the tables that they came from."""

    sites: Sites
    clients: Clients
    site_rows: PointTable
    client_rows: PointTable
    origin: Origin
    """Of the sites."""


def read_network(
    sites: Source,
    clients: Source,
    settings: Coverage,
    notes: Notes,
    client_roles: dict[str, roles.Role] = roles.CLIENTS,
) -> Network:
    settings.progress("read", 0)
    origin = Origin.of(sites)
    options = origin.options_for(settings.table("sites"))
    site_columns = Columns.open(sites, "sites", roles.SITES, options, notes, "--sites-")
    site_rows = PointTable.of(site_columns, polygons=False)
    all_sites = read_sites(site_rows, settings, origin)
    site_columns.table.settle_problems(settings.skip_invalid)
    settings.progress("read", 0.1)

    client_columns = Columns.open(clients, "clients", client_roles, settings.table("clients"), notes, "--clients-")
    if settings.clients_grid_m:
        client_columns = as_grid(client_columns, settings.clients_grid_m)
    client_rows = PointTable.of(client_columns, polygons=True)
    all_clients = read_clients(client_rows, settings)
    client_columns.table.settle_problems(settings.skip_invalid)
    settings.progress("read", 1)
    return Network(_usable(all_sites, site_rows), _usable(all_clients, client_rows), site_rows, client_rows, origin)


def _usable(points: P, rows: PointTable) -> P:
    table = rows.columns.table
    return points.take(table.valid()) if table.problems else points
