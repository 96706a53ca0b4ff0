"""Bullington diffraction (ITU-R P.526, section 4.5.1) over terrain, with 4/3 earth curvature.

Let a sample at the share t of the way rise e above the straight ray. If none rises above it, the
Fresnel parameter is that of the worst sample: v = k max(e / sqrt(t (1 - t))), with
k = sqrt(2 / (wavelength x distance)). Otherwise the two horizon rays meet in one equivalent edge,
and the Recommendation's equations reduce to v = k sqrt(max(e / t) max(e / (1 - t))). One pass finds
all three extremes.

v only grows as samples are added. So a few samples give a lower bound, and a path that is over its
budget on those alone is dropped without changing any link.
"""

import math

import numpy as np

from mmsc_geo.arrays import Floats, kernel, vector_kernel
from mmsc_geo.radio.earth import RADIUS_M
from mmsc_geo.radio.ends import Ends, Relief
from mmsc_geo.radio.profiles import (
    Line,
    line_between,
    most_samples,
    own_clutter_steps,
    sample,
    sample_surface,
    step_count,
)

EFFECTIVE_RADIUS_M = RADIUS_M * 4 / 3

_CLEAR = -0.78
"""The Fresnel parameter below which an edge costs nothing."""
_GLANCE_SAMPLES = 8

Ray = tuple[float, float, float]
"""The altitude of the site's antenna, that of the client's, and the distance; all in metres."""


@vector_kernel
def knife_edge_db(fresnel: float) -> float:
    if fresnel <= _CLEAR:
        return 0.0
    return 6.9 + 20 * math.log10(math.sqrt((fresnel - 0.1) ** 2 + 1) + fresnel - 0.1)


@vector_kernel
def bullington_db(fresnel: float, distance_m: float) -> float:
    edge_db = knife_edge_db(fresnel)
    return edge_db + (1 - math.exp(-edge_db / 6)) * (10 + 0.02e-3 * distance_m)


@vector_kernel
def _obstruction_m(heights_m: Floats, start: float, step: float, count: int, ray: Ray) -> float:
    """v / k for samples at the shares ``start``, ``start + step``, ... of the way."""
    one, first, stride = np.float32(1), np.float32(start), np.float32(step)
    site_m, climb_m = np.float32(ray[0]), np.float32(ray[1] - ray[0])
    bulge_m = np.float32(ray[2] ** 2 / (2 * EFFECTIVE_RADIUS_M))
    from_site = from_client = np.float32(-1e30)
    clearance_squared = np.float32(1e30)
    for i in range(count):
        t = first + np.float32(i) * stride
        middle = t * (one - t)
        rise_m = heights_m[i] + bulge_m * middle - site_m - climb_m * t
        scaled = rise_m / middle
        from_site = max(from_site, scaled * (one - t))
        from_client = max(from_client, scaled * t)
        clearance_squared = min(clearance_squared, scaled * rise_m)
    return math.sqrt(from_site * from_client) if from_site > 0 else -math.sqrt(clearance_squared)


@kernel
def _glance_m(relief: Relief, line: Line, steps: int, ray: Ray, profile: Floats) -> float:
    """A lower bound of v / k from a few of the path's samples, starting beside the client."""
    stride = (steps - 1) // _GLANCE_SAMPLES
    bare = own_clutter_steps(relief, ray[2], steps)
    start, step = 1 - 1 / steps, -stride / steps
    heights_m = relief.ground_m if bare else relief.surface_m
    sample(heights_m, relief.columns, line, start, step, _GLANCE_SAMPLES, profile)
    return _obstruction_m(profile, start, step, _GLANCE_SAMPLES, ray)


@kernel
def _fresnel(relief: Relief, line: Line, ray: Ray, wavelength_m: float, limit: float, profile: Floats) -> float:
    """The path's Fresnel parameter, or infinity as soon as it is known to exceed ``limit``."""
    steps = step_count(line)
    scale = math.sqrt(2 / (wavelength_m * ray[2]))
    if steps > 2 * _GLANCE_SAMPLES and scale * _glance_m(relief, line, steps, ray, profile) > limit + 1e-3:
        return math.inf
    sample_surface(relief, line, ray[2], steps, profile)
    return scale * _obstruction_m(profile[1:], 1 / steps, 1 / steps, steps - 1, ray)


@kernel
def fresnel_matrix(
    relief: Relief, masts: Ends, clients: Ends, wavelength_m: Floats, distance_m: Floats, limit: Floats
) -> Floats:
    """The Fresnel parameter by client and mast; infinite where it is known to exceed ``limit``.

    A limit of minus infinity marks a pair that is not to be traced at all.
    """
    fresnel = np.full(distance_m.shape, np.inf, np.float32)
    profile = np.empty(most_samples(relief), np.float32)
    for mast in range(distance_m.shape[1]):
        for client in range(distance_m.shape[0]):
            if limit[client, mast] > -np.inf:
                line = line_between(masts, mast, clients, client)
                ray = masts.altitude_m[mast], clients.altitude_m[client], max(distance_m[client, mast], 1.0)
                fresnel[client, mast] = _fresnel(relief, line, ray, wavelength_m[mast], limit[client, mast], profile)
    return fresnel


_TABLE_STEP_DB = 0.25


@kernel
def _fresnel_table() -> Floats:
    """For each loss from 0 to 100 dB, a Fresnel parameter that costs more than that on any path."""
    table = np.full(401, np.inf, np.float32)
    fresnel = _CLEAR
    for i in range(400):
        while bullington_db(fresnel, 0.0) <= (i + 1) * _TABLE_STEP_DB:
            fresnel += 0.002 * max(fresnel, 1.0)
        table[i] = fresnel
    return table


@kernel
def fresnel_limits(spare_db: Floats) -> Floats:
    """The Fresnel parameter beyond which a path surely loses more than it can spare."""
    table = _fresnel_table()
    limit = np.full(spare_db.shape, -np.inf, np.float32)
    for i in range(spare_db.size):
        if spare_db.flat[i] >= 0:
            limit.flat[i] = table[int(min(spare_db.flat[i] / _TABLE_STEP_DB, len(table) - 1))]
    return limit


@kernel
def bullington_matrix_db(fresnel: Floats, distance_m: Floats) -> Floats:
    loss_db = np.full(fresnel.shape, np.inf, np.float32)
    for i in range(fresnel.size):
        if fresnel.flat[i] < np.inf:
            loss_db.flat[i] = bullington_db(fresnel.flat[i], distance_m.flat[i])
    return loss_db
