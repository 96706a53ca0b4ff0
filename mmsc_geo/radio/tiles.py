"""Cutting the clients into compact tiles and blocks, each with the sites that may reach it."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from mmsc_geo.arrays import Floats, Ints

_FEW_SITES = 4000
"""Up to here, testing every site is quicker than asking the tree."""


def split(xyz: Floats, most_points: int, widest_m: float) -> Iterator[Ints]:
    """Groups of neighbouring points, by halving along the longest side until they are small enough."""
    axes, pending = np.ascontiguousarray(xyz.T), [np.arange(len(xyz))]
    while pending:
        group = pending.pop()
        points = axes.take(group, axis=1)
        low, high = points.min(axis=1), points.max(axis=1)
        axis = (high - low).argmax()
        if high[axis] - low[axis] > widest_m:  # Cut through the middle, which sets outliers apart at once.
            lower = points[axis] <= (low[axis] + high[axis]) / 2
            pending += [group[~lower], group[lower]]
        elif len(group) > most_points:
            half = len(group) // 2
            order = np.argpartition(points[axis], half)
            pending += [group[order[half:]], group[order[:half]]]
        else:
            yield group


class SiteIndex:
    """Finds the sites whose reach may include any of a group of points."""

    def __init__(self, xyz: Floats, reach_m: Floats) -> None:
        self._tree = cKDTree(xyz)
        self._reach_m = reach_m
        self._longest_m = reach_m.max()

    def near(self, xyz: Floats) -> Ints:
        """In rising order."""
        low, high = xyz.min(axis=0), xyz.max(axis=0)
        radius_m = np.linalg.norm(high - low) / 2 + self._longest_m
        sites = np.arange(self._tree.n, dtype=np.int32)
        if self._tree.n > _FEW_SITES:
            sites = sites[self._tree.query_ball_point((low + high) / 2, radius_m, return_sorted=True)]
        site_xyz = self._tree.data[sites]
        from_box_m = np.linalg.norm(site_xyz - np.clip(site_xyz, low, high), axis=1)
        return sites[from_box_m <= self._reach_m[sites]]

    def estimate_pairs(self, xyz: Floats) -> int:
        """How many pairs of a site and one of these points are in range, from a sample of the points."""
        sample = xyz[:: max(len(xyz) // 2000, 1)]
        typical_m = np.sqrt(np.mean(self._reach_m**2))
        return round(self._tree.query_ball_point(sample, typical_m, return_length=True).mean() * len(xyz))
