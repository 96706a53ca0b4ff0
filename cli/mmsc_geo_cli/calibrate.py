from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import mmsc_geo
from mmsc_geo.notes import counted
from mmsc_geo.settings.commands import Calibrate
from mmsc_geo.settings.groups import PlotOutput
from mmsc_geo_cli.flags import Call, Sites, with_flags
from mmsc_geo_cli.outputs import checked_output

if TYPE_CHECKING:
    from mmsc_geo.jobs.calibrate import CalibrationSummary

_MEASUREMENTS = "Points with rx_dbm, and site_id if known. The --clients- flags apply to this file."


@with_flags(Calibrate, PlotOutput)
def calibrate(
    call: Call[PlotOutput],
    sites: Sites,
    measurements: Annotated[Path, typer.Argument(metavar="MEASUREMENTS", help=_MEASUREMENTS)],
) -> None:
    """Fit the model's offset and slope to a drive test, and write them as settings (.toml).

    \b
    Example:
      mmsc-geo calibrate sites.gpkg drive.csv --dem dem.tif -o fitted.toml --plot errors.png
      mmsc-geo assign sites.gpkg clients.gpkg --config fitted.toml
    """
    from mmsc_geo.writing.calibration import EXTENSIONS

    outputs = [
        checked_output(call, path, EXTENSIONS, sites, measurements) for path in (call.own.output, call.own.plot) if path
    ]
    calibration = mmsc_geo.calibrate(sites, measurements, **call.keywords)
    for output in outputs:
        calibration.write(output, overwrite=call.own.overwrite)
    call.terminal.show(calibration.summary, _describe(calibration.summary), outputs)


def _describe(fit: "CalibrationSummary") -> Iterator[str]:
    yield f"{fit.measurements:,} measurements of {counted(fit.sites, 'site')}, in {fit.blocks:,} blocks of the map."
    yield ""
    yield f"{'Predicted less measured, dB':<28}{'bias':>7}{'spread':>8}{'RMS':>7}"
    for name, accuracy in (("before", fit.before), ("after, on held-out blocks", fit.after)):
        yield f"  {name:<26}{accuracy.bias_db:>+z7.1f}{accuracy.spread_db:>8.1f}{accuracy.rms_db:>7.1f}"
    yield ""
    yield f"Fitted: --loss-offset {fit.loss_offset_db:g} --loss-slope {fit.loss_slope_db:g}"
    if fit.slope_error_db is not None:
        yield f"The slope's standard error is {fit.slope_error_db:.1f} dB a decade."
