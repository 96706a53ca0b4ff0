"""Where each model holds: a warning outside its published range, an error where it means nothing."""

import numpy as np

from mmsc_geo.arrays import Floats
from mmsc_geo.errors import InputError
from mmsc_geo.network import Clients, Points, Sites
from mmsc_geo.notes import Notes
from mmsc_geo.settings.groups import OPTIONS_OF_MODEL, Radio
from mmsc_geo.settings.option import flag_name

_MEANINGFUL_MHZ = {"hata": (30, 6000), "p1812": (30, 6000), "free-space": (10, 300_000)}
_TALLEST_MAST_M = 350
_ALL_ROUND_RIPPLE_DB = 6


def check_validity(radio: Radio, sites: Sites, clients: Clients, notes: Notes) -> None:
    def warn_outside(points: Points, values: Floats, low: float, high: float, what: str, unit: str) -> None:
        outside = (values < low) | (values > high)
        if outside.any():
            where = f"{points.source}, every row" if outside.all() else points.name(outside)
            notes.warn(
                f"{where}: the {what} is outside the {low:g} to {high:g} {unit} that --model {radio.model} "
                f"was made for, so its loss is extrapolated.{remedy}"
            )

    _check_frequencies(radio, sites)
    _check_options(radio, notes)
    _check_azimuths(sites, notes)
    remedy = " --model p1812 holds more widely." if radio.model == "hata" else ""
    if radio.model == "hata":
        warn_outside(sites, sites.freq_mhz, 150, 2000, "frequency", "MHz")
        warn_outside(sites, sites.height_m, 30, 200, "height", "m")
        warn_outside(clients, clients.height_m, 1, 10, "height", "m")
    elif radio.model == "p1812":
        warn_outside(sites, sites.lonlat[:, 1], -80, 80, "latitude", "degrees")
        warn_outside(sites, sites.height_m, 1, 3000, "height", "m")
        warn_outside(clients, clients.height_m, 1, 3000, "height", "m")


def check_altitudes(sites: Sites, ground_m: Floats, notes: Notes) -> None:
    """Warn of heights that look measured from sea level: taller than masts are, or high ground plus a mast."""
    above_ground_m = sites.height_m - ground_m
    suspect = (sites.height_m > _TALLEST_MAST_M) | ((ground_m > 100) & (above_ground_m > 0) & (above_ground_m < 100))
    if suspect.any():
        notes.warn(
            f"{sites.name(suspect)}: the height ({sites.height_m[suspect][0]:g} m in the first) looks like an "
            "altitude above sea level. It is used as given; height_m must be metres above the ground."
        )


def _check_options(radio: Radio, notes: Notes) -> None:
    """Warn of options that are set, but belong to another model."""
    unused = [name for model, names in OPTIONS_OF_MODEL.items() if model != radio.model for name in names]
    if radio.is_disk:
        unused += ["levels_dbm", "threshold_dbm"]
    if flags := [f"--{flag_name(name)}" for name in unused if getattr(radio, name) != getattr(Radio, name)]:
        notes.warn(f"--model {radio.model} ignores {', '.join(flags)}. Drop that, or choose the model that it is for.")


def _check_azimuths(sites: Sites, notes: Notes) -> None:
    has_front = np.array([*(pattern.horizontal_db.max() > _ALL_ROUND_RIPPLE_DB for pattern in sites.patterns), False])
    if (adrift := has_front[sites.pattern] & np.isnan(sites.azimuth_deg)).any():
        notes.warn(f"{sites.name(adrift)}: a directional pattern but no azimuth, so it points north. Give the azimuth.")


def _check_frequencies(radio: Radio, sites: Sites) -> None:
    low, high = _MEANINGFUL_MHZ.get(str(radio.model), (0, np.inf))
    outside = (sites.freq_mhz < low) | (sites.freq_mhz > high)
    if outside.any():
        raise InputError(
            f"{sites.name(outside)}: --model {radio.model} means nothing at {sites.freq_mhz[outside][0]:g} MHz. "
            f"Give freq_mhz or --frequency in MHz, from {low:,} to {high:,}, or choose another model."
        )
