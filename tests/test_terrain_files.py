"""Terrain as people have it: every format, CRS and unit, and every kind of gap."""

import gzip
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.shutil
from affine import Affine
from pyproj import CRS, Transformer
from rasterio.warp import Resampling, reproject

import mmsc_geo
from mmsc_geo import InputError, limits
from tests.networks import LOCAL, hills, local_crs, points, scattered, write_raster, write_terrain

SITES, CLIENTS = scattered(8, 1, 4000), scattered(150, 2, 4000)
WEST, EAST = points([(-4000, 0)]), points([(4000, 0)])
REACH_M = 5000
FOOT = 0.3048


def trace(dem, sites=SITES, clients=CLIENTS, **options):
    return mmsc_geo.coverage(sites, clients, dem=dem, threshold_dbm=-200, **options)


def losses(dem, sites=SITES, clients=CLIENTS, **options):
    return trace(dem, sites, clients, **options).links["loss_db"].to_numpy()


def warnings(dem, sites=WEST, clients=EAST, **options):
    return " ".join(trace(dem, sites, clients, **options).summary.warnings)


def ground(dem, sites=WEST, clients=EAST, **options):
    """The heights that one path sees, by metres east of the origin."""
    samples = mmsc_geo.profile(sites, clients, 1, 1, dem=dem, **options).samples
    return pd.Series(samples["ground_m"].to_numpy(), samples["distance_m"] + sites.geometry.x[0])


def surveyed(crs, cell, home=LOCAL, height_m=hills):
    """``height_m`` around the origin of ``home``, on cells of another CRS: the values and their transform."""
    width, height = np.broadcast_to(cell, 2)
    there = Transformer.from_crs(home, CRS(crs).to_2d(), always_xy=True)
    x, y = there.transform([-REACH_M, 0, 0, 0], [0, 0, -REACH_M, REACH_M])
    columns, rows = round(2.1 * abs(x[1] - x[0]) / width), round(1.05 * (y[3] - y[2]) / height)
    transform = Affine(width, 0, x[1] - columns * width / 2, 0, -height, y[1] + rows * height / 2)
    centres = transform @ np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5)
    return height_m(*there.transform(*centres, direction="INVERSE")).astype(np.float32), transform


def tile(path, values, transform, crs, rows=slice(0, None), columns=slice(0, None), **profile):
    path.parent.mkdir(exist_ok=True)
    corner = transform @ Affine.translation(columns.start, rows.start)
    return write_raster(path, values[rows, columns], corner, crs, **profile)


def assert_within_resampling_error(found_db, expected_db):
    error_db = np.abs(found_db - expected_db)
    print(f"mean {error_db.mean():.3f}, 99% {np.quantile(error_db, 0.99):.2f}, largest {error_db.max():.2f} dB")
    assert error_db.mean() < 0.03
    assert error_db.max() < 0.5


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return write_raster(tmp_path_factory.mktemp("terrain") / "hills.tif", *surveyed(LOCAL, 30))


@pytest.fixture(scope="module")
def expected(dem):
    loss_db = losses(dem)
    assert np.mean(loss_db - losses(None) > 10) > 0.5, "the hills must matter"
    return loss_db


