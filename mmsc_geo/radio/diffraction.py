"""Bullington diffraction (ITU-R P.526, section 4.5.1) over terrain, with 4/3 earth curvature.

Let a sample at the share t of the way rise e above the straight ray. If none rises above it, the
Fresnel parameter is that of the worst sample: v = k max(e / sqrt(t (1 - t))), with
k = sqrt(2 / (wavelength x distance)). Otherwise the two horizon rays meet in one equivalent edge,
and the Recommendation's equations reduce to v = k sqrt(max(e / t) max(e / (1 - t))). One pass finds
all three extremes.

v only grows as samples are added. So a few samples give a lower bound, and a path that is over its
budget on those alone is dropped without changing any link.
"""

import functools
import math

import numpy as np

from mmsc_geo.arrays import Floats, inlined_kernel, kernel, vector_kernel
from mmsc_geo.radio import lanes
from mmsc_geo.radio.earth import RADIUS_M
from mmsc_geo.radio.ends import Ends, Relief
from mmsc_geo.radio.profiles import Line, own_clutter_steps, step_count

EFFECTIVE_RADIUS_M = RADIUS_M * 4 / 3

_CLEAR = -0.78
"""The Fresnel parameter below which an edge costs nothing."""
_BULGE_PER_M = np.float32(1 / (2 * EFFECTIVE_RADIUS_M))
_NEAREST_M = 1.0
_TABLE_STEP_DB = 0.25

Ray = tuple[float, float, float]
"""The altitude of the site's antenna, that of the client's, and the distance; all in metres."""
Run = tuple[float, float, int]
"""Evenly spaced samples: the first one's share of the way, the share between two, and how many."""
Extremes = tuple[lanes.Lanes, lanes.Lanes, lanes.Lanes]
"""The largest e / t, the largest e / (1 - t), and the smallest of their product, in each lane."""


@vector_kernel
def knife_edge_db(fresnel: float) -> float:
    if fresnel <= _CLEAR:
        return 0.0
    return 6.9 + 20 / math.log(10) * math.log(math.sqrt((fresnel - 0.1) ** 2 + 1) + fresnel - 0.1)


@vector_kernel
def bullington_db(fresnel: float, distance_m: float) -> float:
    edge_db = knife_edge_db(fresnel)
    return edge_db + (1 - math.exp(-edge_db / 6)) * (10 + 0.02e-3 * distance_m)


@inlined_kernel
def _extremes(heights_m: Floats, columns: int, line: Line, ray: Ray, run: Run, known: Extremes) -> Extremes:
    """``known``, widened by a run of samples. Lanes past its end repeat its last sample."""
    first, stride, count = run
    site_m, client_m, distance_m = ray
    bulge_m = distance_m * distance_m * _BULGE_PER_M
    from_site, from_client, clearance = known
    for done in range(0, count, lanes.WIDTH):
        t = first + stride * lanes.smaller(lanes.counting() + done, count - 1)
        rest = 1 - t
        ground_m = lanes.bilinear(heights_m, columns, line[0] + t * line[2], line[1] + t * line[3])
        rise_m = ground_m + t * rest * bulge_m - (site_m + t * (client_m - site_m))
        scaled = rise_m / (t * rest)
        from_site = lanes.larger(from_site, scaled * rest)
        from_client = lanes.larger(from_client, scaled * t)
        clearance = lanes.smaller(clearance, scaled * rise_m)
    return from_site, from_client, clearance


@inlined_kernel
def _obstruction_m(extremes: Extremes) -> float:
    """v / k."""
    from_site = lanes.largest(extremes[0])
    if from_site > 0:
        return math.sqrt(from_site * lanes.largest(extremes[1]))
    return -math.sqrt(lanes.smallest(extremes[2]))


