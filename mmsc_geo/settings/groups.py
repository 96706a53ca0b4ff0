"""The options, in the groups that ``--help`` shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from mmsc_geo.errors import UsageError
from mmsc_geo.settings.option import Option, PathLike, Settings
from mmsc_geo.settings.values import ladder, number, one_of, path, paths, roles, text, whole


def _choice(help: str, *choices: str) -> Option:
    return Option(f"{help} One of: {', '.join(choices)}.", one_of(*choices), "NAME")


Layer = Annotated[str | None, Option("Layer, sheet or archive member to read.", text, "NAME")]
Crs = Annotated[Any, Option("CRS of the coordinates, such as EPSG:27700.", text, "CRS")]
Where = Annotated[str | None, Option("Use only rows that meet this SQL condition.", text, "SQL")]
Columns = Annotated[Mapping[str, str] | None, Option("The column that plays a role. Repeatable.", roles, "ROLE=NAME")]
Encoding = Annotated[str | None, Option("Code page of the text, such as cp1252.", text, "NAME")]
Decimal = Annotated[str | None, _choice("The decimal mark, where a table leaves it open.", "point", "comma")]
PowerUnit = Annotated[str | None, _choice("Unit of powers whose header names none.", "dBm", "dBW", "mW", "W", "kW")]


@dataclass(frozen=True, kw_only=True)
class Table(Settings):
    """Reading the file"""

    layer: Layer = None
    crs: Crs = None
    where: Where = None
    column: Columns = None
    encoding: Encoding = None
    decimal: Decimal = None
    power_unit: PowerUnit = None


@dataclass(frozen=True, kw_only=True)
class Inspect(Table):
    """Reading the file"""

    kind: Annotated[
        str | None, _choice("What to read it as; by default as its columns suggest.", "sites", "clients", "losses")
    ] = None


@dataclass(frozen=True, kw_only=True)
class Inputs(Settings):
    """Reading sites and clients"""

    sites_layer: Layer = None
    sites_crs: Crs = None
    sites_where: Where = None
    sites_column: Columns = None
    sites_encoding: Encoding = None
    clients_layer: Layer = None
    clients_crs: Crs = None
    clients_where: Where = None
    clients_column: Columns = None
    clients_encoding: Encoding = None
    clients_grid_m: Annotated[
        float | None,
        Option("Take the clients' polygons as an area, and fill it at this spacing.", number(1, 1e6), "METRES"),
    ] = None
    decimal: Decimal = None
    power_unit: PowerUnit = None
    power_reference: Annotated[
        str | None,
        _choice("For powers whose header does not say; input is at the antenna's port.", "EIRP", "ERP", "input"),
    ] = None
    skip_invalid: Annotated[bool, Option("Mark bad rows and go on without them.")] = False

    def table(self, kind: str) -> Table:
        """How to read the "sites" or the "clients"."""
        own = {key: getattr(self, f"{kind}_{key}") for key in ("layer", "crs", "where", "column", "encoding")}
        return Table(**own, decimal=self.decimal, power_unit=self.power_unit)


@dataclass(frozen=True, kw_only=True)
class Ground(Settings):
    """Terrain and obstructions"""

    dem: Annotated[
        PathLike | Sequence[PathLike] | None,
        Option("Terrain: a raster or a folder of tiles. Repeatable. Without it, flat ground.", paths, "PATH"),
    ] = None
    dem_crs: Annotated[Any, Option("CRS of terrain files that have none.", text, "CRS")] = None
    dem_unit: Annotated[str | None, _choice("Unit of the terrain's heights.", "m", "ft", "us-ft")] = None
    resolution_m: Annotated[
        float | None, Option("Cell size for paths; by default the terrain's own.", number(0.1, 1e4), "METRES")
    ] = None
    below_sea: Annotated[bool, Option("Heights below 0 are dry land, not sea floor.")] = False
    clutter: Annotated[
        PathLike | Sequence[PathLike] | None,
        Option("Raster of obstruction heights above ground, in metres. Repeatable.", paths, "PATH"),
    ] = None
    land_cover: Annotated[
        PathLike | Sequence[PathLike] | None,
        Option("Raster of land-cover classes. Repeatable.", paths, "PATH"),
    ] = None
    land_cover_table: Annotated[
        PathLike | None, Option("Table of class and height_m, in place of ESA WorldCover's.", path, "FILE")
    ] = None
    buildings: Annotated[PathLike | None, Option("Building polygons with heights.", path, "FILE")] = None
    buildings_layer: Layer = None
    buildings_crs: Crs = None
    buildings_column: Columns = None
    buildings_encoding: Encoding = None
    sites_on: Annotated[
        str, _choice("What the height of a site inside a building is measured from.", "ground", "roof")
    ] = "ground"

    def files(self, name: str) -> tuple[Path, ...]:
        """The paths given for "dem", "clutter" or "land_cover"."""
        return getattr(self, name) or ()


@dataclass(frozen=True, kw_only=True)
class Itu(Settings):
    """ITU-R P.1812"""

    time_percent: Annotated[float, Option("Share of time that the loss is not exceeded.", number(1, 50), "PERCENT")] = (
        50
    )
    location_percent: Annotated[
        float, Option("Share of locations that the loss is not exceeded at.", number(1, 99), "PERCENT")
    ] = 50
    location_sigma_db: Annotated[float, Option("Spread of the loss over locations.", number(0, 30), "DB")] = 5.5
    delta_n: Annotated[float, Option("Refractivity lapse rate, N-units/km.", number(1, 156), "N")] = 45
    n0: Annotated[float, Option("Sea-level refractivity, N-units.", number(200, 500), "N")] = 325
    polarization: Annotated[str, _choice("Of the wave.", "vertical", "horizontal")] = "vertical"


OPTIONS_OF_MODEL = {"p1812": list(Itu.options()), "hata": ["environment"]}
"""Those that no other model uses."""


@dataclass(frozen=True, kw_only=True)
class Radio(Ground, Itu):
    """Radio"""

    model: Annotated[
        str | None, _choice("Path loss; hata unless --radii is given.", "hata", "free-space", "p1812", "disk")
    ] = None
    environment: Annotated[str, _choice("For hata.", "urban", "suburban", "rural")] = "suburban"
    levels_dbm: Annotated[Sequence[float], Option("EIRP of each level.", ladder(-60, 120), "DBM,...")] = tuple(
        range(30, 61, 5)
    )
    radii_m: Annotated[
        Sequence[float] | None, Option("Radius of each level; selects disk.", ladder(1e-3, 1e6), "METRES,...")
    ] = None
    threshold_dbm: Annotated[float, Option("Signal that a client needs.", number(-200, 50), "DBM")] = -90
    interference_margin_db: Annotated[
        float, Option("A site this far below the threshold still counts as heard.", number(0, 100), "DB")
    ] = 0
    frequency_mhz: Annotated[float, Option("For sites with no freq_mhz.", number(1, 3e5), "MHZ")] = 900
    site_height_m: Annotated[float, Option("For sites with no height_m.", number(0.1, 3000), "METRES")] = 30
    client_height_m: Annotated[float, Option("For clients with no height_m.", number(0.1, 3000), "METRES")] = 1.5
    beamwidth_deg: Annotated[float, Option("For sectors with no beamwidth.", number(1, 360), "DEGREES")] = 65
    max_range_m: Annotated[float, Option("Farther sites neither cover nor interfere.", number(1e-3, 1e6), "METRES")] = (
        35000
    )
    indoor_loss_db: Annotated[float, Option("For clients with no indoor_db.", number(0, 100), "DB")] = 0
    loss_offset_db: Annotated[float, Option("Added to every loss; see calibrate.", number(-100, 100), "DB")] = 0
    loss_slope_db: Annotated[
        float, Option("Added per decade of distance beyond 1 km; see calibrate.", number(-100, 100), "DB")
    ] = 0
    scheduler: Annotated[str | None, Option("Compute the links on this Dask cluster.", text, "ADDRESS")] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.model is None:
            object.__setattr__(self, "model", "disk" if self.radii_m else "hata")
        if self.is_disk and not self.radii_m:
            raise UsageError("--model disk needs the radius of each level: add --radii, such as 500,1000,2000.")
        if self.radii_m and not self.is_disk:
            raise UsageError(f"--radii selects the disk model: drop it, or drop --model {self.model}.")
        if self.is_disk and (self.indoor_loss_db or self.loss_offset_db or self.loss_slope_db):
            raise UsageError("The disk model has no losses: drop --indoor-loss, --loss-offset and --loss-slope.")

    @property
    def is_disk(self) -> bool:
        return self.model == "disk"


@dataclass(frozen=True, kw_only=True)
class Counting(Settings):
    """Links and membership"""

    losses: Annotated[
        PathLike | None, Option("Links from `coverage` or another tool, in place of a model.", path, "FILE")
    ] = None
    bands: Annotated[
        str, _choice("Whether sites on different frequencies are counted apart.", "separate", "together")
    ] = "separate"
    sectors: Annotated[
        str,
        _choice("tied: one level a mast; merged: it also counts as one site.", "separate", "tied", "merged"),
    ] = "separate"


@dataclass(frozen=True, kw_only=True)
class Search(Settings):
    """Search"""

    time_limit_s: Annotated[
        float, Option("For solving; then the best plan so far is kept.", number(0, 1e9), "SECONDS")
    ] = 300
    seed: Annotated[int, Option("One seed gives one plan.", whole(0, 2**31 - 1), "N")] = 0


@dataclass(frozen=True, kw_only=True)
class Method(Search):
    """Search"""

    method: Annotated[str, _choice("How to solve.", "exact", "lp-rounding", "iterated-rounding", "greedy")] = "exact"


@dataclass(frozen=True, kw_only=True)
class Holdout(Settings):
    """Testing the fit"""

    seed: Annotated[int, Option("Chooses the blocks that are held out together.", whole(0, 2**31 - 1), "N")] = 0


@dataclass(frozen=True, kw_only=True)
class KeepOn(Settings):
    """Demands"""

    keep_on: Annotated[bool, Option("Switch no site off.")] = False


@dataclass(frozen=True, kw_only=True)
class Demands(KeepOn):
    """Demands"""

    min_coverage: Annotated[
        float | None,
        Option(
            "Share of the reachable weight to cover. Default: 100, if there is no cap.", number(1e-6, 100), "PERCENT"
        ),
    ] = None
    max_membership: Annotated[int | None, Option("Cover the most weight under this cap.", whole(1, 10**6), "K")] = None
    stay_close: Annotated[bool, Option("Change today's powers as little as the optimum allows.")] = False

    @property
    def covers_all(self) -> bool:
        return self.min_coverage in (None, 100) and self.max_membership is None


@dataclass(frozen=True, kw_only=True)
class Maps(Settings):
    """Maps"""

    footprints: Annotated[bool, Option("Draw the area that each active site covers.")] = True
    map_resolution_m: Annotated[
        float | None,
        Option("Cell size of footprints and rasters; by default from the data.", number(1e-3, 1e5), "METRES"),
    ] = None
    lines: Annotated[bool, Option("Add a line from each client to its best site.")] = False
    rasters: Annotated[bool, Option("Write GeoTIFFs of membership, best site and received level.")] = False


@dataclass(frozen=True, kw_only=True)
class Printing(Settings):
    """Output"""

    json: Annotated[bool, Option("Print one JSON object and nothing else on standard output.")] = False
    quiet: Annotated[bool, Option("Print no progress and no summary; warnings still appear.")] = False
    log_progress: Annotated[bool, Option("Print progress as plain lines, for logs and other programs.")] = False


@dataclass(frozen=True, kw_only=True)
class Output(Printing):
    """Output"""

    output: Annotated[PathLike | None, Option("The file to write.", path, "FILE")] = None
    overwrite: Annotated[bool, Option("Replace the output if it exists.")] = False


@dataclass(frozen=True, kw_only=True)
class PlotOutput(Output):
    """Output"""

    plot: Annotated[PathLike | None, Option("A second output, for the plot.", path, "FILE")] = None


@dataclass(frozen=True, kw_only=True)
class PlanOutput(Output):
    """Output"""

    report: Annotated[PathLike | None, Option("Also write an HTML report.", path, "FILE.html")] = None
