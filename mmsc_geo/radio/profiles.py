"""Terrain along a path: one bilinear sample a cell, evenly spaced on the straight line in the grid."""

import math
from typing import Any

import numpy as np

from mmsc_geo.arrays import Floats, Ints, kernel, vector_kernel
from mmsc_geo.radio.ends import OWN_CLUTTER_M, Ends, Relief

Line = tuple[float, float, float, float]
"""A path in the grid: its first column and row, and how many of each it crosses."""


@kernel
def line_between(masts: Ends, mast: int, clients: Ends, client: int) -> Line:
    column, row = masts.cell[mast, 0], masts.cell[mast, 1]
    return column, row, clients.cell[client, 0] - column, clients.cell[client, 1] - row


@kernel
def step_count(line: Line) -> int:
    """The samples of a path lie at 0, 1, ..., this many steps."""
    return max(math.ceil(math.sqrt(line[2] ** 2 + line[3] ** 2) - 1e-6), 2)


@kernel
def most_samples(relief: Relief) -> int:
    """Room enough for the profile of any path in this patch."""
    return relief.columns + len(relief.ground_m) // relief.columns + 32


@vector_kernel
def bilinear(heights_m: Floats, columns: int, column: Any, row: Any) -> float:
    left, top = np.int32(column), np.int32(row)
    across, down = column - np.float32(left), row - np.float32(top)
    cell, below = np.uint32(top * columns + left), np.uint32(columns)
    upper = heights_m[cell] + across * (heights_m[cell + np.uint32(1)] - heights_m[cell])
    cell += below
    lower = heights_m[cell] + across * (heights_m[cell + np.uint32(1)] - heights_m[cell])
    return upper + down * (lower - upper)


@vector_kernel
def sample(heights_m: Floats, columns: int, line: Line, start: float, step: float, count: int, out: Floats) -> None:
    """Heights at the shares ``start``, ``start + step``, ... of the way."""
    column, row = np.float32(line[0] + start * line[2]), np.float32(line[1] + start * line[3])
    column_step, row_step = np.float32(step * line[2]), np.float32(step * line[3])
    for i in range(count):
        out[i] = bilinear(heights_m, columns, column + np.float32(i) * column_step, row + np.float32(i) * row_step)


@kernel
def own_clutter_steps(relief: Relief, distance_m: float, steps: int) -> int:
    """How many steps from each end lie too near to it for their obstructions to count."""
    return min(int(OWN_CLUTTER_M * steps / max(distance_m, 1.0)), steps) if relief.has_clutter else 0


@kernel
def sample_surface(relief: Relief, line: Line, distance_m: float, steps: int, out: Floats) -> None:
    """The whole profile with its obstructions, both ends included."""
    sample(relief.surface_m, relief.columns, line, 0.0, 1 / steps, steps + 1, out)
    if relief.has_clutter:
        bare = own_clutter_steps(relief, distance_m, steps)
        sample(relief.ground_m, relief.columns, line, 0.0, 1 / steps, bare + 1, out)
        sample(relief.ground_m, relief.columns, line, 1 - bare / steps, 1 / steps, bare + 1, out[steps - bare :])


@kernel
def count_crossings(kind: Ints, block_cells: int, masts: Ends, clients: Ends, traced: np.ndarray) -> Ints:
    """How many of the traced paths cross each kind of block; the kinds are single bits."""
    crossings = np.zeros(3, np.int64)
    for client in range(traced.shape[0]):
        for mast in range(traced.shape[1]):
            if traced[client, mast]:
                kinds = _kinds_along(kind, block_cells, line_between(masts, mast, clients, client))
                crossings[1] += kinds & 1
                crossings[2] += kinds >> 1
    return crossings


@kernel
def _kinds_along(kind: Ints, block_cells: int, line: Line) -> int:
    steps = step_count(line) // block_cells + 1
    column, row = (line[0] + 0.5) / block_cells, (line[1] + 0.5) / block_cells
    column_step, row_step = line[2] / (steps * block_cells), line[3] / (steps * block_cells)
    kinds = 0
    for i in range(steps + 1):
        kinds |= kind[np.uint32(row + i * row_step), np.uint32(column + i * column_step)]
    return kinds