class TestFormats:
    @pytest.mark.parametrize(
        ("name", "driver"),
        [("a.tif", "COG"), ("a.vrt", "VRT"), ("a.asc", "AAIGrid"), ("a.img", "HFA"), ("a.bil", "EHdr")],
    )
    def test_each_alone_and_in_a_folder(self, tmp_path, dem, expected, name, driver):
        rasterio.shutil.copy(dem, tmp_path / name, driver=driver)
        assert losses(tmp_path / name) == pytest.approx(expected, abs=0.01)
        assert losses(tmp_path) == pytest.approx(expected, abs=0.01)

    def test_zipped_grid_with_its_prj(self, tmp_path, dem, expected):
        rasterio.shutil.copy(dem, tmp_path / "a.asc", driver="AAIGrid")
        with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
            for name in ("a.asc", "a.prj"):
                archive.write(tmp_path / name, f"data/{name}")
        assert losses(tmp_path / "a.zip") == pytest.approx(expected, abs=0.01)

    def test_grid_without_a_crs_asks_for_one(self, tmp_path, dem, expected):
        rasterio.shutil.copy(dem, tmp_path / "a.asc", driver="AAIGrid")
        (tmp_path / "a.prj").unlink()
        (tmp_path / "a.asc.aux.xml").unlink(missing_ok=True)
        with pytest.raises(InputError, match=r"a\.asc has no CRS.*--dem-crs"):
            losses(tmp_path / "a.asc")
        assert losses(tmp_path / "a.asc", dem_crs=LOCAL.to_wkt()) == pytest.approx(expected, abs=0.01)

    @pytest.mark.parametrize("packing", ["", ".zip", ".gz"])
    def test_srtm_tiles_that_meet_under_the_path(self, tmp_path, packing):
        """Written byte by byte: rows from the north, posts on the tile's very edges, big-endian."""
        for west in (9, 10):
            lon, lat = np.meshgrid(np.linspace(west, west + 1, 1201), np.linspace(51, 50, 1201))
            data = np.round(500 + 2400 * (lon - 10) + 1200 * (lat - 50)).astype(">i2").tobytes()
            name = f"N50E{west:03}.hgt"
            if packing == ".zip":
                with zipfile.ZipFile(tmp_path / f"N50E{west:03}.SRTMGL3.hgt.zip", "w") as archive:
                    archive.writestr(name, data)
            else:
                (tmp_path / (name + packing)).write_bytes(gzip.compress(data, 1) if packing else data)
        ends = points([(9.95, 50.1)], 4326), points([(10.05, 50.15)], 4326)
        link = mmsc_geo.profile(*ends, 1, 1, dem=tmp_path)
        assert link.samples["ground_m"].to_numpy() == pytest.approx(np.linspace(500, 800, len(link.samples)), abs=0.02)
        assert link.summary.warnings == []

    def test_rows_from_the_south(self, tmp_path, expected):
        values, transform = surveyed(LOCAL, 30)
        flipped = transform @ Affine(1, 0, 0, 0, -1, len(values))
        assert losses(write_raster(tmp_path / "a.tif", values[::-1], flipped)) == pytest.approx(expected, abs=0.01)

    @pytest.mark.parametrize(
        ("name", "content", "message"),
        [
            ("a.tif", b"<html>Please log in</html>", "cannot be read as a raster"),
            ("a.zip", b"PK\3\4", "no zip archive"),
            ("renamed.hgt", bytes(2 * 1201**2), "must keep its name"),
        ],
        ids=["web page", "cut zip", "renamed"],
    )
    def test_files_that_are_no_terrain(self, tmp_path, name, content, message):
        (tmp_path / name).write_bytes(content)
        with pytest.raises(InputError, match=f"{name}.*{message}"):
            losses(tmp_path)

    def test_file_cut_short(self, tmp_path, dem):
        rasterio.shutil.copy(dem, tmp_path / "a.tif", driver="COG")
        (tmp_path / "a.tif").write_bytes((tmp_path / "a.tif").read_bytes()[:50_000])
        with pytest.raises(InputError, match=r"a\.tif cannot be read.*fetch it again"):
            losses(tmp_path)

    def test_vrt_whose_source_is_gone(self, tmp_path):
        source = write_terrain(tmp_path / "gone.tif", hills)
        rasterio.shutil.copy(source, tmp_path / "a.vrt", driver="VRT")
        source.unlink()
        with pytest.raises(InputError, match=r"a\.vrt cannot be read.*gone\.tif"):
            losses(tmp_path / "a.vrt")

    def test_empty_folder_picture_and_local_crs(self, tmp_path):
        with pytest.raises(InputError, match="holds no raster"):
            losses(tmp_path)
        rasterio.open(tmp_path / "a.tif", "w", "GTiff", 9, 9, 3, "EPSG:4326", Affine.scale(9, -9), "uint8").close()
        with pytest.raises(InputError, match="colour picture"):
            losses(tmp_path)
        with pytest.raises(InputError, match="--dem-crs"):
            losses(write_terrain(tmp_path / "b.tif", hills, crs='LOCAL_CS["site grid",UNIT["metre",1]]'))

    def test_masks_beside_the_heights(self, tmp_path):
        write_terrain(tmp_path / "tile_dem.tif", hills)
        assert warnings(tmp_path) == ""
        write_terrain(tmp_path / "tile_num.tif", lambda x, y: 3)
        assert "tile_dem.tif is used before tile_num.tif" in warnings(tmp_path)


