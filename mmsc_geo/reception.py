"""What each client receives at given powers, counted straight from the links.

Every reported figure comes from here, and none of the solver's code is used.
"""

import math
from dataclasses import dataclass

import numpy as np

from mmsc_geo.arrays import Bools, Floats, Ints, kernel
from mmsc_geo.ladder import cover_budget_db, hear_budget_db
from mmsc_geo.links import Links
from mmsc_geo.settings.groups import Radio


@dataclass(frozen=True)
class Reception:
    covered: Bools
    membership: Ints
    """The sites heard on the client's most crowded band."""
    best_site: Ints
    """The strongest site of a covered client, else -1."""
    rx_dbm: Floats
    sir_db: Floats
    """Against the other linked sites on the best site's band; NaN if there are none."""
    clients_covered: Ints
    """By site."""

    def mean_membership(self, weight: Floats) -> float:
        """Over the covered clients; unweighted if those weigh nothing."""
        weights = weight[self.covered]
        if not len(weights):
            return 0.0
        return float(np.average(self.membership[self.covered], weights=weights if weights.any() else None))


def receive(links: Links, power_dbm: Floats, radio: Radio, band: Ints, voice: Ints) -> Reception:
    """Sites with the same ``voice`` count as one."""
    cover_db, hear_db = cover_budget_db(power_dbm, radio), hear_budget_db(power_dbm, radio)
    source = np.unique(np.column_stack((band, voice)), axis=0, return_inverse=True)[1]
    membership, clients_covered = _count(links.start, links.site, links.loss_db, cover_db, hear_db, band, source)
    best_site, rx_dbm, sir_db = _serve(links.start, links.site, links.loss_db, cover_db, power_dbm, band, source)
    return Reception(best_site >= 0, membership, best_site, rx_dbm, sir_db, clients_covered)


@kernel
def _count(
    start: Ints, site: Ints, loss_db: Floats, cover_db: Floats, hear_db: Floats, band: Ints, source: Ints
) -> tuple[Ints, Ints]:
    membership, clients_covered = np.zeros(len(start) - 1, np.int32), np.zeros(len(band), np.int32)
    heard, last_heard_by = np.zeros(band.max() + 1, np.int32), np.full(len(band), -1)
    for client in range(len(membership)):
        heard[:] = 0
        for link in range(start[client], start[client + 1]):
            each = site[link]
            if loss_db[link] <= hear_db[each]:
                clients_covered[each] += loss_db[link] <= cover_db[each]
                heard[band[each]] += last_heard_by[source[each]] != client
                last_heard_by[source[each]] = client
                membership[client] = max(membership[client], heard[band[each]])
    return membership, clients_covered


@kernel
def _serve(
    start: Ints, site: Ints, loss_db: Floats, cover_db: Floats, power_dbm: Floats, band: Ints, source: Ints
) -> tuple[Ints, Floats, Floats]:
    count = len(start) - 1
    best_site, rx_dbm, sir_db = np.full(count, -1, np.int32), np.full(count, np.nan), np.full(count, np.nan)
    for client in range(count):
        best, strongest_dbm, interference_mw = -1, -np.inf, 0.0
        for link in range(start[client], start[client + 1]):
            if loss_db[link] <= cover_db[site[link]] and power_dbm[site[link]] - loss_db[link] > strongest_dbm:
                best, strongest_dbm = site[link], power_dbm[site[link]] - loss_db[link]
        if best < 0:
            continue
        for link in range(start[client], start[client + 1]):
            each = site[link]
            if power_dbm[each] > -np.inf and band[each] == band[best] and source[each] != source[best]:
                interference_mw += math.exp((power_dbm[each] - loss_db[link]) * (math.log(10) / 10))
        best_site[client], rx_dbm[client] = best, strongest_dbm
        if interference_mw:
            sir_db[client] = strongest_dbm - 10 * math.log10(interference_mw)
    return best_site, rx_dbm, sir_db
