"""One link: why a client is covered by a site, or is not."""

import difflib
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Ints
from mmsc_geo.errors import InputError
from mmsc_geo.ladder import cover_budget_db, dbm_to_radius
from mmsc_geo.network import Points
from mmsc_geo.notes import listed
from mmsc_geo.planning.study import Study
from mmsc_geo.radio import earth
from mmsc_geo.radio.section import ANY_LOSS_DB, Section
from mmsc_geo.radio.serving import ANY_SITE, strongest
from mmsc_geo.settings.commands import Coverage, Source, keywords_of
from mmsc_geo.settings.option import PathLike
from mmsc_geo.summary import Result
from mmsc_geo.writing.charts import write_table_or_chart
from mmsc_geo.writing.profile_chart import profile_chart

Id = int | str

_LONGEST_M = 1e6


@dataclass(frozen=True)
class Budget(Result):
    """The five terms add up to ``loss_db``, the link's loss in every other command."""

    open_ground_db: float
    terrain_db: float
    antenna_db: float
    indoor_db: float
    calibration_db: float
    loss_db: float
    threshold_dbm: float
    top_dbm: float | None
    """The EIRP of the highest level that the site may use; None if it must stay off."""
    rx_dbm: float | None
    """At that level."""
    shortfall_db: float | None
    """By how much that misses the threshold; None if it does not."""
    rx_today_dbm: float | None
    """At the site's ``power_dbm``, if it has one."""


@dataclass(frozen=True)
class ProfileSummary(Result):
    site_id: Id
    client_id: Id
    model: str
    freq_mhz: float
    distance_m: float
    bearing_deg: float
    in_range: bool
    line_of_sight: bool
    tightest_at_m: float
    """How far from the site the ray has its least clearance, measured in Fresnel radii."""
    clearance_m: float
    fresnel_radius_m: float
    budget: Budget | None
    """None under the disk model, which has no losses."""
    level: int | None
    """The lowest that covers the client; None if none that the site may use does."""
    eirp_dbm: float | None
    radius_m: float | None
    strongest_site: Id | None
    """With every site at its top level."""
    warnings: list[str]
    assumptions: list[str]


