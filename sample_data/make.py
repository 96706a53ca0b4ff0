"""Makes the sample: real terrain, with generated villages along its valleys and masts to serve them.

Run it from anywhere; it writes beside itself, and the same seed gives the same network.
"""

from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
from affine import Affine
from matplotlib import cbook
from scipy import ndimage

from mmsc_geo.arrays import Floats, Ints

SEED = 4
VILLAGES, FARMS, HILLTOP_MASTS = 30, 130, 18
CRS = "EPSG:32616"
FOLDER = Path(__file__).parent


def terrain() -> tuple[Ints, Affine]:
    data = cbook.get_sample_data("jacksboro_fault_dem.npz")
    north = max(data["ymin"], data["ymax"])  # The file has the two swapped.
    return data["elevation"], Affine(float(data["dx"]), 0, float(data["xmin"]), 0, -float(data["dy"]), float(north))


def scatter(rng: np.random.Generator, appeal: Floats, count: int, apart_cells: float) -> Floats:
    """Rows and columns drawn in proportion to their appeal, no two of them close."""
    appeal, places = appeal.copy(), []
    row, column = np.indices(appeal.shape)
    for _ in range(count):
        place = np.unravel_index(rng.choice(appeal.size, p=appeal.ravel() / appeal.sum()), appeal.shape)
        appeal[np.hypot(row - place[0], column - place[1]) < apart_cells] = 0
        places.append(place)
    return np.array(places, float)


def near(centre: Floats, shape: tuple[int, ...], spread_cells: float) -> Floats:
    row, column = np.indices(shape)
    return np.exp(-((row - centre[0]) ** 2 + (column - centre[1]) ** 2) / (2 * spread_cells**2))


def write(name: str, cells: Floats, transform: Affine, columns: dict[str, object]) -> None:
    points = gpd.points_from_xy(*(transform @ (cells[:, 1] + 0.5, cells[:, 0] + 0.5)), crs=4326).to_crs(CRS)
    layer = gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(points.x.round(), points.y.round(), crs=CRS))
    path = FOLDER / f"{name}.gpkg"
    path.unlink(missing_ok=True)
    layer.to_file(path, layer=name, dataset_options={"VERSION": "1.2"})


def main() -> None:
    rng = np.random.default_rng(SEED)
    height_m, transform = terrain()
    profile = {
        "width": height_m.shape[1],
        "height": height_m.shape[0],
        "count": 1,
        "dtype": "int16",
        "crs": "EPSG:4326",
    }
    with rasterio.open(
        FOLDER / "dem.tif", "w", transform=transform, compress="deflate", predictor=2, **profile
    ) as file:
        file.write(height_m, 1)

    inland = np.pad(np.ones(np.subtract(height_m.shape, 24)), 12)
    valley = inland * np.exp(-(height_m - ndimage.minimum_filter(height_m, 25)) / 18.0)
    hilltop = inland * (height_m == ndimage.maximum_filter(height_m, 11))
    villages = scatter(rng, valley**2, VILLAGES, 32)
    sizes = np.clip(rng.lognormal(4.2, 0.6, VILLAGES), 25, 220).astype(int)

    homes = [
        scatter(rng, valley * near(at, valley.shape, size**0.5), size, 1)
        for at, size in zip(villages, sizes, strict=True)
    ]
    clients = np.concatenate([*homes, scatter(rng, valley, FARMS, 8)])
    names = [f"village {number}" for number, size in enumerate(sizes, 1) for _ in range(size)] + ["farm"] * FARMS
    columns = {"id": [f"C{n:04}" for n in range(1, len(clients) + 1)], "place": names}
    write(
        "clients",
        clients + rng.uniform(-0.5, 0.5, clients.shape),
        transform,
        columns | {"weight": rng.integers(1, 7, len(clients))},
    )

    local = [
        scatter(rng, hilltop * near(at, valley.shape, 7), 1 + size // 90, 8)
        for at, size in zip(villages, sizes, strict=True)
    ]
    sites = np.concatenate([*local, scatter(rng, hilltop * height_m**2.0, HILLTOP_MASTS, 40)])
    columns = {
        "id": [f"S{n:02}" for n in range(1, len(sites) + 1)],
        "height_m": rng.choice([30.0, 35.0, 45.0], len(sites)),
    }
    write("sites", sites, transform, columns)


if __name__ == "__main__":
    main()
