"""One site's coverage map by SPLAT! and by mmsc-geo, on the same terrain, radius and resolution.

The models differ: SPLAT! runs ITWOM along radials, and we trace a path to every cell.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from rasterio.warp import Resampling, reproject

from benchmarks.common import COMMAND, measure

LON, LAT, RADIUS_KM = -3.5, 51.7, 20
"""A hill in the Welsh valleys. The circle lies within one degree square."""
CELLS = 1200
"""SPLAT!'s standard resolution: 3 arc-seconds."""
MAP_CELL_M = 73
"""The side of a square with the area of such a cell at this latitude."""


def write_terrain(dem: Path, folder: Path) -> None:
    """The degree square as an SRTM tile for us, and converted by SPLAT!'s own tool for it."""
    heights_m = np.zeros((CELLS + 1, CELLS + 1), np.int16)
    transform = Affine(1 / CELLS, 0, -4 - 0.5 / CELLS, 0, -1 / CELLS, 52 + 0.5 / CELLS)
    with rasterio.open(dem) as source:
        reproject(
            rasterio.band(source, 1),
            heights_m,
            dst_transform=transform,
            dst_crs="EPSG:4326",
            resampling=Resampling.bilinear,
        )
    np.maximum(heights_m, 0).astype(">i2").tofile(folder / "N51W004.hgt")
    measure("srtm2sdf", "-d", "/dev/null", "N51W004.hgt", folder=folder)


def compare(dem: Path, folder: Path) -> None:
    if not shutil.which("splat"):
        print("SPLAT! is not installed (Debian's package `splat`), so it is left out.")
        return
    write_terrain(dem, folder)
    (folder / "site.qth").write_text(f"site\n{LAT}\n{-LON}\n30 meters\n")
    # Ground constants, refractivity, MHz, climate, vertical polarisation, shares of places and time, ERP in W.
    (folder / "site.lrp").write_text("15\n0.005\n301\n900\n5\n1\n0.5\n0.5\n610\n")
    theirs = measure(
        "splat", "-t", "site", "-L", 1.5, "-R", RADIUS_KM, "-metric", "-dbm", "-o", "map.ppm", folder=folder
    )
    print(f"One site's map, {RADIUS_KM} km at 3 arc-seconds: SPLAT! (ITWOM) {theirs.seconds:.1f} s")

    (folder / "site.csv").write_text(f"lon,lat\n{LON},{LAT}\n")
    for model in ("hata", "p1812"):
        arguments = ["site.csv", "site.csv", "--dem", "N51W004.hgt", "--model", model, "--max-range", RADIUS_KM * 1000]
        everywhere = ["--threshold", -200, "--map-resolution", MAP_CELL_M]  # So that no cell is skipped.
        for _ in range(2):  # The first run may compile.
            ours = measure(
                *COMMAND,
                "evaluate",
                *arguments,
                *everywhere,
                "--rasters",
                "--no-footprints",
                "--json",
                "--overwrite",
                folder=folder,
            )
        map_s = json.loads(ours.output)["seconds"]["write"]
        print(f"  mmsc-geo ({model}) {ours.seconds:.1f} s, of which the map {map_s:.1f} s and the rest start-up")
