"""Reading a drive test: what the clients' reader leaves to do."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Floats, Ints, Rows
from mmsc_geo.network import OFF, Sites
from mmsc_geo.notes import listed
from mmsc_geo.radio.serving import ANY_SITE
from mmsc_geo.reading.columns import Columns
from mmsc_geo.reading.network import Network

_FAINTEST_DBM = -200


@dataclass(frozen=True)
class Measurements(Rows):
    client: Ints
    """Each one's index among the network's clients."""
    rx_dbm: Floats
    site: Ints
    """The site that was measured, or ANY_SITE."""


def read_measurements(network: Network, skip_invalid: bool) -> Measurements:
    """The rows that have a level. The network's clients must have been read with ``roles.MEASUREMENTS``."""
    columns = network.client_rows.columns
    columns.need("rx_dbm")
    table, name = columns.table, columns.found["rx_dbm"].name
    is_client = table.valid()
    rx_dbm = columns.parse(columns.cells("rx_dbm"))
    table.reject(
        (rx_dbm >= 0) | (rx_dbm < _FAINTEST_DBM),
        name,
        "not a received level in dBm",
        "Convert codes such as RxLev or ASU to dBm, and leave the cell empty where nothing was heard",
    )
    site = _measured_site(columns, network.sites)
    table.settle_problems(skip_invalid)
    if (empty := np.isnan(rx_dbm) & table.valid()).any():
        table.request.notes.warn(f"{table.name_rows(table.rows[empty], name)}: no level, so left out.")
    usable = table.valid() & ~empty
    return Measurements(np.flatnonzero(usable[is_client]), rx_dbm[usable], site[usable])


def _measured_site(columns: Columns, sites: Sites) -> Ints:
    table = columns.table
    if "site_id" not in columns:
        table.request.notes.assume(f"{table.name} has no site_id, so each level is that of the strongest site.")
        return np.full(len(table.frame), ANY_SITE)
    given = columns.text("site_id")
    site = pd.Index(sites.id.astype(str)).get_indexer(given)
    table.reject(
        (site < 0) & (given != "").to_numpy(),
        str(given.name),
        f"no such site in {sites.source}, whose ids are {listed(sites.id, 3)}",
        "Correct it, or name the sites' column of ids with --sites-column id=NAME",
    )
    is_off = (site >= 0) & (sites.power_dbm[site] == OFF)
    table.reject(is_off, str(given.name), "that site is off", "Give it the power that it had during the test")
    return np.where(site < 0, ANY_SITE, site)
