"""A calibration as a settings file, and as a plot of its errors."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from mmsc_geo.settings.files import FORMAT_VERSION
from mmsc_geo.settings.groups import OPTIONS_OF_MODEL, Ground, Radio
from mmsc_geo.settings.option import flag_name
from mmsc_geo.writing import charts
from mmsc_geo.writing.safety import check_outputs, staged

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mmsc_geo.jobs.calibrate import CalibrationSummary

EXTENSIONS = (".toml", *charts.EXTENSIONS)


def write_settings(
    path: Path, radio: Radio, summary: "CalibrationSummary", inputs: Iterable[Path], *, overwrite: bool
) -> list[Path]:
    before, after = summary.before, summary.after
    lines = [
        f"# Fitted to {summary.measurements:,} measurements. The RMS error is {before.rms_db:g} dB before, and "
        f"{after.rms_db:g} dB after on held-out points.",
        "# The offset and the slope hold only with the settings below them.",
        f"format-version = {FORMAT_VERSION}",
        *(f"{flag_name(name)} = {_toml(getattr(radio, name), path.parent)}" for name in _fitted_options(radio)),
    ]
    check_outputs([path], inputs, overwrite=overwrite)
    with staged(path) as stage:
        (stage / path.name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return [path]


def _fitted_options(radio: Radio) -> list[str]:
    """What the fit depends on. The receiver's height and walls belong to the drive test, not to the model."""
    of_model = OPTIONS_OF_MODEL.get(str(radio.model), [])
    of_ground = [name for name in Ground.options() if getattr(radio, name) != getattr(Ground, name)]
    of_sites = ["frequency_mhz", "site_height_m", "beamwidth_deg"]
    return ["loss_offset_db", "loss_slope_db", "model", *of_model, *of_sites, *of_ground]


def _toml(value: Any, folder: Path) -> str:
    """Files in the settings file's folder are named from there, so that the folder can move."""
    if isinstance(value, dict):
        value = tuple(f"{role}={name}" for role, name in value.items())
    if isinstance(value, tuple):
        return f"[{', '.join(_toml(item, folder) for item in value)}]"
    if isinstance(value, Path):
        file, home = value.resolve(), folder.resolve()
        value = (file.relative_to(home) if file.is_relative_to(home) else file).as_posix()
    return json.dumps(value, ensure_ascii=False)


def calibration_chart(table: pd.DataFrame, summary: "CalibrationSummary") -> "Figure":
    from matplotlib.ticker import LogLocator

    figure = charts.new_figure(9, 4.2)
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    stages = ("Before", "before_dbm", summary.before), ("After, held out", "after_dbm", summary.after)
    for axes, (title, column, accuracy) in zip(panels, stages, strict=True):
        error_db = table[column] - table["rx_dbm"]
        axes.scatter(table["distance_m"] / 1000, error_db, s=7, color="#0072b2", alpha=0.4, lw=0, rasterized=True)
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set_title(f"{title}: bias {accuracy.bias_db:+z.1f} dB, spread {accuracy.spread_db:.1f} dB", fontsize=10)
        axes.set(xscale="log", xlabel="Distance from the site (km)")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Predicted less measured level (dB)")
    return figure
