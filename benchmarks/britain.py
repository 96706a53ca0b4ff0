"""All of Britain: the whole command beside the plain kernel's paths, and one site's map beside SPLAT!'s."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import baseline, splat
from benchmarks.common import COMMAND, data_folder, measure, target, warm_up
from mmsc_geo.links import Links
from mmsc_geo.planning.study import Study
from mmsc_geo.radio import earth
from mmsc_geo.settings.commands import Assign

RANGE_M = 9000


def same_level_share(ours: Links, plain: Links) -> float:
    """Of the pairs that either calls a link."""
    same = either = 0
    for pair in zip(ours.batches(), plain.batches(), strict=True):
        keys = [links.client().astype(np.int64) << 32 | links.site for _, links in pair]
        levels = [np.searchsorted(baseline.BUDGETS_DB, links.loss_db) for _, links in pair]
        shared, *places = np.intersect1d(*keys, assume_unique=True, return_indices=True)
        same += (levels[0][places[0]] == levels[1][places[1]]).sum()
        either += len(keys[0]) + len(keys[1]) - len(shared)
    return same / either


def main() -> None:
    data = data_folder() / "britain"
    sites, clients, dem = data / "sites.csv", data / "clients.csv.gz", data / "dem.tif"
    with tempfile.TemporaryDirectory() as name:
        warm_up(folder := Path(name))
        inputs = [sites, clients, "--dem", dem, "--sites-crs", 27700, "--clients-crs", 27700]
        run = measure(
            *COMMAND,
            "assign",
            *inputs,
            "--max-range",
            RANGE_M,
            "--no-footprints",
            "--json",
            "-o",
            folder / "britain.gpkg",
        )
        summary = json.loads(run.output)
        print({key: summary[key] for key in ("covered", "max_membership", "optimal", "mean_membership", "seconds")})
        splat.compare(dem, folder)

    study = Study.open(sites, clients, Assign(dem=dem, sites_crs=27700, clients_crs=27700, max_range_m=RANGE_M))
    places = study.network.site_rows.places, study.network.client_rows.places
    xy, xyz = [each.coordinates for each in places], [earth.geocentric(each.lonlat) for each in places]
    plain, paths, plain_s = baseline.run(dem, xy[0], xy[1], xyz[0], xyz[1], RANGE_M)
    print(f"Baseline: {paths:,} paths and {len(plain):,} links in {plain_s:.0f} s of its kernel alone")
    share, ratio = same_level_share(study.links(), plain), plain_s / summary["seconds"]["coverage"]
    met = [
        target(f"the coverage stage is {ratio:.1f} times as fast (3)", ratio >= 3),
        target(f"{share:.4%} of links keep their level (99%)", share >= 0.99),
        target(
            f"the whole command takes {run.seconds:.0f} s, with a proof", summary["optimal"] and run.seconds < plain_s
        ),
        target(f"its peak memory is {run.peak_gb:.2f} GB (4)", run.peak_gb <= 4),
    ]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
