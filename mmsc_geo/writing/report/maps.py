"""Drawing a plan before and after."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from mmsc_geo.arrays import Floats, Ints
from mmsc_geo.writing import legend
from mmsc_geo.writing.legend import Legend, Mark, When
from mmsc_geo.writing.report.contents import Contents
from mmsc_geo.writing.report.view import View, lonlat_of

MOST_DOTS = 40_000
"""More clients than this are drawn as small squares, each coloured by the worst off in it."""
MOST_SITES = 1500

_SQUARE_CELLS = 2
_MARKERS = {"circle": "o", "ring": "o", "triangle": "^", "diamond": "D", "cross": "x"}
_POINTS_PER_MM = 72 / 25.4
_HALO = [patheffects.withStroke(linewidth=2.5, foreground="white")]


@dataclass(frozen=True)
class PlanMap:
    contents: Contents
    key: Legend
    view: View
    hillshade: Floats | None
    site_pixels: Floats
    client_pixels: Floats

    @classmethod
    def of(cls, contents: Contents) -> Self:
        """The view holds all that takes part in the plan, so that a stray row cannot shrink it to a dot."""
        sites, clients = lonlat_of(contents.sites), lonlat_of(contents.clients)
        in_reach = contents.clients["status"].isin(["covered", "dropped"]).to_numpy()
        shown = np.concatenate((sites[legend.numbers(contents.sites["clients_covered"]) > 0], clients[in_reach]))
        view = View.around(shown[~np.isnan(shown[:, 0])])
        hillshade = view.hillshade(contents.record.settings)
        return cls(contents, contents.legend(), view, hillshade, view.pixels(sites), view.pixels(clients))

    @property
    def has_dots(self) -> bool:
        return len(self.client_pixels) <= MOST_DOTS

    @property
    def has_sites(self) -> bool:
        return len(self.site_pixels) <= MOST_SITES

    def draw(self, axes: Axes, when: When) -> None:
        """Sized for axes about six inches across."""
        rows, columns = self.view.window.shape
        if self.hillshade is not None:
            axes.imshow(self.hillshade, cmap="gray", vmin=-1.1, vmax=1.0, interpolation="bilinear")
        marks, which = self.key.client_marks(self.contents.clients, when)
        if self.has_dots:
            _dots(axes, self.client_pixels, marks, which, scale=min(max(42 / math.sqrt(len(which)), 0.36), 1.2))
        else:
            self._squares(axes, marks, which)
        if self.has_sites:
            marks, which = self.key.site_marks(self.contents.sites, when)
            _dots(axes, self.site_pixels, marks, which, scale=min(max(6 / math.sqrt(len(which)), 0.3), 0.9))
        if when == "after" and (bottleneck := self.contents.bottleneck) is not None and len(bottleneck):
            marks, which = legend.bottleneck_marks(bottleneck)
            _dots(axes, self.view.pixels(lonlat_of(bottleneck)), marks, which, scale=0.75)
        axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5), aspect="equal", xticks=[], yticks=[])
        axes.set_facecolor("#f4f6f8")
        axes.spines[:].set_visible(False)
        self._scale_bar(axes)

    def _squares(self, axes: Axes, marks: list[Mark], which: Ints) -> None:
        shown = self.view.shows(self.client_pixels)
        column, row = (self.client_pixels[shown] // _SQUARE_CELLS).astype(int).T
        order = np.argsort([mark == legend.DROPPED for mark in marks], kind="stable")
        worst = np.full([side // _SQUARE_CELLS + 1 for side in self.view.window.shape], -1)
        np.maximum.at(worst, (row, column), np.argsort(order)[which[shown]])
        colours = to_rgba_array([*(marks[each].colour for each in order), "none"])
        bottom, right = np.array(worst.shape) * _SQUARE_CELLS
        axes.imshow(colours[worst], extent=(0, right, bottom, 0), interpolation="nearest")

    def _scale_bar(self, axes: Axes) -> None:
        rows, columns = self.view.window.shape
        room_m = columns * self.view.cell_m / 4
        decade = 10 ** math.floor(math.log10(room_m))
        length_m = max(step * decade for step in (1, 2, 5) if step * decade <= room_m)
        left, right, row = 16, 16 + length_m / self.view.cell_m, rows - 16
        axes.plot([left, right], [row, row], color="black", linewidth=1.5, solid_capstyle="butt")
        label = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
        axes.text(left, row - 7, label, fontsize=8, path_effects=_HALO)


def marker_style(mark: Mark, scale: float) -> dict[str, Any]:
    """Keywords for ``Axes.plot``."""
    edges = {"circle": ("#00000060", 0.25 * scale), "ring": (mark.colour, 1.4), "cross": (mark.colour, 0.9 * scale)}
    edge, width = edges.get(mark.shape, ("#808080" if mark == legend.OFF else "black", 0.5))
    return {
        "linestyle": "",
        "marker": _MARKERS[mark.shape],
        "markersize": mark.size_mm * _POINTS_PER_MM * scale * (0.7 if mark.shape == "diamond" else 1),
        "markerfacecolor": "none" if mark.shape == "ring" else mark.colour,
        "markeredgecolor": edge,
        "markeredgewidth": width,
        "path_effects": _HALO if mark.shape == "ring" else [],
    }


def _dots(axes: Axes, pixels: Floats, marks: list[Mark], which: Ints, scale: float) -> None:
    for number, mark in enumerate(marks):
        axes.plot(*pixels[which == number].T, **marker_style(mark, scale), zorder=2 + 0.1 * (mark == legend.DROPPED))
