"""How a plan looks, the same in QGIS, Google Earth and the report."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, Self

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Floats, Ints

When = Literal["before", "after"]

_VIRIDIS = "#fde725", "#90d743", "#35b779", "#21918c", "#31688e", "#443983", "#440154"
_ORANGES = "#fff5eb", "#fdae6b", "#e6550d", "#7f2704"
_MOST_POWERS = 8


@dataclass(frozen=True)
class Mark:
    label: str
    shape: Literal["circle", "triangle", "diamond", "cross", "ring"]
    colour: str
    size_mm: float


@dataclass(frozen=True)
class Band:
    """The values from ``low`` up to, but without, ``high``."""

    low: float
    high: float
    mark: Mark


OFF = Mark("Off", "triangle", "#c8c8c8", 2.4)
UNREACHABLE = Mark("Out of reach", "cross", "#6e6e6e", 1.5)
DROPPED = Mark("In reach, not covered", "diamond", "#ff5fc8", 2.2)
MUST_COVER = Mark("Bottleneck: must be covered", "ring", "#111111", 5.0)
CROWDED = Mark("Bottleneck: crowded as a result", "ring", "#e0002a", 7.0)
FOOTPRINT_COLOUR = "#2b7bba"
LINE_COLOUR = "#555555"


@dataclass(frozen=True)
class Legend:
    """One set of classes for before and after, so that the two compare."""

    memberships: list[Band]
    powers: list[Band]
    is_disk: bool

    @classmethod
    def of(cls, sites: pd.DataFrame, clients: pd.DataFrame, *, is_disk: bool) -> Self:
        after = int(clients["membership"].max())
        most = max(after, int(clients["membership_before"].max()))
        powers = np.concatenate([numbers(sites[power_column(is_disk, when)]) for when in ("before", "after")])
        steps = np.unique(powers[~np.isnan(powers)])
        return cls(_membership_bands(max(after, 1), most), _power_bands(steps, "m" if is_disk else "dBm"), is_disk)

    @property
    def power_unit(self) -> str:
        return "m" if self.is_disk else "dBm"

    def power_column(self, when: When) -> str:
        return power_column(self.is_disk, when)

    def site_marks(self, sites: pd.DataFrame, when: When) -> tuple[list[Mark], Ints]:
        """The marks, and which one each row takes."""
        power = numbers(sites[self.power_column(when)])
        return [OFF, *(band.mark for band in self.powers)], np.where(np.isnan(power), 0, _band(self.powers, power))

    def client_marks(self, clients: pd.DataFrame, when: When) -> tuple[list[Mark], Ints]:
        uncovered = np.where(clients["status"].isin(["unreachable", "invalid"]), 0, 1)
        band = _band(self.memberships, numbers(clients[client_column("membership", when)])) + 1
        marks = [UNREACHABLE, DROPPED, *(band.mark for band in self.memberships)]
        return marks, np.where(clients[client_column("best_site", when)].isna(), uncovered, band)


def bottleneck_marks(bottleneck: pd.DataFrame) -> tuple[list[Mark], Ints]:
    return [MUST_COVER, CROWDED], (bottleneck["role"] != "must_cover").to_numpy(int)


def span_label(low: int, end: int) -> str:
    return str(low) if end == low + 1 else f"{low} to {end - 1}"


def client_column(name: str, when: When) -> str:
    return name if when == "after" else f"{name}_before"


def numbers(column: pd.Series) -> Floats:
    return column.to_numpy(float, na_value=np.nan)


def rgb(colour: str) -> tuple[int, ...]:
    """
    >>> rgb("#ff8000")
    (255, 128, 0)
    """
    return tuple(bytes.fromhex(colour[1:]))


def power_column(is_disk: bool, when: When) -> str:
    return ("radius{}_m" if is_disk else "eirp{}_dbm").format("_before" * (when == "before"))


def _band(bands: list[Band], values: Floats) -> Ints:
    """Counted from 1."""
    return np.digitize(values, [band.low for band in bands[1:]]) + 1


def _membership_bands(after: int, most: int) -> list[Band]:
    """Up to five classes for the plan's memberships, and two for those above them.

    >>> [band.mark.label for band in _membership_bands(7, 49)]
    ['1', '2', '3', '4 to 5', '6 to 7', '8 to 19', '20 to 49']
    """
    edges = list(range(1, min(after, 3) + 2))
    for top in after, most:
        edges += [round(edge) for edge in np.geomspace(edges[-1], max(top + 1, edges[-1]), 3)]
    spans = list(pairwise(sorted(set(edges))))
    colours = _ramp(_VIRIDIS, len(spans))
    return [
        Band(*span, Mark(span_label(*span), "circle", colour, 1.5)) for span, colour in zip(spans, colours, strict=True)
    ]


def _power_bands(steps: Floats, unit: str) -> list[Band]:
    if not len(steps):
        return []
    groups = np.array_split(steps, min(len(steps), _MOST_POWERS))
    edges = [-1e9, *((lower[-1] + upper[0]) / 2 for lower, upper in pairwise(groups)), 1e9]
    labels = (f"{each[0]:g} {unit}" if len(each) == 1 else f"{each[0]:g} to {each[-1]:g} {unit}" for each in groups)
    sizes_mm = np.linspace(4.2, 2.4, len(groups))[::-1]
    return [
        Band(*span, Mark(label, "triangle", colour, round(size_mm, 2)))
        for span, label, colour, size_mm in zip(
            pairwise(edges), labels, _ramp(_ORANGES, len(groups)), sizes_mm, strict=True
        )
    ]


def _ramp(anchors: tuple[str, ...], count: int) -> list[str]:
    places = np.linspace(0, len(anchors) - 1, count) if count > 1 else [len(anchors) / 2]
    channels = [np.interp(places, range(len(anchors)), channel) for channel in zip(*map(rgb, anchors), strict=True)]
    return ["#" + bytes(map(round, colour)).hex() for colour in zip(*channels, strict=True)]