@inlined_kernel
def _fresnel(relief: Relief, line: Line, ray: Ray, wavelength_m: float, limit: float) -> float:
    """The path's Fresnel parameter, or infinity as soon as it is known to exceed ``limit``."""
    steps, columns = step_count(line), relief.columns
    step, scale = 1 / steps, math.sqrt(2 / (wavelength_m * ray[2]))
    bare = min(own_clutter_steps(relief, ray[2], steps), steps - 1)
    inner = steps - 1 - 2 * bare
    nothing = 0 * lanes.counting()
    known = nothing - 1e30, nothing - 1e30, nothing + 1e30
    if inner > 2 * lanes.WIDTH:  # A glance at the ground just before the client, and at a few points along the way.
        last = 1 - (bare + 1) * step
        known = _extremes(relief.surface_m, columns, line, ray, (last, -step, lanes.WIDTH), known)
        stride = (inner - 1) // lanes.WIDTH * step
        known = _extremes(relief.surface_m, columns, line, ray, (last - stride, -stride, lanes.WIDTH), known)
        if scale * _obstruction_m(known) > limit:
            return math.inf
        inner -= lanes.WIDTH
    known = _extremes(relief.surface_m, columns, line, ray, ((bare + 1) * step, step, inner), known)
    if bare:
        known = _extremes(relief.ground_m, columns, line, ray, (step, step, bare), known)
        known = _extremes(relief.ground_m, columns, line, ray, (1 - step, -step, bare), known)
    return scale * _obstruction_m(known)


@inlined_kernel
def _path_db(fresnel: float, distance_m: float, limit: float, line_of_sight: bool) -> float:
    if fresnel > limit:
        return math.inf
    return 0.0 if line_of_sight else bullington_db(fresnel, distance_m)


@kernel
def _trace(
    relief: Relief,
    masts: Ends,
    clients: Ends,
    wavelength_m: Floats,
    distance_m: Floats,
    spare_db: Floats,
    limits: Floats,
    line_of_sight: bool,
) -> Floats:
    loss_db = np.full(distance_m.shape, np.inf, np.float32)
    for mast in range(distance_m.shape[1]):  # Neighbouring clients' paths to one mast share cache lines.
        column, row = masts.cell[mast, 0], masts.cell[mast, 1]
        for client in range(distance_m.shape[0]):
            if spare_db[client, mast] >= 0:
                limit = limits[int(min(spare_db[client, mast] / _TABLE_STEP_DB, len(limits) - 1))]
                line = column, row, clients.cell[client, 0] - column, clients.cell[client, 1] - row
                ray = masts.altitude_m[mast], clients.altitude_m[client], max(distance_m[client, mast], _NEAREST_M)
                fresnel = _fresnel(relief, line, ray, wavelength_m[mast], limit)
                loss_db[client, mast] = _path_db(fresnel, ray[2], limit, line_of_sight)
    return loss_db


@functools.cache
def _fresnel_limits() -> Floats:
    """For each step of loss from 0 to 100 dB, a Fresnel parameter that costs more than that on any path."""
    fresnel = np.concatenate((np.linspace(_CLEAR, 1, 900), np.geomspace(1, 1e4, 2000)))
    least_db = [bullington_db(each, 0.0) for each in fresnel]
    beyond = np.searchsorted(least_db, np.arange(1, 401) * _TABLE_STEP_DB, side="right")
    return np.append(fresnel[beyond], np.inf)


def diffraction_db(
    relief: Relief,
    masts: Ends,
    clients: Ends,
    wavelength_m: Floats,
    distance_m: Floats,
    spare_db: Floats,
    *,
    line_of_sight: bool = False,
) -> Floats:
    """The loss by client and mast; it may be infinite where it exceeds ``spare_db``.

    With ``line_of_sight``, it is 0 where no ground rises above the ray, and infinite elsewhere.
    """
    limits = np.zeros(1) if line_of_sight else _fresnel_limits()
    return _trace(relief, masts, clients, wavelength_m, distance_m, spare_db, limits, line_of_sight)
