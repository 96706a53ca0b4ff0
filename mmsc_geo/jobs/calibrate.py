"""Fitting the model to measured levels."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Bools, Floats
from mmsc_geo.errors import InputError, UsageError
from mmsc_geo.notes import counted, listed
from mmsc_geo.planning.study import Study
from mmsc_geo.radio import earth
from mmsc_geo.radio.fitting import BLOCK_M, FOLDS, Correction, Survey
from mmsc_geo.radio.serving import strongest
from mmsc_geo.reading import roles
from mmsc_geo.reading.measurements import read_measurements
from mmsc_geo.settings.commands import Calibrate, Source, keywords_of
from mmsc_geo.settings.option import PathLike
from mmsc_geo.summary import Result
from mmsc_geo.writing.calibration import EXTENSIONS, calibration_chart, write_settings
from mmsc_geo.writing.charts import write_table_or_chart
from mmsc_geo.writing.safety import check_extension

_FEWEST_MEASUREMENTS = 20
_NEAREST_M = 30
"""Nearer than this, the error of a position is a large part of the distance."""
_SUSPECT_DB, _ABSURD_DB = 20, 100


@dataclass(frozen=True)
class Accuracy(Result):
    """Of predicted less measured level: a positive bias means that the model is too hopeful."""

    bias_db: float
    spread_db: float
    rms_db: float

    @classmethod
    def of(cls, error_db: Floats, survey: Survey) -> Self:
        bias_db = survey.mean(error_db)
        figures = bias_db, survey.mean((error_db - bias_db) ** 2) ** 0.5, survey.mean(error_db**2) ** 0.5
        return cls(*(round(figure, 2) + 0.0 for figure in figures))


@dataclass(frozen=True)
class CalibrationSummary(Result):
    measurements: int
    """Those that were used."""
    blocks: int
    sites: int
    loss_offset_db: float
    loss_slope_db: float
    slope_error_db: float | None
    """The standard error; None where the offset is fitted alone."""
    before: Accuracy
    """With the settings as given."""
    after: Accuracy
    """Each point by a fit that did not see its block."""
    warnings: list[str]
    assumptions: list[str]


@dataclass(frozen=True)
class Calibration:
    summary: CalibrationSummary
    table: pd.DataFrame
    """Each measurement that was used, with its site, its distance and the predictions before and after."""
    _settings: Calibrate
    _inputs: tuple[Path, ...]

    def write(self, path: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write .toml for ``config=`` to read, the table as .csv, or the errors' plot as .png, .svg or .pdf."""
        path = Path(path)
        if check_extension(path, EXTENSIONS) == ".toml":
            return write_settings(path, self._settings, self.summary, self._inputs, overwrite=overwrite)
        return write_table_or_chart(
            path, self.table, lambda: calibration_chart(self.table, self.summary), self._inputs, overwrite=overwrite
        )


@keywords_of(Calibrate)
def calibrate(sites: Source, measurements: Source, settings: Calibrate) -> Calibration:
    """Fit ``loss_offset_db`` and ``loss_slope_db`` to measured levels. The ``clients_`` keywords read those."""
    if settings.is_disk:
        raise UsageError("The disk model has no losses to calibrate. Drop --radii, or choose another --model.")
    study = Study.open(sites, measurements, settings, roles.MEASUREMENTS)
    table, survey = _compare(study)
    with_slope = _carries_slope(study, survey)
    fitted = survey.fit(with_slope)
    _check_size(study, fitted)
    after_db = survey.excess_db - survey.held_out_db(with_slope, np.random.default_rng(settings.seed))
    summary = CalibrationSummary(
        measurements=len(table),
        blocks=survey.block_count,
        sites=table["site_id"].nunique(),
        loss_offset_db=round(fitted.offset_db, 2) + 0.0,
        loss_slope_db=round(fitted.slope_db, 2) + 0.0,
        slope_error_db=round(survey.slope_error_db(), 2) if with_slope else None,
        before=Accuracy.of((table["before_dbm"] - table["rx_dbm"]).to_numpy(), survey),
        after=Accuracy.of(after_db, survey),
        warnings=study.notes.warnings,
        assumptions=study.notes.assumptions,
    )
    if summary.after.rms_db > summary.before.rms_db:
        study.notes.warn("The fit predicts held-out points worse than the settings as given do. Keep those.")
    table = table.assign(after_dbm=table["rx_dbm"] + after_db).round({"distance_m": 1, "before_dbm": 2, "after_dbm": 2})
    calibrated = replace(settings, loss_offset_db=summary.loss_offset_db, loss_slope_db=summary.loss_slope_db)
    return Calibration(summary, table, calibrated, study.input_files())


