"""The loss of a block of paths under each model, as an open-ground part and a terrain part."""

from dataclasses import dataclass

import numpy as np

from mmsc_geo.arrays import Floats
from mmsc_geo.network import Sites
from mmsc_geo.radio import diffraction, formulas
from mmsc_geo.radio.ends import Ends, Relief
from mmsc_geo.settings.groups import Radio

_P1812_GAIN_DB = 20.0
"""P.1812 never predicts a loss this far below free space; its multipath term gives 4.4 dB at most."""


@dataclass(frozen=True)
class Paths:
    """Every path between some masts and some clients. Matrices are by client, then mast."""

    masts: Ends
    freq_mhz: Floats
    clients: Ends
    distance_m: Floats


def open_ground_db(
    radio: Radio, distance_m: Floats, freq_mhz: Floats, site_height_m: Floats, client_height_m: Floats
) -> Floats:
    """The part of the loss that needs no terrain. For P.1812, which has no such part, free space."""
    if radio.is_disk:
        return 20 * np.log10(np.maximum(distance_m, 1e-6))
    loss_db = formulas.free_space_db(distance_m, freq_mhz, site_height_m - client_height_m)
    if radio.model == "hata":
        hata_db = formulas.hata_db(distance_m, freq_mhz, site_height_m, client_height_m, radio.environment)
        loss_db = np.maximum(loss_db, hata_db)
    return loss_db


def calibration_db(radio: Radio, distance_m: Floats) -> Floats | float:
    if not radio.loss_slope_db:
        return radio.loss_offset_db
    return radio.loss_offset_db + radio.loss_slope_db * (np.log10(np.maximum(distance_m, formulas.NEAREST_M)) - 3)


def needs_profiles(radio: Radio) -> bool:
    """Whether the model reads the terrain even where it is flat."""
    return radio.model == "p1812"


def terrain_db(radio: Radio, relief: Relief, paths: Paths, open_db: Floats, spare_db: Floats) -> Floats:
    """What the terrain adds to ``open_db``; it may be infinite where it would exceed ``spare_db``."""
    if radio.model == "p1812":
        from mmsc_geo.radio.p1812.network import excess_matrix_db  # Other models need not load it.

        return excess_matrix_db(radio, relief, paths, open_db, spare_db >= -_P1812_GAIN_DB)
    wavelength_m = formulas.wavelength_m(paths.freq_mhz)
    return diffraction.diffraction_db(
        relief, paths.masts, paths.clients, wavelength_m, paths.distance_m, spare_db, line_of_sight=radio.is_disk
    )


def reach_m(radio: Radio, sites: Sites, budget_db: Floats, client_height_m: float) -> Floats:
    """For each site, a distance beyond which no client of at most this height is within its budget."""
    distance_m = np.geomspace(radio.max_range_m / 1e5, radio.max_range_m, 600)
    kinds, kind = np.unique(np.column_stack((sites.freq_mhz, sites.height_m)), axis=0, return_inverse=True)
    freq_mhz, height_m = kinds[:, :1], kinds[:, 1:]
    least_db = open_ground_db(radio, distance_m, freq_mhz, height_m, np.array(client_height_m))
    least_db = least_db + calibration_db(radio, distance_m) - _P1812_GAIN_DB * needs_profiles(radio)
    least_db = np.broadcast_to(least_db, (len(kinds), len(distance_m)))
    from_here_on_db = np.minimum.accumulate(least_db[:, ::-1], axis=1)[:, ::-1]
    beyond = sum(at_distance_db[kind] <= budget_db for at_distance_db in from_here_on_db.T)
    slant_m = 0 if radio.is_disk else np.abs(sites.height_m - client_height_m)
    return np.minimum(distance_m[np.minimum(beyond, len(distance_m) - 1)] + slant_m, radio.max_range_m)
