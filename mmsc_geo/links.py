"""Who can hear whom, and through how much loss."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from mmsc_geo.arrays import Floats, Ints, kernel, row_starts

FORMAT_VERSION = 1
"""Of link files."""


@dataclass(frozen=True)
class Links:
    """Client ``c`` has the links ``start[c]:start[c + 1]``, in rising order of site.

    A link's loss is all that lies between the site's EIRP and the client's received level: path,
    antenna pattern and walls. It takes 8 bytes; levels follow from it and are not stored.
    """

    start: Ints
    site: Ints
    loss_db: Floats

    def __len__(self) -> int:
        return len(self.site)

    @property
    def client_count(self) -> int:
        return len(self.start) - 1

    def client(self) -> Ints:
        """The client of each link."""
        return np.repeat(np.arange(self.client_count, dtype=np.int32), np.diff(self.start))

    def batches(self, size: int = 100_000) -> Iterator[tuple[int, "Links"]]:
        """The links of ``size`` clients at a time, each with the number of its first client."""
        for first in range(0, self.client_count, size):
            start = self.start[first : first + size + 1]
            span = slice(start[0], start[-1])
            yield first, Links(start - start[0], self.site[span], self.loss_db[span])

    @classmethod
    def from_pairs(cls, site: Ints, client: Ints, loss_db: Floats, client_count: int) -> Self:
        order = np.lexsort((site, client))
        start = row_starts(np.bincount(client, minlength=client_count))
        return cls(start, site[order].astype(np.int32), loss_db[order].astype(np.float32))

    @classmethod
    def gather(cls, parts: list[tuple[Ints, "Links"]], client_count: int) -> Self:
        """Join the links of disjoint sets of clients. ``parts`` is emptied, to free its memory early."""
        lengths = np.zeros(client_count, np.int64)
        for clients, part in parts:
            lengths[clients] = np.diff(part.start)
        start = row_starts(lengths)
        whole = cls(start, np.empty(start[-1], np.int32), np.empty(start[-1], np.float32))
        while parts:
            clients, part = parts.pop()
            _copy_rows(part.site, part.start, whole.site, start[clients])
            _copy_rows(part.loss_db, part.start, whole.loss_db, start[clients])
        return whole


@kernel
def _copy_rows(source: Floats | Ints, start: Ints, target: Floats | Ints, target_start: Ints) -> None:
    for row in range(len(target_start)):
        for offset in range(start[row + 1] - start[row]):
            target[target_start[row] + offset] = source[start[row] + offset]
