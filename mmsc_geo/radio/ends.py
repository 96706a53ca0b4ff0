"""The two ends of paths, and the ground between them, in the form that kernels take."""

from typing import NamedTuple

from mmsc_geo.arrays import Floats, Ints

OWN_CLUTTER_M = 25.0
"""Obstructions this near to an antenna are its own building or tree, and do not block it."""


class Ends(NamedTuple):
    lonlat: Floats
    xyz: Floats
    cell: Floats
    """Column and row in the patch of terrain."""
    height_m: Floats
    """Above the ground."""
    altitude_m: Floats

    def take(self, rows: Ints | slice) -> "Ends":
        return Ends(*(values[rows] for values in self))


class Relief(NamedTuple):
    """A patch of terrain, row after row in flat arrays."""

    ground_m: Floats
    surface_m: Floats
    columns: int
    has_clutter: bool
