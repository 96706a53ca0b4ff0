"""Path loss over open ground: free space, and Okumura-Hata with its COST-231 extension."""

import math

import numpy as np

from mmsc_geo.arrays import Floats

NEAREST_M = 1.0
"""A client at the foot of a mast, or on it, counts as this far away."""

_LIGHT_M_MHZ = 299.792458
_LOG10_E = math.log10(math.e)  # NumPy has SIMD code for log, but not for log10.


def wavelength_m(freq_mhz: Floats) -> Floats:
    return _LIGHT_M_MHZ / freq_mhz


def free_space_db(distance_m: Floats, freq_mhz: Floats, rise_m: Floats) -> Floats:
    """Over the straight line between antennas whose heights differ by ``rise_m``."""
    squared_m2 = np.maximum(distance_m * distance_m + rise_m * rise_m, NEAREST_M**2)
    return 10 * _LOG10_E * np.log(squared_m2) + 20 * np.log10(4 * np.pi / wavelength_m(freq_mhz))


def hata_db(
    distance_m: Floats, freq_mhz: Floats, site_height_m: Floats, client_height_m: Floats, environment: str
) -> Floats:
    """Okumura-Hata up to 1500 MHz and COST-231 above, for a small or medium city."""
    log_f, log_height = np.log10(freq_mhz), np.log10(site_height_m)
    at_1_km = np.where(freq_mhz <= 1500, 69.55 + 26.16 * log_f, 46.3 + 33.9 * log_f) - 13.82 * log_height
    if environment == "suburban":
        at_1_km -= 2 * np.log10(freq_mhz / 28) ** 2 + 5.4
    elif environment == "rural":
        at_1_km -= 4.78 * log_f**2 - 18.33 * log_f + 40.94
    client_gain = (1.1 * log_f - 0.7) * client_height_m - (1.56 * log_f - 0.8)
    per_decade = 44.9 - 6.55 * log_height
    at_1_m = at_1_km - client_gain - 3 * per_decade
    return at_1_m + per_decade * _LOG10_E * np.log(np.maximum(distance_m, NEAREST_M))
