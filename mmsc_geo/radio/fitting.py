"""Fitting an offset and a slope to a model's errors, and testing the fit on places that it has not seen.

Neighbouring points of a drive test share their errors. So all points in one small square weigh as
one, and whole blocks of the map, never single points, are held out and counted as independent.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from mmsc_geo.arrays import Floats, Ints, Rows
from mmsc_geo.radio import earth

BLOCK_M = 500.0
FOLDS = 5

_SQUARE_M = 25.0
_LEAST_DISTANCE_RATIO = 2.0
_LARGEST_SLOPE_ERROR_DB = 3.0


class Correction(NamedTuple):
    offset_db: float
    slope_db: float

    def at(self, decades: Floats) -> Floats:
        return self.offset_db + self.slope_db * decades


@dataclass(frozen=True)
class Survey(Rows):
    excess_db: Floats
    """The measured loss less the uncalibrated model's."""
    decades: Floats
    """Of distance, from 1 km."""
    weight: Floats
    block: Ints

    @classmethod
    def of(cls, lonlat: Floats, site: Ints, decades: Floats, excess_db: Floats) -> Self:
        xy = earth.from_lonlat(lonlat, earth.local_crs(earth.middle(lonlat)))
        square = _numbered(np.column_stack((np.round(xy / _SQUARE_M), site)))
        return cls(excess_db, decades, 1 / np.bincount(square)[square], _numbered(np.round(xy / BLOCK_M)))

    @property
    def block_count(self) -> int:
        return len(np.unique(self.block))

    def mean(self, values: Floats) -> float:
        return float(np.average(values, weights=self.weight))

    def fit(self, with_slope: bool) -> Correction:
        """By weighted least squares."""
        centred = self.decades - self.mean(self.decades)
        variance = self.mean(centred**2)
        slope_db = self.mean(centred * self.excess_db) / variance if with_slope and variance > 1e-9 else 0.0
        return Correction(self.mean(self.excess_db - slope_db * self.decades), slope_db)

    def why_no_slope(self) -> str | None:
        """The reason that these points cannot carry a slope, if there is one."""
        near, far = np.quantile(self.decades, [0.05, 0.95], weights=self.weight, method="inverted_cdf")
        if 10 ** (far - near) < _LEAST_DISTANCE_RATIO:
            return f"nine in ten of them lie {1000 * 10**near:,.0f} to {1000 * 10**far:,.0f} m from their site"
        if (error_db := self.slope_error_db()) > _LARGEST_SLOPE_ERROR_DB:
            return f"its standard error would be {error_db:.1f} dB a decade"
        return None

    def slope_error_db(self) -> float:
        """The slope's standard error, by the sandwich estimator with the blocks as clusters."""
        centred = self.decades - self.mean(self.decades)
        residual_db = self.excess_db - self.fit(with_slope=True).at(self.decades)
        scores = np.bincount(self.block, self.weight * centred * residual_db)
        small_sample = self.block_count / (self.block_count - 2)
        return float(np.sqrt(small_sample * np.sum(scores**2)) / np.sum(self.weight * centred**2))

    def held_out_db(self, with_slope: bool, rng: np.random.Generator) -> Floats:
        """The correction at each point from a fit without its block, nor the others of its fold."""
        fold = (rng.permutation(self.block_count) % FOLDS)[self.block]
        correction_db = np.empty(len(self))
        for held in (fold == each for each in range(FOLDS)):
            correction_db[held] = self.take(~held).fit(with_slope).at(self.decades[held])
        return correction_db


def _numbered(keys: Floats) -> Ints:
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()
