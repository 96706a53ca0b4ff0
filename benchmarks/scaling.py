"""Ten times the area at the same density, on generated terrain and networks.

Usage: python -m benchmarks.scaling [KM2], where KM2 is the smaller area.
"""

import json
import math
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from affine import Affine
from scipy import ndimage

from benchmarks.common import COMMAND, measure, target, warm_up

SMALL_KM2, CELL_M = 10_000, 50
SITES_PER_KM2, CLIENTS_PER_KM2 = 0.13, 7.5
"""Britain's."""
CRS, CORNER = "EPSG:32633", (340_000, 5_500_000)


def generate(folder: Path, area_km2: float) -> None:
    rng, side_m = np.random.default_rng(0), 1000 * math.sqrt(area_km2)
    hills_m = ndimage.zoom(rng.uniform(100, 220, (math.ceil(side_m / 2000) + 1,) * 2), 2000 / CELL_M, np.int16)
    transform = Affine(CELL_M, 0, CORNER[0], 0, -CELL_M, CORNER[1] + CELL_M * len(hills_m))
    layout = {"width": len(hills_m), "height": len(hills_m), "count": 1, "dtype": "int16", "tiled": True}
    with rasterio.open(folder / "dem.tif", "w", crs=CRS, transform=transform, **layout) as file:
        file.write(hills_m, 1)
    for name, density in (("sites", SITES_PER_KM2), ("clients", CLIENTS_PER_KM2)):
        xy = CORNER + side_m * rng.random((round(density * area_km2), 2))
        pd.DataFrame(xy.round(), columns=["x", "y"]).to_csv(folder / f"{name}.csv", index=False)


def main() -> None:
    runs, small_km2 = [], int(sys.argv[1]) if sys.argv[1:] else SMALL_KM2
    with tempfile.TemporaryDirectory() as name:
        warm_up(folder := Path(name))
        for area_km2 in (small_km2, 10 * small_km2):
            generate(folder, area_km2)
            inputs = ["sites.csv", "clients.csv", "--dem", "dem.tif", "--sites-crs", CRS, "--clients-crs", CRS]
            run = measure(*COMMAND, "assign", *inputs, "--json", "--overwrite", folder=folder)
            summary = json.loads(run.output)
            figures = {key: summary[key] for key in ("sites", "clients", "max_membership", "optimal", "seconds")}
            print(f"{area_km2:,} km2: {run.seconds:.1f} s, {run.peak_gb:.2f} GB, {figures}")
            runs.append((run.seconds, run.peak_gb))
    time_ratio, memory_ratio = np.divide(runs[1], runs[0])
    met = [
        target(f"{time_ratio:.1f} times the time (12)", time_ratio <= 12),
        target(f"{memory_ratio:.1f} times the memory (12)", memory_ratio <= 12),
    ]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
