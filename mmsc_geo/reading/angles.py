"""Longitudes and latitudes as people write them."""

import math
import re

from mmsc_geo.reading.numbers import tidy

# No bare "O": it is east in German and west in French.
_HEMISPHERES = {
    **dict.fromkeys(("n", "north", "nord", "norte"), ("lat", 1)),
    **dict.fromkeys(("s", "south", "sud", "süd", "sur"), ("lat", -1)),
    **dict.fromkeys(("e", "east", "est", "este", "ost"), ("lon", 1)),
    **dict.fromkeys(("w", "west", "ouest", "oeste", "ovest"), ("lon", -1)),
}
_MARKS = re.compile("[°:'\"\u2018\u2019\u201c\u201d\u2032\u0301\u030a]|(?<=[0-9])d(?= ?[0-9])|deg")
_SEXAGESIMAL = re.compile(r"([+-]?) ?((?:\d{1,3} ){0,2}\d{1,3}(?:[.,]\d*)?|[.,]\d+)", re.ASCII)
_WORD = re.compile(r"[^\W\d_]+")
_LONGEST = 200


def parse_angle(text: str, axis: str) -> float:
    """Degrees, or NaN. ``axis`` is "lon" or "lat"; a hemisphere of the other axis is refused.

    >>> parse_angle("43° 30' 36'' Nord", "lat"), parse_angle("W 3,5", "lon"), parse_angle("3.5 W", "lat")
    (43.51, -3.5, nan)
    """
    degrees, named_axis = _angle(text)
    return degrees if named_axis in (None, axis) else math.nan


def parse_pair(text: str, first_axis: str) -> tuple[float, float]:
    """Longitude and latitude from one field, or NaNs. Hemispheres override the order.

    >>> parse_pair("51.5, -0.25", "lat"), parse_pair("3°30'E 43°15'N", "lat")
    ((-0.25, 51.5), (3.5, 43.25))
    """
    text = tidy(text).strip("()[] ")
    if len(text) > _LONGEST:
        return math.nan, math.nan
    for separator in (r"[;/|]", r",\s", r",", r"\s", r"(?<=[NSEW])|(?=[NSEW])"):
        cuts = ((text[: cut.start()], text[cut.end() :]) for cut in re.finditer(separator, text))
        readings = {pair for halves in cuts if (pair := _pair(*halves, first_axis))}
        if len(readings) == 1:
            return readings.pop()
    return math.nan, math.nan


def _pair(first_text: str, second_text: str, first_axis: str) -> tuple[float, float] | None:
    (first, named_first), (second, named_second) = _angle(first_text), _angle(second_text)
    alike = (named_first is None) == (named_second is None)
    if math.isnan(first) or math.isnan(second) or not alike or (named_first and named_first == named_second):
        return None
    return (first, second) if (named_first or first_axis) == "lon" else (second, first)


def _angle(text: str) -> tuple[float, str | None]:
    """The angle, and the axis that its hemisphere names."""
    text = _MARKS.sub(" ", tidy(text.replace("º", "°")).lower())
    words = _WORD.findall(text)
    match = _SEXAGESIMAL.fullmatch(" ".join(_WORD.sub(" ", text).split()))
    if not match or len(words) > 1 or (words and (words[0] not in _HEMISPHERES or match[1])):
        return math.nan, None
    axis, sign = _HEMISPHERES[words[0]] if words else (None, -1 if match[1] == "-" else 1)
    parts = [float(part.replace(",", ".")) for part in match[2].split()]
    if any(part >= 60 for part in parts[1:]):
        return math.nan, None
    return sign * sum(part / 60**place for place, part in enumerate(parts)), axis
