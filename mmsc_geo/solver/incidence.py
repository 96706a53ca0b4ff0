"""From which level each site reaches each row, indexed both ways."""

from typing import Any, NamedTuple

import numpy as np

from mmsc_geo.arrays import Ints, inlined_kernel, kernel, row_starts


class Incidence(NamedTuple):
    """Row ``r`` has the links ``start[r]:start[r + 1]`` of ``site`` and ``level``.

    The rows that site ``s`` gains at level ``k`` are ``row[ring[s, k - 1]:ring[s, k]]``, so all that
    changes between two levels of a site is one contiguous slice.
    """

    start: Ints
    site: Ints
    level: Ints
    ring: Ints
    row: Ints

    @property
    def row_count(self) -> int:
        return len(self.start) - 1

    def links_of(self, row: int) -> list[tuple[int, int]]:
        span = slice(self.start[row], self.start[row + 1])
        return list(zip(self.site[span].tolist(), self.level[span].tolist(), strict=True))

    def gained(self, site: int, low: int, high: int) -> Ints:
        """The rows that a site reaches at level ``high`` but not at ``low``."""
        return self.row[self.ring[site, low] : self.ring[site, high]]

    def take(self, rows: Ints) -> "Incidence":
        start = row_starts(self.start[rows + 1] - self.start[rows])
        site, level = (
            _gather(self.site, self.start, rows, start),
            _gather(self.level, self.start, rows, start),
        )
        return index_links(start, site, level, self.ring.shape)

    def counts(self, level: Ints) -> Ints:
        """How many sites reach each row under a plan."""
        return _counts(self.ring, self.row, level.astype(np.int64), self.row_count)

    def reached_weight(self, weight: np.ndarray) -> np.ndarray:
        """By site and level: the total weight of the rows reached."""
        return _reached_weight(self.ring, self.row, weight)


def index_links(start: Ints, site: Ints, level: Ints, shape: tuple[int, ...]) -> Incidence:
    """``shape`` is the number of sites and of levels, counting level 0."""
    site, level = site.astype(np.int32, copy=False), level.astype(np.uint8, copy=False)
    return Incidence(start, site, level, *_by_site(start, site, level, *shape))


@inlined_kernel
def link_at(links: Incidence, link: int, shift: int) -> tuple[int, int]:
    """A link's site, and its level plus ``shift``, widened so that callers compile for one integer type."""
    return np.int64(links.site[link]), np.int64(links.level[link]) + shift  # type: ignore[return-value]


@inlined_kernel
def row_at(links: Incidence, link: int) -> Any:
    """Unsigned, which spares every look-up by it a test for negative indices."""
    return np.uint64(links.row[np.uint64(link)])


@kernel
def _by_site(start: Ints, site: Ints, level: Ints, site_count: int, level_count: int) -> tuple[Ints, Ints]:
    """A counting sort of the links by site and level."""
    sizes = np.zeros(site_count * level_count, np.int64)
    for link in range(len(site)):
        sizes[site[link] * level_count + level[link]] += 1
    ring = np.cumsum(sizes)
    free = ring - sizes
    row = np.empty(len(site), np.int32)
    for each in range(len(start) - 1):
        for link in range(start[each], start[each + 1]):
            slot = site[link] * level_count + level[link]
            row[free[slot]] = each
            free[slot] += 1
    return ring.reshape(site_count, level_count), row


@kernel
def _gather(values: Ints, start: Ints, rows: Ints, new_start: Ints) -> Ints:
    gathered = np.empty(new_start[-1], values.dtype)
    for i in range(len(rows)):
        for offset in range(new_start[i + 1] - new_start[i]):
            gathered[new_start[i] + offset] = values[start[rows[i]] + offset]
    return gathered


@kernel
def _counts(ring: Ints, row: Ints, level: Ints, row_count: int) -> Ints:
    counts = np.zeros(row_count, np.int32)
    for site in range(len(level)):
        for link in range(ring[site, 0], ring[site, level[site]]):
            counts[row[link]] += 1
    return counts


@kernel
def _reached_weight(ring: Ints, row: Ints, weight: np.ndarray) -> np.ndarray:
    total = np.zeros(ring.shape, weight.dtype)
    for site in range(ring.shape[0]):
        for level in range(1, ring.shape[1]):
            total[site, level] = total[site, level - 1]
            for link in range(ring[site, level - 1], ring[site, level]):
                total[site, level] += weight[row[link]]
    return total