@dataclass(frozen=True)
class Profile:
    summary: ProfileSummary
    samples: pd.DataFrame
    """The path from the site to the client, one row for each sample of the terrain."""
    _inputs: tuple[Path, ...]

    def write(self, path: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write the plot as .png, .svg or .pdf, or the samples as .csv."""
        table = self.samples.round(dict.fromkeys(self.samples, 2) | {"lon": 6, "lat": 6})
        return write_table_or_chart(
            Path(path), table, lambda: profile_chart(self.samples, self.summary), self._inputs, overwrite=overwrite
        )


@keywords_of(Coverage)
def profile(sites: Source, clients: Source, site: Id, client: Id, settings: Coverage) -> Profile:
    """The terrain and the link budget between the site and the client with these ids."""
    study = Study.open(sites, clients, settings)
    site_row, client_row = _find(study.sites, site, "site"), _find(study.clients, client, "client")
    section = _trace(study, site_row, client_row)
    return Profile(_summarise(study, section, site_row, client_row), section.samples, study.input_files())


def _find(points: Points, wanted: Id, kind: str) -> Ints:
    ids = points.id.astype(str)
    found = np.flatnonzero(ids == str(wanted).strip())
    if not len(found):
        examples = difflib.get_close_matches(str(wanted), ids[:50_000].tolist()) or ids[:3]
        raise InputError(
            f"{points.source} has no usable {kind} '{wanted}' among the selected rows. Give an id such as "
            f"{listed(examples)}, or name the column of ids with --{kind}s-column id=NAME."
        )
    return found


def _trace(study: Study, site: Ints, client: Ints) -> Section:
    """A path beyond ``--max-range`` is traced too, to show what a longer range would give."""
    assert study.tracer is not None
    sender, spot = study.sites.take(site), study.spots.take(client)
    if (distance_m := earth.distance_m(sender.lonlat, spot.lonlat)[0]) >= _LONGEST_M:
        raise InputError(
            f"{study.sites.name(site)} and {study.clients.name(client)} are {distance_m / 1000:,.0f} km apart. "
            "Check both ids, and the CRS of both files."
        )
    tracer = replace(study.tracer, radio=replace(study.settings, max_range_m=_LONGEST_M))
    tracer.links(sender, spot, np.array([ANY_LOSS_DB]), study.notes)  # For its warnings of gaps in the terrain.
    return Section.trace(tracer.radio, tracer.landscape, sender, spot)


def _summarise(study: Study, section: Section, site: Ints, client: Ints) -> ProfileSummary:
    settings, tightest = study.settings, section.tightest()
    distance_m = float(section.terms.distance_m[0, 0])
    in_range = distance_m <= settings.max_range_m
    allowed_dbm = study.ladder.power_dbm[site[0], : study.ladder.top_level[site[0]] + 1]
    covers = in_range & (section.terms.total_db()[0, 0] <= cover_budget_db(allowed_dbm, settings))
    level = int(covers.argmax()) or None
    return ProfileSummary(
        site_id=study.sites.id[site].tolist()[0],
        client_id=study.clients.id[client].tolist()[0],
        model=str(settings.model),
        freq_mhz=study.sites.freq_mhz[site].item(),
        distance_m=round(distance_m, 1),
        bearing_deg=round(earth.GEOD.inv(*study.sites.lonlat[site[0]], *study.clients.lonlat[client[0]])[0], 1) % 360,
        in_range=in_range,
        line_of_sight=bool(tightest["clearance_m"] >= 0),
        tightest_at_m=round(float(tightest["distance_m"]), 1),
        clearance_m=round(float(tightest["clearance_m"]), 2),
        fresnel_radius_m=round(float(tightest["fresnel_radius_m"]), 2),
        budget=None if settings.is_disk else _budget(study, section, site[0]),
        level=level,
        eirp_dbm=float(allowed_dbm[level]) if level and not settings.is_disk else None,
        radius_m=float(dbm_to_radius(allowed_dbm[level], settings)) if level and settings.is_disk else None,
        strongest_site=_strongest_site(study, client),
        warnings=study.notes.warnings,
        assumptions=study.notes.assumptions,
    )


def _budget(study: Study, section: Section, site: int) -> Budget:
    terms, threshold_dbm = section.terms, study.settings.threshold_dbm
    losses = terms.open_ground_db, terms.terrain_db, terms.antenna_db, terms.indoor_db, terms.calibration_db
    open_db, terrain_db, antenna_db, indoor_db, calibration_db = (round(np.asarray(x).item(), 3) for x in losses)
    loss_db, top_dbm = terms.total_db().item(), study.ladder.top_dbm[site]
    falls_short = loss_db > cover_budget_db(top_dbm, study.settings)
    return Budget(
        *(open_db, terrain_db, antenna_db, indoor_db, calibration_db, round(loss_db, 3), threshold_dbm),
        top_dbm=_known(top_dbm),
        rx_dbm=_known(top_dbm - loss_db),
        shortfall_db=_known(threshold_dbm - top_dbm + loss_db) if falls_short else None,
        rx_today_dbm=_known(study.sites.power_dbm[site] - loss_db),
    )


def _known(value: Any) -> float | None:
    return round(float(value), 3) if math.isfinite(value) else None


def _strongest_site(study: Study, client: Ints) -> Id | None:
    assert study.tracer is not None
    spot = study.spots.take(client)
    site, _ = strongest(study.tracer, study.sites, study.ladder.top_dbm, spot, np.array([ANY_SITE]))
    return study.sites.id[site].tolist()[0] if site[0] >= 0 else None
