"""Maps as GeoTIFFs."""

from dataclasses import dataclass

import numpy as np
from affine import Affine
from pyproj import CRS


@dataclass(frozen=True)
class Raster:
    values: np.ndarray
    transform: Affine
    crs: CRS
    nodata: float
