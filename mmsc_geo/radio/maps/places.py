"""Where the cells of a map are on the earth and on the terrain.

Both vary so smoothly that polynomials through a few exact points stand in for projecting every cell,
which would take longer than tracing its path.
"""

import numpy as np

from mmsc_geo.arrays import Floats
from mmsc_geo.radio import earth
from mmsc_geo.radio.terrain.grid import Grid, Window

LONLAT, XYZ, CELL = slice(0, 2), slice(2, 5), slice(5, 7)

_KNOTS = 7


class Places:
    def __init__(self, grid: Grid, window: Window, terrain: Grid) -> None:
        knots = window.outline(steps=_KNOTS)
        lonlat = grid.lonlat(knots)
        lon, lat = earth.unwrap(lonlat[:, 0], lonlat[0, 0], 360), lonlat[:, 1]
        exact = np.vstack((lon, lat, earth.geocentric(lonlat).T, terrain.cells(lonlat).T))
        inverse = np.linalg.inv(np.vander(np.linspace(0, 1, _KNOTS)))
        self._coefficients = inverse @ exact.reshape(-1, _KNOTS, _KNOTS) @ inverse.T
        self._first, self._size = knots[0], knots[-1] - knots[0]

    def at(self, columns: Floats, rows: Floats) -> Floats:
        """By quantity (LONLAT, XYZ and CELL pick them), and then by cell, row after row."""
        across = np.vander((columns - self._first[0]) / self._size[0], _KNOTS)
        down = np.vander((rows - self._first[1]) / self._size[1], _KNOTS)
        return (down @ self._coefficients @ across.T).reshape(len(self._coefficients), -1)