def _compare(study: Study) -> tuple[pd.DataFrame, Survey]:
    """Each usable measurement beside its prediction."""
    assert study.tracer is not None
    study.network.site_rows.columns.need("power_dbm")
    sites, settings = study.sites, study.settings
    measured = read_measurements(study.network, settings.skip_invalid)
    points, spots = study.clients.take(measured.client), study.spots.take(measured.client)
    site, predicted_dbm = strongest(study.tracer, sites, study.ladder.before_dbm, spots, measured.site, study.notes)
    distance_m = earth.distance_m(sites.lonlat[site], points.lonlat)

    used: Bools = np.ones(len(site), bool)
    for unusable, cause in (
        (site < 0, "no site to compare with lies within --max-range"),
        (np.isnan(sites.power_dbm[site]), "the site has no power_dbm"),
        (distance_m < _NEAREST_M, f"the site is nearer than {_NEAREST_M} m"),
    ):
        if (unusable := unusable & used).any():
            study.notes.warn(f"{points.name(unusable)}: left out, since {cause}.")
            used &= ~unusable
    _check_count(study, int(used.sum()), _FEWEST_MEASUREMENTS, "usable measurement")
    if len(bands := np.unique(sites.freq_mhz[site[used]])) > 1:
        study.notes.warn(
            f"One fit serves {listed(f'{band:g}' for band in bands)} MHz. To fit each band alone, select it with "
            "--sites-where and --clients-where."
        )

    table = pd.DataFrame(
        {"id": points.id, "lon": points.lonlat[:, 0], "lat": points.lonlat[:, 1], "site_id": sites.id[site]}
    ).assign(distance_m=distance_m, rx_dbm=measured.rx_dbm, before_dbm=predicted_dbm)[used]
    decades = np.log10(distance_m[used] / 1000)
    given_db = Correction(settings.loss_offset_db, settings.loss_slope_db).at(decades)
    survey = Survey.of(points.lonlat[used], site[used], decades, (predicted_dbm - measured.rx_dbm)[used] + given_db)
    _check_count(study, survey.block_count, FOLDS, f"{BLOCK_M:g} m block")
    return table.reset_index(drop=True), survey


def _check_count(study: Study, count: int, fewest: int, noun: str) -> None:
    if count < fewest:
        left_out = [warning for warning in study.notes.warnings if "left out" in warning]
        cause = (
            f"{study.clients.source} has {counted(count, noun)}, and a fit that can be tested needs {fewest}. "
            "Measure over a wider area."
        )
        raise InputError("\n".join([*left_out, cause]))


def _carries_slope(study: Study, survey: Survey) -> bool:
    if reason := survey.why_no_slope():
        study.notes.warn(
            f"The measurements cannot carry a slope ({reason}), so the offset is fitted alone. "
            "Measure both nearer to the sites and farther away."
        )
    return reason is None


def _check_size(study: Study, fitted: Correction) -> None:
    largest_db = max(map(abs, fitted))
    message = (
        f"The fit to {study.clients.source} is {fitted.offset_db:+.1f} dB and {fitted.slope_db:+.1f} dB a decade, "
        "more than a model is usually off. Check that the powers are EIRP in the right unit, that they and the "
        "levels cover the same bandwidth, and that each level is matched with the right site."
    )
    if largest_db > _ABSURD_DB:
        raise InputError(message)
    if largest_db > _SUSPECT_DB:
        study.notes.warn(message)