class TestSameTerrain:
    @pytest.mark.parametrize(
        ("crs", "cell"),
        [("EPSG:4326", 1 / 3600), ("EPSG:3857", 47), ("EPSG:32632", 30), ("EPSG:32632", (20, 45))],
        ids=["degrees", "web mercator", "utm", "oblong cells"],
    )
    def test_in_another_crs(self, tmp_path, expected, crs, cell):
        assert_within_resampling_error(losses(write_raster(tmp_path / "a.tif", *surveyed(crs, cell), crs)), expected)

    def test_in_feet(self, tmp_path, expected):
        crs = "+proj=utm +zone=32 +datum=WGS84 +units=ft"
        values, transform = surveyed(crs, 100)
        dem = write_raster(tmp_path / "a.tif", values / FOOT, transform, crs)
        assert "Settle it with --dem-unit" in warnings(dem)
        assert warnings(dem, dem_unit="ft") == ""
        assert_within_resampling_error(losses(dem, dem_unit="ft"), expected)

    def test_in_tiles(self, tmp_path, expected):
        values, transform = surveyed(LOCAL, 30)
        transform = transform @ Affine.translation(1e-4, -1e-4)
        for row in range(0, 350, 131):
            for column in range(0, 350, 97):
                part = slice(row, row + 131), slice(column, column + 98)
                tile(tmp_path / str(row) / f"{column}.tif", values, transform, LOCAL, *part)
        assert losses(tmp_path) == pytest.approx(expected, abs=0.01)

    @pytest.mark.parametrize(
        ("crs", "cell"),
        [("EPSG:4326", (1.5 / 3600, 1 / 3600)), ("EPSG:4326", 1.001 / 3600), ("EPSG:3857", 47)],
        ids=["unequal width", "off the grid", "two crs"],
    )
    def test_in_tiles_on_different_grids(self, tmp_path, expected, crs, cell):
        for name, grid in {"north": ("EPSG:4326", 1 / 3600), "south": (crs, cell)}.items():
            values, transform = surveyed(*grid)
            half = slice(0, len(values) // 2) if name == "north" else slice(len(values) // 2, None)
            tile(tmp_path / f"{name}.tif", values, transform, grid[0], half)
        assert_within_resampling_error(losses(tmp_path), expected)
        across = mmsc_geo.profile(points([(0, -4000)]), points([(0, 4000)]), 1, 1, dem=tmp_path).samples
        assert across["ground_m"].to_numpy() == pytest.approx(hills(0, across["distance_m"].to_numpy() - 4000), abs=2)

    def test_at_a_finer_resolution(self, dem, expected):
        assert_within_resampling_error(losses(dem, resolution_m=20), expected)

    @pytest.mark.parametrize(("crs", "cell"), [("EPSG:4326", 0.002), ("EPSG:3857", 300), ("EPSG:32632", 200)])
    def test_the_earth_curves_in_every_crs(self, tmp_path, crs, cell):
        """On a 4/3 earth, a 30 m mast and a 1.5 m client see each other out to 4.12 (sqrt 30 + sqrt 1.5) = 27.6 km."""
        x, y = Transformer.from_crs(LOCAL, crs, always_xy=True).transform(0, 0)
        transform = Affine(cell, 0, x - 300 * cell, 0, -cell, y + 300 * cell)
        plain = write_raster(tmp_path / "a.tif", np.full((600, 600), 50, np.int16), transform, crs)
        clients = points([(27_200, 0), (0, 27_200), (28_000, 0), (0, 28_000)])
        links = mmsc_geo.coverage(points([(0, 0)]), clients, dem=plain, radii_m=[34_000]).links
        assert links["client_id"].tolist() == [1, 2]

    def test_the_first_file_wins_and_the_next_fills_its_voids(self, tmp_path):
        fine = write_terrain(tmp_path / "fine.tif", lambda x, y: np.where(x < 0, 100, np.nan), cell_m=25)
        coarse = write_terrain(tmp_path / "coarse.tif", lambda x, y: 300, cell_m=200)
        heights = ground([fine, coarse])
        assert set(heights.loc[:-100].round()) == {100}
        assert set(heights.loc[100:].round()) == {300}


class TestSameRealTerrain:
    """Welsh valleys on 50 m cells, warped by GDAL: every link of a tenth of the sites and postcodes."""

    def losses(self, data, dem, **options):
        sites, clients = (pd.read_csv(data / f"wales/{name}.csv")[::10] for name in ("sites", "clients"))
        options |= {"sites_crs": 27700, "clients_crs": 27700, "threshold_dbm": -200}
        links = mmsc_geo.coverage(sites, clients, dem=dem, **options).links
        return links.set_index(["site_id", "client_id"])["loss_db"]

    @pytest.mark.parametrize(
        ("crs", "cell", "unit"),
        [("EPSG:4326", 1 / 3600, "m"), ("EPSG:3857", 40, "m"), ("+proj=utm +zone=30 +datum=WGS84 +units=ft", 80, "ft")],
        ids=["degrees", "web mercator", "feet"],
    )
    def test_in_another_crs(self, data, tmp_path, crs, cell, unit):
        with rasterio.open(data / "wales/dem.tif") as source:
            options = {"dst_resolution": cell, "dst_nodata": np.nan, "resampling": Resampling.bilinear}
            heights_m = source.read(1, masked=True).astype(np.float32).filled(np.nan)
            values, transform = reproject(
                heights_m, src_transform=source.transform, src_crs=source.crs, src_nodata=np.nan, dst_crs=crs, **options
            )
        dem = write_raster(tmp_path / "a.tif", values[0] / (FOOT if unit == "ft" else 1), transform, crs)
        expected, found = self.losses(data, data / "wales/dem.tif"), self.losses(data, dem, dem_unit=unit)
        error_db = (found - expected)[(expected <= 150) | (found <= 150)].abs()
        print(f"{len(error_db)} links:", error_db.quantile([0.5, 0.95, 0.99, 1]).round(2).tolist(), error_db.mean())
        assert len(error_db) > 1000
        assert error_db.mean() < 0.4
        assert error_db.quantile(0.99) < 4
        assert error_db.max() < 12


class TestHeightUnits:
    @pytest.mark.parametrize(("unit", "metres"), [("ft", FOOT), ("US survey foot", 1200 / 3937), ("metre", 1)])
    def test_named_by_the_band(self, tmp_path, unit, metres):
        with rasterio.open(write_terrain(tmp_path / "a.tif", lambda x, y: 9000), "r+") as raster:
            raster.units = [unit]
        assert ground(tmp_path).to_numpy() == pytest.approx(9000 * metres, abs=1e-3)

    def test_unknown_unit(self, tmp_path):
        with rasterio.open(write_terrain(tmp_path / "a.tif", hills), "r+") as raster:
            raster.units = ["fathom"]
        with pytest.raises(InputError, match=r"fathom.*--dem-unit"):
            ground(tmp_path)

    @pytest.mark.parametrize(
        ("crs", "metres"), [("EPSG:26918+6360", 1200 / 3937), ("EPSG:2263+5703", 1), ("EPSG:32618+5773", 1)]
    )
    def test_compound_crs_gives_the_unit_and_no_datum_shift(self, tmp_path, crs, metres):
        home = local_crs(-73.9, 40.8)
        write_raster(tmp_path / "a.tif", *surveyed(crs, 200, home, lambda x, y: 1000 + 0 * x), crs)
        ends = points([(-4000, 0)], home), points([(4000, 0)], home)
        assert ground(tmp_path, *ends).to_numpy() == pytest.approx(1000 * metres, abs=1e-3)
        assert ground(tmp_path, *ends, resolution_m=90).to_numpy() == pytest.approx(1000 * metres, abs=1e-3)
        assert warnings(tmp_path, *ends) == ""

    def test_scale_and_offset(self, tmp_path):
        values, transform = surveyed(LOCAL, 50)
        stored = np.round((values + 3000) * 10).astype(np.uint16)
        stored[:, 100] = 65535
        with rasterio.open(write_raster(tmp_path / "a.tif", stored, transform), "r+") as raster:
            raster.scales, raster.offsets = [0.1], [-3000]
        heights = ground(tmp_path)
        assert heights.to_numpy() == pytest.approx(hills(heights.index.to_numpy(), 0), abs=1)


class TestGaps:
    @pytest.mark.parametrize(
        ("dtype", "void", "nodata"),
        [
            ("int16", -32768, -32768),
            ("int16", -32768, None),
            ("int16", 32767, None),
            ("int16", -9999, -32768),
            ("int16", 9999, None),
            ("int16", 0, 0),
            ("uint16", 65535, None),
            ("float32", np.nan, None),
            ("float32", -999, None),
            ("float32", -3.4028235e38, None),
            ("float64", -1.7e308, None),
        ],
    )
    def test_holes_and_seams_are_filled_and_counted(self, tmp_path, dtype, void, nodata):
        values = np.tile(np.arange(100, 341), (241, 1)).astype(dtype)
        values[118:123, 60:64] = values[112:130, 150] = void
        write_raster(tmp_path / "a.tif", values, Affine(50, 0, -6025, 0, -50, 6025), nodata=nodata)
        heights = ground(tmp_path)
        assert heights.to_numpy() == pytest.approx(220 + heights.index.to_numpy() / 50, abs=0.01)
        assert warnings(tmp_path) == "The terrain has small voids: 38 cells filled from their edges."

    def test_a_hole_in_half_metre_cells(self, tmp_path):
        values = np.tile(100 + np.arange(401, dtype=np.float32) / 10, (401, 1))
        values[180:220, 150:250] = np.nan
        write_raster(tmp_path / "a.tif", values, Affine(0.5, 0, -100.25, 0, -0.5, 100.25))
        heights = ground(tmp_path, points([(-90, 0)]), points([(90, 0)]))
        assert heights.to_numpy() == pytest.approx(120 + heights.index.to_numpy() / 5, abs=0.01)

    def test_a_mask_marks_voids(self, tmp_path):
        write_terrain(tmp_path / "a.tif", lambda x, y: np.where(x == 0, 900, 100))
        with rasterio.open(tmp_path / "a.tif", "r+") as raster:
            raster.write_mask(raster.read(1) != 900)
        assert ground(tmp_path / "a.tif").max() == pytest.approx(100)

    def test_open_sea_lies_at_zero_and_its_paths_are_counted(self, tmp_path):
        def coast(x, y):
            inlet = (np.abs(y - 400) < 100) & (np.abs(x) < 3600)
            return np.where((np.abs(x) < 2000) | inlet, np.nan, 5)

        write_terrain(tmp_path / "a.tif", coast)
        assert (ground(tmp_path).loc[-1850:1850] == 0).all()
        message = warnings(tmp_path, clients=points([(4000, 0), (4000, 900), (-3000, 900)]))
        assert re.fullmatch(
            r"The terrain has no data beside a low shore, under 2 paths; .* sea, at height 0\.", message
        )

    def test_a_client_on_the_last_cell_of_land_does_not_sink(self, tmp_path):
        write_terrain(tmp_path / "a.tif", lambda x, y: np.where(x > 2000, np.nan, np.where(np.abs(y) < 200, 60, 2)))
        assert ground(tmp_path, clients=points([(2020, 0)])).iloc[-1] == pytest.approx(60)
        assert ground(tmp_path).loc[2099:].to_numpy() == pytest.approx(0, abs=0.01)

    def test_a_wide_void_inland_is_no_sea(self, tmp_path):
        write_terrain(tmp_path / "a.tif", lambda x, y: np.where(np.abs(x) < 2000, np.nan, 400))
        assert ground(tmp_path).to_numpy() == pytest.approx(400)
        assert warnings(tmp_path).startswith("Terrain is missing under 1 path;")

    def test_a_missing_tile_takes_the_nearest_heights(self, tmp_path):
        values, transform = surveyed(LOCAL, 50, height_m=lambda x, y: np.where(x < 0, 300, 500))
        tile(tmp_path / "west.tif", values, transform, LOCAL, columns=slice(0, 50))
        tile(tmp_path / "east.tif", values, transform, LOCAL, columns=slice(160, None))
        heights = ground(tmp_path)
        assert heights.loc[:-100].to_numpy() == pytest.approx(300)
        assert heights.loc[100:].to_numpy() == pytest.approx(500)
        message = warnings(tmp_path, clients=points([(4000, 0), (4000, 900), (-3500, 900)]))
        assert re.fullmatch(r"Terrain is missing under 2 paths;.*another --dem\.", message)

    def test_terrain_that_misses_the_sites(self, dem):
        with pytest.raises(InputError, match=r"misses 1 of the 1 sites: .*longitude 20\.0.*longitude 10\.0"):
            losses(dem, points([(0, 0)], local_crs(20, 50)))
        assert "row 3: outside --dem" in warnings(dem, points([(0, 0), (900, 0), (9000, 0)]))

    def test_paths_run_over_the_water_unless_it_is_dry_land(self, tmp_path):
        write_terrain(tmp_path / "a.tif", lambda x, y: np.where(np.abs(x) < 3000, -400, 20))
        assert ground(tmp_path).min() == 0
        assert re.search("goes down to -400 m.*--below-sea", warnings(tmp_path))
        assert ground(tmp_path, below_sea=True).min() == -400
        assert warnings(tmp_path, below_sea=True) == ""

    def test_a_quarry_is_no_sea_floor(self, tmp_path):
        write_terrain(tmp_path / "a.tif", lambda x, y: np.where(np.hypot(x, y) < 300, -40, 60))
        assert warnings(tmp_path) == ""

    def test_the_voids_of_a_real_srtm_tile(self, data):
        dem = data / "nice/N43E007.hgt"
        with rasterio.open(dem) as raster:
            stored = raster.read(1)
            lon, lat = raster.xy(*np.argwhere(stored[100:500, 100:500] == -32768)[0] + 100)
        ends = points([(lon - 0.03, lat)], 4326), points([(lon + 0.03, lat)], 4326)
        link = mmsc_geo.profile(*ends, 1, 1, dem=dem)
        assert link.samples["ground_m"].min() > 50
        assert "small voids" in link.summary.warnings[0]


class TestAnywhereOnEarth:
    @pytest.fixture(autouse=True)
    def no_world_sized_array(self, monkeypatch):
        monkeypatch.setattr(limits, "RASTER_CELLS", 2_000_000)

    def plan(self, dem, home):
        sites, clients = (each.set_crs(home, allow_override=True).to_crs(4326) for each in (SITES, CLIENTS))
        plan = mmsc_geo.assign(sites, clients, dem=dem, footprints=False)
        assert plan.summary.optimal
        assert not plan.summary.warnings
        return plan.sites["level"].tolist(), plan.clients["membership"].tolist()

    @pytest.mark.parametrize("centre", [(180, -17), (0, 51), (-70, -50), (20, 78)], ids=str)
    def test_a_moved_network_has_the_same_plan(self, tmp_path, dem, centre):
        home = local_crs(*centre)
        moved = write_raster(tmp_path / "a.tif", *surveyed(home, 30, home), home)
        assert self.plan(moved, home) == self.plan(dem, LOCAL)

    @pytest.mark.parametrize("centre", [(0, 51), (-70, -50), (20, 78)], ids=str)
    def test_terrain_in_degrees(self, tmp_path, expected, centre):
        home = local_crs(*centre)
        cell = 1 / 3600 / np.cos(np.radians(centre[1])), 1 / 3600
        dem = write_raster(tmp_path / "a.tif", *surveyed("EPSG:4326", cell, home), "EPSG:4326")
        moved = (each.set_crs(home, allow_override=True) for each in (SITES, CLIENTS))
        assert_within_resampling_error(losses(dem, *moved), expected)

    @pytest.mark.parametrize("beside", [None, "EPSG:32760"], ids=["alone", "resampled"])
    @pytest.mark.parametrize(
        ("crs", "cell", "world"),
        [("EPSG:4326", 1 / 3600, 360), ("EPSG:4326", 0.00029, 360), ("EPSG:3857", 32, 40075016.686)],
    )
    def test_tiles_on_both_sides_of_180_degrees(self, tmp_path, expected, crs, cell, world, beside):
        values, transform = surveyed(crs, cell, local_crs(0, -17))
        middle = values.shape[1] // 2
        for side, columns in ((1, slice(0, middle)), (-1, slice(middle, None))):
            tile(
                tmp_path / f"{side}.tif",
                values,
                Affine.translation(side * world / 2, 0) @ transform,
                crs,
                columns=columns,
            )
        home = local_crs(180, -17)
        if beside:  # A finer file with no values, whose grid the tiles must be brought to.
            write_raster(tmp_path / "fine.tif", *surveyed(beside, 25, home, lambda x, y: x * np.nan), beside)
        moved = (each.set_crs(home, allow_override=True).to_crs(4326) for each in (SITES, CLIENTS))
        assert_within_resampling_error(losses(tmp_path, *moved), expected)


class TestMastHeights:
    def test_altitudes_are_named(self, tmp_path):
        write_terrain(tmp_path / "a.tif", lambda x, y: 240)
        sites = points([(0, 0), (500, 0), (900, 0), (0, 900)], id=list("abcd"), height_m=[30, 270, 150, 800])
        assert re.match(r".*rows 2 \(b\), 4 \(d\): .* altitude", warnings(tmp_path, sites, model="free-space"))

    @pytest.mark.parametrize(("height_m", "loss_db"), [(1.5, 60.63), (30, 31.53)], ids=["at the foot", "on the mast"])
    def test_a_client_at_the_mast(self, dem, height_m, loss_db):
        """Free space at 900 MHz costs 31.53 dB at 1 m, and 20 log10 28.5 = 29.10 dB more at 28.5 m."""
        here = points([(0, 0)])
        assert losses(dem, here, here, client_height_m=height_m) == pytest.approx([loss_db], abs=0.01)
